"""The debrief of a play in words: the manager's record, and whether it came of luck or of judgement."""

from fishsim.evaluation import ranking
from fishsim.evaluation.results import Metrics
from fishsim.play.debrief import Luck, Replay, worst_collapse
from fishsim.play.record import Record
from fishsim.scenario.schema import Scenario
from fishsim.stability.regimes.regime import Regime
from fishsim.wording.decisions import policy_name
from fishsim.wording.preview import GROUP
from fishsim.wording.regimes import BELOW, regime_label, sentences
from fishsim.wording.standards import goal_words, leads, missed, scored
from fishsim.wording.verdict import qualified
from fishsim.words import amount, listing, number, percent, quoted


def _left(record: Record, units: str | None) -> str:
    return amount(record.spawners[-1], units) + ("" if record.ends is None else f", {BELOW[record.ends]}")


def outcome(record: Record, scenario: Scenario, who: str = "You") -> str:
    """What was caught, and what became of the stock."""
    name, units = scenario.model.stock_name, scenario.units
    said = [f"{who} caught {amount(record.metrics.mean_catch, units)} a season and left a {name} of"]
    said.append(f"{_left(record, scenario.stock_units)}.")
    if record.collapsed_in is not None:
        said.append(f"The stock collapsed in {record.collapsed_in}.")
    elif record.lost_groups:
        said.append(f"The stock held, but {quoted(record.lost_groups)} collapsed.")
    elif not record.ends_low:
        said.append("The stock never collapsed.")
    for zone, groups in record.groups_end.items():
        if record.collapsed_in is None and (others := [g for g in groups if g not in record.lost_groups]):
            said.append(f"{quoted(others)} ended {BELOW[zone]}.")
    return " ".join(said)


HEADLINES = {
    "unavoidable": "The risk was not of your making.",
    "emptied": "Only the end of the play kept this from counting as a collapse.",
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
    """What came of the years that were played. `regime` is where the last policy takes the stock."""
    news = record.safe and not record.ends_low and (regime.dying or regime.shortfall or regime.period != 1)
    heading = f"Where it is heading: {regime_label(regime, scenario)}."
    if regime.dying:
        heading = "But it is dying out under your last policy."
    return sentences(outcome(record, scenario), heading if news else "")


def _collapses(metrics: Metrics) -> str:
    risk, group = worst_collapse(metrics)
    what = "collapse the stock" if group is None else f"lose {quoted([group])}"
    return f"{what} in {percent(risk) if risk else 'none'} of {metrics.replicates:,} futures"


def _catch_luck(scenario: Scenario, mine: Metrics, caught: float) -> str:
    low, high = number(mine.catch_p05), number(mine.catch_p95)
    if low == high:
        return ""
    said = f"In nine of ten they catch {low} to {amount(mine.catch_p95, scenario.units)} a season"
    if caught > 1.01 * mine.catch_p95:
        return f"{said}: your years were unusually rich."
    return f"{said}: your years were unusually poor." if caught < 0.99 * mine.catch_p05 else f"{said}."


def _misses(replay: Replay) -> str:
    """The standards that the decisions miss, the first of them without its jargon."""
    scenario, mine = replay.result.scenario, replay.mine.metrics
    clauses, stock = missed(scenario, mine), scenario.model.stock_name
    if "risk" in mine.standards_missed:
        often = f" in {percent(mine.prob3)} of futures in the worst season" if scenario.random else ""
        clauses[0] = f"the {stock} falls below its limit{often}"
    elif replay.leaves_low:
        fate = (
            "below its limit"
            if mine.closing_risk >= 0.5 or not replay.heading.lost
            else "heading for collapse"
        )
        clauses.insert(0, f"it leaves the {stock} {fate}")
    return f"Your course misses the goal: {listing(clauses)}." if clauses else ""


def _alternative(replay: Replay) -> str:
    """How the scenario's own policies compare, by the figure that they are ranked by."""
    scenario, mine = replay.result.scenario, replay.mine.metrics
    figure, own = ranking.ranked_figure(scenario, mine), ranking.score(scenario, mine)
    verb, when = leads(figure)
    richer = next(
        (each for each in replay.rivals if number(ranking.score(scenario, each)) != number(own)), None
    )
    if richer is not None and ranking.score(scenario, richer) < own:
        richer = None
    if (other := replay.better or (richer if replay.meets_goal else None)) is None:
        return f"No policy that meets the goal {verb} more{when}." if replay.meets_goal else ""
    name = quoted([policy_name(replay.result.policy(other.policy), scenario)])
    gets = scored(scenario, figure, ranking.score(scenario, other))
    said = f"{name} meets the goal, and{when} {verb} {gets} to your {number(own)}"
    if replay.better is None:
        said += ", which is no clear gain"
    elif mine.catch_variability > other.catch_variability + 0.05:
        said += (
            f", with a swing of {percent(other.catch_variability)} to your {percent(mine.catch_variability)}"
        )
    return qualified([scenario], f"{said}.")


def _headline(replay: Replay, luck: Luck) -> str:
    """The debrief's headline. Where luck had no hand in the outcome, it says whether the goal was met."""
    if luck in HEADLINES:
        return HEADLINES[luck]
    if replay.meets_goal:
        return "You met the goal, and not by luck." if luck == "sound" else "You met the goal."
    return "You avoided a collapse, but missed the goal." if luck == "sound" else "You missed the goal."


def luck_words(replay: Replay, record: Record) -> tuple[str, str]:
    """The debrief's headline, and the sentences that bear it out."""
    scenario, mine, luck = replay.result.scenario, replay.mine.metrics, replay.luck(record)
    futures = ["Luck had no part in it, as every future of this scenario is the same."]
    if luck != "no-chance":
        unfished = next(each for each in replay.result.metrics if each.baseline)
        but = f", and even no fishing does in {percent(worst_collapse(unfished)[0])}"
        futures = [
            f"The same decisions {_collapses(mine)}{but if luck == 'unavoidable' else ''}.",
            _catch_luck(scenario, mine, record.metrics.mean_catch),
        ]
    goal = f"The goal asks for {goal_words(scenario)}." if goal_words(scenario) and replay.meets_goal else ""
    said = [*futures, goal, _misses(replay)] if luck in HEADLINES else [goal, _misses(replay), *futures]
    return _headline(replay, luck), sentences(*said, _alternative(replay))


def replay_notes(replay: Replay) -> str:
    scenario = replay.result.scenario
    return sentences(
        group_notes(replay.result.metrics, scenario.risk.acceptable),
        "Your quotas and closures are replayed as you set them, whatever another future brings."
        if replay.fixed and scenario.random
        else "",
        "A shortcut stands in for the assessment there." if replay.shortcut else "",
    )
