"""The data and the results of a surplus-production fit, which its two methods share.

The priors here are those of the observation-error method. The state-space method has its own, in
assessment/priors.py, and takes only the names and ranges from here.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from fishsim.conditioning.choices import FitOptions, printable
from fishsim.conditioning.least_squares import LEAST_SIGMA
from fishsim.conditioning.unknowns import Unknown, Values
from fishsim.data.series import CatchIndex
from fishsim.models.base import Parameters
from fishsim.models.growth import no_shock
from fishsim.models.surplus_production import SurplusProduction
from fishsim.spec import Array

OPENING = Unknown("B0/K", "first year's biomass as a share of K", 1e-8, 10, prior=(0.7, 0.7))


@dataclass(frozen=True)
class Index:
    """An index in the years in which it has a value."""

    name: str
    suffix: str
    """The ending that tells this index's q and sigma from those of other indices."""
    rows: np.ndarray
    """The year of each value, counted from the first catch. The last may be the year after the last catch."""
    logs: Array
    timing: Array
    errors: Array
    """The standard errors of `logs` that came with the data; zeros if none did. Sigma is the error beyond."""
    typical: float
    """The geometric mean of the values."""

    def before(self, row: int) -> "Index":
        kept = self.rows < row
        arrays = {name: getattr(self, name)[kept] for name in ("rows", "logs", "timing", "errors")}
        return replace(self, **arrays, typical=float(np.exp(self.logs[kept].mean())))

    def whole_error(self, sigma: Array) -> Array:
        """The standard error of a future log value: `sigma`, combined with the error
        given in the last years.
        """
        return np.hypot(sigma, np.median(self.errors[-5:]))

    def biomass(self, log_biomass: Array) -> Array:
        """ln biomass when each value was taken, shape (values, lanes), from that at each year's opening."""
        opening = log_biomass[self.rows]
        if not self.timing.any():
            return opening
        return opening + self.timing[:, np.newaxis] * (log_biomass[self.rows + (self.timing > 0)] - opening)

    def catchability(self, largest_catch: float) -> Unknown:
        typical = self.typical / largest_catch
        return Unknown(f"q{self.suffix}", f"{self.name} per unit of biomass", typical * 1e-7, typical * 1e4)

    @property
    def noise(self) -> Unknown:
        meaning = f"observation error of {self.name}" + (", beyond that given" if self.errors.any() else "")
        return Unknown(f"sigma{self.suffix}", meaning, LEAST_SIGMA, 3, prior=(0.15, 1.0))


@dataclass(frozen=True)
class Problem:
    """A stock's catches and indices, and the curve to fit to them."""

    options: FitOptions
    first_year: int
    catch: Array
    indices: list[Index]
    lengths: Index | None = None
    """What lengths say of the catch that FMSY would have given, in the years that have them."""

    @classmethod
    def of(cls, data: CatchIndex, options: FitOptions) -> "Problem":
        indices = []
        for header, values in data.indices.items():
            name = printable(header)
            rows = np.flatnonzero(np.isfinite(values))
            suffix = f"_{name}" if len(data.indices) > 1 else ""
            logs, errors = np.log(values[rows]), data.errors.get(header, np.zeros(len(values)))[rows]
            typical = float(np.exp(logs.mean()))
            indices.append(Index(name, suffix, rows, logs, data.timing[header][rows], errors, typical))
        return cls(options, int(data.years[0]), data.catch, indices)

    def before(self, row: int) -> "Problem":
        """A copy with only the data of the years before `row`, for a retrospective fit."""
        indices = [index.before(row) for index in self.indices if index.rows[0] < row]
        return replace(self, catch=self.catch[:row], indices=indices)

    @property
    def surveyed(self) -> list[int]:
        """The rows in which any index has a value."""
        return sorted({int(row) for index in self.indices for row in index.rows})

    @property
    def years(self) -> list[int]:
        """The years of the catches and the year after, whose opening biomass follows from them."""
        return list(range(self.first_year, self.first_year + len(self.catch) + 1))

    @property
    def information(self) -> int:
        """The number of index values, less one for each index, which its catchability uses up."""
        return sum(len(index.rows) - 1 for index in self.indices)

    @property
    def silent_years(self) -> int:
        """The years of catch after the last value of any index."""
        return max(len(self.catch) - 1 - self.surveyed[-1], 0)

    @cached_property
    def model(self) -> SurplusProduction:
        """The production model of the chosen form. Its r and K are placeholders, as every
        lane has its own.
        """
        shape = {"p": 1.0} if self.options.model == "pella-tomlinson" else {}
        return SurplusProduction.model_validate({"form": self.options.model, "r": 1.0, "K": 1.0} | shape)

    def curve_unknowns(self) -> list[Unknown]:
        largest = float(self.catch.max())
        free_shape = self.model.p is not None
        shape = self.options.fix.get("p", 0.5) if free_shape else float(self.model.lanes(1)["p"][0])
        # FMSY = r / (1 + p) cannot exceed 1.
        steepest = 2.0 if free_shape and "p" not in self.options.fix else min(2.0, 1 + shape)
        return [
            Unknown("r", "intrinsic rate of growth", 0.001, steepest, prior=(0.15 * abs(1 + shape), 0.8)),
            Unknown("K", "carrying capacity", 0.2 * largest, 1e6 * largest, prior=(8 * largest, 1.0)),
            *[Unknown("p", "shape of the curve", -0.8, 9, prior=(0.5, 0.6), origin=-1.0)] * free_shape,
        ]

    def lanes(self, values: Values) -> Parameters:
        return self.model.lanes(len(values["r"]), {n: values[n] for n in ("r", "K", "p") if n in values})

    def advance(self, biomass: Array, catch: float, p: Parameters) -> Array:
        """Next year's opening biomass, without noise."""
        opening = biomass[np.newaxis]
        return self.model.grow(opening, np.maximum(opening - catch, 0.0), p, no_shock(1, len(biomass)))[0]


def too_steep(p: Parameters) -> np.ndarray:
    """Whether FMSY = r / (1 + p) is above 1 in each lane, so that MSY would take more
    than the whole stock.
    """
    return p["r"] > 1 + p["p"]


@dataclass(frozen=True)
class Course:
    """Parameters, and the biomass that goes with them, in each lane."""

    values: Values
    """The parameters of the curve, B0/K, each index's q and sigma, and any process noise."""
    biomass: Array
    """The biomass as each year opens, to the year after the last catch: shape (years + 1, lanes)."""
    drift: dict[str, Array] = field(default_factory=dict)
    """For each index whose catchability drifts, the logarithm of that in each year over its `q`."""
    shocks: Array | None = None
    """The process error of each year of catch, on the log scale, if the method allows for any."""

    def median(self) -> "Course":
        """A course of one lane, in which every figure is the median over the lanes of this one."""
        middle = partial(np.median, axis=-1, keepdims=True)
        values, drift = (
            {name: middle(lanes) for name, lanes in d.items()} for d in (self.values, self.drift)
        )
        return Course(
            values, middle(self.biomass), drift, None if self.shocks is None else middle(self.shocks)
        )

    def catchability(self, index: Index) -> Array:
        """The index's q in each year, with any drift: shape (years + 1, lanes)."""
        return self.values[f"q{index.suffix}"] * np.exp(self.drift.get(index.name, 0 * self.biomass))

    def expected(self, index: Index) -> Array:
        """The logarithm of each value of the index, without its error: shape (values, lanes)."""
        return np.log(self.catchability(index)[index.rows]) + index.biomass(np.log(self.biomass))


@dataclass(frozen=True)
class Solution:
    """The result of a production fit by either method."""

    method: str
    """The key of the sentence that describes the method."""
    estimate: Course
    """The central estimate, as one lane."""
    draws: Course
    residuals: dict[str, Array]
    """For each index, the errors that the method takes to be independent."""
    doubts: list[str]
    """Signs, peculiar to the method, that the data do not determine the answer."""
    peels: list[Course]
    """The estimate from each of the shorter problems."""
    learned: dict[str, tuple[Array, Array]] = field(default_factory=dict)
    """Draws of each parameter from its prior and from its posterior, if the method is Bayesian."""
