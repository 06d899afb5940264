"""A plot in the theme's colours, with the shading and reference lines that textual-plot lacks."""

import math
from collections.abc import Sequence

import numpy as np
from textual.app import RenderResult
from textual.color import Color
from textual_hires_canvas import Canvas
from textual_plot import HiResMode, NumericAxisFormatter, PlotWidget

from fishsim.tui.drawing import Drawing, Ink

_MARGIN = 6
_LIGHT_FRAME = str.maketrans("┃━┫┳┻┗┛┣╋", "│─┤┬┴└┘│┼")


class _Years(NumericAxisFormatter):
    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [f"{tick:.0f}" for tick in ticks]


class _Amounts(NumericAxisFormatter):
    def get_labels_for_ticks(self, ticks: Sequence[float]) -> list[str]:
        return [short(tick) for tick in ticks]


def short(value: float) -> str:
    """A round number in five characters."""
    if value and not 1e-3 <= value < 1e12:
        return f"{value:.0e}".replace("e-0", "e-")
    scale, suffix = next((s for s in ((1e9, "G"), (1e6, "M"), (1e4, "k")) if value >= s[0]), (1, ""))
    return f"{value / (1e3 if suffix == 'k' else scale):.4g}{suffix}"


def ticks(low: float, high: float, most: int, least_step: float = 0.0) -> list[float]:
    """Round values between `low` and `high` for an axis: at most `most`, and at least `least_step` apart."""
    rough = max((high - low) / max(most - 1, 1), least_step)
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * size for size in (1, 2, 5, 10) if power * size >= rough * (1 - 1e-9))
    if most > 1 and high - low < step:
        step /= 2
    return [step * n for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _has_heavy_frame(canvas: Canvas) -> bool:
    """Whether textual-plot has drawn afresh since the frame was lightened."""
    try:
        letter, _ = canvas.get_pixel(canvas.size.width - 1, canvas.size.height - 1)
    except IndexError:  # not yet drawn at this size
        return False
    return ord(letter) in _LIGHT_FRAME


def _lighten_frame(canvas: Canvas) -> None:
    width, height = canvas.size
    sides = [(x, y) for x in (0, width - 1) for y in range(height - 1)]
    canvas.set_pixel(width - 1, height - 1, "┘", canvas.get_pixel(0, height - 1)[1])
    for x, y in [*sides, *((x, height - 1) for x in range(width))]:
        letter, style = canvas.get_pixel(x, y)
        canvas.set_pixel(x, y, letter.translate(_LIGHT_FRAME), style)


class Chart(PlotWidget, can_focus=False, inherit_bindings=False):
    """A panel that plots a `Drawing`. Its title is set on the border, where users' names are not read as
    markup.
    """

    def __init__(self, id: str | None = None) -> None:
        super().__init__(id=id, classes="panel", allow_pan_and_zoom=False)
        self.drawing: Drawing | None = None

    def on_mount(self) -> None:
        self.margin_top, self.margin_bottom, self.margin_left = 0, 1, _MARGIN
        self.set_y_formatter(_Amounts())
        self.app.theme_changed_signal.subscribe(self, lambda _: self._draw())

    def on_resize(self) -> None:
        self._draw()

    def show(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self._draw()

    def _colour(self, ink: Ink, strength: float = 1.0) -> str:
        theme = self.app.current_theme
        if ink == "muted":
            ink, strength = "foreground", 0.55 * strength
        return Color.parse(theme.background or "black").blend(Color.parse(getattr(theme, ink)), strength).hex

    def _draw(self) -> None:
        if (drawing := self.drawing) is None or not self.size:
            return
        top = drawing.top if drawing.top > 1e-200 else 1.0
        self.clear()
        self.set_xlimits(*drawing.x)
        self.set_ylimits(0, top)
        self.set_x_formatter(_Years() if drawing.years else _Amounts())
        (left, right), columns = drawing.x, max(self.size.width - _MARGIN, 8)
        edge = right - 2 * (right - left) / columns  # a label beyond this would be cut
        self.set_xticks([x for x in ticks(left, right, columns // 9 + 2, drawing.years) if x <= edge])
        self.set_yticks(ticks(0, top, max(3, self.size.height // 2)))
        for line in drawing.lines:
            x, y, ink = np.asarray(line.x, float), np.asarray(line.y, float), self._colour(line.ink)
            if line.marker is not None:
                self.scatter(x, y, line.marker, f"bold {ink}")
            elif len(x) == 1:
                self.scatter(x, y, marker_style=ink, hires_mode=HiResMode.BRAILLE)
            else:
                self.plot(x, y, ink, HiResMode.BRAILLE)

    def render(self) -> RenderResult:
        canvas = self.query("#plot").first(Canvas) if self.children else None
        if canvas is None or self.drawing is None or canvas.size.height < 3 or canvas.size.width < 3:
            return ""
        # Every cell that is set would otherwise ask for a repaint of its own.
        with canvas.batch_refresh():
            super().render()
            if _has_heavy_frame(canvas):
                _lighten_frame(canvas)
                self._levels(canvas, self.drawing)
                self._shade(canvas, self.drawing)
        return ""

    def _levels(self, canvas: Canvas, drawing: Drawing) -> None:
        """Draw the reference levels as dashes wherever no line passes, and name them if there is room."""
        width, named = canvas.size.width - 1, dict[int, int]()
        for level in drawing.levels:
            if not 0 < level.y <= drawing.top:
                continue
            row = min(
                max(self.get_pixel_from_coordinate(drawing.x[0], level.y)[1], 1), canvas.size.height - 2
            )
            ink, free = self._colour(level.ink), [canvas.get_pixel(x, row)[0] in " ╌" for x in range(width)]
            canvas.set_pixels(((x, row) for x in range(width) if free[x]), "╌", self._colour(level.ink, 0.5))
            size = len(level.label)
            starts = range(named.get(row, width) - size, 0, -1)
            if (start := next((x for x in starts if all(free[x : x + size])), None)) is not None:
                for x, letter in enumerate(level.label, start):
                    canvas.set_pixel(x, row, letter, ink)
                named[row] = start - 1

    def _shade(self, canvas: Canvas, drawing: Drawing) -> None:
        columns, rows = canvas.size.width - 2, canvas.size.height - 2
        if (ground := drawing.ground) is not None:
            styles = [(self._colour(ink, 0.45), self._colour(ink, 0.14)) for _, ink in ground.patterns]
            for y in range(rows):
                cells = ground.cells[int((rows - y - 0.5) / rows * len(ground.cells))]
                for x in range(columns):
                    kind = cells[int((x + 0.5) / columns * len(cells))]
                    letter, style = canvas.get_pixel(x + 1, y + 1)
                    if letter == " ":
                        letter, style = ground.patterns[kind][0], styles[kind][0]
                    canvas.set_pixel(x + 1, y + 1, letter, f"{style} on {styles[kind][1]}")
        for depth, band in enumerate(drawing.bands):
            tint = self._colour(band.ink, 0.13 + 0.14 * depth)
            for x in range(1, columns + 1):
                at = self.get_coordinate_from_pixel(x, 1)[0]
                if not band.x[0] <= at <= band.x[-1]:
                    continue
                ends = (float(np.interp(at, band.x, edge)) for edge in (band.high, band.low))
                first, last = (self.get_pixel_from_coordinate(at, end)[1] for end in ends)
                for y in range(max(first, 1), min(last, rows) + 1):
                    letter, style = canvas.get_pixel(x, y)
                    canvas.set_pixel(x, y, letter, f"{style} on {tint}")
