"""Locating and naming the value at which each attractor of a scan ends.

- At a period doubling, a steady state or cycle gives way to one of twice the period, or the reverse.
- At a Neimark-Sacker point, the stock starts to swing with no fixed period.
- At a fold a regular regime vanishes, and at a crisis a chaotic one. The stock then jumps elsewhere.
- At an extinction or the loss of a class, the stock or that class dwindles to nothing.
- At an invasion, an absent class can grow again if any of it is left.

Newton's method places the ends of cycles of up to 4 seasons to 1e-5, and a crisis is placed to about 1e-3.
Doublings beyond period 8 are not listed.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from fishsim.spec import Array
from fishsim.stability.regimes.long_run import Kind, LongRun, alike, distance, judged_size
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.tipping import orbits
from fishsim.stability.tipping.scan import NONE, Scan, settle

_SHORT = 4  # longer cycles come in cascades and windows; only their abrupt ends are sought
_BEYOND = 1e-3  # of the range: how far past an end its outcome is looked at
_INVADERS = 1e-3  # of the stock
_UNMOVED = 0.05
_JUMPS = ("fold", "crisis")
_SECTIONS, _COPIES = 16, 3


@dataclass(frozen=True)
class End:
    """A tipping point: the value at which one attractor ends, and the regimes on either side of it."""

    value: float
    kind: str
    """The bifurcation, as JSON names it."""
    way: int
    """1 if the attractor is lost as the value rises, -1 as it falls."""
    before: Regime
    after: Regime
    abrupt: bool
    """Whether the stock then jumps elsewhere, so that going back does not undo it."""
    last: LongRun = field(repr=False)
    """The attractor just before it ends, in one lane."""
    beyond: LongRun = field(repr=False)
    """Where the stock goes just beyond."""


def find_ends(scan: Scan) -> dict[tuple[int, int], End]:
    """The tipping points of a scan, by the node and the direction in which its attractor ends."""
    nodes = scan.nodes
    edges = np.array([edge for edge in scan.next if nodes.kind[edge[0]] != Kind.EXTINCT], int).reshape(-1, 2)
    short = (nodes.period[edges[:, 0]] > 0) & (nodes.period[edges[:, 0]] <= _SHORT)
    ends = _periodic(scan, edges[short]) | _irregular(scan, edges[~short])
    return {edge: end for edge, end in ends.items() if not any(_undoes(back, end) for back in ends.values())}


def _undoes(back: End, end: End) -> bool:
    """Whether two seeming folds are one steep stretch of a branch, which a stock goes up as it came down.

    Below the break of a segmented curve, every stock just replaces itself at Fcrash. A sliding rule's
    equilibrium therefore drops there from the break to the trigger, with no second regime on either side.
    """
    return (
        back.kind == end.kind == "fold"
        and back.way != end.way
        and math.isclose(back.value, end.value, rel_tol=1e-5)
        and all(
            (alike(one.beyond, other.last) & (distance(one.beyond, other.last) < _UNMOVED))[0]
            for one, other in ((back, end), (end, back))
        )
    )


def _outcome(kind: str, before: Regime, after: Regime, halving: bool) -> Regime:
    """The regime beyond a tipping point.

    Just past a gentle bifurcation the stock settles too slowly to be classified, so the kind of bifurcation
    tells what it settles on.
    """
    if after.kind != Kind.UNRESOLVED:
        return after
    if kind == "period doubling":
        period = before.period // 2 if halving else 2 * before.period
        return replace(before, kind=Kind.CYCLE if period > 1 else Kind.EQUILIBRIUM, period=period)
    foreseen = {"Neimark-Sacker": Kind.QUASI_PERIODIC, "extinction": Kind.EXTINCT}
    return replace(before, kind=foreseen.get(kind, Kind.UNRESOLVED), period=0)


def _ends(
    scan: Scan,
    edges: np.ndarray,
    values: Array,
    last: LongRun,
    kinds: list[str],
    halving: np.ndarray | None = None,
) -> dict[tuple[int, int], End]:
    axis, model = scan.axis, scan.axis.base.model
    # A class that is absent stays so unless some are let in, and near the point they multiply slowly.
    invaded = np.array(kinds) == "invasion"
    past = _BEYOND * np.where(invaded, 10, 1) * (axis.high - axis.low)
    beyond = np.clip(values + edges[:, 1] * past, axis.low, axis.high)
    invaders = _INVADERS * last.stock.sum(axis=0) * (invaded & ~last.present)
    after = settle(axis, beyond, last.stock * (1 + 1e-4) + invaders)
    if (slow := (after.kind == Kind.UNRESOLVED) & np.isin(kinds, _JUMPS)).any():
        # Just past Fcrash on a segmented curve, for one, the fall takes thousands of seasons.
        further = np.clip(values + 15 * edges[:, 1] * past, axis.low, axis.high)
        after.put(slow, settle(axis, further[slow], after.stock[:, slow]))
    known = after.kind != Kind.UNRESOLVED
    # Newton's method also stops at a kink of a rule or a recruitment curve, where nothing ends.
    unmoved = alike(last, after) & (distance(last, after) < _UNMOVED)
    found = {}
    for lane, ((node, way), kind) in enumerate(zip(edges.tolist(), kinds, strict=True)):
        if kind == "fold" and unmoved[lane]:
            continue
        before = Regime.of(model, last, lane)
        far = (
            known[lane]
            and kind in ("period doubling", "Neimark-Sacker")
            and distance(last, after)[lane] > 0.2
        )
        found[node, way] = End(
            value=float(values[lane]),
            kind=kind,
            way=way,
            before=before,
            after=_outcome(
                kind, before, Regime.of(model, after, lane), halving is not None and halving[lane]
            ),
            abrupt=bool(far or kind in _JUMPS),
            last=last.take([lane]),
            beyond=after.take([lane]),
        )
    return found


def _periodic(scan: Scan, edges: np.ndarray) -> dict[tuple[int, int], End]:
    if not len(edges):
        return {}
    axis, model, first = scan.axis, scan.axis.base.model, scan.nodes.take(edges[:, 0])
    # Next to a bifurcation the stock settles too slowly to make a node, so the orbit is followed past there.
    reach = np.array([4 if scan.next[node, way] == NONE else 1 for node, way in edges.tolist()])
    goals = scan.values.take(scan.place[edges[:, 0]] + reach * edges[:, 1], mode="clip")
    periods = first.period.astype(np.int64)
    start, holds = orbits.solve(axis, scan.values[scan.place[edges[:, 0]]], first.stock, periods)
    last = orbits.follow(axis, start, periods, np.where(holds, goals, start.values))
    ended = np.flatnonzero(holds & (np.abs(last.values - goals) > 1e-5 * (axis.high - axis.low)))
    if not len(ended):
        return {}
    end = orbits.Orbits(last.values[ended], np.ascontiguousarray(last.stock[:, ended]))
    long_run, periods = first.take(ended), periods[ended]
    lost = long_run.present & (judged_size(model, end.stock) < 0.01 * judged_size(model, long_run.stock))
    halving, multipliers = orbits.halving(axis, end, periods), orbits.multipliers(axis, end, periods)
    dynamics = axis.at(end.values)
    seeded = end.stock + 1e-12 * end.stock.sum(axis=0) * ~long_run.present
    gained = (orbits.turn(dynamics, seeded, periods) > 0.999 * seeded) & ~long_run.present
    turns = [
        orbits.turn(dynamics, end.stock, np.minimum(step, periods)) * (step <= periods)
        for step in range(1, _SHORT + 1)
    ]
    long_run.stock, long_run.mean = end.stock, np.sum(turns, axis=0) / periods

    def name(lane: int) -> str:
        multiplier = multipliers[lane]
        if lost[:, lane].any():
            return "extinction" if (lost[:, lane] == long_run.present[:, lane]).all() else "loss of a class"
        if abs(multiplier) > 0.98 and abs(multiplier.imag) > 1e-3:
            return "Neimark-Sacker"
        if multiplier.real < -0.98 or halving[lane]:
            return "period doubling"
        return "invasion" if gained[:, lane].any() and multiplier.real > 0.98 else "fold"

    return _ends(
        scan, edges[ended], end.values, long_run, [name(lane) for lane in range(len(ended))], halving
    )


def _persists(before: LongRun, after: LongRun) -> np.ndarray:
    """Whether an irregular attractor is still there, if perhaps as a window or a cycle of its cascade."""
    overlap = ((after.mean >= before.low) & (after.mean <= before.high)).all(axis=0) & (after.period != 1)
    close = distance(before, after) < 0.15
    return ((overlap | close) & (before.present == after.present).all(axis=0)) | (
        after.kind == Kind.UNRESOLVED
    )


def _irregular(scan: Scan, edges: np.ndarray) -> dict[tuple[int, int], End]:
    """Find where irregular attractors and long cycles end.

    A crisis is closed in on from the side where the attractor lives, with a few copies of its orbit.
    """
    following = np.array([scan.next[node, way] for node, way in edges.tolist()], dtype=int)
    edges = edges[(following != NONE) & ~_persists(scan.nodes.take(edges[:, 0]), scan.nodes.take(following))]
    if not len(edges):
        return {}
    last, count = scan.nodes.take(edges[:, 0]), len(edges)
    good, bad = (scan.values[scan.place[edges[:, 0]] + shift] for shift in (0, edges[:, 1]))
    gone = np.ones(count, dtype=bool)
    for _ in range(2):
        values = good[:, np.newaxis] + np.outer(bad - good, np.arange(_SECTIONS + 1) / _SECTIONS)
        lanes = np.repeat(np.arange(count), (_SECTIONS + 1) * _COPIES)
        nudge = 1 + 1e-7 * (np.arange(len(lanes)) % _COPIES)
        long_run = settle(scan.axis, np.repeat(values.ravel(), _COPIES), last.stock[:, lanes] * nudge)
        lives = np.asarray(_persists(last.take(lanes), long_run).reshape(count, -1, _COPIES).all(axis=2))
        lives[:, 0], lives[:, -1] = True, False
        edge, rows = lives.argmin(axis=1), np.arange(count)
        good, bad = values[rows, edge - 1], values[rows, edge]
        kept, lost = (long_run.take((rows * (_SECTIONS + 1) + e) * _COPIES) for e in (edge - 1, edge))
        usable = kept.kind != Kind.UNRESOLVED
        last.put(usable, kept.take(usable))
        gone = distance(last, lost) > 0.05
    # An attractor that only shrank to a short cycle has not ended; that cycle's own end marks the change.
    real = np.flatnonzero(gone & ((last.period == 0) | (last.period > _SHORT)))
    if not len(real):
        return {}
    kinds = ["crisis" if last.aperiodic[lane] else "fold" for lane in real]
    return _ends(scan, edges[real], ((good + bad) / 2)[real], last.take(real), kinds)
