"""The likelihood of a surplus-production model with process and observation error, and its exact gradient.

    B[t+1] = (B[t] + P(B[t]) - C[t]) × exp(e[t] - process² / 2)        e: autocorrelated, s.d. `process`
    index  = q × B × exp(observation error)

An extended Kalman filter on x = ln(B / K) and e integrates the biomass out. Estimating each year's
biomass as a parameter instead would be quicker, but biases r down when the process error is large.
Derivatives are carried forward beside every quantity, and give Fisher's information too (Harvey 1989).
"""

import math

import numpy as np

from fishsim.assessment.banded import add_outer
from fishsim.models.kernel import inline, kernel
from fishsim.models.surplus_production import production
from fishsim.spec import Array

# A point is ln r, ln K, ln(1 + p), ln process, the autocorrelation's coordinate, and for each index
# ln(qK) and ln sigma.
R, K, SHAPE, PROCESS, CARRIED, INDICES = range(6)
MOST_CARRIED = 0.98
"""The autocorrelation is this times tanh of its coordinate."""

LEAST_LEFT = 0.1
"""Where growth and catch leave less than this share of the stock, the share is held above 0, at a cost."""


@inline
def _log_growth(growth: float) -> tuple[float, float, float, float]:
    """ln `growth` continued smoothly below LEAST_LEFT; two derivatives; and how far below it is."""
    if growth >= LEAST_LEFT:
        return math.log(growth), 1 / growth, -1 / (growth * growth), 0.0
    short = 1 - growth / LEAST_LEFT
    divisor = 1 + short + short * short
    slope = (1 + 2 * short) / (divisor * LEAST_LEFT)
    return math.log(LEAST_LEFT / divisor), slope, slope * slope - 2 / (divisor * LEAST_LEFT**2), short


@kernel
def run_filter(
    point: Array,
    catch: Array,
    logs: Array,
    timing: Array,
    opening: tuple[float, float],
    gradient: Array,
    information: Array,
    informed: bool,
    trace: Array,
) -> float:
    """Minus the log likelihood, less a constant. Adds to `gradient`, and if `informed` to `information`.

    `logs` and `timing` are (years, indices). `opening` is the mean and s.d. of the first x. `trace`, of
    shape (years + 1, indices + 1, len(point)), takes what `smooth` needs of each observation and each year's
    end; in its last row, x, e, the autocorrelation and the variance of x, and then the derivatives of x.
    """
    size, indices = len(point), logs.shape[1]
    r, per_k, shape = math.exp(point[R]), math.exp(-point[K]), math.exp(point[SHAPE]) - 1
    shock, bent = math.exp(2 * point[PROCESS]), math.tanh(point[CARRIED])
    carried, d_carried = MOST_CARRIED * bent, MOST_CARRIED * (1 - bent * bent)

    # The means x and e and their covariances; d[0] to d[4] are their derivatives in that order.
    x, e, xx, xe, ee = opening[0], 0.0, opening[1] ** 2, 0.0, shock
    d = np.zeros((10, size))
    d[4, PROCESS] = 2 * shock
    # Next year's x before the shock, its slope in x, and their derivatives at a fixed x.
    following = slope = bend = 0.0
    d_following, d_slope, first, second, noises = d[5], d[6], d[7], d[8], d[9]
    d_following[PROCESS] = -shock
    for index in range(indices):
        noises[index] = math.exp(2 * point[INDICES + 2 * index + 1])

    total, variances = 0.0, 1.0
    for year in range(len(catch)):
        for index in range(indices + 1):
            ending = index == indices
            if not ending and math.isnan(logs[year, index]):
                continue
            when = 1.0 if ending else timing[year, index]
            if when > 0:
                depletion = math.exp(x)
                taken = catch[year] * per_k / depletion
                gain = production(depletion, r, 1.0, shape) / depletion
                gain_x = shape * gain - r
                gain_p = (x * gain_x - gain) / shape if abs(shape) > 1e-6 else -r * x * x / 2
                log_growth, once, twice, short = _log_growth(1 + gain - taken)
                rise = gain_x + taken
                following, slope = x + log_growth - shock / 2, 1 + once * rise
                bend = twice * rise * rise + once * (shape * gain_x - taken)
                d_following[R], d_following[K] = once * gain, once * taken
                d_following[SHAPE] = once * gain_p * (1 + shape)
                d_slope[R] = twice * rise * gain + once * gain_x
                d_slope[K] = (twice * rise - once) * taken
                d_slope[SHAPE] = (twice * rise * gain_p + once * (gain + shape * gain_p)) * (1 + shape)
                if ending and short > 0:  # the catch was taken, so the stock can hardly have been so small
                    total += short**3
                    for k in range(size):
                        direct = d_following[k] / once if k <= SHAPE else 0.0
                        first[k] = -(rise * d[0, k] + direct) / LEAST_LEFT
                        gradient[k] += 3 * short * short * first[k]
                    if informed:
                        add_outer(information, first, 6 * short)

            noted = trace[year, index]
            if ending:
                noted[0], noted[1], noted[2], noted[3] = x, xx, xe, slope
                with_x, with_e = slope * xx + xe, slope * xe + ee
                for k in range(size):
                    tilt = bend * d[0, k] + d_slope[k]
                    d_with_e = tilt * xe + slope * d[3, k] + d[4, k]
                    d[0, k] = slope * d[0, k] + d_following[k] + d[1, k]
                    d[1, k] *= carried
                    d[2, k] = tilt * (with_x + slope * xx) + slope * (slope * d[2, k] + d[3, k]) + d_with_e
                    d[3, k] = carried * d_with_e
                    d[4, k] *= carried * carried
                d[1, CARRIED] += d_carried * e
                d[3, CARRIED] += d_carried * with_e
                d[4, CARRIED] += 2 * carried * d_carried * (ee - shock)
                d[4, PROCESS] += 2 * shock * (1 - carried * carried)
                x, e = following + e, carried * e
                xx, xe, ee = slope * with_x + with_e, carried * with_e, shock + carried**2 * (ee - shock)
                continue

            # An index taken during the year sees a mean of this year's x and the next.
            level, on_x = INDICES + 2 * index, 1 + when * (slope - 1)
            surprise = logs[year, index] - point[level] - x - when * (following + e - x)
            with_x, with_e = on_x * xx + when * xe, on_x * xe + when * ee
            variance = on_x * with_x + when * with_e + noises[index]
            precision = 1 / variance
            pull, to_x, to_e = surprise * precision, with_x * precision, with_e * precision
            for k in range(size):
                tilt = when * (bend * d[0, k] + d_slope[k])
                d_surprise = -on_x * d[0, k] - when * (d_following[k] + d[1, k]) - (k == level)
                d_with_x = tilt * xx + on_x * d[2, k] + when * d[3, k]
                d_with_e = tilt * xe + on_x * d[3, k] + when * d[4, k]
                d_variance = tilt * with_x + on_x * d_with_x + when * d_with_e
                d_variance += 2 * noises[index] if k == level + 1 else 0.0
                moved = d_surprise - pull * d_variance
                d[0, k] += d_with_x * pull + to_x * moved
                d[1, k] += d_with_e * pull + to_e * moved
                d[2, k] += to_x * (to_x * d_variance - 2 * d_with_x)
                d[3, k] += to_x * (to_e * d_variance - d_with_e) - to_e * d_with_x
                d[4, k] += to_e * (to_e * d_variance - 2 * d_with_e)
                gradient[k] += pull * d_surprise + (precision - pull * pull) / 2 * d_variance
                first[k], second[k] = d_surprise, d_variance
            if informed:
                add_outer(information, first, precision)
                add_outer(information, second, precision * precision / 2)
            noted[0], noted[1], noted[2], noted[3], noted[4] = on_x, when, to_x, to_e, pull
            x, e = x + with_x * pull, e + with_e * pull
            xx, xe, ee = xx - to_x * with_x, xe - to_x * with_e, ee - to_e * with_e
            total += surprise * pull / 2
            variances *= variance
            if not 1e-100 < variances < 1e100:  # one logarithm serves many observations
                total, variances = total + math.log(variances) / 2, 1.0
    last = trace[len(catch)]
    last[0, 0], last[0, 1], last[0, 2], last[0, 3] = x, e, carried, xx
    for k in range(size):
        last[1, k] = d[0, k]
    return total + math.log(variances) / 2


@kernel
def smooth(logs: Array, trace: Array, out: Array) -> None:
    """Each year's opening x given all the data, to the year after the last catch (de Jong 1989)."""
    years, indices = logs.shape
    out[years], carried = trace[years, 0, 0], trace[years, 0, 2]
    on_x = on_e = 0.0  # the later data's log likelihood, differentiated by the state
    for year in range(years - 1, -1, -1):
        noted = trace[year, indices]
        on_x, on_e = noted[3] * on_x, on_x + carried * on_e
        out[year] = noted[0] + noted[1] * on_x + noted[2] * on_e
        for index in range(indices - 1, -1, -1):
            if not math.isnan(logs[year, index]):
                noted = trace[year, index]
                left = noted[4] - noted[2] * on_x - noted[3] * on_e
                on_x, on_e = on_x + noted[0] * left, on_e + noted[1] * left
