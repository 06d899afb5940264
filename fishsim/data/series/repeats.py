"""Whether one column can be worked out from others, as their sum, their mean or a copy.

The reader uses this to check a word such as 'Total', and to ask before it counts the same evidence twice.
Real surveys each have errors of their own, so none follows another closely through every rise and fall.
"""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np

from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.series import Values

_ENOUGH_YEARS = 8
_ROUNDING = 0.007
_SHARED_NOISE = 0.25  # independent series differ by about 1.4 times their noise, and copies by under this
_SPARE_YEARS = 16  # with fewer beyond the weights fitted, chance comes closer, and so must a copy
_MOST_IN_ANY_ORDER = 12  # of more columns than this, only neighbours are tried together
_MOST_PARTS = 60
_RUNNING_MEANS = ((2, 0), (3, 0), (3, 1), (4, 0), (5, 0), (5, 2))  # their years, and those that lie ahead


def parts_of(total: Column, others: Sequence[Column], surely: bool = False) -> list[Column]:
    """The columns among `others` of which two or more add up to `total` in every year, within rounding.

    Set `surely` for a column whose header does not call it a total. That needs more years and a closer match.
    """
    others = [column for column in others if column is not total]
    if not 1 < len(others) <= _MOST_PARTS:
        return []
    every = side_by_side([total, *others])
    every = every[:, (every[0] > 0) & every[1:].any(axis=0)]
    whole, values = every[0], every[1:]
    slack = np.clip(2 * _last_digit(whole), 0.002 * whole, (0.002 if surely else 0.03) * whole)
    fits = np.flatnonzero((values <= whole + slack).all(axis=1) & values.any(axis=1))
    if len(fits) < 2 or len(whole) < (_ENOUGH_YEARS if surely else 2):
        return []
    sums = _subsets(len(fits))
    sums = sums[(np.abs(sums @ values[fits] - whole) <= slack).all(axis=1)]
    return [others[position] for position in fits[sums.any(axis=0)]]


def _subsets(count: int) -> Values:
    """A row of ones and zeros for each choice of two or more columns."""
    if count <= _MOST_IN_ANY_ORDER:
        return np.array([choice for choice in product((0.0, 1.0), repeat=count) if sum(choice) > 1])
    runs = combinations(range(count), 2)
    return np.array([[first <= n <= last for n in range(count)] for first, last in runs], dtype=np.float64)


def _last_digit(values: Values) -> float:
    """The step to which the values are rounded: 0.1 for 3.4, 100 for 2,800."""
    steps = (10.0**power for power in range(3, -7, -1))
    small = values[values < 1e15]
    return next((step for step in steps if np.allclose(small, np.round(small / step) * step, 1e-9, 0)), 0.0)


def sources_of(column: Column, others: Sequence[Column]) -> list[Column]:
    """The one of `others` that the column repeats in most years, or those of which it is a mean or a sum."""
    others = [other for other in others if other is not column]
    others.sort(key=lambda other: -len(other.annual.keys() & column.annual.keys()))
    several = [others[:count] for count in range(2, min(len(others), _MOST_IN_ANY_ORDER) + 1)]
    for group in [[other] for other in others] + several:
        values = side_by_side([column, *group])
        logs = np.log(values[:, (values > 0).all(axis=0)])
        if logs.shape[1] >= max(_ENOUGH_YEARS, 2 * len(group) + 3):
            logs = np.clip(logs - logs.mean(), -100, 100)
            share = _SHARED_NOISE * min(1, (logs.shape[1] - len(logs)) / _SPARE_YEARS)
            if any(_follows(logs[0], formula, share) for formula in _formulas(logs[0], logs[1:])):
                return group
    return []


def _formulas(target: Values, logs: Values) -> Iterator[Values]:
    """The logarithms of each series that may be worked out from `logs`, with weights fitted to `target`.

    One series may be rescaled, shifted or smoothed. Several may have a median, or a weighted mean.
    """
    levels, ones = np.exp(logs), np.ones(len(target))
    yield np.log(np.median(levels, axis=0))
    terms = np.vstack([levels, ones]) if len(logs) == 1 else levels
    terms = terms / terms.mean(axis=1, keepdims=True)
    weights = np.linalg.lstsq((terms / np.exp(target - target.mean())).T, ones)[0]
    if weights[: len(logs)].min() > -0.05 and (weights @ terms).min() > 0:
        yield np.log(weights @ terms)
    if len(logs) > 1:
        yield np.maximum(np.linalg.lstsq(np.vstack([logs, ones]).T, target)[0][:-1], 0) @ logs
    for width, ahead in _RUNNING_MEANS if len(logs) == 1 else ():
        sums = np.log(np.convolve(levels[0], np.ones(width), "valid"))
        yield np.pad(sums, (width - 1 - ahead, ahead), constant_values=np.nan)


def _follows(ours: Values, theirs: Values, share: float) -> bool:
    """Whether two series of logarithms differ in three years of four by less than this share of their noise.

    The noise is taken from second differences, whose variance is six times its own.
    """

    def size(values: Values) -> float:
        return float(np.quantile(np.abs(values), 0.75))

    ours, theirs = ours[known := ~np.isnan(theirs)], theirs[known]
    noise = min(size(np.diff(values, 2)) for values in (ours, theirs)) / np.sqrt(6)
    misses = ours - theirs - np.median(ours - theirs)
    return len(ours) >= _ENOUGH_YEARS and size(misses) < max(share * noise, _ROUNDING)
