"""The coming decision in words, and its preview."""

from textual.content import Content

from fishsim.operating.levels import Levels
from fishsim.play import Decision, Play
from fishsim.play.forecast import Collapse, DecisionForecast
from fishsim.play.perception import intended_pressure
from fishsim.policies.limits import Bound
from fishsim.stability.zones import zone_of
from fishsim.tui.text import MUTED, SIGNS, lines
from fishsim.wording.decisions import BOUNDS, decision_words, policy_name, pressure_on
from fishsim.wording.preview import collapse_timing
from fishsim.wording.regimes import BELOW
from fishsim.words import amount, number, percent


def row(label: str, *parts: Content | str | tuple[str, str]) -> Content:
    return Content.assemble((f"{label:<9}", MUTED), *parts)


def quota_row(play: Play, pending: Decision) -> Content:
    turn, scenario, why = play.trial(pending), play.scenario, ""
    if turn.closed:
        return row("Quota", ("none: moratorium", "bold"))
    if turn.bound is not Bound.NONE:
        why = f", {BOUNDS[turn.bound]}"
    elif (standing := turn.season.following.advised) is not None and standing.year < play.year:
        why = f", as set in {standing.year}"
    share = pressure_on(scenario.model, *intended_pressure(play, turn))
    return row("Quota", (amount(turn.season.quota[0], scenario.units), "bold"), f" ({share}){why}")


def decision_text(play: Play, pending: Decision, short: bool) -> Content:
    """The policy, the decision and the quota. `short` leaves the decision out if it is just the advice."""
    if play.finished:
        return Content("The last season is played. Space shows your record; u undoes; w rewinds.")
    words = decision_words(pending, play.year, play.scenario)
    return lines(
        row("Policy", policy_name(play.trial(pending).orders.standing, play.scenario)),
        row("Decision", (words, "bold $accent"))
        if pending != Decision()
        else ""
        if short
        else row("Decision", words),
        quota_row(play, pending),
    )


def risk(share: float, acceptable: float) -> Content:
    """A risk as a percentage. One that is unacceptable is marked by a sign as well as by its colour."""
    return (
        Content.styled(f"{percent(share)} !", "bold $error")
        if share > acceptable
        else Content(percent(share))
    )


def preview_text(play: Play, levels: Levels, forecast: DecisionForecast, switch: str) -> Content:
    acceptable, fan = play.scenario.risk.acceptable, forecast.spawners
    low, high = number(fan.quantiles[0][1], 2), number(fan.quantiles[-1][1], 2)
    spread = "" if low == high else f" ({low}–{high})"
    zone = zone_of(fan.median[1], levels)

    def timed(collapse: Collapse) -> Content:
        when = collapse_timing(collapse, play.scenario)
        return Content.assemble(risk(collapse.ever, acceptable), (f" {when}" if when else "", MUTED))

    group, worst = forecast.worst
    return lines(
        row(f"In {play.year + 1}", number(fan.median[1]), (spread, MUTED)),
        "" if zone is None else row("", (f"{SIGNS[zone]} {BELOW[zone]}", "$error")),
        row("Collapse", timed(forecast.collapses[None])),
        row(f" {group} ", timed(worst)) if group and worst.ever else "",
        row("Switch", switch) if switch else "",
    )
