"""Harvest rules, one to a file. They see observations, never the true stock."""
