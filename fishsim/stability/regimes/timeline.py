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
    return classify(dynamics, np.ascontiguousarray(stock), patience, _TOLERANCE)


@dataclass(frozen=True)
class _Era:
    """Seasons under one rule. `dynamics` has a lane for each season and replicate."""

    first: int
    dynamics: Dynamics


class Timeline:
    def __init__(self, om: OperatingModel, seasons: list[Season]) -> None:
        self.om, self.seasons, self.lanes = om, seasons, om.lanes
        self.stock = np.hstack([season.opening for season in seasons])
        each = [Dynamics.of_season(om.scenario, season) for season in seasons]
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
        """For indices within one era."""
        era = self._eras[self.era[index[0] // self.lanes]]
        return era.dynamics.take(index - era.first * self.lanes)

    def _classify(self, each: list[Dynamics]) -> None:
        shared = all((values == values[..., :1]).all() for values in self.om.values.values())
        rest: dict[int, list[np.ndarray]] = {}
        for (era, _), group in groupby(range(len(each)), key=lambda t: (self.era[t], self.climate[t])):
            span = list(group)
            index = np.arange(span[0] * self.lanes, (span[-1] + 1) * self.lanes)
            if len(index) >= _ATLAS_FROM and shared and each[span[0]].fractions is None:
                atlas, stock = Atlas(self.dynamics(index[:1]), 2 * BRIEF), self.stock[:, index]
                self.long_run.put(index, atlas.long_run(atlas.locate(stock), stock))
            else:
                rest.setdefault(era, []).append(index)
        for parts in rest.values():
            index = np.concatenate(parts)
            self.long_run.put(index, quick(self.dynamics(index), self.stock[:, index]))

    def rule_changed(self, before: np.ndarray, after: np.ndarray) -> np.ndarray:
        """For indices of one pair of eras. For a rule with memory, whether its fractions did."""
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
