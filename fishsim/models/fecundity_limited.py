"""Juveniles and adults, with births limited by density (Neverova, Abakumov and Frisman 2016)."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from fishsim.models.abilities import Growth
from fishsim.models.base import Parameters
from fishsim.models.growth import grown, in_order
from fishsim.models.kernel import exp, inline, kernel
from fishsim.models.two_class import TwoClassModel, many_seasons, one_season
from fishsim.spec import Array, NonNegative, Positive


@inline
def _equations(x: float, y: float, p: tuple[Array, ...], i: int) -> tuple[float, float]:
    a0, alpha, beta, s, v = p[0][i], p[1][i], p[2][i], p[3][i], p[4][i]
    return a0 * y * exp(-alpha * x - beta * y), s * x + v * y


@inline
def _growth(opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int) -> None:
    one_season(_equations, left, p, shock, out, i)


@kernel
def _leap(orbit: Array, kept: Array, p: tuple[Array, ...], seasons: int) -> None:
    many_seasons(_equations, orbit, kept, p, seasons)


class FecundityLimited(TwoClassModel):
    """x' = a0 y exp(-alpha x - beta y), y' = s x + v y. Scaled, a0 = r, alpha = rho and beta = s = 1."""

    kind: str = "fecundity-limited"
    r: Positive | None = None
    """Reproductive potential, a0 × s (scaled units)."""
    rho: NonNegative | None = None
    """How much juveniles limit births, relative to adults: alpha / (s × beta) (scaled units)."""
    a0: Positive | None = None
    """Juveniles per adult at low density (real units)."""
    alpha: NonNegative | None = None
    """Limitation of births per juvenile (real units)."""
    beta: Positive | None = None
    """Limitation of births per adult (real units)."""
    s: Annotated[float, Field(gt=0, le=1)] | None = None
    """Survival of juveniles (real units)."""
    v: Annotated[float, Field(ge=0, lt=1)]
    """Survival of adults."""

    scaled_names: ClassVar = ("r", "rho")
    real_names: ClassVar = ("a0", "alpha", "beta", "s")
    growth_parameters: ClassVar = ("a0", "alpha", "beta", "s", "v")

    def derive(self, p: Parameters) -> Parameters:
        if not self.scaled:
            return p
        one = np.ones_like(p["r"])
        return p | {"a0": p["r"], "alpha": p["rho"], "beta": one, "s": one}

    @property
    def growth(self) -> Growth:
        return _growth

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return grown(self, opening, left, p, shock)

    def leap(self, orbit: Array, kept: Array, p: Parameters, seasons: int) -> None:
        _leap(orbit, kept, in_order(self, p), seasons)

    def typical_stock(self, p: Parameters) -> Array:
        adults = 1 / (p["beta"] + p["alpha"] / p["s"])
        return np.stack([adults / p["s"], adults])

    def equations(self) -> list[str]:
        legend = "x: juveniles, y: adults, left after the catch; x', y': the next opening stock"
        if self.scaled:
            return ["x' = r y exp(−rho x − y)", "y' = x + v y", legend]
        return ["x' = a0 y exp(−alpha x − beta y)", "y' = s x + v y", legend]
