"""The one figure that shows each kind of result best, drawn without simulating anything again."""

from typing import Any

import matplotlib
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fishsim.errors import FishsimError
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.fans import fan
from fishsim.evaluation.metric_table import METRICS
from fishsim.evaluation.results import Comparison
from fishsim.evaluation.standards import central_limit
from fishsim.evaluation.tuning import Tuning
from fishsim.reporting import style
from fishsim.reporting.comparison_figures import catch_against_risk
from fishsim.reporting.fan_figures import LINES, MAY_BE_CUT, draw_fan
from fishsim.reporting.style import COLOURS, GREY, INK, canvas, key, titled, wrapped
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Series
from fishsim.wording.tuning import measure_name

MOST_ROWS = 12
"""The most policies or scenarios that get a row of panels each."""
_MOST_CLASSES = 4  # with a panel each; more are stacked in one


def _title(figure: Figure, title: str, count: int = 0, what: str = "") -> None:
    """Title the figure, and say so if only the first of `count` rows are drawn."""
    cut = f" (the first {MOST_ROWS} of {count} {what})" if count > MOST_ROWS else ""
    figure.suptitle(wrapped(title, 80) + cut, fontsize=9, fontweight="bold")
    figure.set_figheight(figure.get_figheight() + 0.2)


def _course(panel: Axes, rows: pd.DataFrame, column: str, colour: str) -> None:
    """The median and bands of a column, summed over the classes in the rows, and the first few runs."""
    wide = rows.groupby(["year", "replicate"])[column].sum().unstack().dropna(axis="columns")
    if wide.empty:
        return
    draw_fan(panel, wide.index.tolist(), fan(wide.to_numpy()), colour, runs=True)


def _stacked(panel: Axes, rows: pd.DataFrame, column: str, colours: dict[str, Any]) -> None:
    """The mean of a column for each class, stacked. Medians would not add up to that of the total."""
    means = rows.groupby(["year", "class"])[column].mean().unstack().reindex(columns=list(colours)).fillna(0)
    panel.stackplot(means.index, means.to_numpy().T, colors=list(colours.values()), linewidth=0)


def time_courses(table: pd.DataFrame, title: str, units: str | None, policies: int) -> Figure:
    """Draw the table of a run, with a row for each policy, a panel for each class and one for the catch."""
    if table.duplicated(["policy", "replicate", "year", "class"]).any():
        raise FishsimError("This table joins runs of policies with one name. Rename one, or plot each.")
    names = list(table["policy"].unique())[:MOST_ROWS]
    classes = list(table["class"].unique())
    stacked = len(classes) > _MOST_CLASSES
    headings = ["Mean stock", "Mean catch"] if stacked else [*map(str.capitalize, classes), "Catch"]
    height = 2.2 if len(names) == 1 else 1.2
    figure, panels = canvas(len(names) * len(headings), len(headings), height, sharex=True, sharey="col")
    colours = dict(
        zip(classes, matplotlib.colormaps["viridis"](np.linspace(0, 1, len(classes))), strict=True)
    )
    for place, name in enumerate(names):
        rows, own = table[table["policy"] == name], panels[place * len(headings) :]
        own[0].set_ylabel(wrapped(name, 20, 3))
        if stacked:
            _stacked(own[0], rows, "stock", colours)
            _stacked(own[1], rows, "catch", colours)
            continue
        for panel, each, colour in zip(own, classes, COLOURS, strict=False):
            _course(panel, rows[rows["class"] == each], "stock", colour)
        _course(own[len(classes)], rows, "catch", GREY)
    for panel, heading in zip(panels, headings, strict=False):
        panel.set_title(wrapped(titled(heading, units), 84 // len(headings)))
        panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
        style.figures_on(panel.yaxis)
        style.years_across(panel, table["year"].unique().tolist(), 12 // len(headings))
    _title(figure, title, policies, "policies")
    if stacked:
        step = -(-len(classes) // 16)
        key(figure, {name: Patch(color=colours[name]) for name in classes[::step]}, 8)
    elif (replicates := table["replicate"].nunique()) > 1:
        entries = {
            f"median of {replicates:,} futures": Line2D([], [], color=GREY),
            "50% and 90% of them": Patch(color=GREY, alpha=0.3),
            "single futures": Line2D([], [], color=INK, linewidth=0.35, gid=MAY_BE_CUT),
        }
        key(figure, entries, 3)
    return figure


def policies_side_by_side(comparison: Comparison) -> Figure:
    """A row for each scenario: the policies' catch against their risk, and their median stock by year."""
    results = comparison.scenarios[:MOST_ROWS]
    names = list(dict.fromkeys(metrics.policy for result in results for metrics in result.metrics))
    figure, panels = canvas(2 * len(results), 2, 2.2)
    entries: dict[str, Any] = {}
    for result, trade_off, stock in zip(results, panels[::2], panels[1::2], strict=True):
        subject = Subject(result, names, deep=False)
        numbers = [names.index(metrics.policy) + 1 for metrics in result.metrics]
        catch_against_risk(trade_off, subject, numbers)
        trade_off.set_title(wrapped(result.scenario.name, 40))
        for number, each in zip(numbers, result.policies, strict=True):
            line = stock.plot(subject.years, each.outlook.spawners.median, color=subject.colour(each))[0]
            entries[f"({number}) {each.metrics.policy}"] = line
        limit = stock.axhline(central_limit(result.scenario), **LINES["limit"])
        style.amounts_up(stock, titled(f"Median {subject.model.stock_name}", subject.scenario.stock_units))
        style.years_across(stock, subject.years)
    if len(comparison.scenarios) > MOST_ROWS:
        _title(figure, "Policies compared", len(comparison.scenarios), "scenarios")
    key(figure, entries | {"limit": limit}, 3)
    return figure


def catch_options(advice: CatchAdvice, table: pd.DataFrame) -> Figure:
    """A bar for each row of the table of options: its catch, the stock that it leaves, and its risk."""
    scenario = advice.scenario
    stock = f"{scenario.model.stock_name.capitalize()}\nin {advice.year + 1}"
    headings = {
        "catch": titled(f"Catch in {advice.year}", scenario.units),
        "ssb_next": titled(stock, scenario.stock_units),
        "risk": f"{METRICS['prob3'].name}, if the policy\nis then followed",
    }
    limits = {"ssb_next": central_limit(scenario), "risk": scenario.risk.acceptable}
    shown = [name for name in headings if table[name].notna().any()]
    figure, panels = canvas(len(shown), 3, 0.6 + 0.17 * len(table), sharey=True)
    places, entries = np.arange(len(table)), {}
    colours = [COLOURS[0] if basis == "Advice" else "#aaaaaa" for basis in table["basis"]]
    for panel, name in zip(panels, shown, strict=True):
        panel.barh(places, table[name].astype(float), color=colours)
        panel.set_title(headings[name])
        panel.locator_params(axis="x", nbins=3)
        (style.shares_on if name == "risk" else style.figures_on)(panel.xaxis)
        if name in limits:
            entries["limit"] = panel.axvline(limits[name], **LINES["limit"])
        panel.set_xlim(left=0)
    panels[0].set_yticks(places, [wrapped(basis, 34, 1) for basis in table["basis"]])
    panels[0].invert_yaxis()
    _title(figure, f"Catch options: {scenario.name}")
    key(figure, entries)
    return figure


def tuning_curves(scenario: Scenario, tuning: Tuning) -> Figure:
    """The ranked figure and the risk at each value tried, with the best value marked."""
    figure, (gain, risk) = canvas(2, 2, 2.2)
    trials = sorted(tuning.trials, key=lambda trial: trial.value)
    values, ranked = [trial.value for trial in trials], METRICS[scenario.objectives.rank]
    gain.plot(values, [trial.score for trial in trials], ".-", color=COLOURS[0])
    style.amounts_up(gain, titled(ranked.name, scenario.units if ranked.in_units else None))
    low, high = [trial.risk_low for trial in trials], [trial.risk_high for trial in trials]
    risk.fill_between(values, low, high, color=COLOURS[0], alpha=0.2, linewidth=0)
    risk.plot(values, [trial.risk for trial in trials], ".-", color=COLOURS[0])
    risk.set_ylabel(measure_name(tuning.measure).capitalize())
    style.shares_on(risk.yaxis)
    entries = {"risk limit": risk.axhline(tuning.limit, **LINES["limit"])}
    for panel in gain, risk:
        panel.set_xlabel(tuning.setting)
        style.figures_on(panel.xaxis)
        if tuning.best is not None:
            entries[f"best: {tuning.best.value:.10g}"] = panel.axvline(tuning.best.value, color=INK, lw=0.8)
    _title(figure, f"{tuning.scenario}: {tuning.policy}")
    key(figure, entries)
    return figure


def estimated_courses(courses: dict[str, Series]) -> Figure:
    """A panel for each quantity that a fit estimates by year, with its interval."""
    figure, panels = canvas(len(courses), 2, 1.6, wide_first=True)
    for panel, (title, series) in zip(panels, courses.items(), strict=True):
        if series.low is not None and series.high is not None:
            panel.fill_between(
                series.years, series.low, series.high, color=COLOURS[0], alpha=0.2, linewidth=0
            )
        panel.plot(series.years, series.values, color=COLOURS[0])
        panel.set_title(title)
        style.amounts_up(panel)
        style.years_across(panel, series.years)
    return figure


def hindcast_panels(table: pd.DataFrame, title: str) -> Figure:
    """Draw the summary of a hindcast, with a panel for each index that shows its
    forecasts and observations.
    """
    indices = list(table.groupby("index", sort=False))
    figure, panels = canvas(len(indices), 2, 2.0)
    entries: dict[str, Any] = {}
    for panel, (name, rows) in zip(panels, indices, strict=True):
        entries["forecast"] = panel.plot(rows["year"], rows["forecast"], "s-", color=COLOURS[0], ms=3)[0]
        entries["80% interval"] = panel.vlines(
            rows["year"], rows["low"], rows["high"], COLOURS[0], alpha=0.3, lw=7
        )
        entries["observed"] = panel.plot(rows["year"], rows["observed"], "o", color=INK, ms=4)[0]
        entries["no change"] = panel.plot(rows["year"], rows["no_change"], "_--", color=GREY, lw=0.8)[0]
        panel.set_title(wrapped(str(name), 40))
        style.amounts_up(panel)
        style.years_across(panel, rows["year"].tolist())
    _title(figure, title)
    key(figure, entries)
    return figure
