"""How near the edge a stock is fished: in plain words, and in technical detail."""

from fishsim.stability.omissions import uncertain
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.tipping.axis import Axis
from fishsim.stability.tipping.ends import End
from fishsim.stability.tipping.points import Tipping
from fishsim.wording.pressure import on_axis, taking
from fishsim.wording.regimes import (
    BELOW,
    EFFECTS,
    behaves,
    below,
    omissions_note,
    omissions_warning,
    sentences,
)
from fishsim.words import amount, listing


def tipping_words(tipping: Tipping, caveats: bool = True) -> str:
    """How hard the stock is fished now, and what more or less would do to it.

    Even without `caveats`, it warns if the policy's own run collapses in spite of a sound regime.
    """
    axis, held, shortfall = tipping.axis, tipping.held, tipping.regime.shortfall
    if held is None:
        searched = axis.low <= axis.present <= axis.high
        body = (
            "What the stock does there could not be told."
            if searched
            else "That is outside the range searched."
        )
    else:
        body = _dying(tipping) if held.lost else sentences(*_edges(tipping))
    return sentences(
        omissions_warning(tipping.omissions),
        _now(axis),
        f"That leaves the stock at or {below(shortfall, axis.base.scenario.stock_units)}."
        if shortfall
        else "",
        body,
        "These figures take the stock's parameters as known, and they are not."
        if caveats and uncertain(axis.base.scenario)
        else "",
        omissions_note(tipping.omissions) if caveats else "",
    )


def _now(axis: Axis) -> str:
    if not axis.pressure:
        return f"Now {on_axis(axis, axis.present)}."
    if axis.target is not None:
        return f"Under this rule you now {taking(axis, axis.present)}; what follows is for a fixed pressure."
    return f"You {taking(axis, axis.present)}{', and less from a low stock' if axis.sliding else ''}."


def _dying(tipping: Tipping) -> str:
    axis, limits = tipping.axis, tipping.axis.base.limits
    collapsed = tipping.held is not None and tipping.held.collapsed
    dying = "It does not recover" if collapsed else "The stock is dying out"
    if axis.target is not None:  # a rule that the fraction only stands in for may well ease off in time
        dying = f"Held there, the stock would {'collapse' if collapsed else 'die out'}"
    if tipping.others_last:
        return f"{dying}, though a stock of another size could bear this."
    floor = axis.pressure and limits and limits.min_catch
    return sentences(
        f"{dying}: no stock of any size could bear this.",
        "" if tipping.viable is None else f"The most that one can bear is {on_axis(axis, tipping.viable)}.",
        f"The policy never takes less than {amount(floor, axis.base.scenario.units)}." if floor else "",
    )


def _turns(end: End) -> str:
    if end.kind == "invasion":
        return (
            f"{listing(end.before.absent) if len(end.before.absent) <= 3 else 'lost classes'} can come back"
        )
    return f"the stock {behaves(end.after)}"


def _beyond(tipping: Tipping, end: End) -> str:
    """The values for which what follows a tipping point holds: "Above 16%", or "From 16% to 16.9%"."""
    axis, until = tipping.axis, tipping.next_change(end)
    if until is None or until is tipping.loss or until.after.lost or _crashes(tipping, end):
        return f"{'Above' if end.way > 0 else 'Below'} {on_axis(axis, end.value)}"
    low, high = sorted((end.value, until.value))
    return f"From {on_axis(axis, low)} to {on_axis(axis, high)}"


def _crashes(tipping: Tipping, end: End) -> bool:
    return end is tipping.loss and tipping.effect == "worse" and end.after.level < end.before.level


def _edges(tipping: Tipping) -> list[str]:
    axis, ahead, loss, behind = tipping.axis, tipping.ahead, tipping.loss, tipping.behind
    rising: list[tuple[float, str]] = []
    if ahead is not None and ahead is not loss:
        rising.append((ahead.value, f"{_beyond(tipping, ahead)} {_turns(ahead)}."))
    if tipping.limit is not None:
        settles = f"the stock settles {BELOW[tipping.status.upper]}"
        rising.append((tipping.limit, f"Above {on_axis(axis, tipping.limit)} {settles}."))
    if loss is not None:
        rising.append((loss.value, f"{_beyond(tipping, loss)} {_lost(tipping, loss)}."))
    said = [words for _, words in sorted(rising)]
    if axis.target is not None and tipping.held and tipping.held.name != tipping.regime.name:
        said.insert(0, f"Held there, the stock {behaves(tipping.held)}.")
    if not rising:
        span = f"between {on_axis(axis, axis.present)} and {on_axis(axis, axis.high)}"
        said.insert(0, f"This regime meets no tipping point {span}.")
    if behind is not None:
        said.append(f"{_beyond(tipping, behind)} {_turns(behind)}.")
    return said


def _lost(tipping: Tipping, loss: End) -> str:
    if loss.after.dying:
        return "the stock crashes and dies out" if loss.abrupt else "the stock dwindles away"
    if not loss.after.living:
        return "this regime ends, and what follows could not be told"
    if tipping.effect == "worse":
        gone = [name for name in loss.after.absent if name not in loss.before.absent]
        crashes = (
            f"the stock crashes and loses {listing(gone)}" if 0 < len(gone) <= 3 else "the stock crashes"
        )
        words = crashes if _crashes(tipping, loss) else f"{_turns(loss)}, which is worse"
        if tipping.regain is None:
            return f"{words}, and going back would not bring it back"
        if tipping.regain is not loss:
            back = on_axis(tipping.axis, tipping.regain.value)
            words += f", and you would have to go below {back} to get it back"
        return words
    words = f"{_turns(loss)}, which is {EFFECTS[tipping.effect or 'neither']}"
    return f"{words}, and it stays so if you go back" if tipping.regain is not loss else words


def after_name(end: End) -> str:
    """The technical name of what lies beyond a tipping point."""
    if end.after.kind != Kind.UNRESOLVED:
        return end.after.name
    if end.kind != "invasion":
        return "another regime"
    return f"a regime with {listing(end.before.absent) if len(end.before.absent) <= 3 else 'more classes'}"


def tipping_detail(tipping: Tipping) -> str:
    """The present regime and the bifurcations that bound it, by their technical names."""
    axis, loss, regain = tipping.axis, tipping.loss, tipping.regain

    def at(end: End) -> str:
        return f"{on_axis(axis, end.value)} ({end.kind})"

    name = tipping.held.name if tipping.held else Kind.UNRESOLVED.label
    parts = [f"The attractor at {on_axis(axis, axis.present)} is {name}"]
    if tipping.ahead is not None and tipping.ahead is not loss:
        parts.append(f"it turns to {after_name(tipping.ahead)} at {at(tipping.ahead)}")
    if loss is not None and loss.abrupt:
        parts.append(f"it vanishes at {at(loss)}, giving way to {after_name(loss)}")
    elif loss is not None:
        parts.append(f"it ends at {at(loss)}")
    if regain is not None and regain is not loss:
        parts.append(f"it is regained below {at(regain)}")
    if tipping.behind is not None:
        parts.append(f"below {at(tipping.behind)} it turns to {after_name(tipping.behind)}")
    return "; ".join(parts) + "."
