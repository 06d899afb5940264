"""Tipping points, and what they mean for the stock as it is fished now."""

from dataclasses import dataclass, field, replace

import numpy as np

from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import Season
from fishsim.stability.omissions import Omissions, omissions
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.summary import Effect
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.axis import Axis, axis_of
from fishsim.stability.tipping.ends import End, find_ends
from fishsim.stability.tipping.scan import NONE, Scan, settle

_VALUES = 61


@dataclass(frozen=True)
class Tipping:
    axis: Axis = field(repr=False)
    status: StockStatus = field(repr=False)
    points: list[End]
    """Of every attractor found, in order of value."""
    regime: Regime
    """Of the rule itself."""
    omissions: Omissions
    held: Regime | None = None
    """With the axis held at its present value; None if that is unresolved, or outside the range."""
    ahead: End | None = None
    """The first that the present regime meets as the value rises."""
    behind: End | None = None
    """The first as it falls."""
    loss: End | None = None
    """The first on the way up at which it is lost abruptly, or dies out."""
    effect: Effect | None = None
    """Of that loss."""
    regain: End | None = None
    """Where, going back, the stock returns to the regime that it lost."""
    limit: float | None = None
    """The value at which the regime sinks to `status.upper`, if that comes before its loss."""
    others_last: bool = False
    """For a dying stock, whether another opening stock would last at the present value."""

    @property
    def viable(self) -> float | None:
        """The highest value, short of the present, at which a stock can last."""
        ends = (p.value for p in self.points if p.way > 0 and p.after.dying)
        return max((value for value in ends if value < self.axis.present), default=None)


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
    status = StockStatus(noise_free_copies(scenario, season))
    found = Tipping(axis, status, points, status.regime(regime), omissions(status, season, regime, policy))

    def node_at(place: int, stock: np.ndarray) -> int:
        return int(scan.add(np.array([place]), settle(axis, scan.values[[place]], stock))[0])

    place = np.flatnonzero(scan.values == axis.present)
    home = node_at(place[0], season.opening) if len(place) else NONE
    if home == NONE:
        return found
    found = replace(found, held=status.regime(scan.nodes.take([home])))
    if scan.nodes.kind[home] == Kind.EXTINCT:
        here = scan.nodes.kind[scan.place == scan.place[home]]
        return replace(found, others_last=bool((here != Kind.EXTINCT).any()))

    rising = scan.walk(home, 1)
    met = [(node, ends[node, 1]) for node in rising if (node, 1) in ends]
    last, loss = next(((n, e) for n, e in met if e.abrupt or e.kind == "extinction"), (NONE, None))
    regain = None
    if loss is not None and loss.abrupt and (fallen := node_at(scan.place[last], loss.beyond.stock)) != NONE:
        own = {*rising[: rising.index(last) + 1], *scan.walk(home, -1)}
        back = scan.walk(fallen, -1)
        returns = next((number for number, node in enumerate(back) if node in own), None)
        regain = loss if returns == 0 else ends.get((back[returns - 1], -1)) if returns else None
    way = rising[: rising.index(last) + 1] if loss is not None and loss.abrupt else rising
    return replace(
        found,
        ahead=met[0][1] if met else None,
        behind=next((ends[node, -1] for node in scan.walk(home, -1) if (node, -1) in ends), None),
        loss=loss,
        effect=None if loss is None else status.effects(loss.last, loss.beyond)[0],
        regain=regain,
        limit=_at_limit(scan, status, way),
    )


def _at_limit(scan: Scan, status: StockStatus, way: list[int]) -> float | None:
    """Where the mean stock, along these nodes of one branch, first sinks to the limit."""
    clear = status.above_limit(scan.nodes.take(way)) > 0
    if clear.all() or not clear[0]:
        return None
    pair = way[clear.argmin() - 1 : clear.argmin() + 1]
    values = np.linspace(scan.values[scan.place[pair[0]]], scan.values[scan.place[pair[1]]], 17)
    room = status.above_limit(settle(scan.axis, values, scan.nodes.stock[:, [pair[0]] * len(values)]))
    return float(np.interp(0, -np.minimum.accumulate(room), values))


def _one_change(one: End, other: End) -> bool:
    return one.kind == other.kind or {one.kind, other.kind} == {"loss of a class", "invasion"}
