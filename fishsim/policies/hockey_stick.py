"""Rules that ease fishing pressure as the spawning stock falls."""

from abc import abstractmethod
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from fishsim.policies.base import Policy
from fishsim.policies.observation import Advice, Observation, Yardstick
from fishsim.spec import Array, Fraction, NonNegative, Positive, Rate


def ramp_width(limit: Array | float, trigger: Array | float) -> Array:
    """The distance from `limit` to `trigger`, kept above zero so that a ramp may be a step."""
    return np.maximum(trigger - limit, 1e-200)


def ramp(status: Array, limit: Array | float, trigger: Array | float) -> Array:
    """A factor that is 0 up to `limit`, 1 from `trigger`, and rises in a straight line between the two."""
    width = ramp_width(limit, trigger)
    return np.minimum(np.maximum(status - limit, 0.0), width) / width


def _check_ramp(limit: float, trigger: float) -> None:
    if limit > trigger:
        raise ValueError(f"limit ({limit:g}) must not be above trigger ({trigger:g})")


class Sliding(Policy):
    """Full pressure times a factor that depends on the surveyed spawning stock."""

    u: Fraction | None = None
    """The fraction taken from a healthy stock; FMSY if not given."""
    f: Rate | None = None
    """The fishing mortality F, in place of `u`, on an age-structured stock."""
    target: str | None = None
    """The class to fish; the whole stock if not given."""

    @abstractmethod
    def factor(self, seen: Observation) -> Array:
        """The share of full fishing pressure that the rule allows at the stock that it sees."""

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.u is not None and self.f is not None:
            raise ValueError("give either u or f")
        return self

    def full(self, seen: Observation) -> Array | float:
        """The harvest fraction for a healthy stock: from `u` or `f`, or else FMSY."""
        given = self.u if self.f is None else seen.model.fraction(self.f)
        return seen.reference.optimum(self.target).fraction if given is None else given

    def fraction(self, seen: Observation) -> Array:
        return seen.model.scale_fraction(self.full(seen), self.factor(seen))

    def advise(self, seen: Observation) -> Advice:
        return Advice(fraction=self.fraction(seen), target=self.target)


class Ramped(Sliding):
    """A rule whose factor is a `ramp` of the spawning stock."""

    @property
    @abstractmethod
    def corners(self) -> tuple[Yardstick, float, float]:
        """What the stock is measured against, and the limit and the trigger on that scale."""

    def factor(self, seen: Observation) -> Array:
        relative_to, limit, trigger = self.corners
        return ramp(seen.status(relative_to, self.target), limit, trigger)


class HockeyStick(Ramped):
    """Full pressure above a trigger, falling in a straight line to a floor at a limit."""

    kind: str = "hockey-stick"
    trigger: Positive
    """The spawning stock below which pressure is eased."""
    limit: NonNegative = 0.0
    """The spawning stock at which pressure reaches the floor."""
    floor: Fraction = 0.0
    """The share of full pressure that goes on below the limit."""
    relative_to: Yardstick = "absolute"
    """What `trigger` and `limit` are shares of."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_ramp(self.limit, self.trigger)
        return self

    @property
    def corners(self) -> tuple[Yardstick, float, float]:
        return self.relative_to, self.limit, self.trigger

    def factor(self, seen: Observation) -> Array:
        return self.floor + (1 - self.floor) * super().factor(seen)


class IcesMsy(Ramped):
    """The ICES MSY advice rule: FMSY × min(1, SSB / Btrigger)."""

    kind: str = "ices-msy"
    trigger: Positive | None = None
    """MSY Btrigger, in the stock's units; half of BMSY if not given."""

    @property
    def corners(self) -> tuple[Yardstick, float, float]:
        return ("bmsy", 0.0, 0.5) if self.trigger is None else ("absolute", 0.0, self.trigger)


class FortyTen(Ramped):
    """The 40-10 rule: full pressure above 40 % of the unfished stock, none below 10 %."""

    kind: str = "forty-ten"
    form: Literal["f-linear", "catch-linear"] = "f-linear"
    """Whether pressure or catch falls in a straight line between the two."""

    @property
    def corners(self) -> tuple[Yardstick, float, float]:
        return "unfished", 0.1, 0.4

    def factor(self, seen: Observation) -> Array:
        rise, (relative_to, limit, trigger) = super().factor(seen), self.corners
        return (
            rise
            if self.form == "f-linear"
            else rise * trigger / np.clip(seen.status(relative_to), limit, trigger)
        )


class AcceptableCatch(Sliding):
    """The acceptable biological catch of US fishery councils, as Stock Synthesis forecasts it.

    The catch at `f` is the overfishing limit. A ramp lowers it below `trigger`, and then a buffer does.
    """

    kind: str = "acceptable-catch"
    stock_year: Literal["data", "advice"] | None = "advice"
    trigger: NonNegative = 0.0
    """The spawning stock, in its own units, below which fishing is eased: 40 % of the unfished in 40-10."""
    limit: NonNegative = 0.0
    """The spawning stock at which fishing stops."""
    form: Literal["f-linear", "catch-linear"] = "catch-linear"
    """Whether pressure or catch falls in a straight line between the two."""
    buffer: Fraction = 1.0
    """The share that is advised, to allow for scientific uncertainty."""
    buffer_on: Literal["f", "catch"] = "f"
    """What the buffer multiplies."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        _check_ramp(self.limit, self.trigger)
        return self

    def factor(self, seen: Observation) -> Array:
        rise = ramp(seen.spawners, self.limit, self.trigger)
        if self.form == "catch-linear":
            rise = rise * np.maximum(self.trigger / np.maximum(seen.spawners, 1e-100), 1.0)
        return rise * self.buffer if self.buffer_on == "f" else rise

    def fraction(self, seen: Observation) -> Array:
        if getattr(seen.model, "catch_equation", None) == "pope":  # the harvest rate is scaled, and not F
            return self.full(seen) * self.factor(seen)
        return super().fraction(seen)

    def advise(self, seen: Observation) -> Advice:
        if self.buffer_on == "f":
            return super().advise(seen)
        model = seen.model
        taken = model.spread(self.fraction(seen), model.target(self.target))
        whole = model.landings(seen.by_class, taken, seen.parameters).sum(axis=0)
        return Advice(catch=self.buffer * whole, target=self.target)


class DfoZones(Ramped):
    """Canada's precautionary zones: critical below 0.4 BMSY, cautious up to 0.8 BMSY, then healthy."""

    kind: str = "dfo-zones"

    @property
    def corners(self) -> tuple[Yardstick, float, float]:
        return "bmsy", 0.4, 0.8
