"""What runs mean: metrics, regimes, basins, remedies and tuning."""
