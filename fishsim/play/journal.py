"""What happened in a play: its decisions, and what came of them."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal

import numpy as np

from fishsim.evaluation.risk_counts import CollapseCount
from fishsim.play.decision import ADVICE
from fishsim.play.game import Play
from fishsim.play.perception import Perception, fished
from fishsim.policies.limits import Bound
from fishsim.scenario.environment import BadYear, Shift
from fishsim.stability.regimes.switches import regime_history

Code = Literal[
    "decision", "followed", "next-step", "bound", "reopens", "removal", "target", "shift", "bad-year",
    "collapse", "recovery", "switch",
]  # fmt: skip


@dataclass(frozen=True)
class Entry:
    year: int
    code: Code
    values: dict[str, Any] = field(default_factory=dict)


def _fishery(play: Play) -> Iterator[Entry]:
    before = None
    for turn in play.turns:
        season, decision, standing = turn.season, turn.decision, turn.orders.standing
        year, bound = season.year, turn.bound
        if decision != ADVICE:
            yield Entry(year, "decision", {"decision": decision})
        rule = standing.in_force(year).rule
        if decision.policy is None and before is not None and rule != standing.in_force(year - 1).rule:
            yield Entry(year, "next-step", {"rule": rule})
        if bound not in (before, Bound.NONE):
            yield Entry(year, "bound", {"bound": bound})
        elif bound != before == Bound.MORATORIUM:
            yield Entry(year, "reopens")
        if season.removed is not None:
            yield Entry(year, "removal", {"amount": float(season.removed.sum())})
        before = bound


def _spells(play: Play, perception: Perception) -> Iterator[Entry]:
    """An entry for each run of seasons in which one rule's advice was followed, dated by its last season."""
    catches, first = perception.total_catch, 0
    for (followed, _), turns in groupby(
        play.turns, lambda turn: (turn.decision == ADVICE and not turn.closed, turn.season.in_force.since)
    ):
        stop = first + len(list(turns))
        if followed:
            stock = float(perception.spawners[first]), float(perception.spawners[stop])
            values = {"seasons": stop - first, "catch": float(catches[first:stop].mean()), "stock": stock}
            yield Entry(perception.catch_years[stop - 1], "followed", values)
        first = stop


def target_change(before: Play, after: Play) -> dict[str, Any] | None:
    """The old and the new BMSY, if the class that is fished has changed between two states of a play.

    BMSY depends on which class is fished, so the manager is told when it moves.
    """
    old, new = fished(before), fished(after)
    if old == new:
        return None
    known = after.om.known if after.hidden else after.om.truth
    was, now = (float(known.optimum(target).spawners[0]) for target in (old, new))
    return {"target": new, "was": was, "now": now}


def _targets(play: Play) -> Iterator[Entry]:
    for count in range(len(play.turns) if len(play.scenario.model.targets) > 1 else 0):
        if change := target_change(play.after(count), later := play.after(count + 1)):
            yield Entry(later.year - (later.turns[-1].decision.policy is not None), "target", change)


def _environment(play: Play) -> Iterator[Entry]:
    for change in play.scenario.environment:
        dated = change.year is not None and play.scenario.start_year <= change.year < play.year
        if dated and isinstance(change, Shift | BadYear):
            yield Entry(
                change.year or 0, "shift" if isinstance(change, Shift) else "bad-year", {"of": change}
            )


def _stock(perception: Perception) -> Iterator[Entry]:
    om = perception.om
    # The opening after the last season is no season of the play, and its record does not count it.
    count = min(len(perception.years), om.scenario.years)
    for name, measure in [(None, None), *om.model.groups.items()]:
        watch, stocks = CollapseCount(om, measure), perception.measure(measure)
        for number in range(count):
            watch.add(number, np.array([stocks[number]]))
        if watch.collapsed[0] >= 0:
            yield Entry(perception.years[watch.collapsed[0]], "collapse", {"group": name})
        if watch.recovered[0] >= 0:
            yield Entry(perception.years[watch.recovered[0]], "recovery", {"group": name})


def _switches(play: Play) -> Iterator[Entry]:
    run = [turn.orders.governing(turn.season) for turn in play.turns]
    for switch in regime_history(play.om, run).switches if run else ():
        yield Entry(switch.year, "switch", {"switch": switch})


def journal(play: Play) -> list[Entry]:
    """All the entries of a play, in order of year.

    A realistic play keeps changes of environment and of regime back until its end.
    """
    perception = Perception.of(play)
    truth = [] if play.hidden else [*_environment(play), *_switches(play)]
    seen = [*_stock(perception), *_fishery(play), *_targets(play)]
    return sorted([*seen, *truth, *_spells(play, perception)], key=lambda entry: entry.year)
