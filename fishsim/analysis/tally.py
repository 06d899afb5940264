"""Reducing seasons, as they pass, to sums that add up across blocks of replicates."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from fishsim.analysis.levels import Levels
from fishsim.engine.checkpoints import Arrays
from fishsim.engine.season import Season, seasons, start
from fishsim.engine.world import World
from fishsim.models.base import Weights, total, weigh
from fishsim.models.kernel import kernel
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

KOBE_TOLERANCE = 1e-3
"""A stock that nears BMSY from below under FMSY must come to count as green."""

_WEATHER_VALUES = 2_000_000  # drawn ahead for all policies to share


@kernel
def _running_mean(ring: Array, season: int, value: Array, mean: Array) -> None:
    slot = ring[season % len(ring)]
    for i in range(len(value)):
        slot[i] = value[i]
        mean[i] = 0.0
    share = 1 / len(ring)
    for row in ring:
        for i in range(len(value)):
            mean[i] += row[i] * share


@kernel
def _mark_collapse(
    season: int, mean: Array, low: Array, safe: Array, collapsed: Array, recovered: Array
) -> None:
    for i in range(len(mean)):
        back = (collapsed[i] >= 0) & (recovered[i] < 0) & (mean[i] >= safe[i])
        recovered[i] = season if back else recovered[i]
    for i in range(len(mean)):
        collapsed[i] = season if (collapsed[i] < 0) & (mean[i] < low[i]) else collapsed[i]


@kernel
def _count_below(mean: Array, limit: Array, counts: float, ever: Array) -> int:
    below = 0
    for i in range(len(mean)):
        below += mean[i] < limit[i]
        ever[i] = max(ever[i], counts if mean[i] < limit[i] else 0.0)
    return below


@kernel
def _add_up(
    catch: Array, before: Array, income: Array, discount: float, spawners: Array, sums: Array
) -> None:
    caught, changes, earned, stock = sums[0], sums[1], sums[2], sums[3]
    for i in range(len(catch)):
        caught[i] += catch[i]
        changes[i] += abs(catch[i] - before[i])
    for i in range(len(catch)):
        earned[i] += income[i] * discount
        stock[i] += spawners[i]


@kernel
def _count_states(
    spawners: Array, bmsy: Array, pressure: Array, fmsy: Array, quota: Array, excess: Array, taken: Array
) -> tuple[int, int, int]:
    green = closed = short = 0
    for i in range(len(quota)):
        green += (spawners[i] >= bmsy[i]) & (pressure[i] <= fmsy[i])
        closed += quota[i] == 0
        short += taken[i] < quota[i] * excess[i] * (1 - 1e-6)
    return green, closed, short


class _Mean:
    """A mean over the last few seasons; None until there have been that many."""

    def __init__(self, world: World, window: int) -> None:
        self.ring = np.zeros((min(window, world.scenario.years), world.lanes))
        self.mean = np.empty(world.lanes)

    def add(self, season: int, value: Array) -> Array | None:
        if len(self.ring) == 1:
            return value
        _running_mean(self.ring, season, value, self.mean)
        return self.mean if season + 1 >= len(self.ring) else None


class CollapseWatch:
    """The season, from 0, in which each lane first collapsed and first recovered; -1 if it has not."""

    def __init__(self, world: World, measure: Weights | None = None) -> None:
        self.levels = Levels.of(world, measure)
        self.safe = np.maximum(self.levels.limit, self.levels.collapse)
        self.mean = _Mean(world, world.scenario.risk.window)
        self.collapsed = np.full(world.lanes, -1.0)
        self.recovered = np.full(world.lanes, -1.0)

    def add(self, season: int, stock: Array) -> None:
        if (mean := self.mean.add(season, stock)) is not None:
            _mark_collapse(season, mean, self.levels.collapse, self.safe, self.collapsed, self.recovered)


class Tally:
    """One policy in one block of replicates."""

    def __init__(self, world: World) -> None:
        scenario = world.scenario
        self.world = world
        self.watch = CollapseWatch(world)
        self.groups = [(CollapseWatch(world, measure), measure) for measure in world.model.groups.values()]
        self.limit_mean = _Mean(world, scenario.risk.limit_window)
        self.judged = judged_seasons(scenario)
        self.below = np.zeros(scenario.years, dtype=np.int64)
        self.ever_below = np.zeros(world.lanes)
        self.sums = np.zeros((4, world.lanes))
        self.states = np.zeros(3, dtype=np.int64)
        self.bounds = np.zeros(len(Bound), dtype=np.int64)
        self.catch = self.spawners = np.zeros(world.lanes)
        self._spawning = world.model.spawning
        self._prices = scenario.prices
        self._green: dict[str, tuple[Array, Array]] = {}

    def _green_zone(self, target: str) -> tuple[Array, Array]:
        if target not in self._green:
            best, lanes = self.world.truth.optimum(target), self.world.lanes
            bmsy = np.where(best.catch > 0, best.spawners * (1 - KOBE_TOLERANCE), np.inf)
            self._green[target] = np.full(lanes, bmsy), np.full(lanes, best.fraction * (1 + KOBE_TOLERANCE))
        return self._green[target]

    def add(self, season: Season) -> None:
        world, model = self.world, self.world.model
        number = season.year - world.scenario.start_year
        self.spawners = spawners = weigh(season.opening, self._spawning)
        self.watch.add(number, spawners)
        for watch, measure in self.groups:
            watch.add(number, weigh(season.opening, measure))
        if (mean := self.limit_mean.add(number, spawners)) is not None:
            counts = float(number in self.judged)
            self.below[number] = _count_below(mean, self.watch.levels.limit, counts, self.ever_below)

        catch = total(season.catch)
        discount = (1 + world.scenario.economics.discount) ** -number
        if len(set(self._prices)) == 1:
            income, discount = catch, discount * self._prices[0]
        else:
            income = weigh(season.catch, dict(enumerate(self._prices)))
        _add_up(catch, self.catch if number else catch, income, discount, spawners, self.sums)
        self.catch = catch

        target = season.in_force.rule.fished(model, world.known)
        bmsy, fmsy = self._green_zone(target)
        pressure = season.pressure(model, target)
        regular = catch if season.removed is None else catch - total(season.removed)
        excess = (
            season.excess if isinstance(season.excess, np.ndarray) else np.full(world.lanes, season.excess)
        )
        self.states += _count_states(spawners, bmsy, pressure, fmsy, season.quota, excess, regular)
        if season.bound is not None:
            self.bounds += np.bincount(season.bound, minlength=len(Bound))

    def totals(self) -> Arrays:
        """Everything but `catches` adds up across blocks."""
        years = self.world.scenario.years
        caught, changes, earned, stock = self.sums
        collapsed, recovered = self.watch.collapsed, self.watch.recovered

        def histogram(seasons: Array) -> np.ndarray:
            return np.bincount(seasons[seasons >= 0].astype(int), minlength=years)

        return {
            "catches": caught / years,
            "catch": (caught / years).sum(),
            "variability": (changes / np.maximum(caught, 1e-300)).sum(),
            "income": earned.sum(),
            "spawners": (stock / years).sum(),
            "final_spawners": self.spawners.sum(),
            "final_depletion": (self.spawners / self.watch.levels.unfished).sum(),
            "collapsed": histogram(collapsed),
            "recovery": histogram(np.where(recovered >= 0, recovered - collapsed, -1)),
            "groups": np.array([histogram(watch.collapsed) for watch, _ in self.groups]).reshape(-1, years),
            "below": self.below,
            "ever_below": self.ever_below.sum(),
            "states": self.states,
            "bounds": self.bounds,
        }


def judged_seasons(scenario: Scenario) -> range:
    """The seasons, from 0, that count for Prob1, Prob2 and Prob3."""
    risk = scenario.risk
    first = max(risk.limit_window - 1, 0 if risk.from_year is None else risk.from_year - scenario.start_year)
    return range(min(first, scenario.years - 1), scenario.years)


def tally_block(scenario: Scenario, policies: Sequence[Policy], replicates: range, stream: int = 0) -> Arrays:
    """The totals of some replicates, stacked by policy. The random years are drawn once for all."""
    world = World(scenario, replicates, stream)
    states = [start(world)] * len(policies)
    tallies = [Tally(world) for _ in policies]
    weather = islice(world.weather(), scenario.years)
    per_season = world.lanes * (2 + 2 * world.model.shocks + (len(world.p) if scenario.environment else 0))
    while span := list(islice(weather, max(1, _WEATHER_VALUES // per_season))):
        for number, policy in enumerate(policies):
            for season in seasons(world, policy, states[number], span):
                tallies[number].add(season)
            states[number] = season.following
    totals = [tally.totals() for tally in tallies]
    return {key: np.stack([each[key] for each in totals]) for key in totals[0]}
