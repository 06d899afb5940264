"""The points of a bifurcation diagram."""

from dataclasses import dataclass

import numpy as np

from fishsim.bounds import BRIEF
from fishsim.simulation.dynamics import Dynamics
from fishsim.spec import Array
from fishsim.stability.regimes import orbit
from fishsim.stability.regimes.basins import Box
from fishsim.stability.regimes.classify import classify

_SEASONS = 48


@dataclass(frozen=True)
class Diagram:
    values: Array
    reached: Array
    """The spawning stock in the long run from the scenario's opening, shape (seasons, values)."""
    others: Array
    """The same from other opening stocks, which show attractors that coexist. It has more rows."""


def diagram(values: Array, dynamics: Dynamics, stock: Array, base: Dynamics) -> Diagram:
    """Follow the stock to its attractor at each of the values, and record some seasons there.

    `dynamics` and `stock` have a lane for each value. `base` is the scenario's own lane.
    """
    starts = Box.around(base).spread(6)
    lanes = np.tile(np.arange(len(values)), starts.shape[1] + 1)
    many = dynamics.take(lanes)
    long_run = classify(many, np.hstack([stock, np.repeat(starts, len(values), axis=1)]), BRIEF, 1e-6)
    spawners = long_run.spawners(base.model, orbit.record(many, long_run.stock, _SEASONS - 1).swapaxes(0, 1))
    return Diagram(values, spawners[:, : len(values)], spawners[:, len(values) :].reshape(-1, len(values)))
