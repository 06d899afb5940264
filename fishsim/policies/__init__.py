"""Harvest rules, and the data and estimates that they are shown. A rule never sees the true stock."""
