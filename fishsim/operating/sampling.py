"""The sampling error of an age composition that is estimated from a limited number of fish."""

import math

import numpy as np

from fishsim.models.kernel import kernel
from fishsim.spec import Array

_MANY = 200.0  # expected fish, beyond which a normal count is as good as a binomial one


@kernel
def _counts(numbers: Array, size: int, uniform: Array, normal: Array, out: Array) -> None:
    """Fill `out` with multinomial counts of `size` fish.

    Each class in turn is a binomial draw from the fish not yet assigned, made by inverting its distribution
    function or, for large counts, from the normal approximation (Devroye 1986, chapters 10 and 11).
    """
    for lane in range(numbers.shape[1]):
        left, rest = float(size), 0.0
        for row in range(len(numbers) - 1, -1, -1):
            rest += numbers[row, lane]
            out[row, lane] = numbers[row, lane] / rest if rest > 0 else 0.0
        for row in range(len(numbers)):
            share = min(out[row, lane], 1 - out[row, lane])  # the rarer outcome is the one to count
            if left * share > _MANY:
                count = np.rint(left * share + normal[row, lane] * math.sqrt(left * share * (1 - share)))
            else:
                count, chance, odds = 0.0, (1 - share) ** left, share / (1 - share)
                beyond = uniform[row, lane] - chance
                while beyond > 0 and count < left and chance > 0:
                    count += 1
                    chance *= odds * (left - count + 1) / count
                    beyond -= chance
            out[row, lane] = count if out[row, lane] <= 0.5 else left - count
            left -= out[row, lane]


def sampled(numbers: Array, size: int, uniform: Array) -> Array:
    """The total of `numbers`, divided among the classes as a random sample of `size` fish is."""
    normal = uniform
    if size > 2 * _MANY:
        from scipy.special import ndtri  # slow to import

        normal = ndtri(np.maximum(uniform, 1e-16))
    counts = np.empty(numbers.shape)
    _counts(np.ascontiguousarray(numbers), size, uniform, normal, counts)
    return counts * (sum(numbers[1:], numbers[0]) / size)
