"""Tools for writing kernels: loops over lanes that numba compiles to vector instructions.

The module has its own `exp`, `log` and `log1p`, because a call to the C library stops a loop from being
vectorised. They use the usual reduction of the argument by powers of 2 (Cody and Waite 1980).
"""

import math
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from fishsim.models.kernel_cache import SourceCache, source_hash

F = TypeVar("F", bound=Callable[..., Any])
Rows = tuple[int, ...]

# No fastmath: without it, vector and scalar code round alike, so a result does not depend on its lane.
_OPTIONS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F, **options: bool) -> F:
    """Decorate a function to be compiled on first use, and cached on disk if a folder can be written."""
    compiled = numba.njit(**_OPTIONS, **options)(function)
    with suppress(RuntimeError):
        compiled._cache = SourceCache(function, kernel)
    return cast(F, compiled)


def kernel_around(helper: Callable[..., Any], function: F) -> F:
    """Make a kernel of a nested function, of which there is a version for each `helper` that it may call.

    The kernel cannot make arrays. In return numba counts no references to those that it hands to the helper,
    which would stop the loop around the helper from being vectorised.
    """
    # numba names the machine code and its file after the function, so each version needs a name of its own.
    function.__qualname__ = f"{function.__name__}.{helper.__module__}.{helper.__name__}"
    return kernel(function, _nrt=False)


def inline(function: F) -> F:
    """Decorate a small helper of kernels, which is inlined so that their loops still vectorise."""
    source_hash(function)
    return cast(F, numba.njit(inline="always", **_OPTIONS)(function))


def of_lane(values: Any, lane: int) -> float:
    """One lane's value, from an array over lanes or from a single number that serves all lanes."""
    return values if isinstance(values, float) else values[lane]


# numba wants the same signature, annotations included, on a typing function and on what it returns.
overload(of_lane)(
    lambda values, lane: (
        (lambda values, lane: values)
        if isinstance(values, numba.types.Float)
        else (lambda values, lane: values[lane])
    )
)


def compact(values: np.ndarray) -> np.ndarray | float:
    """A single number if all lanes have the same value, which kernels read faster; otherwise the array."""
    return float(values[0]) if (values == values[0]).all() else values


@inline
def bits_of(value: float) -> Any:
    """The 64 bits of a float, as an unsigned integer."""
    return np.float64(value).view(np.uint64)


@inline
def from_bits(bits: Any) -> float:
    """The float that has these 64 bits."""
    return np.uint64(bits).view(np.float64)


@cache
def unrolled(count: int) -> Rows:
    """A tuple of length `count`, by which a kernel is told how many classes there are.

    A tuple's length is part of its type, so the compiler knows it and can unroll a loop over `len(rows)`.
    """
    return (0,) * count


_ROUNDER = 1.5 * 2.0**52  # adding it rounds to an integer and leaves that in the low bits
_LOG2_E = 1 / math.log(2)
_LN2_HIGH, _LN2_LOW = 6.93147180369123816490e-01, 1.90821492927058770002e-10
_MANTISSA, _BIAS = np.uint64(52), np.uint64(1023)

# (exp(t) - 1 - t) / t² for |t| <= ln(2) / 2, interpolated at Chebyshev's nodes
_EXP = (
    0.5000000000000001, 0.16666666666666669, 0.04166666666662413, 0.008333333333330062,
    0.0013888888917213717, 0.00019841269863053618, 2.4801521295954376e-05, 2.7557268459997064e-06,
    2.7620088445409746e-07, 2.510038549551032e-08,
)  # fmt: skip


@inline
def exp(x: float) -> float:
    """The exponential e**x, to within 2 units in the last place.

    It computes 2**k × e**t, with x = k ln 2 + t and a polynomial for e**t. Below -690 it returns 0, which
    spares later steps the slow arithmetic of subnormal numbers. From 709.44, a little early, it returns
    infinity.
    """
    clipped = -690.0 if x < -690.0 else x
    clipped = 710.0 if clipped > 710.0 else clipped
    shifted = clipped * _LOG2_E + _ROUNDER
    k = shifted - _ROUNDER
    t = (clipped - k * _LN2_HIGH) - k * _LN2_LOW
    # Grouped so that the products do not wait on each other.
    t2 = t * t
    t4 = t2 * t2
    low = (_EXP[0] + t * _EXP[1]) + t2 * (_EXP[2] + t * _EXP[3])
    middle = (_EXP[4] + t * _EXP[5]) + t2 * (_EXP[6] + t * _EXP[7])
    series = 1.0 + (t + t2 * (low + t4 * (middle + t4 * (_EXP[8] + t * _EXP[9]))))
    value = series * from_bits((bits_of(shifted) + _BIAS) << _MANTISSA)
    return 0.0 if x < -690.0 else value


_ONE, _ROOT_HALF, _TWO_52 = np.array([1.0, 0.5**0.5, 2.0**52]).view(np.uint64)


@inline
def unchecked_log(x: float) -> float:
    """The logarithm of an x that is finite and at least 1e-307. Any other x gives a wrong finite number."""
    # x = m × 2**k, with m between the roots of 1/2 and 2; then ln m = 2 artanh((m - 1) / (m + 1)).
    biased = (bits_of(x) + (_ONE - _ROOT_HALF)) >> _MANTISSA
    m = from_bits(bits_of(x) + _ONE - (biased << _MANTISSA))
    k = from_bits(biased | _TWO_52) - (2.0**52 + 1023)
    f = (m - 1) / (m + 1)
    f2 = f * f
    f4 = f2 * f2
    low = (2 / 3 + f2 * (2 / 5)) + f4 * (2 / 7 + f2 * (2 / 9))
    high = (2 / 11 + f2 * (2 / 13)) + f4 * (2 / 15 + f2 * (2 / 17) + f4 * (2 / 19))
    return k * _LN2_HIGH + (2 * f + (f * f2 * (low + f4 * f4 * high) + k * _LN2_LOW))


@inline
def log(x: float) -> float:
    """The logarithm of x, to within 3 units in the last place. Zero, negative and
    infinite x act as in NumPy.
    """
    tiny = x < 2.0**-1022
    value = unchecked_log(x * (2.0**54 if tiny else 1.0)) - (54 / _LOG2_E if tiny else 0.0)
    end = -np.inf if x == 0 else (np.nan if x < 0 else x)
    return value if (x > 0) & (x < np.inf) else end


@inline
def log1p(x: float) -> float:
    """The logarithm of 1 + x, accurate for small x. Values outside the domain act as in NumPy.

    The factor x / ((1 + x) - 1) cancels the error of rounding 1 + x (Goldberg 1991, theorem 4).
    """
    whole = 1 + x
    value = unchecked_log(whole) * (x / (whole - 1))
    end = -np.inf if whole == 0 else (np.nan if whole < 0 else x)
    return value if (whole > 0) & (whole != 1) & (whole < np.inf) else end
