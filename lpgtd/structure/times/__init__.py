"""Lags, windows and costs of time, found on the lifted problem."""
