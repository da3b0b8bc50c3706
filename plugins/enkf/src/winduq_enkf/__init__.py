"""The stochastic ensemble Kalman filter."""
