"""Root finders and one-dimensional searches that solve many problems at once.

Each array holds one problem in each *lane*, its last axis, and a function under study is called once for all
lanes together. SciPy's solvers take one problem at a time, which is too slow for thousands of replicates.
A lane's answer never depends on the other lanes. The methods are those of Press et al. (2007, chapters 9
and 10).
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from fishsim.spec import Array

T = TypeVar("T")
Mask = NDArray[np.bool_]
Curve = Callable[[Array], Array]

Step = Callable[[Array, np.ndarray], Array]
"""A map from stocks, of shape (classes, n), to the next stocks. It is also told the lane of each column."""

_LONGEST_MOVE = 0.7  # of one Newton step, in log stock: about a doubling or a halving


def bisect(holds: Callable[[Any], Any], inside: Any, outside: Any, steps: int, log: bool = False) -> Array:
    """The last value at which a condition holds, on the way from `inside` to `outside`, by bisection.

    The condition must hold at `inside`. Each of the `steps` halves the interval, or with `log` the interval
    of its logarithms, which needs positive ends.

    >>> round(float(bisect(lambda x: x * x < 2, 0.0, 2.0, 40)), 6)
    1.414214
    """
    for _ in range(steps):
        middle = np.sqrt(inside) * np.sqrt(outside) if log else (inside + outside) / 2
        good = holds(middle)
        inside, outside = np.where(good, middle, inside), np.where(good, outside, middle)
    return inside


def false_position(curve: Curve, low: Array, high: Array, at_low: Array, at_high: Array, steps: int) -> Array:
    """The root of a smooth curve that falls from `at_low` > 0 at `low` to `at_high` < 0 at `high`.

    Each step tries the point where the chord between the ends crosses zero. When the same end stays twice,
    its value is halved so that it too moves: the Illinois method (Dowell and Jarratt 1971).
    """
    x, above = low, np.zeros(len(low), dtype=bool)
    for _ in range(steps):
        x = low + (high - low) * at_low / (at_low - at_high)
        value = curve(x)
        weight, above = np.where(above == (value >= 0), 0.5, 1.0), value >= 0
        low, at_low = np.where(above, x, low), np.where(above, value, at_low * weight)
        high, at_high = np.where(above, high, x), np.where(above, at_high * weight, value)
    return x


def first_root(curve: Curve, low: float, high: float, points: int, rounds: int) -> tuple[float, float]:
    """The lowest root of one curve from `low` to `high`, and the curve's value there.

    Each round evaluates a grid of `points` in one call, and narrows to the first cell where the sign changes.
    If the sign never changes, the result is the point at which the curve comes nearest to zero.
    """
    for _ in range(rounds):
        grid = np.linspace(low, high, points)
        values = curve(grid)
        crossed = np.flatnonzero(np.sign(values[:-1]) != np.sign(values[1:]))
        if not len(crossed):
            break
        low, high = grid[crossed[0] : crossed[0] + 2]
    nearest = int(np.abs(values).argmin())
    return float(grid[nearest]), float(values[nearest])


def first_passing(ladder: Sequence[T], passes: Callable[[T], bool], strides: int) -> T | None:
    """The first item of `ladder` that passes a costly test, given that its first item fails; or None.

    The ladder is walked in a few equal strides before the last stride is bisected, because items near its
    far end may fail again.

    >>> first_passing(range(100), lambda n: 37 <= n < 80, strides=4)
    37
    """
    low = 0
    for high in np.unique(np.linspace(0, len(ladder) - 1, strides + 1).astype(int))[1:].tolist():
        if passes(ladder[high]):
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (low, middle) if passes(ladder[middle]) else (middle, high)
            return ladder[high]
        low = high
    return None


def slope(curve: Curve, x: Array) -> Array:
    """The derivative of a curve at positive `x`, by central differences."""
    return (curve(x * (1 + 1e-5)) - curve(x * (1 - 1e-5))) / (2e-5 * x)


def highest_point(curve: Curve, grid: Array, lanes: int) -> Array:
    """Where a smooth curve is greatest in each lane, within the range of a positive, rising `grid`.

    The grid picks the highest hump, and bisection between the neighbouring points finds where its slope is 0.
    """
    best = np.argmax([curve(np.full(lanes, x)) for x in grid], axis=0)
    low, high = grid[np.maximum(best - 1, 0)], grid[np.minimum(best + 1, len(grid) - 1)]
    return bisect(lambda x: slope(curve, x) > 0, low, high, 56, log=True)


def lowest_point(curve: Curve, low: Array, high: Array, steps: int) -> Array:
    """Where a curve with one trough, which may have kinks, is least between `low` and `high`.

    Each step compares two inner points and drops the 40% of the interval that lies beyond the higher one.
    """
    for _ in range(steps):
        left, right = low + 0.4 * (high - low), high - 0.4 * (high - low)
        lower = curve(left) <= curve(right)
        low, high = np.where(lower, low, left), np.where(lower, right, high)
    return low


def fixed_point(step: Step, guess: Array, steps: int = 40, growth: float = 0.0) -> tuple[Array, Mask]:
    """A stock near `guess` that `step` leaves unchanged, stable or not, and whether each lane converged.

    This is Newton's method on x = ln(stock), for the root of g(x) = ln(step(stock) / stock). In logarithms,
    classes stay positive, the units of the stock do not matter, and classes absent from the guess stay out.
    A lane has converged when x moves by less than 1e-9, or when the norm of g is below `growth`. The second
    test serves next to a bifurcation, where the Jacobian of g is nearly singular.

    >>> stock, converged = fixed_point(lambda s, lanes: 3 * s / (1 + s), np.ones((1, 1)))
    >>> round(float(stock[0, 0]), 9), bool(converged[0])
    (2.0, True)
    """
    result, found = guess.copy(), np.zeros(guess.shape[1], dtype=bool)
    active = np.flatnonzero(guess.sum(axis=0) > 0)
    last_move, last_error = np.zeros_like(guess), np.full(guess.shape[1], np.inf)
    for _ in range(steps):
        if not len(active):
            break
        move, error = _newton_move(step, result[:, active], active)
        move[:, error < growth**2] = 0.0
        size = np.abs(move).max(axis=0)
        converged = (size < 1e-9) & np.isfinite(error)
        # A move that made things worse, or left the range in which the stock lives, is half taken back.
        worse = ~(error < last_error[active]) & ~converged
        forward = np.where(worse, last_move[:, active] / 2, move / np.maximum(size / _LONGEST_MOVE, 1))
        result[:, active] *= np.exp(np.where(worse, -forward, forward))
        last_move[:, active], last_error[active] = forward, np.where(worse, last_error[active], error)
        found[active[converged]] = True
        active = active[~converged & (np.abs(forward).max(axis=0) > np.where(worse, 1e-3, 0))]
    return result, found


def solve_each(matrices: Array, vectors: Array) -> Array:
    """Solve each lane's linear equations, with the lanes first. A lane whose matrix is singular gets NaN."""
    try:
        return np.asarray(np.linalg.solve(matrices, vectors[..., np.newaxis])[..., 0], float)
    except np.linalg.LinAlgError:  # finding the singular lanes first would double the work
        singular = np.linalg.slogdet(matrices).sign == 0
        return solve_each(np.where(singular[:, np.newaxis, np.newaxis], np.nan, matrices), vectors)


def _newton_move(step: Step, stock: Array, active: np.ndarray) -> tuple[Array, Array]:
    """Newton's step in log stock, and the squared norm of g, which is infinite where there is no step."""
    classes, lanes = stock.shape
    nudge, diagonal = 1e-7, np.arange(classes)
    # One call evaluates the stock and a nudged copy for each class.
    copies = np.tile(np.arange(lanes), classes + 1)
    trial = stock.take(copies, axis=-1)
    trial.reshape(classes, classes + 1, lanes)[diagonal, diagonal + 1] *= np.exp(nudge)
    following = step(trial, active[copies])
    with np.errstate(all="ignore"):
        growth = np.where(trial > 0, np.log(following / trial), 0.0).reshape(classes, classes + 1, lanes)
        slope = ((growth[:, 1:] - growth[:, :1]) / nudge).transpose(2, 0, 1)
        slope[:, diagonal, diagonal] -= (stock == 0).T
        usable, move = np.asarray(np.isfinite(slope).all(axis=(1, 2))), np.zeros_like(stock)
        move[:, usable] = -solve_each(slope[usable], growth[:, 0, usable].T).T
    usable &= ~np.isnan(move).all(axis=0)
    move[:, ~usable] = 0.0
    return move, np.where(usable, (growth[:, 0] ** 2).sum(axis=0), np.inf)
