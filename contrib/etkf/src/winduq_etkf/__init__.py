"""The ensemble transform Kalman filter."""
