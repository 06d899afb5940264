"""Where regimes end as fishing pressure, or a parameter, is varied."""
