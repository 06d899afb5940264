"""Pictures of regime maps, basins and bifurcation diagrams."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fishsim.reporting.style import (
    COLOURS,
    DANGER,
    INK,
    amounts_up,
    canvas,
    figures_on,
    key,
    styled,
    titled,
    wrapped,
)
from fishsim.stability.maps.boundaries import boundaries
from fishsim.stability.maps.diagram import Diagram, diagram
from fishsim.stability.maps.grid import RegimeMap

_FIXED = {
    "extinct": "#bbbbbb",
    "dying out": "#bbbbbb",
    "unresolved": "#f0f0f0",
    "steady": "#88ccee",
    "chaotic": "#882255",
}
_DASHES: tuple[Any, ...] = ("-", "--", ":")
_DRAWN = 1200  # cells along an axis


def regime_colours(names: list[str]) -> dict[str, str]:
    spare = [colour for colour in COLOURS[1:] if colour not in _FIXED.values() and colour != "#56b4e9"]
    others = [name for name in names if name not in _FIXED]
    return {name: _FIXED.get(name) or spare[others.index(name) % len(spare)] for name in names}


def _marker() -> dict[str, Any]:
    return {
        "marker": "*",
        "markersize": 11,
        "color": "white",
        "markeredgecolor": INK,
        "linestyle": "",
        "zorder": 5,
    }


def draw_map(panel: Axes, found: RegimeMap) -> dict[str, Any]:
    """Returns the entries of its legend."""
    plane = found.plane
    x, y = (axis.values for axis in plane.axes)
    thin = np.s_[:: -(-len(y) // _DRAWN), :: -(-len(x) // _DRAWN)]
    half = (x[1] - x[0]) / 2, (y[1] - y[0]) / 2
    extent = (x[0] - half[0], x[-1] + half[0], y[0] - half[1], y[-1] + half[1])
    layout: dict[str, Any] = {
        "origin": "lower",
        "extent": extent,
        "aspect": "auto",
        "interpolation": "nearest",
    }
    entries: dict[str, Any] = {}
    if "income" in found.cells:
        income = found.cells["income"]
        panel.figure.colorbar(
            panel.imshow(income.reshape(plane.shape)[thin], **layout), label="Steady income"
        )
        best = plane.coordinates(np.array([income.argmax()]))
        entries["greatest"] = panel.plot(*best, "D", color=DANGER, clip_on=False)[0]
    else:
        number, names = found.regimes()
        colours = regime_colours(names)
        panel.imshow(
            np.array([to_rgb(colours[name]) for name in names])[number.reshape(plane.shape)[thin]], **layout
        )
        entries = {
            name: Patch(facecolor=colour, edgecolor=INK, linewidth=0.3) for name, colour in colours.items()
        }
    if not plane.basins:
        fine = np.meshgrid(np.linspace(x[0], x[-1], 300), np.linspace(y[0], y[-1], 300))
        bounds = boundaries(*plane.at([each.ravel() for each in fine]))
        for (name, values), dashes in zip(bounds.items(), _DASHES, strict=False):
            if (values < 0).any() and (values > 0).any():
                panel.contour(
                    *fine, values.reshape(300, 300), [0], colors=INK, linestyles=dashes, linewidths=1
                )
                entries[f"{name} (formula)"] = Line2D([], [], color=INK, linestyle=dashes, linewidth=1)
    across, up = plane.here()
    if across is not None and up is not None and x[0] <= across <= x[-1] and y[0] <= up <= y[-1]:
        entries["you are here"] = panel.plot(across, up, clip_on=False, **_marker())[0]
    panel.set(xlabel=plane.axes[0].name, ylabel=plane.axes[1].name)
    figures_on(panel.xaxis)
    figures_on(panel.yaxis)
    return entries


def draw_diagram(
    panel: Axes, found: Diagram, name: str, units: str | None, here: tuple[float | None, float]
) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for label, points, colour in (
        ("from other stocks", found.others, "#aaaaaa"),
        ("from the opening stock", found.reached, COLOURS[0]),
    ):
        across = np.broadcast_to(found.values, points.shape).ravel()
        panel.plot(
            across, points.ravel(), ".", color=colour, markersize=1.6, markeredgewidth=0, rasterized=True
        )
        entries[label] = Line2D([], [], color=colour, marker="o", markersize=3, linestyle="")
    if here[0] is not None and found.values[0] <= here[0] <= found.values[-1]:
        entries["you are here"] = panel.plot(here[0], here[1], clip_on=False, **_marker())[0]
    panel.set_xlabel(name)
    figures_on(panel.xaxis)
    amounts_up(panel, titled("Long-run stock", units))
    panel.set_ylim(bottom=-0.02 * panel.get_ylim()[1])
    return entries


def map_figure(found: RegimeMap, title: str) -> Figure:
    plane = found.plane
    with styled():
        figure, (panel,) = canvas(1, 1, 4.4)
        if len(plane.axes) == 2:
            entries = draw_map(panel, found)
        else:
            (axis,) = plane.axes
            values = axis.values[:: -(-len(axis.values) // _DRAWN)]
            points = diagram(values, *plane.at([values]), plane.base)
            now = sum(plane.stock[row, 0] * weight for row, weight in plane.base.model.spawning.items())
            entries = draw_diagram(
                panel, points, axis.name, plane.base.scenario.stock_units, (plane.here()[0], now)
            )
        panel.set_title(wrapped(title, 90))
        key(figure, entries, 3)
    return figure
