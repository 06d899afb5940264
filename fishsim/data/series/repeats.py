"""Whether one column can be worked out from others, as their sum, their mean or a copy.

Such a column adds nothing, and would count the same fish or the same evidence twice. Real surveys each have
errors of their own, so none follows another closely through every rise and fall.
"""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.series import Values

_ENOUGH_YEARS = 8
_ROUNDING = 0.01
_SHARED_NOISE = 0.25  # independent series differ by about 1.4 times their noise, and copies by under this
_MOST_IN_ANY_ORDER = 12  # of more columns than this, only neighbours are tried together
_MOST_PARTS = 60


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


def is_copy(first: Column, second: Column) -> bool:
    """Whether the first is the second, perhaps rescaled, shifted, rounded, or revised in a few years."""
    ours, theirs = _shared([first, second])
    if len(ours) < _ENOUGH_YEARS:
        return bool(len(ours) > 3 and (ours == theirs).all())
    ours, theirs = ours / ours.max(), theirs / theirs.max()
    terms = np.column_stack([theirs, np.ones(len(theirs))])
    shifted = terms @ np.linalg.lstsq(terms, ours)[0]
    return _follows(ours, theirs, _ROUNDING) or (
        bool(shifted.min() > 0 < np.ptp(ours)) and _follows(ours, shifted, 0)
    )


def is_smoothed(column: Column, raw: Column) -> bool:
    """Whether the column is a running mean of `raw`, centred or trailing."""
    ours, theirs = side_by_side([column, raw])
    for width, lag in ((2, 0), (3, 0), (3, 1), (4, 0), (5, 0), (5, 2)):
        if len(theirs) >= _ENOUGH_YEARS + width:
            windows = np.lib.stride_tricks.sliding_window_view(theirs, width)
            own = ours[width - 1 - lag : len(ours) - lag]
            both = (own > 0) & (windows > 0).all(axis=1)
            misses = np.log(own[both]) - np.log(windows[both].mean(axis=1))
            if both.sum() >= _ENOUGH_YEARS and _mostly(misses) < _ROUNDING / 2:
                return True
    return False


def averaged(column: Column, others: Sequence[Column]) -> list[Column]:
    """The columns among `others` of which `column` is the median, or a weighted mean, arithmetic or
    geometric.
    """
    others = [other for other in others if other is not column and not is_copy(column, other)]
    others.sort(key=lambda other: -len(other.annual.keys() & column.annual.keys()))
    for count in range(2, min(len(others), _MOST_IN_ANY_ORDER) + 1):
        values = _shared([column, *others[:count]])
        if values.shape[1] < max(_ENOUGH_YEARS, 2 * count + 3):
            break
        if np.allclose(values[0], np.median(values[1:], axis=0), _ROUNDING / 2, 0):
            return others[:count]
        logs = np.clip(np.log(values) - np.log(values).mean(axis=1, keepdims=True), -25, 25)
        by_level = np.linalg.lstsq(np.exp(logs[1:] - logs[0]).T, np.ones(values.shape[1]))[0]
        by_log = np.linalg.lstsq(logs[1:].T, logs[0])[0]
        means = np.maximum(by_level @ np.exp(logs[1:]), 1e-9), np.exp(np.clip(by_log @ logs[1:], -50, 50))
        for weights, mean in zip((by_level, by_log), means, strict=True):
            parts = [other for other, weight in zip(others, weights, strict=False) if weight > 0.05]
            if len(parts) > 1 and weights.min() > -0.05 and _follows(np.exp(logs[0]), mean, _ROUNDING / 2):
                return parts
    return []


def are_bounds(pair: Sequence[Column], middle: Column) -> bool:
    """Whether one of the pair is below `middle` in every year, and the other above it."""
    values = _shared([middle, *pair])
    sides = np.sign(values[1:] - values[0])
    return len(pair) == 2 and abs(sides[0].sum() - sides[1].sum()) == sides.size


def _shared(columns: Sequence[Column]) -> Values:
    """The columns side by side, in the years in which all have a positive value."""
    values = side_by_side(columns)
    return values[:, (values > 0).all(axis=0)]


def _mostly(misses: Values) -> float:
    """The upper quartile of the absolute differences, a measure of their size that ignores a few outliers."""
    return float(np.quantile(np.abs(misses), 0.75))


def _follows(ours: Values, theirs: Values, rounding: float) -> bool:
    """Whether the ratio of two series varies by less than `rounding`, or by much less than their own noise.

    The noise is taken from second differences of the logarithms, whose variance is six times its own.
    """
    noise = min(_mostly(np.diff(np.log(values), 2)) for values in (ours, theirs)) / np.sqrt(6)
    ratios = np.log(ours) - np.log(theirs)
    return _mostly(ratios - np.median(ratios)) < max(_SHARED_NOISE * noise, rounding)
