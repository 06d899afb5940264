"""Random numbers, keyed so that a replicate meets the same years whatever else is run."""

from enum import IntEnum

import numpy as np

from fishsim.engine.stages import per_lane
from fishsim.models.kernel import exp, kernel
from fishsim.spec import Array

BLOCK = 1024
"""Replicates that share a generator. Changing it changes every random result."""


class Source(IntEnum):
    PROCESS = 0
    OBSERVATION = 1
    IMPLEMENTATION = 2
    BAD_YEAR = 3
    PARAMETER = 4


class Stream:
    """Successive draws of one source for a range of replicates."""

    def __init__(self, seed: int, key: tuple[int, ...], replicates: range) -> None:
        blocks = range(replicates.start // BLOCK, (replicates.stop - 1) // BLOCK + 1)
        self._generators = [
            np.random.Generator(np.random.SFC64(np.random.SeedSequence(seed, spawn_key=(*key, block))))
            for block in blocks
        ]
        offset = replicates.start % BLOCK
        self._wanted = slice(offset, offset + len(replicates))

    def normal(self) -> Array:
        draws = np.empty((len(self._generators), BLOCK))
        for generator, row in zip(self._generators, draws, strict=True):
            generator.standard_normal(out=row)
        return draws.ravel()[self._wanted]

    def uniform(self) -> Array:
        return np.concatenate([generator.random(BLOCK) for generator in self._generators])[self._wanted]


def lognormal(deviations: Array, sd: Array | float) -> Array:
    """Multipliers whose mean, not median, is 1."""
    out, lanes = np.empty(deviations.shape), deviations.shape[-1]
    _exponentiate(deviations.reshape(-1, lanes), per_lane(sd, lanes), out.reshape(-1, lanes))
    return out


@kernel
def _exponentiate(deviations: Array, sd: Array, out: Array) -> None:
    for row in range(len(out)):
        given, result = deviations[row], out[row]
        for i in range(len(sd)):
            result[i] = exp(sd[i] * (given[i] - 0.5 * sd[i]))
