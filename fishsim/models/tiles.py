"""Lanes stored as *tiles*: records whose fields each hold a few lanes, so that a tile fits the fastest cache.

A kernel reads lane `i` of a field as `tile.stock[row, i]`. The shapes of the fields are part of a record's
type, so the compiler unrolls loops over their rows, and knows that no two of them overlap.
"""

import math
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from fishsim.models.kernel import inline
from fishsim.spec import Array

TILE = 112
"""The lanes in a tile. With a power of two, its rows would compete for the same places in the cache."""
_LINE = 64  # bytes in a line of the cache, and in the widest vector

Tiles = np.ndarray
Tile = Any
"""One record of some `Tiles`, within a kernel."""


def tiles(lanes: int, *each: int, **fields: tuple[int, ...]) -> Tiles:
    """Zeros of shape (tiles, *each), with room for `lanes`. Each field is given by the shape of one lane.

    They start on a line of the cache, which makes kernels a quarter faster than NumPy's own arrays do.
    """
    record = np.dtype([(name, float, (*rows, TILE)) for name, rows in fields.items()], align=True)
    shape = (math.ceil(lanes / TILE), *each)
    size = math.prod(shape) * record.itemsize
    memory = np.zeros(size + _LINE, np.uint8)
    return memory[-memory.ctypes.data % _LINE :][:size].view(record).reshape(shape)


def put(field: Array, values: Array | float) -> None:
    """Store a value for each lane, or one for all, in a field of shape (tiles, TILE)."""
    if isinstance(values, float) or len(values) == 1:
        field[:] = values
        return
    full, rest = divmod(len(values), TILE)
    field[:full] = values[: full * TILE].reshape(full, TILE)
    field[full:, :rest] = values[full * TILE :]


def by_lane(field: Array, lanes: int) -> Array:
    """The values (..., lanes) of a field (tiles, ..., TILE)."""
    return np.moveaxis(field, 0, -2).reshape(*field.shape[1:-1], len(field) * TILE)[..., :lanes]


@intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    """Ask the processor to bring the line at an address into its second cache. Any address is safe."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, number = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, number, number, number])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        builder.call(function, [builder.inttoptr(arguments[0], pointer), number(0), number(2), number(1)])
        return context.get_dummy_value()

    return numba.void(numba.intp), emit


@inline
def fetch_ahead(records: Tiles, row: int, column: int, part: int, parts: int) -> None:
    """Start to load one of the `parts` of a tile that will be needed soon, while other work goes on."""
    start = np.intp(records.ctypes.data) + (row * records.shape[1] + column) * records.itemsize
    lines = records.itemsize // (_LINE * parts) + 1
    for line in range(part * lines, (part + 1) * lines):
        _prefetch(start + line * _LINE)
