"""The data that pass from the simulated truth to the manager. Nothing else does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from fishsim.errors import FishsimError, choices
from fishsim.models.abilities import lengths_of
from fishsim.models.base import Model, weigh
from fishsim.models.fishing import Quota
from fishsim.policies.index import Index
from fishsim.policies.length_sampling import LengthSampling
from fishsim.spec import Array

T = TypeVar("T")


@dataclass(slots=True)
class CatchLengths:
    """The lengths of one season's catch."""

    mean: Array
    """The mean length of the fish that are at least `lc` long, shape (lanes,); NaN where there were none."""
    counts: Array | None = None
    """The number of sampled fish in each length class, shape (length classes, lanes)."""


@dataclass(slots=True)
class Sample:
    """What one season added to the data. The last axis runs over lanes; real data have one lane for all."""

    year: int
    survey: Array | None = None
    """The opening stock by class, in its own units."""
    indices: dict[str, Array] = field(default_factory=dict)
    """The value of each index by its name. It is NaN in a lane that has no value."""
    assessed: Array | None = None
    """What a shortcut assessment made in this season says of the stock in the year of the last data."""
    quota: Quota | None = None
    catch: Quota | None = None
    """The catch as it was reported."""
    catch_at_age: Array | None = None
    """The number of fish of each class that fishing killed."""
    lengths: CatchLengths | None = None


@dataclass
class Data:
    """The history, real and simulated, as it stands when advice is due for `year`.

    Series are new arrays with a row for each of `years`, and NaN where there is no value, or none yet.
    """

    year: int
    lanes: int
    lag: int
    """How many seasons old the latest simulated survey is."""
    model: Model
    """The model as the manager believes it to be."""
    indices: Sequence[Index]
    real: Sequence[Sample]
    simulated: Sequence[Sample]
    """The simulated samples of successive seasons, up to `year`."""
    surveyed: bool
    """Whether there is a survey of the stock in its own units."""
    start_year: int
    """The scenario's first season."""
    observed_from: int
    """The first season whose simulated data are observations: `start_year`, or earlier in a simulated past.

    Simulated values before it only stand in for a history that the scenario lacks.
    """
    indexed_before: bool
    """Whether an index that the scenario lists has a history of its own, real or simulated."""
    length_sampling: LengthSampling | None

    @cached_property
    def years(self) -> range:
        """The years from the first with any data to the advice year."""
        return range(min(part[0].year for part in (self.real, self.simulated) if part), self.year + 1)

    @cached_property
    def _by_year(self) -> list[dict[int, Sample]]:
        return [{sample.year: sample for sample in part} for part in (self.real, self.simulated)]

    def find(self, year: int, part: Callable[[Sample], T | None]) -> T | None:
        """What `part` reads from the sample of one year, or None. Real data take precedence over simulated
        data.
        """
        for samples in self._by_year:
            if year in samples and (found := part(samples[year])) is not None:
                return found
        return None

    def _series(self, part: Callable[[Sample], Array | None], *rows: int) -> Array:
        series = np.full((len(self.years), *rows, self.lanes), np.nan)
        for sample in (*self.simulated, *self.real):
            if sample.year <= self.year and (values := part(sample)) is not None:
                series[sample.year - self.years.start] = values
        return series

    def named(self, name: str | None) -> Index:
        """An index by its name, or the first."""
        by_name = {index.name: index for index in self.indices}
        if name is not None and name not in by_name:
            raise FishsimError(f"there is no index '{name}'. {choices(name, by_name)}")
        return self.indices[0] if name is None else by_name[name]

    def index(self, name: str | None = None) -> Array:
        """The values of an index, of shape (years, lanes), or (years, its classes, lanes) if it goes by
        class.
        """
        index = self.named(name)
        return self._series(lambda s: s.indices.get(index.name), *([len(index.q)] if index.by_class else []))

    @property
    def catch(self) -> Array:
        """The reported catch, of shape (years, lanes)."""
        return self._series(lambda sample: sample.catch.total if sample.catch else None)

    @property
    def catch_at_age(self) -> Array:
        """The catch in numbers, of shape (years, classes, lanes)."""
        return self._series(lambda sample: sample.catch_at_age, len(self.model.fish_classes))

    @property
    def lc(self) -> float | None:
        """The length at first capture, if lengths are measured."""
        return self.length_sampling.lc if self.length_sampling else None

    @property
    def linf(self) -> float | None:
        """The asymptotic length, if the model has one."""
        lengths = lengths_of(self.model)
        return lengths.linf if lengths else None

    @property
    def mean_length(self) -> Array:
        """The mean length of caught fish that are at least `lc` long, shape (years, lanes)."""
        return self._series(lambda sample: sample.lengths.mean if sample.lengths else None)

    @property
    def length_classes(self) -> Array:
        """The length at which each class of `catch_at_length` begins."""
        sampling, lengths = self.length_sampling, lengths_of(self.model)
        if not (sampling and sampling.sample_size and lengths):
            raise FishsimError("there is no length composition without observation.lengths.sample_size.")
        return sampling.lower_ends(lengths.longest)

    @property
    def catch_at_length(self) -> Array:
        """The number of sampled fish, shape (years, length classes, lanes)."""
        return self._series(lambda s: s.lengths.counts if s.lengths else None, len(self.length_classes))

    @property
    def abundance(self) -> Array:
        """All indices as one, in the stock's units: their geometric mean, weighted by precision."""
        if self.surveyed and not self.indexed_before:
            return self._series(lambda s: None if s.survey is None else weigh(s.survey, self.model.spawning))
        logs, weights = np.zeros((2, len(self.years), self.lanes))
        for index in self.indices:
            stock = index.in_stock_units(self.model, self.index(index.name))
            logs += np.nan_to_num(np.log(np.maximum(stock, 1e-300))) / index.variance
            weights += np.isfinite(stock) / index.variance
        return np.exp(logs / np.where(weights > 0, weights, np.nan))


def latest(series: Array, count: int) -> Array:
    """The last `count` values of each lane, ending at its latest one. A gap is filled with the value before
    it.
    """
    known, rows = np.isfinite(series), np.arange(len(series))[:, np.newaxis]
    before = np.maximum.accumulate(np.where(known, rows, known.argmax(axis=0)), axis=0)
    wanted = np.maximum(before[-1] + np.arange(1 - count, 1)[:, np.newaxis], 0)
    return np.take_along_axis(series, np.take_along_axis(before, wanted, axis=0), axis=0)
