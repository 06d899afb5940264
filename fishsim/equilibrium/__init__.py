"""Steady states of a model and what follows from them: MSY, the best possible rule and the opening stock."""
