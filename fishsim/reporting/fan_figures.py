"""Fan charts: a quantity's quantiles over the seasons."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.evaluation.results import Fan, PolicyResult
from fishsim.evaluation.stock_now import StockNow
from fishsim.reporting import style
from fishsim.reporting.style import DANGER, GOOD, INK, canvas, key, titled, wrapped
from fishsim.reporting.subject import Subject

MOST_PANELS = 24
LINES: dict[str, dict[str, Any]] = {
    "MSY level": {"color": GOOD, "linestyle": "--", "linewidth": 0.9},
    "limit": {"color": DANGER, "linestyle": "-.", "linewidth": 0.9},
    "collapse": {"color": INK, "linestyle": ":", "linewidth": 0.9},
}
MAY_BE_CUT = "may be cut"
"""The id of a line that the axis need not hold."""


def draw_fan(
    panel: Axes, years: list[int], fan: Fan, colour: str, runs: bool = False, scale: float = 1
) -> None:
    low, lower, middle, upper, high = scale * np.array(fan.quantiles)
    for bottom, top, alpha in (low, high, 0.15), (lower, upper, 0.22):
        panel.fill_between(years, bottom, top, color=colour, alpha=alpha, linewidth=0)
    for run in fan.runs if runs and len(fan.runs) > 1 else ():
        panel.plot(years, scale * np.array(run), color=INK, linewidth=0.35, alpha=0.6, gid=MAY_BE_CUT)
    panel.plot(years, middle, color=colour, marker="o" if len(years) < 3 else "")


def fit_to_lines(panels: list[Axes], past: float = 0.0) -> None:
    """Set the axis to hold the medians and the value `past`, even if that cuts off a wide band."""
    lines = [line for panel in panels for line in panel.lines if line.get_gid() != MAY_BE_CUT]
    highest = max((np.max(line.get_ydata()) for line in lines), default=0)
    if top := max(min(panels[0].get_ylim()[1], 2.5 * highest), 1.1 * highest, 1.1 * past):
        panels[0].set_ylim(top=top)


def stock_levels(now: StockNow, relative: bool = False) -> dict[str, float]:
    """The reference levels of the stock, by their names in LINES."""
    levels = {"MSY level": now.bmsy, "limit": now.limit, "collapse": now.collapse}
    return {name: level / now.bmsy if relative else level for name, level in levels.items()}


def danger_lines(panel: Axes, now: StockNow, relative: bool = False) -> dict[str, Any]:
    levels = stock_levels(now, relative)
    return {name: panel.axhline(levels[name], **LINES[name]) for name in ("limit", "collapse")}


def by_policy(
    subject: Subject, policies: list[PolicyResult]
) -> tuple[Figure, list[tuple[Axes, PolicyResult]]]:
    policies = policies[:MOST_PANELS]
    columns = 2 if len(policies) in (2, 4) else 3 if len(policies) <= 9 else 4
    figure, panels = canvas(len(policies), columns, 1.15 if len(policies) > 3 else 1.4, sharey=True)
    for panel, policy in zip(panels, policies, strict=True):
        title = subject.numbered(policy)
        panel.set_title(wrapped(title, 84 // min(columns, len(policies))), fontsize=7)
        style.years_across(panel, subject.years, 4)
    return figure, list(zip(panels, policies, strict=True))


def is_relative(subject: Subject) -> bool:
    """Whether all the policies' stocks are drawn against one BMSY."""
    outlooks = [each.outlook for each in subject.policies]
    return subject.now.relative and all(o.stock_ratio and o.target == subject.now.target for o in outlooks)


def _dwarfs(unfished: PolicyResult, policies: list[PolicyResult]) -> bool:
    fished = [max(each.outlook.spawners.median) for each in policies if not each.metrics.baseline]
    return bool(fished) and max(unfished.outlook.spawners.median) > 2 * max(fished)


def fans(subject: Subject, of_stock: bool) -> Figure:
    """A fan chart of each policy's stock or catch. The unfished baseline is left out if it would flatten the
    rest.
    """
    every = subject.policies
    shown = [each for each in every if not each.metrics.baseline or (of_stock and not _dwarfs(each, every))]
    figure, panels = by_policy(subject, shown)
    relative, entries = of_stock and is_relative(subject), {}
    for panel, policy in panels:
        fan = policy.outlook.spawners if of_stock else policy.outlook.catch
        fan = (policy.outlook.stock_ratio if relative else None) or fan
        draw_fan(panel, subject.years, fan, subject.colour(policy), runs=True)
        entries = danger_lines(panel, subject.now, relative) if of_stock else {}
    style.amounts_up(panels[0][0])
    fit_to_lines([panel for panel, _ in panels])
    title = subject.stock_title if of_stock else "Catch"
    units = subject.scenario.stock_units if of_stock else subject.units
    figure.supylabel(f"{title} / BMSY" if relative else titled(title, units), fontsize=7.5)
    key(figure, entries)
    return figure
