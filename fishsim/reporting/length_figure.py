"""The picture of a fit to lengths: the estimates over the years, and each year's lengths beside the fit."""

from math import ceil

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.conditioning.length_fit import LengthFit
from fishsim.reporting import style
from fishsim.reporting.style import COLOURS, DANGER, GOOD, GREY, INK
from fishsim.scenario.settings import Series
from fishsim.wording.lengths import SPR_LIMIT, SPR_TARGET, sample_name

_MOST_YEARS, _COLUMNS = 20, 4


def length_figure(fit: LengthFit) -> Figure:
    """SPR, F/M and selectivity by year, above the length frequencies of the last twenty years."""
    shown = range(len(fit.spr.years))[-_MOST_YEARS:]
    columns = min(_COLUMNS if len(shown) > 6 else 3, len(shown))
    rows = ceil(len(shown) / columns)
    heights = [2.0, 0.7 + 1.05 * max(rows, 1.5)]
    with style.styled():
        figure = Figure(figsize=(style.WIDTH, sum(heights)), layout="constrained")
        above, below = figure.subfigures(2, 1, squeeze=False, height_ratios=heights).flat
        _estimates(list(above.subplots(1, 3)), fit)
        panels = [below.add_subplot(rows, columns, place + 1) for place in range(len(shown))]
        for panel, row in zip(panels, shown, strict=True):
            _frequencies(panel, fit, row)
        below.supxlabel(style.titled("Length", fit.units), fontsize="medium")
        below.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def _estimates(panels: list[Axes], fit: LengthFit) -> None:
    spr, pressure, selectivity = panels
    _with_intervals(spr, fit.spr, COLOURS[0])
    spr.axhline(SPR_TARGET, color=GOOD, linewidth=0.8, label="Target")
    spr.axhline(SPR_LIMIT, color=DANGER, linewidth=0.8, label="Limit")
    spr.set(title="Spawning potential ratio", ylim=(0, 1.02))
    style.shares_on(spr.yaxis)
    _with_intervals(pressure, fit.f_over_m, COLOURS[0])
    pressure.set_title("F/M")
    style.amounts_up(pressure)
    _with_intervals(selectivity, fit.sl50, COLOURS[0], "50% taken")
    _with_intervals(selectivity, fit.sl95, COLOURS[1], "95% taken")
    selectivity.set(title=style.titled("Selectivity", fit.units), ylim=(0, fit.growth.longest))
    for panel in panels:
        style.years_across(panel, fit.spr.years, 4)
    for panel in spr, selectivity:
        panel.legend(ncols=2, columnspacing=0.8, handlelength=1)


def _with_intervals(panel: Axes, series: Series, colour: str, label: str | None = None) -> None:
    panel.vlines(series.years, series.low or 0, series.high or 0, color=colour, linewidth=0.7)
    panel.plot(series.years, series.values, "o", color=colour, markersize=2.5, label=label)


def _frequencies(panel: Axes, fit: LengthFit, row: int) -> None:
    total = fit.observed[row].sum()
    midpoints = (fit.edges[1:] + fit.edges[:-1]) / 2
    panel.stairs(fit.observed[row] / total, fit.edges, fill=True, color=GREY, alpha=0.5, label="Measured")
    panel.plot(midpoints, fit.fitted[row] / total, color=COLOURS[0], label="Fitted")
    panel.axvline(fit.growth.l50, color=INK, linewidth=0.6, linestyle=":", label="Half mature")
    panel.axvline(fit.growth.linf, color=INK, linewidth=0.6, linestyle="--", label="Linf")
    first = fit.edges[np.argmax(fit.observed.any(axis=0))]
    panel.set(title=sample_name(fit.spr.years[row]).capitalize(), xlim=(0.8 * first, fit.edges[-1]))
    style.shares_on(panel.yaxis)
    panel.locator_params(axis="y", nbins=3)
