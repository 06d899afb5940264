"""The observation model: from the true stock to data.

An index with a `timing` arrives at least one season late. Catches are as late as in the history, but at most
lag + 1 seasons, and until then the manager counts the quota.

A replicate's true catchability is its draw `q_NAME`, or else the value at which its opening stock gives the
scenario's index. An index has its median on the stock, as the fits assume. The survey has its mean there,
unless `centre = "median"`. Simulated values continue the real ones. Without any, the first season's stock is
carried back along `history.stock`, or level.
"""

import zlib
from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fishsim.equilibrium.opening import opening_stock
from fishsim.models.abilities import lengths_of
from fishsim.models.base import Parameters, total, weigh
from fishsim.models.fishing import Quota
from fishsim.models.growth import lognormal
from fishsim.models.kernel import Rows, kernel, of_lane, unrolled
from fishsim.operating.fleet import Fishing
from fishsim.operating.length_data import LengthSampler
from fishsim.operating.model import OperatingModel
from fishsim.operating.noise import Chance, Source, sampled
from fishsim.operating.weather import Weather
from fishsim.policies.data import Sample
from fishsim.policies.index import Index
from fishsim.scenario.observation import AssessmentError
from fishsim.spec import Array


@kernel
def _scale_rows(stock: Array, rows: Rows, factor: Array | float, out: Array) -> None:
    for i in range(stock.shape[1]):
        for row in range(len(rows)):
            out[row, i] = stock[row, i] * of_lane(factor, i)


def _ratio(part: Array, whole: Array) -> Array:
    """The ratio part / whole, or 1 where either is zero."""
    both = (part > 0) & (whole > 0)
    return np.where(both, part, 1.0) / np.where(both, whole, 1.0)


class Observer:
    """Collects the data of an operating model's seasons. Without `chance` they have no random error."""

    def __init__(self, om: OperatingModel) -> None:
        self.om, self.model, self.settings = om, om.model, om.scenario.observation
        self._fish = len(om.model.fish_classes)
        self._lag, self._catch_lag = om.scenario.management.lag, om.scenario.catch_lag
        self.distorted = bool(self.settings.hyperstability or self.settings.sample_size)
        """Whether the survey is anything but the stock times one error."""
        described = om.scenario.history.catch_at_age or self.settings.catch_sample_size
        read = any(estimator.reads_ages for estimator in om.scenario.estimators)
        self._ages_sampled = bool(described or self.settings.catch_class_error or read)
        lengths, sampling = lengths_of(om.model), self.settings.lengths
        self._lengths = LengthSampler(sampling, lengths) if sampling and lengths else None
        self._pasts: dict[tuple[int, bool], tuple[list[Sample], tuple[Array, ...]]] = {}

    @cached_property
    def _central(self) -> Array:
        return opening_stock(self.om.scenario)

    @cached_property
    def catchability(self) -> dict[str, Array]:
        """The true catchability of each index in each replicate, by the index's name.

        Unless it is drawn, it is set so that every replicate's opening stock gives the index that the manager
        expects. Past catches at age fix the scale of the stock, so with those it equals the manager's own
        catchability.
        """
        found = {}
        for index in self.om.scenario.indices:
            q = index.q * _ratio(*(total(index.q * index.seen(self.model, s)) for s in self._openings))
            if self.om.scenario.history.catch_at_age:
                q[:] = index.q
            for row, key in enumerate(index.catchability_keys):
                if (drawn := self.om.draws(key)) is not None:
                    q[row] = drawn
            found[index.name] = q
        return found

    @property
    def _openings(self) -> tuple[Array, Array]:
        """The opening stock that the manager's catchabilities fit, and the true one.

        A simulated past has no assessment that could have been wrong, so there the two are the same.
        """
        truth = self.om.assessed
        return truth if self.om.scenario.history.simulated else self._central, truth

    def _size(self, stock: Array) -> Array:
        return total(stock[: self._fish])

    def _stability(self, stock: Array, power: float) -> Array | float:
        """The factor (opening size / present size)^power by which hyperstability distorts a measure of the
        stock.
        """
        return _ratio(self._size(self.om.initial), self._size(stock)) ** power if power else 1.0

    def _survey(self, stock: Array, weather: Weather) -> Array:
        factor = weather.survey
        if self.distorted:
            factor = factor * self._stability(stock, self.settings.hyperstability)
            if (size := self.settings.sample_size) and weather.chance:
                fish, weights = self._fish, self.model.body_weights[: self._fish]
                counted = sampled(stock[:fish] / weights, size, weather.chance.uniform(Source.AGES, 0, fish))
                stock = np.vstack([weights * counted, stock[fish:]])
        if len(stock) > 4:  # a lane's classes would then evict each other from the cache
            return stock * factor
        seen = np.empty(stock.shape)
        _scale_rows(stock, unrolled(len(stock)), factor, seen)
        return seen

    def _index(self, index: Index, stock: Array, chance: Chance | None) -> Array:
        power = self.settings.hyperstability if index.hyperstability is None else index.hyperstability
        values = index.expected(self.model, stock, self.catchability[index.name])
        values = values * self._stability(stock, power) * (1 + self.om.scenario.uncertainty.observation_bias)
        if chance is None:
            return values
        key, drawn = zlib.crc32(index.name.encode()), self.om.draws(f"sigma_{index.name}")
        normal = chance.normal(Source.INDEX, key, 1 + len(index.q) * index.by_class)
        # The median is on the stock, as the fits that estimate catchability take it to be.
        values = values * np.exp((index.error if drawn is None else drawn) * normal[0])
        if index.class_error:
            values *= np.exp(index.class_errors * normal[1:])
        if index.sample_size:
            values = sampled(values, index.sample_size, chance.uniform(Source.AGES, key, len(values)))
        if index.missing:
            values = np.where(chance.uniform(Source.GAP, key, 1)[0] < index.missing, np.nan, values)
        return values

    def _due(self, year: int, late: bool) -> list[Index]:
        """The indices that this season adds to: those taken as it opens, or the `late` ones."""
        first = self.om.scenario.start_year
        return [i for i in self.settings.index if bool(i.timing) == late and i.is_due(year, first)]

    def opening(self, year: int, stock: Array, weather: Weather, full: bool) -> Sample:
        """The survey and, if the data are to be `full`, the indices taken as the season opens."""
        survey = self._survey(stock, weather)
        return Sample(year, survey, self._indices(year, stock, survey, weather.chance) if full else {})

    def _indices(self, year: int, stock: Array, survey: Array, chance: Chance | None) -> dict[str, Array]:
        if self.settings.index:
            return {index.name: self._index(index, stock, chance) for index in self._due(year, late=False)}
        (index,) = self.om.scenario.indices
        return {index.name: index.expected(self.model, survey, self.catchability[index.name])}

    def closing(
        self, sample: Sample, quota: Quota, fishing: Fishing, following: Array, weather: Weather
    ) -> Sample:
        """The season's sample with the data that come in as it ends: its catch, and
        indices taken during it.
        """
        model, chance, settings, p = self.model, weather.chance, self.settings, weather.biology
        indices = dict(sample.indices)
        for index in self._due(sample.year, late=True):
            then = model.midseason(fishing.opening, fishing.left, following, index.timing, p)
            indices[index.name] = self._index(index, then, chance)
        error: Array | float = 1.0
        if settings.catch_error and chance:
            error = lognormal(chance.normal(Source.CATCH, 0, 1)[0], settings.catch_error)
        told = 1 / (1 + self.om.scenario.uncertainty.unreported)
        if quota.by_class is None and fishing.removed is None:
            catch = Quota(fishing.haul.landed * told * error)
        else:
            removed = 0.0 if fishing.removed is None else fishing.removed
            catch = Quota.of(((fishing.catch - removed) * told + removed) * error)
        sample = replace(sample, indices=indices, quota=quota, catch=catch)
        if self._ages_sampled or self._lengths:
            killed = self._killed(fishing.opening, fishing.fractions, p)
            if self._ages_sampled:
                sample.catch_at_age = self._aged(killed * _ratio(catch.total, fishing.total_catch), chance)
            if self._lengths:
                sample.lengths = self._lengths.measure(killed, chance)
        return sample

    def _killed(self, stock: Array, fractions: Array, p: Parameters) -> Array:
        """The number of fish of each class that fishing kills."""
        return (self.model.killed(stock, fractions, p) / self.model.body_weights)[: self._fish]

    def _aged(self, numbers: Array, chance: Chance | None) -> Array:
        """The catch in numbers, with the errors of telling its ages."""
        settings = self.settings
        if settings.catch_class_error and chance:
            errors = np.reshape(settings.catch_class_error, (-1, 1))
            numbers = numbers * np.exp(errors * chance.normal(Source.CATCH, 2, len(numbers)))
        if settings.catch_sample_size and chance:
            uniform = chance.uniform(Source.CATCH, 1, len(numbers))
            numbers = sampled(numbers, settings.catch_sample_size, uniform)
        return numbers

    def past(self, count: int, full: bool, whole: bool) -> tuple[tuple[Sample, ...], tuple[Array, ...]]:
        """The data of a simulated past, and the true opening stocks of its last lag + 1 seasons.

        The data cover `count` seasons, or more if the past has more and the `whole` of it is wanted.
        """
        scenario, first = self.om.scenario, self.om.scenario.start_year
        since = scenario.observed_from if whole else max(scenario.observed_from, first - max(count, 1))
        if (since, full) not in self._pasts:
            self._pasts[since, full] = self._observed_past(since, full)
        samples, stocks = self._pasts[since, full]
        # Rules that read the survey count on its last ten seasons, so a shorter past repeats its first.
        return (*(Sample(year, samples[0].survey) for year in range(first - count, since)), *samples), stocks

    def _observed_past(self, since: int, full: bool) -> tuple[list[Sample], tuple[Array, ...]]:
        samples, stocks = [], deque[Array](maxlen=self._lag + 1 if full else 0)
        for season in self.om.past_seasons():
            fishing = season.fishing
            stocks.append(fishing.opening)
            if season.year >= since:
                sample = self.opening(season.year, fishing.opening, season.weather, full)
                if full:
                    quota = Quota(self.om.intended(fishing))
                    sample = self.closing(sample, quota, fishing, season.following, season.weather)
                samples.append(sample)
        return samples, tuple(stocks)

    def trend(self, count: int) -> Array:
        """The stock in the `count` seasons before the first, as shares of its first opening."""
        scenario = self.om.scenario
        history, first = scenario.history.stock, scenario.start_year
        now = weigh(self._central, self.model.spawning)[0] if history else 0.0
        if history is None or now == 0:
            return np.ones(count)
        past = [
            (year, value) for year, value in zip(history.years, history.values, strict=True) if year < first
        ]
        years, values = zip(*past, (first, now), strict=True)
        return np.interp(range(first - count, first), years, values) / now

    def before(self, first: Sample, stock: Array, count: int, full: bool) -> list[Sample]:
        """Samples for the seasons before the start that lack real data.

        They are the first survey, scaled to the trend of the history.
        """
        assert first.survey is not None
        samples = []
        for year, ratio in enumerate(self.trend(count), first.year - count):
            survey = first.survey if ratio == 1 else first.survey * ratio
            samples.append(sample := Sample(year, survey))
            if full:
                then, chance = stock * ratio, self.om.chance(year)
                sample.indices = self._indices(year, then, survey, chance)
                sample.indices |= {i.name: self._index(i, then, chance) for i in self._due(year, late=True)}
                if self._lengths:
                    # The lengths of a catch say much of the stock's ages, and little of that season's F.
                    light = self.model.spread(np.full(self.om.lanes, 0.01), self.model.whole)
                    sample.lengths = self._lengths.measure(self._killed(then, light, self.om.p), chance)
        return samples

    def assess(
        self, spec: AssessmentError, stock: Array, error: Array | None, chance: Chance | None
    ) -> tuple[Array, Array | None]:
        """A shortcut assessment of `stock`, and its error common to all classes.

        The stock is multiplied by (1 + bias) exp(e - σ²/2), where e = ρ × the last `error` + √(1 - ρ²) σ z
        for a standard normal z. Any error by class comes on top of that.
        """
        seen = stock * ((1 + spec.bias) * self._stability(stock, self.settings.hyperstability))
        if chance is None:
            return seen, None
        by_class = np.broadcast_to(spec.class_error, len(stock))[:, np.newaxis]
        normal = chance.normal(Source.ASSESSMENT, 0, 1 + len(stock) * bool(by_class.any()))
        fresh, carried = spec.error * normal[0], spec.autocorrelation
        error = fresh if error is None else carried * error + np.sqrt(1 - carried**2) * fresh
        seen *= np.exp(error - spec.error**2 / 2)
        return seen * np.exp(by_class * (normal[1:] - by_class / 2)) if by_class.any() else seen, error

    @cached_property
    def first_error(self) -> Array:
        """The error of the scenario's own assessment in each replicate."""
        return np.log(_ratio(*map(self._size, self._openings)))

    def handed_over(self, samples: Sequence[Sample], full: bool) -> Sequence[Sample]:
        """The samples without the data that have not yet reached the manager. The last is this season's."""
        lag, late, count = self._lag, self._catch_lag if full else 0, len(samples)
        if not (lag or late):
            return samples
        recent = []
        for age in range(min(max(lag, late), count) - 1, -1, -1):
            whole = samples[count - 1 - age]
            recent.append(sample := Sample(whole.year, assessed=whole.assessed, quota=whole.quota))
            if age >= lag:
                sample.survey, sample.indices = whole.survey, whole.indices
            if age >= late:
                sample.catch, sample.catch_at_age = whole.catch, whole.catch_at_age
                sample.lengths = whole.lengths
        return (*samples[: count - len(recent)], *recent)
