"""The advice year as the manager forecasts it, from central estimates and without chance."""

from dataclasses import dataclass

import numpy as np

from fishsim.management.manager import Manager
from fishsim.models.base import total, weigh
from fishsim.models.fishing import Quota, by_class, fish
from fishsim.models.growth import grow
from fishsim.policies.base import Policy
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
    spawners_next: Array


class FirstSeason:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model, self.known = scenario, scenario.model, reference_points(scenario)
        self.stock = Manager(scenario).first_stock
        self.spawners = float(weigh(self.stock, self.model.spawning)[0])

    def target(self, policy: Policy) -> str:
        return policy.in_force(self.scenario.start_year).rule.fished(self.model, self.known)

    def quota(self, policy: Policy) -> Quota:
        """The one catch that the policy sets, with any removal.

        In a comparison each replicate's survey may bring its own, but a committee sets a single number.
        """
        season = noise_free_season(self.scenario, policy)
        assert season.following.advised is not None
        shut = not season.quota[0]
        quota = season.following.advised.quota.closed(shut)
        if season.removed is None:
            return quota
        by_class = self._landings(quota) if quota.by_class is None else quota.by_class
        return Quota.of(by_class + season.removed)

    def _landings(self, quota: Quota) -> Array:
        haul = fish(self.model, self.stock, quota, 1.0, self.scenario.max_fraction, self.known.p)
        return self.model.landings(self.stock, by_class(self.model, haul.fractions), self.known.p)

    def at_fraction(self, fractions: Array, target: str) -> Quota:
        """The quotas that take these fractions of the target."""
        stock, p = np.repeat(self.stock, len(fractions), axis=1), self.model.lanes(len(fractions))
        landed = self.model.landings(stock, self.model.spread(fractions, target), p)
        return Quota(total(landed), None if target == self.model.whole else landed)

    def at_fmsy(self, target: str) -> Quota:
        return self.at_fraction(self.known.optimum(target).fraction, target)

    def outcome(self, quota: Quota, target: str) -> Outcome:
        model, lanes = self.model, len(quota.total)
        stock, p = np.repeat(self.stock, lanes, axis=1), model.lanes(lanes)
        haul = fish(model, stock, quota, 1.0, self.scenario.max_fraction, p)
        fraction = model.pressure(stock, by_class(model, haul.fractions), target)
        return Outcome(haul.landed, fraction, weigh(grow(model, stock, haul.left, p), model.spawning))

    def left_unfished(self) -> float:
        """The next spawning stock with no catch."""
        return float(self.outcome(Quota(np.zeros(1)), self.model.whole).spawners_next[0])

    def over_fmsy(self, outcome: Outcome, target: str) -> float:
        """Its pressure as a multiple of FMSY."""
        pressure, fmsy = self.model.rate(np.append(outcome.fraction, self.known.optimum(target).fraction))
        return float(pressure / max(fmsy, 1 / MOST))
