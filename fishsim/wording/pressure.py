"""The one way to write fishing pressure: a percentage or, for an age-structured stock, F."""

from typing import Any

import numpy as np

from fishsim.models.base import Model
from fishsim.stability.tipping.axis import Axis, shown_rate
from fishsim.words import amount, number


def pressure_figure(model: Model, u: Any) -> Any:
    """The number that is shown for the fraction `u`, or an array of them: per cent, or F."""
    return model.rate(np.asarray(u)) if model.instantaneous else 100 * np.asarray(u)


def pressure(model: Model, u: float) -> str:
    """Such as "20.5%" or "F = 0.35"."""
    rate = shown_rate(model, u)
    return f"F = {rate:g}" if model.instantaneous else f"{100 * rate:g}%"


def pressure_title(model: Model) -> str:
    """For a column or an axis of `pressure_figure`."""
    return "Fishing mortality, F" if model.instantaneous else "Share taken (%)"


def on_axis(axis: Axis, value: float) -> str:
    """A value of what tipping points and remedies vary: a pressure, a catch or a parameter."""
    if axis.fished is not None:
        return pressure(axis.base.model, float(axis.fraction(value)))
    return amount(value, axis.base.scenario.units) if axis.pressure else f"{axis.name} = {number(value, 4)}"


def axis_figures(axis: Axis, values: Any) -> Any:
    """Values of an axis as they are plotted under `axis_title`."""
    return values if axis.fished is None else pressure_figure(axis.base.model, axis.fraction(values))


def axis_title(axis: Axis) -> str:
    if axis.fished is None:
        return "Catch" if axis.pressure else axis.name
    title = pressure_title(axis.base.model)
    return f"{title}, at most" if axis.sliding else title


def taking(axis: Axis, value: float) -> str:
    """To follow "you" or an order: "take 30% of adults", "fish at F = 0.35", "take 22,000 t a season"."""
    model, shown = axis.base.model, on_axis(axis, value)
    if not value:
        return "take nothing"
    if axis.fished is None:
        return f"take {shown} a season"
    most, whole = "up to " if axis.sliding else "", axis.fished == model.whole
    if model.instantaneous:
        return f"fish at {most}{shown}" if whole else f"fish {axis.fished} at {most}{shown}"
    return f"take {most}{shown}" if whole else f"take {most}{shown} of {axis.fished}"
