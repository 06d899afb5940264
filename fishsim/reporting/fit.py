"""The section on the fit and its diagnostics."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from fishsim.reporting import style
from fishsim.reporting.document import Document
from fishsim.reporting.fit_review import draw_peels, review
from fishsim.reporting.style import COLOURS, GREY, INK, canvas, wrapped
from fishsim.scenario.fit_record import AgeResiduals, FittedCurve, FittedSeries, Retrospective
from fishsim.scenario.schema import Scenario
from fishsim.wording.report import sections as words

_SERIES, _AT_AGE = 4, 8  # in one figure


def fit(document: Document, scenario: Scenario) -> None:
    if (record := scenario.fit) is None:
        return
    document.heading("The fit")
    document.add("text", words.about_fit(record))
    document.warn([] if record.determined else [words.UNDETERMINED])
    if record.estimates:
        rows = [each.model_dump() for each in record.estimates]
        document.table("estimates", words.estimate_columns(record), rows, "The estimates.", words=2)
    for page, first in enumerate(range(0, len(record.series), _SERIES), 1):
        figure = series_figure(record.series[first : first + _SERIES])
        document.figure("fit" if page == 1 else f"fit-{page}", figure, words.SERIES_CAPTION)
    if tables := [each for each in record.at_age if each.residuals]:
        document.figure("residuals-at-age", _bubbles(tables[:_AT_AGE]), words.AT_AGE_CAPTION)
    if record.recruitment:
        document.figure("recruitment", curve_figure(record.recruitment), words.curve_caption(record))
    if record.ranking:
        rows = [each.model_dump() for each in record.ranking]
        document.table("ranking", words.ranking_columns(record), rows, words.RANKING_CAPTION)
    if record.diagnostics:
        rows = [each.model_dump() for each in record.diagnostics]
        document.table("diagnostics", words.diagnostic_columns(record), rows, words.TESTS_CAPTION, words=3)
    if record.learned:
        review(document, scenario, record)
    elif back := record.retrospective:
        document.figure("retrospective", _peels(back, scenario.units), words.peels_caption(back.mohns_rho))


def series_figure(series: list[FittedSeries]) -> Figure:
    figure, panels = canvas(2 * len(series), 2, 1.4)
    for each, fitted, residuals in zip(series, panels[::2], panels[1::2], strict=True):
        fitted.plot(each.years, each.observed, "o", color=INK, markersize=2.5)
        fitted.plot(each.years, each.fitted, color=COLOURS[0])
        fitted.set_title(wrapped(each.name, 40))
        style.amounts_up(fitted)
        logs = np.log(np.maximum(each.observed, 1e-300)) - np.log(np.maximum(each.fitted, 1e-300))
        residuals.bar(each.years, logs, color=GREY, width=0.6)
        residuals.axhline(0, color=INK, linewidth=0.6)
        residuals.set_title("Log residuals")
        for panel in fitted, residuals:
            style.years_across(panel, each.years)
    return figure


def _bubbles(tables: list[AgeResiduals]) -> Figure:
    figure, panels = canvas(len(tables), 1, min(1.5, 7.5 / len(tables)))
    years = [year for each in tables for year in each.years]
    for panel, each in zip(panels, tables, strict=True):
        residuals = np.array(each.residuals)
        colours = [COLOURS[0] if residual > 0 else COLOURS[1] for residual in residuals]
        panel.scatter(
            each.years, each.ages, 14 * np.minimum(abs(residuals), 6), colours, linewidths=0, alpha=0.8
        )
        panel.set(
            title=wrapped(each.name, 80), ylabel="Age", ylim=(min(each.ages) - 0.7, max(each.ages) + 0.7)
        )
        panel.yaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))
        style.years_across(panel, years, 9)
    return figure


def curve_figure(curve: FittedCurve) -> Figure:
    figure, (panel,) = canvas(1, 1, 2.2)
    panel.fill_between(curve.grid, curve.low, curve.high, color=COLOURS[0], alpha=0.2, linewidth=0)
    panel.plot(curve.grid, curve.curve, color=COLOURS[0])
    panel.plot(curve.spawners, curve.recruits, "o", color=INK, markersize=2.5)
    panel.set_xlabel("Spawners")
    style.figures_on(panel.xaxis)
    style.amounts_up(panel, "Recruits")
    return figure


def _peels(back: Retrospective, units: str | None) -> Figure:
    figure, (panel,) = canvas(1, 1, 1.5)
    draw_peels(panel, back.peels)
    panel.set_ylabel(style.titled("Stock", units))
    return figure
