"""The advice year as the manager forecasts it, from central estimates and without chance."""

from dataclasses import dataclass

import numpy as np

from fishsim.management.decision import decide, to_quota
from fishsim.management.estimators.survey import Survey
from fishsim.management.manager import Manager
from fishsim.models.base import total, weigh
from fishsim.models.fishing import Quota, by_class, fish
from fishsim.models.growth import grow
from fishsim.policies.base import Policy
from fishsim.policies.events import Removal
from fishsim.refpoints.reference import reference_points
from fishsim.scenario.schema import Scenario
from fishsim.simulation.noise_free import noise_free_season
from fishsim.spec import Array

MOST = 1e6
"""Stands for a multiple of an FMSY of nothing."""


@dataclass(frozen=True)
class Outcome:
    """What a quota comes to. Each array has a value for each quota tried."""

    catch: Array
    """Less than the quota where the fleet cannot take it."""
    fraction: Array
    """On the target."""
    spawners: Array
    spawners_next: Array


class FirstSeason:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.manager, self.known = scenario, Manager(scenario), reference_points(scenario)
        self.model, self.stock = self.manager.model, self.manager.first_stock
        risk = scenario.risk
        self.limit = (
            risk.limit * float(self.known.unfished[0]) if risk.limit_stock is None else risk.limit_stock
        )

    def target(self, policy: Policy) -> str:
        return policy.in_force(self.scenario.start_year).rule.fished(self.model, self.known)

    def removes(self, policy: Policy) -> bool:
        year = self.scenario.start_year
        return any(isinstance(e, Removal) and e.year == year for e in policy.in_force(year).events)

    def quota(self, policy: Policy) -> Quota:
        """The one catch that the policy sets, with any removal.

        In a comparison each replicate's survey may bring its own, but a committee sets a single number.
        """
        scenario, in_force = self.scenario, policy.in_force(self.scenario.start_year)
        surveyed = isinstance(self.manager.estimator(in_force), Survey | None)
        if surveyed and self.manager.forecasts(in_force) and not in_force.rule.memory:
            # The scenario's opening stock is that forecast. A second, from a rounded history, would differ.
            at_once = scenario.management.model_copy(update={"lag": 0})
            scenario = scenario.model_copy(update={"management": at_once})
        season = noise_free_season(scenario, policy)
        assert season.following.advised is not None
        quota = season.following.advised.quota.closed(not season.quota[0])
        if season.removed is None:
            return quota
        return Quota.of((self.landings(quota) if quota.by_class is None else quota.by_class) + season.removed)

    def applied(self, rule: Policy) -> Quota:
        """The catch of a rule without memory, limits or events, on the forecast itself."""
        seen = self.manager.observation(self.scenario.start_year, (self.stock,), rule)
        return to_quota(seen, decide(rule, seen))

    def landings(self, quota: Quota) -> Array:
        p = self.manager.parameters(1)
        haul = fish(self.model, self.stock, quota, 1.0, self.scenario.max_fraction, p)
        return self.model.landings(self.stock, by_class(self.model, haul.fractions), p)

    def at_fraction(self, fractions: Array, target: str) -> Quota:
        """The quotas that take these fractions of the target."""
        stock, p = np.repeat(self.stock, len(fractions), axis=1), self.manager.parameters(len(fractions))
        landed = self.model.landings(stock, self.model.spread(fractions, target), p)
        return Quota(total(landed), None if target == self.model.whole else landed)

    def at_fmsy(self, target: str) -> Quota:
        return self.at_fraction(self.known.optimum(target).fraction, target)

    def outcome(self, quota: Quota, target: str) -> Outcome:
        model, lanes = self.model, len(quota.total)
        stock, p = np.repeat(self.stock, lanes, axis=1), self.manager.parameters(lanes)
        haul = fish(model, stock, quota, 1.0, self.scenario.max_fraction, p)
        fraction = model.pressure(stock, by_class(model, haul.fractions), target)
        following = weigh(grow(model, stock, haul.left, p), model.spawning)
        return Outcome(haul.landed, fraction, model.spawners(stock, haul.left, p), following)

    def left_unfished(self) -> float:
        """The next spawning stock with no catch."""
        return float(self.outcome(Quota(np.zeros(1)), self.model.whole).spawners_next[0])

    def over_fmsy(self, outcome: Outcome, target: str) -> float:
        """Its pressure as a multiple of FMSY."""
        pressure, fmsy = self.model.rate(np.append(outcome.fraction, self.known.optimum(target).fraction))
        return float(pressure / max(fmsy, 1 / MOST))
