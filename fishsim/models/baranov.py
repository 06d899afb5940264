"""Baranov's catch equation, in which fishing and natural death compete all season, and its inverse.

Rates by class have a column for each lane, or one for all.
"""

from collections.abc import Callable

import numpy as np

from fishsim.models.kernel import exp, inline, kernel, log1p, unchecked_log
from fishsim.spec import Array

HIGHEST_F = 36.0
"""Beyond this the fraction 1 - exp(-F) cannot be told from 1."""
_FLOAT = np.dtype(float)
_SMALL = 0.03
_CHUNK = 128  # lanes worked side by side, so that the loops vectorise and their arrays stay in the cache


@inline
def _series(z: float) -> float:
    """(1 - exp(-z)) / z below `_SMALL`, where the difference would lose digits."""
    return 1 - z / 2 * (1 - z * (1 / 3) * (1 - z / 4 * (1 - z * 0.2 * (1 - z * (1 / 6) * (1 - z * (1 / 7))))))


@inline
def mean_survival(z: float) -> float:
    """(1 - exp(-z)) / z: the share alive, averaged over a season of total mortality z. Holds near zero."""
    return _series(z) if z < _SMALL else (1 - exp(-z)) / z


@inline
def death_share(z: float) -> float:
    """1 - exp(-z). Holds near zero."""
    return z * _series(z) if z < _SMALL else 1 - exp(-z)


@inline
def _escape(
    f: Array, selected: Array, dying: Array, count: int, small: bool, escaped: Array, series: Array
) -> None:
    """exp(-F) of one class, and its `_series` if any Z can be that small. Loops kept apart run faster."""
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
    """Contiguous and writable, so that a kernel is compiled only once."""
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
"""The inverse of `death_shares`."""


@kernel
def _wide(values: Array) -> Array:
    """One column repeated for a chunk, so that `_part` can treat it like a column for each lane."""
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
    return values[row, first if first < values.shape[1] else 0 :]


@kernel
def spawning_stock(
    stock: Array, spawn: Array, f_before: Array, opening: Array, left: Array, out: Array
) -> None:
    """Σ spawn × stock, after the share `f_before` of the F that brought `opening` down to `left`."""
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
    """The catch at F × `pattern`, and what that F alone would leave."""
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
    """The F up to `highest` at which F × `pattern` lands `quota`, with the outputs of `fish_at`.

    The catch is F × g0, where g_n = Σ landable × opening × pattern^(n + 1) × ∫ t^n exp(-Z t) dt are the
    derivatives of g0 but for their signs. A first guess treats the stock as one class, and allows for the
    spread of selectivity. One pass over the classes then gives g0 to g3, and reverting their series mostly
    leaves an error below 1e-13. A lane that is further off takes Newton's step and another pass; the catch is
    concave in F, so that converges.
    """
    alike, small = _alike(pattern, landable, natural), natural.min() < _SMALL
    pattern, landable, natural, survival = _wide(pattern), _wide(landable), _wide(natural), _wide(survival)
    work, by_class = np.empty((8, _CHUNK)), np.empty((4, len(opening), _CHUNK))
    g0, g1, g2, g3, steepest, step, moving = work[0], work[1], work[2], work[3], work[4], work[5], work[6]
    series, escape, unfished = work[7], by_class[0], by_class[1:]
    for first in range(0, len(f), _CHUNK):
        wanted, fbar, taken = quota[first : first + _CHUNK], f[first:], landed[first:]
        count = len(wanted)
        if first == 0 or not alike:
            steepest[:] = 0.0
            for row in range(len(opening)):
                selected, kept = _part(pattern, row, first), _part(landable, row, first)
                dying, living = _part(natural, row, first), _part(survival, row, first)
                level, slope, bend = unfished[0, row], unfished[1, row], unfished[2, row]
                for i in range(count):  # roughly the terms of g0, 2 g1 and 3 g2 at F = 0
                    alive = max((1 + living[i]) / 2 - dying[i] * (1 - living[i]) * (1 / 12), 0.05)
                    level[i] = kept[i] * selected[i] * alive
                    slope[i] = level[i] * selected[i] * max(1 - dying[i] * (1 / 6), 0.1)
                    bend[i] = slope[i] * selected[i] * max(1 - dying[i] * (1 / 12), 0.1)
                    steepest[i] = max(steepest[i], selected[i])
        for i in range(count):
            g0[i] = g1[i] = g2[i] = step[i] = taken[i] = 0.0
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
        if not fishing:
            escape[:] = 1.0

        for _ in range(200 if fishing else 0):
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
            if not running:
                break

        for row in range(len(opening)):
            fish, rest, selected = opening[row, first:], left[row, first:], _part(pattern, row, first)
            escaped = escape[row]
            for i in range(count):
                x = step[i] * selected[i]
                rest[i] = fish[i] * escaped[i] * (1 - x * (1 - x / 2 * (1 - x * (1 / 3) * (1 - x / 4))))
        for i in range(count):
            fbar[i] = min(fbar[i] + step[i], highest)
