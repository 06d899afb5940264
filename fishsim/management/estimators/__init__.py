"""The built-in estimators, which turn data into an estimate of the stock."""
