"""Arithmetic on arrays whose last axis runs over lanes.

A *lane* is one copy of the stock: a replicate of a simulation, or a cell of a map. Stocks, catches and
harvest fractions are C-contiguous arrays of shape (classes, lanes), in the units that the user gave.
"""

from typing import Any

import numpy as np

from fishsim.models.kernel import kernel
from fishsim.spec import Array

Parameters = dict[str, Array]
"""Parameter values by name. The last axis of every array runs over lanes."""

Weights = dict[int, float]
"""A measure of the stock, such as the spawning stock: the weight of each class that counts, by its row."""

_FEW = 8  # classes, above which a loop over them in Python costs more than the arithmetic


@kernel
def _weigh(stock: Array, rows: np.ndarray, weights: Array, out: Array) -> None:
    for place in range(len(rows)):
        fish, weight = stock[rows[place]], weights[place]
        for i in range(len(out)):
            out[i] += weight * fish[i]


def weigh(stock: Array, weights: Weights) -> Array:
    """The weighted sum of a stock's classes in each lane. The result may be a view of `stock`."""
    if len(weights) > _FEW:
        flat = np.ascontiguousarray(stock, float).reshape(len(stock), -1)
        rows, out = np.fromiter(weights, np.intp), np.zeros(flat.shape[1])
        assert rows.max() < len(flat), "kernels check no bounds"
        _weigh(flat, rows, np.fromiter(weights.values(), float), out)
        return out.reshape(stock.shape[1:])
    summed = None
    for row, weight in weights.items():
        part = stock[row] if weight == 1 else weight * stock[row]
        summed = part if summed is None else summed + part
    return np.zeros(stock.shape[1:]) if summed is None else summed


def total(stock: Array) -> Array:
    """The sum of a stock's classes in each lane. The result may be a view of `stock`.

    The classes are added one after another. NumPy's own sum does so only where they lie side by side in many
    lanes, which would make a replicate's last digits depend on how many others are simulated with it.
    """
    if len(stock) > _FEW and stock[0].size == 1:
        return stock.cumsum(axis=0)[-1]
    if len(stock) > _FEW and stock.flags.c_contiguous:
        return stock.sum(axis=0)
    return stock[0] if len(stock) == 1 else sum(stock[2:], stock[0] + stock[1])


def pick(values: np.ndarray, lanes: Any) -> np.ndarray:
    """A contiguous copy of the lanes that an index array or a mask selects. It is faster than indexing."""
    lanes = np.asarray(lanes)
    return values.compress(lanes, axis=-1) if lanes.dtype == bool else values.take(lanes, axis=-1)


def take(p: Parameters, lanes: Any) -> Parameters:
    """The parameters of the lanes that an index array or a mask selects.

    To save memory, names that shared an array still share one, and an array that repeated a single column for
    all lanes still does.
    """
    lanes, distinct = np.asarray(lanes), {id(values): values for values in p.values()}
    count = int(lanes.sum()) if lanes.dtype == bool else lanes.size
    picked = {
        key: np.broadcast_to(values[..., :1], (*values.shape[:-1], count))
        if values.ndim > 1 and values.size and not values.strides[-1]
        else pick(values, lanes)
        for key, values in distinct.items()
    }
    return {name: picked[id(values)] for name, values in p.items()}


def share(part: Array, whole: Array) -> Array:
    """The ratio part / whole, capped at 1. It is 0 where `part` is 0, and otherwise 1 where `whole` is 0."""
    return part / np.maximum(np.maximum(whole, part), 5e-324)
