"""The coming season of a play in words: its catch options, and signs that seem to disagree."""

from fishsim.play.forecast import Collapse, DecisionForecast
from fishsim.play.game import Play
from fishsim.play.heading import Contrast, Heading
from fishsim.play.options import Basis, CatchTable, Risk
from fishsim.play.perception import Perception, Reassessment
from fishsim.policies.base import Policy
from fishsim.policies.schedule import Schedule
from fishsim.scenario.schema import Scenario
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.zones import Low, zone_of
from fishsim.wording.decisions import policy_name
from fishsim.wording.regimes import joining
from fishsim.words import number, percent, quoted

GROUP = "*"
"""Marks a risk that is that of one species or spawning group, and not of the whole stock."""
_PARTS = {0.25: "Quarter", 0.5: "Half"}
_LABELS: dict[Contrast, tuple[str, str]] = {
    "closed": ("While closed", "If you reopen"),
    "quota": ("This quota once", "This quota kept"),
    "pressure": ("This pressure once", "This pressure kept"),
    "closure": ("After the closure", "If fished now"),
    "plan": ("From {since} on", "Today's rule"),
    "removal": ("After the removal", "Without it"),
    "environment": ("As the sea changes", "In today's sea"),
    "policy": ("As the policy reacts", "Today's pressure"),
}


def option_name(basis: Basis) -> str:
    kind, times = basis
    if kind == "advice" and times != 1:
        return f"{abs(times - 1):.0%} {'more' if times > 1 else 'less'}" if times else "No catch"
    names = {"advice": "Advice", "closed": "Stay closed", "last": "Last quota", "fmsy": "FMSY"}
    return names[kind] if times == 1 else f"{_PARTS[times]} {names[kind]}"


def risk_cell(risk: Risk) -> str:
    return f"{GROUP if risk.group else ''}{percent(risk.share)}"


def options_title(table: CatchTable, year: int) -> str:
    """The harm that the table's risks are risks of, and the years that they count."""
    return "risk of no recovery" if table.too_late else f"collapse risk from {year}"


def option_notes(table: CatchTable, scenario: Scenario) -> list[str]:
    """What a reader of the table of catch options would otherwise get wrong, the most pressing first."""
    notes, options, acceptable = [], table.options, scenario.risk.acceptable
    if table.too_late:
        notes.append("No option prevents a collapse.")
    if groups := {risk.group: None for each in options for risk in (each.once, each.kept) if risk.group}:
        notes.append(f"{GROUP} The risk of losing {quoted(list(groups))}.")
    if table.lost:
        notes.append(f"No option saves {quoted(table.lost)}.")
    least = min(options, key=lambda each: each.quota)
    if least.once.share > max(acceptable, 2 * least.kept.share):
        notes.append("After “once” the policy goes on. k keeps a quota.")
    elif min(each.kept.share for each in options) > acceptable and not table.too_late and not least.quota:
        notes.append("Some risk stays even with no catch at all.")
    return notes


def collapse_timing(collapse: Collapse, scenario: Scenario) -> str:
    """When the futures collapse: "around 2052" or, if many do so after the game, "61% by 2086"."""
    last = collapse.last_year
    if collapse.ever <= scenario.risk.acceptable:
        return ""
    if collapse.already:
        return "already"
    if collapse.year is not None and (not scenario.random or collapse.ever - collapse.in_game < 0.01):
        return f"{'around' if scenario.random else 'in'} {collapse.year}"
    return f"{percent(collapse.in_game)} by {last}" if collapse.in_game else f"after {last}"


def heading_lines(heading: Heading) -> list[tuple[str, Regime]]:
    """The regimes to show, each with its label. The one that the decision really leads to comes first."""
    if heading.contrast is None or heading.other is None:
        return [("", heading.lasting)]
    lasting, other = (f"{label.format(since=heading.since)}: " for label in _LABELS[heading.contrast])
    return [(lasting, heading.lasting), (other, heading.other)]


def heading_words(heading: Heading, forecast: DecisionForecast | None) -> str:
    """A sentence that joins today's stock, its regime and the preview's risk, if they seem to disagree."""
    seen, regime = heading.situation.perception, heading.lasting
    scenario, zone = seen.om.scenario, zone_of(seen.spawners[-1], seen.levels)
    if regime.lost or regime.shortfall:
        return "" if heading.contrast else joining(scenario, zone, regime)
    if heading.collapses_first and zone is not Low.COLLAPSE:
        return "The stock collapses on the way there."
    by_chance = forecast is not None and scenario.random and not heading.collapses_first
    return joining(scenario, zone, regime, forecast.collapse if forecast and by_chance else 0.0)


def next_step(play: Play, standing: Policy) -> str:
    """The next step of a schedule, which the regime of today's rule knows nothing of."""
    steps = standing.steps if isinstance(standing, Schedule) and play.orders.closed_since is None else []
    if (step := next((each for each in steps if each.year > play.year), None)) is None:
        return ""
    name = quoted([policy_name(step.policy, play.scenario)])
    return f"That is under today's rule: in {step.year} the policy moves on to {name}."


def revision_words(change: Reassessment) -> str:
    if change.now is None:
        return "The assessment failed; the last stands."
    if change.revision is None:
        return ""
    year, was, now = change.revision
    return f"{year} is now put at {number(now)}, was {number(was)}"


def status_words(perception: Perception) -> str:
    """The state of the stock, in few enough words to stand beside its size in a narrow panel."""
    if (zone := zone_of(perception.spawners[-1], perception.levels)) is not None:
        return "below collapse level" if zone is Low.COLLAPSE else "below the limit"
    if perception.below_bmsy:
        return "below BMSY"
    return "at or above BMSY" if perception.optimum.catch[0] else "above the limit"


def data_words(perception: Perception) -> str:
    """How the assessment has changed or, where the truth is shown, how far from it the advice is."""
    play = perception.play
    if perception.hidden or play.finished:
        return revision_words(perception.reassessment) if perception.reassessment else ""
    told, true = perception.told, perception.spawners[-1]
    # However close the data come by chance, the line stays, or the panels below it would jump.
    if abs(told.spawners[-1] - true) <= 1e-6 * true:
        return ""
    when = "" if told.years[-1] == play.year else f" of {told.years[-1]}"
    return f"The {'estimate' if told.estimated else 'survey'}{when} says {number(told.spawners[-1])}"
