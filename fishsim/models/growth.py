"""Calling a model's `grow` with checks on what it returns, and making the process noise that it takes."""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Literal

import numpy as np

from fishsim.catalog import foreign
from fishsim.errors import FishsimError
from fishsim.models.abilities import GrowsInline, Growth
from fishsim.models.base import Model, Parameters
from fishsim.models.kernel import exp, kernel, kernel_around, of_lane
from fishsim.spec import Array


@lru_cache(maxsize=32)
def no_shock(shocks: int, lanes: int) -> Array:
    """Process noise of all ones, which changes nothing. The array is shared, so do not write to it."""
    return np.ones((shocks, lanes))


def blame(error: BaseException) -> str:
    """Describe an exception that a model, policy or estimator raised, for the author of that plug-in."""
    if isinstance(error, ValueError) and "read-only" in str(error):
        return (
            "it writes into an array that it was given, and that others share; write x = x * 2, not x *= 2."
        )
    return str(error) if isinstance(error, FishsimError) else f"{type(error).__name__}: {error}"


@kernel
def within(values: Array, highest: float) -> bool:
    """Whether every value lies from 0 to `highest`; NaN does not."""
    good = True
    for i in range(len(values)):
        good &= (values[i] >= 0) & (values[i] <= highest)
    return good


def grow(model: Model, opening: Array, left: Array, p: Parameters, shock: Array | None = None) -> Array:
    """The next opening stock; with no noise unless `shock` is given."""
    # Kernels check no bounds, so a mismatch here would read stray memory and give a plausible number.
    assert next(iter(p.values())).shape[-1] == left.shape[1], "the parameters are for another number of lanes"
    try:
        shock = no_shock(model.shocks, left.shape[1]) if shock is None else shock
        if foreign(type(model)):
            own = {name: locked(values) for name, values in p.items()}
            following = np.array(
                model.grow(locked(opening), locked(left), own, locked(shock)), float, order="C"
            )
        else:
            following = np.ascontiguousarray(model.grow(opening, left, p, shock))
        if following.shape != left.shape:
            raise FishsimError(f"grow returned shape {following.shape}, not (classes, lanes) = {left.shape}.")
    except (Exception, SystemExit) as error:
        raise FishsimError(f"The model '{model.kind}' failed: {blame(error)}") from error
    return following


def in_order(model: GrowsInline, p: Parameters) -> tuple[Array, ...]:
    """The parameters as the model's kernels take them."""
    return tuple([p[name] for name in model.growth_parameters])


@cache
def _kernel_for(growth: Growth) -> Callable[..., None]:
    def grow_lanes(opening: Array, left: Array, p: tuple[Array, ...], shock: Array, out: Array) -> None:
        for i in range(len(shock)):
            growth(opening, left, p, shock[i], out, i)

    return kernel_around(growth, grow_lanes)


def grown(model: GrowsInline, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
    """The `grow` of a model that has an inlined `growth`."""
    out = np.empty_like(left)
    _kernel_for(model.growth)(opening, left, in_order(model, p), shock[0], out)
    return out


def locked(values: Array) -> Array:
    """A read-only view of an array, to hand to a plug-in."""
    view = values.view()
    view.flags.writeable = False
    return view


def lognormal(deviations: Array, sd: Array | float, centre: Literal["mean", "median"] = "mean") -> Array:
    """Multipliers from standard normal deviations: exp(sd × deviation), less sd² / 2 for a mean of 1."""
    out, lanes = np.empty(deviations.shape), deviations.shape[-1]
    _exponentiate(deviations.reshape(-1, lanes), sd, 0.5 * (centre == "mean"), out.reshape(-1, lanes))
    return out


@kernel
def _exponentiate(deviations: Array, sd: Array | float, correction: float, out: Array) -> None:
    for row in range(len(out)):
        given, result = deviations[row], out[row]
        for i in range(len(result)):
            result[i] = exp(of_lane(sd, i) * (given[i] - correction * of_lane(sd, i)))
