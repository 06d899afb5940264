"""Whether one index only repeats others. Real surveys each have errors of their own, so none follows another
closely through every rise and fall."""

from collections.abc import Sequence

import numpy as np

from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.series import Values

_ENOUGH_YEARS = 8
_ROUNDING = 0.01
_SHARED = (
    0.25  # independent series differ by about 1.4 times their noise, and copies by under this share of it
)


def is_copy(first: Column, second: Column) -> bool:
    """Whether it is the other, perhaps rescaled, shifted, rounded, or revised in a few years."""
    ours, theirs = side_by_side([first, second])
    both = (ours > 0) & (theirs > 0)
    if both.sum() < _ENOUGH_YEARS:
        return bool(both.sum() > 3 and (ours[both] == theirs[both]).all())
    ours, theirs = ours[both] / ours.max(), theirs[both] / theirs.max()
    if _follows(np.log(ours), np.log(theirs)):
        return True
    terms = np.column_stack([theirs, np.ones(len(theirs))])  # a constant may have been added too
    shifted = terms @ np.linalg.lstsq(terms, ours)[0]
    return bool((shifted > 0).all() and np.ptp(ours)) and _follows(np.log(ours), np.log(shifted), 0)


def is_smoothed(column: Column, raw: Column) -> bool:
    """Whether it is a running mean of the other, centred or trailing."""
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


def moves_with(first: Column, second: Column) -> float:
    """The correlation of their logarithms; NaN if there is too little to tell by."""
    values = side_by_side([first, second])
    logs = np.log(values[:, (values > 0).all(axis=0)])
    return float(np.corrcoef(logs)[0, 1]) if logs.shape[1] > 4 and np.ptp(logs, axis=1).all() else np.nan


def averaged(column: Column, others: Sequence[Column]) -> list[Column]:
    """The others of which it is the median or a mean, with any weights, arithmetic or geometric."""
    others = [other for other in others if other is not column]
    others.sort(key=lambda other: -len(other.annual.keys() & column.annual.keys()))
    values = side_by_side([column, *others])
    full = values[:, (values > 0).all(axis=0)]
    if len(others) > 2 and full.shape[1] >= _ENOUGH_YEARS:
        own_copy = any(is_copy(column, other) for other in others)
        if not own_copy and np.allclose(full[0], np.median(full[1:], axis=0), _ROUNDING / 2, 0):
            return others
    for count in range(2, min(len(others), 12) + 1):
        full = values[: count + 1, (values[: count + 1] > 0).all(axis=0)]
        if full.shape[1] < max(_ENOUGH_YEARS, 2 * count + 3):
            break
        logs = np.log(full) - np.log(full).mean(axis=1, keepdims=True)
        ratios = np.exp(np.clip(logs[1:] - logs[0], -50, 50))
        by_level = np.linalg.lstsq(ratios.T, np.ones(full.shape[1]))[0]
        by_log = np.linalg.lstsq(logs[1:].T, logs[0])[0]
        means = np.log(np.maximum(by_level @ ratios, 1e-9)) + logs[0], by_log @ logs[1:]
        for weights, mean in zip((by_level, by_log), means, strict=True):
            parts = [other for other, weight in zip(others, weights, strict=False) if weight > 0.05]
            if len(parts) > 1 and weights.min() > -0.05 and _follows(logs[0], mean, _ROUNDING / 2):
                return parts
    return []


def are_bounds(pair: Sequence[Column], middle: Column) -> bool:
    """Whether one is always below it and the other above."""
    values = side_by_side([middle, *pair])
    values = values[:, (values > 0).all(axis=0)]
    sides = np.sign(values[1:] - values[0])
    return len(pair) == 2 and abs(sides[0].sum() - sides[1].sum()) == sides.size


def _mostly(misses: Values) -> float:
    """The size that three in four stay under."""
    return float(np.quantile(np.abs(misses), 0.75))


def _follows(ours: Values, theirs: Values, rounding: float = _ROUNDING) -> bool:
    noise = min(_mostly(np.diff(logs, 2)) for logs in (ours, theirs)) / np.sqrt(6)
    ratios = ours - theirs
    return _mostly(ratios - np.median(ratios)) < max(_SHARED * noise, rounding)
