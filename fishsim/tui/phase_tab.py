"""The stock's path drawn on the basins of its regimes."""

import numpy as np
from textual.app import ComposeResult
from textual.content import Content

from fishsim.analysis.play.situation import Situation
from fishsim.analysis.regimes.basins import UNRESOLVED, Box
from fishsim.models.base import weigh
from fishsim.spec import Array
from fishsim.tui.chart import Chart
from fishsim.tui.drawing import Drawing, Ground, Ink, Line
from fishsim.tui.text import MUTED, Words, entitle
from fishsim.tui.view import View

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
        _DYING if each.kind == "extinct" else _PATTERNS[place % len(_PATTERNS)]
        for place, each in enumerate(atlas.attractors)
    ]
    entries = [
        Content.assemble(
            (sign * 3, f"${ink} on ${ink} 20%"),
            f" {each.describe(situation.scenario.units)}",
            (" ← heading here" * (each is home), "bold"),
        )
        for index, (each, (sign, ink)) in enumerate(zip(atlas.attractors, patterns, strict=True))
        if index in found or each is home
    ][:4]
    entries += [Content("??? cannot be told")] * (UNRESOLVED in found)
    return Ground(found.reshape(rows, -1).tolist(), [*patterns, ("?", "muted")]), Content("\n").join(entries)


def _centres(top: float, count: int) -> Array:
    return (np.arange(count) + 0.5) / count * top


def _plane(situation: Situation) -> Picture:
    """The last two classes, with any other as it is now."""
    path, classes = situation.sight.stock[:, -_TRAIL:], situation.scenario.model.classes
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


def _cobweb(situation: Situation) -> Picture:
    """With several classes, the curve is that of a stock with today's make-up."""
    dynamics, model = situation.atlas.dynamics, situation.scenario.model
    path = situation.sight.spawners[-_TRAIL:]
    shape = situation.season.opening if path[-1] > 1e-100 else model.typical_stock(dynamics.p)
    top = max(1.25 * situation.sight.levels.unfished[0], 1.1 * path.max())
    x = _centres(top, 2 * _ACROSS)
    stocks = shape / weigh(shape, model.spawning) * x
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


class PhaseTab(View):
    def compose(self) -> ComposeResult:
        yield Chart("phase-plot")
        yield Words("Finding the basins…", id="phase-key")

    def redraw(self, moved: bool) -> None:
        play, pending = self.play, self.pending
        draw = _plane if 2 <= len(play.scenario.model.classes) <= 3 else _cobweb
        self.jobs.start(
            "phase", lambda: draw(Situation(play, pending)), self._drawn, self.query_one(Words).say, 0.05
        )

    def _drawn(self, picture: Picture) -> None:
        drawing, title, key = picture
        entitle(self.query_one(Chart), title, " (surveyed)" * self.play.hidden)
        self.query_one(Chart).show(drawing)
        self.query_one(Words).say(key)
