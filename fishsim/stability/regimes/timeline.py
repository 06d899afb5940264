"""The dynamics and the fate of every season of a run, addressed by one index: season × lanes + lane."""

from dataclasses import dataclass, replace
from itertools import groupby, pairwise

import numpy as np

from fishsim.bounds import BRIEF
from fishsim.catalog import foreign
from fishsim.operating.model import OperatingModel
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.season import Season
from fishsim.spec import Array
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import LongRun
from fishsim.stability.regimes.orbit import Steps

_TOLERANCE = 1e-7
_ATLAS_FROM = 400  # stocks under one set of dynamics that repay finding its attractors first


def quick(dynamics: Steps, stock: Array, patience: int = BRIEF) -> LongRun:
    """Where each stock ends up, found to a looser tolerance and with less patience than `classify` has."""
    return classify(dynamics, np.ascontiguousarray(stock), patience, _TOLERANCE)


def _shared(om: OperatingModel) -> bool:
    """Whether all lanes have the same parameters."""
    return all((values == values[..., :1]).all() for values in om.values.values())


def fates(om: OperatingModel, dynamics: Dynamics, stock: Array) -> LongRun:
    """Where each stock ends up under `dynamics`, which has the parameters of the lanes of `om`.

    If many stocks share one set of dynamics, it is quicker to find the attractors first and sort the stocks
    into their basins.
    """
    if stock.shape[1] < _ATLAS_FROM or not _shared(om) or dynamics.fractions is not None:
        return quick(dynamics, stock)
    atlas = Atlas(dynamics.take(np.zeros(1, dtype=int)), 2 * BRIEF)
    return atlas.long_run(atlas.locate(stock), stock)


@dataclass(frozen=True)
class _Era:
    """Seasons under one rule. `dynamics` has a lane for each season and replicate."""

    first: int
    dynamics: Dynamics


class Timeline:
    """The regime of every season and lane of a run. An era is a stretch of seasons under one rule."""

    def __init__(self, om: OperatingModel, seasons: list[Season]) -> None:
        self.om, self.seasons, self.lanes = om, seasons, om.lanes
        self.stock = np.hstack([season.opening for season in seasons])
        each = [Dynamics.of_season(om.scenario, season, om.known) for season in seasons]
        starts = [0] + [
            t for t in range(1, len(each)) if not _one_rule(each[t - 1], each[t], seasons[t].opening)
        ]
        self.era = np.repeat(np.arange(len(starts)), np.diff([*starts, len(each)]))
        """The era of each season."""
        self._eras = [
            _Era(a, _joined(each[a:b])) for a, b in zip(starts, [*starts[1:], len(each)], strict=True)
        ]
        self.climate = np.cumsum([0] + [now.p is not last.p for last, now in pairwise(each)])
        """A number for each season that changes when a parameter does."""
        self.long_run = LongRun.unresolved(self.stock)
        self._classify(each)

    def dynamics(self, index: np.ndarray) -> Dynamics:
        """The dynamics at some indices, which must all lie within one era."""
        era = self._eras[self.era[index[0] // self.lanes]]
        return era.dynamics.take(index - era.first * self.lanes)

    def _classify(self, each: list[Dynamics]) -> None:
        shared = _shared(self.om)
        rest: dict[int, list[np.ndarray]] = {}
        for (era, _), group in groupby(range(len(each)), key=lambda t: (self.era[t], self.climate[t])):
            span = list(group)
            index = np.arange(span[0] * self.lanes, (span[-1] + 1) * self.lanes)
            if len(index) >= _ATLAS_FROM and shared and each[span[0]].fractions is None:
                self.long_run.put(index, fates(self.om, self.dynamics(index[:1]), self.stock[:, index]))
            else:
                rest.setdefault(era, []).append(index)
        for parts in rest.values():
            index = np.concatenate(parts)
            self.long_run.put(index, quick(self.dynamics(index), self.stock[:, index]))

    def rule_changed(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """Whether the rule changed between pairs of indices, which must all lie in one pair of eras.

        A rule with memory has changed if its fractions have.
        """
        if self.era[before[0] // self.lanes] != self.era[after[0] // self.lanes]:
            return np.ones(len(before), dtype=bool)
        old, new = self.dynamics(before).fractions, self.dynamics(after).fractions
        return np.zeros(len(before), dtype=bool) if old is None else np.asarray((old != new).any(axis=0))

    def climate_changed(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        return self.climate[before // self.lanes] != self.climate[after // self.lanes]


def _one_rule(last: Dynamics, now: Dynamics, stock: Array) -> bool:
    if last.rule is None or now.rule is None:
        return last.rule is now.rule
    if (last.rule, last.limits) != (now.rule, now.limits):
        return False
    # A user's rule may read the year.
    return not foreign(type(now.rule)) or np.array_equal(
        now.taken(stock), replace(now, year=last.year).taken(stock)
    )


def _joined(each: list[Dynamics]) -> Dynamics:
    p = {name: np.concatenate([one.p[name] for one in each], axis=-1) for name in each[0].p}
    fractions = [one.fractions for one in each if one.fractions is not None]
    return replace(each[0], p=p, fractions=np.hstack(fractions) if fractions else None)
