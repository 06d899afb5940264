"""An index of abundance: what it measures, how well, and its real values so far."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.models.base import Model, total, weigh
from fishsim.spec import AmountByClass, Array, Deviation, Fraction, Name, NonNegative, Spec, Year

Hyperstability = Annotated[float, Field(ge=-1, le=1)]
SampleSize = Annotated[int, Field(ge=1, le=10**9)]


class Index(Spec):
    """A survey or a catch rate: catchability × the stock, with lognormal error."""

    name: Name = "index"
    """The NAME of its draws `q_NAME` and `sigma_NAME`."""
    catchability: AmountByClass = 1.0
    """The catchability as the manager has estimated it."""
    spawners: bool = False
    """Whether a single catchability is of the spawning stock."""
    by_class: bool = False
    """Whether it counts each class apart, as a survey at age does."""
    error: Deviation = 0.0
    """Error common to all its classes."""
    class_error: Deviation | list[Deviation] = 0.0
    """Separate error of each class, in the order of `catchability`."""
    sample_size: SampleSize | None = None
    """The effective number of fish sorted into its classes."""
    hyperstability: Hyperstability | None = None
    """This index's own value, in place of `observation.hyperstability`."""
    timing: Fraction = 0.0
    """When it is taken, as a share of the season."""
    every: Annotated[int, Field(ge=1)] = 1
    """Seasons from one value to the next."""
    from_year: Year | None = None
    """The first year of an index that has no real values."""
    missing: Fraction = 0.0
    """The chance that a value is lost; 1 for an index that has ended."""
    years: list[Year] = Field(default_factory=list)
    """The years of the index's real values."""
    values: list[NonNegative] | list[list[NonNegative]] = Field(default_factory=list)
    """The real values: one a year or, if `by_class`, a list. Zero is a gap."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        named = isinstance(self.catchability, dict)
        if self.by_class and not named:
            raise ValueError("by_class needs a catchability for each of its classes")
        if self.spawners and named:
            raise ValueError("spawners needs a single catchability")
        if not self.by_class and (self.class_error or self.sample_size):
            raise ValueError("class_error and sample_size have no effect without by_class")
        if isinstance(self.class_error, list) and len(self.class_error) != len(self.q):
            raise ValueError(f"class_error has {len(self.class_error)} values for {len(self.q)} classes")
        if not self.q.all():
            raise ValueError("catchability must be above 0; leave out the classes that it does not see")
        if self.from_year is not None and self.years:
            raise ValueError("from_year is for an index without real values; this one starts with its years")
        if len(self.values) != len(self.years):
            raise ValueError(f"values has {len(self.values)} entries for {len(self.years)} years")
        if any(after <= before for before, after in pairwise(self.years)):
            raise ValueError("years must rise, with none repeated")
        if any(np.shape(row) != ((len(self.q),) if self.by_class else ()) for row in self.values):
            wanted = f"a list of {len(self.q)} numbers" if self.by_class else "one number"
            raise ValueError(f"values must have {wanted} for each year")
        return self

    @property
    def classes(self) -> list[str]:
        """The classes that `catchability` names; none if it is a single number."""
        return list(self.catchability) if isinstance(self.catchability, dict) else []

    @property
    def q(self) -> Array:
        """The catchabilities, shape (named classes or 1, 1)."""
        given = self.catchability
        return np.array(list(given.values()) if isinstance(given, dict) else [given])[:, np.newaxis]

    @property
    def class_errors(self) -> Array:
        """The error of each class on its own, in the shape of `q`."""
        return np.broadcast_to(self.class_error, len(self.q))[:, np.newaxis]

    @property
    def catchability_keys(self) -> list[str]:
        """The name of each catchability among a scenario's draws."""
        return [f"q_{self.name}_{name}" for name in self.classes] or [f"q_{self.name}"]

    @property
    def variance(self) -> float:
        """The variance of the index's logarithm, kept above zero so that it can weight one index against
        another.
        """
        of_classes = float(np.mean(self.class_errors**2)) / len(self.q) if self.class_error else 0.0
        return max(self.error**2 + of_classes, 1e-6)

    def is_due(self, year: int, start_year: int) -> bool:
        """Whether a simulated value is taken in `year`. Simulated values continue any real ones."""
        if self.years:
            since, first = self.years[-1], max(start_year, self.years[-1] + 1)
        else:
            since, first = (start_year, year) if self.from_year is None else (self.from_year, self.from_year)
        return self.missing < 1 and year >= first and not (year - since) % self.every

    def _rows(self, model: Model) -> slice | list[int]:
        """The rows of the named classes. Most surveys at age name the first ones in order."""
        named = tuple(self.classes)
        return slice(len(named)) if named == model.classes[: len(named)] else list(map(model.row, named))

    def seen(self, model: Model, stock: Array) -> Array:
        """The parts of a stock that the catchabilities multiply, of shape (named classes or 1, lanes)."""
        if not self.classes:
            return (weigh(stock, model.spawning) if self.spawners else model.fishable(stock, model.whole))[
                np.newaxis
            ]
        rows = self._rows(model)
        return stock[rows] / model.body_weights[rows] if self.by_class else stock[rows]

    def expected(self, model: Model, stock: Array, q: Array | None = None) -> Array:
        """The index's value without error, of shape (lanes,), or (named classes, lanes) if `by_class`."""
        parts = (self.q if q is None else q) * self.seen(model, stock)
        return parts if self.by_class else total(parts)

    def in_stock_units(self, model: Model, series: Array) -> Array:
        """The stock that a series of values implies at the manager's catchability, of
        shape (years, lanes).
        """
        if not self.by_class:
            return series / self.q.max()
        weights = model.body_weights[self._rows(model)]
        return total((series / self.q * weights).swapaxes(0, 1))
