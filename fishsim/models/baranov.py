"""Baranov's (1918) catch equation and its inverse, as compiled kernels.

Fishing and natural mortality act together all season, so that the catch from an opening stock B is

    C = Σ landable × B × (F s / Z) × (1 - exp(-Z)),  with Z = F s + M

where the sum runs over classes and s is the selection `pattern`. Rates by class have a column for each lane,
or a single column that serves all lanes.
"""

from collections.abc import Callable

import numpy as np

from fishsim.models.kernel import exp, inline, kernel, log1p, unchecked_log
from fishsim.spec import Array

HIGHEST_F = 36.0
"""Beyond this the fraction 1 - exp(-F) cannot be told from 1."""
_Rates = tuple[Array, Array, Array, Array]  # pattern, landable, natural and survival
_FLOAT = np.dtype(float)
_SMALL = 0.03
_CHUNK = 128  # lanes worked side by side, so that the loops vectorise and their arrays stay in the cache


@inline
def _series(z: float) -> float:
    """The Taylor series of (1 - exp(-z)) / z, for z below `_SMALL`, where the formula would lose digits."""
    return 1 - z / 2 * (1 - z * (1 / 3) * (1 - z / 4 * (1 - z * 0.2 * (1 - z * (1 / 6) * (1 - z * (1 / 7))))))


@inline
def mean_survival(z: float) -> float:
    """The mean share alive over a season of total mortality z: (1 - exp(-z)) / z, accurate near 0."""
    return _series(z) if z < _SMALL else (1 - exp(-z)) / z


@inline
def death_share(z: float) -> float:
    """The share that dies under the mortality z: 1 - exp(-z), accurate near 0."""
    return z * _series(z) if z < _SMALL else 1 - exp(-z)


@inline
def _escape(
    f: Array, selected: Array, dying: Array, count: int, small: bool, escaped: Array, series: Array
) -> None:
    """Fill `escaped` with exp(-F s) for one class and, if any Z may be `small`, `series` with `_series(Z)`.

    The two loops vectorise only when they are kept apart.
    """
    for i in range(count):
        escaped[i] = exp(-f[i] * selected[i])
    for i in range(count if small else 0):
        series[i] = _series(f[i] * selected[i] + dying[i])


@kernel
def _mean_survivals(z: Array, out: Array) -> None:
    for i in range(len(z)):
        out[i] = mean_survival(z[i])


@kernel
def _death_shares(z: Array, out: Array) -> None:
    for i in range(len(z)):
        out[i] = death_share(z[i])


@kernel
def _mortalities(fractions: Array, out: Array) -> None:
    for i in range(len(fractions)):
        out[i] = -log1p(-min(fractions[i], 1 - 1e-16))


def plain(values: Array) -> Array:
    """The values as a contiguous, writable float array. Any other layout would compile a kernel anew."""
    usual = type(values) is np.ndarray and values.dtype is _FLOAT and values.flags.carray
    return values if usual else np.array(values, float, order="C")


def _elementwise(fill: Callable[[Array, Array], None]) -> Callable[[Array], Array]:
    def apply(values: Array) -> Array:
        out = np.empty(np.shape(values))
        fill(plain(values).ravel(), out.ravel())
        return out

    return apply


mean_survivals, death_shares = _elementwise(_mean_survivals), _elementwise(_death_shares)
mortalities = _elementwise(_mortalities)
"""The mortalities -ln(1 - u) that kill the fractions u. It is the inverse of `death_shares`."""


@kernel
def _wide(values: Array) -> Array:
    """Repeat a single shared column to the width of a chunk, so that it reads like a column for each lane."""
    if values.shape[1] > 1:
        return values
    out = np.empty((len(values), _CHUNK))
    for row in range(len(values)):
        for i in range(_CHUNK):
            out[row, i] = values[row, 0]
    return out


@inline
def _alike(pattern: Array, landable: Array, natural: Array) -> bool:
    return max(pattern.shape[1], landable.shape[1], natural.shape[1]) == 1


@inline
def _part(values: Array, row: int, first: int) -> Array:
    """One class's rates for the chunk of lanes that begins at `first`, from an array made by `_wide`."""
    return values[row, first if first < values.shape[1] else 0 :]


@kernel
def spawning_stock(
    stock: Array, spawn: Array, f_before: Array, opening: Array, left: Array, out: Array
) -> None:
    """Fill `out` with the spawning stock Σ spawn × stock × (left / opening)^f_before.

    The ratio left / opening is exp(-F), and `f_before` is the share of that F which comes before spawning.
    """
    late = f_before.max() > 0
    spawn, f_before = _wide(spawn), _wide(f_before)
    for first in range(0, len(out), _CHUNK):
        summed = out[first : first + _CHUNK]
        for i in range(len(summed)):
            summed[i] = 0.0
        for row in range(len(stock)):
            fish, output = stock[row, first:], _part(spawn, row, first)
            if late:
                share, before, after = _part(f_before, row, first), opening[row, first:], left[row, first:]
                for i in range(len(summed)):
                    escaped = max(after[i] / before[i], 1e-300) if before[i] > 0 else 1.0
                    summed[i] += output[i] * fish[i] * exp(share[i] * unchecked_log(escaped))
            else:
                for i in range(len(summed)):
                    summed[i] += output[i] * fish[i]


@kernel
def fish_at(
    opening: Array,
    pattern: Array,
    landable: Array,
    natural: Array,
    survival: Array,
    f: Array,
    landed: Array,
    left: Array,
) -> None:
    """Fish at a given `f`. Fills `landed` with the catch, and `left` with opening × exp(-F s).

    Natural mortality is not taken from `left`, because the model's `grow` applies it.
    """
    alike, small = _alike(pattern, landable, natural), natural.min() < _SMALL
    pattern, landable, natural, survival = _wide(pattern), _wide(landable), _wide(natural), _wide(survival)
    escaped, gain, series = np.empty(_CHUNK), np.empty(_CHUNK), np.empty(_CHUNK)
    for first in range(0, len(f), _CHUNK):
        fbar, summed, same = f[first : first + _CHUNK], landed[first:], alike
        for i in range(len(fbar)):
            summed[i] = 0.0
            same &= fbar[i] == fbar[0]
        distinct = 1 if same else len(fbar)  # under a constant F, one lane speaks for all
        for row in range(len(opening)):
            fish, rest = opening[row, first:], left[row, first:]
            selected, kept = _part(pattern, row, first), _part(landable, row, first)
            dying, living = _part(natural, row, first), _part(survival, row, first)
            _escape(fbar, selected, dying, distinct, small, escaped, series)
            for i in range(distinct):
                fishing = fbar[i] * selected[i]
                z = fishing + dying[i]
                gain[i] = kept[i] * fishing * (series[i] if z < _SMALL else (1 - escaped[i] * living[i]) / z)
            if same:
                escaped[1:], gain[1:] = escaped[0], gain[0]
            for i in range(len(fbar)):
                summed[i] += fish[i] * gain[i]
                rest[i] = fish[i] * escaped[i]


@inline
def _unfished_terms(rates: _Rates, first: int, count: int, unfished: Array, steepest: Array) -> None:
    """Fill `unfished` with each class's terms for the first guess, and `steepest` with the greatest s."""
    pattern, landable, natural, survival = rates
    steepest[:] = 0.0
    for row in range(len(pattern)):
        selected, kept = _part(pattern, row, first), _part(landable, row, first)
        dying, living = _part(natural, row, first), _part(survival, row, first)
        level, slope, bend = unfished[0, row], unfished[1, row], unfished[2, row]
        for i in range(count):  # roughly the terms of g0, 2 g1 and 3 g2 at F = 0
            alive = max((1 + living[i]) / 2 - dying[i] * (1 - living[i]) * (1 / 12), 0.05)
            level[i] = kept[i] * selected[i] * alive
            slope[i] = level[i] * selected[i] * max(1 - dying[i] * (1 / 6), 0.1)
            bend[i] = slope[i] * selected[i] * max(1 - dying[i] * (1 / 12), 0.1)
            steepest[i] = max(steepest[i], selected[i])


@inline
def _first_guess(
    opening: Array, first: int, wanted: Array, highest: float, unfished: Array, work: Array, fbar: Array
) -> bool:
    """Fill `fbar` with a guess that treats the stock as one class. Returns whether any quota is above 0."""
    count, g0, g1, g2 = len(wanted), work[0], work[1], work[2]
    for i in range(count):
        g0[i] = g1[i] = g2[i] = 0.0
    for row in range(len(opening)):
        fish = opening[row, first:]
        level, slope, bend = unfished[0, row], unfished[1, row], unfished[2, row]
        for i in range(count):
            g0[i] += fish[i] * level[i]
            g1[i] += fish[i] * slope[i]
            g2[i] += fish[i] * bend[i]
    fishing = False
    for i in range(count):
        linear, mean = wanted[i] / g0[i], g1[i] / g0[i]
        depleted = min(max(linear * mean, 1e-9), 0.95)
        guess = linear * (-log1p(-depleted) / depleted)
        # The next term of the series: selectivity's variance. 0.375 suits F up to about 1, by trial.
        spread = guess * guess * (g2[i] / g0[i] - mean * mean) * (1 + 0.375 * guess * mean) * (1 / 6)
        guess *= 1 - (spread if abs(spread) < 0.2 else 0.0)
        fbar[i] = (guess if guess < highest else highest) if wanted[i] > 0 else 0.0
        fishing |= wanted[i] > 0
    return fishing


@inline
def _moments(
    opening: Array,
    rates: _Rates,
    first: int,
    count: int,
    fbar: Array,
    small: bool,
    work: Array,
    escape: Array,
) -> None:
    """Fill the first rows of `work` with g0 to g3 at `fbar`, and `escape` with each class's exp(-F s)."""
    pattern, landable, natural, survival = rates
    g0, g1, g2, g3, series = work[0], work[1], work[2], work[3], work[7]
    for i in range(count):
        g0[i] = g1[i] = g2[i] = g3[i] = 0.0
    for row in range(len(opening)):
        fish, escaped = opening[row, first:], escape[row]
        selected, kept = _part(pattern, row, first), _part(landable, row, first)
        dying, living = _part(natural, row, first), _part(survival, row, first)
        _escape(fbar, selected, dying, count, small, escaped, series)
        for i in range(count):
            s, end = selected[i], escaped[i] * living[i]
            z = fbar[i] * s + dying[i]
            inverse = 1 / max(z, 1e-30)
            # The recurrence loses digits where Z is small, but the step that uses it is smaller yet.
            m0 = series[i] if z < _SMALL else (1 - end) * inverse
            m1 = (m0 - end) * inverse
            m2 = (2 * m1 - end) * inverse
            w0 = fish[i] * kept[i] * s
            w1 = w0 * s
            w2 = w1 * s
            g0[i] += w0 * m0
            g1[i] += w1 * m1
            g2[i] += w2 * m2
            g3[i] += w2 * s * ((3 * m2 - end) * inverse)


@inline
def _improve(wanted: Array, highest: float, work: Array, fbar: Array, taken: Array) -> bool:
    """Move `fbar` by Newton's step in the lanes that are still far off. Returns whether there are any.

    A lane that is close keeps its `fbar`, and gets the rest of the way as a last `step` in `work`.
    """
    g0, g1, g2, g3, steepest, step, moving = work[0], work[1], work[2], work[3], work[4], work[5], work[6]
    count = len(wanted)
    for i in range(count):
        now, caught = fbar[i], fbar[i] * g0[i]
        inverse = 1 / max(g0[i] - now * g1[i], 1e-16 * g0[i])
        newton = (wanted[i] - caught) * inverse
        second = (now * g2[i] / 2 - g1[i]) * inverse * newton
        third = (g2[i] / 2 - now * g3[i] * (1 / 6)) * inverse * newton * newton
        short = (wanted[i] <= 0) | ((now == highest) & (caught <= wanted[i]))
        near = abs(newton) * steepest[i] < 1e-3
        solved = (near | (abs(newton) < 1e-13 * now)) & (now + newton < highest)
        step[i] = newton * (1 - second + (2 * second * second - third)) if near & solved else 0.0
        step[i] = 0.0 if short else step[i]
        taken[i] = caught if short else wanted[i]
        onward = max(now + newton, now / 4) if now + newton < highest else highest
        moving[i] = 0.0 if short | solved else onward - now
        fbar[i] = now if short | solved else onward
    running = False
    for i in range(count):
        running |= moving[i] != 0
    return running


@kernel
def fish_for(
    opening: Array,
    pattern: Array,
    landable: Array,
    natural: Array,
    survival: Array,
    quota: Array,
    highest: float,
    f: Array,
    landed: Array,
    left: Array,
) -> None:
    """Fill `f` with the F, at most `highest`, that lands `quota`, and the rest as `fish_at` does.

    The catch is F × g0, where g_n = Σ landable × opening × s^(n + 1) × ∫ t^n exp(-Z t) dt over the season.
    Apart from its sign, g_n is the n-th derivative of g0 by F. After a first guess, one pass over the classes
    gives g0 to g3, and inverting their Taylor series usually leaves an error below 1e-13. A lane that is
    further off takes Newton's step and another pass. The catch is concave in F, so this converges.
    """
    alike, small = _alike(pattern, landable, natural), natural.min() < _SMALL
    rates = _wide(pattern), _wide(landable), _wide(natural), _wide(survival)
    work, by_class = np.empty((8, _CHUNK)), np.empty((4, len(opening), _CHUNK))
    steepest, step, escape, unfished = work[4], work[5], by_class[0], by_class[1:]
    for first in range(0, len(f), _CHUNK):
        wanted, fbar, taken = quota[first : first + _CHUNK], f[first:], landed[first:]
        count = len(wanted)
        if first == 0 or not alike:
            _unfished_terms(rates, first, count, unfished, steepest)
        for i in range(count):
            step[i] = taken[i] = 0.0
        fishing = _first_guess(opening, first, wanted, highest, unfished, work, fbar)
        if not fishing:
            escape[:] = 1.0
        for _ in range(200 if fishing else 0):
            _moments(opening, rates, first, count, fbar, small, work, escape)
            if not _improve(wanted, highest, work, fbar, taken):
                break
        for row in range(len(opening)):
            fish, rest, selected = opening[row, first:], left[row, first:], _part(rates[0], row, first)
            escaped = escape[row]
            for i in range(count):
                x = step[i] * selected[i]
                rest[i] = fish[i] * escaped[i] * (1 - x * (1 - x / 2 * (1 - x * (1 / 3) * (1 - x / 4))))
        for i in range(count):
            fbar[i] = min(fbar[i] + step[i], highest)
