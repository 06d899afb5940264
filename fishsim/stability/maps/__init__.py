"""Regimes over a grid of parameters, settings of a rule, or opening stocks."""
