"""Remedies in words: the situation, a table that starts with doing nothing, and the recommendation."""

from fishsim.stability.rescue.futures import OVERSHOOT, SETTLED
from fishsim.stability.rescue.remedies import Remedy, Rescue
from fishsim.stability.rescue.trial import USEFUL, Score
from fishsim.stability.zones import Low
from fishsim.wording.pressure import on_axis, taking
from fishsim.wording.regimes import (
    BELOW,
    below,
    joining,
    omissions_note,
    omissions_warning,
    regime_label,
    sentences,
    stand_in_note,
)
from fishsim.wording.standards import goal_misses, goal_words
from fishsim.words import amount, listing, number, percent, quoted

NOTHING = "Do nothing"
OVER = f"If {OVERSHOOT:.0%} over"
_UNSURE = f"No remedy succeeds in {USEFUL:.0%} of futures."
_CERTAIN = {percent(0): "no", percent(1): "yes"}


def _chance(share: float) -> str:
    """A chance as a percentage, which is never rounded up to the chance that can be relied on."""
    return f"{share:.1%}" if USEFUL - 0.005 <= share < USEFUL else percent(share)


def action(found: Rescue, remedy: Remedy) -> str:
    """What to do, as an order with no full stop."""
    axis, move, year, changes = found.axis, remedy.move, remedy.year, []
    if move.lifted:
        changes.append("drop the least catch (min_catch)")
    if move.kind == "escapement":
        changes.append("take only the surplus above the stock of the greatest steady yield (escapement)")
    if move.pressure is not None:
        present, take = on_axis(axis, axis.present), taking(remedy.axis, move.pressure)
        if move.kind == "fraction":
            changes.append(f"{take} in place of a fixed {present}")
        elif axis.target is not None:
            changes.append(f"{take} in place of the rule")
        elif on_axis(axis, move.pressure) != present:
            changes.append(take if move.closure else f"{take} in place of {present}")
    change = " and ".join(changes)
    if move.windows:
        windows = " or ".join(f"{low:.1%} to {high:.1%}" for low, high in move.windows)
        removal = f"In {year} remove {move.removal:.0%} of what the catch leaves ({windows} works)"
        return f"{removal}, and {change}" if change else removal
    if move.closure:
        length = "1 season" if move.closure == 1 else f"{move.closure} seasons"
        return f"Close for {length} from {year}, then {change or 'carry on'}"
    return f"From {year} {change}"


def _leads_to(found: Rescue, remedy: Remedy) -> str:
    label = regime_label(remedy.regime, found.scenario)
    if abs(remedy.level - remedy.regime.level) > 0.05 * remedy.regime.level:
        label += (
            f" (around {amount(remedy.level, found.scenario.stock_units)} with what the regime leaves out)"
        )
    if remedy.useful and remedy.score.stock < 0.6 * remedy.level:
        label += ", but slowly"
    return label if remedy.works else f"{label}, but it fails without noise"


def _left_alone(found: Rescue) -> str:
    """A few words on where doing nothing leads: the regime, unless something that it leaves out sinks the
    stock.
    """
    if found.need != "sinking":
        return regime_label(found.regime, found.scenario)
    return f"collapse in {found.omissions.collapse_year}" if found.omissions.warning else BELOW[Low.LIMIT]


def _gain(found: Rescue, remedy: Remedy) -> str:
    cost, units = found.cost(remedy) / found.seasons, found.scenario.units
    return f"lands {amount(abs(cost), units)} a season {'less' if cost > 0 else 'more'} than doing nothing"


def remedy_words(found: Rescue, remedy: Remedy) -> str:
    """One row of the table as a paragraph, which starts with its `action`."""
    score = remedy.score
    words = f"{action(found, remedy)}: {_leads_to(found, remedy)}. It {_gain(found, remedy)}"
    if found.scenario.random:
        words += ", and succeeds in" if remedy.useful else ", but succeeds in only"
        words += f" {_chance(score.chance)} of futures"
        words += f" ({percent(score.chance_low)} to {percent(score.chance_high)})"
    return sentences(f"{words}.", _deadline(found, remedy))


def _deadline(found: Rescue, remedy: Remedy) -> str:
    if remedy.last_year is None:
        return ""
    if remedy.last_year == remedy.year:
        return "It cannot be put off."
    if not found.scenario.random:
        return f"It works if it is begun by {remedy.last_year}."
    return f"Its chance falls with delay, and it must be begun by {remedy.last_year} at the very latest."


def _cells(found: Rescue, score: Score, largest: float) -> dict[str, str]:
    """The figures of one row. Without noise, a chance of 0 or 1 is written as "no" or "yes"."""
    chances = {
        "Success": _chance(score.chance),
        OVER: _chance(score.chance_if_overshot),
        "Goal": ("missed" if score.goal_missed else "met") if goal_words(found.scenario) else "",
        "Further collapse" if found.lost else "Collapse": percent(score.collapse_risk),
        "Below limit": percent(score.limit_risk),
    }
    if not found.scenario.random:
        chances = {title: _CERTAIN.get(cell, cell) for title, cell in chances.items()}
    stock = score.stock if score.stock > 1e-3 * largest else 0
    return chances | {"Stock": number(stock), "Catch": number(score.catch)}


def remedy_columns(found: Rescue) -> dict[str, list[str]]:
    """A row for doing nothing, then one for each remedy. The first two columns are words."""
    assert found.nothing is not None
    largest = max(found.stock, found.nothing.stock, *(remedy.score.stock for remedy in found.remedies))
    first = {"Remedy": NOTHING, "Leads to": _left_alone(found)} | _cells(found, found.nothing, largest)
    rows = [first | {"Gain": "", "Last season": ""}]
    for remedy in found.remedies:
        gain = -found.cost(remedy) / found.seasons
        row = {"Remedy": action(found, remedy), "Leads to": _leads_to(found, remedy)}
        row |= _cells(found, remedy.score, largest)
        rows.append(
            row
            | {"Gain": f"{'+' if gain > 0 else ''}{number(gain)}", "Last season": str(remedy.last_year or "")}
        )
    columns = {title: [row[title] for row in rows] for title in rows[0]}
    return {title: cells for title, cells in columns.items() if any(cells)}


def _collapse_note(found: Rescue) -> str:
    if found.lost:
        return f"Further collapse leaves out {quoted(found.lost)}, which no remedy brings out of collapse."
    return "Collapse is that of the stock or of any group." if found.scenario.model.groups else ""


def remedy_note(found: Rescue) -> str:
    """What the columns mean, and what they rest on."""
    scenario = found.scenario
    futures = f"Chances are from {found.futures:,} random futures that had no part in choosing the remedies."
    if found.drawn:
        futures += " They cover what is uncertain about the stock's size and productivity."
    elif found.as_known:
        futures += " They take the stock and its parameters as known."
    units = f", in {scenario.units}" if scenario.units and scenario.units == scenario.stock_units else ""
    return sentences(
        f"Figures are for the {found.seasons} seasons to {found.year + found.seasons - 1}{units}: the "
        f"{scenario.model.stock_name} and its risk of being below the limit are those of the last "
        f"{SETTLED}; the catch is that of a season, and the gain is on doing nothing.",
        "Success is to avoid any collapse that closing for good would, and to end in the regime aimed at.",
        f"{OVER} is the success if every catch is {OVERSHOOT:.0%} more than is set.",
        f"The goal is {goal_words(scenario)}." if goal_words(scenario) else "",
        _collapse_note(found),
        "After its last season a remedy is likelier to fail than not; its chance falls before then."
        if scenario.random and any(remedy.last_year for remedy in found.remedies)
        else "",
        futures if scenario.random else "",
        stand_in_note(found.omissions),
        "Doing nothing is this season's rule going on, without what the policy has planned."
        if found.omissions.planned
        else "",
    )


def situation(found: Rescue) -> str:
    """Where the stock is, and what doing nothing brings."""
    scenario, nothing, regime = found.scenario, found.nothing, found.regime
    if nothing is None:
        return f"The regime of {found.year} could not be told."
    now = f"In {found.year} the {scenario.model.stock_name} is {amount(found.stock, scenario.stock_units)}"
    now += f", {below(found.shortfall, scenario.stock_units)}." if found.shortfall else "."
    heading = f"Where it is heading: {regime_label(regime, scenario)}."
    risk = nothing.collapse_risk if found.need == "risky" else 0.0
    join = joining(scenario, found.shortfall.zone if found.shortfall else None, regime, risk)
    if found.need == "sinking":
        heading = f"Its regime looks sound: {regime_label(regime, scenario)}."
        join = "" if found.omissions.warning else "But if this rule goes on, the stock sinks below the limit."
    elif found.need == "risky" and risk <= scenario.risk.acceptable:
        join = f"That is if all goes as expected: {_unsound(found, nothing)}."
    elif found.need == "goal":
        join = sentences(f"That misses the goal: {goal_misses(scenario, nothing.goal_missed)}.", join)
    return sentences(omissions_warning(found.omissions), now, heading, join, omissions_note(found.omissions))


def _unsound(found: Rescue, nothing: Score) -> str:
    if nothing.limit_risk > found.scenario.risk.acceptable:
        return f"the risk of ending below the limit is {percent(nothing.limit_risk)}"
    return f"over {1 - USEFUL:.0%} of futures end in a worse regime"


def recommendation(found: Rescue) -> str:
    """What to do and why, or why there is nothing to do."""
    if found.nothing is None:
        return ""
    late = f"After {found.last_chance}, even closing for good fails." if found.last_chance else ""
    return sentences(_advice(found, found.nothing) if found.needed else _no_need(found, found.nothing), late)


def _no_need(found: Rescue, nothing: Score) -> str:
    regime = found.regime
    lost = regime.absent or regime.collapsed_groups
    if lost or regime.period != 1:
        words = "No removal, moratorium or cut reaches a better regime."
    elif found.omissions.warning:
        words = "No remedy is needed for the rule that is in force in this season."
    else:
        words = "No remedy is needed."
    if nothing.chance_if_overshot < USEFUL <= nothing.chance:
        words += f" But there is no room for error: catches {OVERSHOOT:.0%} over the quota would change that."
    if not found.scenario.random:
        return words
    return (
        f"{words} If this rule goes on, the risk of {'further ' if found.lost else ''}collapse in "
        f"{found.seasons} seasons is {percent(nothing.collapse_risk)}; a comparison tells whether it meets "
        f"the risk limit. {stand_in_note(found.omissions)}"
    ).rstrip()


def _advice(found: Rescue, nothing: Score) -> str:
    if not found.remedies:
        verb = {"risky": "does better than carrying on", "goal": "meets the goal"}.get(
            found.need or "", "works"
        )
        return (
            f"No removal, moratorium or cut {verb}{', not even closing for good' if found.too_late else ''}."
        )
    best, scenario = found.remedies[0], found.scenario
    if not (found.optional or found.recommended):
        if not scenario.random:
            return "No remedy works in the policy's own run."
        chance = _chance(best.score.chance)
        return f"{_UNSURE} The best chance, {chance}, is no clear gain on doing nothing."
    missed = goal_misses(scenario, best.score.goal_missed)
    return sentences(
        _headline(found, best),
        f"It {listing([*_brings(found, best.score, nothing), _gain(found, best)])}.",
        _why(found, best),
        f"It still ends below the limit in {percent(best.score.limit_risk)} of futures, which is too many."
        if scenario.random and best.score.limit_risk > scenario.risk.acceptable
        else "",
        f"It still misses the goal: {missed}." if missed else "",
        _trade_off(found, best, nothing),
        _obstacle(found),
        "" if best.last_year == found.last_chance else _deadline(found, best),
    )


def _headline(found: Rescue, best: Remedy) -> str:
    order = action(found, best)
    order = order[0].lower() + order[1:]
    if found.optional:
        return f"Nothing has to be done. If a steadier stock matters more than the catch, {order}."
    if best.reliable:
        return f"Recommended: {order}."
    fragile = f"No remedy can be relied on if catches are {OVERSHOOT:.0%} over the quota."
    return f"{fragile if best.useful else _UNSURE} The best chance: {order}."


def _brings(found: Rescue, score: Score, nothing: Score) -> list[str]:
    """What a remedy does for the stock, as clauses to follow "It"."""
    clauses = ["meets the goal"] if nothing.goal_missed and not score.goal_missed else []
    if found.scenario.random:
        clauses.append(f"succeeds in {_chance(score.chance)} of futures")
        if score.collapse_risk < nothing.collapse_risk:
            risks = f"{percent(nothing.collapse_risk)} to {percent(score.collapse_risk)}"
            clauses.append(f"cuts the risk of collapse from {risks}")
    return clauses


def _why(found: Rescue, best: Remedy) -> str:
    """Why the best remedy comes before the others that usually succeed."""
    others = [remedy for remedy in found.remedies[1:] if remedy.useful]
    if not others or not best.useful:
        return ""
    if not (richer := [remedy for remedy in others if remedy.score.catch > best.score.catch]):
        return "Of the remedies that can be relied on, it lands most."
    if best.reliable and not any(remedy.reliable for remedy in richer):
        return f"Those that land more may fail if catches are {OVERSHOOT:.0%} over the quota."
    return "Those that land more leave the stock less safe."


def _trade_off(found: Rescue, best: Remedy, nothing: Score) -> str:
    """A sentence on what the best remedy gains, if it leaves less stock than doing nothing."""
    if best.score.stock >= nothing.stock:
        return ""
    if found.regime.dips and not best.regime.dips:
        gift = "it no longer falls below the collapse level in its low seasons"
    elif best.score.collapse_risk < nothing.collapse_risk:
        gift = "collapse is less likely"
    elif nothing.goal_missed and not best.score.goal_missed:
        gift = "it meets the goal"
    else:
        gift = "more of its classes and groups are kept"
    return f"This is a trade: the {found.scenario.model.stock_name} is smaller on average, but {gift}."


def _obstacle(found: Rescue) -> str:
    limits = found.axis.base.limits
    if not (limits and limits.min_catch and all(remedy.move.lifted for remedy in found.remedies)):
        return ""
    return f"The least catch, {amount(limits.min_catch, found.scenario.units)}, is the obstacle."
