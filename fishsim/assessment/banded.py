"""Cholesky factorisation of banded matrices with a dense border (Golub and Van Loan 2013, section 4.3).

The matrices are symmetric, positive definite, and zero outside a band except in their last few rows and
columns. A `band` stores the upper half, with entry (i, i + k) at [i, k]; a square one can hold any small
matrix. Unlike LAPACK, these kernels add in a fixed order on one thread, so that every worker gets the same
digits.
"""

import math
from typing import NamedTuple

import numpy as np

from fishsim.models.kernel import kernel
from fishsim.spec import Array


@kernel
def add_outer(band: Array, vector: Array, weight: float) -> None:
    """Add weight × vector × vector' to a square band."""
    for i in range(len(vector)):
        scaled = weight * vector[i]
        for k in range(len(vector) - i):
            band[i, k] += scaled * vector[i + k]


@kernel
def factor(band: Array) -> bool:
    """Overwrite with Cholesky's U, where U'U is the matrix. False if it is not positive definite."""
    size, width = band.shape
    for i in range(size):
        row = band[i]
        if not 0 < row[0] < math.inf:
            return False
        scale, reach = 1 / math.sqrt(row[0]), min(width, size - i)
        for k in range(reach):
            row[k] *= scale
        for k in range(1, reach):
            share = row[k]
            if share != 0:
                below, rest = band[i + k], row[k:reach]
                for j in range(len(rest)):
                    below[j] -= share * rest[j]
    return True


@kernel
def forward(upper: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution x of U'x = vector."""
    size, width = upper.shape
    for i in range(size):
        found = vector[i] = vector[i] / upper[i, 0]
        row, rest = upper[i, 1:], vector[i + 1 : i + width]
        for k in range(len(rest)):
            rest[k] -= found * row[k]


@kernel
def backward(upper: Array, vector: Array) -> None:
    """Overwrite `vector` with the solution x of Ux = vector."""
    size, width = upper.shape
    for i in range(size - 1, -1, -1):
        row, rest, left = upper[i, 1:], vector[i + 1 : i + width], vector[i]
        for k in range(len(rest) - 1, -1, -1):  # the entry found last is needed last
            left -= row[k] * rest[k]
        vector[i] = left / upper[i, 0]


@kernel
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(len(first)):
        total += first[i] * second[i]
    return total


@kernel
def _eliminate(upper: Array, border: Array, corner: Array) -> None:
    """`forward` on every column of the border, and the Schur complement in the corner."""
    size, width = upper.shape
    for i in range(size):
        found, scale = border[i], 1 / upper[i, 0]
        for j in range(len(found)):
            found[j] *= scale
        for k in range(1, min(width, size - i)):
            share = upper[i, k]
            if share != 0:
                below = border[i + k]
                for j in range(len(found)):
                    below[j] -= share * found[j]
        add_outer(corner, found, -1.0)


@kernel
def _take_columns(border: Array, head: Array, tail: Array) -> None:
    for i in range(len(head)):
        row, share = border[i], head[i]
        for j in range(len(tail)):
            tail[j] -= share * row[j]


@kernel
def _take_rows(border: Array, head: Array, tail: Array) -> None:
    for i in range(len(head)):
        head[i] -= dot(border[i], tail)


class Bordered(NamedTuple):
    """[[band, border], [border', corner]]: states that touch only their neighbours, and a few constants."""

    band: Array
    border: Array
    corner: Array

    @classmethod
    def zeros(cls, states: int, width: int, constants: int) -> "Bordered":
        return cls(np.zeros((states, width)), np.zeros((states, constants)), np.zeros((constants, constants)))

    def factor(self) -> bool:
        """Overwrite the matrix with its Cholesky factor U, which the other methods need.

        Returns False if the matrix is not positive definite.
        """
        if not factor(self.band):
            return False
        _eliminate(*self)
        return factor(self.corner)

    def whiten(self, vector: Array) -> Array:
        """Solve U'x = vector. The squared length of x is the variance of vector · unknowns."""
        found = vector.copy()
        head, tail = found[: len(self.band)], found[len(self.band) :]
        forward(self.band, head)
        _take_columns(self.border, head, tail)
        forward(self.corner, tail)
        return found

    def colour(self, vector: Array) -> Array:
        """Solve Ux = vector. For standard normal draws, the covariance of x is the inverse of the matrix."""
        found = vector.copy()
        head, tail = found[: len(self.band)], found[len(self.band) :]
        backward(self.corner, tail)
        _take_rows(self.border, head, tail)
        backward(self.band, head)
        return found

    def solve(self, vector: Array) -> Array:
        return self.colour(self.whiten(vector))

    def log_determinant(self) -> float:
        return 2 * float(np.log(self.band[:, 0]).sum() + np.log(self.corner[:, 0]).sum())
