"""Simulating and tallying many seasons of several policies in one compiled call.

It gives the `Sums` that `step` and `Tally` would, for the policies that `simulation/compiled.py` can run.
"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from fishsim.bounds import MAX_STOCK
from fishsim.evaluation.risk_counts import averaged, averaged_inline, judged_seasons, marked, windows
from fishsim.evaluation.sums import Sums, falls_short, green_zone, is_green, sampled_lanes
from fishsim.models.abilities import GrowsInline, Growth
from fishsim.models.base import weigh
from fishsim.models.growth import in_order
from fishsim.models.kernel import bits_of, inline, kernel_around
from fishsim.models.tiles import TILE, Tile, Tiles, by_lane, fetch_ahead, put, tiles
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.policies.base import Policy
from fishsim.simulation.compiled import Run, as_row, compiles, fish_tile, grow_lane, weighed
from fishsim.simulation.replicates import distinct_replicates
from fishsim.spec import Array

FEWEST = 50_000
"""The replicates from which a scenario is worth the seconds that its first run spends on compiling."""

_LONGEST = 10  # seasons in a window or a lag; the loops over many more are not unrolled


def worth_compiling(om: OperatingModel, policy: Policy) -> bool:
    """Whether `CompiledRuns` can run a policy, and would repay compiling."""
    scenario = om.scenario
    return (
        distinct_replicates(scenario) >= FEWEST
        and max(*windows(scenario), scenario.management.lag) <= _LONGEST
        and len(set(scenario.prices)) == 1
        and compiles(om, policy)
    )


class _Counts(NamedTuple):
    """What the kernel judges by and adds to. Its *measures* are the spawning stock and then any groups."""

    lanes: int
    long_term: tuple[int, int]
    judged: int
    """The first season that counts for Prob2."""
    measures: Array
    """The weight of each class in each measure."""
    levels: Tiles
    zones: Tiles
    """The green zone, by tile and target."""
    targets: np.ndarray
    """The number of each policy's target."""
    sums: Tiles
    """By tile and policy. This and the next two have the fields of `Sums`, and what those are made from."""
    sample: Tiles
    """For the sampled lanes only."""
    figures: Tiles
    """For no lanes, unless the scenario's goal is about the stock."""
    states: Array
    """By policy and season, how many lanes are green, closed, short of their quota and below the limit."""
    pooled: Tiles
    """By policy and season of one call, the sums that all tiles share."""

    @classmethod
    def of(cls, om: OperatingModel, policies: Sequence[Policy], seasons: int) -> "_Counts":
        scenario, model, count = om.scenario, om.model, len(policies)
        long, (window, limit_window) = scenario.objectives.periods(scenario.calendar)[1], windows(scenario)
        groups, each = list(model.groups.values()), (1 + len(model.groups),)
        levels = tiles(om.lanes, low=each, safe=each, limit=())
        for row, measure in enumerate([None, *groups]):
            own = Levels.of(om, measure)
            put(levels["low"][:, row], own.collapse)
            put(levels["safe"][:, row], own.recovery)
        put(levels["limit"], Levels.of(om).limit)
        targets, numbers = np.unique([om.fished(policy) for policy in policies], return_inverse=True)
        zones = tiles(om.lanes, len(targets), least=(), most=())
        for number, target in enumerate(targets.tolist()):
            least, most, _ = green_zone(om, target)
            put(zones["least"][:, number], least)
            put(zones["most"][:, number], most)
        sums = tiles(
            om.lanes, count, caught=(), changes=(), catch=(), later=(), spawners=(), seasons_below=(),
            collapsed=each, recovered=each, recent=(*each, window), recent_for_limit=(limit_window,),
        )  # fmt: skip
        sums["collapsed"] = sums["recovered"] = -1
        sums["recent"][..., 1:, :] = sums["recent_for_limit"][..., 1:, :] = np.inf
        return cls(
            lanes=om.lanes,
            long_term=(long.start, long.stop),
            judged=judged_seasons(scenario).start,
            measures=np.array([as_row(one, len(model.classes)) for one in [model.spawning, *groups]]),
            levels=levels,
            zones=zones,
            targets=numbers,
            sums=sums,
            sample=tiles(sampled_lanes(om), count, pressures=()),
            figures=tiles(om.lanes if scenario.objectives.stock_figures else 0, count, held=(), moved=()),
            states=np.zeros((count, scenario.years, 4)),
            pooled=tiles(1, count, seasons, catch=(), spawners=())[0],
        )


@inline
def _mean(recent: Array, i: int, stock: float) -> float:
    """Add a season's stock to the window of lane i, and return the window's mean.

    From 1 on, row k of `recent` holds the sum of the last k seasons. It is infinite until there are so many.
    """
    last = len(recent) - 1
    whole = recent[last, i] + stock if last else stock
    for row in range(last, 0, -1):
        recent[row, i] = recent[row - 1, i] + stock if row > 1 else stock
    return averaged_inline(whole, len(recent))


@inline
def _watch(sums: Tile, levels: Tile, season: int, row: int, i: int, stock: float) -> None:
    """Follow one measure of lane i for its collapse and recovery."""
    mean, low, safe = _mean(sums.recent[row], i, stock), levels.low[row, i], levels.safe[row, i]
    marks = marked(season, mean, low, safe, sums.collapsed[row, i], sums.recovered[row, i])
    sums.collapsed[row, i], sums.recovered[row, i] = marks


@inline
def _add_occasional(counts: _Counts, tile: int, policy: int, season: int, stock: Array, haul: Tile) -> None:
    """Add to the sums that only some seasons, tiles or scenarios have."""
    sums, spawning, (start, stop) = counts.sums[tile, policy], counts.measures[0], counts.long_term
    if season == 0:  # nothing has changed yet
        for i in range(TILE):
            sums.catch[i], sums.spawners[i] = haul.landed[i], weighed(stock, spawning, i)
    if season == start:
        for i in range(TILE):
            sums.later[i] = -sums.caught[i]
    if season == stop - 1:
        for i in range(TILE):
            sums.later[i] += sums.caught[i] + haul.landed[i]
    if start <= season < stop and tile < len(counts.sample):
        for i in range(TILE):
            counts.sample[tile, policy].pressures[i] += haul.fraction[i]
    if start <= season < stop and len(counts.figures):
        figures = counts.figures[tile, policy]
        for i in range(TILE):
            figures.held[i] += weighed(stock, spawning, i)
            figures.moved[i] += abs(weighed(stock, spawning, i) - sums.spawners[i])
    if len(counts.figures) or season == counts.states.shape[1] - 1:
        for i in range(TILE):
            sums.spawners[i] = weighed(stock, spawning, i)
    for row in range(1, len(sums.recent)):
        for i in range(TILE):
            _watch(sums, counts.levels[tile], season, row, i, weighed(stock, counts.measures[row], i))


@inline
def _season(growth: Growth, run: Run, counts: _Counts, tile: int, policy: int, first: int, step: int) -> bool:
    """Fish, tally and grow a tile in season `first + step`, and return whether its stocks are still valid."""
    lanes, weather, haul = run.stocks[tile, policy], run.weather[tile, step], run.haul[0]
    sums, pooled, levels = counts.sums[tile, policy], counts.pooled[policy, step], counts.levels[tile]
    season, zone = first + step, counts.zones[tile, counts.targets[policy]]
    p = run.parameters[tile, min(step, run.parameters.shape[1] - 1)].p
    fish_tile(run.rules[policy], lanes, weather, run.ceiling, haul)
    _add_occasional(counts, tile, policy, season, lanes.stock, haul)
    spawning = counts.measures[0]
    green = closed = short = below = 0
    judged, greatest = 1.0 if season >= counts.judged else 0.0, np.uint64(0)
    # In one loop, the tally's reading and writing overlap with the arithmetic of growth.
    for i in range(min(TILE, counts.lanes - tile * TILE)):
        spawners, catch, quota = weighed(lanes.stock, spawning, i), haul.landed[i], haul.quota[i]
        greatest = max(greatest, grow_lane(growth, lanes, haul, p, weather, i))
        low = _mean(sums.recent_for_limit, i, spawners) < levels.limit[i]
        green += is_green(spawners, haul.fraction[i], zone.least[i], zone.most[i])
        closed += quota == 0
        short += falls_short(catch, quota, weather.excess[i])
        below += low
        _watch(sums, levels, season, 0, i, spawners)
        sums.seasons_below[i] += judged if low else 0.0
        sums.caught[i] += catch
        sums.changes[i] += abs(catch - sums.catch[i])
        sums.catch[i] = catch
        pooled.catch[i] += catch
        pooled.spawners[i] += spawners
    for column, found in enumerate((green, closed, short, below)):
        counts.states[policy, season, column] += found
    return greatest <= bits_of(MAX_STOCK)


@cache
def _kernel_for(growth: Growth) -> Callable[[Run, _Counts, int, int], bool]:
    def advance(run: Run, counts: _Counts, first: int, seasons: int) -> bool:
        """Run and tally some seasons from number `first`, and return whether all stocks stayed valid."""
        valid = True
        for tile in range(len(run.stocks)):
            for policy in range(len(run.rules)):
                for step in range(seasons):
                    fetch_ahead(run.stocks, tile, policy + 1, step, seasons)
                    fetch_ahead(counts.sums, tile, policy + 1, step, seasons)
                    fetch_ahead(run.weather, tile + 1, step, policy, len(run.rules))
                    valid &= _season(growth, run, counts, tile, policy, first, step)
        return valid

    return kernel_around(growth, advance)


class CompiledRuns:
    """Simulates and tallies policies that are `worth_compiling`. Give it each season's weather in turn."""

    def __init__(self, om: OperatingModel, policies: Sequence[Policy]) -> None:
        assert isinstance(om.model, GrowsInline)
        self.om, self.policies, self._model = om, policies, om.model
        self.valid = True
        """Whether no stock has overflowed or become invalid. If one has, the sums mean nothing."""
        self._run = Run.of(om, policies)
        self._room = self._run.weather.shape[1]
        self._counts = _Counts.of(om, policies, self._room)
        self._yearly, self._met = np.zeros((len(policies), om.scenario.years)), 0

    def meet(self, weather: Weather) -> None:
        """Store a season's weather, and run the stored seasons if there is no room for more."""
        step = self._met % self._room
        self._run.store(step, weather, in_order(self._model, weather.p))
        first, self._met = self._met - step, self._met + 1
        if self.valid and (step + 1 == self._room or self._met == self.om.scenario.years):
            catches = self._counts.pooled["catch"][:, : step + 1]
            catches[:] = 0
            self.valid = _kernel_for(self._model.growth)(self._run, self._counts, first, step + 1)
            self._yearly[:, first : self._met] = catches.sum(axis=2)

    def sums(self, number: int) -> Sums:
        """The sums of one of the policies, after the last season."""
        om, counts, sums = self.om, self._counts, self._counts.sums

        def of(records: Tiles, name: str, lanes: int = om.lanes) -> Array:
            return by_lane(records[name][:, number], lanes)

        window, fmsy = windows(om.scenario)[1], green_zone(om, om.fished(self.policies[number]))[2]
        earlier = of(sums, "recent_for_limit")[-1] if window > 1 else 0.0
        closing = averaged(earlier + weigh(of(self._run.stocks, "stock"), om.model.spawning), window)
        return Sums(
            **{name: of(sums, name) for name in ("caught", "changes", "later", "spawners", "collapsed")},
            held=of(counts.figures, "held"),
            moved=of(counts.figures, "moved"),
            pressures=of(counts.sample, "pressures", sampled_lanes(om)) / fmsy,
            spawned=counts.pooled["spawners"][number],
            recovered=of(sums, "recovered")[0],
            ever_below=of(sums, "seasons_below") > 0,
            closing=int(np.count_nonzero(closing < by_lane(counts.levels["limit"], om.lanes))),
            below=counts.states[number, :, 3].astype(np.int64),
            states=counts.states[number, :, :3],
            yearly=self._yearly[number],
            income=self._yearly[number] * om.scenario.prices[0],
        )
