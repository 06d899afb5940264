"""Luck or judgement: what the manager's decisions would have brought in other futures."""

from fishsim.evaluation.results import Metrics
from fishsim.play.debrief import Replay, worst_collapse
from fishsim.play.record import Record
from fishsim.scenario.schema import Scenario
from fishsim.stability.regimes.regime import Regime
from fishsim.wording.decisions import policy_name
from fishsim.wording.preview import GROUP
from fishsim.wording.record import outcome
from fishsim.wording.regimes import regime_label, sentences
from fishsim.wording.standards import missed
from fishsim.wording.verdict import qualified
from fishsim.words import amount, listing, number, percent, quoted

HEADLINES = {
    "no-chance": "Luck had no part in this.",
    "unavoidable": "The risk was not of your making.",
    "emptied": "Only the end of the play kept this from counting as a collapse.",
    "sound": "It was not luck that kept the stock from collapse.",
    "unlucky": "You were unlucky.",
    "got-away": "You took a risk, and got away with it.",
    "gamble-lost": "You took a risk, and lost.",
    "lucky": "You were lucky.",
    "foreseeable": "This was not bad luck.",
}


def collapse_cell(metrics: Metrics, acceptable: float) -> str:
    """The risk of the stock or, marked, that of a group which is higher and too high."""
    risk, group = worst_collapse(metrics)
    return f"{GROUP}{percent(risk)}" if group and risk > acceptable else percent(metrics.collapse_risk)


def group_notes(rows: list[Metrics], acceptable: float) -> str:
    groups = {group: None for risk, group in map(worst_collapse, rows) if group and risk > acceptable}
    return f"{GROUP} The risk of losing {quoted(list(groups))}; that of the stock is less." if groups else ""


def these_years(record: Record, scenario: Scenario, regime: Regime) -> str:
    """`regime` is that of the stock that is left, under the last policy."""
    news = record.safe and not record.ends_low and (regime.dying or regime.shortfall or regime.period != 1)
    heading = f"Where it is heading: {regime_label(regime, scenario)}."
    if regime.dying:
        heading = "But it is dying out under your last policy."
    return sentences(outcome(record, scenario), heading if news else "")


def _collapses(metrics: Metrics) -> str:
    risk, group = worst_collapse(metrics)
    what = "collapse the stock" if group is None else f"lose {quoted([group])}"
    return f"{what} in {percent(risk) if risk else 'none'} of {metrics.replicates:,} futures"


def _left_low(scenario: Scenario, mine: Metrics) -> bool:
    """The standards do not see what the last season leaves."""
    return mine.closing_risk > max(2 * scenario.risk.acceptable, mine.prob3)


def _catch_luck(scenario: Scenario, mine: Metrics, caught: float) -> str:
    low, high = number(mine.catch_p05), number(mine.catch_p95)
    if low == high:
        return ""
    said = f"In nine of ten they catch {low} to {amount(mine.catch_p95, scenario.units)} a season"
    if caught > 1.01 * mine.catch_p95:
        return f"{said}: your years were unusually rich."
    return f"{said}: your years were unusually poor." if caught < 0.99 * mine.catch_p05 else f"{said}."


def _misses(scenario: Scenario, mine: Metrics) -> str:
    """The standards that the decisions miss, the first of them without its jargon."""
    clauses = missed(scenario, mine)
    if "risk" in mine.standards_missed:
        often = f" in {percent(mine.prob3)} of futures in the worst season" if scenario.random else ""
        clauses[0] = f"the {scenario.model.stock_name} falls below its limit{often}"
    elif _left_low(scenario, mine):
        clauses.insert(0, f"it leaves the {scenario.model.stock_name} below its limit")
    return f"Your course misses the goal: {listing(clauses)}." if clauses else ""


def _alternative(replay: Replay) -> str:
    scenario, mine, other = replay.result.scenario, replay.mine.metrics, replay.better
    if other is None:
        sound = mine.meets_standards and mine.mean_catch > 0 and not _left_low(scenario, mine)
        return "No policy of the scenario does better within the goal." if sound else ""
    name = quoted([policy_name(replay.result.policy(other.policy), scenario)])
    catch, own = (each.catch_long or 0.0 for each in (other, mine))
    said = f"{name} meets the goal, and in the long term catches {amount(catch, scenario.units)} a season"
    said += f" to your {number(own)}"
    if mine.catch_variability > other.catch_variability + 0.05:
        said += (
            f", with a swing of {percent(other.catch_variability)} to your {percent(mine.catch_variability)}"
        )
    return qualified([scenario], f"{said}.")


def luck_words(replay: Replay, record: Record) -> tuple[str, str]:
    """A headline, and what bears it out."""
    scenario, mine, luck = replay.result.scenario, replay.mine.metrics, replay.luck(record)
    futures = ["Every future of this scenario is the same."]
    if luck != "no-chance":
        unfished = next(each for each in replay.result.metrics if each.baseline)
        but = f", and even no fishing does in {percent(worst_collapse(unfished)[0])}"
        futures = [
            f"The same decisions {_collapses(mine)}{but if luck == 'unavoidable' else ''}.",
            _catch_luck(scenario, mine, record.metrics.mean_catch),
        ]
    return HEADLINES[luck], sentences(*futures, _misses(scenario, mine), _alternative(replay))


def replay_notes(replay: Replay) -> str:
    scenario = replay.result.scenario
    return sentences(
        group_notes(replay.result.metrics, scenario.risk.acceptable),
        "Your quotas and closures are replayed as you set them, whatever another future brings."
        if replay.fixed and scenario.random
        else "",
        "A shortcut stands in for the assessment there." if replay.shortcut else "",
    )
