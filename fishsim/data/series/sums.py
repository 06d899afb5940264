"""Whether a column is the sum of others: the numbers show it, where a header only claims it."""

from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from fishsim.data.series.column import Column, side_by_side
from fishsim.data.series.series import Values

_MOST_IN_ANY_ORDER = 12  # of more columns than this, only neighbours are tried together
_MOST_PARTS = 60


def parts_of(total: Column, others: Sequence[Column], surely: bool = False) -> list[Column]:
    """The columns that are in any sum of two or more that gives the total in every year, to rounding.

    `surely` is for a column that does not claim to be a total: it takes more years to show that it is.
    """
    others = [column for column in others if column is not total]
    if not 1 < len(others) <= _MOST_PARTS:
        return []
    every = side_by_side([total, *others])
    whole, values = every[0], every[1:]
    rows = np.flatnonzero((whole > 0) & values.any(axis=0))
    if len(rows) < (8 if surely else 2):
        return []
    whole, values = whole[rows], values[:, rows]
    slack = np.clip(2 * _last_digit(whole), 0.002 * whole, (0.002 if surely else 0.03) * whole)
    fits = np.flatnonzero((values <= whole + slack).all(axis=1) & values.any(axis=1))
    if len(fits) < 2:
        return []
    sums = _subsets(len(fits))
    for row in range(len(rows)):
        sums = sums[np.abs(sums @ values[fits, row] - whole[row]) <= slack[row]]
        if not len(sums):
            return []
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
