"""The advice year as the manager forecasts it, from central estimates and without chance."""

from dataclasses import dataclass

import numpy as np

from fishsim.equilibrium.reference import reference_points
from fishsim.management.decision import decide, to_quota
from fishsim.management.estimators.direct import Survey
from fishsim.management.manager import Manager
from fishsim.models.base import Haul, total
from fishsim.models.fishing import Quota, by_class, fish
from fishsim.models.growth import grow
from fishsim.policies.base import Policy
from fishsim.policies.events import Removal
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.scenario.schema import Scenario
from fishsim.simulation.noise_free import noise_free_om
from fishsim.simulation.season import seasons, sides, start
from fishsim.spec import Array

MOST = 1e6
"""Where FMSY is zero, a pressure is divided by 1 / MOST instead, so that its ratio to FMSY stays finite."""


@dataclass(frozen=True)
class Outcome:
    """The forecast result of a quota. Each array has a value for each quota tried."""

    catch: Array
    """The catch, which is less than the quota where the fleet cannot take it."""
    fraction: Array
    """The fishing pressure on the target, as a fraction."""
    spawners: Array
    spawners_next: Array
    """The spawning stock this year and next, at spawning time, if the same pressure goes on next year."""
    haul: Haul


class FirstSeason:
    """The stock that the manager forecasts for the advice year, and what any policy or quota does to it."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.manager, self.known = scenario, Manager(scenario), reference_points(scenario)
        self.model, self.stock = self.manager.model_in(scenario.start_year), self.manager.first_stock
        self._next_model = self.manager.model_in(scenario.start_year + 1)
        risk = scenario.risk
        self.limit = (
            risk.limit * float(self.known.unfished[0]) if risk.limit_stock is None else risk.limit_stock
        )

    def target(self, policy: Policy) -> str:
        return policy.in_force(self.scenario.start_year).rule.fished(self.model, self.known)

    def removes(self, policy: Policy) -> bool:
        year = self.scenario.start_year
        return any(isinstance(e, Removal) and e.year == year for e in policy.in_force(year).events)

    def older_stock(self, policy: Policy) -> int | None:
        """The year of the stock that the policy sets its catch from, if that is before the advice year."""
        in_force, lag = policy.in_force(self.scenario.start_year), self.scenario.management.lag
        if not lag or not in_force.rule.reads_stock or in_force.rule.memory:
            return None
        return None if self.manager.forecasts(in_force) else self.scenario.start_year - lag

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
        om = noise_free_om(scenario)
        # The survey happens to be exact here, but a rule that allows for its error must still do so.
        sides(om)[1].survey_error = self.manager.survey_error
        season = next(seasons(om, policy, start(om)))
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

    @property
    def own_rule(self) -> IcesAdvice | None:
        """The scenario's first ICES advice rule, whose settings are the agency's reference points."""
        return next((policy for policy in self.scenario.policy if isinstance(policy, IcesAdvice)), None)

    def fmsy(self, target: str) -> Array:
        """FMSY as a fraction: that of the scenario's ICES rule, or else the model's own."""
        if (rule := self.own_rule) and rule.f is not None and target == self.model.whole:
            return np.full(1, self.model.fraction(rule.f))
        return self.known.optimum(target).fraction

    def at_fmsy(self, target: str) -> Quota:
        return self.at_fraction(self.fmsy(target), target)

    def outcome(self, quota: Quota, target: str) -> Outcome:
        lanes = len(quota.total)
        stock, p = np.repeat(self.stock, lanes, axis=1), self.manager.parameters(lanes)
        return self.outcome_of(fish(self.model, stock, quota, 1.0, self.scenario.max_fraction, p), target)

    def outcome_of(self, haul: Haul, target: str) -> Outcome:
        model, stock = self.model, haul.opening
        now, following = model.spawners(stock, haul.left, haul.p), self._next_spawners(haul, haul.taken)
        return Outcome(haul.landed, model.pressure(stock, haul.taken, target), now, following, haul)

    def _next_spawners(self, haul: Haul, taken: Array) -> Array:
        following = grow(self.model, haul.opening, haul.left, haul.p)
        return self._next_model.spawners(following, following * (1 - taken), haul.p)

    def assumed_next(self, outcome: Outcome) -> Array:
        """The next spawning stock under any F that the forecast gives for that year. A closure goes on."""
        model, forecast = self.model, self.scenario.forecast
        if forecast is None or forecast.following_f is None:
            return outcome.spawners_next
        fractions = np.where(outcome.catch > 0, model.fraction(forecast.following_f), 0.0)
        return self._next_spawners(outcome.haul, model.spread(fractions, model.whole))

    def left_unfished(self) -> float:
        """The next spawning stock with no catch."""
        return float(self.outcome(Quota(np.zeros(1)), self.model.whole).spawners_next[0])

    def over_fmsy(self, outcome: Outcome, target: str) -> float:
        """The fishing pressure of an outcome as a multiple of FMSY."""
        pressure, fmsy = self.model.rate(np.append(outcome.fraction, self.fmsy(target)))
        return float(pressure / max(fmsy, 1 / MOST))
