"""Pictures of regime maps, basins and bifurcation diagrams.

A kind of motion has the same colour in every picture. Hatching marks the regimes that have lost a class.
"""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fishsim.bounds import BRIEF
from fishsim.reporting import style
from fishsim.reporting.style import COLOURS, DANGER, INK, canvas, figures_on, key, titled, wrapped
from fishsim.spec import Array
from fishsim.stability.maps.axes import MapAxis, Plane
from fishsim.stability.maps.boundaries import boundaries
from fishsim.stability.maps.diagram import Diagram, diagram
from fishsim.stability.maps.grid import RegimeMap
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.classify import classify
from fishsim.stability.regimes.long_run import Kind
from fishsim.wording.maps import axis_label, rule_mapped

_MOTIONS = {
    "steady": "#88ccee",
    "2-year cycle": "#e69f00",
    "3-year cycle": "#009e73",
    "4-year cycle": "#f0e442",
    "5-year cycle": "#cc79a7",
    "6-year cycle": "#99cc66",
    "7-year cycle": "#aa7744",
    "8-year cycle": "#d55e00",
    "longer cycle": "#004488",
    "quasi-periodic": "#9988dd",
    "chaotic": "#882255",
    "extinct": "#bbbbbb",
    "dying out": "#bbbbbb",
    "unresolved": "#f0f0f0",
}
_SPARE = ("#0072b2", "#ddcc77", "#aa4499", "#117733", "#cc6677", "#332288", "#999933", "#661100", "#eeaa99")
_HATCHES = ("////", "\\\\\\\\", "....", "xxxx")
_DASHES: tuple[Any, ...] = ("-", "--", ":")
_DRAWN = 1200  # cells along an axis
_STAR: dict[str, Any] = {"marker": "*", "markersize": 11, "color": "white", "mec": INK, "ls": "", "zorder": 5}
_PALE = 0.35  # the strength of the colours behind a diagram's dots

Entries = dict[str, Any]
"""The entries of a legend: each label with the thing that it names."""


def regime_colours(names: list[str]) -> dict[str, str]:
    """The colour of each regime: that of its kind of motion, or else one that no kind of motion has."""
    spare = cycle(_SPARE)
    return {name: _MOTIONS.get(name) or next(spare) for name in names}


def _parts(names: list[str]) -> list[tuple[str, str]]:
    """Each regime's motion, and the classes that it has lost. A level is kept only to tell two apart."""
    split = [name.partition(", level ") for name in names]
    bare, parts = [each[0] for each in split], []
    for name, comma, level in split:
        motion, _, lost = name.partition(" without ")
        parts.append((motion + comma + level if bare.count(name) > 1 else motion, lost))
    return parts


def _edges(values: Array) -> tuple[float, float]:
    """The outer edges of the first and last cell of an axis."""
    half = (values[1] - values[0]) / 2
    return values[0] - half, values[-1] + half


def _thinned(cells: np.ndarray) -> np.ndarray:
    """No more cells along each axis than a picture can show."""
    return cells[tuple(slice(None, None, -(-size // _DRAWN)) for size in cells.shape)]


def _paint(panel: Axes, image: np.ndarray, extent: tuple[float, ...]) -> Any:
    left, right, bottom, top = extent
    return panel.imshow(
        image, origin="lower", extent=(left, right, bottom, top), aspect="auto", interpolation="nearest"
    )


def _paint_regimes(panel: Axes, found: RegimeMap, extent: tuple[float, ...], strength: float = 1) -> Entries:
    """Fill the panel with the regime of each cell. The cells of a single axis become upright bands."""
    number, names = found.regimes()
    cells = _thinned(np.atleast_2d(number.reshape(found.plane.shape)))
    motions, lost = zip(*_parts(names), strict=True)
    colours = {
        motion: 1 - strength * (1 - np.array(to_rgb(colour)))
        for motion, colour in regime_colours(list(dict.fromkeys(motions))).items()
    }
    _paint(panel, np.array([colours[motion] for motion in motions])[cells], extent)
    entries = {motion: Patch(facecolor=tuple(rgb), ec=INK, lw=0.3) for motion, rgb in colours.items()}
    for gone, hatch in zip(filter(None, dict.fromkeys(lost)), cycle(_HATCHES)):
        inside = np.array([each == gone for each in lost], dtype=float)[cells].repeat(2, 0).repeat(2, 1)
        hatched = panel.contourf(inside, [0.5, 2], colors="none", hatches=[hatch], extent=extent)
        hatched.set(edgecolor=(0, 0, 0, strength**1.5), linewidth=0)  # faint behind a diagram's dots
        entries[f"without {gone}"] = Patch(facecolor="white", ec=INK, lw=0.3, hatch=hatch)
    return entries


def _paint_income(panel: Axes, found: RegimeMap, extent: tuple[float, ...]) -> Entries:
    income = found.cells["income"]
    image = _paint(panel, _thinned(income.reshape(found.plane.shape)), extent)
    panel.figure.colorbar(image, label="Steady income")
    best = found.plane.coordinates(np.array([income.argmax()]))
    return {"greatest": panel.plot(*best, "D", color=DANGER, clip_on=False)[0]}


def _draw_bounds(panel: Axes, plane: Plane) -> Entries:
    """Draw the published bounds of stability, where the model and the rule have any."""
    fine = np.meshgrid(*(np.linspace(axis.values[0], axis.values[-1], 300) for axis in plane.axes))
    bounds, entries = boundaries(*plane.at([each.ravel() for each in fine])), {}
    for (name, values), dashes in zip(bounds.items(), _DASHES, strict=False):
        if (values < 0).any() and (values > 0).any():
            panel.contour(*fine, values.reshape(300, 300), [0], colors=INK, linestyles=dashes, linewidths=1)
            entries[f"{name} (formula)"] = Line2D([], [], color=INK, linestyle=dashes, linewidth=1)
    return entries


def _name_axis(drawn: Any, axis: MapAxis, plane: Plane) -> None:
    drawn.set_label_text(axis_label(axis, plane.base.model))
    if axis.role == "policy" and axis.key.partition(".")[0] == "u":
        style.shares_on(drawn)
        drawn.get_major_locator().set_params(nbins=7)
    else:
        figures_on(drawn)


def draw_map(panel: Axes, found: RegimeMap) -> Entries:
    """Draw a map with two axes, and mark the scenario's own place on it."""
    plane = found.plane
    x, y = (axis.values for axis in plane.axes)
    extent = (*_edges(x), *_edges(y))
    entries = (_paint_income if "income" in found.cells else _paint_regimes)(panel, found, extent)
    if not plane.basins:
        entries |= _draw_bounds(panel, plane)
    across, up = plane.here()
    if across is not None and up is not None and x[0] <= across <= x[-1] and y[0] <= up <= y[-1]:
        entries["you are here"] = panel.plot(across, up, clip_on=False, **_STAR)[0]
    panel.set(xlim=extent[:2], ylim=extent[2:])
    for drawn, axis in zip((panel.xaxis, panel.yaxis), plane.axes, strict=True):
        _name_axis(drawn, axis, plane)
    return entries


def _draw_attractors(panel: Axes, found: RegimeMap) -> Entries:
    """On the basins of a stock with two classes, mark the stocks that each attractor passes through."""
    plane = found.plane
    _, first = np.unique(found.cells["attractor"], return_index=True)
    if not len(living := first[found.cells["kind"][first] > Kind.EXTINCT]):
        return {}
    dynamics, stock = plane.at(plane.coordinates(living))
    points = orbit.record(dynamics, classify(dynamics, stock, BRIEF).stock, 300)
    x, y = (points[:, plane.base.model.row(axis.key)].ravel() for axis in plane.axes)
    (left, right), (bottom, top) = panel.get_xlim(), panel.get_ylim()
    seen = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
    dots = panel.plot(x[seen], y[seen], "o", color=INK, markersize=3, clip_on=False, zorder=6)
    return {"where the stock settles": dots[0]} if seen.any() else {}


def draw_diagram(
    panel: Axes, found: Diagram, name: str, units: str | None, here: tuple[float | None, float]
) -> Entries:
    """Draw a bifurcation diagram: the stocks that recur in the long run, over each value of the axis."""
    entries, size = {}, np.clip(400 / len(found.values), 2, 6)  # few dots must be larger to be seen
    for label, points, colour in (
        ("from other stocks", found.others, "#999999"),
        ("from the opening stock", found.reached, COLOURS[0]),
    ):
        across = np.broadcast_to(found.values, points.shape).ravel()
        panel.plot(across, points.ravel(), ".", color=colour, markersize=size, mew=0, rasterized=True)
        entries[label] = Line2D([], [], color=colour, marker="o", markersize=3, linestyle="")
    if here[0] is not None and found.values[0] <= here[0] <= found.values[-1]:
        entries["you are here"] = panel.plot(here[0], here[1], clip_on=False, **_STAR)[0]
    panel.set_xlabel(name)
    figures_on(panel.xaxis)
    style.amounts_up(panel, titled("Long-run stock", units))
    panel.set_ylim(bottom=-0.02 * panel.get_ylim()[1])
    return entries


def _draw_curve(panel: Axes, plane: Plane, stocks: Array) -> Entries:
    """Draw next season's stock against this season's. The steady states lie where the two are equal."""
    dynamics, opening = plane.at([stocks])
    entries = {
        "next season's stock": panel.plot(stocks, dynamics.step(opening)[0], color=COLOURS[0])[0],
        "no change": panel.plot(stocks, stocks, "--", color=INK, linewidth=0.8)[0],
    }
    style.amounts_up(panel, titled("Next season's stock", plane.base.scenario.stock_units))
    return entries


def _draw_along(panel: Axes, plane: Plane) -> Entries:
    """Draw the lines or dots of a map with one axis."""
    (axis,) = plane.axes
    values = _thinned(axis.values)
    if plane.basins and len(plane.stock) == 1:
        entries = _draw_curve(panel, plane, values)
    else:
        points = diagram(values, *plane.at([values]), plane.base)
        now = sum(plane.stock[row, 0] * weight for row, weight in plane.base.model.spawning.items())
        units = plane.base.scenario.stock_units
        entries = draw_diagram(panel, points, axis.name, units, (plane.here()[0], now))
        panel.set_ylabel(titled(f"Long-run {plane.base.model.stock_name}", units))
    _name_axis(panel.xaxis, axis, plane)
    return entries


def _draw_lines(panels: list[Axes], maps: list[RegimeMap]) -> Entries:
    """Draw maps with one axis to one scale, each over pale bands that give the regime of its cells."""
    entries: Entries = {}
    for panel, found in zip(panels, maps, strict=True):
        entries |= _draw_along(panel, found.plane)
    heights = [height for panel in panels for height in panel.get_ylim()]
    for panel, found in zip(panels, maps, strict=True):
        extent = (*_edges(found.plane.axes[0].values), min(heights), max(heights))
        entries |= _paint_regimes(panel, found, extent, _PALE)
        panel.set(xlim=extent[:2], ylim=extent[2:])
    return entries


def map_figure(maps: Mapping[str, RegimeMap], scenario: str) -> Figure:
    """The picture of `fishsim map`: a panel for each policy's map, over one legend."""
    alone, plane = len(maps) == 1, next(iter(maps.values())).plane
    with style.styled():
        figure, panels = canvas(len(maps), 2, 3.4 if alone else 2.5)
        entries = _draw_lines(panels, list(maps.values())) if len(plane.axes) == 1 else {}
        for panel, (policy, found) in zip(panels, maps.items(), strict=True):
            if len(plane.axes) == 2:
                entries |= draw_map(panel, found)
            if plane.basins and len(plane.axes) == len(plane.stock) == 2:
                entries |= _draw_attractors(panel, found)
            rule = rule_mapped(found, policy, alone)
            panel.set_title(wrapped(f"{scenario}: {rule}", 90) if alone else wrapped(rule, 42))
        if not alone:
            figure.suptitle(wrapped(scenario, 80), fontsize=9, fontweight="bold")
        # Colours come first and in their fixed order, then hatching, then lines and marks.
        order = {name: place for place, name in enumerate(_MOTIONS)}
        labels = sorted(entries, key=lambda name: (not isinstance(entries[name], Patch), order.get(name, 99)))
        columns = len(labels) if sum(map(len, labels)) < 70 and len(labels) < 7 else 4
        key(figure, {label: entries[label] for label in labels}, columns, wrap=False)
    return figure
