"""The series that the readers return. Years are consecutive, and every array is aligned to them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Years = NDArray[np.int64]


@dataclass
class CatchIndex:
    """Catches and indices of abundance by year.

    If a survey opens the year after the last catch, the arrays of every index have that one year more.
    """

    years: Years
    catch: Values  # no gaps
    indices: dict[str, Values]  # positive; NaN in gaps
    timing: dict[str, Values]  # the part of the year, from 0 to under 1, at which each value was taken
    units: str | None = None  # of the catch
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    errors: dict[str, Values] = field(default_factory=dict)  # standard errors of ln index, where given


@dataclass
class SpawnerRecruit:
    years: Years | None  # None if the file has none; the values are then in the order of its rows
    spawners: Values  # positive; NaN in gaps
    recruits: Values  # the same; each in the year of its own row, not lagged
    recruit_age: int | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass
class TwoClass:
    years: Years
    juveniles: Values  # positive; NaN in gaps
    adults: Values
    juvenile_catch: Values | None = None  # catches have no gaps
    adult_catch: Values | None = None
    catch: Values | None = None  # of both classes; only where the file gives no catch by class
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
