"""What different catches in the first season would do to the next season's stock."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from fishsim.evaluation.fans import REPLICATES
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.policies.constant_catch import ConstantCatch
from fishsim.policies.events import Removal
from fishsim.policies.optimal_fraction import OptimalFraction
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.simulation.noise_free import noise_free_season
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import start, step


@dataclass(frozen=True)
class Basis:
    """What sets an option's catch."""

    kind: Literal["zero", "status-quo", "fmsy", "policy", "limit", "bmsy"]
    value: float | None = None
    """A multiple of that catch."""
    policy: str | None = None


@dataclass(frozen=True)
class Option:
    """Medians over the replicates, but for the risk."""

    basis: Basis
    quota: float
    """With any extra removal."""
    of: str
    """The target that the catch and the pressure fall on."""
    pressure: float
    next_spawners: float
    change: float | None
    risk: float
    """The probability that the next spawning stock is below the limit."""


class CatchOptions:
    """Each option is one catch, taken in every replicate. FMSY and BMSY are those of `focus`."""

    def __init__(self, scenario: Scenario, focus: Policy) -> None:
        self.scenario, self.focus = scenario, focus
        self.om = om = OperatingModel(scenario, range(min(distinct_replicates(scenario), REPLICATES)))
        self.target = om.fished(focus.in_force(scenario.start_year).rule)
        self._weather, self._limit = next(om.weather()), Levels.of(om).limit
        self.spawners = weigh(om.initial, om.model.spawning)
        self.below_limit = float((self.spawners < self._limit).mean())
        """At the opening of the first season."""

    def advice(self, policy: Policy) -> ConstantCatch:
        """The one quota that the policy sets from the scenario's own opening stock, with any removal.

        In a comparison each replicate's survey brings its own, but a committee sets a single number.
        """
        season = noise_free_season(self.scenario, policy)
        assert season.following.advised is not None
        by_class, quota = season.following.advised.quota.by_class, float(season.quota[0])
        catch: float | dict[str, float] = quota
        if by_class is not None and quota:
            shares = zip(season.model.classes, by_class[:, 0].tolist(), strict=True)
            catch = {name: share for name, share in shares if share}
        removals = [e for e in season.in_force.events if isinstance(e, Removal) and e.year == season.year]
        return ConstantCatch(catch=catch, events=list(removals))

    def option(self, basis: Basis, fixed: ConstantCatch) -> Option:
        model, target = self.om.model, self.om.fished(fixed)
        season = step(self.om, fixed, start(self.om), self._weather)
        following = weigh(season.following.stock, model.spawning)
        now, after = float(np.median(self.spawners)), float(np.median(following))
        return Option(
            basis,
            quota=float(np.median(season.quota + season.total_catch - season.haul.landed)),
            of=target,
            pressure=float(np.median(model.rate(season.pressure(model, target)))),
            next_spawners=after,
            change=after / now - 1 if now > 1e-100 else None,
            risk=float((following < self._limit).mean()),
        )

    def _fixed(self, basis: Basis, catch: float) -> Option:
        whole = self.target == self.om.model.whole
        return self.option(basis, ConstantCatch(catch=float(catch) if whole else {self.target: float(catch)}))

    def _leaving(self, basis: Basis, level: float) -> list[Option]:
        """The catch whose median next spawning stock is `level`, if there is one."""
        low, high = 0.0, 2 * float(np.median(self.om.model.fishable(self.om.initial, self.target)))
        if not self._fixed(basis, high).next_spawners < level < self._fixed(basis, low).next_spawners:
            return []
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if self._fixed(basis, middle).next_spawners > level else (low, middle)
        return [self._fixed(basis, low)]

    def table(self, policies: Sequence[Policy]) -> list[Option]:
        last = self.scenario.status_quo
        options = [self.option(Basis("zero"), ConstantCatch(catch=0.0))]
        if last:
            around, usual = Basis("status-quo"), self.scenario.history.like_the_last(last)
            options.append(self.option(around, ConstantCatch(catch=usual)))
        else:
            around, usual = Basis("policy", policy=self.focus.label), self.advice(self.focus).catch
        for times in [0.8, 1.2] if usual else []:
            catch = {k: times * v for k, v in usual.items()} if isinstance(usual, dict) else times * usual
            options.append(self.option(replace(around, value=times), ConstantCatch(catch=catch)))
        options.append(self.option(Basis("fmsy"), self.advice(OptimalFraction(target=self.target))))
        fishing = [policy for policy in policies if not is_baseline(policy)]
        options += [self.option(Basis("policy", policy=p.label), self.advice(p)) for p in fishing]
        bmsy = np.median(self.om.truth.optimum(self.target).spawners)
        options += self._leaving(Basis("limit"), float(np.median(self._limit)))
        return options + self._leaving(Basis("bmsy"), float(bmsy))
