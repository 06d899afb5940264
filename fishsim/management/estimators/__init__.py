"""Estimators, one to a file: from data to an estimate of the stock."""
