"""One biomass and its surplus production (Schaefer 1954; Pella and Tomlinson 1969; Fox 1970)."""

import math
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.models.abilities import Growth
from fishsim.models.base import Model, Parameters
from fishsim.models.growth import grown
from fishsim.models.kernel import inline
from fishsim.spec import Array, NonNegative, Positive


@inline
def production(biomass: float, r: float, capacity: float, shape: float) -> float:
    """The surplus production (r/p) B (1 - (B/K)^p). It is Schaefer's at p = 1, and Fox's as p tends to 0."""
    if shape == 1:
        return r * biomass * (1 - biomass / capacity)
    if biomass / capacity <= 0:
        return 0.0
    log_depletion = math.log(biomass / capacity)
    return -r * biomass * (log_depletion if shape == 0 else math.expm1(shape * log_depletion) / shape)


@inline
def _next(opening: float, left: float, p: tuple[Array, ...], shape: float, i: int) -> float:
    surplus, half = production(opening, p[0][i], p[1][i], shape), p[3][i]
    return max(0.0, left + (surplus * (opening / (opening + half)) if half > 0 else surplus))


@inline
def _growth(opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int) -> None:
    out[0, i] = _next(opening[0, i], left[0, i], p, p[2][i], i) * shock


@inline
def _schaefer(opening: Array, left: Array, p: tuple[Array, ...], shock: float, out: Array, i: int) -> None:
    """With the shape known to be 1, the compiler leaves out the logarithm and can vectorise the loop."""
    out[0, i] = _next(opening[0, i], left[0, i], p, 1.0, i) * shock


def peak(shape: Array) -> Array:
    """BMSY as a share of the carrying capacity K: (1 + p)^(-1/p), which is 1/e at p = 0."""
    return np.exp(-np.divide(np.log1p(shape), shape, out=np.ones_like(shape), where=shape != 0))


class SurplusProduction(Model):
    """B' = B + P(B) - catch, with P taken at the opening biomass."""

    kind: str = "surplus-production"
    form: Literal["schaefer", "fox", "pella-tomlinson"] = "schaefer"
    """The production curve."""
    r: Positive
    """Intrinsic rate of growth."""
    K: Positive
    """Carrying capacity."""
    p: Annotated[float, Field(gt=-1, le=50)] | None = None
    """Shape of the Pella-Tomlinson curve: 1 is Schaefer's, 0 is Fox's."""
    depensation: NonNegative = 0.0
    """The biomass d at which production is halved: P is multiplied by B / (B + d)."""

    growth_parameters: ClassVar = ("r", "K", "p", "depensation")

    @model_validator(mode="after")
    def _shape_belongs_to_its_form(self) -> Self:
        if (self.p is None) == (self.form == "pella-tomlinson"):
            raise ValueError('p must be given with form = "pella-tomlinson", and only with it')
        return self

    @property
    def stock_name(self) -> str:
        return "biomass"

    def derive(self, p: Parameters) -> Parameters:
        return p if "p" in p else p | {"p": np.full_like(p["r"], self.form == "schaefer")}

    @property
    def growth(self) -> Growth:
        return _schaefer if self.form == "schaefer" else _growth

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return grown(self, opening, left, p, shock)

    def typical_stock(self, p: Parameters) -> Array:
        return 0.8 * p["K"][np.newaxis]

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array] | None:
        """FMSY = r / (1 + p), which holds if there is no depensation."""
        shape = p["p"]
        u = p["r"] / (1 + shape)
        if p["depensation"].any() or (u > 1).any():
            return None
        return u, (p["K"] * peak(shape))[np.newaxis]

    def equations(self) -> list[str]:
        curve = {
            "schaefer": "r B (1 − B/K)",
            "fox": "r B ln(K/B)",
            "pella-tomlinson": "(r/p) B (1 − (B/K)^p)",
        }[self.form]
        factor = " × B / (B + depensation)" if self.depensation else ""
        return ["B' = B + P(B) − catch", f"P(B) = {curve}{factor}", "B: the opening biomass"]
