"""The stock and the catch by calendar year: history, the play so far, and the forecast."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from fishsim.evaluation.results import Fan
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play.curves import RuleCurve
from fishsim.play.forecast import HORIZON, DecisionForecast
from fishsim.play.perception import Perception
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Series
from fishsim.spec import Array
from fishsim.tui.drawing import Band, Drawing, Ink, Level, Line

SHOWN = 100
"""The most seasons that a chart shows before the present, and after it."""
_GROUP_INKS: tuple[Ink, ...] = ("primary", "accent", "secondary", "foreground", "success")


def span(perception: Perception, ahead: int = HORIZON) -> tuple[float, float]:
    scenario = perception.om.scenario
    now = scenario.start_year + len(perception.catch_years)
    pasts = [series.years[0] for series in (perception.history.stock, perception.history.catch) if series]
    return max(min([perception.years[0], *pasts]), now - SHOWN) - 0.5, now + ahead + 0.5


def add_line(
    drawing: Drawing, years: Sequence[int], values: ArrayLike, ink: Ink, marker: str | None = None
) -> None:
    x, y = np.array(years), np.asarray(values)
    if (shown := x >= drawing.x[0]).any():
        drawing.lines.append(Line(x[shown], y[shown], ink, marker))
        drawing.top = max(drawing.top, 1.08 * y[shown].max())


def _add_history(drawing: Drawing, series: Series | None) -> None:
    if series is not None:
        add_line(drawing, series.years, series.values, "muted")


def add_bands(drawing: Drawing, years: range, fan: Fan, ink: Ink) -> None:
    lowest, low, _, high, highest = fan.quantiles
    if lowest != highest:
        drawing.bands += [Band(years, lowest, highest, ink), Band(years, low, high, ink)]
    drawing.top = max(drawing.top, min(max(highest), 1.5 * max(high)))


def _within(drawing: Drawing, years: range, fan: Fan, scale: float = 1.0) -> tuple[range, Fan]:
    """The part of a fan that fits on the drawing's time axis, multiplied by `scale`."""
    shown = range(years.start, min(years.stop, int(drawing.x[1]) + 1))
    quantiles = (scale * np.array(fan.quantiles)[:, : len(shown)]).tolist()
    return shown, Fan.model_construct(quantiles=quantiles, runs=[])


def _add_fan(drawing: Drawing, years: range, fan: Fan) -> None:
    years, fan = _within(drawing, years, fan)
    add_bands(drawing, years, fan, "accent")
    add_line(drawing, years, fan.median, "accent")


def seasons_drawn(forecast: DecisionForecast | None) -> int:
    """How far ahead the charts look: HORIZON seasons, or on to a collapse that most futures meet."""
    if forecast is None or (worst := forecast.worst[1]).ever < 0.5:
        return HORIZON
    last = forecast.years[-1] if worst.year is None else min(worst.year + 3, forecast.years[-1])
    return min(max(last - forecast.years[0], HORIZON), SHOWN)


def stock_levels(perception: Perception) -> list[Level]:
    """The reference lines of the stock, the most telling first, as they get first pick of the room."""
    return [
        Level(perception.levels.limit[0], "limit", "warning"),
        Level(perception.optimum.spawners[0], "BMSY", "success"),
        Level(perception.levels.collapse[0], "collapse", "error"),
        Level(perception.levels.unfished[0], "unfished", "muted"),
    ]


def stock_drawing(perception: Perception, forecast: DecisionForecast | None, ahead: int = HORIZON) -> Drawing:
    levels = stock_levels(perception)
    drawing = Drawing(span(perception, ahead), 1.08 * max(level.y for level in levels[:3]), levels=levels)
    if forecast is not None:
        _add_fan(drawing, forecast.years, forecast.spawners)
    if (change := perception.reassessment) and change.now:
        for assessment, ink in zip((change.before, change.now), ("muted", "primary"), strict=True):
            if assessment is not None:
                add_line(drawing, assessment.years, assessment.spawners, cast(Ink, ink))
    else:
        _add_history(drawing, perception.history.stock)
        add_line(drawing, perception.years, perception.spawners, "primary")
    add_line(drawing, perception.years[-1:], perception.spawners[-1:], "primary", "●")
    return drawing


def groups_drawing(
    perception: Perception, forecast: DecisionForecast | None, ahead: int = HORIZON
) -> tuple[Drawing, dict[str, Ink]]:
    """Each species or spawning group as a percentage of its own unfished size, and the ink of each name.

    Groups may differ in size a hundredfold, and only on this scale do they share a limit and a collapse
    level. The whole stock is drawn too, unless it is one of the groups.
    """
    om, risk = perception.om, perception.om.scenario.risk
    levels = [Level(100 * risk.limit, "limit", "warning"), Level(100 * risk.collapse, "collapse", "error")]
    drawing, key = Drawing(span(perception, ahead), 108.0, levels=levels), dict[str, Ink]()
    measures = {} if om.model.spawning in om.model.groups.values() else {"all": None}
    marks = []
    for (name, measure), ink in zip([*measures.items(), *om.model.groups.items()], cycle(_GROUP_INKS)):
        if not (unfished := Levels.of(om, measure).unfished[0]):
            continue
        sizes, key[name] = 100 / unfished * perception.measure(measure), ink
        if forecast is not None:
            fan = forecast.spawners if measure is None else forecast.groups[name]
            years, fan = _within(drawing, forecast.years, fan, 100 / unfished)
            add_line(drawing, years, fan.median, ink)
            if forecast.worst[0] == (None if measure is None else name):
                add_bands(drawing, years, fan, ink)
        add_line(drawing, perception.years, sizes, ink)
        marks.append(Line(perception.years[-1:], sizes[-1:], ink, str(len(key) % 10)))
    drawing.lines += marks
    return drawing, key


def groups_title(inks: Mapping[str, Ink]) -> list[str | tuple[str, str]]:
    """The title of a `groups_drawing`, which is also its key."""
    key = [(f" {place % 10} {name}", f"${ink}") for place, (name, ink) in enumerate(inks.items(), 1)]
    return ["% of unfished:", *key]


def rule_drawing(curve: RuleCurve, perception: Perception) -> Drawing:
    """The quota that the standing rule sets against the stock, with this season's estimate and quota."""
    right = curve.sizes.max(initial=1.15 * max(curve.estimate, perception.levels.unfished[0]))
    top = 1.1 * max(curve.quotas.max(initial=curve.quota), perception.optimum.catch[0])
    lines = [Line([curve.estimate] * 2, [0, top], "muted")]
    lines += [Line(curve.sizes, curve.quotas, "secondary")] if len(curve.sizes) else []
    lines.append(Line([curve.estimate], [curve.quota], "accent", "◆"))
    levels = [Level(perception.optimum.catch[0], "MSY", "success")]
    return Drawing((0, right), top, years=False, lines=lines, levels=levels)


def catch_drawing(perception: Perception, forecast: DecisionForecast | None, ahead: int = HORIZON) -> Drawing:
    msy = perception.optimum.catch[0]
    drawing = Drawing(span(perception, ahead), 1.08 * msy, levels=[Level(msy, "MSY", "success")])
    _add_history(drawing, perception.history.catch)
    if forecast is not None:
        _add_fan(drawing, forecast.years[:-1], forecast.catch)
    add_line(drawing, perception.catch_years, perception.total_catch, "secondary")
    add_line(drawing, perception.catch_years[-1:], perception.total_catch[-1:], "secondary", "●")
    if forecast is not None:
        add_line(drawing, forecast.years[:1], forecast.catch.median[:1], "accent", "◆")
    return drawing


def outlook_drawing(scenario: Scenario, spawners: Fan) -> Drawing:
    drawing = Drawing((scenario.calendar[0] - 0.5, scenario.calendar[-1] + 0.5), 0.0)
    limit = Levels.of(OperatingModel(scenario, range(1), values={})).limit[0]
    drawing.levels.append(Level(limit, "limit", "warning"))
    _add_fan(drawing, scenario.calendar, spawners)
    return drawing


@dataclass(frozen=True)
class DrawnRun:
    years: Sequence[int]
    spawners: Array
    catch_years: Sequence[int]
    catch: Array
    ink: Ink
    sign: str
    """The character at the end of its line, so that runs can be told apart without colour."""


def side_by_side(longest: Perception, runs: Sequence[DrawnRun]) -> tuple[Drawing, Drawing]:
    """The stock and the catch of several runs, the last on top."""
    levels = stock_levels(longest)
    stock = Drawing(span(longest, ahead=1), 1.08 * levels[0].y, levels=levels)
    catch = Drawing(span(longest, ahead=1), 0.0)
    for run in runs:
        add_line(stock, run.years, run.spawners, run.ink)
        add_line(catch, run.catch_years, run.catch, run.ink)
    for run in runs:
        add_line(stock, run.years[-1:], run.spawners[-1:], run.ink, run.sign)
        add_line(catch, run.catch_years[-1:], run.catch[-1:], run.ink, run.sign)
    return stock, catch
