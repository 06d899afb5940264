"""Regimes, switches and margins. Plain words come first; a `_detail` gives the technical form."""

from fishsim.scenario.schema import Scenario
from fishsim.stability.margin import Margin
from fishsim.stability.omissions import Omissions, Omitted
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.summary import Cause, Effect, Transition
from fishsim.stability.regimes.switches import DYING, RegimeHistory, Switch
from fishsim.stability.zones import Low, Shortfall
from fishsim.words import amount, listing, percent, quoted

BELOW = {Low.COLLAPSE: "below the collapse level", Low.LIMIT: "below the limit"}
CAUSES: dict[Cause, str] = {"policy": "the policy", "event": "an event", "environment": "the environment"}
EFFECTS: dict[Effect, str] = {"better": "better", "worse": "worse", "neither": "no better or worse"}
_PLAIN = {
    Kind.UNRESOLVED.label: "cannot be told",
    Kind.EXTINCT.label: DYING,
    Kind.QUASI_PERIODIC.label: "slow swings",
    Kind.CHAOTIC.label: "erratic swings",
}
_OMITTED = {
    Omitted.ESTIMATOR: "the errors of the {estimator} estimator",
    Omitted.HYPERSTABILITY: "the hyperstability of the data",
    Omitted.LAG: "the data lag",
    Omitted.INTERVAL: "the interval between advice",
    Omitted.BIAS: "the survey's bias",
    Omitted.MEMORY: "the rule's memory{held}",
    Omitted.CAP: "the cap on change{held}",
    Omitted.TRIGGERS: "triggered closures",
    Omitted.EVENTS: "planned closures or removals",
    Omitted.STEPS: "later steps of the schedule",
    Omitted.ENVIRONMENT: "coming changes in the environment",
}

GLOSSARY = {
    "regime": "Where the stock would end up if this season's rule went on, and every year were average.",
    "attractor": "The technical word for what a regime settles to: a level, a cycle or lasting swings.",
    "basin": "All the stocks that lead to one regime.",
    "switch": "A move from one regime to another, which does not undo itself.",
    "margin": "The least one-off loss of stock that causes a switch.",
    "tipping point": "A fishing pressure at which a regime ends.",
    "quasi-periodic": "Slow swings that keep their size but never quite repeat.",
    "chaotic": "Erratic swings that cannot be forecast for more than a few seasons.",
    "fold": "A tipping point at which a steady stock or a cycle vanishes, and the stock jumps elsewhere.",
    "crisis": "A tipping point at which erratic swings end, and the stock jumps elsewhere.",
    "period doubling": "A steady stock starts to alternate, or a cycle becomes twice as long.",
    "Neimark-Sacker": "A steady stock or a cycle starts to swing slowly.",
    "invasion": "A class that was lost can grow again, if any of it is left.",
    "Lyapunov exponent": "How fast two near stocks drift apart. Above zero, the regime is chaotic.",
}


def sentences(*parts: str | None) -> str:
    """Join sentences into a paragraph, leaving out any that are empty."""
    return " ".join(filter(None, parts))


def below(shortfall: Shortfall, units: str | None) -> str:
    return f"{BELOW[shortfall.zone]} ({amount(shortfall.level, units)})"


def plain_name(stored: str) -> str:
    """A regime's stored name without its jargon: "chaotic (low)" is "erratic swings (low)"."""
    first, space, rest = stored.partition(" ")
    return _PLAIN.get(first, first) + space + rest


def regime_label(regime: Regime, scenario: Scenario) -> str:
    """A regime in a few plain words: "steady at 982 t", "erratic swings around 480 t", "dying out"."""
    name = plain_name(regime.name)
    if not regime.living:
        return name
    if regime.collapsed:
        return f"collapsed, with {amount(regime.level, scenario.stock_units)} left"
    label = f"{name} {'at' if regime.period == 1 else 'around'} {amount(regime.level, scenario.stock_units)}"
    if groups := [group for group in regime.collapsed_groups if group not in regime.absent]:
        label += f", with {quoted(groups)} collapsed"
    return f"{label}, at or {below(regime.shortfall, scenario.stock_units)}" if regime.shortfall else label


def regime_detail(regime: Regime, scenario: Scenario) -> str:
    """A regime in technical terms, as JSON has it: "3-year cycle, spawning stock around 4.20"."""
    if not regime.living:
        return regime.name
    near = "at" if regime.period == 1 else "around"
    return f"{regime.name}, {scenario.model.stock_name} {near} {amount(regime.level, scenario.stock_units)}"


def behaves(regime: Regime) -> str:
    """A verb phrase to follow "the stock", such as "holds steady", "collapses" or "dies out"."""
    if regime.collapsed:
        return "collapses"
    words = {
        Kind.UNRESOLVED: "behaves differently",
        Kind.EXTINCT: "dies out",
        Kind.EQUILIBRIUM: "holds steady",
        Kind.CYCLE: f"rises and falls every {regime.period} years",
        Kind.QUASI_PERIODIC: "swings slowly up and down",
        Kind.CHAOTIC: "swings erratically",
    }[regime.kind]
    return (
        f"{words} without {listing(regime.absent)}"
        if regime.living and 0 < len(regime.absent) <= 3
        else words
    )


def joining(scenario: Scenario, now: Low | None, regime: Regime, collapse_risk: float = 0.0) -> str:
    """The sentence that joins the stock's zone today, its regime and a risk, where they seem to disagree."""
    name, window = scenario.model.stock_name, scenario.risk.window
    if now is None and regime.lost:
        return f"The {name} is above its limit today, but it is not replacing what it loses."
    if now is None and regime.shortfall:
        return f"The {name} is above its limit today, but this fishing will not keep it there."
    if not regime.living or regime.shortfall or regime.collapsed_groups:
        return ""
    if now is not None and regime.period != 1 and regime.dips:
        counted = f"Collapse is judged on the mean of {window} seasons, not on one." if window > 1 else ""
        return sentences("This is a low season of the stock's swings, from which it rises again.", counted)
    if collapse_risk > scenario.risk.acceptable and now is not Low.COLLAPSE:
        return (
            "The regime is sound only if all goes as expected: with good and bad years and imperfect "
            f"knowledge, the stock collapses in {percent(collapse_risk)} of futures."
        )
    return "" if now is None else f"The {name} is low today, but it rebuilds under this fishing."


def switch_words(switch: Switch | Transition) -> str:
    """A switch of regime in words, such as "steady → dying out (worse)"."""
    words = f"{plain_name(switch.before)} → {plain_name(switch.after)}"
    return words if switch.effect is None else f"{words} ({EFFECTS[switch.effect]})"


def transition_words(transition: Transition, random: bool) -> str:
    count, year = transition.count, transition.year
    if random:
        when = f"typically in {year}, {count:.2f} times a run"
    else:
        when = f"{count:.0f} times, around {year}" if count > 1 else f"in {year}"
    return f"{switch_words(transition)}, caused by {CAUSES[transition.cause]}, {when}"


def switch_risk(history: RegimeHistory) -> str:
    """The share of futures that switch regime, and to what: "61% to dying out (worse)", or "0%"."""
    switch, share = history.likeliest, percent(history.switched)
    if switch is None:
        return share
    mostly = ", mostly" if len({each.after for each in history.switches}) > 1 else ""
    return f"{share}{mostly} to {plain_name(switch.after)} ({EFFECTS[switch.effect]})"


def margin_words(margin: Margin, scenario: Scenario) -> str:
    """The least one-off loss that changes the regime. A stock that is lost already has nothing to lose."""
    if not margin.regime.living or margin.regime.lost:
        return ""
    if margin.now is None or margin.after is None or margin.effect is None:
        return "In this model the stock comes back from any one-off loss."
    loss = f"Losing {percent(margin.now)} of the stock at once"
    if margin.after.dying:
        return f"{loss} would leave it dying out."
    after = regime_label(margin.after, scenario)
    return f"{loss} would switch it to {after}, which is {EFFECTS[margin.effect]}."


def margin_detail(margin: Margin, scenario: Scenario) -> str:
    if margin.regime.lost:
        return f"A {'collapsed regime' if margin.regime.collapsed else 'regime of dying out'} has no margin."
    if not margin.regime.living:
        return "The regime could not be told, so there is no margin to give."
    words = "No one-off loss of up to 99.9% now changes the regime"
    if margin.now is not None and margin.after is not None:
        after = regime_detail(margin.after, scenario)
        words = f"A one-off loss of {percent(margin.now)} now would change the regime ({after})"
    if margin.settled is not None:
        words += f"; once the stock has settled, {percent(margin.settled)} in the worst season would"
    return f"{words}."


def left_out_words(omissions: Omissions) -> list[str]:
    kind = omissions.estimator.kind if omissions.estimator else None
    held = " (it keeps to this season's fraction)" if omissions.held else ""
    return [_OMITTED[code].format(estimator=kind, held=held) for code in omissions.left_out]


def omissions_warning(omissions: Omissions) -> str:
    """The warning, if there is one, that the policy's own run collapses in spite of a sound regime."""
    return f"Warning: {omissions.warning}" if omissions.warning else ""


def omissions_note(omissions: Omissions) -> str:
    """What the regime leaves out, if anything, and whether the policy's own run does better for it."""
    if not omissions.left_out:
        return ""
    note = f"The regime leaves out {listing(left_out_words(omissions))}."
    if omissions.reprieve:
        note += (
            f" With that included, the policy's own run without noise {omissions.reprieve} "
            f"(followed for {omissions.followed} seasons)."
        )
    return sentences(note, stand_in_note(omissions) if omissions.reprieve or omissions.warning else "")


def stand_in_note(omissions: Omissions) -> str:
    if omissions.stand_in is None:
        return ""
    return (
        f"No assessment was refitted here: the {omissions.stand_in.kind} estimator stood in. "
        "A comparison would refit it."
    )
