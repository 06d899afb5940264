"""The standard normal distribution on small arrays.

SciPy has these functions under the same names, but takes longer to import than a fit spends in them.
"""

import math
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from fishsim.spec import Array

_quantile = np.vectorize(NormalDist().inv_cdf, [float])
_erfc = np.vectorize(math.erfc, [float])


def ndtr(x: ArrayLike) -> Array:
    """The chance that a standard normal value is below `x`."""
    return _erfc(np.divide(x, -math.sqrt(2))) / 2


def ndtri(chance: Array) -> Array:
    """The value below which a standard normal one lies with this chance. It is infinite at 0 and 1."""
    inside = (chance > 0) & (chance < 1)
    return np.where(inside, _quantile(np.where(inside, chance, 0.5)), np.where(chance > 0, np.inf, -np.inf))
