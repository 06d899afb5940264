"""A prey with juveniles and adults, and a predator on its young (Revutskaya 2021)."""

from typing import Annotated

import numpy as np
from pydantic import Field

from fishsim.models.baranov import death_share
from fishsim.models.base import Model, Parameters, Weights
from fishsim.models.kernel import exp, kernel
from fishsim.spec import Array, NonNegative, Positive


@kernel
def _grow(
    left: Array, r: Array, rho: Array, v: Array, gamma: Array, c: Array, shock: Array, out: Array
) -> None:
    x, y, z, juveniles, adults, predators = left[0], left[1], left[2], out[0], out[1], out[2]
    for i in range(len(x)):
        juveniles[i] = r[i] * y[i] * shock[i] * exp(-gamma[i] * z[i])
    for i in range(len(x)):
        adults[i] = x[i] * exp(-rho[i] * x[i] - y[i]) + v[i] * y[i]
    for i in range(len(x)):
        # Plain 1 - exp(-gamma z) would round a rare predator to nothing, and it could never return.
        eaten = death_share(gamma[i] * z[i])
        born = c[i] * r[i] * y[i] * shock[i] * eaten
        predators[i] = 0.0 if born < 1e-280 else born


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

    @property
    def classes(self) -> tuple[str, ...]:
        return ("juveniles", "adults", "predators")

    @property
    def spawning(self) -> Weights:
        return {1: 1.0}

    @property
    def groups(self) -> dict[str, Weights]:
        return {"prey": self.spawning, "predators": {2: 1.0}}

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        out = np.empty_like(left)
        _grow(left, p["r"], p["rho"], p["v"], p["gamma"], p["c"], shock[0], out)
        return out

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
