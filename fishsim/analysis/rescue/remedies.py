"""Remedies as policies, each with its cost, its chance under noise and its last season."""

from dataclasses import dataclass, field
from itertools import islice
from typing import Any

import numpy as np

from fishsim.analysis.metrics import wilson
from fishsim.analysis.regimes.basins import Atlas
from fishsim.analysis.regimes.standing import calm_season, calm_world
from fishsim.analysis.regimes.switches import DYING, regime_history
from fishsim.analysis.regimes.timeline import quick
from fishsim.analysis.rescue.search import Move, Search
from fishsim.analysis.tipping.points import axis_of, shown
from fishsim.engine.dynamics import Dynamics
from fishsim.engine.season import Season, State, seasons, start
from fishsim.engine.world import World
from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.events import Event, Moratorium, Removal
from fishsim.scenario.schema import Scenario
from fishsim.words import amount, percent

HORIZON = 30
"""Seasons after a remedy over which its cost is counted, and at whose end its success is judged."""
FUTURES = 300
_MOST_FUTURES = 20_000
_STREAM = 5
_LOOK_AHEAD = 100


@dataclass(frozen=True)
class Remedy:
    kind: str
    year: int
    action: str
    regime: str
    windows: list[tuple[float, float]]
    """The shares of removal that work."""
    closed_years: int
    pressure: float | None
    cost: float
    """The catch given up against carrying on, in all; negative for a gain."""
    chance: float
    chance_low: float
    chance_high: float
    last_year: int | None
    """The last season in which the same remedy works; None if it still does at the end of the look ahead."""
    sentence: str
    rule: Policy | None = field(repr=False)
    """The standing policy from now on, if it must change."""
    events: list[Event] = field(repr=False)

    def row(self) -> dict[str, Any]:
        rule = self.rule and self.rule.model_dump(exclude_none=True, exclude={"events"})
        events = [event.model_dump(exclude_none=True) for event in self.events]
        return vars(self) | {"rule": rule, "events": events}


@dataclass(frozen=True)
class Rescue:
    year: int
    regime: str
    remedies: list[Remedy]
    last_chance: int | None
    """For a dying stock, the last season in which closing for good saves it."""
    sentence: str

    def document(self) -> dict[str, Any]:
        return vars(self) | {"remedies": [remedy.row() for remedy in self.remedies]}


def rescue(scenario: Scenario, policy: Policy, year: int | None = None, futures: int = FUTURES) -> Rescue:
    """From a season of the noise-free run; by default the first in which the stock needs it."""
    if futures > _MOST_FUTURES:
        raise FishsimError(f"Found {futures:,} replicates; the limit for remedies is {_MOST_FUTURES:,}.")
    years = [year]
    if year is None:
        world = calm_world(scenario)
        years += [switch.year for switch in regime_history(world, list(seasons(world, policy))).switches[:3]]
    found = []
    for each in years:
        season = calm_season(scenario, policy, each)
        state = start(calm_world(scenario))
        if season.year > state.year:
            state = calm_season(scenario, policy, season.year - 1).following
        found.append(rescue_from(scenario, season, state, futures))
        if found[-1].remedies or found[-1].regime == DYING:
            return found[-1]
    return found[0]


def rescue_from(scenario: Scenario, season: Season, state: State, futures: int = FUTURES) -> Rescue:
    """`season` is what the standing policy would do from `state`, in one lane."""
    axis, year = axis_of(scenario, season), season.year
    # A rule with memory has no regime of its own, so the fraction that it takes now stands in for it.
    dynamics = axis.base if season.in_force.standing.memory else Dynamics.of_season(scenario, season)
    home = Atlas(dynamics).attractor_of(season.opening)
    if home is None:
        return Rescue(year, "unresolved", [], None, f"The regime of {year} could not be told.")
    search = Search(dynamics, axis, season.opening, home)
    trial = _Trial(scenario, season, state, search, futures)
    remedies = [trial.remedy(move) for move in (*search.removals(), *search.moratoria(), *search.cuts())]
    dying = home.kind == "extinct"
    regime = DYING if dying else home.describe(scenario.units)
    saved = search.survives_closure(_LOOK_AHEAD) if dying else np.zeros(1, dtype=bool)
    last = year + int(np.flatnonzero(saved)[-1]) if saved.any() and not saved[-1] else None
    sentence = f"In {year} the regime is: {regime}. "
    if remedies:
        sentence += (
            f"{len(remedies)} {'remedy reaches' if len(remedies) == 1 else 'remedies reach'} a better one."
        )
    elif dying:
        sentence += "No removal, moratorium or cut works" + (
            "." if saved[0] else ", not even closing for good."
        )
    else:
        sentence += "No removal, moratorium or cut reaches a better one."
    if last is not None:
        sentence += f" After {last}, even closing for good fails."
    return Rescue(year, regime, remedies, last, sentence)


class _Trial:
    """Runs remedies through the season loop, in fresh random years and with the central parameters."""

    def __init__(
        self, scenario: Scenario, season: Season, state: State, search: Search, futures: int
    ) -> None:
        self.scenario, self.season, self.search = scenario, season, search
        values = {name: season.p[name] for name in scenario.uncertainty.parameters}
        values |= {name: season.p[name] for name in scenario.uncertainty.draws if name in season.p}
        changing = {getattr(change, "parameter", None) for change in scenario.environment}
        lanes = futures if scenario.random else 1
        own = {name: np.repeat(value, lanes) for name, value in values.items() if name not in changing}
        self.world = World(scenario, range(lanes), _STREAM, own)
        self.state = State(state.year, state.stock, state.surveys).take(np.zeros(lanes, dtype=int))

    def _run(self, rule: Policy, events: list[Event], years: int) -> list[Season]:
        weather = islice(self.world.weather(self.state.year), years)
        return list(seasons(self.world, rule.model_copy(update={"events": events}), self.state, weather))

    def _rule(self, pressure: float | None) -> Policy:
        dynamics = self.search.dynamics if pressure is None else self.search.axis.base
        rule = dynamics.rule if pressure is None else self.search.axis.rule(pressure)
        assert rule is not None
        return rule.model_copy(update={"name": None, "events": [], "limits": dynamics.limits})

    def remedy(self, move: Move) -> Remedy:
        search, year, units = self.search, self.season.year + move.wait, self.scenario.units
        events: list[Event] = [Removal(year=year, fraction=move.removal)] if move.windows else []
        events += [Moratorium(year=year, years=move.closure)] if move.closure else []
        rule, span = self._rule(move.pressure), HORIZON + move.wait + move.closure
        run, carrying_on = self._run(rule, events, span), self._run(self._rule(None), [], span)
        cost = float(
            np.mean(sum(a.total_catch - b.total_catch for a, b in zip(carrying_on, run, strict=True)))
        )
        fates = quick(Dynamics.of_season(self.scenario, run[-1]), run[-1].opening)
        wins, lanes = int(search.reaches(fates, move.goal).sum()), self.world.lanes
        low, high = wilson(wins, lanes) if lanes > 1 else (float(wins), float(wins))
        works = search.still_works(move, _LOOK_AHEAD)
        last = (
            None if works[-8:].any() or not works.any() else self.season.year + int(np.flatnonzero(works)[-1])
        )

        action, regime = self._action(move, year), move.goal.describe(units)
        sentence = f"{action}: {regime}. It {'costs' if cost > 0 else 'gains'} "
        sentence += f"{amount(abs(cost), units)} of catch over {span} seasons"
        if lanes > 1:
            sentence += f", and succeeds in {percent(wins / lanes)} of random futures"
            sentence += f" ({percent(low)} to {percent(high)})"
        elif not wins:
            sentence += ", but fails with the scenario's lag, interval, bias or changing environment"
        sentence += "." if last is None else f". It works until {last}."
        replaced = move.pressure is not None or self.season.in_force.standing.memory
        return Remedy(
            move.kind, year, action, regime, list(move.windows), move.closure, move.pressure, cost,
            wins / lanes, low, high, last, sentence, rule if replaced else None, events,
        )  # fmt: skip

    def _action(self, move: Move, year: int) -> str:
        axis = self.search.axis
        if move.windows:
            windows = " or ".join(f"{low:.1%} to {high:.1%}" for low, high in move.windows)
            return f"In {year} remove {move.removal:.0%} of what the catch leaves ({windows} works)"
        value = "" if move.pressure is None else shown(axis, move.pressure)
        if not move.closure:
            return f"From {year} cut {axis.name} from {shown(axis, axis.present)} to {value}"
        closed = f"Close for {move.closure} season{'s' * (move.closure > 1)} from {year}"
        return f"{closed}, then fish at {axis.name} = {value}" if value else f"{closed}, then carry on"
