"""What a catch-at-age assessment is given: observations, and the sizes of their errors.

Arrays are (years, ages), and NaN is a gap. The last age is a plus group.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishsim.spec import Array


@dataclass(frozen=True)
class AgeSurvey:
    """An index of numbers at age."""

    values: Array
    timing: float
    """The share of the year gone when it is taken."""
    covered: range
    """The columns of the ages that it sees."""
    sampled: Array | None = None
    """For each year, the number of fish from which its ages are known, or NaN if that is not known."""


@dataclass(frozen=True)
class BiomassIndex:
    """One number a year, in proportion to Σ weight × N."""

    values: Array
    timing: float
    weights: Array


@dataclass(frozen=True)
class AgeData:
    catch: Array
    """Numbers. A zero counts as a gap, unless the whole year or the whole age has no catch."""
    m: Array
    surveys: tuple[AgeSurvey, ...] = ()
    indices: tuple[BiomassIndex, ...] = ()
    opening: Array | None = None
    """The first year's numbers, where they are roughly known beforehand."""
    sampled: Array | None = None
    """As for a survey, of the catch."""

    def without_last(self, count: int) -> "AgeData":
        """As known `count` years earlier: what the last year lacks now, the last year lacked then."""

        def cut(values: Array) -> Array:
            kept = values[: len(values) - count].copy()
            silent = int(np.isnan(values[::-1]).reshape(len(values), -1).all(axis=1).cumprod().sum())
            kept[len(kept) - min(silent, 1) :] = np.nan
            return kept

        def sizes(sampled: Array | None) -> Array | None:
            return None if sampled is None else sampled[: len(sampled) - count]

        return AgeData(
            cut(self.catch),
            self.m[: len(self.m) - count],
            tuple(replace(s, values=cut(s.values), sampled=sizes(s.sampled)) for s in self.surveys),
            tuple(replace(i, values=cut(i.values), weights=cut(i.weights)) for i in self.indices),
            self.opening,
            sizes(self.sampled),
        )

    @cached_property
    def fished(self) -> Array:
        """1, or 0 in a year of nothing but zeros and at an age that a whole catch has never held."""
        caught = self.catch > 0
        years = caught.any(axis=1) | ~(self.catch == 0).any(axis=1)
        return np.outer(years, caught.any(axis=0) | ~caught.any() | (self.sampled is not None)).astype(float)

    @property
    def recruited(self) -> int:
        """The column of the first age that is taken to be fully recruited: just past the catch's peak."""
        mean = np.nansum(self.catch / np.nansum(self.catch, axis=1, keepdims=True).clip(1e-300), axis=0)
        return min(int(mean.argmax()) + 1, len(mean) - 1)


@dataclass(frozen=True)
class Errors:
    """Standard deviations of logarithms."""

    recruited: int
    """The column of the age whose F is the level of fishing."""
    level: float
    """Of the yearly change in that F."""
    young: float
    """Of the yearly change in the ratio of F between neighbouring ages, below that age."""
    old: float
    """The same above it."""
    recruitment: float
    """Of what is new in each year's recruits."""
    autocorrelation: float
    """Of recruits."""
    survival: float
    catch: Array
    """At each age."""
    surveys: tuple[Array, ...] = ()
    """For each survey, at each age of the stock."""
    year_effects: tuple[float, ...] = ()
    """For each survey, of the error that all ages of a year share."""
    indices: tuple[float, ...] = ()
