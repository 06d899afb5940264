"""The scenario: a stock, what is uncertain about it, and the policies to try on it."""

from collections.abc import Sequence
from statistics import geometric_mean
from typing import Self

import numpy as np
from pydantic import model_validator

from fishsim.catalog import foreign
from fishsim.errors import FishsimError, choices
from fishsim.models.abilities import ResamplesBiology, TakesForecastAssumptions, TakesKnownYears
from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.constant import NoFishing, OptimalFraction
from fishsim.policies.escapement import Escapement
from fishsim.policies.estimator import Estimator
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.index import Index
from fishsim.scenario.consistency import check
from fishsim.scenario.environment import BadYear
from fishsim.scenario.keys import Keys
from fishsim.scenario.observation import AssessmentError, ObservationModel


class Scenario(Keys):
    """A stock, what is uncertain about it, and the policies to try. Every key but `model` has a default."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check(self)
        return self

    def __repr__(self) -> str:
        """A summary, since a fitted scenario holds thousands of numbers. `model_dump` gives them all."""
        count = len(self.policies(baseline=False))
        return (
            f"<Scenario {self.name!r}: {self.model.kind} model, {self.calendar[0]} to {self.calendar[-1]}, "
            f"{self.replicates:,} replicates, {count} {'policy' if count == 1 else 'policies'}>"
        )

    __str__ = __repr__

    @property
    def calendar(self) -> range:
        return range(self.start_year, self.start_year + self.years)

    @property
    def max_fraction(self) -> float:
        return self.management.max_fraction or self.model.max_fraction

    @property
    def prices(self) -> list[float]:
        prices = self.economics.prices
        return [prices[name] if isinstance(prices, dict) else prices for name in self.model.classes]

    @property
    def status_quo(self) -> float | None:
        """The last catch before the first season, if the history has one."""
        return self.history.catch.values[-1] if self.history.catch else None

    @property
    def opening_year(self) -> int:
        return self.start_year if self.initial_year is None else self.initial_year

    @property
    def observed_from(self) -> int:
        """The first season whose data are simulated: the first of all, or one in a simulated past."""
        return self.history.simulated.observed_from if self.history.simulated else self.start_year

    @property
    def indices(self) -> list[Index]:
        """The indices of [observation], or else one survey whose catchability the manager takes to be 1."""
        if self.observation.index or len(self.model.classes) == 1:
            return self.observation.index or [Index(name="survey", error=self.uncertainty.observation)]
        weights = dict(zip(self.model.fish_classes, self.model.body_weights[:, 0].tolist(), strict=False))
        return [
            Index(
                name="survey",
                catchability=weights,
                by_class=True,
                error=self.uncertainty.observation,
                sample_size=self.observation.sample_size,
            )
        ]

    @property
    def forecast_model(self) -> Model:
        """The model that the manager forecasts with."""
        if self.forecast is None or not isinstance(self.model, TakesForecastAssumptions):
            return self.model
        return self.model.forecast_model(
            self.forecast.model_copy(update={"recruits": self.forecast_recruits})
        )

    @property
    def known_years(self) -> dict[int, dict[str, list[float]]]:
        """The values by age of each year that has its own."""
        return {each.year: each.at_age for each in self.forecast.known} if self.forecast else {}

    def forecast_model_in(self, year: int) -> Model:
        """The model that the manager forecasts with in one of the `known_years`."""
        assert self.forecast and isinstance(self.model, TakesKnownYears)
        assumed = self.forecast.model_copy(update={"recruits": self.forecast_recruits})
        return self.model.known_forecast_model(assumed, self.known_years[year])

    @property
    def stock_units(self) -> str | None:
        """The unit of the spawning stock and of the reference points that are set on it."""
        return self.spawning_units or self.units

    @property
    def forecast_recruits(self) -> float | None:
        """The number of recruits that the forecast assumes, or None if it takes them from the curve."""
        given, past = self.forecast and self.forecast.recruits, self.history.recruits
        return given or (geometric_mean(filter(None, past.values)) if past and any(past.values) else None)

    @property
    def estimators(self) -> list[Estimator]:
        """The scenario's own estimator and those of its policies."""
        own = (part.own_estimator for policy in self.policy for part in policy.parts())
        return list(filter(None, [self.management.estimator, *own]))

    @property
    def plugins(self) -> set[type]:
        """The classes of its model, policies and estimators that are not fishsim's own."""
        parts = [self.model, *(part for policy in self.policy for part in policy.parts()), *self.estimators]
        return {type(part) for part in parts if foreign(type(part))}

    def with_perfect_information(self) -> Self:
        """A copy in which the manager sees the stock exactly and at once, and quotas are taken exactly."""
        errors = dict.fromkeys(("observation", "observation_bias", "implementation", "unreported"), 0.0)
        return self.model_copy(
            update={
                "uncertainty": self.uncertainty.model_copy(update=errors),
                "observation": ObservationModel(),
                "management": self.management.model_copy(update={"lag": 0, "interval": 1, "estimator": None}),
                "forecast": self.forecast if self.opening_year < self.start_year else None,
            }
        )

    @property
    def random(self) -> bool:
        """Whether replicates differ at all."""
        u = self.uncertainty
        chances = [change.chance for change in self.environment if isinstance(change, BadYear)]
        shortcuts = [
            e.error or np.any(e.class_error) for e in self.estimators if isinstance(e, AssessmentError)
        ]
        errors = [u.observation, u.implementation, self.observation.random, *shortcuts]
        resamples = isinstance(self.model, ResamplesBiology) and self.model.resamples
        past = self.history.simulated and self.history.simulated.drawn
        return any([resamples, past, u.process, u.draws, *u.parameters.values(), *chances, *errors])

    def policies(self, names: Sequence[str] = (), baseline: bool = True) -> list[Policy]:
        """The named policies, or all, followed by no fishing if `baseline` and it is not among them."""
        own = self.policy or [
            OptimalFraction(name="Optimal fraction"),
            Escapement(name="Escapement"),
            IcesMsy(name="ICES MSY rule"),
        ]
        by_label = {policy.label: policy for policy in own}
        unfished = next(filter(is_baseline, own), None)
        if unfished is None:
            unfished = NoFishing(name="No fishing (baseline)" if "No fishing" in by_label else "No fishing")
        by_label.setdefault(unfished.label, unfished)
        for name in names:
            if name not in by_label:
                raise FishsimError(f"{self.name} has no policy '{name}'. {choices(name, by_label)}")
        chosen = [by_label[name] for name in dict.fromkeys(names)] or list(own)
        return [*chosen, unfished] if baseline and not any(map(is_baseline, chosen)) else chosen

    def only(self, names: Sequence[str]) -> Self:
        """A copy with just the named policies; itself if none is named."""
        return self.model_copy(update={"policy": self.policies(names, baseline=False)}) if names else self


def is_baseline(policy: Policy) -> bool:
    return isinstance(policy, NoFishing) and not policy.events and policy.limits is None
