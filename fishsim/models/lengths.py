"""The length of a fish at each age, and how lengths spread around it."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.bounds import MAX_CLASSES
from fishsim.spec import Array, Positive, Spec

_WIDEST = 4.0  # standard deviations beyond its mean length, which no fish is taken to reach
Ogive = Annotated[list[Positive], Field(min_length=2, max_length=2)]


class Lengths(Spec):
    """The mean length at each age: from a growth curve (`linf`, `k`), or from the weights (`a`, `b`).

    With `last_age`, the curve also gives the model whichever lists by age it does not have.
    """

    linf: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The asymptotic length, which the `rfb` rule always needs."""
    k: Annotated[float, Field(gt=0, le=20)] | None = None
    """Von Bertalanffy's growth rate. A caught fish has the length linf (1 − exp(−k (age + 0.5 − t0)))."""
    t0: Annotated[float, Field(ge=-100, le=100)] = 0.0
    """The age at which that curve gives a length of 0."""
    a: Positive | None = None
    """With `b`: a fish of length L weighs a L^b, in the unit of the model's weights."""
    b: Annotated[float, Field(ge=1, le=5)] | None = None
    """The exponent of that relation, usually near 3."""
    cv: Annotated[float, Field(ge=0, le=0.25)] = 0.0
    """The coefficient of variation of the normal lengths within an age."""
    last_age: Annotated[int, Field(ge=1, le=MAX_CLASSES)] | None = None
    """The plus group's age, if the model's weights come from the curve."""
    maturity: Ogive | None = None
    """With `last_age`: the lengths at which 50 % and 95 % of fish are mature."""
    selectivity: Ogive | None = None
    """With `last_age`: the lengths at which fishing mortality is 50 % and 95 % of its greatest."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        curve, weights = self.linf and self.k, self.a and self.b
        if self.last_age is not None:
            if not (curve and weights):
                raise ValueError("last_age needs linf, k, a and b, which together give the weights by age")
        elif self.maturity or self.selectivity:
            raise ValueError("maturity and selectivity by length need last_age")
        elif (self.k or self.t0) and (self.a or self.b):
            raise ValueError("give a growth curve (k, t0) or a and b; both together need last_age")
        elif not (curve or weights):
            raise ValueError("give linf and k for a growth curve, or a and b for lengths from the weights")
        for name, ogive in ("maturity", self.maturity), ("selectivity", self.selectivity):
            if ogive and self.linf and not ogive[0] < min(ogive[1], self.linf):
                raise ValueError(
                    f"{name}: found [{ogive[0]:g}, {ogive[1]:g}]; the first length must be below the second, "
                    f"and below linf ({self.linf:g})"
                )
        return self

    def _grown(self, ages: Array) -> Array:
        """Von Bertalanffy's curve."""
        assert self.linf and self.k
        return -self.linf * np.expm1(-self.k * np.maximum(ages - self.t0, 0))

    def lists_by_age(self, first_age: int, sexes: int) -> dict[str, list[float]]:
        """The keys by age that follow from the mean lengths; none without `last_age`.

        Stock weights and maturity are those as the season opens, and the others those of mid-season.
        """
        if not (self.last_age and self.a and self.b):
            return {}
        ages = np.arange(first_age, self.last_age + 1.0)
        opening, caught = self._grown(ages), self._grown(ages + 0.5)
        found = {
            "stock_weight": np.tile(self.a * opening**self.b, sexes),
            "landings_weight": self.a * caught**self.b,
        }
        if self.maturity:
            found["maturity"] = _logistic(opening, *self.maturity)
        if self.selectivity:
            found["landings_selectivity"] = _logistic(caught, *self.selectivity)
        return {name: values.tolist() for name, values in found.items()}

    def at_age(self, ages: Array, weights: Array) -> "LengthsAtAge":
        """The lengths of caught fish that have these ages and weights."""
        if self.k:
            return LengthsAtAge(self._grown(ages + 0.5), self.cv, self.linf)
        assert self.a and self.b
        return LengthsAtAge((weights / self.a) ** (1 / self.b), self.cv, self.linf)


def _logistic(lengths: Array, half: float, most: float) -> Array:
    """A share that is 50 % at the length `half` and 95 % at `most`."""
    return (1 + np.tanh(np.log(19) * (lengths - half) / (most - half) / 2)) / 2


@dataclass(frozen=True)
class LengthsAtAge:
    """The normal distribution of length in each class of fish. Arrays have a value for each class."""

    mean: Array
    cv: float
    linf: float | None

    @property
    def longest(self) -> float:
        return float(self.mean.max() * (1 + _WIDEST * self.cv))

    def above(self, length: float) -> tuple[Array, Array]:
        """The share of fish that are at least `length` long, and that share times their mean length.

        With z = (mean − length) / sd, these are Φ(z) and mean Φ(z) + sd φ(z).
        """
        if not self.cv:
            share = (self.mean >= length).astype(float)
            return share, share * self.mean
        from scipy.special import ndtr  # slow to import

        sd = np.maximum(self.cv * self.mean, 1e-30)
        z = (self.mean - length) / sd
        return ndtr(z), self.mean * ndtr(z) + sd * np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)

    def in_classes(self, lower_ends: Array) -> Array:
        """The share of each age's fish in each length class, shape (ages, length classes).

        The first length class also holds all shorter fish, and the last all longer ones.
        """
        longer = np.stack([np.ones(len(self.mean)), *(self.above(end)[0] for end in lower_ends[1:])], axis=1)
        return -np.diff(longer, axis=1, append=0.0)
