"""Regimes and runs set against the collapse level and the limit, and which of two regimes is the better."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np

from fishsim.models.base import pick, weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.simulation.season import Season
from fishsim.spec import Array
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.summary import Effect
from fishsim.stability.zones import Low, Shortfall, zone_of

_CLEAR = 1 + 1e-4  # round settings put a regime exactly on a level, where rounding would decide
_CLEARLY = 1.2


class Grade(IntEnum):
    COLLAPSED = 0
    BELOW_LIMIT = 1
    HEALTHY = 2


@dataclass(frozen=True)
class Merit:
    """What regimes are ranked by, for each lane. Stocks are shares of that lane's unfished level."""

    grade: np.ndarray
    kept: np.ndarray
    """How many classes are alive, and groups above their collapse level."""
    mean: Array
    trough: Array
    dips: np.ndarray
    """Whether the trough is below the collapse level."""
    steady: np.ndarray
    """Whether the regime is steady, in a scenario whose goal limits the swing of the stock or the catch."""

    def as_good(self, other: "Merit", attainable: int = Grade.HEALTHY) -> np.ndarray:
        """Whether this regime is not collapsed, and falls short of `other` in neither grade nor classes."""
        keeps = (self.kept >= other.kept) | (other.grade == Grade.COLLAPSED)
        return (self.grade > Grade.COLLAPSED) & (self.grade >= np.minimum(other.grade, attainable)) & keeps

    def mends(self, other: "Merit") -> np.ndarray:
        """Whether this regime clears a level that `other` does not, or keeps more classes or groups."""
        more = (self.kept > other.kept) & (self.grade > Grade.COLLAPSED)
        return more | (self.as_good(other) & (self.grade > other.grade))

    def better(self, other: "Merit") -> np.ndarray:
        """Whether this regime mends `other`, is steady where the goal asks for that, or has higher troughs.

        Higher troughs are worth a smaller stock only where they end falls below the collapse level.
        """
        higher = self.trough > _CLEARLY * other.trough
        higher &= (self.mean >= other.mean) | (other.dips & ~self.dips)
        return self.mends(other) | (self.as_good(other) & (higher | (self.steady & ~other.steady)))


class StockStatus:
    """Sets regimes and runs against the limit and the collapse level of each lane of `om`.

    A "measure" is something whose collapse is judged: first the spawning stock, then each species or group.
    """

    def __init__(self, om: OperatingModel) -> None:
        self.om, model = om, om.model
        self._groups = list(model.groups.values())
        levels = [Levels.of(om), *(Levels.of(om, group) for group in model.groups.values())]
        self._levels = levels[0]
        self._wants_steady = any(aim.code.endswith("swing") for aim in om.scenario.objectives.goal(0.0))
        self._collapse = np.array([level.collapse for level in levels])

    def take(self, lanes: np.ndarray) -> "StockStatus":
        some = copy(self)
        some._levels = Levels(*(_of_lanes(level, lanes) for level in vars(self._levels).values()))
        some._collapse = _of_lanes(self._collapse, lanes)
        return some

    def _weighed(self, spawners: Array, stock: Array) -> Array:
        return np.stack([spawners, *(weigh(stock, group) for group in self._groups)])

    def holds(self, long_run: LongRun) -> np.ndarray:
        """Whether the mean of each measure is above its collapse level, shape (measures, lanes)."""
        means = self._weighed(long_run.spawners(self.om.model), long_run.mean)
        return (means > _CLEAR * self._collapse) & (long_run.kind > Kind.EXTINCT)

    def above_limit(self, long_run: LongRun) -> Array:
        """How far the mean spawning stock lies above the higher of the two levels; negative if below."""
        return long_run.spawners(self.om.model) - _CLEAR * np.maximum(
            self._levels.limit, self._levels.collapse
        )

    @property
    def upper(self) -> Low:
        """The level that a falling stock meets first. An agency's limit may lie below the collapse level."""
        return Low.LIMIT if self._levels.limit[0] >= self._levels.collapse[0] else Low.COLLAPSE

    def merit(self, long_run: LongRun) -> Merit:
        holds, unfished = self.holds(long_run), self._levels.unfished
        grade = holds[0] * np.where(self.above_limit(long_run) > 0, Grade.HEALTHY, Grade.BELOW_LIMIT)
        mean, trough = (long_run.spawners(self.om.model, stock) for stock in (long_run.mean, long_run.low))
        kept = long_run.present.sum(axis=0) + holds[1:].sum(axis=0)
        steady = (long_run.kind == Kind.EQUILIBRIUM) & self._wants_steady
        return Merit(grade, kept, mean / unfished, trough / unfished, trough < self._collapse[0], steady)

    def effects(self, before: LongRun, after: LongRun) -> list[Effect]:
        """Whether a switch in each lane is for the better or the worse. Anything is better than dying out."""
        old, new = self.merit(before), self.merit(after)
        lived, lives = before.kind > Kind.EXTINCT, after.kind > Kind.EXTINCT
        better, worse = new.better(old) | (lives & ~lived), old.better(new) | (lived & ~lives)
        told = (better != worse) & (after.kind != Kind.UNRESOLVED)
        return np.where(told, np.where(better, "better", "worse"), "neither").tolist()

    def _shortfall(self, zone: Low | None) -> Shortfall | None:
        levels = self._levels
        return zone and Shortfall(zone, float((levels.limit if zone is Low.LIMIT else levels.collapse)[0]))

    def shortfall(self, season: Season) -> Shortfall | None:
        """The level that the spawning stock of one lane is below."""
        return self._shortfall(zone_of(float(season.spawners[0]), self._levels))

    def regime(self, outcome: LongRun) -> Regime:
        """The regime of one lane, with the levels and groups that it falls short of."""
        regime, merit = Regime.of(self.om.model, outcome), self.merit(outcome)
        if not regime.living:
            return regime
        zone = [Low.COLLAPSE, Low.LIMIT, None][merit.grade[0]]
        groups = zip(self.om.model.groups, self.holds(outcome)[1:, 0], strict=True)
        return replace(
            regime,
            shortfall=self._shortfall(zone),
            dips=bool(merit.dips[0]) and zone is not Low.COLLAPSE,
            collapsed_groups=tuple(name for name, holds in groups if not holds),
        )

    def collapsed(self, run: Sequence[Season]) -> np.ndarray:
        """Where each measure is collapsed, of shape (seasons, measures, lanes).

        Collapse is judged on a mean over `risk.window` seasons. Until there are so many, the run's first
        opening stands for them.
        """
        stocks = np.stack([self._weighed(season.spawners, season.opening) for season in run])
        window = min(self.om.scenario.risk.window, len(run))
        return np.concatenate([stocks[[0] * (window - 1)], _running(stocks, window)]) < self._collapse

    def limit_risk(self, run: Sequence[Season], seasons: int) -> float:
        """The share of lanes below the limit, on average over the last `seasons` of a run."""
        stocks = np.stack([season.spawners for season in run])
        means = _running(stocks, min(self.om.scenario.risk.limit_window, len(run)))
        return float((means[-seasons:] < self._levels.limit).mean())


def _running(stocks: Array, window: int) -> Array:
    return np.lib.stride_tricks.sliding_window_view(stocks, window, axis=0).mean(axis=-1)


def _of_lanes(level: Array, lanes: np.ndarray) -> Array:
    """The levels of some lanes. A level that all lanes share is stored only once."""
    return level if level.shape[-1] == 1 else pick(level, lanes)
