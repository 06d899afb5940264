"""The removals, moratoria and cuts that reach a better regime when there is no noise.

The search starts from the first season in which the stock is heading below its limit, runs too great a risk,
misses the scenario's goal, or has a better regime in reach. Each remedy is deepened until it works.

- A `removal` is one extra catch, in each season of a cycle (up to 6) or in the next 3. It must work over a
  range of shares at least 2 % wide.
- A `moratorium` is the shortest closure, up to 60 seasons. The standing rule follows it, or else 98 % of the
  most that holds a better regime.
- A `cut` is the least cut in pressure, for each of the two best regimes in reach.
- A `fraction` is a fixed share, at most FMSY, in place of a fixed catch.
- An `escapement` leaves the stock of the greatest steady yield, and is tried if nothing else meets the goal.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Literal

import numpy as np

from fishsim.bounds import BRIEF
from fishsim.models.base import pick
from fishsim.models.growth import grow
from fishsim.policies.base import Policy
from fishsim.policies.escapement import Escapement
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.attractors import Attractor
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.continuation import continues
from fishsim.stability.regimes.long_run import LongRun, alike
from fishsim.stability.stock_status import Grade, StockStatus
from fishsim.stability.tipping.axis import Axis, fraction_axis

LONGEST_MORATORIUM = 60
_NARROWEST = 0.02  # a narrower window of removal cannot be hit
_CUTS = 400
_SPARE = 0.98  # of the most pressure that holds a regime, since that leaves no margin at all


@dataclass(frozen=True)
class Move:
    """One thing that a manager could do, and the regime that it aims at. Times are in seasons from now."""

    kind: Literal["none", "removal", "moratorium", "cut", "fraction", "escapement"]
    goal: Attractor
    wait: int = 0
    windows: tuple[tuple[float, float], ...] = ()
    """For a removal, the ranges of shares that work, the widest first."""
    closure: int = 0
    pressure: float | None = None
    """The value of the axis to fish at from then on, if the rule must change."""
    lifted: bool = False
    """Whether the policy's least catch must go too."""
    rule: Policy | None = field(default=None, compare=False)
    """The rule to follow from then on, if it is not the present one at another pressure."""

    @property
    def removal(self) -> float:
        return round(sum(self.windows[0]) / 2, 2) if self.windows else 0.0


class Search:
    """Finds the moves that take one stock from its regime, `home`, to a better one without noise."""

    def __init__(
        self,
        dynamics: Dynamics,
        axis: Axis,
        stock: Array,
        home: Attractor,
        status: StockStatus,
        stand_in: float | None = None,
    ) -> None:
        """`stand_in` is the constant fraction that takes the place of a rule with memory in every move."""
        self.dynamics, self.axis, self.stock, self.home = dynamics, axis, stock, home
        self.status, self.stand_in, self.model = status, stand_in, dynamics.model
        self.atlas = Atlas(dynamics)
        self.closed = replace(dynamics, rule=None, limits=None, fractions=np.zeros_like(stock))
        self.carrying_on = Move("none", home)
        self.floor = (axis.base.limits and axis.base.limits.min_catch) or None

    def _axis(self, lifted: bool) -> Axis:
        limits = self.axis.base.limits
        if not lifted or limits is None:
            return self.axis
        base = replace(self.axis.base, limits=limits.model_copy(update={"min_catch": None}))
        return replace(self.axis, base=base)

    def axis_of(self, move: Move) -> Axis:
        return self._fraction_axis if move.kind == "fraction" else self._axis(move.lifted)

    @cached_property
    def _fraction_axis(self) -> Axis:
        assert self.dynamics.rule is not None
        axis = fraction_axis(self.dynamics, self.dynamics.rule, self.stock)
        return replace(axis, base=replace(axis.base, limits=self.dynamics.limits))

    def fractions(self, others: list[Move]) -> list[Move]:
        """A fixed share, FMSY at most, in place of a fixed catch: under noise it is safer for its yield.

        It must aim as high as the `others` do, so that it cannot succeed while losing a group that they keep.
        """
        if self.axis.name != "catch" or self.floor or not self.axis.present:
            return []
        axis, home = self._fraction_axis, self.status.merit(self.home.outcome)
        best = float(self.dynamics.known.optimum(axis.target).fraction[0])
        u = axis.rounded(min(best, axis.present))
        goal = Atlas(axis.at(np.array([u]))).attractor_of(self.stock)
        if goal is None or not (merit := self.status.merit(goal.outcome)).as_good(home)[0]:
            return []
        higher = (move.goal for move in others if self.status.merit(move.goal.outcome).mends(merit)[0])
        return [Move("fraction", next(higher, goal if merit.better(home)[0] else self.home), pressure=u)]

    def escapements(self) -> list[Move]:
        """Leaving the stock of the greatest steady yield, and taking the rest.

        This steadies a stock that swings under a fixed share, at the same yield (Revutskaya).
        """
        base = self.axis.base
        if base.rule is None or isinstance(base.rule, Escapement):
            return []
        rule = Escapement(target=base.rule.fished(self.model, base.known))
        goal = Atlas(replace(base, rule=rule)).attractor_of(self.stock)
        if (
            goal is None
            or not self.status.merit(goal.outcome).as_good(self.status.merit(self.home.outcome))[0]
        ):
            return []
        return [Move("escapement", goal, rule=rule)]

    def _better(self, long_run: LongRun) -> np.ndarray:
        """Which of these regimes are better than the present one."""
        return self.status.merit(long_run).better(self.status.merit(self.home.outcome))

    def _fates(self, atlas: Atlas, stocks: Array) -> LongRun:
        return atlas.long_run(atlas.locate(stocks), stocks)

    def _after_removal(self, stocks: Array, shares: Array) -> Array:
        many = self.dynamics.take(np.zeros(len(shares), dtype=int))
        left = stocks * (1 - many.taken(stocks)) * (1 - self.model.spread(shares, self.model.whole))
        return grow(self.model, stocks, left, many.p)

    def removals(self) -> list[Move]:
        shares = np.arange(1, 1000) / 1000
        moves = []
        for wait, stock in enumerate(
            orbit.record(self.dynamics, self.stock, min(self.home.period or 3, 6) - 1)
        ):
            after = self._after_removal(np.repeat(stock, len(shares), axis=1), shares)
            found = self.atlas.locate(after)
            goals = np.where(self._better(self.atlas.long_run(found, after)), found, -1)
            runs = [
                (goal, [shares[i] for i in run])
                for goal, run in groupby(range(len(shares)), goals.__getitem__)
            ]
            wide = sorted(
                ((g, r) for g, r in runs if g >= 0 and r[-1] - r[0] >= _NARROWEST), key=lambda e: -len(e[1])
            )
            if wide:
                windows = tuple((float(run[0]), float(run[-1])) for goal, run in wide if goal == wide[0][0])
                goal = self.atlas.attractors[wide[0][0]]
                moves.append(Move("removal", goal, wait, windows, pressure=self.stand_in))
        return moves

    def _regimes_below(self, stock: Array, lifted: bool) -> list[Move]:
        """The most pressure at which `stock` reaches each kind of better regime; the best regime first."""
        axis, home = self._axis(lifted), self.home.outcome
        if not (axis.present or lifted):
            return []
        # With the least catch gone, the present pressure may do.
        values = axis.present * np.arange(_CUTS - (not lifted), -1, -1) / _CUTS
        values = np.array([min(axis.rounded(value), axis.present) for value in values])
        new, copies = axis.at(values), np.zeros(len(values), dtype=int)
        long_run = classify(new, pick(stock, copies), BRIEF)
        merit = self.status.merit(long_run)
        good = self._better(long_run) & (long_run.period <= 8)
        # A stock that merely stands higher on the same branch is in no better regime.
        if len(higher := np.flatnonzero(good & ~merit.mends(self.status.merit(home)))):
            old, homes = self.dynamics.take(copies[higher]), home.take(copies[higher])
            good[higher] = ~continues(old, new.take(higher), homes, long_run.take(higher))
        healthy, kept = merit.grade == Grade.HEALTHY, merit.kept
        good &= healthy | (kept > kept[good & healthy].max(initial=0))
        found: list[Move] = []
        for lane in np.flatnonzero(good):
            outcome = long_run.take([lane])
            if all(self._surpasses(outcome, move.goal.outcome) for move in found):
                attractor = Attractor.of(new.take(np.array([lane])), outcome)
                if attractor.regime.living:
                    found.append(Move("cut", attractor, pressure=float(values[lane]), lifted=lifted))
        return found[::-1][:2]

    def _surpasses(self, one: LongRun, other: LongRun) -> bool:
        """Whether one regime is better than another, and not merely higher on the same branch."""
        mine, theirs = self.status.merit(one), self.status.merit(other)
        return bool((mine.mends(theirs) | (mine.better(theirs) & ~alike(one, other)))[0])

    def _cuts_from(self, stock: Array) -> list[Move]:
        """The least cuts from this stock. `min_catch` goes only if it bars the way to the best regime."""
        cuts = self._regimes_below(stock, False)
        free = self._regimes_below(stock, True) if self.floor else []
        merit = self.status.merit
        barred = free and (not cuts or merit(free[0].goal.outcome).mends(merit(cuts[0].goal.outcome))[0])
        return free if barred else cuts

    def cuts(self) -> list[Move]:
        return self._cuts_from(self.stock)

    def moratoria(self) -> list[Move]:
        path = np.ascontiguousarray(orbit.record(self.closed, self.stock, LONGEST_MORATORIUM)[1:, :, 0].T)
        if moves := self._shortest(self.atlas, path, Move("moratorium", self.home, pressure=self.stand_in)):
            return moves
        for cut in self._cuts_from(path[:, -1:])[:1]:
            assert cut.pressure is not None
            spared = (
                cut.pressure
                if cut.pressure == self.axis.present
                else self.axis.rounded(cut.pressure * _SPARE)
            )
            atlas = Atlas(self.axis_of(cut).at(np.array([spared])))
            moves = self._shortest(atlas, path, replace(cut, kind="moratorium", pressure=spared))
        return moves

    def _shortest(self, atlas: Atlas, path: Array, move: Move) -> list[Move]:
        """The shortest closure after which `move` works, given the `path` of the unfished stock.

        If the move has no goal but `home`, any better regime will do.
        """
        found = atlas.locate(path)
        long_run = atlas.long_run(found, path)
        works = self._better(long_run) if move.goal is self.home else self.reaches(long_run, move.goal)
        first = int(works.argmax())
        return [replace(move, goal=atlas.attractors[found[first]], closure=first + 1)] if works.any() else []

    def reaches(
        self,
        long_run: LongRun,
        goal: Attractor,
        attainable: int = Grade.HEALTHY,
        own: StockStatus | None = None,
    ) -> np.ndarray:
        """The goal or a better regime still. Where the goal is only to keep `home`, any as good will do.

        `own` has the levels of lanes whose parameters are not those of the search.
        """
        merit, aim = (own or self.status).merit(long_run), self.status.merit(goal.outcome)
        good = merit.as_good(aim, attainable)
        if goal is self.home:
            return good
        like = alike(long_run, goal.outcome.take(np.zeros(len(long_run.kind), dtype=int)))
        home = self.status.merit(self.home.outcome)
        # A goal that is aimed at only for its steadiness need not be better than the present regime.
        return good & (like | merit.better(aim)) & (merit.better(home) | ~aim.better(home))

    def still_works(self, move: Move, seasons: int) -> np.ndarray:
        """Whether the same move succeeds if it is made in each of the coming seasons instead."""
        stocks = np.ascontiguousarray(orbit.record(self.dynamics, self.stock, seasons - 1)[..., 0].T)
        if move.windows:
            stocks = self._after_removal(stocks, np.full(seasons, move.removal))
        stocks = orbit.advance(self.closed.take(np.zeros(seasons, dtype=int)), stocks, move.closure)
        atlas = self.atlas if move.rule is None else Atlas(replace(self.axis.base, rule=move.rule))
        if move.pressure is not None:
            atlas = Atlas(self.axis_of(move).at(np.array([move.pressure])))
        return self.reaches(self._fates(atlas, stocks), move.goal)
