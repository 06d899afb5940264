"""An age-based assessment, whichever program made it: its data and, if it is finished, its estimates.

Arrays are [year, age]. With two sexes the columns are the females' ages and then the males'. Numbers times
weights give biomass in the source's own unit, as a rule thousands × kg = tonnes.
"""

import math
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.caution import Caution

Array = NDArray[np.float64]

# The fields of an Assessment, and of a Fleet, that are [year, age].
OF_STOCK = ("numbers", "stock_weight", "m", "maturity", "f_before_spawning", "m_before_spawning")
OF_FLEET = ("catch_numbers", "landed", "landings_weight", "discards_weight", "f")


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
    first_year: int | None = None  # for data without estimates: earlier years are left out
    last_year: int | None = None  # the last year of data; later ones are a forecast
    absolute: str | None = None  # the index that measures the biomass itself, and not just its trend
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
    of_spawners: bool | None = None
    """Whether an index of biomass follows the spawning stock rather than the whole, if the files say."""
    absolute: bool = False
    """Whether an index of biomass is the biomass itself, apart from a power of 1000."""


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
    bycatch: bool = False
    """Whether the source marks it as a fleet that takes this stock only while fishing for another."""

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
    power: float | None = None
    """The shape of Shepherd's curve."""
    flat_top: bool = False
    """Whether recruits stay at r0 when there are more spawners than in the unfished stock."""
    regime: float = 1.0
    """A factor on all recruits that is in force as the assessment ends. Its reference points leave it out."""
    misfit: float = 0.0
    """The largest relative difference in recruits, where this curve only stands in for the source's."""

    def in_regime(self) -> "Curve":
        """The curve of the same form that gives `regime` times the recruits at every stock.

        Its slope at the origin grows by that factor, and its r0 is where the stock then replaces itself. That
        is 0 or less if it no longer can.
        """
        five_h, factor, power = 5 * self.steepness, self.regime, self.power or 1.0
        if factor == 1:
            return self
        if self.form == "segmented":
            return replace(
                self,
                regime=1.0,
                steepness=factor * self.steepness,
                r0=factor * self.r0 * (factor * five_h > 1),
            )
        if self.form == "ricker":
            slope = 1.25 * math.log(five_h)
            steepness, size = self.steepness * factor**0.8, 1 + math.log(factor) / slope
        else:
            surplus = (five_h - 1) / (1 - five_h * 0.2**power)
            shifted = max(factor * (1 + surplus) - 1, 0.0)
            steepness, size = (
                0.2 * (1 + shifted) / (1 + shifted * 0.2**power),
                (shifted / surplus) ** (1 / power),
            )
        return replace(self, regime=1.0, steepness=steepness, r0=size * self.r0)


@dataclass(frozen=True)
class Pooling:
    """The seasons, areas or growth types that were pooled, and what that does at other levels of F."""

    divisions: tuple[str, ...]
    """In words, such as '4 seasons'."""
    f: Array
    """[level, age]: multiples of the recent F, rising from 0. It has no rows if that was not worked out."""
    catch: Array
    """At each level, the divided stock's yield per recruit as a share of the pooled stock's."""
    spawners: Array
    """The same of spawners per recruit."""
    recruit_lag: int | None = None
    """With seasons: 1 if the youngest fish are there before the spawning season, and so are last year's."""


@dataclass(frozen=True)
class ControlRule:
    """The harvest control rule of the source's forecast: F is `limit_f` × `ramp(SSB)` × the buffer."""

    basis: str
    """What sets the limit on F: 'spr', 'biomass' or 'msy'; or 'other', such as recent F or a given number."""
    biomass_target: float
    """The share of the unfished SSB at which the basis 'biomass' aims."""
    limit_f: dict[str, Array]
    """Each fleet's F at age, by its name, in the first forecast year, before the ramp and the buffer."""
    unfished_ssb: float
    lower: float
    """The share of `unfished_ssb` at which fishing stops: 0.1 in the 40-10 rule."""
    upper: float
    """The share above which F is not reduced: 0.4 in the 40-10 rule."""
    ramp_on: str
    """Whether the 'catch' or 'f' falls in a straight line between those two."""
    buffer: float
    """The share of the limit that is advised, to allow for scientific uncertainty."""
    buffer_on: str
    """Whether the buffer multiplies 'f' or the 'catch'."""
    buffers: dict[int, float] = field(default_factory=dict)
    """The buffer by forecast year, where the files show it. It goes before `buffer`."""

    def ramp(self, ssb: float) -> float:
        """The share of the limit on F that the rule allows at this SSB, before the buffer."""
        depletion = ssb / self.unfished_ssb
        if depletion >= self.upper or depletion <= self.lower:
            return float(depletion >= self.upper)
        share = (depletion - self.lower) / (self.upper - self.lower)
        return share * self.upper / depletion if self.ramp_on == "catch" else share


@dataclass(frozen=True)
class Management:
    """The targets and forecast catches of the source. Catches are weights, and include dead discards."""

    spr_target: float | None = None
    """The spawning per recruit that is aimed at, as a share of the unfished: 0.4 for F40%."""
    rule: ControlRule | None = None
    overfishing_limits: dict[int, float] = field(default_factory=dict)
    """By year, given the forecast's catches in the years before. Empty if the rule's basis is 'other'."""
    catches: dict[int, dict[str, float]] = field(default_factory=dict)
    """The forecast's catch by year and fleet."""
    fixed_catches: dict[int, dict[str, float]] = field(default_factory=dict)
    """Those of `catches` that the authors gave as inputs, and that are so not the rule's."""


@dataclass(frozen=True)
class Assessment:
    name: str
    format: str
    """stock-synthesis, sam, asap, flstock, taf, lowestoft or workbook."""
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
    spawning_unit: str | None = None
    """What SSB counts where it is no weight: 'eggs' (on the authors' own scale) or 'mature fish'."""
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
    survival_sd: Array | None = None
    """By age, the standard deviation of ln numbers about last year's survivors, in a state-space model."""
    pooling: Pooling | None = None
    summary: dict[str, Array] = field(default_factory=dict)
    """The source's own series by year, NaN where missing: any of ssb, ssb_sd (of its log), biomass,
    recruits, recruits_sd, fbar, catch and landings."""
    curve: Curve | None = None
    benchmark: "Assessment | None" = None
    """One year that holds the biology and the fleets on which the source's reference points rest."""
    forecast: "Assessment | None" = None
    """The years after `last_year` for which the source gives anything. N and F are NaN where it has none."""
    given_until: dict[str, int] = field(default_factory=dict)
    """The last year for which the source itself gives each of numbers, f, stock_weight, catch_weight, m and
    maturity, if it gives them by year. In later years the weights, m and maturity repeat that year's."""
    management: Management | None = None
    published: dict[str, float] = field(default_factory=dict)
    """Any of virgin_ssb, msy and ssb_msy; or proxy and ssb_proxy, where another target stands in for MSY."""
    made_in: int | None = None
    """The year in which the files were written, if they say."""
    last_year_is_given: bool = False
    """Whether the user chose `last_year`, and with it the year of the advice."""
    notes: tuple[Caution, ...] = ()
    """What was inferred, assumed or left out in reading."""
    warnings: tuple[Caution, ...] = ()

    def noting(self, note: Caution) -> "Assessment":
        return replace(self, notes=(*self.notes, note))

    def warning(self, warning: Caution) -> "Assessment":
        return replace(self, warnings=(*self.warnings, warning))

    def row(self, year: int) -> int:
        return self.years.index(year)

    def during(self, years: range) -> "Assessment":
        """A copy of the assessment that holds only these years."""
        rows = slice(self.row(years[0]), self.row(years[-1]) + 1)

        def cut(owner: Any, names: tuple[str, ...]) -> dict[str, Any]:
            return {name: values[rows] for name in names if (values := getattr(owner, name)) is not None}

        return replace(
            self,
            years=years,
            fleets=tuple(replace(fleet, **cut(fleet, OF_FLEET)) for fleet in self.fleets),
            summary={name: values[rows] for name, values in self.summary.items()},
            **cut(self, (*OF_STOCK, "fecundity")),
        )

    def followed_by(self, later: "Assessment") -> "Assessment":
        """A copy of the assessment with the years of `later` added, which has the same ages and fleets."""

        def joined(first: Any, second: Any, names: tuple[str, ...]) -> dict[str, Any]:
            known = (name for name in names if getattr(first, name) is not None)
            return {name: np.vstack([getattr(first, name), getattr(second, name)]) for name in known}

        pairs = zip(self.fleets, later.fleets, strict=True)
        return replace(
            self,
            years=range(self.years.start, later.years.stop),
            fleets=tuple(replace(fleet, **joined(fleet, same, OF_FLEET)) for fleet, same in pairs),
            summary={name: np.append(values, later.summary[name]) for name, values in self.summary.items()},
            **joined(self, later, (*OF_STOCK, "fecundity")),
        )

    @property
    def f(self) -> Array:
        """Fishing mortality by year and age, summed over the fleets."""
        return np.sum([fleet.f for fleet in self.fleets if fleet.f is not None], axis=0)
