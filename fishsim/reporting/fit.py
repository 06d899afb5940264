"""The section on the fit and its diagnostics."""

import numpy as np
from matplotlib.figure import Figure

from fishsim.reporting import style
from fishsim.reporting.document import Document
from fishsim.reporting.style import COLOURS, GREY, INK, canvas, wrapped
from fishsim.scenario.fit_record import FitRecord, FittedCurve, FittedSeries, Retrospective
from fishsim.words import number, percent

_SERIES = 4  # in one figure


def fit(document: Document, record: FitRecord, units: str | None) -> None:
    document.add("heading", "The fit")
    document.add("text", f"Model: {record.model}. Data: {record.data}. {record.method}")
    if not record.determined:
        document.add("warning", items=["The data do not determine these estimates."])
    if estimates := record.estimates:
        intervals = [
            "" if e.low is None or e.high is None else f"{number(e.low)} to {number(e.high)}"
            for e in estimates
        ]
        columns = {"Estimate": [e.name for e in estimates], "Meaning": [e.meaning for e in estimates]}
        columns |= {
            "Value": [number(e.value, 4) for e in estimates],
            f"{percent(record.level)} interval": intervals,
        }
        document.table(
            "estimates", dict(columns), [e.model_dump() for e in estimates], "The estimates.", words=2
        )
    for page, first in enumerate(range(0, len(record.series), _SERIES)):
        caption = "Observations (dots) and the fit (line), with log residuals."
        document.figure(
            "fit" + f"-{page + 1}" * bool(page), _series(record.series[first : first + _SERIES]), caption
        )
    if record.recruitment:
        caption = (
            f"Recruits against spawners, with the fitted curve and its {percent(record.level)} interval."
        )
        document.figure("recruitment", _curve(record.recruitment), caption)
    if ranking := record.ranking:
        document.table(
            "ranking",
            {
                "Model": [c.model for c in ranking],
                "Parameters": [str(c.parameters) for c in ranking],
                "AICc": [f"{c.aicc:.1f}" for c in ranking],
                "Weight": [percent(c.weight) for c in ranking],
            },
            [c.model_dump() for c in ranking],
            "The models tried on these data, the best first.",
        )
    if tests := record.diagnostics:
        document.table(
            "diagnostics",
            {
                "Residuals of": [d.series for d in tests],
                "Test": [d.test for d in tests],
                "Found": [d.detail for d in tests],
                "p": [f"{d.p_value:.3f}" for d in tests],
                "Result": ["passed" if d.passed else "FAILED" for d in tests],
            },
            [d.model_dump() for d in tests],
            "Tests of what the fit assumes.",
            words=3,
        )
    if back := record.retrospective:
        caption = (
            f"The stock as estimated without the last years of data. Mohn's rho is {back.mohns_rho:+.2f}."
        )
        document.figure("retrospective", _peels(back, units), caption)


def _series(series: list[FittedSeries]) -> Figure:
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


def _curve(curve: FittedCurve) -> Figure:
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
    for place, peel in reversed(list(enumerate(back.peels))):
        colour = GREY if place else INK
        panel.plot(
            peel.years, peel.values, color=colour, marker="o", markevery=[-1], markersize=3, linewidth=1
        )
    style.years_across(panel, [year for peel in back.peels for year in peel.years] or [0])
    style.amounts_up(panel, style.titled("Stock", units))
    return figure
