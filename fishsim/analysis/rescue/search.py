"""The removals, moratoria and cuts that reach a better regime when there is no noise."""

from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from fishsim.analysis.regimes import orbit
from fishsim.analysis.regimes.attractors import Attractor
from fishsim.analysis.regimes.basins import Atlas
from fishsim.analysis.regimes.classify import classify
from fishsim.analysis.regimes.continuation import continues
from fishsim.analysis.regimes.fates import Fates, Kind, alike
from fishsim.analysis.tipping.axis import Axis
from fishsim.bounds import BRIEF
from fishsim.engine import stages
from fishsim.engine.dynamics import Dynamics
from fishsim.models.base import Model, weigh
from fishsim.spec import Array

LONGEST_MORATORIUM = 60
_CLEARLY = 1.2
_NARROWEST = 0.02  # a narrower window of removal cannot be hit
_CUTS = 400
_SPARE = 0.98  # of the most pressure that holds a regime, since that leaves no margin at all


def trough(model: Model, fates: Fates) -> Array:
    return weigh(fates.low, model.spawning)


def better(model: Model, fates: Fates, home: Fates) -> np.ndarray:
    """More classes alive than `home` (one lane), or as many and a clearly higher trough of spawning stock."""
    alive, before = fates.present.sum(axis=0), home.present.sum()
    higher = (alive == before) & (trough(model, fates) > _CLEARLY * trough(model, home))
    return (fates.kind > Kind.EXTINCT) & ((alive > before) | higher)


@dataclass(frozen=True)
class Move:
    """What to do, counted in seasons from now."""

    kind: str
    goal: Attractor
    wait: int = 0
    windows: tuple[tuple[float, float], ...] = ()
    """Of a removal, the widest first."""
    closure: int = 0
    pressure: float | None = None
    """The value of the axis to fish at from then on, if the rule must change."""

    @property
    def removal(self) -> float:
        return round(sum(self.windows[0]) / 2, 2) if self.windows else 0.0


class Search:
    def __init__(self, dynamics: Dynamics, axis: Axis, stock: Array, home: Attractor) -> None:
        self.dynamics, self.axis, self.stock, self.home = dynamics, axis, stock, home
        self.model = dynamics.model
        self.atlas = Atlas(dynamics)
        self.closed = replace(dynamics, rule=None, limits=None, fractions=np.zeros_like(stock))

    def _fates(self, atlas: Atlas, stocks: Array) -> Fates:
        return atlas.fates(atlas.locate(stocks), stocks)

    def _after_removal(self, stocks: Array, shares: Array) -> Array:
        many = self.dynamics.take(np.zeros(len(shares), dtype=int))
        left = stocks * (1 - many.taken(stocks)) * (1 - self.model.spread(shares, self.model.whole))
        return stages.grow(self.model, stocks, left, many.p)

    def removals(self) -> list[Move]:
        shares = np.arange(1, 1000) / 1000
        moves = []
        for wait, stock in enumerate(
            orbit.record(self.dynamics, self.stock, min(self.home.period or 3, 6) - 1)
        ):
            after = self._after_removal(np.repeat(stock, len(shares), axis=1), shares)
            found = self.atlas.locate(after)
            goals = np.where(better(self.model, self.atlas.fates(found, after), self.home.fate), found, -1)
            runs = [
                (goal, [shares[i] for i in run])
                for goal, run in groupby(range(len(shares)), goals.__getitem__)
            ]
            wide = sorted(
                ((g, r) for g, r in runs if g >= 0 and r[-1] - r[0] >= _NARROWEST), key=lambda e: -len(e[1])
            )
            if wide:
                windows = tuple((float(run[0]), float(run[-1])) for goal, run in wide if goal == wide[0][0])
                moves.append(Move("removal", self.atlas.attractors[wide[0][0]], wait, windows))
        return moves

    def _regimes_below(self, stock: Array) -> list[tuple[float, Attractor]]:
        """The most pressure at which `stock` reaches each kind of better regime; the best regime first."""
        if not self.axis.present:
            return []
        values = self.axis.present * np.arange(_CUTS - 1, -1, -1) / _CUTS
        values = np.array([float(f"{value:.3g}") for value in values])
        new, copies = self.axis.at(values), np.zeros(_CUTS, dtype=int)
        fates = classify(new, np.ascontiguousarray(stock[:, copies]), BRIEF)
        good = np.flatnonzero(better(self.model, fates, self.home.fate) & (fates.period <= 8))
        if len(good):  # a stock that merely stands higher on the same branch is in no better regime
            old, homes = (
                self.axis.at(np.full(len(good), self.axis.present)),
                self.home.fate.take(copies[good]),
            )
            good = good[~continues(old, new.take(good), homes, fates.take(good))]
        found: list[tuple[float, Attractor]] = []
        for lane in good:
            fate = fates.take([lane])
            if not any(alike(fate, known.fate)[0] for _, known in found):
                attractor = Attractor.of(new.take(np.array([lane])), fate)
                if attractor.kind != "unresolved" and all(
                    better(self.model, fate, k.fate)[0] for _, k in found
                ):
                    found.append((float(values[lane]), attractor))
        return found[::-1][:2]

    def cuts(self) -> list[Move]:
        return [Move("cut", goal, pressure=value) for value, goal in self._regimes_below(self.stock)]

    def moratoria(self) -> list[Move]:
        path = np.ascontiguousarray(orbit.record(self.closed, self.stock, LONGEST_MORATORIUM)[1:, :, 0].T)
        if move := self._shortest(self.atlas, path, None):
            return [move]
        for value, goal in self._regimes_below(path[:, -1:])[:1]:
            pressure = float(f"{value * _SPARE:.3g}")
            move = self._shortest(Atlas(self.axis.at(np.array([pressure]))), path, pressure, goal)
        return [move] if move else []

    def _shortest(
        self, atlas: Atlas, path: Array, pressure: float | None, goal: Attractor | None = None
    ) -> Move | None:
        found = atlas.locate(path)
        fates = atlas.fates(found, path)
        works = better(self.model, fates, self.home.fate) if goal is None else self.reaches(fates, goal)
        first = int(works.argmax())
        return (
            Move("moratorium", atlas.attractors[found[first]], closure=first + 1, pressure=pressure)
            if works.any()
            else None
        )

    def reaches(self, fates: Fates, goal: Attractor) -> np.ndarray:
        like = alike(fates, goal.fate.take(np.zeros(len(fates.kind), dtype=int)))
        return like & better(self.model, fates, self.home.fate)

    def still_works(self, move: Move, seasons: int) -> np.ndarray:
        """Whether the same move succeeds if it is made in each of the coming seasons instead."""
        stocks = np.ascontiguousarray(orbit.record(self.dynamics, self.stock, seasons - 1)[..., 0].T)
        if move.windows:
            stocks = self._after_removal(stocks, np.full(seasons, move.removal))
        stocks = orbit.advance(self.closed.take(np.zeros(seasons, dtype=int)), stocks, move.closure)
        atlas = self.atlas if move.pressure is None else Atlas(self.axis.at(np.array([move.pressure])))
        return self.reaches(self._fates(atlas, stocks), move.goal)

    def survives_closure(self, seasons: int) -> np.ndarray:
        """Whether closing for good in each of the coming seasons still saves the stock."""
        stocks = np.ascontiguousarray(orbit.record(self.dynamics, self.stock, seasons - 1)[..., 0].T)
        return self._fates(Atlas(self.closed), stocks).kind != Kind.EXTINCT
