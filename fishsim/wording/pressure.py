"""The one way to write fishing pressure: a percentage or, for an age-structured stock, F."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from fishsim.models.base import Model
from fishsim.stability.tipping.axis import Axis, shown_rate
from fishsim.words import amount, number


@dataclass(frozen=True)
class PressureWords:
    """The words that go with one scale of fishing pressure."""

    name: str
    """The heading of a column of rates."""
    title: str
    """The heading of a column or an axis of `pressure_figure`."""
    value: str
    """The template for one figure."""
    verb: str
    """The verb that goes before a figure."""
    on: str
    """The word between a figure and the class that it applies to."""
    on_class: str
    """The template for fishing one class at a figure."""


_WORDS = {
    "percent": PressureWords("Fraction", "Share taken (%)", "{:g}%", "take", "of", "take {figure} of {name}"),
    "f": PressureWords("F", "Fishing mortality, F", "F = {:g}", "fish at", "at", "fish {name} at {figure}"),
}


def pressure_words(model: Model) -> PressureWords:
    """The words for fishing pressure on this model's scale."""
    return _WORDS[model.pressure_scale.unit]


def pressure_figure(model: Model, u: Any) -> Any:
    """The number that is shown for the fraction `u`, or an array of them: per cent, or F."""
    return model.pressure_scale.shown_per_rate * model.rate(np.asarray(u))


def pressure(model: Model, u: float) -> str:
    """A harvest fraction as the model quotes it, such as "20.5%" or "F = 0.35"."""
    return pressure_words(model).value.format(model.pressure_scale.shown_per_rate * shown_rate(model, u))


def pressure_title(model: Model) -> str:
    """The title of a column or an axis whose values come from `pressure_figure`."""
    return pressure_words(model).title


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
    """The fishing as a verb phrase, such as "take 30% of adults" or "fish at F = 0.35"."""
    model, shown = axis.base.model, on_axis(axis, value)
    if not value:
        return "take nothing"
    if axis.fished is None:
        return f"take {shown} a season"
    words, figure = pressure_words(model), f"up to {shown}" if axis.sliding else shown
    if axis.fished == model.whole:
        return f"{words.verb} {figure}"
    return words.on_class.format(figure=figure, name=axis.fished)
