"""Comparing policies: performance metrics, objectives, advice and tuning."""
