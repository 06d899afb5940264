"""What a review panel asks of a state-space fit: its priors, Kobe track, production and retrospective."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.models.surplus_production import SurplusProduction
from fishsim.reporting import style
from fishsim.reporting.document import Document
from fishsim.reporting.style import COLOURS, DANGER, GOOD, GREY, INK, canvas, wrapped
from fishsim.scenario.fit_record import Deviations, Estimate, FitRecord, Learned, Peel
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Series
from fishsim.spec import Array
from fishsim.wording.report import fit_review as words
from fishsim.words import number


def review(document: Document, scenario: Scenario, record: FitRecord) -> None:
    """Add the checks of a state-space fit to the section on the fit."""
    document.figure("priors", _priors(record.learned), words.priors_caption(record))
    document.add("text", words.untaught(record))
    document.figure("kobe-and-production", _status(scenario, record), words.status_caption(record))
    if record.retrospective or record.process_errors:
        document.figure("retrospective", _stability(record), words.stability_caption(record))
    if record.skill:
        rows = [each.model_dump() for each in record.skill]
        document.table(
            "skill", words.skill_columns(record), rows, words.skill_caption(record), words=(0, 1, 3)
        )


def _priors(learned: list[Learned]) -> Figure:
    """A row for each parameter, stretched so that every prior's interval has the same length."""
    figure, (panel,) = canvas(1, 1, 0.17 * len(learned) + 0.1)
    rows = np.arange(len(learned))
    priors = np.array([_on_prior(each.prior, each.prior) for each in learned])
    posteriors = np.array([_on_prior(each.posterior, each.prior) for each in learned])
    drawn = {
        "Prior": panel.hlines(rows, 0, 1, color=GREY, alpha=0.3, linewidth=7),
        "Posterior": panel.hlines(rows, posteriors[:, 0], posteriors[:, 2], color=COLOURS[0]),
    }
    panel.plot(priors[:, 1], rows, "|", color=GREY, markersize=7)
    panel.plot(posteriors[:, 1], rows, "o", color=COLOURS[0], markersize=3.5)
    panel.set_yticks(rows, [wrapped(f"{each.prior.name}: {each.prior.meaning}", 72, 1) for each in learned])
    panel.set(xticks=[], ylim=(len(learned) - 0.4, -0.6))
    ends = [f"{number(each.prior.low or 0, 2)} to {number(each.prior.high or 0, 2)}" for each in learned]
    ranges = panel.secondary_yaxis("right")
    ranges.set_ticks(rows, [f"prior {text}" for text in ends], color=GREY)
    for axes in panel, ranges:
        axes.spines[:].set_visible(False)
        axes.tick_params(length=0)
    style.key(figure, drawn)
    return figure


def _on_prior(estimate: Estimate, prior: Estimate) -> Array:
    """An estimate's low end, value and high end, on a scale on which the prior runs from 0 to 1."""
    points = np.array([estimate.low, estimate.value, estimate.high, prior.low, prior.high], dtype=float)
    if (points > 0).all():
        points = np.log(points)
    return (points[:3] - points[3]) / ((points[4] - points[3]) or 1)


def _status(scenario: Scenario, record: FitRecord) -> Figure:
    figure, (kobe, curve) = canvas(2, 2, 2.1)
    if record.relative_stock and record.relative_pressure:
        _kobe(kobe, record.relative_stock, record.relative_pressure)
    _production(curve, scenario)
    return figure


def _kobe(panel: Axes, stock: Series, pressure: Series) -> None:
    """Each year's opening stock against that year's fishing, with the intervals of the last."""
    years, across, up = np.intersect1d(stock.years, pressure.years, return_indices=True)
    x, y = np.array(stock.values)[across], np.array(pressure.values)[up]
    right, top = max(2, 1.15 * x.max()), max(2, 1.15 * y.max())
    panel.fill_between([1, right], 0, 1, color=GOOD, alpha=0.15, linewidth=0)
    panel.fill_between([0, 1], 1, top, color=DANGER, alpha=0.15, linewidth=0)
    panel.plot(x, y, "o-", color=INK, linewidth=0.7, markersize=1.8)
    if stock.low and stock.high and pressure.low and pressure.high:
        panel.hlines(y[-1], stock.low[across[-1]], stock.high[across[-1]], color=COLOURS[0], linewidth=0.9)
        panel.vlines(x[-1], pressure.low[up[-1]], pressure.high[up[-1]], color=COLOURS[0], linewidth=0.9)
    for end, colour in (0, INK), (-1, COLOURS[0]):
        panel.plot(x[end], y[end], "o", color=colour, markersize=4.5)
        panel.annotate(str(years[end]), (x[end], y[end]), (4, 4), textcoords="offset points", color=colour)
    panel.set(title="Kobe track", xlabel="B/BMSY", ylabel="F/FMSY", xlim=(0, right), ylim=(0, top))


def _production(panel: Axes, scenario: Scenario) -> None:
    """The fitted curve, and each year's change in biomass plus its catch."""
    model, stock, catch = scenario.model, scenario.history.stock, scenario.history.catch
    if not (isinstance(model, SurplusProduction) and stock and catch):
        return
    biomass = dict(zip(stock.years, stock.values, strict=True))
    points = [
        (biomass[year], biomass[year + 1] - biomass[year] + taken)
        for year, taken in zip(catch.years, catch.values, strict=True)
        if year in biomass and year + 1 in biomass
    ]
    grid = np.linspace(0, model.K, 100)[np.newaxis]
    unfished = model.grow(grid, grid, model.lanes(grid.size), np.ones_like(grid))
    panel.plot(grid[0], (unfished - grid)[0], color=COLOURS[0])
    panel.plot(*zip(*points, strict=True), "o-", color=INK, linewidth=0.4, markersize=2)
    panel.axhline(0, color=GREY, linewidth=0.6)
    panel.set(title=style.titled("Surplus production", scenario.units), xlabel="Biomass", xlim=(0, None))
    panel.locator_params(axis="x", nbins=5)
    for axis in panel.xaxis, panel.yaxis:
        style.figures_on(axis)


def _stability(record: FitRecord) -> Figure:
    back = record.retrospective
    peeled = {"B/BMSY": back.relative_stock, "F/FMSY": back.relative_pressure} if back else {}
    figure, (first, *others) = canvas(1 + len(peeled), 3, 1.5)
    if record.process_errors:
        _process_errors(first, record.process_errors)
    for panel, (title, peels) in zip(others, peeled.items(), strict=True):
        draw_peels(panel, peels)
        panel.axhline(1, color=GREY, linewidth=0.6, linestyle=":")
        panel.set_title(f"Retrospective of {title}")
    return figure


def _process_errors(panel: Axes, errors: Deviations) -> None:
    panel.fill_between(errors.years, errors.low, errors.high, color=COLOURS[0], alpha=0.2, linewidth=0)
    panel.plot(errors.years, errors.values, color=COLOURS[0])
    panel.axhline(0, color=INK, linewidth=0.6)
    panel.set_title("Process residuals")
    style.years_across(panel, errors.years, 4)


def draw_peels(panel: Axes, peels: list[Peel]) -> None:
    """The full fit's estimates, over those of the fits without the last years."""
    for place, peel in reversed(list(enumerate(peels))):
        colour = GREY if place else INK
        panel.plot(peel.years, peel.values, "o-", color=colour, markevery=[-1], markersize=3, linewidth=1)
    style.years_across(panel, [year for peel in peels for year in peel.years] or [0], 4)
    style.amounts_up(panel)
