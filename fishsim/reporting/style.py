"""How figures look. They are built with matplotlib's objects alone, so that a worker thread may draw them."""

import io
import logging
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from math import ceil
from typing import Any

import matplotlib
import matplotlib.backends.backend_agg
import matplotlib.backends.backend_svg  # now, so that each forked worker need not import it
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from fishsim.reporting.fonts import add_system_fonts

WIDTH = 6.7  # inches of text on the page
INK, GREY, DANGER, GOOD = "#222222", "#777777", "#b2182b", "#1b7837"
# Okabe and Ito's colours, then Tol's.
COLOURS = (
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288",
    "#999933", "#882255", "#44aa99", "#ddcc77", "#117733", "#aa4499", "#88ccee",
    "#cc6677", "#661100", "#6699cc", "#aa7744", "#004488", "#eeaa99",
)  # fmt: skip

_NOT_XML = re.compile("\ufffe|\uffff".encode())  # a name may hold these, but an SVG may not

_STYLE: Any = {
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "axes.titlesize": 8,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # or every drawing measures all the ticks again, to keep the title clear of them
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "legend.frameon": False,
    "legend.fontsize": 7,
    "lines.linewidth": 1.3,
    "text.hinting": "no_hinting",  # so that text is as wide in the layout as in an SVG
    "text.parse_math": False,  # a $ in a name is a dollar sign
    "svg.hashsalt": "fishsim",
}


@contextmanager
def styled() -> Iterator[None]:
    """Apply the style, and keep matplotlib from complaining of a missing glyph or of a font with no bold."""

    def wanted(record: logging.LogRecord) -> bool:
        return "font weight" not in record.getMessage()

    log = logging.getLogger("matplotlib.font_manager")
    log.addFilter(wanted)
    try:
        with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            yield
    finally:
        log.removeFilter(wanted)


def canvas(
    count: int, columns: int, height: float, wide_first: bool = False, **shared: Any
) -> tuple[Figure, list[Axes]]:
    """A figure with `count` panels, each `height` inches high. With `wide_first` the first fills any spare
    room.
    """
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure = Figure(figsize=(WIDTH, rows * height + 0.35), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    if wide_first and (gap := len(panels) - count):
        panels[0].set_subplotspec(panels[0].get_gridspec()[0, : gap + 1])
        panels = [panels[0], *panels[gap + 1 :], *panels[1 : gap + 1]]
    for spare in panels[count:]:
        spare.remove()
    return figure, panels[:count]


def picture(figure: Figure, form: str, for_typst: bool = False) -> bytes:
    """The bytes of a figure's file, in a format such as "png" or "svg".

    An SVG has its letters as outlines. One `for_typst` has them as text if the bundled font has them all,
    which is quicker to write, and can be searched in the PDF.
    """
    buffer, engine = io.BytesIO(), figure.get_layout_engine()
    with styled():
        if not add_system_fonts(figure) and for_typst:
            matplotlib.rcParams["svg.fonttype"] = "none"
        for axis in (axis for panel in figure.axes for axis in (panel.xaxis, panel.yaxis)):
            if not axis.get_label_text():
                axis.set_label_coords(0, 0)  # finding a place for an empty label is slow
        if engine is not None:  # savefig would lay the figure out too, but by drawing it twice
            engine.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(buffer, format=form, dpi=200, metadata={"Date": None} if form == "svg" else None)
    figure.set_layout_engine(engine)
    return _NOT_XML.sub("\ufffd".encode(), buffer.getvalue()) if form == "svg" else buffer.getvalue()


def wrapped(text: str, width: int, lines: int = 2) -> str:
    parts = textwrap.wrap(text, width) or [""]
    return "\n".join(parts[:lines]) + ("…" if len(parts) > lines else "")


def titled(text: str, units: str | None) -> str:
    return f"{text} ({wrapped(units, 14, 1)})" if units else text


def figures_on(axis: Any) -> None:
    def words(value: float, _: object) -> str:
        top = max(map(abs, axis.get_view_interval()))
        if value and top >= 1e10:  # as a count of eggs may be
            return f"{value:.3g}".replace("e+", "e")
        return f"{value / 1e6:,.4g} M" if value and top >= 1e6 else f"{value:,.6g}"

    axis.set_major_formatter(FuncFormatter(words))


def years_across(panel: Axes, years: Sequence[float], ticks: int = 5) -> None:
    panel.xaxis.set_major_locator(
        MaxNLocator(ticks, integer=True, min_n_ticks=min(2, len(set(years))), steps=[1, 2, 5, 10])
    )
    panel.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))
    panel.set_xlim(min(years) - 0.6, max(years) + 0.6)


def amounts_up(panel: Axes, label: str = "") -> None:
    panel.set_ylim(bottom=0)
    panel.set_ylabel(label)
    figures_on(panel.yaxis)


def shares_on(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axis.set_major_formatter(FuncFormatter(lambda share, _: f"{100 * share:.4g}%"))


def key(figure: Figure, entries: dict[str, Any], columns: int = 4, wrap: bool = True) -> None:
    """A legend under the whole figure, which grows to hold it."""
    if entries:
        labels = [wrapped(label, 104 // columns - 4 if wrap else 40) for label in entries]
        lines = ceil(len(labels) / columns) * (1 + max(label.count("\n") for label in labels) * 0.7)
        figure.set_figheight(figure.get_figheight() + 0.16 * lines)
        figure.legend(
            list(entries.values()), labels, loc="outside lower center", ncols=columns, columnspacing=1.4
        )
