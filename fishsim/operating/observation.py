"""The observation model: from the true stock to data."""

import numpy as np

from fishsim.models.kernel import Rows, kernel, of_lane, unrolled
from fishsim.spec import Array


def survey(stock: Array, error: Array | float) -> Array:
    seen = np.empty(stock.shape)
    _scale_rows(stock, unrolled(len(stock)), error, seen)
    return seen


@kernel
def _scale_rows(stock: Array, rows: Rows, factor: Array | float, out: Array) -> None:
    for i in range(stock.shape[1]):
        for row in range(len(rows)):
            out[row, i] = stock[row, i] * of_lane(factor, i)
