"""Getting a stock back to a better regime."""
