"""Trying moves in the season loop itself, with all that a regime leaves out."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import TypeVar

import numpy as np

from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.policies.events import Event, Moratorium, Removal
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import (
    STRETCH,
    noise_free_copies,
    own_values,
    resumed,
    standing_policy,
    until_settled,
)
from fishsim.simulation.season import Season, State, seasons
from fishsim.stability.omissions import last_change, left_out
from fishsim.stability.regimes.attractors import Attractor
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.rescue.search import LONGEST_MORATORIUM, Move, Search
from fishsim.stability.stock_status import Grade

HORIZON = 30
"""Seasons after a remedy over which it meets the noise, and its cost is counted."""
USEFUL = 0.9
"""The chance of success from which a remedy can be relied on."""
_SETTLED = 10  # the last seasons of the horizon, by when the stock must be out of collapse
_LOOK_AHEAD = 100
_RUNGS = 8
_STREAM = 5

T = TypeVar("T")


@dataclass(frozen=True)
class _Start:
    """Lanes that are copies of one, in the world that tries them and in the same world without chance."""

    om: OperatingModel
    quiet: OperatingModel
    state: State


class Trial:
    """From one lane's season: without noise, and in fresh random years with that lane's parameters."""

    def __init__(
        self, scenario: Scenario, season: Season, state: State, search: Search, futures: int
    ) -> None:
        self.scenario, self.season, self.search = scenario, season, search
        self.lanes = futures if scenario.random else 1
        triggered = [event for event in season.in_force.standing.events if event.year is None]
        self.standing = standing_policy(season, triggered)
        self._exact = not left_out(scenario, season, self.standing)
        """Whether the run without noise is just what the search assumed."""
        quiet = noise_free_copies(scenario, season)
        self._calm = _Start(quiet, quiet, resumed(state, season))
        self._worked: dict[Move, bool] = {}

    @cached_property
    def _noisy(self) -> _Start:
        scenario, season, lanes = self.scenario, self.season, self.lanes
        if not scenario.random:
            return self._calm
        om = OperatingModel(scenario, range(lanes), _STREAM, own_values(scenario, season, lanes))
        return _Start(
            om, noise_free_copies(scenario, season, lanes), self._calm.state.take(np.zeros(lanes, int))
        )

    def rule(self, move: Move) -> Policy | None:
        """The standing policy after the move, if it must change. Triggered closures stay."""
        if move.pressure is None:
            return None
        axis = self.search.axis_of(move)
        kept = {"name": None, "events": self.standing.events, "limits": axis.base.limits}
        return axis.rule(move.pressure).model_copy(update=kept)

    def events(self, move: Move, year: int) -> list[Event]:
        events: list[Event] = [Removal(year=year + move.wait, fraction=move.removal)] if move.windows else []
        return events + ([Moratorium(year=year, years=move.closure)] if move.closure else [])

    def span(self, move: Move, year: int) -> int:
        """Longer than the horizon where the environment is still to change."""
        settled = min(last_change(self.scenario) + _SETTLED - year, _LOOK_AHEAD)
        return max(HORIZON + move.wait + move.closure, settled)

    def _run(self, move: Move, start: _Start, years: int, calm_years: int = 0) -> list[Season]:
        state, rule = start.state, self.rule(move)
        if rule is None:
            rule = self.standing
        else:
            state = replace(state, memory=replace(state.memory, advised=None))
        policy = rule.model_copy(update={"events": [*rule.events, *self.events(move, state.year)]})
        run = list(seasons(start.om, policy, state, islice(start.om.weather(state.year), years)))
        state = run[-1].following
        if calm_years and start.om is start.quiet:
            return [*run, *until_settled(start.quiet, policy, state, calm_years)]
        return [
            *run,
            *seasons(start.quiet, policy, state, islice(start.quiet.weather(state.year), calm_years)),
        ]

    def _judged(self, move: Move, start: _Start) -> tuple[list[Season], np.ndarray]:
        """The run, and the lanes in which the stock itself ends as well off as the move's goal."""
        span, status = self.span(move, start.state.year), self.search.status
        # The last season's regime cannot tell what a lag or a bias has still to do, so the run goes on.
        run = self._run(move, start, span, 0 if self._exact else _LOOK_AHEAD)
        low = status.collapsed(run)[span - _SETTLED :] & status.holds(move.goal.outcome)
        lasts = ~low.any(axis=(0, 1))
        if not self._exact and min(status.grade(move.goal.outcome)[0], self._attainable) == Grade.HEALTHY:
            lasts &= status.clears_limit(np.mean([season.opening for season in run[-STRETCH:]], axis=0))
        return run, lasts

    def sinks(self) -> bool:
        """Whether what the regime leaves out takes the stock below a level that the regime clears."""
        return not (self._exact or self._judged(self.search.carrying_on, self._calm)[1][0])

    @cached_property
    def _attainable(self) -> int:
        """The best grade that the coming environment leaves, even unfished."""
        if last_change(self.scenario) <= self.season.year:
            return Grade.HEALTHY
        closed = replace(self.search.closed, p=self._calm.om.parameters(last_change(self.scenario)))
        outcome = quick(closed, self.season.opening)
        return (
            Grade.HEALTHY if outcome.kind[0] == Kind.UNRESOLVED else int(self.search.status.grade(outcome)[0])
        )

    def _wins(self, move: Move, start: _Start, needed: float = 0.0) -> int:
        """The lanes that succeed; or merely too few, where it is plain that the `needed` share do not."""
        run, lasts = self._judged(move, start)
        if not lasts.any() or lasts.mean() < needed:
            return 0
        long_run = quick(Dynamics.of_season(self.scenario, run[-1]), run[-1].opening)
        return int((lasts & self.search.reaches(long_run, move.goal, self._attainable)).sum())

    def works(self, move: Move) -> bool:
        """Without noise."""
        if move not in self._worked:
            self._worked[move] = bool(self._wins(move, self._calm))
        return self._worked[move]

    def wins(self, move: Move) -> int:
        """Of `lanes` futures."""
        return self._wins(move, self._noisy) if self.scenario.random else int(self.works(move))

    def useful(self, move: Move) -> bool:
        return self._wins(move, self._noisy, USEFUL) / self.lanes >= USEFUL

    def cost(self, move: Move) -> float:
        span = self.span(move, self.season.year)
        runs = (self._run(each, self._noisy, span) for each in (self.search.carrying_on, move))
        before, after = (np.mean(sum(season.total_catch for season in run)) for run in runs)
        return float(before - after)

    def outcome(self, move: Move, searched: bool) -> tuple[Attractor, float]:
        """Without noise, the regime that the move ends in, and the mean spawning stock of the run itself."""
        if (searched and self._exact) or not self.works(move):
            return move.goal, move.goal.level
        run = self._judged(move, self._calm)[0]
        goal = Atlas(Dynamics.of_season(self.scenario, run[-1])).attractor_of(run[-1].opening) or move.goal
        stocks = np.hstack([season.opening for season in run[-STRETCH:]])
        return goal, goal.level if self._exact else float(weigh(stocks, self.scenario.model.spawning).mean())

    def strengthened(self, move: Move, passes: Callable[[Move], bool]) -> Move | None:
        """For a move that does not pass: the least longer closure, or else deeper cut, that does."""
        if move.windows:
            return None
        if move.closure and move.pressure in (None, self.search.stand_in):
            lengths = range(move.closure, LONGEST_MORATORIUM + 1)
            return _first([replace(move, closure=length) for length in lengths], passes)
        for lifted in dict.fromkeys([move.lifted, self.search.floor is not None]):
            top = self.search.axis.present if lifted != move.lifted else move.pressure
            assert top is not None
            values = dict.fromkeys(float(f"{value:.3g}") for value in np.linspace(top, 0, 257))
            ladder = [replace(move, pressure=value, lifted=lifted) for value in values]
            if found := _first(ladder if lifted == move.lifted else [move, *ladder], passes):
                return found
        return None

    @cached_property
    def _waiting(self) -> list[Season]:
        """The coming seasons without noise, if nothing is done."""
        return self._run(self.search.carrying_on, self._calm, _LOOK_AHEAD)

    @cached_property
    def _drifting(self) -> list[Season]:
        """The same under noise, in other random years than those that follow a remedy."""
        noisy = self._noisy
        om = OperatingModel(self.scenario, range(self.lanes), _STREAM + 1, noisy.om.values)
        return self._run(self.search.carrying_on, replace(noisy, om=om), _LOOK_AHEAD)

    def _mostly_fails(self, move: Move, wait: int) -> bool:
        later = replace(self._noisy, state=self._drifting[wait - 1].following)
        return self._wins(move, later, 0.5) < self.lanes / 2

    def last_year(self, move: Move) -> int | None:
        """For a move that works now, the last season in which it does; None if that is not in sight.

        Under noise, that in which it still succeeds more often than not. A removal is timed without noise.
        """
        if self.scenario.random and not move.windows:
            late = _first(list(range(_LOOK_AHEAD)), lambda wait: self._mostly_fails(move, wait))
            return None if late is None else self.season.year + late - 1

        def after(wait: int) -> _Start:
            return replace(self._calm, state=self._waiting[wait - 1].following) if wait else self._calm

        def fails(wait: int) -> bool:
            return not self._wins(move, after(wait))

        if self._exact or move.windows:
            works = self.search.still_works(move, _LOOK_AHEAD)
            if works[-8:].any() or not works.any():
                return None
            last = int(np.flatnonzero(works)[-1])
            # The right regime is not enough for a stock that has sunk too far to leave collapse in time.
            if self._judged(move, after(last))[1][0] if self._exact else not fails(last):
                return self.season.year + last
        late = _first(list(range(_LOOK_AHEAD)), fails)
        return None if late is None else self.season.year + late - 1

    def saved_by_closing(self) -> np.ndarray:
        """Whether closing for good in each of the coming seasons keeps the stock from dying out."""
        stocks = np.hstack([season.opening for season in self._waiting])
        atlas = Atlas(replace(self.search.closed, p=self._waiting[-1].p))
        return atlas.long_run(atlas.locate(stocks), stocks).kind != Kind.EXTINCT


def _first(ladder: list[T], passes: Callable[[T], bool]) -> T | None:
    """The first that passes, given that `ladder[0]` does not.

    Strides come before halving, since the far end may fail again: no fishing can bring back a cycle.
    """
    low = 0
    for high in np.unique(np.linspace(0, len(ladder) - 1, _RUNGS + 1).astype(int))[1:].tolist():
        if passes(ladder[high]):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if passes(ladder[middle]) else (middle, high)
            return ladder[high]
        low = high
    return None
