"""The coming season of a play in words: its catch options, and signs that seem to disagree."""

from fishsim.play.forecast import HORIZON, DecisionForecast
from fishsim.play.game import Play
from fishsim.play.options import Basis, CatchTable, Risk
from fishsim.play.perception import Perception, Reassessment
from fishsim.policies.base import Policy
from fishsim.policies.schedule import Schedule
from fishsim.scenario.schema import Scenario
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.switches import DYING, RegimeHistory
from fishsim.stability.zones import Low, zone_of
from fishsim.wording.decisions import policy_name
from fishsim.wording.regimes import joining, sentences, switch_risk
from fishsim.words import number, percent, quoted

GROUP, NARROW = "*", "~"
"""Marks for the risk of one group, and for one that holds only in a narrow window of quotas."""


def option_name(basis: Basis) -> str:
    kind, times = basis
    if kind == "advice" and times != 1:
        return f"{abs(times - 1):.0%} {'more' if times > 1 else 'less'}" if times else "No catch"
    names = {"advice": "Advice", "closed": "Stay closed", "last": "Last quota", "fmsy": "FMSY"}
    return names[kind] if times == 1 else f"Half {names[kind]}"


def risk_cell(risk: Risk, narrow: bool = False) -> str:
    return f"{NARROW if narrow else ''}{GROUP if risk.group else ''}{percent(risk.share)}"


def option_notes(table: CatchTable, scenario: Scenario, year: int) -> list[str]:
    """What a reader of the table would otherwise get wrong, the most pressing first."""
    notes, options, acceptable = [], table.options, scenario.risk.acceptable
    if table.too_late:
        notes.append(f"Collapse cannot be prevented: risks are of still being collapsed in {year + HORIZON}.")
    if windows := [each.window for each in options if each.window]:
        spans = [f"{number(low)} to {number(high)}" if low < high else number(low) for low, high in windows]
        notes.append(f"{NARROW} Safe only by landing in a narrow window: a quota of {', or '.join(spans)}.")
    if groups := {risk.group: None for each in options for risk in (each.once, each.kept) if risk.group}:
        notes.append(f"{GROUP} The risk of losing {quoted(list(groups))}.")
    if table.lost:
        notes.append(f"No option saves {quoted(table.lost)}.")
    if any(each.beats_less and each.window is None for each in options):
        notes.append("Less is riskier here, once: the policy answers the stock that it leaves.")
    least = min(options, key=lambda each: each.quota)
    if least.once.share > max(acceptable, 2 * least.kept.share):
        notes.append("One season's cut is not enough, as the policy goes on. k keeps a cut.")
    elif min(each.kept.share for each in options) > acceptable and not table.too_late and not least.quota:
        notes.append("Some risk stays even with no catch at all.")
    return notes


def joined(
    scenario: Scenario, now: Low | None, regime: Regime, forecast: DecisionForecast | None, step: str
) -> str:
    """Joins the stock's zone today, where it is heading and the preview's risk, if they seem to disagree.

    A schedule's next `step` is a likelier cause of that risk than chance is.
    """
    risk = 0.0 if forecast is None or step else forecast.collapse
    slow = forecast is not None and regime.dying and forecast.collapse < 0.5 and not step
    later = f"Most futures collapse only after the preview's {HORIZON} seasons." if slow else ""
    return sentences(joining(scenario, now, regime, risk), later, step)


def switch_outlook(history: RegimeHistory, forecast: DecisionForecast) -> str:
    """To what, whether that is good, and why more futures may be dying out than collapse."""
    dying = (
        len({switch.lane for switch in history.switches if switch.after == DYING}) / history.names.shape[1]
    )
    return switch_risk(history) + ("; collapse comes later" if dying > forecast.collapse + 0.5 else "")


def next_step(play: Play, standing: Policy) -> str:
    """What a schedule has in store, which the regime knows nothing of and the preview does."""
    steps = standing.steps if isinstance(standing, Schedule) else []
    step = next((s for s in steps if play.year < s.year <= play.year + HORIZON), None)
    if step is None:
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
    """Short enough to stand beside the stock in a narrow panel."""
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
