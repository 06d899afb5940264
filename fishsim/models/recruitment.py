"""Stock-recruit curves (Ricker 1954; Beverton and Holt 1957; Shepherd 1982)."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.models.base import Model, Parameters
from fishsim.spec import Array, NonNegative, Positive

Form = Literal["ricker", "beverton-holt", "shepherd"]

CURVE_PARAMETERS = {"ricker": ("a", "b"), "beverton-holt": ("a", "b"), "shepherd": ("a", "k", "c")}

_FORMULAS = {"ricker": "a S exp(−b S)", "beverton-holt": "a S / (1 + b S)", "shepherd": "a S / (1 + (S/k)^c)"}


def recruits_per_spawner(form: str, spawners: Array, p: Mapping[str, Array | float]) -> Array:
    if form == "ricker":
        ratio = p["a"] * np.exp(-p["b"] * spawners)
    elif form == "beverton-holt":
        ratio = p["a"] / (1 + p["b"] * spawners)
    else:
        with np.errstate(over="ignore"):  # an infinite power rightly gives no recruits
            ratio = p["a"] / (1 + np.power(spawners / p["k"], p["c"]))
    if "depensation" in p:
        ratio = ratio * (spawners / np.maximum(spawners + p["depensation"], 5e-324))
    return ratio


def recruits(form: str, spawners: Array, p: Mapping[str, Array | float]) -> Array:
    """The curve at `spawners`. `p` holds the form's CURVE_PARAMETERS, and may hold `depensation`."""
    return spawners * recruits_per_spawner(form, spawners, p)


class CurveModel(Model):
    """A model whose recruits come from one of the curves."""

    form: Form = "ricker"
    """The stock-recruit curve."""
    a: Positive
    """Recruits per spawner at low density, before any depensation."""
    b: Positive | None = None
    """Strength of density dependence, per spawner (Ricker and Beverton-Holt)."""
    k: Positive | None = None
    """The spawning stock at which recruits per spawner are halved (Shepherd)."""
    c: Annotated[float, Field(gt=0, le=50)] | None = None
    """Shape (Shepherd): 1 is Beverton-Holt's curve, and above 1 it is a dome."""
    depensation: NonNegative = 0.0
    """The spawning stock d at which recruitment is halved: it is multiplied by S / (S + d)."""

    @model_validator(mode="after")
    def _parameters_belong_to_the_form(self) -> Self:
        given = tuple(name for name in ("a", "b", "k", "c") if getattr(self, name) is not None)
        if given != (needed := CURVE_PARAMETERS[self.form]):
            raise ValueError(f'form = "{self.form}" takes {", ".join(needed)}; found {", ".join(given)}')
        return self

    def spawners_at(self, ratio: Array, p: Parameters) -> Array:
        """The spawning stock at which the curve, without depensation, gives `ratio` recruits per spawner."""
        surplus = np.maximum(p["a"] / ratio - 1, 0.0)
        if self.form == "shepherd":
            return (
                p["k"] * np.exp(np.minimum(np.log(np.maximum(surplus, 1e-300)) / p["c"], 200)) * (surplus > 0)
            )
        return (np.log1p(surplus) if self.form == "ricker" else surplus) / p["b"]

    def curve_in_words(self) -> str:
        return f"R(S) = {_FORMULAS[self.form]}" + (" × S / (S + depensation)" if self.depensation else "")
