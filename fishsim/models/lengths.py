"""The length of a fish at each age, and how lengths spread around it."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.spec import Array, Positive, Spec

_WIDEST = 4.0  # standard deviations beyond its mean length, which no fish is taken to reach


class Lengths(Spec):
    """The mean length at each age: from a growth curve (`linf`, `k`), or from the weights (`a`, `b`)."""

    linf: Annotated[float, Field(gt=0, le=1e6)] | None = None
    """The asymptotic length. The `rfb` rule needs it even where lengths come from the weights."""
    k: Annotated[float, Field(gt=0, le=20)] | None = None
    """Von Bertalanffy's growth rate. A caught fish has the length linf (1 − exp(−k (age + 0.5 − t0)))."""
    t0: Annotated[float, Field(ge=-100, le=100)] = 0.0
    """The age at which that curve gives a length of 0."""
    a: Positive | None = None
    """With `b`, in place of the curve: a caught fish of length L weighs a L^b, in the unit of the weights."""
    b: Annotated[float, Field(ge=1, le=5)] | None = None
    """The exponent of that relation, usually near 3."""
    cv: Annotated[float, Field(ge=0, le=0.25)] = 0.0
    """The standard deviation of length within an age, as a share of its mean. Lengths are normal."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.k or self.t0) and (self.a or self.b):
            raise ValueError("give a growth curve (k, t0) or a length-weight relation (a, b), not both")
        if not ((self.linf and self.k) or (self.a and self.b)):
            raise ValueError("give linf and k for a growth curve, or a and b for lengths from the weights")
        return self

    def at_age(self, ages: Array, weights: Array) -> "LengthsAtAge":
        """The lengths of caught fish that have these ages and weights."""
        if self.a and self.b:
            return LengthsAtAge((weights / self.a) ** (1 / self.b), self.cv, self.linf)
        assert self.linf and self.k
        grown = -np.expm1(-self.k * np.maximum(ages + 0.5 - self.t0, 0))
        return LengthsAtAge(self.linf * grown, self.cv, self.linf)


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
