"""Reducing seasons, as they pass, to sums that add up across blocks of replicates."""

from collections.abc import Sequence
from itertools import compress, islice

import numpy as np

from fishsim.evaluation.compiled_tally import CompiledRuns, worth_compiling
from fishsim.evaluation.estimators import EstimatorCount
from fishsim.evaluation.risk_counts import CollapseCount, Level, LimitCount
from fishsim.evaluation.sums import Sums, falls_short, green_zone, is_green, sampled_lanes
from fishsim.models.base import weigh
from fishsim.models.kernel import compact, kernel, of_lane
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.parallel.checkpoints import Arrays
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import Season, start, step
from fishsim.spec import Array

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
        green += is_green(spawners[i], pressure[i], of_lane(bmsy, i), of_lane(fmsy, i))
        closed += quota[i] == 0
        short += falls_short(landed[i], quota[i], of_lane(excess, i))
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
        self._long = om.scenario.objectives.periods(om.scenario.calendar)[1]
        self._caught_by = dict.fromkeys((self._long.start, self._long.stop), self.catch)
        """Each lane's catch in so many seasons."""
        self._pressures = np.zeros(sampled_lanes(om))
        self._estimates = EstimatorCount(om)
        self._stocks: Array | None = np.zeros((2, om.lanes)) if om.scenario.objectives.stock_figures else None
        """Each lane's spawning stock and its change from the season before, summed over the long term."""

    def _green_zone(self, rule: Policy) -> tuple[str, Level, Level, Array]:
        """The rule's target, the least stock and greatest fraction that are green, and the sample's FMSY."""
        if self._green is None or self._green[0] is not rule:
            target = self.om.fished(rule)
            least, most, fmsy = green_zone(self.om, target)
            self._green = rule, (target, compact(least), compact(most), fmsy)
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

    def sums(self) -> Sums:
        long, by = self._long, self._caught_by
        held, moved = np.zeros((2, 1)) if self._stocks is None else self._stocks
        return Sums(
            caught=self.own[0],
            changes=self.own[1],
            later=by[long.stop] - by[long.start],
            held=held,
            moved=moved,
            pressures=self._pressures,
            spawned=self.pooled[1],
            spawners=self.spawners,
            collapsed=np.array([self.watch.collapsed, *(watch.collapsed for watch, _ in self.groups)]),
            recovered=self.watch.recovered,
            ever_below=self.limit.ever_below,
            closing=self.limit.closing(weigh(self.left, self._spawning)),
            below=self.limit.below,
            states=self.states,
            yearly=self.yearly,
            income=self.yearly * self._prices[0] if self._one_price else self.income,
            fleets=self.fleets,
            estimates=self._estimates.sums,
            bounds=self.bounds,
        )


class SteppedRuns:
    """Simulates and tallies any policies. Give it the weather of each season in turn."""

    def __init__(self, om: OperatingModel, policies: Sequence[Policy]) -> None:
        self.om, self.policies = om, policies
        self._states = [start(om, only=policy) for policy in policies]
        self._tallies = [Tally(om) for _ in policies]
        per_season = om.lanes * (2 + 2 * om.model.shocks + (len(om.p) if om.scenario.environment else 0))
        self._room, self._waiting = max(1, _WEATHER_VALUES // per_season), list[Weather]()

    def meet(self, weather: Weather) -> None:
        """Each policy takes several seasons in a row, so that its arrays stay in the cache."""
        self._waiting.append(weather)
        last = self._states[0].year + len(self._waiting) == self.om.scenario.calendar.stop
        if last or len(self._waiting) == self._room:
            for number, policy in enumerate(self.policies):
                for this in self._waiting:
                    season = step(self.om, policy, self._states[number], this)
                    self._tallies[number].add(season)
                    self._states[number] = season.following
                    del season  # the next then gets its arrays, which are still in the cache
            self._waiting.clear()  # so that the next are drawn into the same memory

    def sums(self, number: int) -> Sums:
        """The sums of one of the policies, after the last season."""
        return self._tallies[number].sums()


def tally_block(scenario: Scenario, policies: Sequence[Policy], replicates: range, stream: int = 0) -> Arrays:
    """The totals of some replicates, stacked by policy."""
    om = OperatingModel(scenario, replicates, stream)
    batches = (policies[first : first + _POLICIES] for first in range(0, len(policies), _POLICIES))
    totals = [each for batch in batches for each in _totals(om, batch, compiled=True)]
    return {key: np.stack([each[key] for each in totals]) for key in totals[0]}


def _totals(om: OperatingModel, policies: Sequence[Policy], compiled: bool) -> list[Arrays]:
    """Run the policies, in `compiled` code where that serves. The random years are drawn once for all."""
    kinds = [CompiledRuns if compiled and worth_compiling(om, each) else SteppedRuns for each in policies]
    runs = {kind: kind(om, list(compress(policies, [each is kind for each in kinds]))) for kind in set(kinds)}
    for weather in islice(om.weather(), om.scenario.years):
        for run in runs.values():
            run.meet(weather)
    if any(isinstance(run, CompiledRuns) and not run.valid for run in runs.values()):
        return _totals(om, policies, compiled=False)  # stepping raises an error that says when and how
    return [runs[kind].sums(kinds[:number].count(kind)).totals(om) for number, kind in enumerate(kinds)]
