"""Figures and the typeset document."""
