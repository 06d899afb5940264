"""The first year of a cohort in the hybrid model (Solov'eva and Perevaryukha 2016).

The cohort's numbers N and mean weight w start from N = fecundity × spawners and w = 1, and follow

    dN/dt = -rate × N
    dw/dt = g / (N^k + sigma),  with k = 2/3

In the first stage, the rate is alpha w N (for cod, alpha N) plus a background rate, and the equations are
integrated numerically. In the two later stages the rate is constant, so they have closed forms.
"""

import math

import numpy as np

from fishsim.models.baranov import death_share
from fishsim.models.base import Parameters
from fishsim.models.kernel import exp, inline, kernel, log1p
from fishsim.spec import Array

FIRST_STAGE = ("fecundity", "alpha", "beta", "c", "g", "sigma", "tau")
"""The parameters that the first stage depends on."""

_K = 2 / 3
_ORDER = 16
_TOLERANCE = 2e-11  # on the last two terms kept; the error of a step is far smaller
_CHUNK = 64  # lanes stepped side by side; their series fit the first-level cache
_MAX_STEPS = 20_000
_LOG_NOTHING = -2000.0
NEGLIGIBLE = 1e-14


def first_stage(form: str, spawners: Array, p: Parameters) -> Array:
    """The cohort at the end of the first stage, as the two rows ln N and w. Spawners must be above 0."""
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        if form == "single-stage":
            background = p["beta"] / -np.expm1(-p["c"] * spawners)
        else:
            background = p["beta"] * (1 + np.exp(-p["c"] * spawners**2))
        # Crowding thins any larger brood to this size within 1e-20 of a season.
        eggs = np.minimum(p["fecundity"] * spawners, 1e20 / p["alpha"])
        out, left = np.stack([eggs, np.ones_like(eggs)]), p["tau"].copy()
        background, by_weight = np.minimum(background, 1e100), float(form != "cod")
        _integrate(out, np.cbrt(eggs) ** 2, left, background, p["alpha"], p["g"], p["sigma"], by_weight)
        # In the time that is left, the cohort is too sparse for its density to matter.
        out[0] = np.maximum(np.log(out[0]) - background * left, _LOG_NOTHING)
        out[1] += p["g"] / p["sigma"] * left
    return out


@kernel
def _convolve(out: Array, a: Array, b: Array, n: int, tilt: float) -> None:
    """Fill `out` with Σ (tilt × j - 1) a[j] b[n - j] over j = 1..n, a term of a power or quotient of series.

    It always covers a whole chunk of lanes, because loops of a fixed length run twice as fast.
    """
    for i in range(_CHUNK):
        out[i] = 0.0
    for j in range(1, n + 1):
        factor, one, other = tilt * j - 1, a[j], b[n - j]
        for i in range(_CHUNK):
            out[i] += factor * one[i] * other[i]


@inline
def _expand(y: Array, m: Array, w: Array, gain: Array, work: Array, by_weight: float) -> None:
    """Fill in the Taylor coefficients of Y, N^k, w and w', each order from those below it."""
    crowding, dying, growing, hunger, total = work[1], work[2], work[3], work[4], work[9]
    for n in range(1, _ORDER + 1):
        coupled, inverse = 1.0 if n == 1 else by_weight, 1 / n
        for i in range(_CHUNK):
            y[n, i] = (coupled * crowding[i] * w[n - 1, i] + dying[i] * y[n - 1, i]) * inverse
        for i in range(_CHUNK):
            w[n, i] = growing[i] * gain[n - 1, i] * inverse
        # The recurrences for a power, N^k = Y^-k, and for a quotient, w' = g / (N^k + sigma).
        _convolve(total, y, m, n, (1 - _K) * inverse)
        for i in range(_CHUNK):
            m[n, i] = total[i]
        _convolve(total, m, gain, n, 0.0)
        for i in range(_CHUNK):
            gain[n, i] = hunger[i] * total[i]


@kernel
def _integrate(
    state: Array,
    fed: Array,
    span: Array,
    background: Array,
    alpha: Array,
    g: Array,
    sigma: Array,
    by_weight: float,
) -> None:
    """Integrate the first stage by Taylor series of order 16 (Corliss and Chang 1982).

    `state` holds N and w, `fed` holds N^k, and `span` is the time that remains. All three are updated in
    place, until the time is used up or the cohort is too sparse for its density to matter. In Y = 1 / N the
    stiff equation for N is linear: Y' = alpha w + background × Y. Each lane picks its own step sizes, and a
    lane that has finished takes steps of zero, so that no lane affects another.
    """
    # Series of Y, N^k, w and w', each over its present value, in a unit of time that keeps them near 1.
    y, m = np.ones((_ORDER + 1, _CHUNK)), np.ones((_ORDER + 1, _CHUNK))
    w, gain = np.ones((_ORDER + 1, _CHUNK)), np.ones((_ORDER + 1, _CHUNK))
    work, dense = np.ones((10, _CHUNK)), np.ones(_CHUNK, np.bool_)
    unit, crowding, dying, growing, hunger = work[0], work[1], work[2], work[3], work[4]
    step, sum_y, sum_m, sum_w = work[5], work[6], work[7], work[8]
    for first in range(0, len(span), _CHUNK):
        lanes = slice(first, first + _CHUNK)
        numbers, weight, mouths, left = state[0][lanes], state[1][lanes], fed[lanes], span[lanes]
        count = len(left)
        for _ in range(_MAX_STEPS):
            running = False
            for i in range(count):
                lane = first + i
                crowd = alpha[lane] * numbers[i] * (weight[i] if by_weight else 1.0)
                growth = g[lane] / (mouths[i] + sigma[lane]) / weight[i]
                unit[i] = 1 / (crowd + background[lane] + growth + 1)
                crowding[i], dying[i], growing[i] = (
                    crowd * unit[i],
                    background[lane] * unit[i],
                    growth * unit[i],
                )
                hunger[i] = mouths[i] / (mouths[i] + sigma[lane])
                dense[i] = (left[i] > 0) & (hunger[i] + crowd * (1 + growth) > NEGLIGIBLE)
                running |= dense[i]
            if not running:
                break
            _expand(y, m, w, gain, work, by_weight)

            step[count:] = 0.0
            for i in range(count):
                tail = 1e-40
                for n in (_ORDER - 1, _ORDER):
                    tail += abs(y[n, i]) + abs(m[n, i]) + abs(w[n, i])
                reach = unit[i] * math.sqrt(math.sqrt(math.sqrt(math.sqrt(_TOLERANCE / tail))))
                taken = min(left[i], reach) if dense[i] else 0.0
                left[i] -= taken
                step[i], sum_y[i], sum_m[i], sum_w[i] = taken / unit[i], 0.0, 0.0, 0.0
            for n in range(_ORDER, -1, -1):
                for i in range(_CHUNK):
                    sum_y[i] = sum_y[i] * step[i] + y[n, i]
                for i in range(_CHUNK):
                    sum_m[i] = sum_m[i] * step[i] + m[n, i]
                for i in range(_CHUNK):
                    sum_w[i] = sum_w[i] * step[i] + w[n, i]
            for i in range(count):
                numbers[i] /= sum_y[i]
                mouths[i] *= sum_m[i]
                weight[i] *= sum_w[i]
        for i in range(count):
            if dense[i]:
                numbers[i] = math.nan


def recruits_from(form: str, first: Array, scale: Array, p: Parameters) -> Array:
    """The numbers N at the end of the year, from the result of `first_stage` with its N times `scale`."""
    out = np.empty_like(scale)
    _survivors(first[0], scale, out)
    if form != "single-stage":
        later = (p[name] for name in ("alpha1", "alpha2", "beta", "g", "sigma", "w_d", "tau"))
        _later_stages(out, first[0], first[1], form == "cod", *later)
    return out


@kernel
def _survivors(log_numbers: Array, scale: Array, out: Array) -> None:
    for i in range(len(out)):
        numbers = exp(log_numbers[i]) * scale[i]
        out[i] = 0.0 if numbers < 1e-280 else numbers  # a dying stock would linger in slow subnormal numbers


@kernel
def _later_stages(
    numbers: Array,
    log_numbers: Array,
    weight: Array,
    cod: bool,
    alpha1: Array,
    alpha2: Array,
    beta: Array,
    g: Array,
    sigma: Array,
    w_d: Array,
    tau: Array,
) -> None:
    """Carry `numbers` through stages 2 and 3, in place.

    Stage 2 lasts until the weight reaches w_d, or the year ends. With its constant death rate m, that takes

        t = (x + ln(1 + (N^k / sigma) (1 - exp(-x)))) / (k m),  with x = sigma k m (w_d - w) / g
    """
    lanes = len(numbers)
    rate, lasts, delay = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    for i in range(lanes):
        rate[i] = alpha1[i] * numbers[i] / (weight[i] if cod else 1.0) + beta[i]
    for i in range(lanes):
        lasts[i] = sigma[i] * _K * rate[i] * max(w_d[i] - weight[i], 0.0) / g[i]
    for i in range(lanes):
        delay[i] = exp(_K * log_numbers[i]) / sigma[i]
    for i in range(lanes):
        lasts[i] += log1p(delay[i] * death_share(lasts[i]))
    for i in range(lanes):
        lasts[i] = min(1 - tau[i], lasts[i] / (_K * rate[i]))
    for i in range(lanes):
        numbers[i] *= exp(-rate[i] * lasts[i])
    for i in range(lanes):
        last_rate = alpha2[i] * numbers[i] / (1.0 if cod else max(weight[i], w_d[i]))
        numbers[i] *= exp(-last_rate * (1 - tau[i] - lasts[i]))
