"""What a manager has before any simulated data: the scenario's central values and its real history."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from fishsim.equilibrium.opening import before_the_start, opening_stock
from fishsim.equilibrium.reference import CacheKey, reference_points
from fishsim.models.base import Model, Parameters
from fishsim.models.fishing import Quota, fish
from fishsim.models.growth import grow
from fishsim.policies.base import InForce, Policy
from fishsim.policies.data import Data, Sample
from fishsim.policies.estimator import Estimate, Estimator
from fishsim.policies.observation import Knowledge, Observation, Optimum
from fishsim.scenario.observation import AssessmentError
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array


@dataclass(frozen=True)
class ScaledReference:
    """The reference points of a stock like the manager's `usual` one, but `scale` times as large in each
    lane.
    """

    usual: Knowledge
    scale: Array

    @property
    def unfished(self) -> Array:
        return self.usual.unfished * self.scale

    @property
    def best_target(self) -> str:
        return self.usual.best_target

    @property
    def best_rule(self) -> tuple[Array, Array]:
        return self.usual.best_rule

    def optimum(self, target: str | None = None) -> Optimum:
        best = self.usual.optimum(target)
        amounts = "catch", "income", "escapement", "spawners", "stock"
        return replace(best, **{name: getattr(best, name) * self.scale for name in amounts})


def _forecast_model(scenario: Scenario, year: int | None = None) -> Model:
    """The model to forecast with in a year that has its own biology or, without a `year`, in all others.

    It is remembered, because a large one is slow to build and every run makes a manager. The model's id stays
    its own meanwhile, since the key keeps the model alive.
    """
    forecast = scenario.forecast and scenario.forecast.model_dump_json()
    return _built(CacheKey(scenario, (id(scenario.model), forecast, scenario.forecast_recruits)), year)


@lru_cache(maxsize=16)
def _built(key: CacheKey, year: int | None) -> Model:
    scenario: Scenario = key.value
    return scenario.forecast_model if year is None else scenario.forecast_model_in(year)


class Manager:
    """The manager's beliefs about the stock, and the forecast that follows from them.

    The manager must not know the truth, so this class never reads the scenario's draws, changes of
    environment, biases or unreported catch.
    """

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self.model = _forecast_model(scenario)
        """What it forecasts with, except in a year that has its own biology."""
        self._known_years, self._known_models = set(scenario.known_years), dict[int, Model]()
        self.reference: Knowledge = reference_points(scenario)
        self.start_year, self.survey_error = scenario.start_year, scenario.uncertainty.observation
        self.lag, self.interval = scenario.management.lag, scenario.management.interval
        self.ceiling, self.catch_sample_size = scenario.max_fraction, scenario.observation.catch_sample_size
        self.assessed = scenario.history.stock is not None
        """Whether the opening stock comes from an assessment."""
        self._estimator, self._forecasts = scenario.management.estimator, scenario.forecast is not None
        self._central: dict[int, Parameters] = {}
        self._last_asked: tuple[Policy | None, Estimator | None, bool] = None, None, False
        self._risk, self._indices = scenario.risk, scenario.indices

    def estimator(self, in_force: InForce) -> Estimator | None:
        return in_force.estimator or in_force.rule.own_estimator or self._estimator

    def forecasts(self, in_force: InForce) -> bool:
        """Whether the rule reads the advice year's stock, rather than that of the last data."""
        if (said := in_force.rule.stock_year) is not None:
            return said == "advice"
        return self._forecasts or not self._surveys(in_force)

    def _surveys(self, in_force: InForce) -> bool:
        return (estimator := self.estimator(in_force)) is None or estimator.kind == "survey"

    def takes_the_survey(self, in_force: InForce) -> bool:
        """Whether the rule is shown the survey and nothing else."""
        rule, estimator, answer = self._last_asked
        if rule is not in_force.rule or estimator is not in_force.estimator:
            answer = self._surveys(in_force) and not (in_force.rule.whole_history or self.forecasts(in_force))
            self._last_asked = in_force.rule, in_force.estimator, answer
        return answer

    def has_only_real_data(self, year: int) -> bool:
        """Whether the scenario's assessment is still the latest that there can be."""
        return self.assessed and year - max(self.lag, 1) < self.start_year

    def model_in(self, year: int) -> Model:
        """The model to forecast this year with. All years' models share stocks and parameters."""
        if year not in self._known_years:
            return self.model
        if year not in self._known_models:
            self._known_models[year] = _forecast_model(self._scenario, year)
        return self._known_models[year]

    def observation(self, year: int, surveys: tuple[Array, ...], rule: Policy) -> Observation:
        p = self.parameters(surveys[-1].shape[1])
        seen = Observation(
            year, self.model, self.reference, surveys, None, 0, rule.memory, p, self._risk, self.survey_error
        )
        if self._known_years:
            seen.model, seen.next_model = self.model_in(year), self.model_in(year + 1)
        return seen

    def parameters(self, lanes: int, estimated: Mapping[str, Array] | None = None) -> Parameters:
        if estimated:
            return self.model.lanes(lanes, estimated)
        if lanes not in self._central:
            self._central[lanes] = self.model.lanes(lanes)
        return self._central[lanes]

    def reference_with(self, estimate: Estimate) -> Knowledge:
        """The reference points, updated for any parameters or scale that the estimator found."""
        if estimate.scale is not None:
            return ScaledReference(self.reference, estimate.scale)
        if not estimate.parameters:
            return self.reference
        own = self._scenario.model.lanes(estimate.stock.shape[1], estimate.parameters)
        return reference_points(self._scenario).varied(own, remember=False)

    @cached_property
    def opening(self) -> Array:
        return opening_stock(self._scenario)

    def assessment(self, lanes: int, estimator: Estimator | None = None) -> Estimate:
        """The scenario's own opening stock, which is an assessment's if the history has the stock.

        Its error is that of the history's last interval. Without one it is the error that `estimator`
        states for later assessments, or else the survey's.
        """
        scenario, past = self._scenario, self._scenario.history.stock
        error = estimator.error if isinstance(estimator, AssessmentError) else self.survey_error
        if past and past.low and past.high and past.low[-1]:
            error = float(np.log(past.high[-1] / past.low[-1])) / (2 * 1.96)
        stock = np.repeat(self.opening, lanes, axis=1)
        return Estimate(scenario.opening_year, stock, error=error, given=True)

    @cached_property
    def real(self) -> list[Sample]:
        """The scenario's real catches and indices as samples, in order of year."""
        scenario, samples = self._scenario, dict[int, Sample]()

        def of(year: int) -> Sample:
            return samples.setdefault(year, Sample(year))

        def gapped(values: Array | list[float]) -> Array:
            return np.where(np.array(values) > 0, values, np.nan)[..., np.newaxis]

        for index in scenario.observation.index:
            for year, values in zip(index.years, np.array(index.values), strict=True):
                of(year).indices[index.name] = gapped(values)
        if series := scenario.history.catch:
            for year, catch in zip(series.years, series.values, strict=True):
                of(year).catch = Quota(np.array([catch]))
        if table := scenario.history.catch_at_age:
            for year, row in zip(table.years, table.values, strict=True):
                of(year).catch_at_age = gapped(row)
        return [samples[year] for year in sorted(samples)]

    def data(self, year: int, lanes: int, simulated: Sequence[Sample], surveyed: bool) -> Data:
        scenario, listed = self._scenario, self._scenario.observation.index
        return Data(
            year,
            lanes,
            self.lag,
            self.model,
            self._indices,
            self.real,
            simulated,
            surveyed,
            start_year=self.start_year,
            observed_from=scenario.observed_from,
            indexed_before=any(index.years or scenario.history.simulated for index in listed),
            length_sampling=scenario.observation.lengths,
        )

    def advance(self, data: Data, stock: Array, year: int, p: Parameters) -> tuple[Array, Array]:
        """Project a stock through `year` with its reported catch, or with its quota if no catch is reported
        yet.

        Returns the stock that fishing left, and the next opening stock.
        """
        model = self.model_in(year)
        if year < data.observed_from:
            return before_the_start(self._scenario, model, stock, year, p)
        catch = data.find(year, lambda sample: sample.catch or sample.quota)
        assert catch is not None, "the data of this season were not kept"
        left = fish(model, stock, catch, 1.0, self.ceiling, p).left
        return left, grow(model, stock, left, p)

    def forecast(self, data: Data, estimate: Estimate, p: Parameters) -> Array:
        """Project an estimate to the opening of the advice year, without noise."""
        stock = estimate.stock
        for year in range(estimate.year, data.year):
            stock = self.advance(data, stock, year, p)[1]
        return stock

    @cached_property
    def first_stock(self) -> Array:
        """The opening stock of the first season, forecast from the central estimates: shape (classes, 1)."""
        return self.forecast(self.data(self.start_year, 1, (), False), self.assessment(1), self.parameters(1))
