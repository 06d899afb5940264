"""Weighted least squares in which each residual depends on a few unknowns, solved by Gauss and Newton.

The matrix of one Gauss-Newton step serves the next as well, corrected by limited-memory BFGS (Nocedal
1980), for as long as the steps are short. A warm start so costs one or two factorisations.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fishsim.assessment.banded import Bordered, dot
from fishsim.models.baranov import mean_survival
from fishsim.models.kernel import kernel
from fishsim.spec import Array

_STEPS = 150
_LONGEST = 2.0  # step in any unknown
_STALE = 0.5  # the matrix is formed anew once an unknown has moved this far
_REMEMBERED = 12


class Residuals(NamedTuple):
    """Rows of  offset + Σ slope × unknown + ln Σ exp(ln N + base - effort × F), each times a weight.

    The columns of a row are those of the first sum, then ln N and then ln F of each term of the second.
    If `caught`, the one term is instead Baranov's catch, with M as its base.
    """

    columns: NDArray[np.intp]
    slopes: Array
    """The derivative of each row by each of its unknowns. Those by ln N and ln F are of
    the last evaluation.
    """
    offset: Array
    weight: Array
    """One over the standard deviation, or 0 for a gap."""
    base: Array
    effort: Array
    caught: bool
    counts: Array
    """The number of fish in a sample for each row, or NaN for a row that is no count.

    A row with a count is the logarithm of its expected value. The count is negative binomial about that, and
    `weight` is then the inverse of the error that would remain in an endless sample.
    """
    values: Array
    """The residuals at the last evaluation, before weighting."""
    precision: Array
    """Fisher's information on each row, as at the last evaluation."""


@kernel
def _evaluate(
    x: Array,
    gradient: Array,
    columns: NDArray[np.intp],
    slopes: Array,
    offset: Array,
    weight: Array,
    base: Array,
    effort: Array,
    caught: bool,
    counts: Array,
    values: Array,
    precision: Array,
) -> float:
    terms = base.shape[1]
    n = columns.shape[1] - 2 * terms
    f, total = n + terms, 0.0
    for row in range(len(columns)):
        if weight[row] == 0:
            continue
        value = offset[row]
        for k in range(n):
            value += slopes[row, k] * x[columns[row, k]]
        if caught:
            fishing = math.exp(x[columns[row, f]])
            z = fishing + base[row, 0]
            alive = mean_survival(z)
            value += x[columns[row, n]] + x[columns[row, f]] + math.log(alive)
            slopes[row, f] = 1 + fishing * ((1 / alive - 1) / z - 1)
        elif terms:
            whole = 0.0
            for k in range(terms):
                lost = effort[row, k] * math.exp(x[columns[row, f + k]])
                logged = x[columns[row, n + k]] + base[row, k] - lost
                slopes[row, n + k], slopes[row, f + k] = math.exp(logged) if terms > 1 else 1.0, -lost
                whole += slopes[row, n + k]
            value += math.log(whole) if terms > 1 else logged
            for k in range(terms):
                slopes[row, n + k] /= whole
                slopes[row, f + k] *= slopes[row, n + k]
        count, sure = counts[row], weight[row] ** 2
        if math.isnan(count):
            values[row], precision[row], pull = value, sure, value * sure
            total += pull * value / 2
        else:
            expected = math.exp(value)
            values[row], precision[row] = value - math.log(count + 0.5), sure * expected / (sure + expected)
            pull = sure * (expected - count) / (sure + expected)
            total += (count + sure) * math.log1p((expected - count) / (count + sure))
            total += count * (math.log(count) - value) if count else 0.0
        for k in range(columns.shape[1]):
            gradient[columns[row, k]] += pull * slopes[row, k]
    return total


@kernel
def _add_products(
    columns: NDArray[np.intp], slopes: Array, precision: Array, band: Array, border: Array, corner: Array
) -> None:
    states = len(band)
    for row in range(len(columns)):
        for k in range(columns.shape[1]):
            i, scaled = columns[row, k], slopes[row, k] * precision[row]
            for other in range(columns.shape[1] if scaled != 0 else 0):
                j, product = columns[row, other], scaled * slopes[row, other]
                if j < i or product == 0:
                    continue
                if j < states:
                    band[i, j - i] += product
                elif i < states:
                    border[i, j - states] += product
                else:
                    corner[i - states, j - i] += product


class BandedLeastSquares:
    """Half the sum of squares of some residuals. Only states less than `width` apart may share a row."""

    def __init__(self, parts: Sequence[Residuals], states: int, width: int, constants: int) -> None:
        self.parts, self._shape = parts, (states, width, constants)

    def evaluate(self, x: Array) -> tuple[float, Array]:
        """The cost and its gradient."""
        gradient = np.zeros(len(x))
        return sum(_evaluate(x, gradient, *part) for part in self.parts), gradient

    def information(self) -> Bordered | None:
        """J'J at the last evaluation, factored; None if it is singular."""
        matrix = Bordered.zeros(*self._shape)
        for part in self.parts:
            _add_products(part.columns, part.slopes, part.precision, *matrix)
        return matrix if matrix.factor() else None

    def minimise(self, x: Array, tolerance: float) -> tuple[Array, float]:
        """The minimum to within `tolerance` standard errors, and the cost there; NaN if it was not found."""
        cost, gradient = self.evaluate(x)
        matrix, formed_at, steps = None, x, list[tuple[Array, Array, float]]()
        for _ in range(_STEPS if math.isfinite(cost) else 0):
            if matrix is None:
                matrix, formed_at, steps = self.information(), x, []
                if matrix is None:
                    break
            step = _direction(matrix, steps, gradient)
            fall = dot(step, gradient)
            if fall < tolerance**2:
                return x, cost
            length = min(1.0, _LONGEST / float(np.abs(step).max()))
            while length > 1e-8:
                trial = x - length * step
                found, reached = self.evaluate(trial)
                if found < cost * (1 + 1e-12) - 0.1 * length * fall:
                    break
                length *= 0.4
            else:
                break
            moved, change = trial - x, reached - gradient
            x, cost, gradient = trial, found, reached
            if (bend := dot(moved, change)) > 0:
                steps.append((moved, change, 1 / bend))
            if bend <= 0 or len(steps) > _REMEMBERED or np.abs(x - formed_at).max() > _STALE:
                matrix = None
        return x, math.nan


def _direction(matrix: Bordered, steps: list[tuple[Array, Array, float]], gradient: Array) -> Array:
    """The step to subtract, by the two-loop recursion of limited-memory BFGS (Nocedal 1980)."""
    shares = []
    for moved, change, scale in reversed(steps):
        shares.append(scale * dot(moved, gradient))
        gradient = gradient - shares[-1] * change
    step = matrix.solve(gradient)
    for (moved, change, scale), share in zip(steps, reversed(shares), strict=True):
        step += (share - scale * dot(change, step)) * moved
    return step
