"""Estimators as array kernels: the same code fits a user's data and runs inside the season loop."""
