"""The stock's path drawn on the basins of its regimes."""

import numpy as np
from textual.app import ComposeResult
from textual.content import Content

from fishsim.models.abilities import HasAges
from fishsim.models.base import weigh
from fishsim.play.curves import yield_curve
from fishsim.play.situation import Situation
from fishsim.spec import Array
from fishsim.stability.regimes.basins import UNRESOLVED, Box
from fishsim.tui.chart import Chart
from fishsim.tui.drawing import Drawing, Ground, Ink, Line
from fishsim.tui.text import MUTED, Words, entitle
from fishsim.tui.view import View
from fishsim.wording.regimes import regime_label

_PATTERNS: tuple[tuple[str, Ink], ...] = (
    (" ", "success"),
    ("'", "primary"),
    ("+", "accent"),
    ("-", "secondary"),
)
_DYING: tuple[str, Ink] = (".", "error")
_ACROSS, _UP, _TRAIL = 150, 44, 15

Picture = tuple[Drawing, str, Content]


def _ground(situation: Situation, stocks: Array, rows: int) -> tuple[Ground, Content]:
    """The basins of these stocks, and their key."""
    atlas = situation.atlas
    home = atlas.attractor_of(situation.season.opening)
    found = atlas.locate(stocks)
    patterns = [
        _DYING if each.regime.dying else _PATTERNS[place % len(_PATTERNS)]
        for place, each in enumerate(atlas.attractors)
    ]
    entries = [
        Content.assemble(
            (sign * 3, f"${ink} on ${ink} 20%"),
            f" {regime_label(each.regime, situation.scenario)}",
            (" ← heading here" if each is home else "", "bold"),
        )
        for index, (each, (sign, ink)) in enumerate(zip(atlas.attractors, patterns, strict=True))
        if index in found or each is home
    ][:4]
    if UNRESOLVED in found:
        entries.append(Content("??? cannot be told"))
    return Ground(found.reshape(rows, -1).tolist(), [*patterns, ("?", "muted")]), Content("\n").join(entries)


def _centres(top: float, count: int) -> Array:
    return (np.arange(count) + 0.5) / count * top


def _plane(situation: Situation) -> Picture:
    """The path of the last two classes in their plane. Any other class is held at its present size."""
    path, classes = situation.perception.stock[:, -_TRAIL:], situation.scenario.model.classes
    tops = np.maximum(0.75 * Box.around(situation.atlas.dynamics).high, 1.1 * path.max(axis=1))[-2:]
    stocks = np.repeat(path[:, -1:], _ACROSS * _UP, axis=1)
    stocks[-2:] = [grid.ravel() for grid in np.meshgrid(_centres(tops[0], _ACROSS), _centres(tops[1], _UP))]
    ground, key = _ground(situation, stocks, _UP)
    x, y = path[-2:]
    lines = [Line(x, y, "muted"), Line(x, y, "foreground", "o"), Line(x[-1:], y[-1:], "foreground", "@")]
    title = f"{classes[-1]} (up) against {classes[-2]} (across)"
    legend = Content.assemble(
        ("@ now, o earlier seasons. The ground shows where a stock would end up:\n", MUTED), key
    )
    return Drawing((0, tops[0]), tops[1], years=False, lines=lines, ground=ground), title, legend


def _sizes(situation: Situation) -> tuple[float, Array, Array]:
    """The end of an axis of stock size, points along it, and stocks of those sizes with today's make-up."""
    perception, model = situation.perception, situation.scenario.model
    alive = perception.spawners[-1] > 1e-100
    shape = situation.season.opening if alive else model.typical_stock(situation.season.p)
    top = max(1.25 * perception.levels.unfished[0], 1.1 * perception.spawners[-_TRAIL:].max())
    x = _centres(top, 2 * _ACROSS)
    return top, x, shape / weigh(shape, model.spawning) * x


def _cobweb(situation: Situation) -> Picture:
    """Next season's stock against this season's, for a model with one class, with past seasons as steps."""
    dynamics, model = situation.atlas.dynamics, situation.scenario.model
    path = situation.perception.spawners[-_TRAIL:]
    top, x, stocks = _sizes(situation)
    curve = weigh(dynamics.take(np.zeros(len(x), dtype=int)).step(stocks), model.spawning)
    ground, key = _ground(situation, stocks, 1)
    corners = np.repeat(path, 2)
    lines = [
        Line([0, top], [0, top], "muted"),
        Line(x, curve, "primary"),
        Line(corners[:-1], corners[1:], "accent"),
        Line(path[-1:], path[-1:], "foreground", "@"),
    ]
    about = "The curve is next season's stock under the policy; the steps are past seasons, ending at @.\n"
    drawing = Drawing((0, top), max(top, 1.05 * curve.max()), years=False, lines=lines, ground=ground)
    return (
        drawing,
        f"Next {model.stock_name} (up) against this one (across)",
        Content.assemble((about, MUTED), key),
    )


def _yield(situation: Situation) -> Picture:
    """The catch against the stock, for a model with many classes.

    Next season's stock then depends on more than this season's size, so no cobweb can be drawn.
    """
    perception, (top, _, stocks) = situation.perception, _sizes(situation)
    ground, key = _ground(situation, stocks, 1)
    sizes, steady = yield_curve(situation)
    # Late surveys end before the catches do, and begin before the first.
    caught = dict(zip(perception.catch_years, perception.total_catch, strict=True))
    known = [
        (size, caught[year])
        for year, size in zip(perception.years, perception.spawners, strict=True)
        if year in caught
    ]
    x, y = np.array([*known[-_TRAIL:], (perception.spawners[-1], situation.season.total_catch[0])]).T
    lines = [Line(x, y, "muted"), Line(x, y, "foreground", "o"), Line(x[-1:], y[-1:], "foreground", "@")]
    if len(sizes):
        lines.insert(0, Line(sizes, steady, "primary"))
    drawing = Drawing((0, top), 1.1 * steady.max(initial=y.max()), years=False, lines=lines, ground=ground)
    about = (
        "The curve is the catch that each size of stock gives in the long run. @ is the coming catch, o "
        "earlier ones. The ground shows where a stock with today's mix of classes would end up:\n"
    )
    title = f"Catch (up) against {situation.scenario.model.stock_name} (across)"
    return drawing, title, Content.assemble((about, MUTED), key)


class PhaseTab(View):
    def compose(self) -> ComposeResult:
        yield Chart("phase-plot")
        yield Words("Finding where each stock would end up…", id="phase-key")

    def redraw(self, moved: bool) -> None:
        play, pending = self.play, self.pending
        model = play.scenario.model
        few = len(model.classes) <= 3 and not isinstance(model, HasAges)
        draw = _cobweb if len(model.classes) == 1 else _plane if few else _yield
        self.jobs.start(
            "phase", lambda: draw(Situation(play, pending)), self._drawn, self.query_one(Words).say, 0.05
        )

    def _drawn(self, picture: Picture) -> None:
        drawing, title, key = picture
        entitle(self.query_one(Chart), title, " (by the surveys)" if self.play.hidden else "")
        self.query_one(Chart).show(drawing)
        self.query_one(Words).say(key)
