"""Steady states and long-run means under constant harvest fractions.

All are found numerically from the model's `grow`, so they work for any model.
"""

import numpy as np
from numpy.typing import NDArray

from fishsim.bounds import MAX_STOCK
from fishsim.errors import FishsimError
from fishsim.models.base import Model, Parameters, pick, take, total
from fishsim.models.growth import grow
from fishsim.solvers import fixed_point
from fishsim.spec import Array

ABSENT = 1e-9
"""A class below this share of the typical stock counts as gone."""

_ROUND = 840  # a whole number of turns of every cycle up to period 8
_ROUNDS = 12


def advance(model: Model, p: Parameters, stock: Array, fractions: Array) -> Array:
    """The next opening stock after fishing with `fractions`, without noise."""
    return grow(model, stock, stock * (1 - fractions), p)


def long_run(model: Model, p: Parameters, stock: Array, fractions: Array) -> tuple[Array, Array]:
    """Iterate the model to find the long-run mean of the opening stock, and a stock on the attractor.

    A lane is done when its stock stops changing, or when its mean over 840 seasons repeats, which catches
    short cycles. A lane that does neither gets its mean over the second half of about 10,000 seasons. Classes
    that die out are returned as zero. Each lane stops on its own, so its answer does not depend on the
    others.
    """
    floors = ABSENT * total(model.typical_stock(p))
    mean, end = np.zeros_like(stock), np.zeros_like(stock)
    rounds = np.zeros((_ROUNDS, *stock.shape))
    lanes = np.arange(stock.shape[1])
    running = np.zeros_like(stock)
    for season in range(1, _ROUNDS * _ROUND + 1):
        before, stock = stock, advance(model, p, stock, fractions)
        running += stock
        if season % 20:
            continue
        if not stock.max() <= MAX_STOCK:
            raise FishsimError("The stock grows without bound, so it has no long-run level.")
        change = np.abs(stock - before)
        done = ((change <= 1e-12 * stock) | ((stock < 1e-6 * floors[lanes]) & (stock <= before))).all(axis=0)
        done &= ((stock > 0) == (before > 0)).all(axis=0) & (season > 20)
        mean[:, lanes], end[:, lanes] = stock, stock
        if season % _ROUND == 0:
            number = season // _ROUND - 1
            rounds[number][:, lanes], running = running / _ROUND, np.zeros_like(stock)
            last, earlier = rounds[number][:, lanes], rounds[max(number - 1, 0)][:, lanes]
            repeats = (np.abs(last - earlier) <= 1e-9 * last + 1e-3 * floors[lanes]).all(axis=0) & (
                number > 0
            )
            mean[:, lanes] = np.where(done, stock, last)
            done |= repeats
        if done.any():
            rest = np.flatnonzero(~done)
            lanes, p = lanes[rest], take(p, rest)
            stock, running, fractions = (each.take(rest, axis=1) for each in (stock, running, fractions))
            if not len(lanes):
                break
    # What is left is irregular and needs the longer average, or is still drifting to nothing.
    late = rounds[_ROUNDS // 2 :][:, :, lanes]
    fading = ((np.diff(late, axis=0) < 0).all(axis=0) & (late[-1] < 0.8 * late[-2])) | (
        late[-1] <= floors[lanes]
    )
    settled = np.abs(late[-1] - late[-2]) <= 1e-6 * late[-1]
    mean[:, lanes] = np.where(settled, late[-1], late.mean(axis=0)) * ~fading
    present = mean > floors
    return mean * present, end * present


def jacobian(model: Model, p: Parameters, stock: Array, fractions: Array) -> Array:
    """The derivatives of the next stock by this one, of shape (lanes, classes, classes).

    They are central differences, or forward differences for a class that is absent.
    """
    columns = []
    for row in range(len(stock)):
        step = 1e-6 * np.where(stock[row] > 0, stock[row], 1e-3 * total(model.typical_stock(p)))
        above, below = stock.copy(), stock.copy()
        above[row] += step
        below[row] = np.maximum(below[row] - step, 0)
        change = advance(model, p, above, fractions) - advance(model, p, below, fractions)
        columns.append(change / (above[row] - below[row]))
    return np.stack(columns).transpose(2, 1, 0)


def equilibrium(
    model: Model, p: Parameters, guess: Array, fractions: Array
) -> tuple[Array, NDArray[np.bool_]]:
    """The steady opening stock under constant fractions, and whether it was found."""

    def step(stock: Array, lanes: np.ndarray) -> Array:
        return advance(model, take(p, lanes), stock, pick(fractions, lanes))

    return fixed_point(step, guess)


def greatest_yield(
    model: Model,
    p: Parameters,
    target: str,
    fractions: Array,
    guesses: Array,
    ceiling: float,
    tolerance: float,
) -> tuple[Array, Array]:
    """The harvest fraction on `target` with the greatest steady catch, and the opening stock there.

    The search starts from the best of some candidates: `fractions` of shape (candidates, lanes), with
    `guesses` of their steady stocks of shape (classes, candidates, lanes). It then climbs that branch of
    steady states by compass search, trying a relative stride up and down, and dividing the stride by 3 when
    neither is better. Lanes with no steady yield get zeros.
    """
    lanes = np.arange(fractions.shape[1])

    def best_of(us: Array, starts: Array) -> tuple[Array, Array, Array]:
        many = take(p, np.tile(lanes, len(us)))
        spread = model.spread(us.ravel(), target)
        stocks, found = equilibrium(model, many, starts.reshape(len(starts), -1), spread)
        catches = np.where(found, total(model.landings(stocks, spread, many)), 0.0).reshape(us.shape)
        best = catches.argmax(axis=0)
        return us[best, lanes], stocks.reshape(starts.shape)[:, best, lanes], catches[best, lanes]

    u, stock, catch = best_of(fractions, guesses)
    stock = stock * (catch > 0)
    stride = np.full_like(u, 0.1)
    for _ in range(200):
        if stride.max() < tolerance:
            break
        us = np.minimum(u * (1 + np.array([[-1.0], [1.0]]) * stride), ceiling)
        new_u, new_stock, new_catch = best_of(us, np.stack([stock, stock], axis=1))
        better = new_catch > catch * (1 + 1e-15)
        u, stock = np.where(better, new_u, u), np.where(better, new_stock, stock)
        catch = np.where(better, new_catch, catch)
        stride = np.where(better, stride, stride / 3)
    return u * (catch > 0), np.ascontiguousarray(stock)
