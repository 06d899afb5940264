"""Figures that set policies side by side: trade-offs, risks and regimes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from fishsim.evaluation.metric_table import METRICS, leading_catch
from fishsim.evaluation.results import Fan, PolicyResult
from fishsim.reporting import style
from fishsim.reporting.dots import labelled_dots
from fishsim.reporting.fan_figures import LINES, MOST_PANELS, by_policy
from fishsim.reporting.map_figures import regime_colours
from fishsim.reporting.style import GREY, INK, canvas, key, titled, wrapped
from fishsim.reporting.subject import Subject
from fishsim.wording.regimes import plain_name


def _numbered(
    panel: Axes, subject: Subject, points: dict[int, tuple[float, float]], numbers: Sequence[int]
) -> None:
    colours = [subject.colour(subject.policies[place]) for place in points]
    labelled_dots(panel, list(points.values()), [str(numbers[place]) for place in points], colours)


def catch_against_risk(panel: Axes, subject: Subject, numbers: Sequence[int]) -> None:
    """A numbered dot for each policy, with a grey line for the most that is caught at each risk."""
    catch = leading_catch(subject.result.metrics[0])
    points = {place: (m.prob3, getattr(m, catch)) for place, m in enumerate(subject.result.metrics)}
    frontier: list[tuple[float, float]] = []
    for point in sorted(points.values(), key=lambda point: (point[0], -point[1])):
        if not frontier or point[1] > frontier[-1][1]:
            frontier.append(point)
    acceptable = subject.scenario.risk.acceptable
    most = max(2 * acceptable, 0.01, *(risk for risk, _ in points.values()))
    panel.step(
        [*(x for x, _ in frontier), most],
        [*(y for _, y in frontier), frontier[-1][1]],
        where="post",
        color=GREY,
        linewidth=0.8,
    )
    panel.axvline(acceptable, **LINES["limit"])
    panel.set(
        title="Catch against risk",
        xlabel=METRICS["prob3"].name,
        xlim=(-0.04 * most, 1.04 * most),
        ylim=(0, 1.15 * frontier[-1][1] or 1),
    )
    style.amounts_up(panel, titled(METRICS[catch].name, subject.units))
    style.shares_on(panel.xaxis)
    _numbered(panel, subject, points, numbers)


def trade_off(subject: Subject) -> Figure:
    """Catch against risk and, where BMSY and FMSY are a sound guide, a Kobe plot."""
    numbers = range(1, len(subject.policies) + 1)
    _, later = subject.scenario.objectives.periods(subject.scenario.calendar)

    def lately(ratio: Fan) -> float:
        return min(float(np.mean(ratio.median[later.start :])), 5.0)

    kobe = {
        place: (lately(outlook.stock_ratio), lately(outlook.pressure_ratio))
        for place, outlook in enumerate(each.outlook for each in subject.policies)
        if outlook.stock_ratio and outlook.pressure_ratio and subject.kobe_holds
    }
    figure, panels = canvas(2 if kobe else 1, 2, 2.2)
    catch_against_risk(panels[0], subject, numbers)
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
        _numbered(panel, subject, kobe, numbers)
    return figure


def risks(subject: Subject) -> Figure:
    groups = list(subject.model.groups)[:6]
    curves = {
        "Collapsed by then": lambda risk: risk.collapsed,
        "Below the limit": lambda risk: risk.below_limit,
    }
    curves |= {f"Collapsed by then: {name}": lambda risk, name=name: risk.groups[name] for name in groups}  # type: ignore[misc]
    curves = {title: of for title, of in curves.items() if any(any(of(p.risk)) for p in subject.policies)}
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
    figure, panels = by_policy(subject, policies)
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
        {
            plain_name(name): Patch(facecolor=c, edgecolor=INK, linewidth=0.3)
            for name, c in list(colours.items())[:15]
        },
        3,
    )
    return figure
