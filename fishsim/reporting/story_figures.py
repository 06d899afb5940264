"""The figure of page one: the past, and the advice beside carrying on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fishsim.evaluation.fans import outlook_om
from fishsim.evaluation.results import Fan, Outlook
from fishsim.models.abilities import HasAges
from fishsim.policies.index import Index
from fishsim.reporting import style
from fishsim.reporting.fan_figures import LINES, MAY_BE_CUT, MOST_PANELS, draw_fan, fit_to_lines, stock_levels
from fishsim.reporting.style import COLOURS, GREY, INK, canvas, key, titled, wrapped
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Series
from fishsim.wording.pressure import pressure_title

ADVISED, OTHER = COLOURS[:2]
"""The colours of the course that a report follows, and of the one that it is set against."""


@dataclass(frozen=True)
class _Quantity:
    title: str
    fan: Callable[[Outlook], Fan | None]
    past: Series | None
    levels: dict[str, float]
    """The reference lines to draw, by their names in LINES."""
    scale: float = 1.0
    """The factor that turns the fan's unit into the panel's."""
    soars: bool = False
    """Whether it rises without meaning as a stock vanishes, so that the alternative may be cut off."""


def _divided(series: Series | None, by: float) -> Series | None:
    """A series divided by a number. Its interval is dropped, as it would not be that of the ratio."""
    return series and Series(years=series.years, values=[value / by for value in series.values])


def _history(scenario: Scenario) -> History:
    """The scenario's real history, or else the median of its simulated pasts."""
    past = scenario.history.simulated and outlook_om(scenario).past
    return past.as_history() if past else scenario.history


def _stock(subject: Subject) -> _Quantity:
    now, fit, past = subject.now, subject.scenario.fit, _history(subject.scenario).stock
    if not now.relative:
        title = titled(subject.stock_title, subject.scenario.stock_units)
        return _Quantity(title, lambda each: each.spawners, past, stock_levels(now))
    past = (fit and fit.relative_stock) or _divided(past, now.bmsy)
    levels = stock_levels(now, relative=True)
    return _Quantity(f"{subject.stock_title} / BMSY", lambda each: each.stock_ratio, past, levels)


def _past_pressure(scenario: Scenario) -> Series | None:
    history = _history(scenario)
    if len(scenario.model.classes) > 1 or scenario.history.simulated or not (history.catch and history.stock):
        return (scenario.fit and scenario.fit.fbar) or history.f
    stock = dict(zip(history.stock.years, history.stock.values, strict=True))
    catches = zip(history.catch.years, history.catch.values, strict=True)
    known = {year: catch / stock[year] for year, catch in catches if stock.get(year)}
    return Series(years=list(known), values=list(known.values())) if known else None


def _pressure(subject: Subject) -> _Quantity:
    now, model, past = subject.now, subject.model, _past_pressure(subject.scenario)
    if now.relative:
        past = _divided(past, now.fmsy)
        return _Quantity(
            "Fishing pressure / FMSY", lambda each: each.pressure_ratio, past, {"MSY level": 1.0}, soars=True
        )
    scale = model.pressure_scale.shown_per_rate
    past = past if scale == 1 else _divided(past, 1 / scale)
    level = {"MSY level": scale * now.fmsy}
    return _Quantity(pressure_title(model), lambda each: each.pressure, past, level, scale, soars=True)


def _quantities(subject: Subject, outlooks: Sequence[Outlook]) -> list[_Quantity]:
    model, history, units = subject.model, _history(subject.scenario), subject.units
    catch = _Quantity(
        titled("Catch", units), lambda o: o.catch, history.catch, {"MSY level": subject.now.msy}
    )
    found = [_stock(subject), catch]
    if len({each.target for each in outlooks}) == 1:  # pressures on two classes do not share an axis
        found.append(_pressure(subject))
    if groups := [name for name, measure in model.groups.items() if measure != model.spawning]:
        metrics = [subject.metrics, *([subject.alternative.metrics] if subject.alternative else [])]
        name = max(groups, key=lambda group: max(m.collapse_risk_by_group[group] for m in metrics))
        found.append(
            _Quantity(titled(wrapped(f"Group: {name}", 26, 1), units), lambda o: o.groups[name], None, {})
        )
    elif isinstance(model, HasAges) or history.recruits:
        each = float(model.recruits(np.ones((len(model.classes), 1)))[0])
        title = "Recruits (numbers)" if isinstance(model, HasAges) else titled("Recruits", units)
        found.append(_Quantity(title, lambda o: o.recruits, history.recruits, {}, each))
    return found


def _draw(
    panel: Axes, quantity: _Quantity, years: list[int], courses: Sequence[tuple[Outlook, str]], ticks: int
) -> dict[str, Any]:
    """Draw the past and each course in its colour, the first on top. Returns entries for the legend."""
    entries: dict[str, Any] = {}
    if past := quantity.past:
        if past.low is not None and past.high is not None:
            panel.fill_between(past.years, past.low, past.high, color=GREY, alpha=0.25, linewidth=0)
        dots = "." if len(past.years) < 15 else ""
        (entries["history"],) = panel.plot(
            past.years, past.values, color=INK, marker=dots, lw=1, gid=MAY_BE_CUT
        )
    for place, (outlook, colour) in reversed(list(enumerate(courses))):
        if fan := quantity.fan(outlook):
            draw_fan(panel, years, fan, colour, scale=quantity.scale)
            if quantity.soars and place:
                panel.lines[-1].set_gid(MAY_BE_CUT)
    entries |= {name: panel.axhline(level, **LINES[name]) for name, level in quantity.levels.items() if level}
    panel.set_title(quantity.title)
    style.years_across(panel, [*(past.years if past else []), *years], ticks)
    style.amounts_up(panel)
    fit_to_lines([panel], max(past.values) if past else 0.0)
    return entries


def standard_panels(subject: Subject, labels: Sequence[str]) -> Figure:
    """The figure of page one. `labels` name the course that is followed and any alternative."""
    outlooks = [subject.outlook, *([subject.alternative.outlook] if subject.alternative else [])]
    policies = [subject.followed, *([subject.alternative.policy] if subject.alternative else [])]
    colours = [subject.colour_of(policy.label) for policy in policies]
    quantities = _quantities(subject, outlooks)
    square = len(quantities) > 3
    figure, panels = canvas(len(quantities), 2 if square else 3, 1.15 if square else 1.6)
    entries = {label: Line2D([], [], color=c) for label, c in zip(labels, colours, strict=False)}
    for panel, quantity in zip(panels, quantities, strict=True):
        entries |= _draw(
            panel, quantity, subject.years, list(zip(outlooks, colours, strict=True)), 5 if square else 4
        )
    key(figure, entries, len(entries) if sum(map(len, entries)) < 85 else 3, wrap=False)
    return figure


def stocks(subjects: Sequence[Subject]) -> tuple[Figure, bool]:
    """A figure of the stock in each scenario, and whether any panel is relative to BMSY."""
    subjects = subjects[:MOST_PANELS]
    columns = 2 if len(subjects) in (2, 4) else 3 if len(subjects) <= 9 else 4
    figure, panels = canvas(len(subjects), columns, 2.0 if len(subjects) <= 3 else 1.5)
    entries: dict[str, Any] = {}
    for panel, subject in zip(panels, subjects, strict=True):
        quantity = _stock(subject)
        outlook = subject.outlook if subject.deep else subject.focus.outlook
        policy = subject.followed.label if subject.deep else subject.focus.metrics.policy
        entries |= _draw(panel, quantity, subject.years, [(outlook, subject.colour_of(policy))], 4)
        lines = wrapped(subject.scenario.name, 84 // columns), wrapped(policy, 84 // columns, 1)
        panel.set_title("\n".join(lines), fontsize=7)
        panel.set_ylabel(wrapped(quantity.title, 24), fontsize=7)
    key(figure, entries)
    return figure, any(subject.now.relative for subject in subjects)


def index_values(index: Index) -> dict[int, float]:
    """The values of an index by year, without its gaps."""
    totals = (float(np.sum(value)) for value in index.values)
    return {year: value for year, value in zip(index.years, totals, strict=True) if value}


def index_panels(scenario: Scenario, indices: dict[str, dict[int, float]], advised: float) -> Figure:
    figure, (seen, caught) = canvas(2, 2, 2.3)
    entries: dict[str, Any] = {}
    for (name, series), colour in zip(indices.items(), (INK, *COLOURS[1:]), strict=False):
        years, values = list(series), np.array(list(series.values()))
        values = values / values.mean() if len(indices) > 1 else values
        entries[name] = seen.plot(years, values, color=colour, marker=".", markersize=3, linewidth=1)[0]
        for part in (slice(-5, -2), slice(-2, None)) if len(indices) == 1 and len(years) >= 5 else ():
            span = years[part][0] - 0.4, years[part][-1] + 0.4
            seen.plot(span, [fmean(values[part])] * 2, color="#d55e00", linewidth=2)
    past = scenario.history.catch
    assert past is not None
    entries["past catch"] = caught.bar(past.years, past.values, color="#aaaaaa")
    entries["advised catch"] = caught.bar([scenario.start_year], [advised], color=ADVISED)
    caught.plot(scenario.start_year, advised, "o", color=ADVISED, markersize=4, clip_on=False, zorder=4)
    for panel, title in (seen, "Index"), (caught, titled("Catch", scenario.units)):
        panel.set_title(title)
        style.years_across(
            panel, [*past.years, *(min(each) for each in indices.values()), scenario.start_year + 1]
        )
        style.amounts_up(panel)
    key(figure, entries)
    return figure
