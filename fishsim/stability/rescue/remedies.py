"""Remedies as policies, each with its cost, its chance under noise and its last season."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.events import Event
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies, noise_free_om, noise_free_season
from fishsim.simulation.replicates import interval
from fishsim.simulation.season import Season, State, seasons, start
from fishsim.stability.omissions import Omissions, omissions, planned
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.switches import DYING, regime_history
from fishsim.stability.rescue.search import Move, Search
from fishsim.stability.rescue.trial import USEFUL, Trial
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.points import axis_of, shown
from fishsim.words import amount, percent

FUTURES = 300
_MOST_FUTURES = 20_000

SUCCESS = (
    "A remedy succeeds where the stock ends out of collapse and in the regime aimed at. "
    "That is less than meeting the risk limit."
)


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
    """The last season in which it works, under noise more often than not.

    None if that is not in sight, or its chance is poor.
    """
    sentence: str
    rule: Policy | None = field(repr=False)
    """The standing policy from now on, if it must change."""
    events: list[Event] = field(repr=False)

    def row(self) -> dict[str, Any]:
        rule = self.rule and self.rule.model_dump(
            exclude_none=True, exclude=None if self.rule.events else {"events"}
        )
        events = [event.model_dump(exclude_none=True) for event in self.events]
        return vars(self) | {"rule": rule, "events": events}


@dataclass(frozen=True)
class Rescue:
    year: int
    regime: str
    needed: bool
    """Whether there is anything to mend, even if nothing can mend it."""
    remedies: list[Remedy]
    """Those with a useful chance first."""
    last_chance: int | None
    """For a dying stock, the last season in which closing for good saves it."""
    sentence: str
    left_out: list[str]
    collapse_year: int | None
    """When the policy's own run without noise collapses, if the regime gives no sign of that."""

    def document(self) -> dict[str, Any]:
        return vars(self) | {"remedies": [remedy.row() for remedy in self.remedies]}


def rescue(scenario: Scenario, policy: Policy, year: int | None = None, futures: int = FUTURES) -> Rescue:
    """From a season of the noise-free run; by default the first in which the stock needs it."""
    if futures > _MOST_FUTURES:
        raise FishsimError(f"Found {futures:,} replicates; the limit for remedies is {_MOST_FUTURES:,}.")
    om = noise_free_om(scenario)

    def at(year: int | None) -> Rescue:
        season, state = noise_free_season(scenario, policy, year), start(om)
        if season.year > state.year:
            state = noise_free_season(scenario, policy, season.year - 1).following
        return rescue_from(scenario, season, state, futures, policy)

    first = at(year)
    if year is not None or first.needed:
        return first
    years = {switch.year for switch in regime_history(om, list(seasons(om, policy))).switches[:3]}
    # A step of a schedule can sink the stock with no switch, by drift along one branch.
    step = policy.in_force(first.collapse_year or scenario.calendar[-1]).standing.since
    years |= {step} if step is not None and step in scenario.calendar[1:] else set()
    return next((found for found in map(at, sorted(years)) if found.needed), first)


def rescue_from(
    scenario: Scenario, season: Season, state: State, futures: int = FUTURES, policy: Policy | None = None
) -> Rescue:
    """`season` is what the standing policy would do from `state`, in one lane. `policy` is all of it."""
    axis, year = axis_of(scenario, season), season.year
    # A rule with memory has no regime of its own, so the fraction that it takes now stands in for it.
    memory = season.in_force.standing.memory
    dynamics = axis.base if memory else Dynamics.of_season(scenario, season)
    home = Atlas(dynamics).attractor_of(season.opening)
    if home is None:
        sentence = f"The regime of {year} could not be told."
        return Rescue(year, "unresolved", False, [], None, sentence, [], None)
    status = StockStatus(noise_free_copies(scenario, season))
    search = Search(dynamics, axis, season.opening, home, status, axis.present if memory else None)
    trial = Trial(scenario, season, state, search, futures)
    doubts = omissions(scenario, season, home.outcome, policy)

    moves = [*search.removals(), *search.moratoria(), *search.cuts()]
    sinking = bool(status.holds(home.outcome)[0, 0]) and trial.sinks()
    if sinking and not any(move.kind == "cut" for move in moves):
        moves.append(Move("cut", home, pressure=axis.present))
    remedies = sorted(_remedies(trial, moves), key=lambda remedy: remedy.chance < USEFUL)

    dying, shortfall = home.kind == "extinct", status.shortfall(home.outcome)
    regime = DYING if dying else home.describe(scenario.units)
    needed = bool(remedies or dying or shortfall or sinking)
    saved = trial.saved_by_closing() if dying else np.ones(1, dtype=bool)
    last = year + int(np.flatnonzero(saved)[-1]) if saved.any() and not saved[-1] else None

    now = f"In {year} the {scenario.model.stock_name} is {status.in_words(season.opening)}."
    parts = [now, f"It is heading for: {regime}{shortfall and f', {shortfall}'}.", doubts.note]
    if sinking and not doubts.warning:
        parts.append("If this rule goes on, its run without noise ends below the limit.")
    if remedies:
        parts.append(_summary(remedies, trial))
        if planned(doubts.left_out):
            parts.append(
                "Costs are against this season's rule going on, without what the policy has planned."
            )
        if scenario.uncertainty.draws or any(scenario.uncertainty.parameters.values()):
            parts.append("The chances take the stock and its parameters as known.")
    elif needed:
        parts.append(f"No removal, moratorium or cut works{', not even closing for good' * (not saved[0])}.")
    elif not (status.holds(home.outcome).all() and home.period == 1):
        parts.append("No removal, moratorium or cut reaches a better regime.")
    else:
        parts.append(_no_need(scenario, doubts))
    if last is not None:
        parts.append(f"After {last}, even closing for good fails.")
    sentence = replace(doubts, note="").around(" ".join(filter(None, parts)))
    return Rescue(year, regime, needed, remedies, last, sentence, doubts.left_out, doubts.collapse_year)


def _no_need(scenario: Scenario, doubts: Omissions) -> str:
    if doubts.warning:
        return "No remedy is needed for the rule that is in force in this season."
    if scenario.random:
        return "Without noise no remedy is needed; a comparison gives the risk in random years."
    return "No remedy is needed."


def _summary(remedies: list[Remedy], trial: Trial) -> str:
    count, useful = len(remedies), sum(remedy.chance >= USEFUL for remedy in remedies)
    noisy = trial.scenario.random
    if not useful and noisy:
        best = max(remedy.chance for remedy in remedies)
        return f"No remedy succeeds in {USEFUL:.0%} of random futures; the best chance is {percent(best)}."
    if not useful:
        return "No remedy works in the policy's own run."
    some = (
        f"{useful} of {count} remedies" if useful < count else f"{count} remed{'ies' if count > 1 else 'y'}"
    )
    verb = ("succeed" if noisy else "work") + "s" * (useful == 1)
    sentence = f"{some} {verb}{f' in at least {USEFUL:.0%} of random futures' * noisy}."
    if (floor := trial.search.floor) and all(
        r.rule and r.rule.limits != trial.standing.limits for r in remedies
    ):
        sentence += f" The least catch, {amount(floor, trial.scenario.units)}, is the obstacle."
    return sentence


def _remedies(trial: Trial, moves: list[Move]) -> list[Remedy]:
    """Each move as deep as it must be without noise, and the first of each kind as deep as noise demands."""
    offers: dict[Move, int] = {}
    for least in moves:
        move = least if trial.works(least) else trial.strengthened(least, trial.works)
        if move is None and least.goal is trial.search.home:
            continue
        move, first = move or least, all(other.kind != least.kind for other in offers)
        offers[move] = trial.wins(move)
        poor = trial.scenario.random and offers[move] / trial.lanes < USEFUL
        if first and poor and (surer := trial.strengthened(move, trial.useful)):
            offers[surer] = trial.wins(surer)
    cuts = {(m.pressure, m.lifted): m for m in reversed(offers) if m.kind == "cut"}

    def idle(move: Move) -> bool:
        """A cut to the same pressure does as well."""
        cut = cuts.get((move.pressure, move.lifted), move)
        return cut is not move and not move.windows and offers[cut] >= offers[move]

    return [_remedy(trial, move, wins, move in moves) for move, wins in offers.items() if not idle(move)]


def _remedy(trial: Trial, move: Move, wins: int, searched: bool) -> Remedy:
    works = trial.works(move)
    now, units, lanes = trial.season.year, trial.scenario.units, trial.lanes
    noisy, cost, chance = trial.scenario.random, trial.cost(move), wins / lanes
    low, high = interval(trial.scenario, wins, lanes)
    last = trial.last_year(move) if works and chance >= USEFUL else None
    goal, level = trial.outcome(move, searched)
    action, regime = _action(trial, move, now + move.wait), goal.describe(units)

    shortfall = trial.search.status.shortfall(goal.outcome)
    sentence = f"{action}: {regime}{shortfall and f', {shortfall}'}"
    if abs(level - goal.level) > 0.05 * goal.level:
        sentence += f" (around {amount(level, units)} with what the regime leaves out)"
    sentence += f". It {'costs' if cost > 0 else 'gains'} "
    sentence += f"{amount(abs(cost), units)} of catch over {trial.span(move, now)} seasons"
    if noisy:
        sentence += ", and succeeds in" if chance >= USEFUL else ", but succeeds in only"
        share = f"{chance:.1%}" if USEFUL - 0.005 <= chance < USEFUL else percent(chance)
        sentence += f" {share} of random futures ({percent(low)} to {percent(high)})"
    sentence += "." if works else ". It fails in the run without noise."
    if last is not None:
        last += move.wait
        late = "even without noise" if move.windows else "more often than not"
        sentence += f" Begun after {last}, it fails {late}." if noisy else f" It works until {last}."
    return Remedy(
        move.kind, now + move.wait, action, regime, list(move.windows), move.closure, move.pressure, cost,
        chance, low, high, last, sentence, trial.rule(move), trial.events(move, now),
    )  # fmt: skip


def _action(trial: Trial, move: Move, year: int) -> str:
    axis, changes = trial.search.axis, []
    if move.lifted:
        changes.append("drop min_catch")
    if move.pressure is not None:
        present, value = shown(axis, axis.present), shown(axis, move.pressure)
        if axis.target is not None:
            now = f" (it now takes {present})" * (value != present)
            changes.append(f"replace the rule by a constant fraction of {value}{now}")
        elif value != present:
            cut = f"cut {axis.name} from {present} to {value}"
            changes.append(f"fish at {axis.name} = {value}" if move.closure else cut)
    change = " and ".join(changes)
    if move.windows:
        windows = " or ".join(f"{low:.1%} to {high:.1%}" for low, high in move.windows)
        removal = f"In {year} remove {move.removal:.0%} of what the catch leaves ({windows} works)"
        return f"{removal}, and {change}" if change else removal
    if move.closure:
        closed = f"Close for {move.closure} season{'s' * (move.closure > 1)} from {year}"
        return f"{closed}, then {change or 'carry on'}"
    return f"From {year} {change}"
