"""Figures of a comparison: fans, trade-offs, risks and regimes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fishsim.evaluation.results import Fan, PolicyResult
from fishsim.reporting import style
from fishsim.reporting.dots import labelled_dots
from fishsim.reporting.map_figures import regime_colours
from fishsim.reporting.style import DANGER, GOOD, GREY, INK, canvas, key, titled, wrapped
from fishsim.reporting.subject import Subject
from fishsim.scenario.settings import Series

MOST_PANELS = 24
_RUN = "single run"
_LINES: dict[str, dict[str, Any]] = {
    "MSY level": {"color": GOOD, "linestyle": "--", "linewidth": 0.9},
    "limit": {"color": DANGER, "linestyle": "-.", "linewidth": 0.9},
    "collapse": {"color": INK, "linestyle": ":", "linewidth": 0.9},
}


def draw_fan(panel: Axes, years: list[int], fan: Fan, colour: str, runs: bool = False) -> None:
    low, lower, middle, upper, high = fan.quantiles
    for bottom, top, alpha in (low, high, 0.18), (lower, upper, 0.25):
        panel.fill_between(years, bottom, top, color=colour, alpha=alpha, linewidth=0)
    for run in fan.runs if runs and len(fan.runs) > 1 else ():
        panel.plot(years, run, color=INK, linewidth=0.35, alpha=0.6, gid=_RUN)
    panel.plot(years, middle, color=colour, marker="o" if len(years) < 3 else "")


def _fit_to_lines(panels: list[Axes]) -> None:
    """A wide band or one wild run must not press the medians, history and reference lines onto the axis."""
    lines = [line for panel in panels for line in panel.lines if line.get_gid() != _RUN]
    highest = max(np.max(line.get_ydata()) for line in lines)
    if 0 < 2.5 * highest < panels[0].get_ylim()[1]:
        panels[0].set_ylim(top=2.5 * highest)


def _history(panel: Axes, series: Series | None) -> list[int]:
    if series is None:
        return []
    if series.low is not None and series.high is not None:
        panel.fill_between(series.years, series.low, series.high, color=GREY, alpha=0.25, linewidth=0)
    panel.plot(series.years, series.values, color=INK, marker=".", markersize=2.5, linewidth=1)
    return series.years


def stock_lines(panel: Axes, subject: Subject, bmsy: bool = True) -> dict[str, Any]:
    levels = {"MSY level": "BMSY"} if bmsy else {}
    levels |= {"limit": "limit", "collapse": "collapse"}
    return {name: panel.axhline(subject.levels[level], **_LINES[name]) for name, level in levels.items()}


def standard_panels(subject: Subject) -> Figure:
    outlook, history, colour = subject.focus.outlook, subject.scenario.history, subject.colour(subject.focus)
    pressure = None
    if history.catch and history.stock and len(subject.model.classes) == 1:
        stock = dict(zip(history.stock.years, history.stock.values, strict=True))
        known = {
            y: c / stock[y]
            for y, c in zip(history.catch.years, history.catch.values, strict=True)
            if stock.get(y)
        }
        pressure = Series(years=list(known), values=list(known.values())) if known else None
    parts = [
        ("Catch", subject.units, outlook.catch, history.catch, "MSY"),
        ("Recruitment", subject.units, outlook.recruits, history.recruits, None),
        ("Fishing pressure", subject.pressure_name.replace("Fr", "fr"), outlook.pressure, pressure, "FMSY"),
        (subject.stock_title, subject.units, outlook.spawners, history.stock, None),
    ]
    parts = [part for part in parts if part[2] or part[3]]
    figure, panels = canvas(len(parts), 2, 1.9) if len(parts) == 4 else canvas(len(parts), 1, 1.25)
    for panel, (title, units, fan, past, level) in zip(panels, parts, strict=True):
        years = _history(panel, past) + subject.years
        if fan:
            draw_fan(panel, subject.years, fan, colour)
        if level:
            panel.axhline(subject.levels[level], **_LINES["MSY level"])
        panel.set_title(titled(title, units))
        style.years_across(panel, years, 5 if len(parts) == 4 else 9)
    entries = {"projection": Line2D([], [], color=colour)} | stock_lines(panels[-1], subject)
    if any(part[3] for part in parts):
        entries = {"history": Line2D([], [], color=INK, marker=".", linewidth=1)} | entries
    for panel in panels:
        style.amounts_up(panel)
        _fit_to_lines([panel])
    key(figure, entries, 5)
    return figure


def _by_policy(
    subject: Subject, policies: list[PolicyResult]
) -> tuple[Figure, list[tuple[Axes, PolicyResult]]]:
    policies = policies[:MOST_PANELS]
    columns = 2 if len(policies) in (2, 4) else 3 if len(policies) <= 9 else 4
    figure, panels = canvas(len(policies), columns, 1.3 if len(policies) > 3 else 1.6, sharey=True)
    for panel, policy in zip(panels, policies, strict=True):
        title = subject.numbered(policy)
        panel.set_title(wrapped(title, 84 // min(columns, len(policies))), fontsize=7)
        style.years_across(panel, subject.years, 4)
    return figure, list(zip(panels, policies, strict=True))


def fans(subject: Subject, what: str) -> Figure:
    """Of "spawners" or "catch"."""
    shown = [each for each in subject.policies if what != "catch" or not each.metrics.baseline]
    figure, panels = _by_policy(subject, shown)
    entries = {}
    for panel, policy in panels:
        draw_fan(panel, subject.years, getattr(policy.outlook, what), subject.colour(policy), runs=True)
        entries = stock_lines(panel, subject, bmsy=False) if what == "spawners" else {}
    style.amounts_up(panels[0][0])
    _fit_to_lines([panel for panel, _ in panels])
    figure.supylabel(titled("Catch" if what == "catch" else subject.stock_title, subject.units), fontsize=7.5)
    key(figure, entries)
    return figure


def _numbered(panel: Axes, subject: Subject, points: dict[int, tuple[float, float]]) -> None:
    colours = [subject.colour(subject.policies[place]) for place in points]
    labelled_dots(panel, list(points.values()), [str(place + 1) for place in points], colours)


def _lately(ratio: Fan) -> float:
    return min(float(np.mean(ratio.median[-5:])), 5.0)


def trade_off(subject: Subject) -> Figure:
    kobe = {
        place: (_lately(outlook.stock_ratio), _lately(outlook.pressure_ratio))
        for place, outlook in enumerate(each.outlook for each in subject.policies)
        if outlook.stock_ratio and outlook.pressure_ratio
    }
    figure, panels = canvas(2 if kobe else 1, 2, 2.4)
    points = {
        place: (each.metrics.prob3, each.metrics.mean_catch) for place, each in enumerate(subject.policies)
    }
    frontier: list[tuple[float, float]] = []
    for point in sorted(points.values(), key=lambda point: (point[0], -point[1])):
        if not frontier or point[1] > frontier[-1][1]:
            frontier.append(point)
    panel, acceptable = panels[0], subject.scenario.risk.acceptable
    most = max(2 * acceptable, 0.01, *(risk for risk, _ in points.values()))
    panel.step(
        [*(x for x, _ in frontier), most],
        [*(y for _, y in frontier), frontier[-1][1]],
        where="post",
        color=GREY,
        linewidth=0.8,
    )
    panel.axvline(acceptable, **_LINES["limit"])
    panel.set(
        title="Catch against risk",
        xlabel="Prob3",
        xlim=(-0.04 * most, 1.04 * most),
        ylim=(0, 1.15 * frontier[-1][1] or 1),
    )
    style.amounts_up(panel, titled("Mean catch", subject.units))
    style.shares_on(panel.xaxis)
    _numbered(panel, subject, points)
    if kobe:
        panel = panels[1]
        right, top = (1.12 * max(1.8, *values) for values in zip(*kobe.values(), strict=True))
        for across, up, colour in (
            ((0, 1), (1, top), "#f0b9b0"),
            ((1, right), (1, top), "#fbe3b8"),
            ((0, 1), (0, 1), "#fdf6c3"),
            ((1, right), (0, 1), "#c5e5cf"),
        ):
            panel.fill_between(across, *up, color=colour, linewidth=0)
        panel.set(
            title="Kobe plot",
            xlabel=f"{subject.stock_title} / BMSY",
            ylabel="Pressure / FMSY",
            xlim=(0, right),
            ylim=(0, top),
        )
        _numbered(panel, subject, kobe)
    return figure


def risks(subject: Subject) -> Figure:
    groups = list(subject.model.groups)[:6]
    curves = {
        "Collapsed by then": lambda risk: risk.collapsed,
        "Below the limit": lambda risk: risk.below_limit,
    }
    curves |= {f"Collapsed by then: {name}": lambda risk, name=name: risk.groups[name] for name in groups}  # type: ignore[misc]
    figure, panels = canvas(len(curves), 2, 1.6)
    entries = {}
    for panel, (title, curve) in zip(panels, curves.items(), strict=True):
        shown = subject.policies[:MOST_PANELS]
        for place, policy in enumerate(shown):
            dashes = ("-", "--", "-.", ":")[place % 4]
            line = panel.plot(
                subject.years,
                curve(policy.risk),
                color=subject.colour(policy),
                linestyle=dashes,
                marker="o" if len(subject.years) < 3 else "",
            )
            entries[subject.numbered(policy)] = line[0]
        top = max(0.1, *(max(curve(policy.risk)) for policy in shown))
        panel.set(title=wrapped(title, 40), ylim=(-0.03 * top, 1.05 * top))
        style.shares_on(panel.yaxis)
        style.years_across(panel, subject.years)
    key(figure, entries, 3)
    return figure


def regime_shares(subject: Subject, policies: list[PolicyResult]) -> Figure:
    figure, panels = _by_policy(subject, policies)
    colours = regime_colours(list(dict.fromkeys(name for _, each in panels for name in each.regimes.shares)))
    edges = np.arange(subject.years[0], subject.years[-1] + 2) - 0.5
    for panel, policy in panels:
        shares = policy.regimes.shares
        rows = [[*values, values[-1]] for values in shares.values()]
        panel.stackplot(edges, rows, colors=[colours[name] for name in shares], step="post", linewidth=0)
        panel.set_ylim(0, 1)
        style.shares_on(panel.yaxis)
    key(
        figure,
        {name: Patch(facecolor=c, edgecolor=INK, linewidth=0.3) for name, c in list(colours.items())[:15]},
        3,
    )
    return figure
