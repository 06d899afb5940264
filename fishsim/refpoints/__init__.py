"""Steady states, MSY and the best possible rule."""
