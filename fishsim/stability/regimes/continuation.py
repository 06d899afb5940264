"""Telling drift from a switch when the rule or a parameter changes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fishsim.bounds import BRIEF
from fishsim.models.base import Model, Parameters
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.regimes.long_run import Kind, LongRun, alike, distance, same
from fishsim.stability.regimes.timeline import quick

_DRIFT = 0.15  # the most that a mean may move in one step along the same branch
_FINEST = 1 / 64
_LONG = 8  # longer cycles are the windows within chaos, and come and go with the least change


@dataclass(frozen=True)
class _Blend:
    """Dynamics part of the way from the old to the new."""

    old: Dynamics
    new: Dynamics
    share: Array

    @property
    def model(self) -> Model:
        return self.old.model

    @property
    def p(self) -> Parameters:
        return self.old.p

    def step(self, stock: Array) -> Array:
        return (1 - self.share) * self.old.step(stock) + self.share * self.new.step(stock)

    def taken(self, stock: Array) -> Array:
        return (1 - self.share) * self.old.taken(stock) + self.share * self.new.taken(stock)

    def take(self, lanes: np.ndarray) -> "_Blend":
        return _Blend(self.old.take(lanes), self.new.take(lanes), self.share[lanes])


def _one_family(one: LongRun, other: LongRun) -> NDArray[np.bool_]:
    irregular = [(each.aperiodic | (each.period > _LONG)) for each in (one, other)]
    return alike(one, other) | (irregular[0] & irregular[1] & (one.present == other.present).all(axis=0))


def _jump(one: LongRun, other: LongRun, scale: Array) -> NDArray[np.bool_]:
    """Whether two fates are too far apart to be one branch.

    The mean of an irregular orbit is noisy, so such an orbit has jumped only if the two ranges do not
    overlap.
    """
    moved = (np.abs(one.mean - other.mean) > _DRIFT * scale).any(axis=0)
    parted = ((one.low > other.high) | (other.low > one.high)).any(axis=0)
    return np.asarray(moved & (parted | ~(one.aperiodic | other.aperiodic)))


def continues(old: Dynamics, new: Dynamics, before: LongRun, after: LongRun) -> NDArray[np.bool_]:
    """Whether `after`, under the new dynamics, is what the attractor `before` drifts into.

    The old attractor is carried to the new dynamics in steps that are halved until it moves little in each.
    If no step is small enough, it vanished on the way.
    """
    scale = np.maximum(before.mean, after.mean)
    result = _one_family(before, after)
    lanes = np.flatnonzero(result & _jump(before, after, scale))
    now, done, stride = before.take(lanes), np.zeros(len(lanes)), np.full(len(lanes), 0.125)
    for _ in range(40):
        if not len(lanes):
            break
        share = np.minimum(done + stride, 1.0)
        trial = quick(
            _Blend(old.take(lanes), new.take(lanes), share), now.stock, BRIEF if now.aperiodic.any() else 400
        )
        unknown = trial.kind == Kind.UNRESOLVED
        small = ~_jump(now, trial, scale[:, lanes]) & (trial.present == now.present).all(axis=0) & ~unknown
        now.put(small, trial.take(small))
        done, stride = np.where(small, share, done), np.where(small, 1.5 * stride, stride / 2)
        arrived, lost = done == 1, stride < _FINEST / 2
        end = after.take(lanes)
        there = (
            same(now, end)
            | (distance(now, end) < 0.02)
            | ~alike(now, end) & ~_jump(now, end, scale[:, lanes])
        )
        result[lanes[arrived]] = there[arrived]
        result[lanes[lost]] = unknown[lost]  # what cannot be told is no switch
        rest = np.flatnonzero(~(arrived | lost))
        lanes, now, done, stride = lanes[rest], now.take(rest), done[rest], stride[rest]
    return result
