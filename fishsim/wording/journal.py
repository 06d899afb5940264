"""The log of a play in words."""

from dataclasses import dataclass
from typing import Any, Literal

from fishsim.play.game import Play
from fishsim.play.journal import Entry, journal
from fishsim.policies.limits import Bound
from fishsim.scenario.environment import Shift, Trend
from fishsim.scenario.schema import Scenario
from fishsim.wording.decisions import BOUNDS, decision_words, policy_name, seasons
from fishsim.wording.regimes import CAUSES, switch_words
from fishsim.words import amount, number, percent, quoted

Kind = Literal["decision", "fishery", "environment", "regime", "alarm", "relief"]


@dataclass(frozen=True)
class LogLine:
    year: int
    kind: Kind
    text: str


def fished_words(scenario: Scenario, target: str) -> str:
    return "all classes" if target == scenario.model.whole else target


def target_words(scenario: Scenario, target: str, was: float, now: float) -> str:
    return (
        f"BMSY moves from {number(was)} to {number(now)}: it depends on what is fished, "
        f"and that is now {fished_words(scenario, target)}."
    )


def _shift(change: Shift) -> str:
    to = f"{change.value:g}" if change.factor is None else f"{percent(change.factor)} of its value"
    how = f"starts to move, by {change.until}, to" if isinstance(change, Trend) else "changes to"
    return f"The parameter {change.parameter} {how} {to}."


def _followed(play: Play, values: dict[str, Any]) -> str:
    scenario, count, (first, last) = play.scenario, values["seasons"], values["stock"]
    caught = amount(values["catch"], scenario.units) + (" a season" if count > 1 else "")
    name = f"{'estimated ' if play.hidden else ''}{scenario.model.stock_name}"
    moved = f"went from {number(first)} to {number(last)}"
    if number(first) == number(last):
        moved = f"stayed at {number(last)}"
    return f"Followed the advice for {seasons(count)} and caught {caught}; the {name} {moved}."


def _said(play: Play, entry: Entry) -> tuple[Kind, str]:
    scenario, values = play.scenario, entry.values
    match entry.code:
        case "decision":
            return "decision", f"{decision_words(values['decision'], entry.year, scenario)}."
        case "followed":
            return "fishery", _followed(play, values)
        case "next-step":
            return "fishery", f"The policy moves on to {quoted([policy_name(values['rule'], scenario)])}."
        case "bound":
            what = "fishery" if values["bound"] is Bound.MORATORIUM else "quota"
            return "fishery", f"The {what} is {BOUNDS[values['bound']]}."
        case "reopens":
            return "fishery", "The fishery reopens."
        case "removal":
            return "fishery", f"An extra removal takes {amount(values['amount'], scenario.units)}."
        case "target":
            return "fishery", target_words(scenario, **values)
        case "shift":
            return "environment", _shift(values["of"])
        case "bad-year":
            return "environment", f"Bad times: growth is {percent(values['of'].factor)} of normal."
        case "switch":
            switch = values["switch"]
            return "regime", f"Switch: {switch_words(switch)}, caused by {CAUSES[switch.cause]}."
        case "collapse" | "recovery":
            group = values["group"]
            what = scenario.model.stock_name if group is None else f"group {quoted([group])}"
            who = f"By the surveys, the {what}" if play.hidden else f"The {what}"
            if entry.code == "collapse":
                return "alarm", f"{who} has collapsed."
            return "relief", f"{who} has recovered."


def log_lines(play: Play) -> list[LogLine]:
    return [LogLine(entry.year, *_said(play, entry)) for entry in journal(play)]
