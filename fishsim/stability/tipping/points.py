"""Tipping points, and what they mean for the stock as it is fished now."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import Season
from fishsim.stability.omissions import Omissions, omissions
from fishsim.stability.regimes.long_run import Kind, LongRun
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
    """The tipping points of every attractor that was found, in order of value."""
    regime: Regime
    """The regime of the rule itself."""
    omissions: Omissions
    held: Regime | None = None
    """The regime with the axis held at its present value; None if that is unresolved or out of range."""
    ahead: End | None = None
    """The first tipping point that the present regime meets as the value rises."""
    behind: End | None = None
    """The first that it meets as the value falls."""
    loss: End | None = None
    """The first on the way up at which it is lost abruptly, or dies out."""
    effect: Effect | None = None
    """Whether what follows that loss is better or worse."""
    regain: End | None = None
    """Where, going back, the stock returns to the regime that it lost."""
    limit: float | None = None
    """The value at which the regime sinks to `status.upper`, if that comes before its loss."""
    others_last: bool = False
    """For a stock that is dying out or collapsing, whether a stock of another size would last here."""

    @property
    def viable(self) -> float | None:
        """The highest value, short of the present, beyond which the stock collapses or dies out."""
        ends = (p.value for p in self.points if p.way > 0 and p.after.lost and not p.before.lost)
        return max((value for value in ends if value < self.axis.present), default=None)

    def next_change(self, end: End) -> End | None:
        """The tipping point, further on in the same direction, at which what follows `end` ends in turn."""

        def ends_it(point: End) -> bool:
            if point.way == end.way:
                return point.before.name == end.after.name
            return not point.abrupt and point.after.name == end.after.name  # it is listed from one side only

        beyond = [p for p in self.points if end.way * (p.value - end.value) > _same_place(self.axis)]
        return next(filter(ends_it, beyond[:: end.way]), None)


def _same_place(axis: Axis) -> float:
    """The distance along an axis within which two tipping points count as one."""
    return 2e-4 * (axis.high - axis.low)


def tipping_points(
    scenario: Scenario, season: Season, along: str | None = None, policy: Policy | None = None
) -> Tipping:
    """Find the tipping points of one season's rule, and those that its opening stock would meet.

    `season` has one lane. What is varied is fishing pressure, unless `along` names a parameter or a setting.
    Given the whole `policy`, the caveats also cover the later steps of a schedule.
    """
    axis, status = axis_of(scenario, season, along), StockStatus(noise_free_copies(scenario, season))
    scan = Scan(axis, season.opening, _VALUES)
    ends = {edge: _graded(status, end) for edge, end in find_ends(scan).items()}
    regime = quick(Dynamics.of_season(scenario, season), season.opening)
    left_out = omissions(status, season, regime, policy)
    found = Tipping(axis, status, _distinct(ends.values(), axis), status.regime(regime), left_out)
    place = np.flatnonzero(scan.values == axis.present)
    home = _node_at(scan, place[0], season.opening) if len(place) else NONE
    if home == NONE:
        return found
    held = status.regime(scan.nodes.take([home]))
    if held.lost:
        here = scan.nodes.take(np.flatnonzero(scan.place == scan.place[home]))
        return replace(found, held=held, others_last=bool(status.holds(here)[0].any()))
    return _with_edges(replace(found, held=held), scan, ends, home)


def _graded(status: StockStatus, end: End) -> End:
    """The tipping point, with each side's regime marked if it is below the limit or the collapse level."""

    def marked(regime: Regime, outcome: LongRun) -> Regime:
        return replace(regime, shortfall=status.regime(outcome).shortfall) if regime.living else regime

    # Just past a gentle change the stock settles too slowly to be measured, but its level has not moved.
    beyond = end.last if end.beyond.kind[0] == Kind.UNRESOLVED else end.beyond
    return replace(end, before=marked(end.before, end.last), after=marked(end.after, beyond))


def _distinct(ends: Iterable[End], axis: Axis) -> list[End]:
    """Each tipping point once, in order of value. A gentle change is found twice, once from each side."""
    points: list[End] = []
    for end in sorted(ends, key=lambda end: -end.way):
        twins = (p for p in points if abs(p.value - end.value) < _same_place(axis))
        if not any(_one_change(twin, end) and (twin.way == end.way or not end.abrupt) for twin in twins):
            points.append(end)
    return sorted(points, key=lambda point: point.value)


def _node_at(scan: Scan, place: int, stock: np.ndarray) -> int:
    """The attractor of the scan that a stock reaches at one of its values."""
    return int(scan.add(np.array([place]), settle(scan.axis, scan.values[[place]], stock))[0])


def _with_edges(found: Tipping, scan: Scan, ends: dict[tuple[int, int], End], home: int) -> Tipping:
    """Add the tipping points that the present attractor, `home`, meets as the value rises and as it falls."""
    rising, falling = scan.walk(home, 1), scan.walk(home, -1)
    met = [(node, ends[node, 1]) for node in rising if (node, 1) in ends]
    last, loss = next(((n, e) for n, e in met if e.abrupt or e.kind == "extinction"), (NONE, None))
    regain = None
    if loss is not None and loss.abrupt:
        rising = rising[: rising.index(last) + 1]
        regain = _way_back(scan, ends, last, {*rising, *falling})
    return replace(
        found,
        ahead=met[0][1] if met else None,
        behind=next((ends[node, -1] for node in scan.walk(home, -1) if (node, -1) in ends), None),
        loss=loss,
        effect=None if loss is None else found.status.effects(loss.last, loss.beyond)[0],
        regain=regain,
        limit=_at_limit(scan, found.status, rising),
    )


def _way_back(scan: Scan, ends: dict[tuple[int, int], End], last: int, own: set[int]) -> End | None:
    """Where a stock that fell off the attractor `last` returns to its `own` branch, going back."""
    if (fallen := _node_at(scan, scan.place[last], ends[last, 1].beyond.stock)) == NONE:
        return None
    back = scan.walk(fallen, -1)
    returns = next((number for number, node in enumerate(back) if node in own), None)
    return None if returns is None else ends.get((back[returns - 1], -1) if returns else (last, 1))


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
