"""Attractors, their basins, and the switches between them. All of it goes through `Dynamics.step`."""
