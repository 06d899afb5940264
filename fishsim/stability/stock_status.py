"""Regimes and runs set against the collapse level and the limit."""

from collections.abc import Sequence
from enum import IntEnum

import numpy as np

from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.simulation.season import Season
from fishsim.spec import Array
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.words import amount

_CLEAR = 1 + 1e-4  # round settings put a regime exactly on a level, where rounding would decide


class Grade(IntEnum):
    COLLAPSED = 0
    BELOW_LIMIT = 1
    HEALTHY = 2


class StockStatus:
    """For a world of one lane. Measures are the spawning stock, then each species or spawning group."""

    def __init__(self, om: OperatingModel) -> None:
        self.scenario, model = om.scenario, om.model
        self._measures = [model.spawning, *model.groups.values()]
        levels = [Levels.of(om), *(Levels.of(om, group) for group in model.groups.values())]
        self._collapse = np.array([level.collapse for level in levels])
        self._limit = float(levels[0].limit[0])

    def _weighed(self, stock: Array) -> Array:
        return np.stack([weigh(stock, measure) for measure in self._measures])

    def holds(self, long_run: LongRun) -> np.ndarray:
        """Whether the mean of each measure is above its collapse level, shape (measures, lanes)."""
        return (self._weighed(long_run.mean) > _CLEAR * self._collapse) & (long_run.kind > Kind.EXTINCT)

    def clears_limit(self, stock: Array) -> np.ndarray:
        return weigh(stock, self._measures[0]) > _CLEAR * self._limit

    def grade(self, long_run: LongRun) -> np.ndarray:
        clear = self.clears_limit(long_run.mean)
        return self.holds(long_run)[0] * np.where(clear, Grade.HEALTHY, Grade.BELOW_LIMIT)

    def kept(self, long_run: LongRun) -> np.ndarray:
        """How many classes are alive, and groups above their collapse level."""
        return long_run.present.sum(axis=0) + self.holds(long_run)[1:].sum(axis=0)

    def shortfall(self, outcome: LongRun) -> str:
        """For one living regime, the level that it does not clear, in words; nothing if it is healthy."""
        grade = self.grade(outcome)[0]
        if outcome.kind[0] <= Kind.EXTINCT or grade == Grade.HEALTHY:
            return ""
        name, level = ("limit", self._limit) if grade else ("collapse level", self._collapse[0, 0])
        return f"at or below the {name} ({amount(level, self.scenario.units)})"

    def in_words(self, stock: Array) -> str:
        """The spawning stock of one lane, and any level that it is below."""
        level, units = float(self._weighed(stock)[0, 0]), self.scenario.units
        for name, bound in ("collapse level", self._collapse[0, 0]), ("limit", self._limit):
            if level < bound:
                return f"{amount(level, units)}, below the {name} ({amount(bound, units)})"
        return amount(level, units)

    def collapsed(self, run: Sequence[Season]) -> np.ndarray:
        """Shape (seasons, measures, lanes). Until the window is full, as in the run's first opening."""
        stocks = np.stack([self._weighed(season.opening) for season in run])
        window = min(self.scenario.risk.window, len(run))
        means = np.lib.stride_tricks.sliding_window_view(stocks, window, axis=0).mean(axis=-1)
        return np.concatenate([stocks[[0] * (window - 1)], means]) < self._collapse
