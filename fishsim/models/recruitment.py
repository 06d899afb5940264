"""Stock-recruit curves, which give the recruits R of a spawning stock S.

    Ricker (1954):                         R = a S exp(-b S)
    Beverton and Holt (1957):              R = a S / (1 + b S)
    Shepherd (1982):                       R = a S / (1 + (S / k)^c)
    segmented (Barrowman and Myers 2000):  R = a min(S, b)

Depensation multiplies any of them by S / (S + depensation).
"""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.errors import FishsimError, choices
from fishsim.models.base import Model, Parameters
from fishsim.spec import Array, NonNegative, Positive

Form = Literal["ricker", "beverton-holt", "shepherd", "segmented"]

MIXABLE = ("ricker", "beverton-holt", "segmented")
"""The curves that take just a and b, so that each lane can have its own.

The parameter `form` then holds each lane's position in this tuple.
"""

CURVE_PARAMETERS = {"shepherd": ("a", "k", "c")} | dict.fromkeys(MIXABLE, ("a", "b"))

_FORMULAS = {
    "ricker": "a S exp(−b S)",
    "beverton-holt": "a S / (1 + b S)",
    "shepherd": "a S / (1 + (S/k)^c)",
    "segmented": "a min(S, b)",
}


def _by_form(form: str, p: Mapping[str, Array | float], value: Callable[[str], Array]) -> Array:
    if "form" not in p:
        return value(form)
    first, second, third = map(value, MIXABLE)
    return np.where(p["form"] == 0, first, np.where(p["form"] == 1, second, third))


def recruits_per_spawner(form: str, spawners: Array, p: Mapping[str, Array | float]) -> Array:
    """The ratio R / S, which is defined at S = 0 too. The arguments are those of `recruits`."""

    capped = np.minimum(spawners, p["plateau"]) if "plateau" in p else spawners

    def compensated(form: str) -> Array:
        if form == "ricker":
            return p["a"] * np.exp(-p["b"] * capped)
        if form == "beverton-holt":
            return p["a"] / (1 + p["b"] * capped)
        if form == "segmented":
            return p["a"] * (p["b"] / np.maximum(capped, p["b"]))
        with np.errstate(over="ignore"):  # an infinite power rightly gives no recruits
            return p["a"] / (1 + np.power(capped / p["k"], p["c"]))

    ratio = _by_form(form, p, compensated)
    if "plateau" in p:  # more spawners than this give no more recruits
        ratio = ratio * (p["plateau"] / np.maximum(spawners, p["plateau"]))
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
    """Density dependence per spawner (Ricker and Beverton-Holt), or the breakpoint (segmented)."""
    k: Positive | None = None
    """The spawning stock at which recruits per spawner are halved (Shepherd)."""
    c: Annotated[float, Field(gt=0, le=50)] | None = None
    """Shape (Shepherd): 1 is Beverton-Holt's curve, and above 1 it is a dome."""
    depensation: NonNegative = 0.0
    """The spawning stock d at which recruitment is halved: it is multiplied by S / (S + d)."""

    @model_validator(mode="after")
    def _parameters_belong_to_the_form(self) -> Self:
        self._check_curve()
        return self

    def _check_curve(self) -> None:
        given = tuple(name for name in ("a", "b", "k", "c") if getattr(self, name) is not None)
        if given != (needed := CURVE_PARAMETERS[self.form]):
            raise ValueError(f'form = "{self.form}" takes {", ".join(needed)}; found {", ".join(given)}')

    @property
    def drawable(self) -> tuple[str, ...]:
        return ("form",) if self.b is not None else ()

    def drawn(self, name: str, draws: list[Any]) -> Array:
        for form in draws:
            if form not in MIXABLE:
                raise FishsimError(f"found {form!r}. {choices(str(form), MIXABLE)}")
        return np.array([MIXABLE.index(form) for form in draws], dtype=float)

    def spawners_at(self, ratio: Array, p: Parameters) -> Array:
        """The spawning stock at which the curve, without depensation, gives `ratio` recruits per spawner."""
        surplus = np.maximum(p["a"] / ratio - 1, 0.0)

        def spawners(form: str) -> Array:
            if form == "shepherd":
                return p["k"] * np.exp(np.minimum(np.log(np.maximum(surplus, 1e-300)) / p["c"], 200))
            if form == "segmented":
                return p["b"] * (1 + surplus)
            return (np.log1p(surplus) if form == "ricker" else surplus) / p["b"]

        found = _by_form(self.form, p, spawners) * (surplus > 0)
        if "plateau" not in p:
            return found
        most = recruits(self.form, p["plateau"], {name: p[name] for name in p.keys() - {"depensation"}})
        return np.where(found > p["plateau"], most / ratio, found)

    def curve_in_words(self) -> str:
        return f"R(S) = {_FORMULAS[self.form]}" + (" × S / (S + depensation)" if self.depensation else "")


def from_steepness(form: str, p: Parameters, per_recruit: float) -> Parameters:
    """The curve's own parameters from its steepness h and the unfished recruits r0 (Mace and Doonan 1988).

    Steepness is the share of r0 that a fifth of the unfished spawners S0 = r0 φ gives, where `per_recruit` is
    the spawning stock per recruit without fishing, φ.

        Beverton-Holt   a = (1 + x) / φ    b = x / S0          x = (5h - 1) / (1 - h)
        Ricker          a = exp(x) / φ     b = x / S0          x = 1.25 ln(5h)
        Shepherd        a = (1 + x) / φ    k = S0 / x^(1/c)    x = (5h - 1) / (1 - 5h 0.2^c)
        segmented       a = 5h / φ         b = S0 / (5h)       so h is above 1 if the break is below S0 / 5
    """
    five_h, unfished = 5 * p["steepness"], p["r0"] * per_recruit
    if form == "ricker":
        slope = 1.25 * np.log(five_h)
        return {"a": np.exp(slope) / per_recruit, "b": slope / unfished}
    if form == "segmented":
        return {"a": five_h / per_recruit, "b": unfished / five_h}
    if form == "shepherd":
        surplus = (five_h - 1) / np.maximum(1 - five_h * 0.2 ** p["c"], 1e-12)
        return {"a": (1 + surplus) / per_recruit, "k": unfished / surplus ** (1 / p["c"])}
    surplus = (five_h - 1) / np.maximum(1 - p["steepness"], 1e-12)
    return {"a": (1 + surplus) / per_recruit, "b": surplus / unfished}
