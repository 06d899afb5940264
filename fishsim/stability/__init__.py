"""Attractors, basins, switches, tipping points, maps and remedies."""
