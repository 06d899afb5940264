"""An age-based assessment, whichever program made it: its data and, if it is finished, its estimates.

Arrays are [year, age]. With two sexes the columns are the females' ages and then the males'. Numbers times
weights give biomass in the source's own unit, as a rule thousands × kg = tonnes.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Given:
    """What the user supplies where the files are silent or wrong. Each is the flag of the same name."""

    fbar: tuple[int, int] | None = None
    m: tuple[float, ...] | None = None  # one value, or one for each age
    maturity: tuple[float, ...] | None = None
    f_before_spawning: float | None = None
    m_before_spawning: float | None = None
    weights: str | None = None  # 'kg' or 'g'
    plus_group: int | None = None  # for data without estimates: older ages are pooled in it
    last_year: int | None = None  # the last year of data; later ones are a forecast
    stock: str | None = None  # which of several in a file
    encoding: str | None = None
    decimal: str | None = None


@dataclass(frozen=True)
class Survey:
    name: str
    years: range
    ages: range
    """Empty for an index of biomass, which has one column."""
    values: Array
    """[its own years, its own ages], per unit of effort; NaN where missing. Zeros are kept."""
    timing: tuple[float, float] | None
    """Its start and end as shares of the year, if the files say."""


@dataclass(frozen=True)
class Fleet:
    name: str
    catch_numbers: Array
    """Landings and discards; NaN where missing."""
    landed: Array
    """The share of the dead catch, in numbers, that is landed."""
    landings_weight: Array
    discards_weight: Array
    f: Array | None = None
    """Estimated fishing mortality, from landings and dead discards; NaN in years without an estimate."""
    fbar_ages: tuple[int, int] | None = None

    @property
    def catch_weight(self) -> Array:
        return self.landed * self.landings_weight + (1 - self.landed) * self.discards_weight


@dataclass(frozen=True)
class Curve:
    """A stock-recruit curve that the assessment itself estimated."""

    form: str | None
    """None if fishsim has no such curve."""
    name: str
    steepness: float
    r0: float
    """Unfished recruits under the biology of the reference points."""
    virgin_recruits: float
    """The same under the first year's."""
    sigma: float
    autocorrelation: float = 0.0
    steepness_sd: float = 0.0
    r0_sd: float = 0.0
    """On the log scale."""


@dataclass(frozen=True)
class Assessment:
    name: str
    format: str
    """stock-synthesis, flstock, taf, lowestoft or workbook."""
    files: tuple[Path, ...]
    years: range
    """To `last_year` or, if there is a survey or an estimate of numbers for it, one year more."""
    last_year: int
    """The last year with catch data."""
    ages: range
    stock_weight: Array
    m: Array
    maturity: Array
    f_before_spawning: Array
    m_before_spawning: Array
    fleets: tuple[Fleet, ...]
    surveys: tuple[Survey, ...] = ()
    numbers: Array | None = None
    """Estimated numbers as each year opens; NaN where there is no estimate."""
    unit: str = "t"
    """Of biomass and catch."""
    sexes: int = 1
    fecundity: Array | None = None
    """The spawning output of a mature fish, where that is not its stock weight."""
    harvest_rates: bool = False
    """Whether the catch is taken at once in mid-year (Pope). F is then −ln(1 − the harvest rate)."""
    fbar_ages: tuple[int, int] | None = None
    has_forecast: bool = False
    """Whether the year after `last_year` holds the authors' own assumptions for a forecast."""
    next_recruits: float | None = None
    """The recruits that their forecast assumes for the year after that."""
    draws: Array | None = None
    """[draw, age]: the uncertainty of the numbers that open the year after `last_year`."""
    summary: dict[str, Array] = field(default_factory=dict)
    """The source's own series by year, NaN where missing: any of ssb, ssb_sd (of its log), biomass,
    recruits, recruits_sd, fbar, catch and landings."""
    curve: Curve | None = None
    benchmark: "Assessment | None" = None
    """One year that holds the biology and the fleets on which the source's reference points rest."""
    forecast: "Assessment | None" = None
    """The years of the source's own forecast."""
    published: dict[str, float] = field(default_factory=dict)
    """Any of virgin_ssb, msy and ssb_msy; or proxy and ssb_proxy, where another target stands in for MSY."""
    notes: tuple[Caution, ...] = ()
    """What was inferred, assumed or left out in reading."""
    warnings: tuple[Caution, ...] = ()

    def noting(self, note: Caution) -> "Assessment":
        return replace(self, notes=(*self.notes, note))

    def warning(self, warning: Caution) -> "Assessment":
        return replace(self, warnings=(*self.warnings, warning))

    def row(self, year: int) -> int:
        return self.years.index(year)

    @property
    def f(self) -> Array:
        """Of all fleets together."""
        return np.sum([fleet.f for fleet in self.fleets if fleet.f is not None], axis=0)
