"""A prey with juveniles and adults, and a predator on its young (Revutskaya 2021)."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from fishsim.models.abilities import Growth
from fishsim.models.baranov import death_share
from fishsim.models.base import Model, Parameters, Weights
from fishsim.models.growth import grown
from fishsim.models.kernel import exp, inline
from fishsim.spec import Array, NonNegative, Positive


@inline
def _growth(opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int) -> None:
    r, rho, v, gamma, c = p[0][i], p[1][i], p[2][i], p[3][i], p[4][i]
    x, y, z = left[0, i], left[1, i], left[2, i]
    out[0, i] = r * y * shock * exp(-gamma * z)
    out[1, i] = x * exp(-rho * x - y) + v * y
    # Plain 1 - exp(-gamma z) would round a rare predator to nothing, and it could never return.
    born = c * r * y * shock * death_share(gamma * z)
    out[2, i] = 0.0 if born < 1e-280 else born


class PredatorPrey(Model):
    """Of the prey's r y young, a share exp(-gamma z) escapes; the rest feed the next predators."""

    kind: str = "predator-prey"
    r: Positive
    """Young per prey adult."""
    rho: NonNegative
    """How much prey juveniles limit their own survival, relative to adults."""
    v: Annotated[float, Field(ge=0, lt=1)]
    """Survival of prey adults."""
    gamma: Positive
    """The predator's rate of attack."""
    c: Positive
    """New predators per young prey eaten."""

    growth_parameters: ClassVar = ("r", "rho", "v", "gamma", "c")

    @property
    def classes(self) -> tuple[str, ...]:
        return ("juveniles", "adults", "predators")

    @property
    def spawning(self) -> Weights:
        return {1: 1.0}

    @property
    def groups(self) -> dict[str, Weights]:
        return {"prey": self.spawning, "predators": {2: 1.0}}

    @property
    def growth(self) -> Growth:
        return _growth

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return grown(self, opening, left, p, shock)

    def typical_stock(self, p: Parameters) -> Array:
        juveniles = 0.7 / (1 + p["rho"])
        return np.stack([juveniles, np.full_like(juveniles, 0.4), np.log1p(p["r"]) / p["gamma"]])

    def equations(self) -> list[str]:
        return [
            "x' = r y exp(−gamma z)",
            "y' = x exp(−rho x − y) + v y",
            "z' = c r y (1 − exp(−gamma z))",
            "x: prey juveniles, y: prey adults, z: predators, left after the catch; primes: the next stock",
        ]
