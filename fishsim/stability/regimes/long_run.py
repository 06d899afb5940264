"""Where each lane ends up."""

from dataclasses import dataclass, fields
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.models.abilities import HasAges
from fishsim.models.base import Model, pick, total, weigh
from fishsim.spec import Array


class Kind(IntEnum):
    UNRESOLVED = 0
    EXTINCT = 1
    EQUILIBRIUM = 2
    CYCLE = 3
    QUASI_PERIODIC = 4
    CHAOTIC = 5

    @property
    def label(self) -> str:
        return self.name.lower().replace("_", "-")


@dataclass
class LongRun:
    """The fate of each lane: the kind of attractor that it reaches, and its levels there.

    Arrays have the shape (lanes,), or (classes, lanes) where they go by class. An absent class is exactly
    zero.
    """

    kind: NDArray[np.int8]
    period: NDArray[np.int32]
    """1 for an equilibrium, 0 where there is none."""
    lyapunov: Array
    """The largest Lyapunov exponent. It is measured only on orbits far from a cycle, and otherwise NaN."""
    mean: Array
    low: Array
    high: Array
    stock: Array
    """The last opening stock: a point of the attractor."""
    spawning: Array
    """The share of an opening's spawners that fishing leaves until spawning time."""

    @classmethod
    def unresolved(cls, stock: Array) -> "LongRun":
        lanes = stock.shape[1]
        mean, low, high, last = (np.array(stock, order="C") for _ in range(4))
        kind, period = np.zeros(lanes, np.int8), np.zeros(lanes, np.int32)
        return cls(kind, period, np.full(lanes, np.nan), mean, low, high, last, np.ones(lanes))

    @classmethod
    def join(cls, parts: list["LongRun"]) -> "LongRun":
        return cls(*(np.concatenate([getattr(part, f.name) for part in parts], axis=-1) for f in fields(cls)))

    def take(self, lanes: Any) -> "LongRun":
        return LongRun(*(pick(getattr(self, f.name), lanes) for f in fields(self)))

    def put(self, lanes: Any, other: "LongRun") -> None:
        for f in fields(self):
            own, given = np.atleast_2d(getattr(self, f.name), getattr(other, f.name))
            for row, values in zip(own, given, strict=True):
                row[lanes] = values

    @property
    def present(self) -> NDArray[np.bool_]:
        return self.high > 0

    @property
    def level(self) -> Array:
        """The mean of all classes together."""
        return total(self.mean)

    def spawners(self, model: Model, stock: Array | None = None) -> Array:
        """The spawning stock, at spawning time, of `mean` or of other stocks of the attractor."""
        return weigh(self.mean if stock is None else stock, model.spawning) * self.spawning

    @property
    def aperiodic(self) -> NDArray[np.bool_]:
        return self.kind >= Kind.QUASI_PERIODIC


def judged_size(model: Model, stock: Array) -> Array:
    """The size by which each class is judged to be gone or not.

    Ages last or go together, however few fish reach the oldest, so each is judged by the largest.
    """
    return np.broadcast_to(stock.max(axis=0), stock.shape) if isinstance(model, HasAges) else stock


def alike(one: LongRun, other: LongRun) -> NDArray[np.bool_]:
    """Whether two fates have the same period, or lack of one, and the same classes."""
    same_kind = ((one.kind == other.kind) & (one.period == other.period)) | (one.aperiodic & other.aperiodic)
    return same_kind & (one.present == other.present).all(axis=0)


def distance(one: LongRun, other: LongRun) -> Array:
    """The greatest relative difference in the mean of any class."""
    return (np.abs(one.mean - other.mean) / np.maximum(np.maximum(one.mean, other.mean), 1e-300)).max(axis=0)


def same(one: LongRun, other: LongRun) -> NDArray[np.bool_]:
    """Whether two fates under the same dynamics are one attractor, lane by lane.

    The mean of an irregular orbit is known only roughly, so there each mean must lie in the other's range.
    """
    slack = 1e-3 * one.high
    within = (one.mean >= other.low - slack) & (one.mean <= other.high + slack)
    within &= (other.mean >= one.low - slack) & (other.mean <= one.high + slack)
    return alike(one, other) & np.where(one.aperiodic, within.all(axis=0), distance(one, other) < 2e-3)
