"""Compiling array kernels."""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

F = TypeVar("F", bound=Callable[..., Any])

# No fastmath: without it, vector and scalar code round alike, so a result does not depend on its lane.
_OPTIONS = {"nogil": True, "error_model": "numpy"}


def kernel(function: F) -> F:
    """Compile on first use and keep the result on disk, or in memory where no folder can be written."""
    try:
        return cast(F, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:
        return cast(F, numba.njit(**_OPTIONS)(function))


def inline(function: F) -> F:
    """A scalar helper of kernels, inlined so that their loops still vectorise."""
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


@inline
def of_lane(values: Any, lane: int) -> float:
    """From an array that holds a value for each lane, or one for all."""
    return values[0] if len(values) == 1 else values[lane]


@intrinsic
def _power_of_two(context: Any, shifted: Any) -> Any:
    """2**k from a float whose low mantissa bits hold the integer k."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        integer = context.get_value_type(numba.int64)
        biased = builder.add(builder.bitcast(arguments[0], integer), integer(1023))
        return builder.bitcast(builder.shl(biased, integer(52)), arguments[0].type)

    return numba.float64(numba.float64), generate


_ROUNDER = 1.5 * 2.0**52  # adding it rounds to an integer and leaves that in the low bits
_LOG2_E = 1 / math.log(2)
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10


@inline
def exp(x: float) -> float:
    """e**x to within 2 units in the last place, in a form that LLVM vectorises (math.exp is a call).

    Below -690 it gives 0, which spares later steps the slow arithmetic of subnormal numbers.
    """
    clipped = -690.0 if x < -690.0 else (709.0 if x > 709.0 else x)
    shifted = clipped * _LOG2_E + _ROUNDER
    k = shifted - _ROUNDER
    t = (clipped - k * _LN2_HIGH) - k * _LN2_LOW
    # Taylor's series to t**13, grouped so that the products do not wait on each other.
    t2 = t * t
    t4 = t2 * t2
    low = (1 / 2 + t * (1 / 6)) + t2 * (1 / 24 + t * (1 / 120))
    middle = (1 / 720 + t * (1 / 5040)) + t2 * (1 / 40320 + t * (1 / 362880))
    high = (1 / 3628800 + t * (1 / 39916800)) + t2 * (1 / 479001600 + t * (1 / 6227020800))
    value = (1.0 + (t + t2 * (low + t4 * (middle + t4 * high)))) * _power_of_two(shifted)
    return 0.0 if x < -690.0 else (math.inf if x > 709.0 else value)
