"""Linear Gaussian state-space models: the one Kalman filter and smoother."""
