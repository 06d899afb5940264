"""Recognising early that a lane has come so near a known attractor that it will stay."""

import numpy as np
from numpy.typing import NDArray

from fishsim.models.base import total
from fishsim.models.kernel import kernel
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.attractors import Attractor

_NEAR = 1e-3  # of each class's own value, at a point of a cycle
_FAINT = 1e-6  # of the typical stock, for a class that the attractor lacks
_CELLS = 48  # across the range of an irregular attractor


@kernel
def _near(stock: Array, points: Array, slack: Array, out: np.ndarray) -> None:
    """Set `out` in the lanes whose stock is near any of the points. The loops over lanes are vectorised."""
    inside = np.empty(len(out), np.bool_)
    for point in range(points.shape[1]):
        for lane in range(len(out)):
            inside[lane] = True
        for row in range(len(stock)):
            values, centre = stock[row], points[row, point]
            reach = _NEAR * centre + slack[row]
            for lane in range(len(out)):
                inside[lane] &= not abs(values[lane] - centre) > reach
        for lane in range(len(out)):
            out[lane] |= inside[lane]


class Trap:
    """The neighbourhood of one attractor. A lane is caught once it is found there `checks` times running."""

    def __init__(self, dynamics: Dynamics, attractor: Attractor) -> None:
        self.attractor = attractor
        outcome = attractor.outcome
        self.absent = ~outcome.present[:, 0]
        faint = _FAINT * total(dynamics.model.typical_stock(dynamics.p))[0]
        # Where a missing class could invade, only lanes that lack it altogether belong.
        self.slack = self.absent * (0.0 if self._invadable(dynamics, faint) else faint)
        self.irregular = bool(outcome.aperiodic[0])
        self.checks = 5 if self.irregular else 1
        if self.irregular:
            self.width = (
                np.maximum((outcome.high - outcome.low) / _CELLS, _NEAR * outcome.high) + self.absent[:, None]
            )
            self.cells = np.unique(self._cells(attractor.points))

    def _invadable(self, dynamics: Dynamics, faint: float) -> bool:
        if not self.absent.any():
            return False
        seeded = self.attractor.points[:, :1] + 1e-12 * faint * self.absent[:, np.newaxis]
        sizes = orbit.record(dynamics, seeded, 96)[:, self.absent, 0].sum(axis=1)
        return bool(sizes[64:].max() >= sizes[16:48].max() > 0)

    def _cells(self, stock: Array) -> np.ndarray:
        cells = np.clip(np.floor((stock - self.attractor.outcome.low) / self.width), -1, _CELLS + 1).astype(
            np.int64
        )
        cells[self.absent] = stock[self.absent] > self.slack[self.absent, np.newaxis]
        key = np.zeros(stock.shape[1], dtype=np.int64)
        for row in cells:
            key = key * 61 + row
        return key

    def holds(self, stock: Array) -> NDArray[np.bool_]:
        if self.irregular:
            keys = self._cells(stock)
            return self.cells[np.searchsorted(self.cells, keys) % len(self.cells)] == keys
        out = np.zeros(stock.shape[1], dtype=bool)
        _near(stock, self.attractor.points, self.slack, out)
        return out
