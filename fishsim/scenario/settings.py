"""The tables of a scenario that hold plain settings."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from fishsim.policies.estimator import AnyEstimator
from fishsim.scenario.simulated_past import SimulatedPast
from fishsim.spec import AmountByClass, BulkySpec, Deviation, Fraction, NonNegative, Spec, Year

Seasons = Annotated[int, Field(ge=1, le=100)]


def _by_first(draws: object) -> str:
    first = draws[0] if isinstance(draws, list) and draws else None
    return "[key]" if isinstance(first, str) else "[table]" if isinstance(first, list) else "[number]"


# Messages leave the tags out of the key that they name.
Draws: Any = Annotated[
    Annotated[list[float], Field(min_length=1), Tag("[number]")]
    | Annotated[list[str], Tag("[key]")]
    | Annotated[list[list[NonNegative]], Tag("[table]")],
    Discriminator(_by_first),
]
Opening: Any = Annotated[
    Annotated[NonNegative, Tag("[number]")] | Annotated[list[NonNegative], Tag("[table]")],
    Discriminator(lambda value: "[table]" if isinstance(value, list) else "[number]"),
]


DeviationAtAge: Any = Annotated[
    Annotated[Deviation, Tag("[number]")] | Annotated[list[Deviation], Tag("[table]")],
    Discriminator(lambda value: "[table]" if isinstance(value, list) else "[number]"),
]


class Uncertainty(BulkySpec):
    """Noise is lognormal, and its sizes are standard deviations on the log scale."""

    process: Deviation = 0.0
    """Noise in recruitment, or in biomass where the model has no recruits."""
    autocorrelation: Annotated[float, Field(gt=-1, lt=1)] = 0.0
    """Correlation of process noise between seasons."""
    last_residual: Annotated[float, Field(ge=-25, le=25)] | None = None
    """The log of the process noise that led to the opening stock."""
    survival: DeviationAtAge = 0.0
    """Noise in survival to each later age, as in SAM. Its median is 1, and it is off while `process` is 0."""
    observation: Deviation = 0.0
    """Error of the survey, common to all classes."""
    observation_bias: Annotated[float, Field(gt=-1, le=100)] = 0.0
    """The share by which the survey overstates the stock."""
    implementation: Deviation = 0.0
    """Error in taking the quota."""
    unreported: Annotated[float, Field(gt=-1, le=100)] = 0.0
    """Catch beyond the quota, as a share of it."""
    centre: Literal["mean", "median"] = "mean"
    """Whether the noise has a mean or a median of 1."""
    parameters: dict[str, Deviation] = Field(default_factory=dict)
    """Spread of model parameters between replicates, by name. Each keeps its mean."""
    draws: dict[str, Draws] = Field(default_factory=dict)
    """Joint draws, used in turn: of parameters, opening classes, `process`, `autocorrelation`,
    `last_residual`, each index's `q_NAME` and `sigma_NAME`, the curve's `form`, and lists by age."""

    @model_validator(mode="after")
    def _draws_pair_up(self) -> Self:
        if len({len(values) for values in self.draws.values()}) > 1:
            found = ", ".join(f"{name} {len(values)}" for name, values in self.draws.items())
            raise ValueError(f"all lists of draws must have one length; found {found}")
        if both := self.draws.keys() & self.parameters.keys():
            raise ValueError(f"{min(both)} is under both parameters and draws; keep one")
        return self


class Management(Spec):
    """How advice becomes catch."""

    lag: Annotated[int, Field(ge=0, le=100)] = 0
    """The age, in seasons, of the latest survey when advice is given."""
    interval: Seasons = 1
    """Seasons between one advice and the next; the quota stands meanwhile."""
    max_fraction: Annotated[float, Field(gt=0, le=1)] | None = None
    """The greatest fraction that the fleet can take; by default mostly 1."""
    estimator: AnyEstimator | None = None
    """How data become an estimate; by default the survey."""


class Risk(Spec):
    """What counts as collapse, and how much risk is acceptable."""

    collapse: Fraction = 0.1
    """Collapse is a mean spawning stock below this share of the unfished."""
    window: Seasons = 3
    """The seasons averaged for `collapse`."""
    limit: Fraction = 0.2
    """The limit reference point, as a share of the unfished stock."""
    limit_stock: NonNegative | None = None
    """The limit in the stock's own units (Blim), instead."""
    limit_window: Seasons = 1
    """The seasons averaged before comparing with the limit."""
    acceptable: Fraction = 0.05
    """A policy is precautionary if Prob3 is at most this."""
    from_year: Year | None = None
    """The first season that counts for Prob1, Prob2 and Prob3."""


class Economics(Spec):
    """What the catch is worth."""

    prices: AmountByClass = 1.0
    """Income per unit of catch."""
    discount: Fraction = 0.03
    """The yearly discount rate."""


class Series(Spec):
    """Values by year. Years may have gaps."""

    years: Annotated[list[Year], Field(min_length=1)]
    """The years, in rising order."""
    values: list[NonNegative]
    """One value for each year."""
    low: list[NonNegative] | None = None
    """The lower end of each value's interval."""
    high: list[NonNegative] | None = None
    """The upper end of each value's interval."""

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        for name in ("values", "low", "high"):
            if (found := getattr(self, name)) is not None and len(found) != len(self.years):
                raise ValueError(f"{name} has {len(found)} entries for {len(self.years)} years")
        if any(after <= before for before, after in pairwise(self.years)):
            raise ValueError("years must rise, with none repeated")
        if (self.low is None) != (self.high is None):
            raise ValueError("give both low and high, or neither")
        return self


class AtAge(Spec):
    """Numbers by year and class."""

    years: Annotated[list[Year], Field(min_length=1)]
    """The years, in rising order."""
    values: list[list[NonNegative]]
    """For each year, a list with one number for each class. Zero is a gap."""

    @model_validator(mode="after")
    def _aligned(self) -> Self:
        Series(years=self.years, values=[0.0] * len(self.values))
        return self


class History(BulkySpec):
    """The seasons before the first."""

    catch: Series | None = None
    """The catch. Its last value is the status quo."""
    last_quota: NonNegative | None = None
    """The quota from which caps and index rules count; by default the last catch."""
    split: dict[str, Fraction] | None = None
    """Each class's share of the last catch; by default its share of the stock."""
    stock: Series | None = None
    """The opening spawning stock."""
    recruits: Series | None = None
    """The recruits of each year."""
    f: Series | None = None
    """Fishing mortality, over the ages of Fbar."""
    catch_at_age: AtAge | None = None
    """The number of fish that fishing killed, by year and age."""
    simulated: SimulatedPast | None = None
    """A simulated past, in place of all the other keys."""

    @model_validator(mode="after")
    def _whole_split(self) -> Self:
        if self.split is not None and self.catch is None:
            raise ValueError("split has no effect without catch")
        if self.split is not None and abs(sum(self.split.values()) - 1) > 1e-4:
            raise ValueError(f"the shares of split must add up to 1; found {sum(self.split.values()):g}")
        return self

    def like_the_last(self, catch: float) -> float | dict[str, float]:
        """A catch, split between classes as the last one was."""
        return catch if self.split is None else {name: catch * share for name, share in self.split.items()}
