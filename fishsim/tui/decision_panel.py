"""The coming decision in words, and its preview."""

from textual.content import Content

from fishsim.operating.levels import Levels
from fishsim.play import Decision, Play
from fishsim.play.forecast import HORIZON, Forecast
from fishsim.play.journal import BOUNDS, decision_words
from fishsim.policies.limits import Bound
from fishsim.stability.zones import zone_of
from fishsim.tui.text import MUTED, SIGNS, lines
from fishsim.wording.regimes import BELOW
from fishsim.words import amount, number, percent, quoted


def row(label: str, *parts: Content | str | tuple[str, str]) -> Content:
    return Content.assemble((f"{label:<9}", MUTED), *parts)


def decision_text(play: Play, pending: Decision) -> Content:
    if play.finished:
        return Content("The last season is played. Space shows your record; u undoes; w rewinds.")
    turn, units = play.trial(pending), play.scenario.units
    quota = amount(turn.season.quota[0], units)
    if turn.bound is not Bound.NONE:
        quota = "none: moratorium" if turn.closed else f"{quota}, {BOUNDS[turn.bound]}"
    elif (standing := turn.season.following.advised) is not None and standing.year < play.year:
        quota += f", as set in {standing.year}"
    words = decision_words(pending, play.year, units)
    return lines(
        row("Policy", turn.orders.standing.label),
        row("Decision", words if pending == Decision() else (words, "bold $accent")),
        row("Quota", (quota, "bold")),
    )


def risk(share: float, acceptable: float) -> Content:
    """A high one is marked by more than its colour."""
    return (
        Content.styled(f"{percent(share)} !", "bold $error")
        if share > acceptable
        else Content(percent(share))
    )


def preview_text(play: Play, levels: Levels, forecast: Forecast, switch: str) -> Content:
    acceptable, fan = play.scenario.risk.acceptable, forecast.spawners
    low, high = number(fan.quantiles[0][1], 2), number(fan.quantiles[-1][1], 2)
    spread = "" if low == high else f" ({low}–{high})"
    last, zone = play.year + HORIZON, zone_of(fan.median[1], levels)
    groups = [
        Content.assemble((f" of {quoted([name])} ", MUTED), risk(share, acceptable))
        for name, share in sorted(forecast.groups.items(), key=lambda group: -group[1])
        if share > forecast.collapse
    ]
    return lines(
        row(f"In {play.year + 1}", number(fan.median[1]), (spread, MUTED)),
        "" if zone is None else row("", (f"{SIGNS[zone]} {BELOW[zone]}", "$error")),
        row("Collapse", risk(forecast.collapse, acceptable), (f" by {last}", MUTED)),
        *groups[:2],
        row("Switch", switch, (f" by {last}", MUTED)),
    )
