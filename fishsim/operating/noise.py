"""Random numbers, keyed so that a replicate meets the same years whatever else is run."""

import math
from collections.abc import Callable
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from fishsim.models.kernel import from_bits, inline, kernel, unchecked_log
from fishsim.spec import Array

BLOCK = 1024
"""Replicates that share a generator. Changing it changes every random result."""


class Source(IntEnum):
    PROCESS = 0
    OBSERVATION = 1
    IMPLEMENTATION = 2
    BAD_YEAR = 3
    PARAMETER = 4
    INDEX = 5
    GAP = 6
    AGES = 7
    CATCH = 8
    ASSESSMENT = 9
    BIOLOGY = 10
    INTERMEDIATE = 11
    SURVIVAL = 12
    PAST = 20
    LENGTHS = 21


@kernel
def _sfc64(states: NDArray[np.uint64], out: NDArray[np.uint64]) -> None:
    """Fill each row of `out` from the SFC64 generator in that row of `states`, as `random_raw` would.

    NumPy takes twice as long, since it calls a function for each draw.
    """
    for row in range(len(out)):
        a, b, c, count = states[row, 0], states[row, 1], states[row, 2], states[row, 3]
        for i in range(out.shape[1]):
            out[row, i] = drawn = a + b + count
            a, b, c = b ^ (b >> 11), c + (c << 3), ((c << 24) | (c >> 40)) + drawn
            count += np.uint64(1)
        states[row, 0], states[row, 1], states[row, 2], states[row, 3] = a, b, c, count


class Stream:
    """Successive random draws from one source of noise, for a range of replicates.

    They are made from the raw bits of the SFC64 generator. NumPy keeps those bits the same in every version,
    but makes no such promise for its distributions, and a saved play must always meet the same years.
    """

    def __init__(self, seed: int, key: tuple[int, ...], replicates: range) -> None:
        blocks = range(replicates.start // BLOCK, (replicates.stop - 1) // BLOCK + 1)
        seeds = (np.random.SeedSequence(seed, spawn_key=(*key, block)) for block in blocks)
        self._states = np.array([np.random.SFC64(each).state["state"]["state"] for each in seeds])
        offset = replicates.start % BLOCK
        self._wanted = slice(offset, offset + len(replicates))

    def _bits(self, count: int) -> NDArray[np.uint64]:
        bits = np.empty(len(self._states) * count, np.uint64)
        _sfc64(self._states, bits.reshape(-1, count))
        return bits

    def normal(self) -> Array:
        draws = np.empty(len(self._states) * BLOCK)
        box_muller(self._bits(BLOCK // 2)[: (self._wanted.stop + 1) // 2], draws)
        return draws[self._wanted]

    def uniform(self) -> Array:
        return (self._bits(BLOCK)[self._wanted] >> np.uint64(11)).astype(float) * 2.0**-53


class Chance:
    """The random draws of one season. They are made when first asked for, and every caller gets the same."""

    def __init__(self, seed: int, stream: int, year: int, replicates: range) -> None:
        self._seed, self._stream, self._year, self._replicates = seed, stream, year, replicates
        self._drawn: dict[tuple[Source, int, int], Array] = {}

    def _rows(self, draw: Callable[[Stream], Array], source: Source, number: int, rows: int) -> Array:
        if (source, number, rows) not in self._drawn:
            stream = Stream(self._seed, (self._stream, source, number, self._year % 2**32), self._replicates)
            self._drawn[source, number, rows] = np.stack([draw(stream) for _ in range(rows)])
        return self._drawn[source, number, rows]

    def normal(self, source: Source, number: int, rows: int) -> Array:
        """Standard normal draws of shape (rows, lanes). The array is shared, so do not write to it."""
        return self._rows(Stream.normal, source, number, rows)

    def uniform(self, source: Source, number: int, rows: int) -> Array:
        return self._rows(Stream.uniform, source, number, rows)


_UNIT = np.float64(1).view(np.uint64)
_SINE = tuple((-1) ** k / math.factorial(2 * k + 1) for k in range(7))


@kernel
def box_muller(bits: NDArray[np.uint64], out: Array) -> None:
    """Fill `out` with two standard normal draws from each 64 random bits (Box and Muller 1958).

    They are r cos θ and r sin θ, with r = √(-2 ln U). The high 40 bits give U, so r can reach 7.5, and the
    low 24 give the angle θ.
    """
    for i in range(len(bits)):
        chance = from_bits(bits[i] >> np.uint64(24) << np.uint64(12) | _UNIT) - (1 - 2.0**-41)
        turn = from_bits(bits[i] << np.uint64(40) >> np.uint64(12) | _UNIT) - (1.5 - 2.0**-25)
        radius = math.sqrt(-2 * unchecked_log(chance))
        # The series is short for a quarter of the angle, which is then doubled twice.
        a = turn * (math.pi / 2)
        a2 = a * a
        a4 = a2 * a2
        late = (_SINE[4] + a2 * _SINE[5]) + a4 * _SINE[6]
        sine = a * ((1 + a2 * _SINE[1]) + a4 * ((_SINE[2] + a2 * _SINE[3]) + a4 * late))
        sine, cosine = 2 * sine * math.sqrt(1 - sine * sine), 1 - 2 * sine * sine
        out[2 * i] = radius * (1 - 2 * sine * sine)
        out[2 * i + 1] = radius * (2 * sine * cosine)


_MANY = 200.0  # expected fish, beyond which a normal count is as good as a binomial one
_TILE = 64  # lanes whose counts are drawn together


@inline
def _invert(trials: Array, odds: Array, chance: Array, beyond: Array, count: Array) -> None:
    """Count up through each lane's binomial distribution until its uniform draw is used up.

    `chance` starts as the probability of none, and `beyond` as the draw less that. The lanes go in step, so
    that the loop is vectorised.
    """
    k, going = 0.0, 1
    while going:
        k, going = k + 1, 0
        for i in range(len(count)):
            more = (beyond[i] > 0) & (k <= trials[i]) & (chance[i] > 0)
            chance[i] *= more * (odds[i] * (trials[i] - k + 1) / k)
            beyond[i] -= chance[i]
            count[i] += more
            going += more


@kernel
def _counts(numbers: Array, size: int, uniform: Array, normal: Array, out: Array) -> None:
    """Fill `out` with multinomial counts of `size` fish.

    Each class in turn is a binomial draw from the fish not yet assigned, made by inverting its distribution
    function or, for large counts, from the normal approximation (Devroye 1986, chapters 10 and 11).
    """
    for first in range(0, numbers.shape[1], _TILE):
        lanes = min(_TILE, numbers.shape[1] - first)
        left, rest = np.full(lanes, float(size)), np.zeros(lanes)
        count, chance, odds, beyond = np.empty(lanes), np.empty(lanes), np.empty(lanes), np.empty(lanes)
        for row in range(len(numbers) - 1, -1, -1):
            for i in range(lanes):
                rest[i] += numbers[row, first + i]
                out[row, first + i] = numbers[row, first + i] / rest[i] if rest[i] > 0 else 0.0
        for row in range(len(numbers)):
            shares = out[row, first:]
            for i in range(lanes):
                share = min(shares[i], 1 - shares[i])  # the rarer outcome is the one to count
                mean = left[i] * share
                if mean > _MANY:
                    count[i] = np.rint(mean + normal[row, first + i] * math.sqrt(mean * (1 - share)))
                    chance[i] = odds[i] = beyond[i] = 0.0
                else:
                    count[i], chance[i], odds[i] = 0.0, (1 - share) ** left[i], share / (1 - share)
                    beyond[i] = uniform[row, first + i] - chance[i]
            _invert(left, odds, chance, beyond, count)
            for i in range(lanes):
                shares[i] = count[i] if shares[i] <= 0.5 else left[i] - count[i]
                left[i] -= shares[i]


def sampled(numbers: Array, size: int, uniform: Array) -> Array:
    """The total of `numbers`, divided among the classes as a random sample of `size` fish is."""
    normal = uniform
    if size > 2 * _MANY:
        from scipy.special import ndtri  # slow to import

        normal = ndtri(np.maximum(uniform, 1e-16))
    counts = np.empty(numbers.shape)
    _counts(np.ascontiguousarray(numbers), size, uniform, normal, counts)
    return counts * (sum(numbers[1:], numbers[0]) / size)
