"""The likelihood of the state-space surplus-production model, for a user's fit and for refits alike.

The model has four lasting states, all on the log scale:

    x = ln(B / BMSY)     B' = (B + P(B) − C) × exp(e − process² / 2), with Pella and Tomlinson's P
    e                    the shock to growth, which is autocorrelated
    f                    the pressure of the fishery: ln(F / FMSY) − `USUAL_PRESSURE`, which wanders slowly
    d                    the drift of the indices' catchability, which wanders slowly about 0

Every observed series is linear in them, with a normal error:

    ln catch = ln MSY + x + USUAL_PRESSURE + f          ln index = level + power × x + d

Part of the indices' errors is a year effect, y, which they share: surveys meet the same weather and the same
year classes. It is a fifth state, with a variance of 1, that is forgotten at the end of each year.

The catch is thus evidence as well as a removal (Pedersen and Berg 2017): fisheries seldom take far less, or
far more, than FMSY for decades, so a huge stock that fishing never touched is an unlikely explanation.

An extended Kalman filter integrates the states out (Harvey 1989). It runs `WIDTH` sets of parameters side by
side, in the rows of one flat array, `w`, whose fixed offsets let the compiler use vector instructions.
"""

import math

import numpy as np

from fishsim.models.kernel import exp, inline, kernel, unchecked_log
from fishsim.spec import Array

WIDTH = 16

USUAL_PRESSURE = 0.25
"""The mean of ln(F / FMSY): fisheries tend to take a little more than FMSY."""
PRESSURE_SPREAD = 0.65
"""The standard deviation of f in the long run."""
FIRST_PRESSURE_SPREAD = 2.0
"""The standard deviation of f in the first year, when the fishery may be only beginning."""
RECENT_YEARS = 13
RECENTLY_CARRIED = math.exp(-((0.2 / PRESSURE_SPREAD) ** 2) / 2)
"""In the last `RECENT_YEARS`, the autocorrelation of f is multiplied by this, which adds yearly steps of 0.2.

Recent catches are likely to follow advice rather than the stock. Without this, a fit that is repeated every
year takes the rises that it advised for news of more fish, and the fishery booms and busts.
"""
DRIFT_CARRIED = 0.93
"""The correlation of d between one year and the next, which halves a drift in ten years."""

_HARDEST = 0.8  # a catch above this share of the opening biomass counts against the parameters
_LEAST_LEFT = 0.1  # growth and catch leave at least this share of the stock, so that it has a logarithm

PARAMETERS = 8
"""The rows of `values` that come before those of the series."""
TRACED = 16
"""The rows of `trace`: four means, their ten covariances, and ln(B' / B) with its slope in x."""
_ROWS = 37
(
    _FMSY, _SHAPE, _OPENING, _SHOCK, _E_CARRIED, _F_CARRIED, _DRIFT, _SHARED, _LOG_MSY,
    _X, _E, _F, _D, _XX, _XE, _XF, _XD, _EE, _EF, _ED, _FF, _FD, _DD, _GROWTH, _SLOPE,
    _YY, _Y, _XY, _EY, _FY, _DY,
    _LEVEL, _NOISE, _POWER, _SURPRISE, _LOG_SPREAD, _COST,
) = range(0, _ROWS * WIDTH, WIDTH)  # fmt: skip


@kernel
def _linearise(w: Array, log_catch: float) -> None:
    """Find ln(B' / B) before the shock at the mean of x, and its slope in x.

    The surprise is how far the catch exceeds the largest share of the stock that a fleet could take.
    """
    for i in range(WIDTH):
        x, fmsy, shape = w[_X + i], w[_FMSY + i], w[_SHAPE + i]
        power, taken = exp(shape * x), fmsy * exp(log_catch - w[_LOG_MSY + i] - x)
        spare = 1 + fmsy * (1 + (1 - power) / shape) - taken - _LEAST_LEFT
        smooth = math.sqrt(spare * spare + 1e-3)  # |spare|, without its corner
        left = _LEAST_LEFT + (spare + smooth) / 2
        w[_GROWTH + i] = unchecked_log(left) - w[_SHOCK + i] / 2
        w[_SLOPE + i] = (taken - fmsy * power) * (smooth + spare) / (2 * smooth * left)
        w[_SURPRISE + i] = max(taken - _HARDEST, 0.0) * 10


@kernel
def _observe(w: Array, value: float, known: float, when: float, on_f: float, on_d: float) -> None:
    """Update the states with one value, which has a `known` variance beside that of its series.

    A value taken a share `when` of the way through the year sees x that far on its way to the next year's.
    """
    for i in range(WIDTH):
        on_x, on_e = w[_POWER + i] * (1 + when * w[_SLOPE + i]), w[_POWER + i] * when
        on_y = on_d * math.sqrt(w[_NOISE + i] * w[_SHARED + i])
        expected = w[_POWER + i] * w[_X + i] + on_e * (w[_GROWTH + i] + w[_E + i])
        expected += on_f * (USUAL_PRESSURE + w[_F + i]) + on_d * w[_D + i] + on_y * w[_Y + i]
        # The covariance of each state with the value.
        x = on_x * w[_XX + i] + on_e * w[_XE + i] + on_f * w[_XF + i] + on_d * w[_XD + i] + on_y * w[_XY + i]
        e = on_x * w[_XE + i] + on_e * w[_EE + i] + on_f * w[_EF + i] + on_d * w[_ED + i] + on_y * w[_EY + i]
        f = on_x * w[_XF + i] + on_e * w[_EF + i] + on_f * w[_FF + i] + on_d * w[_FD + i] + on_y * w[_FY + i]
        d = on_x * w[_XD + i] + on_e * w[_ED + i] + on_f * w[_FD + i] + on_d * w[_DD + i] + on_y * w[_DY + i]
        y = on_x * w[_XY + i] + on_e * w[_EY + i] + on_f * w[_FY + i] + on_d * w[_DY + i] + on_y * w[_YY + i]
        own = w[_NOISE + i] - on_y * on_y + known
        variance = on_x * x + on_e * e + on_f * f + on_d * d + on_y * y + own
        scale = 1 / math.sqrt(variance)
        surprise = (value - w[_LEVEL + i] - expected) * scale
        x, e, f, d, y = x * scale, e * scale, f * scale, d * scale, y * scale
        w[_X + i] += x * surprise
        w[_E + i] += e * surprise
        w[_F + i] += f * surprise
        w[_D + i] += d * surprise
        w[_Y + i] += y * surprise
        w[_XX + i] -= x * x
        w[_XE + i] -= x * e
        w[_XF + i] -= x * f
        w[_XD + i] -= x * d
        w[_EE + i] -= e * e
        w[_EF + i] -= e * f
        w[_ED + i] -= e * d
        w[_FF + i] -= f * f
        w[_FD + i] -= f * d
        w[_DD + i] -= d * d
        w[_XY + i] -= x * y
        w[_EY + i] -= e * y
        w[_FY + i] -= f * y
        w[_DY + i] -= d * y
        w[_YY + i] -= y * y
        log_spread = unchecked_log(variance) / 2
        w[_SURPRISE + i], w[_LOG_SPREAD + i] = surprise, log_spread
        w[_COST + i] += surprise * surprise / 2 + log_spread


@kernel
def _advance(w: Array, kept: float) -> None:
    """Carry the states to the next year's opening, along the line that `_linearise` found.

    `kept` is a further factor on the autocorrelation of f.
    """
    for i in range(WIDTH):
        x, e, f, d = 1 + w[_SLOPE + i], w[_E_CARRIED + i], kept * w[_F_CARRIED + i], DRIFT_CARRIED
        with_e = x * w[_XE + i] + w[_EE + i]
        w[_COST + i] += w[_SURPRISE + i] ** 2 / 2
        w[_X + i] += w[_GROWTH + i] + w[_E + i]
        w[_E + i] *= e
        w[_F + i] *= f
        w[_D + i] *= d
        w[_XX + i] = x * (x * w[_XX + i] + w[_XE + i]) + with_e
        w[_XE + i] = e * with_e
        w[_XF + i] = f * (x * w[_XF + i] + w[_EF + i])
        w[_XD + i] = d * (x * w[_XD + i] + w[_ED + i])
        w[_EF + i] *= e * f
        w[_ED + i] *= e * d
        w[_FD + i] *= f * d
        w[_EE + i] = e * e * w[_EE + i] + (1 - e * e) * w[_SHOCK + i]
        w[_FF + i] = f * f * w[_FF + i] + (1 - f * f) * PRESSURE_SPREAD**2
        w[_DD + i] = d * d * w[_DD + i] + (1 - d * d) * w[_DRIFT + i]
        w[_Y + i] = w[_XY + i] = w[_EY + i] = w[_FY + i] = w[_DY + i] = 0.0
        w[_YY + i] = 1.0


@inline
def _copy(source: Array, start: int, target: Array, place: int, count: int) -> None:
    for i in range(count):
        target[np.uint64(place + i)] = source[np.uint64(start + i)]


@kernel
def run_filter(
    values: Array,
    stocks: np.ndarray,
    logs: Array,
    known: Array,
    timing: Array,
    drifts: Array,
    cost: Array,
    surprises: Array,
    trace: Array,
    w: Array,
) -> None:
    """Filter blocks of `WIDTH` sets of parameters.

    `values` and each output have a row for each block. Their other axes are flattened, with the sets last.

    values: FMSY, p, the first x, the variance and autocorrelation of e, the autocorrelation of f, the
        variance of d and the share of an index's variance that is y; then each series' level, variance of
        error and power, the catch first.
    stocks: for each block, which stock's data it is run on.
    logs, known: shape (stocks, years + 1, series): each value's logarithm, or NaN, and any variance that
        came with it. A catch whose variance is infinite is a removal, but no evidence.
    timing: shape (years + 1, series): the share of the year gone by.
    drifts: 1 for each series that d and y bear on, and 0 for the others.
    cost: takes minus the log likelihood, less a constant.
    surprises: if it has room, takes for each year and series the error one step ahead over its standard
        deviation and the logarithm of that deviation, and then the year's surprise of `_linearise`.
    trace: takes the `TRACED` rows once each year's values are seen, or the last year's if only they fit.
    w: room to work in, from `workspace`.
    """
    years, count = timing.shape
    for block in range(len(stocks)):
        stock, given, noted, traced = stocks[block], values[block], surprises[block], trace[block]
        for i in range(len(w)):
            w[i] = 0.0
        _copy(given, 0, w, 0, (PARAMETERS + 1) * WIDTH)
        for i in range(WIDTH):
            w[_X + i], w[_EE + i], w[_DD + i] = w[_OPENING + i], w[_SHOCK + i], w[_DRIFT + i]
            w[_FF + i], w[_YY + i] = FIRST_PRESSURE_SPREAD**2, 1.0
        for year in range(years):
            row = year * (2 * count + 1) * WIDTH
            for series in range(count):
                value, when = logs[stock, year, series], timing[year, series]
                if math.isfinite(value + known[stock, year, series]):
                    if when > 0:
                        _linearise(w, logs[stock, year, 0])
                    _copy(given, (PARAMETERS + 3 * series) * WIDTH, w, _LEVEL, 3 * WIDTH)
                    _observe(w, value, known[stock, year, series], when, 1.0 * (series == 0), drifts[series])
                    if len(noted):
                        _copy(w, _SURPRISE, noted, row + 2 * series * WIDTH, 2 * WIDTH)
            _linearise(w, logs[stock, year, 0])
            place = len(traced) - (years - year) * TRACED * WIDTH
            if place >= 0:
                _copy(w, _X, traced, place, TRACED * WIDTH)
            if year < years - 1:
                if len(noted):
                    _copy(w, _SURPRISE, noted, row + 2 * count * WIDTH, WIDTH)
                _advance(w, RECENTLY_CARRIED if years - 1 - year <= RECENT_YEARS else 1.0)
        _copy(w, _COST, cost[block], 0, WIDTH)


def workspace() -> Array:
    """The array that `run_filter` works in. It starts on a cache line, so that no vector straddles two."""
    room = np.empty(_ROWS * WIDTH + 8)
    return room[-room.ctypes.data % 64 // 8 :][: _ROWS * WIDTH]
