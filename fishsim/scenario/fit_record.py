"""The record that a fit leaves in its scenario, so that reports can show the fit without the data file.

No simulation reads it.
"""

from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from fishsim.scenario.settings import Series
from fishsim.spec import BulkySpec, Fraction, Name, NonNegative, Spec, Text, Year

Values = Annotated[list[NonNegative], Field(min_length=1)]


class _Columns(Spec):
    """Lists that run side by side."""

    aligned: ClassVar[tuple[tuple[str, ...], ...]]

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        for names in self.aligned:
            lengths = {name: len(values) for name in names if (values := getattr(self, name)) is not None}
            if len(set(lengths.values())) > 1:
                found = ", ".join(f"{name} {length}" for name, length in lengths.items())
                raise ValueError(f"the lists must have one length; found {found}")
        return self


class Estimate(Spec):
    """A parameter, or a quantity that follows from the parameters."""

    name: Name
    meaning: Text = ""
    """What the quantity is, in a few words."""
    value: float
    low: float | None = None
    """The lower end of its interval; none for a value that was not estimated."""
    high: float | None = None
    """The upper end of its interval."""


class FittedSeries(_Columns):
    """An index or a class, in the years in which it was observed."""

    name: Name
    years: Annotated[list[Year], Field(min_length=1)]
    observed: Values
    fitted: Values
    """The fitted values, in the units of `observed`. A residual is ln(observed / fitted)."""

    aligned: ClassVar = (("years", "observed", "fitted"),)


class FittedCurve(_Columns):
    """Spawners, their recruits, and the curve through them."""

    years: list[Year] | None = None
    """The year of spawning, if the data have years."""
    spawners: Values
    recruits: Values
    grid: Values
    """The spawners at which the curve is given."""
    curve: Values
    """The median recruits at each point of `grid`."""
    low: Values
    """The lower end of the curve's interval."""
    high: Values
    """The upper end of the curve's interval."""

    aligned: ClassVar = (("years", "spawners", "recruits"), ("grid", "curve", "low", "high"))


class AgeResiduals(_Columns):
    """How far the catch or a survey lay from the fit, at each year and age that has a value."""

    name: Name
    years: list[Year]
    ages: list[int]
    residuals: list[float]
    """ln(observed / fitted), over the standard deviation of that age's own error."""

    aligned: ClassVar = (("years", "ages", "residuals"),)


class Candidate(Spec):
    """One of the models tried on the same data."""

    model: Name
    parameters: int
    """How many were estimated, the noise among them."""
    aicc: float
    """Akaike's information criterion, corrected for small samples. Lower is better."""
    weight: Fraction
    """The model's Akaike weight: its share of the support among the candidates."""


class Diagnostic(Spec):
    """A test of what the fit assumes."""

    test: Name
    series: Name
    """The series whose residuals were tested."""
    p_value: Fraction
    passed: bool
    detail: Text = ""
    """What was found, in a few words."""


class Peel(_Columns):
    """The opening stock as it would have been estimated without the last years of data."""

    years: Annotated[list[Year], Field(min_length=1)]
    values: Values

    aligned: ClassVar = (("years", "values"),)


class Retrospective(Spec):
    """How estimates of the stock changed as years of data were added."""

    mohns_rho: float
    """The mean relative excess of each peel's last estimate over the full fit's."""
    peels: list[Peel]
    """The full fit first, then one year fewer in each."""
    stock_rho: float | None = None
    """Mohn's rho of B/BMSY."""
    relative_stock: list[Peel] = Field(default_factory=list)
    """B/BMSY, in the order of `peels`."""
    pressure_rho: float | None = None
    """Mohn's rho of F/FMSY."""
    relative_pressure: list[Peel] = Field(default_factory=list)
    """F/FMSY, in the order of `peels`."""


class Learned(Spec):
    """A parameter before and after the data were seen."""

    prior: Estimate
    posterior: Estimate
    """Without the allowance for the model being wrong, which the fit's estimates have."""
    taught: bool
    """Whether the data narrowed it by a fifth, or moved it by half the prior's standard deviation."""


class Deviations(_Columns):
    """A series on the log scale, with its interval."""

    years: list[Year]
    values: list[float]
    low: list[float]
    high: list[float]

    aligned: ClassVar = (("years", "values", "low", "high"),)


class Skill(_Columns):
    """The last values of an index, each forecast by a fit to the years before it."""

    name: Name
    years: list[Year]
    observed: Values
    forecast: Values
    mase: NonNegative
    """The mean error of the forecasts over that of "no change". Below 1, the model forecasts better."""

    aligned: ClassVar = (("years", "observed", "forecast"),)


class FitRecord(BulkySpec):
    """Written by `fishsim fit`. The stock's estimated course is in the scenario's history."""

    format: Literal[1] = 1
    model: Name
    """The model that was fitted, as given to --model."""
    method: Text
    """How it was estimated, in a sentence or two."""
    errors: Literal["observation", "process", "both"] | None = None
    """Where the method takes the error to lie."""
    assumptions: list[Text] = Field(default_factory=list)
    """What `fishsim assess`, or the scenario of a catch-at-age fit, takes for granted, a sentence each."""
    data: Text
    """The names of the data files."""
    determined: bool = True
    """Whether the data determine the answer. If not, the scenario's warnings say why."""
    units_agree: bool = True
    """Whether recruits and spawners seem to be in the same units. If not, catches mean nothing."""
    level: Fraction = 0.95
    """The probability of every interval, here and in the history."""
    estimates: list[Estimate] = Field(default_factory=list)
    drawn: dict[str, float] = Field(default_factory=dict)
    """The fitted values that `uncertainty.draws` take the place of, so that editing one can be warned of."""
    series: list[FittedSeries] = Field(default_factory=list)
    """Each index or class, observed and fitted."""
    at_age: list[AgeResiduals] = Field(default_factory=list)
    """The residuals by age of a catch-at-age fit, whose `series` are sums over the ages."""
    fbar: Series | None = None
    """The mean F that a catch-at-age fit estimated."""
    relative_stock: Series | None = None
    """The stock over BMSY, with the interval of that ratio."""
    relative_pressure: Series | None = None
    """F over FMSY in each year of catch, with the interval of that ratio."""
    learned: list[Learned] = Field(default_factory=list)
    """Each prior of a state-space fit beside its posterior."""
    process_errors: Deviations | None = None
    """ln(next biomass / what the production curve and the catch give), in each year of catch."""
    skill: list[Skill] = Field(default_factory=list)
    """For each index that has values in the years that the retrospective left out."""
    recruitment: FittedCurve | None = None
    ranking: list[Candidate] = Field(default_factory=list)
    """The models that were tried, the best first."""
    diagnostics: list[Diagnostic] = Field(default_factory=list)
    retrospective: Retrospective | None = None
