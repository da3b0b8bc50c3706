"""The analog ensemble Kalman filter."""
