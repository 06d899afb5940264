"""Figures and the typeset document."""

FORMS = (".pdf", ".png", ".html")
"""The kinds of file that a report can be. They can be checked here without importing matplotlib."""
