"""Arranges a manager's data as the input of the catch-at-age model."""

import numpy as np

from fishsim.assessment.age_data import AgeData, AgeSurvey, BiomassIndex
from fishsim.management.estimators.refit import last_surveyed, measured
from fishsim.models.age_structured import AgeStructured
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs
from fishsim.policies.index import Index
from fishsim.spec import Array

FEWEST_YEARS = 8
"""The years of catch at age, real or from a simulated past, that a fit needs before the first season."""


class AgeSeries:
    """The data on a grid of years by ages, to the year after the last catch or that of the last survey."""

    def __init__(self, data: Data, beliefs: Beliefs) -> None:
        assert isinstance(data.model, AgeStructured)
        self.model = model = data.model
        past = (sample for sample in (*data.real, *data.simulated) if sample.year < beliefs.start_year)
        real = [sample.year for sample in past if sample.catch_at_age is not None]
        self.real = len(real) >= FEWEST_YEARS
        first = real[0] if self.real else beliefs.start_year
        caught = max(
            (s.year for s in (*data.real, *data.simulated) if s.catch_at_age is not None), default=first - 1
        )
        self.years = range(first, min(max(caught + 1, last_surveyed(data)), data.year) + 1)
        self._opening = None if self.real else model.numbers(beliefs.first_stock)[:, 0]

        def on_grid(values: Array) -> Array:
            """The series cut or padded to `years`, with its lanes on the first axis."""
            padded = np.concatenate([values, np.full((len(self.years), *values.shape[1:]), np.nan)])
            return np.moveaxis(padded[first - data.years.start :][: len(self.years)], -1, 0).copy()

        self._catch = on_grid(data.catch_at_age)
        self._catch[on_grid(data.catch) == 0] = 0.0
        self.surveys = [index for index in data.indices if index.by_class]
        self.indices = [index for index in data.indices if not index.by_class]
        self._values = {i.name: on_grid(measured(data, i, beliefs.start_year)) for i in data.indices}

        self._catch_sample, self._start = beliefs.catch_sample_size, data.observed_from
        self._m = self._by_year("m") * model.m_scale
        output = self._by_year("maturity") * self._by_year("fecundity", "stock_weight")
        self.spawning_output = output * np.exp(-self._m * self._by_year("m_before_spawning"))
        self._weights = [self._weights_of(index) for index in self.indices]

    def _by_year(self, *names: str) -> Array:
        """A table by year and age of the first of the keys `names` that the model has.

        It holds the values of past years where they are known, and the usual value elsewhere.
        """
        life, past = self.model.life, self.model.past
        table = np.tile(next(life.own[name] for name in names if name in life.own).T, (len(self.years), 1))
        if past and (known := [life.past[name] for name in names if name in life.past]):
            for row, year in enumerate(self.years):
                if year <= past.years[-1]:
                    table[row] = known[0][:, np.searchsorted(past.years, year)]
        return table

    def _sampled(self, size: int | None) -> Array | None:
        """The number of fish aged in each year. It is NaN for real data, which come without one."""
        if size is None or self.years.stop <= self._start:
            return None
        return np.where(np.array(self.years) < self._start, np.nan, float(size))

    def columns(self, index: Index) -> list[int]:
        return [self.model.row(name) for name in index.classes]

    def _weights_of(self, index: Index) -> Array:
        if index.spawners:
            return self.spawning_output
        relative = np.zeros(len(self.model.classes)) if index.classes else np.ones(len(self.model.classes))
        relative[self.columns(index)] = index.q[: len(index.classes), 0] / index.q.max()
        return self._by_year("stock_weight") * relative[: self.model.life.rows]

    def lane(self, lane: int) -> AgeData:
        """The data of one lane."""
        surveys = []
        for index in self.surveys:
            values, columns = np.full((len(self.years), len(self.model.classes)), np.nan), self.columns(index)
            values[:, columns] = self._values[index.name][lane]
            covered = range(min(columns), min(max(columns) + 1, self.model.life.rows))
            surveys.append(
                AgeSurvey(
                    values[:, : self.model.life.rows], index.timing, covered, self._sampled(index.sample_size)
                )
            )
        indices = tuple(
            BiomassIndex(self._values[index.name][lane], index.timing, weights)
            for index, weights in zip(self.indices, self._weights, strict=True)
        )
        return AgeData(
            self._catch[lane],
            self._m,
            tuple(surveys),
            indices,
            self._opening,
            self._sampled(self._catch_sample),
        )
