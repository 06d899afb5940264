"""What a fit estimates: names, ranges and priors, and the coordinates that searches move in.

A *point* is a column of coordinates, one for each unknown that is not fixed. Points side by side are lanes.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.normal import ndtr, ndtri
from fishsim.errors import FishsimError, choices
from fishsim.spec import Array

Values = dict[str, Array]
"""The value of each unknown in each lane."""


@dataclass(frozen=True)
class Unknown:
    """One parameter of a fit, with its range and its prior."""

    name: str
    meaning: str
    low: float
    high: float
    prior: tuple[float, float] | None = None
    """The median, and the standard deviation of the logarithm (or value). Flat if not given."""
    origin: float | None = 0.0
    """The coordinate is ln(value - origin), or if this is None the value as a share of its range."""
    fixed: float | None = None
    informed: bool = False
    """Whether the prior is the user's. Only those bear on a maximum-likelihood estimate."""

    @property
    def unit(self) -> float:
        return self.high - self.low if self.origin is None else 1.0

    def coordinate(self, value: float) -> float:
        return value / self.unit if self.origin is None else float(np.log(value - self.origin))

    def value(self, coordinate: Array) -> Array:
        return coordinate * self.unit if self.origin is None else np.exp(coordinate) + self.origin

    def told(self, options: FitOptions) -> "Unknown":
        """A copy with the fixed value or the prior that the user gave this parameter, if any."""
        if self.name in options.fix:
            return replace(self, fixed=self._within("--fix", options.fix[self.name]))
        if self.name in options.priors:
            median, spread = options.priors[self.name]
            if not 1e-4 <= spread / self.unit <= 100:
                raise FishsimError(
                    f"--prior {self.name}: found a spread of {spread:g}; must be between "
                    f"{1e-4 * self.unit:.3g} and {100 * self.unit:.3g}."
                )
            return replace(self, prior=(self._within("--prior", median), spread), informed=True)
        return self

    def _within(self, flag: str, value: float) -> float:
        if not self.low <= value <= self.high:
            raise FishsimError(
                f"{flag} {self.name}: found {value:g}; must be between {self.low:.3g} and {self.high:.3g}."
            )
        return float(value)


def check_names(options: FitOptions, allowed: Iterable[str]) -> None:
    """Raise an error if --fix or --prior names a parameter that this fit does not have."""
    names = list(allowed)
    for flag, given in ("--fix", options.fix), ("--prior", options.priors):
        for name in given:
            if name not in names:
                raise FishsimError(f"{flag}: this fit has no '{name}' to set. {choices(str(name), names)}")


class Space:
    """The unknowns of a fit together. It converts points to named values, and gives their prior."""

    def __init__(self, unknowns: Sequence[Unknown]) -> None:
        self.unknowns = {unknown.name: unknown for unknown in unknowns}
        self.free = [unknown for unknown in unknowns if unknown.fixed is None]
        if not self.free:
            raise FishsimError("--fix leaves nothing to estimate. Leave at least one parameter free.")
        self.low = np.array([[u.coordinate(u.low)] for u in self.free])
        self.high = np.array([[u.coordinate(u.high)] for u in self.free])
        self.centre = np.array([[u.coordinate(u.prior[0]) if u.prior else 0.0] for u in self.free])
        self.precision = np.array([[u.unit / u.prior[1] if u.prior else 0.0] for u in self.free])
        self.informed = np.array([u.informed for u in self.free])

    def values(self, points: Array) -> Values:
        free = {u.name: u.value(np.ascontiguousarray(row)) for u, row in zip(self.free, points, strict=True)}
        lanes = points.shape[1]
        return {n: free[n] if u.fixed is None else np.full(lanes, u.fixed) for n, u in self.unknowns.items()}

    def deviations(self, points: Array) -> Array:
        """How many standard deviations each coordinate is from its prior's median."""
        return (points - self.centre) * self.precision

    def log_prior(self, points: Array) -> Array:
        inside = ((points >= self.low) & (points <= self.high)).all(axis=0)
        return np.where(inside, -0.5 * (self.deviations(points) ** 2).sum(axis=0), -np.inf)

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        """`count` random points from the priors, cut off at the ends of each range."""
        chance = rng.random((len(self.free), count))
        below, above = ndtr(self.deviations(self.low)), ndtr(self.deviations(self.high))
        normal = self.centre + ndtri(below + chance * (above - below)) / np.maximum(self.precision, 1e-9)
        return np.where(self.precision > 0, normal, self.low + chance * (self.high - self.low))

    def holding(self, name: str, value: float) -> "Space":
        """A copy of the space in which the unknown `name` is fixed at `value`."""
        return Space(list((self.unknowns | {name: replace(self.unknowns[name], fixed=value)}).values()))

    def row(self, name: str) -> int | None:
        """The row of a point that holds this unknown; None if it is fixed."""
        return self.free.index(unknown) if (unknown := self.unknowns[name]).fixed is None else None
