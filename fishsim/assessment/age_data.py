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
    catchability: float | None = None
    """The ratio of the index to that sum, if it is known and so not to be estimated."""


@dataclass(frozen=True)
class AgeData:
    """The observations and the natural mortality `m` that a catch-at-age fit is given."""

    catch: Array
    """The catch in numbers. A zero counts as a gap, unless the whole year or the whole age has no catch."""
    m: Array
    surveys: tuple[AgeSurvey, ...] = ()
    indices: tuple[BiomassIndex, ...] = ()
    opening: Array | None = None
    """The first year's numbers, where they are roughly known beforehand."""
    sampled: Array | None = None
    """For each year, the number of fish from which the ages of the catch are known, or NaN."""

    def without_last(self, count: int) -> "AgeData":
        """The data as they stood `count` years earlier, for a retrospective analysis.

        A series that has no value in the last year has none in the new last year either.
        """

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
        """A table that is 1 where fishing took place, and 0 in a year or at an age with no catch at all."""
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
    """The sizes of the catch-at-age model's errors, as standard deviations of logarithms."""

    recruited: int
    """The column of the age whose F is the level of fishing."""
    level: float
    """The error of the yearly change in F at the `recruited` age."""
    young: float
    """The error of the yearly change in the ratio of F between neighbouring ages, below
    the `recruited` age.
    """
    old: float
    """The same as `young`, above that age."""
    recruitment: float
    """The error of the part of each year's recruits that the year before does not predict."""
    autocorrelation: float
    """The correlation of log recruits with those of the year before."""
    survival: float
    catch: Array
    """The error of the catch at each age."""
    surveys: tuple[Array, ...] = ()
    """For each survey, its error at each age of the stock."""
    year_effects: tuple[float, ...] = ()
    """For each survey, the error that all the ages of a year share."""
    indices: tuple[float, ...] = ()
