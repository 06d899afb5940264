"""Draws dots with labels that cover neither each other nor any dot."""

import numpy as np
from matplotlib.axes import Axes

from fishsim.reporting.style import GREY
from fishsim.spec import Array

_ROOM = np.array([0.062, 0.062])  # that a label of two digits needs, as shares of a panel's sides
_PLACES = np.stack([each.ravel() for each in np.meshgrid(*[np.linspace(0.04, 0.96, 47)] * 2)], axis=1)


def label_places(dots: Array) -> Array:
    """The nearest free place to each dot, all as shares of the panel's sides. NaN where none is left."""

    def clear_of(point: Array, room: Array) -> np.ndarray:
        return np.asarray((np.abs(_PLACES - point) >= room).any(axis=1))

    free = np.all([clear_of(dot, 0.8 * _ROOM) for dot in dots], axis=0)
    places = np.full(dots.shape, np.nan)
    for number, dot in enumerate(dots):
        if free.any():
            # Measured from a little above the dot, where a reader looks first.
            distance = np.hypot(*(_PLACES - dot - [0.005, 0.02]).T)
            places[number] = _PLACES[np.where(free, distance, np.inf).argmin()]
            free &= clear_of(places[number], _ROOM)
    return places


def labelled_dots(
    panel: Axes, points: list[tuple[float, float]], labels: list[str], colours: list[str]
) -> None:
    """Draw the dots, with a line from each label to its dot. The panel's limits must be set first."""
    low, high = np.transpose([panel.get_xlim(), panel.get_ylim()])
    places = label_places((np.array(points) - low) / (high - low))
    line = {"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "shrinkA": 0, "shrinkB": 2}
    for point, label, colour, place in zip(points, labels, colours, places, strict=True):
        panel.plot(*point, "o", color=colour, markeredgecolor="white", markersize=6, clip_on=False, zorder=4)
        if np.isfinite(place).all():
            panel.annotate(
                label,
                point,
                tuple(place),
                textcoords="axes fraction",
                arrowprops=line,
                bbox={"pad": 0.5, "facecolor": "none", "edgecolor": "none"},
                ha="center",
                va="center",
                fontsize=6.5,
                zorder=5,
                in_layout=False,
            )
