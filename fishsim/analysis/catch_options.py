"""What different catches in the first season would do to the next season's stock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fishsim.analysis.levels import Levels
from fishsim.analysis.metrics import distinct_replicates
from fishsim.analysis.outlook import REPLICATES
from fishsim.engine.season import start, step
from fishsim.engine.world import World
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.policies.constant_catch import ConstantCatch
from fishsim.policies.no_fishing import NoFishing
from fishsim.policies.optimal_fraction import OptimalFraction
from fishsim.scenario.schema import Scenario, is_baseline


@dataclass(frozen=True)
class Option:
    """Medians over the replicates, but for the risk."""

    basis: str
    quota: float
    """With any extra removal."""
    pressure: float
    next_spawners: float
    change: float | None
    risk: float
    """The probability that the next spawning stock is below the limit."""


class CatchOptions:
    """Fixed catches and FMSY fall on the target of the `focus` policy."""

    def __init__(self, scenario: Scenario, focus: Policy) -> None:
        self.scenario, self.focus = scenario, focus
        self.world = world = World(scenario, range(min(distinct_replicates(scenario), REPLICATES)))
        self.target = focus.in_force(scenario.start_year).rule.fished(world.model, world.known)
        self._weather, self._limit = next(world.weather()), Levels.of(world).limit
        self.spawners = weigh(world.initial, world.model.spawning)
        self.below_limit = float((self.spawners < self._limit).mean())
        """At the opening of the first season."""

    def option(self, basis: str, policy: Policy) -> Option:
        model = self.world.model
        season = step(self.world, policy, start(self.world), self._weather)
        following = weigh(season.following.stock, model.spawning)
        now, after = float(np.median(self.spawners)), float(np.median(following))
        target = season.in_force.rule.fished(model, self.world.known)
        return Option(
            basis,
            quota=float(np.median(season.quota + season.total_catch - season.haul.landed)),
            pressure=float(np.median(model.rate(season.pressure(model, target)))),
            next_spawners=after,
            change=after / now - 1 if now > 1e-100 else None,
            risk=float((following < self._limit).mean()),
        )

    def _fixed(self, basis: str, catch: float) -> Option:
        whole = self.target == self.world.model.whole
        return self.option(basis, ConstantCatch(catch=float(catch) if whole else {self.target: float(catch)}))

    def _leaving(self, basis: str, level: float) -> list[Option]:
        """The catch whose median next spawning stock is `level`, if there is one."""
        low, high = 0.0, 2 * float(np.median(self.world.model.fishable(self.world.initial, self.target)))
        if not self._fixed(basis, high).next_spawners < level < self._fixed(basis, low).next_spawners:
            return []
        for _ in range(24):
            middle = (low + high) / 2
            low, high = (middle, high) if self._fixed(basis, middle).next_spawners > level else (low, middle)
        return [self._fixed(basis, low)]

    def table(self, policies: Sequence[Policy]) -> list[Option]:
        last, year = self.scenario.status_quo, self.scenario.start_year + 1
        options = [self.option("No fishing", NoFishing())]
        if last:
            options.append(self._fixed("Status quo (the last catch)", last))
        if base := last or self.option("", self.focus).quota:
            name = "Status quo" if last else f"“{self.focus.label}”"
            options += [
                self._fixed(f"{name} {sign}20%", base * times) for sign, times in (("−", 0.8), ("+", 1.2))
            ]
        options.append(self.option("Fishing at FMSY", OptimalFraction(target=self.target)))
        options += [self.option(f"Policy: {p.label}", p) for p in policies if not is_baseline(p)]
        bmsy = np.median(self.world.truth.optimum(self.target).spawners)
        options += self._leaving(f"Stock at the limit in {year}", float(np.median(self._limit)))
        return options + self._leaving(f"Stock at BMSY in {year}", float(bmsy))
