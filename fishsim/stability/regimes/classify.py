"""Following lanes until it is clear what attractor each has reached.

- A steady state or cycle is a period of up to 64 seasons that repeats to 1e-9, or to 1e-7 where switches are
  counted.
- Chaos has no period in 2,000 seasons, and a Lyapunov exponent above 0.01 (Benettin et al. 1980). None of 64
  copies of the orbit may leave it in 400 seasons, or it is only a transient.
- Quasi-periodic motion has an exponent within 0.004 of zero, and swings that keep their size.
- A stock is extinct if it is below 1e-9 of a typical stock, and falling.
"""

from itertools import chain, repeat

import numpy as np
from numpy.typing import NDArray

from fishsim.bounds import MAX_STOCK, PATIENCE
from fishsim.equilibrium.steady import ABSENT
from fishsim.errors import FishsimError
from fishsim.models.base import pick, total
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.long_run import Kind, LongRun, judged_size
from fishsim.stability.regimes.orbit import Steps

TOLERANCE = 1e-9
LONGEST_PERIOD = 64

# (seasons to let pass, seasons to look at). Most lanes settle early, and leave.
_EARLY = ((8, 8), (48, 8), (64, 16), (112, 16), (176, 16), (256, 32), (448, 32), (632, 128))
_WINDOW = 2 * LONGEST_PERIOD
_STRETCH = 1000  # seasons over which an exponent is measured
_CHAOS, _NEUTRAL = 0.01, 0.004  # a finite stretch of a torus shows an exponent of up to about 3 / _STRETCH
_VALUES = 24_000  # classes × lanes followed at once
_RECORDED = 1_500_000  # seasons × classes × lanes recorded at once


def classify(
    dynamics: Steps, stock: Array, patience: int = PATIENCE, tolerance: float = TOLERANCE
) -> LongRun:
    """The attractor that each lane reaches from its opening stock.

    A period is accepted when a whole turn repeats to `tolerance`, as a share of each class's peak. A lane
    with none after 2,000 seasons is chaotic if its exponent is clearly positive, and quasi-periodic if that
    is nil and its swings keep their size. Any other goes on until `patience` runs out.
    """
    with np.errstate(all="ignore"):
        dynamics.step(np.ascontiguousarray(stock))  # works out any reference points once, for parts to share
        long_run, active = LongRun.unresolved(stock), np.arange(stock.shape[1])
        floor = ABSENT * total(dynamics.model.typical_stock(dynamics.p))
        rounds, spent = chain(_EARLY, repeat(None)), 0
        while len(active) and spent < patience:
            early = next(rounds)
            # The lanes that are left are cut afresh each round, into parts that fit the cache.
            size = min(_VALUES, _RECORDED // (_WINDOW if early is None else early[1]))
            for part in np.array_split(active, -(-len(active) * len(stock) // size)):
                own, start = dynamics.take(part), long_run.stock.take(part, axis=1)
                if early is None:
                    found = _judge_irregular(own, long_run.take(part), floor[part], tolerance)
                else:
                    found, *_ = _look(
                        own, orbit.advance(own, start, early[0]), early[1], floor[part], tolerance
                    )
                if not spent:
                    # A lane that starts on an unstable orbit would sit there, and that is no attractor.
                    # Only these are pushed: a push would change where a chaotic transient ends.
                    found.stock *= 1 + 1e3 * tolerance * (found.period > 0) * _push(len(stock))
                    found.kind[:], found.period[:] = Kind.UNRESOLVED, 0
                long_run.put(part, found)
            active = active[long_run.kind[active] == Kind.UNRESOLVED]
            spent += _STRETCH + _WINDOW if early is None else sum(early)
        long_run.spawning = orbit.spawning_share(dynamics, long_run.mean)
    long_run.stock *= long_run.present | (long_run.kind == Kind.UNRESOLVED)
    return long_run


def _look(
    dynamics: Steps, stock: Array, window: int, floor: Array, tolerance: float
) -> tuple[LongRun, Array, NDArray[np.bool_]]:
    """Watch for `window` seasons: the lanes that are extinct or repeat, the orbit, and which are in flux."""
    seen = orbit.record(dynamics, stock, window)
    if not (seen[-1].min() >= 0 and seen[-1].max() <= MAX_STOCK):
        raise FishsimError(
            f"With no noise, the stock of the model '{dynamics.model.kind}' overflows or becomes "
            "invalid, so it has no regime."
        )
    mean, low, early, late = np.empty((4, *stock.shape))
    orbit.extremes(seen.reshape(window + 1, -1), *(each.reshape(-1) for each in (mean, low, early, late)))
    high = np.maximum(early, late)
    was, now = (judged_size(dynamics.model, each) for each in (early, late))
    faint = np.maximum(was, now) < floor
    # Nothing is settled while a faint class is growing, and may yet invade, or a class has only just crashed.
    flux = np.asarray(np.where(faint, (now >= was) & (now > 1e-280), now < floor).any(axis=0))
    high[faint] = 0
    period = np.zeros(stock.shape[1], np.int32)
    orbit.close_orbits(seen, late * ~faint, tolerance, period, mean)
    alive = high.any(axis=0)
    period *= alive & ~flux
    kind = np.where(period > 1, Kind.CYCLE, np.where(period == 1, Kind.EQUILIBRIUM, Kind.UNRESOLVED))
    kind[~alive & ~flux] = Kind.EXTINCT
    # Arithmetic on subnormal numbers is many times slower.
    last = np.where(faint & (late < 1e-280), 0.0, seen[-1])
    exponent = np.full(len(period), np.nan)
    found = LongRun(
        kind.astype(np.int8), period, exponent, mean * ~faint, low * ~faint, high, last, np.ones(len(period))
    )
    return found, seen, flux


def _judge_irregular(dynamics: Steps, before: LongRun, floor: Array, tolerance: float) -> LongRun:
    """Follow lanes for a long stretch, and tell chaos and quasi-periodicity from a slow approach."""
    path = orbit.stretch(dynamics, before.stock, _STRETCH)
    now, seen, flux = _look(dynamics, path[-1], _WINDOW, floor, tolerance)
    open_ = (now.kind == Kind.UNRESOLVED) & ~flux & (now.present == before.present).all(axis=0)
    swing = now.high - now.low
    # An orbit that nearly repeats is on its way to a cycle, whatever it did on the way.
    open_ &= ~_nearly_periodic(seen, swing, now.high)
    del seen  # it is large
    if len(lanes := np.flatnonzero(open_)):
        ignored = pick(floor * ~before.present, lanes)
        now.lyapunov[lanes] = orbit.lyapunov(dynamics.take(lanes), pick(path, lanes), ignored)
    exponent = now.lyapunov
    now.kind[open_ & (exponent > _CHAOS)] = Kind.CHAOTIC
    steady_swing = (np.abs(swing - (before.high - before.low)) <= 0.02 * swing + 1e-7 * now.high).all(axis=0)
    torus = open_ & (np.abs(exponent) < _NEUTRAL) & steady_swing & (now.present.sum(axis=0) > 1)
    now.kind[torus] = Kind.QUASI_PERIODIC
    return now


def _push(classes: int) -> Array:
    return np.cos(1 + 2.0 * np.arange(classes))[:, np.newaxis]


def _nearly_periodic(seen: Array, swing: Array, high: Array) -> NDArray[np.bool_]:
    period = np.zeros(swing.shape[1], np.int32)
    yardstick = np.ascontiguousarray(np.where(high > 0, swing + 1e-4 * high, 0.0))
    orbit.near_orbits(seen, yardstick, 2e-3, period)
    # A steady drift covers its whole range in one direction, and so repeats at no period.
    drifting = (np.abs(seen[-1] - seen[-2]) + np.abs(seen[-2] - seen[-3]) <= 0.04 * yardstick) | (high == 0)
    return (period > 0) | (drifting & (np.abs(seen[-1] - seen[1]) >= 0.999 * swing)).all(axis=0)
