"""Trying moves in the season loop itself, with all that a regime leaves out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from fishsim.policies.base import Policy
from fishsim.policies.events import Event, Moratorium, Removal
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import standing_policy
from fishsim.simulation.replicates import interval, wilson
from fishsim.simulation.season import Season, State
from fishsim.solvers import first_passing
from fishsim.stability.omissions import last_change, left_out
from fishsim.stability.regimes.attractors import Attractor
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.rescue.futures import CHOOSING, HORIZON, SCORING, SETTLED, Futures, Outcome
from fishsim.stability.rescue.search import LONGEST_MORATORIUM, Move, Search
from fishsim.stability.stock_status import Grade

USEFUL = 0.9
"""The chance of success from which a remedy can be relied on."""
LOOK_AHEAD = 100
_RUNGS = 8
_SPARE = 0.7  # of the acceptable risk is aimed at, so that other futures bear the choice out


@dataclass(frozen=True)
class Score:
    """What a course brings over the horizon, in futures that had no part in choosing it."""

    chance: float
    chance_low: float
    chance_high: float
    collapse_risk: float
    """The chance that the stock or a group collapses or, if it is collapsed now, ends so."""
    limit_risk: float
    """The chance that the stock is below its limit, averaged over the last seasons."""
    catch: float
    """The mean catch of a season."""
    stock: float
    """The spawning stock at the end, in the median future."""
    chance_if_overshot: float
    """The chance of success if every catch is greater than its quota by OVERSHOOT; at most `chance`."""
    goal_missed: dict[str, float]
    """The figure by which each part of the scenario's goal is missed, by the code of its standard."""


class RescueTrial:
    """Tries moves from one season: without noise, in futures to choose them by, and in others to score them.

    Given the `policy` that led to this season, futures cover the scenario's uncertain parameters and opening
    stock. Otherwise they are copies of the lane.
    """

    def __init__(
        self,
        scenario: Scenario,
        season: Season,
        state: State,
        search: Search,
        lanes: int,
        policy: Policy | None,
    ) -> None:
        self.scenario, self.season, self.search = scenario, season, search
        self.lanes = lanes if scenario.random else 1
        triggered = [event for event in season.in_force.standing.events if event.year is None]
        self.standing = standing_policy(season, triggered)
        self.exact = not left_out(scenario, season, self.standing)
        """Whether the run without noise is just what the search assumed."""
        self.calm = Futures.calm(search.status, season, state)
        self._past = policy

    def _futures(self, first: int, stream: int) -> Futures:
        if not self.scenario.random:
            return self.calm
        if self._past is None:
            return self.calm.copies(self.scenario, self.season, self.lanes, stream)
        lanes = range(first, first + self.lanes)
        return Futures.replicates(self.scenario, self._past, self.season, lanes, stream)

    @cached_property
    def choosing(self) -> Futures:
        return self._futures(self.lanes, CHOOSING)

    @cached_property
    def scoring(self) -> Futures:
        return self._futures(0, SCORING)

    def rule(self, move: Move) -> Policy | None:
        """The standing policy after the move, if it must change. Triggered closures stay."""
        axis = self.search.axis_of(move)
        if (rule := move.rule if move.pressure is None else axis.rule(move.pressure)) is None:
            return None
        kept = {"name": None, "events": self.standing.events, "limits": axis.base.limits}
        manager = {"estimator": self.standing.estimator, "stock_year": self.standing.stock_year}
        return rule.model_copy(update=kept | manager)

    def events(self, move: Move, year: int, excess: float = 1.0) -> list[Event]:
        """The move's removal and closure, if it is made in `year`. `excess` multiplies the removal."""
        share = min(move.removal * excess, 1.0)
        events: list[Event] = [Removal(year=year + move.wait, fraction=share)] if move.windows else []
        return events + ([Moratorium(year=year, years=move.closure)] if move.closure else [])

    def span(self, move: Move, year: int) -> int:
        """The seasons that a move is judged over: to the scenario's end, and past any dated change."""
        end = max(self.scenario.calendar.stop, last_change(self.scenario) + SETTLED)
        return max(HORIZON + move.wait + move.closure, min(end - year, LOOK_AHEAD))

    def outcome(self, move: Move, futures: Futures, span: int | None = None) -> Outcome:
        year, rule = futures.state.year, self.rule(move)
        futures, rule = (futures, self.standing) if rule is None else (futures.afresh, rule)
        policy = rule.model_copy(update={"events": [*rule.events, *self.events(move, year, futures.excess)]})
        # The last season's regime cannot tell what a lag or a bias has still to do, so the run goes on.
        return futures.outcome(policy, span or self.span(move, year), 0 if self.exact else LOOK_AHEAD)

    def lasts(self, move: Move, futures: Futures, span: int | None = None) -> np.ndarray:
        """The lanes with no collapse that could be avoided, which end as well off as the move's goal."""
        outcome, status = self.outcome(move, futures, span), self.search.status
        fails = outcome.ends_low | (outcome.judged.any(axis=0) & futures.avoidable)
        lasts = ~(fails & status.holds(move.goal.outcome)).any(axis=0)
        if (
            not self.exact
            and min(status.merit(move.goal.outcome).grade[0], self._attainable) == Grade.HEALTHY
        ):
            lasts &= futures.status.above_limit(outcome.tail) > 0
        return lasts

    def sinks(self) -> bool:
        """Whether what the regime leaves out takes the stock below a level that the regime clears."""
        return not (self.exact or self.lasts(self.search.carrying_on, self.calm)[0])

    @cached_property
    def _attainable(self) -> int:
        """The best grade that the coming environment leaves, even unfished."""
        if last_change(self.scenario) <= self.season.year:
            return Grade.HEALTHY
        closed = replace(self.search.closed, p=self.calm.om.parameters(last_change(self.scenario)))
        outcome = quick(closed, self.season.opening)
        unknown = outcome.kind[0] == Kind.UNRESOLVED
        return Grade.HEALTHY if unknown else int(self.search.status.merit(outcome).grade[0])

    def chance(self, move: Move, futures: Futures, needed: float = 0.0, span: int | None = None) -> float:
        """The share of lanes in which a move succeeds. It is 0 once it is plainly less than `needed`."""
        lasts, outcome = self.lasts(move, futures, span), self.outcome(move, futures, span)
        if not lasts.any() or lasts.mean() < needed:
            return 0.0
        if futures.drawn and not self.exact:
            # A regime takes the stock as known. These managers misjudge its size, so the run itself is read.
            goal = move.goal.outcome.take(np.zeros(len(lasts), int))
            long_run = replace(outcome.tail, kind=goal.kind, period=goal.period)
        else:
            long_run = outcome.long_run
        reached = self.search.reaches(long_run, move.goal, self._attainable, futures.status)
        return float((lasts & reached).mean())

    def works(self, move: Move) -> bool:
        """Whether the move succeeds without noise."""
        return bool(self.chance(move, self.calm))

    @cached_property
    def sure(self) -> float:
        """The share of the choosing futures that puts a chance above USEFUL beyond Monte Carlo error."""
        wins = next((n for n in range(self.lanes) if wilson(n, self.lanes)[0] >= USEFUL), self.lanes)
        return wins / self.lanes

    def surer(self, move: Move) -> Move | None:
        """The least stronger move that can be relied on, or None if this one can or nothing does better.

        A move is asked to succeed in USEFUL of the futures, to meet the scenario's goal, to end within the
        risk limit, and to succeed as often if its quota is overshot. Where that is out of reach, the last
        three demands are dropped in turn. Failing all, it is asked to do about as well as not fishing.
        """

        def passes(needed: float, risk: float, overshot: bool, goal: bool, each: Move) -> bool:
            outcome = self.outcome(each, self.choosing)
            if outcome.limit_risk > risk or (goal and outcome.goal_missed):
                return False
            tried = [self.choosing, self.choosing.overshot][: 1 + overshot]
            return all(self.chance(each, futures, needed) >= needed for futures in tried)

        spare, aims = _SPARE * self.scenario.risk.acceptable, self.scenario.objectives.goal(0.0)
        demands = [(spare, True, bool(aims)), (spare, True, False), (1.0, True, False)]
        demands += [(spare, False, False), (1.0, False, False)]
        for demand in dict.fromkeys(demands):
            if passes(self.sure, *demand, move):
                return None
            if found := self.strengthened(move, partial(passes, self.sure, *demand)):
                return found
        if move.closure or move.pressure is None:
            return None
        own, most = (self.chance(each, self.choosing) for each in (move, replace(move, pressure=0.0)))
        if most <= own + 0.1:
            return None
        return self.strengthened(move, partial(passes, most - 0.02, 1.0, False, False))

    def score(self, move: Move, span: int, watched: np.ndarray) -> Score:
        """The move's figures in the scoring futures. `watched` marks the measures whose collapse counts."""
        chance, outcome = self.chance(move, self.scoring, span=span), self.outcome(move, self.scoring, span)
        low, high = interval(self.scenario, round(chance * self.lanes), self.lanes)
        risk = float(outcome.collapses[watched].any(axis=0).mean())
        overshot = min(self.chance(move, self.scoring.overshot, span=span), chance)
        figures = risk, outcome.limit_risk, outcome.catch, outcome.stock
        return Score(chance, low, high, *figures, overshot, outcome.goal_missed)

    def destination(self, move: Move, searched: bool) -> tuple[Attractor, float]:
        """Without noise, the regime that the move ends in, and the mean spawning stock of the run itself."""
        if (searched and self.exact) or not self.works(move):
            return move.goal, move.goal.level
        outcome = self.outcome(move, self.calm)
        atlas = Atlas(Dynamics.of_season(self.scenario, outcome.last))
        goal = atlas.attractor_of(outcome.last.opening) or move.goal
        return goal, goal.level if self.exact else float(outcome.tail.spawners(goal.model)[0])

    def strengthened(self, move: Move, passes: Callable[[Move], bool]) -> Move | None:
        """For a move that does not pass: the least longer closure, or else deeper cut, that does."""
        if move.windows or move.rule:
            return None
        if move.closure:
            lengths = range(move.closure, LONGEST_MORATORIUM + 1)
            found = first_passing([replace(move, closure=length) for length in lengths], passes, _RUNGS)
            if found or move.pressure in (None, self.search.stand_in):
                return found
        for lifted in dict.fromkeys([move.lifted, self.search.floor is not None]):
            top = self.search.axis.present if lifted != move.lifted else move.pressure
            assert top is not None
            values = dict.fromkeys(
                self.search.axis_of(move).rounded(value) for value in np.linspace(top, 0, 257)
            )
            ladder = [replace(move, pressure=value, lifted=lifted) for value in values]
            if found := first_passing(ladder if lifted == move.lifted else [move, *ladder], passes, _RUNGS):
                return found
        return None
