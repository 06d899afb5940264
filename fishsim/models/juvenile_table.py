"""A table of the hybrid model's first juvenile stage, which saves solving its equations every season.

The range of the spawning stock S is cut into 32 pieces for each doubling. In each piece, ln N and w are
interpolated by polynomials of degree 7 at Chebyshev's nodes. A piece is checked against the solver, and is
not used if it fails.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fishsim.models.juvenile_ode import FIRST_STAGE, NEGLIGIBLE, first_stage
from fishsim.models.kernel import kernel
from fishsim.spec import Array

# A piece is named by the exponent and the first five mantissa bits of S, so finding it needs no logarithm.
_SHIFT = 52 - 5
_MIN_PIECES, _MAX_PIECES = 8 * 32, 160 * 32
_TERMS = 8
_TOLERANCE = 2e-11
_NODES = np.cos(np.pi * (np.arange(_TERMS) + 0.5) / _TERMS)
_CHECKS = np.array([-1.0, 0.0, 1.0])  # where the error of interpolation at those nodes peaks


@dataclass(frozen=True)
class FirstStageTable:
    edges: Array
    """The spawning stock at which each piece starts. Below the first, survivors are proportional to S."""
    coefficients: Array
    """The polynomials for ln N and w, of shape (pieces, terms, 2). A piece that failed is NaN."""

    def look_up(self, spawners: Array) -> Array:
        """The rows ln N and w as `first_stage` gives them, or NaN where the table has no answer.

        A stock below the first piece gets the values at that piece's start, for the caller to scale down.
        """
        out = np.empty((2, len(spawners)))
        _look_up(spawners.view(np.int64), self.edges.view(np.int64)[0], self.coefficients, out)
        return out


@kernel
def _look_up(bits: NDArray[np.int64], lowest: int, coefficients: Array, out: Array) -> None:
    for i in range(len(bits)):
        above = max(bits[i], lowest) - lowest
        piece = above >> _SHIFT
        log_numbers = weight = np.nan
        if piece < len(coefficients):
            x = (above - (piece << _SHIFT)) * 2.0 ** (1 - _SHIFT) - 1
            log_numbers = weight = 0.0
            for term in range(_TERMS):
                log_numbers = log_numbers * x + coefficients[piece, term, 0]
                weight = weight * x + coefficients[piece, term, 1]
        out[0, i], out[1, i] = log_numbers, weight


def _sparse_limit(form: str, p: dict[str, float]) -> float:
    """A spawning stock so small that density has no effect on its young, or (single-stage) none survives."""
    if form == "single-stage":
        return p["beta"] / p["c"] / 1000
    eggs = min((NEGLIGIBLE * p["sigma"]) ** 1.5, NEGLIGIBLE / p["alpha"] / (1 + p["g"] / p["sigma"]))
    return min(eggs / p["fecundity"], (NEGLIGIBLE / p["c"]) ** 0.5)


@lru_cache(maxsize=256)
def table_for(form: str, values: tuple[float, ...]) -> FirstStageTable:
    """Build the table for a form of the model and its values of the parameters in FIRST_STAGE."""
    own = dict(zip(FIRST_STAGE, values, strict=True))
    # The table ends where crowding kills at a rate of 1e5; the solver takes any stock beyond.
    ends = np.clip([_sparse_limit(form, own), 1e5 / own["alpha"] / own["fecundity"]], 1e-250, 1e250)
    lowest, highest = ends.view(np.int64) >> _SHIFT
    pieces = int(np.clip(highest - lowest, _MIN_PIECES, _MAX_PIECES))
    edges = ((lowest + np.arange(pieces + 1)) << _SHIFT).view(np.float64)
    places = np.concatenate([_NODES, _CHECKS])
    spawners = edges[:-1, np.newaxis] + np.outer(np.diff(edges), (places + 1) / 2)
    p = {name: np.full(spawners.size, value) for name, value in own.items()}
    solved = first_stage(form, spawners.ravel(), p).reshape(2, pieces, -1)

    # Fitting departures from the middle of a piece keeps rounding errors as small as those departures.
    middle = solved[..., -2:-1]
    fit = np.einsum("tn,vpn->vpt", np.linalg.inv(np.vander(_NODES)), solved[..., :_TERMS] - middle)
    fit[..., -1:] += middle
    error = np.abs(np.einsum("ct,vpt->vpc", np.vander(_CHECKS, _TERMS), fit) - solved[..., _TERMS:])
    error[1] /= middle[1]
    fit[:, ~(error.max(axis=(0, 2)) <= _TOLERANCE)] = np.nan
    return FirstStageTable(edges[:-1], np.ascontiguousarray(fit.transpose(1, 2, 0)))
