"""A model: the one-class map of Hassell (1975)."""

from fishsim import Model


class Hassell(Model):
    """N' = growth × S / (1 + S / capacity)^shape, where S is what the catch leaves."""

    kind: str = "hassell"
    growth: float = 4.0
    capacity: float = 1000.0
    shape: float = 2.0

    def grow(self, opening, left, p, shock):
        return p["growth"] * left / (1 + left / p["capacity"]) ** p["shape"] * shock
