"""Watching a stock, season by season, for collapse and for falls below its limit."""

from copy import copy
from typing import Any

import numpy as np

from fishsim.models.base import Weights
from fishsim.models.kernel import compact, inline, kernel, of_lane
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

Level = Array | float
Window = tuple[Array, ...]
"""The stocks of the last few seasons."""

_FEW = 4  # the most seasons for which the kernels are quick


def averaged(whole: Any, seasons: int) -> Any:
    """A window's mean from its sum. All runs round it alike, since a mean may lie exactly on a level."""
    return whole * (1 / seasons) if seasons <= _FEW else whole / seasons


averaged_inline = inline(averaged)


@inline
def _mean(window: Window, lane: int) -> float:
    # Added afresh each season: a running sum would lose a tiny stock after a large one.
    whole = 0.0
    for season in range(len(window)):  # iterating over the tuple itself would keep LLVM from vectorising
        whole += window[season][lane]
    return averaged_inline(whole, len(window))


@inline
def marked(season: int, mean: float, low: float, safe: float, fell: Any, rose: Any) -> tuple[Any, Any]:
    """One lane's seasons of collapse and recovery, or -1, after a season whose window has this `mean`."""
    # Sums in place of branches: a store under a condition is slow on some processors.
    mark = np.int32(season + 1)
    return fell + mark * ((fell < 0) & (mean < low)), rose + mark * (
        (fell >= 0) & (rose < 0) & (mean >= safe)
    )


@kernel
def _mark_collapse(
    season: int, window: Window, low: Level, safe: Level, collapsed: np.ndarray, recovered: np.ndarray
) -> None:
    for i in range(len(collapsed)):
        collapsed[i], recovered[i] = marked(
            season, _mean(window, i), of_lane(low, i), of_lane(safe, i), collapsed[i], recovered[i]
        )


@kernel
def _count_below(window: Window, limit: Level, counts: bool, ever: np.ndarray) -> int:
    below = 0
    for i in range(len(ever)):
        low = _mean(window, i) < of_lane(limit, i)
        below += low
        ever[i] |= low & counts
    return below


class _Recent:
    def __init__(self, seasons: int) -> None:
        self.seasons = seasons
        self.window: Window = ()

    def add(self, stock: Array) -> Window | None:
        """Add a season's stock and return the window of recent ones, or None until the window is full."""
        self.window = (*self.window, stock)[-self.seasons :]
        if len(self.window) < self.seasons:
            return None
        if self.seasons <= _FEW:
            return self.window
        return (averaged(sum(self.window[1:], self.window[0]), self.seasons),)


class CollapseCount:
    """The season, from 0, in which each lane first collapsed and first recovered; -1 if it has not."""

    def __init__(self, om: OperatingModel, measure: Weights | None = None) -> None:
        levels = Levels.of(om, measure)
        self.collapsed = np.full(om.lanes, -1, dtype=np.int32)
        self.recovered = np.full(om.lanes, -1, dtype=np.int32)
        self._low = compact(levels.collapse)
        self._safe = compact(levels.recovery)
        self._recent = _Recent(windows(om.scenario)[0])

    def add(self, season: int, stock: Array) -> None:
        if (window := self._recent.add(stock)) is not None:
            _mark_collapse(season, window, self._low, self._safe, self.collapsed, self.recovered)


class LimitCount:
    """How many lanes are below the limit in each season, and which ever are in the seasons that count."""

    def __init__(self, om: OperatingModel) -> None:
        scenario = om.scenario
        self.below = np.zeros(scenario.years, dtype=np.int64)
        self.ever_below = np.zeros(om.lanes, dtype=bool)
        self._limit = compact(Levels.of(om).limit)
        self._judged = judged_seasons(scenario)
        self._recent = _Recent(windows(scenario)[1])

    def add(self, season: int, stock: Array) -> None:
        if (window := self._recent.add(stock)) is not None:
            counts = season in self._judged
            self.below[season] = _count_below(window, self._limit, counts, self.ever_below)

    def closing(self, stock: Array) -> int:
        """How many lanes are below the limit with the stock that the last season leaves."""
        window = copy(self._recent).add(stock)
        assert window is not None
        return _count_below(window, self._limit, False, self.ever_below)


def windows(scenario: Scenario) -> tuple[int, int]:
    """How many seasons are averaged to judge a collapse, and to judge the limit."""
    return min(scenario.risk.window, scenario.years), min(scenario.risk.limit_window, scenario.years)


def judged_seasons(scenario: Scenario) -> range:
    """The seasons, from 0, that count for Prob1, Prob2 and Prob3."""
    risk = scenario.risk
    first = max(risk.limit_window - 1, 0 if risk.from_year is None else risk.from_year - scenario.start_year)
    return range(min(first, scenario.years - 1), scenario.years)
