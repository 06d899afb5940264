"""Reducing seasons, as they pass, to sums that add up across blocks of replicates."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from fishsim.evaluation.estimators import SAMPLE, EstimatorCount
from fishsim.evaluation.first_season import MOST
from fishsim.evaluation.risk_counts import CollapseCount, Level, LimitCount
from fishsim.models.base import weigh
from fishsim.models.kernel import compact, kernel, of_lane
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.parallel.checkpoints import Arrays
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season, start, step
from fishsim.spec import Array

KOBE_TOLERANCE = 1e-3
"""A stock that nears BMSY from below under FMSY must come to count as green."""

_WEATHER_VALUES = 1_000_000  # drawn ahead for all policies to share
_POLICIES = 24  # in memory at once
_POOL = 512


@kernel
def _add_up(catch: Array, before: Array, spawners: Array, own: Array, pooled: Array) -> float:
    """Add one season's catches and spawning stocks to the running sums, and return the catch of all lanes.

    `own` has sums for each lane. Many lanes share each sum in `pooled`, which keeps those in the fastest
    cache.
    """
    season, stock, whole = pooled[0], pooled[1], 0.0
    for first in range(0, len(catch), _POOL):
        tile = slice(first, first + _POOL)
        now, last, fish = catch[tile], before[tile], spawners[tile]
        caught, changes = own[0][tile], own[1][tile]
        for i in range(len(now)):
            caught[i] += now[i]
            changes[i] += abs(now[i] - last[i])
            season[i] += now[i]
            stock[i] += fish[i]
    for i in range(min(len(catch), _POOL)):
        whole += season[i]
        season[i] = 0.0
    return whole


@kernel
def _count_states(
    spawners: Array,
    bmsy: Level,
    pressure: Array,
    fmsy: Level,
    quota: Array,
    excess: Array | float,
    landed: Array,
    counts: Array,
) -> None:
    green = closed = short = 0
    for i in range(len(quota)):
        green += (spawners[i] >= of_lane(bmsy, i)) & (pressure[i] <= of_lane(fmsy, i))
        closed += quota[i] == 0
        short += landed[i] < quota[i] * of_lane(excess, i) * (1 - 1e-6)
    counts[0] += green
    counts[1] += closed
    counts[2] += short


class Tally:
    """The running sums from which the metrics of one policy follow, in one block of replicates."""

    def __init__(self, om: OperatingModel) -> None:
        self.om = om
        self.watch = CollapseCount(om)
        self.groups = [(CollapseCount(om, measure), measure) for measure in om.model.groups.values()]
        self.limit = LimitCount(om)
        self.own, self.pooled = np.zeros((2, om.lanes)), np.zeros((2, _POOL))
        self.states, self.yearly = np.zeros((om.scenario.years, 3)), np.zeros(om.scenario.years)
        self.income = np.zeros(om.scenario.years)
        self.bounds = np.zeros(len(Bound), dtype=np.int64)
        self.catch = self.spawners = np.zeros(om.lanes)
        self.left, self.fleets = om.initial, np.zeros(len(om.model.fleets))
        self._spawning = om.model.spawning
        self._prices = om.scenario.prices
        self._one_price = len(set(self._prices)) == 1
        self._green: tuple[Policy, tuple[str, Level, Level, Array]] | None = None
        self._short, self._long = om.scenario.objectives.periods(om.scenario.calendar)
        self._caught_by = dict.fromkeys((self._short.stop, self._long.start, self._long.stop), self.catch)
        """Each lane's catch in so many seasons."""
        self._pressures = np.zeros(min(om.lanes, max(SAMPLE - om.replicates.start, 0)))
        self._estimates = EstimatorCount(om)
        self._stocks: Array | None = np.zeros((2, om.lanes)) if om.scenario.objectives.stock_figures else None
        """Each lane's spawning stock and its change from the season before, summed over the long term."""

    def _green_zone(self, rule: Policy) -> tuple[str, Level, Level, Array]:
        """The rule's target, the least stock and greatest fraction that are green, and the sample's FMSY."""
        if self._green is None or self._green[0] is not rule:
            best = self.om.truth.optimum(self.om.fished(rule))
            bmsy = np.where(best.catch > 0, best.spawners * (1 - KOBE_TOLERANCE), np.inf)
            most = compact(best.fraction * (1 + KOBE_TOLERANCE))
            fmsy = np.maximum(self.om.model.rate(best.fraction[: len(self._pressures)]), 1 / MOST)
            self._green = rule, (best.target, compact(bmsy), most, fmsy)
        return self._green[1]

    def add(self, season: Season) -> None:
        om, model = self.om, self.om.model
        number = season.year - om.scenario.start_year
        before, spawners = self.spawners, season.spawners
        self.spawners = spawners
        if self._stocks is not None and number in self._long:
            self._stocks += spawners, np.abs(spawners - before) * (number > 0)
        self.watch.add(number, spawners)
        for watch, measure in self.groups:
            watch.add(number, weigh(season.opening, measure))
        self.limit.add(number, spawners)
        self._estimates.add(season)

        catch = season.total_catch
        if len(self.fleets):
            self.fleets += season.fishing.by_fleet.sum(axis=1)
        self.yearly[number] = _add_up(catch, self.catch if number else catch, spawners, self.own, self.pooled)
        if not self._one_price:
            self.income[number] = weigh(season.catch, dict(enumerate(self._prices))).sum()
        self.catch, self.left = catch, season.following.stock
        if number + 1 in self._caught_by:
            self._caught_by[number + 1] = self.own[0].copy()

        target, bmsy, most, fmsy = self._green_zone(season.in_force.rule)
        pressure, excess, states = season.pressure(model, target), season.excess, self.states[number]
        _count_states(spawners, bmsy, pressure, most, season.quota, excess, season.haul.landed, states)
        if number in self._long and len(self._pressures):
            self._pressures += model.rate(pressure[: len(self._pressures)]) / fmsy
        if season.bound is not None:
            self.bounds[1:] += [np.count_nonzero(season.bound == code) for code in range(1, len(Bound))]

    def totals(self) -> Arrays:
        """The sums as arrays by name. All but `catches`, `catches_long` and `pressures_long` add up across
        blocks.
        """
        years = self.om.scenario.years
        (caught, changes), stock = self.own, self.pooled[1]
        income = self.yearly * self._prices[0] if self._one_price else self.income
        discounts = (1 + self.om.scenario.economics.discount) ** -np.arange(years)
        collapsed, recovered = self.watch.collapsed, self.watch.recovered

        short, long, by = self._short, self._long, self._caught_by
        later = np.maximum(by[long.stop] - by[long.start], 0.0) / len(long)

        def histogram(seasons: np.ndarray) -> np.ndarray:
            return np.bincount(seasons[seasons >= 0].astype(int), minlength=years)

        held, moved = np.zeros((2, 1)) if self._stocks is None else self._stocks
        return {
            "stock_long": held.sum() / len(long),
            "stock_variability": (moved / np.maximum(held, 1e-300)).sum(),
            "catches": caught / years,
            "catch": (caught / years).sum(),
            "fleets": self.fleets / years,
            "catches_long": later,
            "catch_long": later.sum(),
            "catch_short": by[short.stop].sum() / len(short),
            "pressures_long": self._pressures / len(long),
            "estimates": self._estimates.sums,
            "variability": (changes / np.maximum(caught, 1e-300)).sum(),
            "income": (income * discounts).sum(),
            "spawners": (stock / years).sum(),
            "final_spawners": self.spawners.sum(),
            "final_depletion": (self.spawners / Levels.of(self.om).unfished).sum(),
            "collapsed": histogram(collapsed),
            "recovery": histogram(np.where(recovered >= 0, recovered - collapsed, -1)),
            "groups": np.array([histogram(watch.collapsed) for watch, _ in self.groups]).reshape(-1, years),
            "below": self.limit.below,
            "ever_below": self.limit.ever_below.sum(),
            "closing": np.array(self.limit.closing(weigh(self.left, self._spawning))),
            "states": self.states,
            "yearly": self.yearly,
            "bounds": self.bounds,
        }


def tally_block(scenario: Scenario, policies: Sequence[Policy], replicates: range, stream: int = 0) -> Arrays:
    """The totals of some replicates, stacked by policy."""
    om = OperatingModel(scenario, replicates, stream)
    batches = (policies[first : first + _POLICIES] for first in range(0, len(policies), _POLICIES))
    totals = [tally.totals() for batch in batches for tally in _run(om, batch)]
    return {key: np.stack([each[key] for each in totals]) for key in totals[0]}


def _run(om: OperatingModel, policies: Sequence[Policy]) -> list[Tally]:
    """Simulate and tally the policies. The random years are drawn once for all, a span of
    seasons at a time.
    """
    scenario = om.scenario
    states = [start(om, only=policy) for policy in policies]
    tallies = [Tally(om) for _ in policies]
    weather = islice(om.weather(), scenario.years)
    per_season = om.lanes * (2 + 2 * om.model.shocks + (len(om.p) if scenario.environment else 0))
    while span := list(islice(weather, max(1, _WEATHER_VALUES // per_season))):
        for number, policy in enumerate(policies):
            for this in span:
                season = step(om, policy, states[number], this)
                tallies[number].add(season)
                states[number] = season.following
                del season  # the next then gets its arrays, which are still in the cache
        span.clear()  # so that the next is drawn into the same memory
    return tallies
