"""Following lanes until it is clear what attractor each has reached."""

import numpy as np
from numpy.typing import NDArray

from fishsim.analysis.regimes import orbit
from fishsim.analysis.regimes.fates import Fates, Kind
from fishsim.analysis.regimes.orbit import Steps
from fishsim.bounds import MAX_STOCK
from fishsim.engine.steady import ABSENT
from fishsim.errors import FishsimError
from fishsim.models.base import total
from fishsim.spec import Array

PATIENCE = 12_000
"""Seasons after which a lane that has settled on nothing is left unresolved."""
BRIEF = 3000
"""The least patience that lets chaos and quasi-periodic motion be recognised."""
TOLERANCE = 1e-9
LONGEST_PERIOD = 64

# (seasons to let pass, seasons to look at). Most lanes settle early, and leave.
_EARLY = ((8, 8), (24, 8), (40, 16), (56, 16), (96, 32), (160, 32), (256, 64), (448, 128), (480, 128))
_WINDOW = 2 * LONGEST_PERIOD
_STRETCH = 1000  # seasons over which an exponent is measured
_CHAOS, _NEUTRAL = 0.01, 0.004  # a finite stretch of a torus shows an exponent of up to about 3 / _STRETCH
_VALUES = 24_000  # classes × lanes followed at once


def classify(dynamics: Steps, stock: Array, patience: int = PATIENCE, tolerance: float = TOLERANCE) -> Fates:
    """The attractor that each lane reaches from its opening stock.

    A period is accepted when a whole turn repeats to `tolerance`, as a share of each class's peak. A lane
    with none after 2,000 seasons is chaotic if its exponent is clearly positive, and quasi-periodic if that
    is nil and its swings keep their size. Any other goes on until `patience` runs out.
    """
    classes, lanes = stock.shape
    size = max(_VALUES // classes, 64)
    if lanes > size:
        parts = np.array_split(np.arange(lanes), -(-lanes // size))
        return Fates.join(
            [classify(dynamics.take(part), stock[:, part], patience, tolerance) for part in parts]
        )
    with np.errstate(all="ignore"):
        return _Pursuit(dynamics, stock, tolerance).run(patience)


class _Pursuit:
    def __init__(self, dynamics: Steps, stock: Array, tolerance: float) -> None:
        self.dynamics, self.tolerance = dynamics, tolerance
        self.fates = Fates.unresolved(stock)
        self.lanes = np.arange(stock.shape[1])
        self.floor = ABSENT * total(dynamics.model.typical_stock(dynamics.p))
        self.now = Fates.unresolved(stock)
        """The latest look at the lanes that are still being followed."""
        self.invading = np.zeros(stock.shape[1], dtype=bool)

    def run(self, patience: int) -> Fates:
        spent = 0
        for number, (wait, window) in enumerate(_EARLY):
            if not len(self.lanes) or spent >= patience:
                break
            self._look(orbit.advance(self.dynamics, self.now.stock, wait), window)
            if number == 0:
                # A lane that starts on an unstable orbit would sit there, and that is no attractor.
                # Only these are pushed: a push would change where a chaotic transient ends.
                self.now.stock *= 1 + 1e3 * self.tolerance * (self.now.period > 0) * _push(
                    len(self.now.stock)
                )
            else:
                self._retire()
            spent += wait + window
        while len(self.lanes) and spent < patience:
            self._judge_irregular()
            self._retire()
            spent += _STRETCH + _WINDOW
        self.now.kind[:], self.now.period[:] = Kind.UNRESOLVED, 0
        self.fates.put(self.lanes, self.now)
        return self.fates

    def _look(self, stock: Array, window: int) -> Array:
        """Watch for `window` seasons, and mark the lanes that are extinct or repeat themselves."""
        seen = orbit.record(self.dynamics, stock, window)
        if not (seen[-1].min() >= 0 and seen[-1].max() <= MAX_STOCK):
            raise FishsimError(
                f"With no noise, the stock of the model '{self.dynamics.model.kind}' overflows or becomes "
                "invalid, so it has no regime."
            )
        mean, low, early, late = np.empty((4, *stock.shape))
        orbit.extremes(seen.reshape(window + 1, -1), *(each.reshape(-1) for each in (mean, low, early, late)))
        high = np.maximum(early, late)
        faint = high < self.floor
        # A faint class that is growing may yet invade, so nothing is settled while there is one.
        self.invading = np.asarray((faint & (late >= early) & (late > 1e-280)).any(axis=0))
        # Nor is it while a class has only just crashed.
        self.invading |= (~faint & (late < self.floor)).any(axis=0)
        high[faint] = 0
        period = np.zeros(stock.shape[1], np.int32)
        orbit.close_orbits(seen, late * ~faint, self.tolerance, period, mean)
        alive = high.any(axis=0)
        period *= alive & ~self.invading
        kind = np.where(period > 1, Kind.CYCLE, np.where(period == 1, Kind.EQUILIBRIUM, Kind.UNRESOLVED))
        kind[~alive & ~self.invading] = Kind.EXTINCT
        # Arithmetic on subnormal numbers is many times slower.
        last = np.where(faint & (late < 1e-280), 0.0, seen[-1])
        exponent = np.full(len(period), np.nan)
        self.now = Fates(kind.astype(np.int8), period, exponent, mean * ~faint, low * ~faint, high, last)
        return seen

    def _judge_irregular(self) -> None:
        before = self.now
        exponent, stock = orbit.lyapunov(self.dynamics, before.stock, _STRETCH, self.floor * ~before.present)
        seen = self._look(stock, _WINDOW)
        now = self.now
        open_ = (now.kind == Kind.UNRESOLVED) & ~self.invading & (now.present == before.present).all(axis=0)
        now.lyapunov[open_] = exponent[open_]
        swing = now.high - now.low
        # An orbit that nearly repeats is on its way to a cycle, whatever it did on the way.
        doubtful = np.flatnonzero(open_ & (exponent > -_NEUTRAL))
        open_[doubtful] = ~_nearly_periodic(seen[..., doubtful], swing[:, doubtful], now.high[:, doubtful])
        now.kind[open_ & (exponent > _CHAOS)] = Kind.CHAOTIC
        steady_swing = (np.abs(swing - (before.high - before.low)) <= 0.02 * swing + 1e-7 * now.high).all(
            axis=0
        )
        torus = open_ & (np.abs(exponent) < _NEUTRAL) & steady_swing & (now.present.sum(axis=0) > 1)
        now.kind[torus] = Kind.QUASI_PERIODIC

    def _retire(self) -> None:
        done = self.now.kind != Kind.UNRESOLVED
        if done.any():
            settled = self.now.take(np.flatnonzero(done))
            settled.stock *= settled.present
            self.fates.put(self.lanes[done], settled)
            rest = np.flatnonzero(~done)
            self.lanes, self.floor, self.now = self.lanes[rest], self.floor[rest], self.now.take(rest)
            self.dynamics = self.dynamics.take(rest)


def _push(classes: int) -> Array:
    return np.cos(1 + 2.0 * np.arange(classes))[:, np.newaxis]


def _nearly_periodic(seen: Array, swing: Array, high: Array) -> NDArray[np.bool_]:
    period = np.zeros(swing.shape[1], np.int32)
    yardstick = np.ascontiguousarray(np.where(high > 0, swing + 1e-4 * high, 0.0))
    orbit.near_orbits(np.ascontiguousarray(seen), yardstick, 2e-3, period)
    # A steady drift covers its whole range in one direction, and so repeats at no period.
    drifting = (np.abs(seen[-1] - seen[-2]) + np.abs(seen[-2] - seen[-3]) <= 0.04 * yardstick) | (high == 0)
    return (period > 0) | (drifting & (np.abs(seen[-1] - seen[1]) >= 0.999 * swing)).all(axis=0)
