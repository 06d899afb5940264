"""Tipping points, and what they mean for the stock as it is fished now."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import Season
from fishsim.stability.omissions import Omissions, omissions
from fishsim.stability.regimes.attractors import regime_name
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.axis import Axis, chosen_axis, pressure_axis
from fishsim.stability.tipping.ends import End, find_ends
from fishsim.stability.tipping.scan import NONE, Scan, settle
from fishsim.words import number

_VALUES = 61


@dataclass(frozen=True)
class Tipping:
    axis: Axis = field(repr=False)
    points: list[End]
    """Of every attractor found, in order of value."""
    ahead: End | None
    """The first that the present regime meets as the value rises."""
    loss: End | None
    """The first on that way at which it is lost abruptly, or dies out."""
    regain: End | None
    """Where, going back, the stock returns to the regime that it lost."""
    sentence: str
    """With the caveats."""
    omissions: Omissions
    scan: Scan = field(repr=False)

    def rows(self) -> list[dict[str, Any]]:
        return [
            {
                "along": self.axis.name,
                "present": self.axis.present,
                "value": point.value,
                "kind": point.kind,
                "direction": "rising" if point.way > 0 else "falling",
                "before": point.before,
                "after": point.after,
                "level": point.level,
                "abrupt": point.abrupt,
            }
            for point in self.points
        ]


def axis_of(scenario: Scenario, season: Season, along: str | None = None) -> Axis:
    dynamics = Dynamics.of_season(scenario, season)
    usual = pressure_axis(dynamics, season.in_force.standing.rule, season.opening)
    return usual if along is None else chosen_axis(along, usual, dynamics)


def tipping_points(
    scenario: Scenario, season: Season, along: str | None = None, policy: Policy | None = None
) -> Tipping:
    """For the rule and opening stock of one lane's season; along fishing pressure unless told otherwise.

    The whole `policy` lets the caveats cover the later steps of a schedule.
    """
    axis = axis_of(scenario, season, along)
    scan = Scan(axis, season.opening, _VALUES)
    ends = find_ends(scan)
    points: list[End] = []
    for end in sorted(ends.values(), key=lambda end: -end.way):
        # A gentle change is met from both sides.
        twins = (p for p in points if abs(p.value - end.value) < 2e-4 * (axis.high - axis.low))
        if not any(_one_change(twin, end) and (twin.way == end.way or not end.abrupt) for twin in twins):
            points.append(end)
    points.sort(key=lambda point: point.value)

    regime = quick(Dynamics.of_season(scenario, season), season.opening)
    doubts = omissions(scenario, season, regime, policy)
    shortfall = StockStatus(noise_free_copies(scenario, season)).shortfall(regime)

    def told(sentence: str) -> str:
        return doubts.around(f"{sentence} The regime is {shortfall}." if shortfall else sentence)

    def node_at(place: int, stock: np.ndarray) -> int:
        return int(scan.add(np.array([place]), settle(axis, scan.values[[place]], stock))[0])

    place = np.flatnonzero(scan.values == axis.present)
    home = node_at(place[0], season.opening) if len(place) else NONE
    if home == NONE:
        why = "its regime there could not be told" if len(place) else "that is outside the range searched"
        return Tipping(axis, points, None, None, None, told(f"{_now(axis)}; {why}."), doubts, scan)
    if scan.nodes.kind[home] == Kind.EXTINCT:
        return Tipping(axis, points, None, None, None, told(_dying(scan, home, points)), doubts, scan)

    rising = scan.walk(home, 1)
    met = [(node, ends[node, 1]) for node in rising if (node, 1) in ends]
    last, loss = next(((n, e) for n, e in met if e.abrupt or e.kind == "extinction"), (NONE, None))
    regain = None
    if loss is not None and loss.abrupt and (fallen := node_at(scan.place[last], loss.stock)) != NONE:
        own = {*rising[: rising.index(last) + 1], *scan.walk(home, -1)}
        back = scan.walk(fallen, -1)
        returns = next((number for number, node in enumerate(back) if node in own), None)
        regain = loss if returns == 0 else ends.get((back[returns - 1], -1)) if returns else None
    ahead = met[0][1] if met else None
    falling = next((ends[node, -1] for node in scan.walk(home, -1) if (node, -1) in ends), None)
    nodes = scan.nodes
    name = regime_name(axis.base.model, nodes.kind[home], nodes.period[home], nodes.present[:, home])
    sentence = told(_sentence(axis, name, ahead, loss, regain, falling))
    return Tipping(axis, points, ahead, loss, regain, sentence, doubts, scan)


def _one_change(one: End, other: End) -> bool:
    return one.kind == other.kind or {one.kind, other.kind} == {"loss of a class", "invasion"}


def shown(axis: Axis, value: float) -> str:
    return f"{value:.3f}" if axis.name.partition(".")[0] == "u" else number(value, 4)


def _now(axis: Axis) -> str:
    value = shown(axis, axis.present)
    if axis.target is not None:
        return f"The rule now amounts to a constant fraction of {value}"
    if axis.sliding:
        return f"The rule, which eases off as the stock falls, takes at most u = {value}"
    return f"You fish at {axis.name} = {value}" if axis.pressure else f"Now {axis.name} = {value}"


def _dying(scan: Scan, home: int, points: list[End]) -> str:
    axis = scan.axis
    alive = scan.nodes.kind != Kind.EXTINCT
    # A rule that the fraction only stands in for may well ease off in time.
    dying = "the stock is dying out" if axis.target is None else "held there, the stock would die out"
    if (alive & (scan.place == scan.place[home])).any():
        return f"{_now(axis)}; {dying}, though a different stock would last at this value."
    below = [
        p.value for p in points if p.way > 0 and p.value < axis.present and p.after == Kind.EXTINCT.label
    ]
    edge = f" The nearest value at which one can is {shown(axis, max(below))}." if below else ""
    if axis.pressure and (limits := axis.base.limits) and limits.min_catch:
        edge += f" No value takes less than min_catch = {number(limits.min_catch, 4)}."
    return f"{_now(axis)}; {dying}, and no stock can last at this value.{edge}"


def _sentence(
    axis: Axis, name: str, ahead: End | None, loss: End | None, regain: End | None, falling: End | None
) -> str:
    parts = [f"{_now(axis)} ({name})"]
    if ahead is not None and ahead is not loss:
        parts.append(f"it turns to {ahead.after} at {shown(axis, ahead.value)} ({ahead.kind})")
    if loss is not None and not loss.abrupt:
        parts.append(f"the stock dwindles to extinction at {shown(axis, loss.value)}")
    elif loss is not None:
        parts.append(
            f"this state vanishes at {shown(axis, loss.value)} ({loss.kind}), giving way to {loss.after}"
        )
        if regain is None:
            parts.append("once it is lost, going back does not regain it")
        elif regain is not loss:
            parts.append(f"once it is lost you must go below {shown(axis, regain.value)} to regain it")
    elif ahead is None:
        parts.append(f"no tipping point was found up to {shown(axis, axis.high)}")
    if falling is not None:
        parts.append(f"below {shown(axis, falling.value)} it turns to {falling.after} ({falling.kind})")
    return "; ".join(parts) + "."
