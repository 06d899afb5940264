"""A play in words: its decisions, and what came of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fishsim.evaluation.risk_counts import CollapseCount
from fishsim.play.decision import Amounts, Decision
from fishsim.play.game import Play
from fishsim.play.perception import Perception
from fishsim.policies.events import Event, Moratorium, Removal
from fishsim.policies.limits import Bound
from fishsim.scenario.environment import BadYear, Shift, Trend
from fishsim.stability.regimes.switches import regime_history
from fishsim.words import amount, listing, percent, quoted

BOUNDS = {
    Bound.MAX_CATCH: "held to the greatest catch allowed",
    Bound.MIN_CATCH: "raised to the least catch allowed",
    Bound.MAX_CHANGE: "held by the cap on change",
    Bound.MORATORIUM: "closed by a moratorium",
}


@dataclass(frozen=True)
class Entry:
    year: int
    kind: Literal["decision", "fishery", "environment", "regime", "alarm", "relief"]
    text: str


def _shares(shares: Amounts) -> str:
    if isinstance(shares, dict):
        return listing([f"{100 * share:.4g}% of {name}" for name, share in shares.items()])
    return f"{100 * shares:.4g}%"


def _amounts(amounts: Amounts, units: str | None) -> str:
    if isinstance(amounts, dict):
        return listing([f"{amount(value, units)} of {name}" for name, value in amounts.items()])
    return amount(amounts, units)


def _event(event: Event, year: int, units: str | None) -> str:
    when = "" if event.year == year else f" in {event.year}"
    if isinstance(event, Removal):
        size = _amounts(event.amount or 0.0, units) if event.fraction is None else _shares(event.fraction)
        return f"remove {size} more{when}"
    assert isinstance(event, Moratorium)
    return f"close for {event.years or 1} season{'s' if (event.years or 1) > 1 else ''}{when}"


def catch_words(decision: Decision, units: str | None) -> str:
    return _amounts(decision.quota or 0.0, units) if decision.fraction is None else _shares(decision.fraction)


def decision_words(decision: Decision, year: int, units: str | None) -> str:
    parts = []
    if decision.moratorium is not None:
        parts.append("declare a moratorium" if decision.moratorium else "lift any moratorium")
    if decision.policy is not None:
        parts.append(f"follow {quoted([decision.policy.label])} from now on")
    if decision.own_rule is not None:
        parts.append(f"take {catch_words(decision, units)} this season")
    words = (
        "; ".join([*parts, *(_event(event, year, units) for event in decision.events)]) or "follow the advice"
    )
    return words[0].upper() + words[1:]


def _fishery(play: Play) -> Iterator[Entry]:
    units, before = play.scenario.units, None
    for turn in play.turns:
        season, decision = turn.season, turn.decision
        year, bound = season.year, turn.bound
        if decision != Decision():
            yield Entry(year, "decision", f"{decision_words(decision, year, units)}.")
        rule = turn.orders.standing.in_force(year).rule
        if (
            decision.policy is None
            and rule != turn.orders.standing.in_force(year - 1).rule
            and before is not None
        ):
            yield Entry(year, "fishery", f"The standing policy moves on to {quoted([rule.label])}.")
        if bound != before and bound in BOUNDS:
            what = "fishery" if bound is Bound.MORATORIUM else "quota"
            yield Entry(year, "fishery", f"The {what} is {BOUNDS[bound]}.")
        elif bound != before == Bound.MORATORIUM:
            yield Entry(year, "fishery", "The fishery reopens.")
        if season.removed is not None:
            yield Entry(year, "fishery", f"An extra removal takes {amount(season.removed.sum(), units)}.")
        before = bound


def _environment(play: Play) -> Iterator[Entry]:
    for change in play.scenario.environment:
        if change.year is None or not play.scenario.start_year <= change.year < play.year:
            continue
        if isinstance(change, Shift):
            to = f"{change.value:g}" if change.factor is None else f"{percent(change.factor)} of its value"
            how = f"starts to move, by {change.until}, to" if isinstance(change, Trend) else "changes to"
            yield Entry(change.year, "environment", f"The parameter {change.parameter} {how} {to}.")
        elif isinstance(change, BadYear):
            yield Entry(
                change.year, "environment", f"Bad times: growth is {percent(change.factor)} of normal."
            )


def _stock(perception: Perception) -> Iterator[Entry]:
    om, seen = perception.om, "By the surveys, the" if perception.hidden else "The"
    # The opening after the last season is no season of the play, and its record does not count it.
    count = min(len(perception.years), om.scenario.years)
    for name, measure in [(None, None), *om.model.groups.items()]:
        watch, stocks = CollapseCount(om, measure), perception.measure(measure or om.model.spawning)
        for number in range(count):
            watch.add(number, np.array([stocks[number]]))
        what = f"{seen} {om.model.stock_name if name is None else f'group {quoted([name])}'}"
        if watch.collapsed[0] >= 0:
            yield Entry(perception.years[watch.collapsed[0]], "alarm", f"{what} has collapsed.")
        if watch.recovered[0] >= 0:
            yield Entry(perception.years[watch.recovered[0]], "relief", f"{what} has recovered.")


def _switches(play: Play) -> Iterator[Entry]:
    for switch in regime_history(play.om, play.seasons).switches if play.turns else ():
        yield Entry(switch.year, "regime", f"Regime: {switch.before} → {switch.after} ({switch.cause}).")


def journal(play: Play) -> list[Entry]:
    """In order of year. A realistic play keeps the environment and the regimes back until its end."""
    truth = [] if play.hidden else [*_environment(play), *_switches(play)]
    entries = [*_stock(Perception.of(play)), *_fishery(play), *truth]
    return sorted(entries, key=lambda entry: entry.year)
