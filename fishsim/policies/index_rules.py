"""ICES's rules for stocks that have an index but no assessment (Fischer, De Oliveira and Kell 2020)."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, model_validator

from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.data import Data, latest
from fishsim.policies.observation import Advice, GuardedAdvice, Observation
from fishsim.spec import Array, Fraction, Name, NonNegative, Positive

BUFFER = 0.8
BUFFER_ROUNDS = 3  # applied every time, the buffer alone would wind the fishery down
Seasons = Annotated[int, Field(ge=1, le=100)]
Lag = Annotated[int, Field(ge=0, le=100)]
Exponent = Annotated[float, Field(ge=0, le=10)]

# A cap of 0 must not be read as false, which lifts it. Messages leave these tags out of a key's name.
_SHARE = Tag("[number]")
_Lifted = Annotated[Literal[False], Tag("[key]")]
_WHICH = Discriminator(lambda value: "[key]" if value is False else "[number]")


def trend(index: Array, recent: int = 2, earlier: int = 3) -> Array:
    """The mean of the last `recent` values of an index over the mean of the `earlier` ones before them."""
    return _mean(index[-recent:]) / np.maximum(_mean(index[-recent - earlier : -recent]), 1e-200)


def _mean(values: Array) -> Array:
    """The mean over seasons, added from the latest back in one order whatever the number of lanes."""
    return sum(values[-2::-1], values[-1]) / len(values)


def _lagged(series: Array, lag: int | None) -> Array:
    """A copy of a series that ends in the advice year, with no value newer than `lag` seasons before it."""
    too_new = np.arange(len(series))[::-1, np.newaxis] < (lag or 0)
    return np.where(too_new, np.nan, series)


class FromLastAdvice(Policy):
    """A rule that multiplies its own last advice, or else the catch that was taken."""

    start_catch: Positive | None = None
    """The catch that the first advice builds on; else the last quota or catch, else MSY × stock / BMSY."""

    memory: ClassVar[bool] = True

    def previous(self, seen: Observation) -> Array | float:
        """The last advice, from which caps on change count."""
        if seen.round == 0 and self.start_catch is not None:
            return self.start_catch
        last = seen.last_advice
        if last.all():
            return last
        return np.where(last > 0, last, seen.reference.optimum().catch * seen.status("bmsy"))

    def resumed(self, year: int, advice: float | None = None) -> Self:
        return self.model_copy(update={"start_catch": advice})


class OnAdviceOrCatch(FromLastAdvice):
    """A rule for which the user chooses between those two."""

    builds_on: Literal["advice", "catch"] = "advice"
    """What the rule multiplies: its last advice, or the reported catch."""
    catch_years: Seasons = 1
    """How many seasons of reported catch are averaged."""
    catch_lag: Lag | None = None
    """The age in seasons of the last catch used; by default the latest."""

    @model_validator(mode="after")
    def _catch_is_used(self) -> Self:
        if self.builds_on == "advice" and (self.catch_years != 1 or self.catch_lag is not None):
            raise ValueError('catch_years and catch_lag have no effect without builds_on = "catch"')
        return self

    def reference_catch(self, seen: Observation) -> Array | float:
        """The catch that the rule multiplies. Closed seasons are gaps, or no fishery could ever reopen."""
        if self.builds_on == "advice" or (seen.round == 0 and self.start_catch is not None):
            return self.previous(seen)
        catches = _lagged(seen.data.catch, self.catch_lag)
        taken = _mean(latest(np.where(catches > 0, catches, np.nan), self.catch_years))
        return np.where(np.isnan(taken), self.previous(seen), taken)


class TwoOverThree(OnAdviceOrCatch):
    """Last advice × the mean of the last two index values / the mean of the three before."""

    kind: str = "two-over-three"
    cap: Fraction = 0.2
    """The greatest change that the index may cause."""
    buffer: bool = False
    """Multiply the first advice, and every third after it, by 0.8."""

    @property
    def whole_history(self) -> bool:  # type: ignore[override]
        return self.builds_on == "catch"

    def advise(self, seen: Observation) -> Advice:
        change = np.clip(trend(seen.index), 1 - self.cap, 1 + self.cap)
        if self.buffer and seen.round % BUFFER_ROUNDS == 0:
            change = change * BUFFER
        return Advice(catch=self.reference_catch(seen) * change)


class CategoryThree(FromLastAdvice):
    """A catch × the safeguard b = min(1, index / trigger) × a multiplier. The cap on change needs b = 1."""

    index: Name | None = None
    """The index to follow; by default the only one, or all as one in the stock's units."""
    trigger: Positive | None = None
    """In the index's units; by default 1.4 × the lowest value that the manager has at the first advice."""
    multiplier: NonNegative = 0.5
    """The precautionary multiplier."""
    max_rise: Annotated[Annotated[NonNegative, _SHARE] | _Lifted, _WHICH] = 0.2
    """The greatest rise from the last advice, as a share of it."""
    max_fall: Annotated[Annotated[Fraction, _SHARE] | _Lifted, _WHICH] = 0.3
    """The greatest fall."""
    cap_below_trigger: bool = False
    """Whether those two caps also hold while the index is below the trigger."""
    every: Seasons = 2
    """Seasons for which an advice holds."""
    index_lag: Lag | None = None
    """The age in seasons of the last index value used; by default the latest."""
    b_years: Seasons = 1
    """How many index values are averaged for the safeguard b."""
    b_exponent: Exponent = 1.0
    """The power to which b is raised."""

    whole_history: ClassVar[bool] = True
    reads_stock: ClassVar[bool] = False

    @property
    def interval(self) -> int:
        return self.every

    @abstractmethod
    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        """The catch before the safeguard and the multiplier. It may add to the rule's `state`."""

    def _series(self, data: Data) -> Array:
        if self.index is None and (len(data.indices) > 1 or not data.indexed_before):
            return data.abundance
        index, values = data.named(self.index), data.index(self.index)
        return index.in_stock_units(data.model, values) if index.by_class else values

    def advise(self, seen: Observation) -> Advice:
        whole, state = self._series(seen.data), dict(seen.state)
        series = _lagged(whole, self.index_lag)
        if not np.isfinite(series).any(axis=0).all():
            raise FishsimError("its index has no value yet.")
        if "lowest" not in state:
            state["lowest"] = np.nanmin(whole, axis=0)
        trigger = 1.4 * state["lowest"] if self.trigger is None else self.trigger
        safeguard = np.minimum(_mean(latest(series, self.b_years)) / np.maximum(trigger, 1e-200), 1.0)
        catch = self.basis(seen, series, state) * safeguard**self.b_exponent * self.multiplier
        last = np.asarray(self.previous(seen))
        least = last * (0.0 if self.max_fall is False else 1 - self.max_fall)
        most = last + np.inf if self.max_rise is False else last * (1 + self.max_rise)
        capped = (safeguard == 1) | self.cap_below_trigger
        if self.multiplier == 0:
            # The last advice is the last above zero, so the cap on falls would reopen a closed fishery.
            shut = state.get("shut", np.zeros_like(catch))
            least, state["shut"] = least * (1 - shut), np.maximum(shut, ~capped)
        return GuardedAdvice(catch=catch, state=state, capped=capped, within=(least, most))


class Rb(OnAdviceOrCatch, CategoryThree):
    """ICES's rb rule: last advice × the index's trend r × the safeguard b × 0.5."""

    kind: str = "rb"
    r_years: Seasons = 2
    """How many recent index values are averaged for the trend r."""
    r_base_years: Seasons = 3
    """How many earlier values they are compared with."""
    r_exponent: Exponent = 1.0
    """The power to which r is raised."""

    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        r = trend(latest(series, self.r_years + self.r_base_years), self.r_years, self.r_base_years)
        return self.reference_catch(seen) * np.minimum(r, 1e20) ** self.r_exponent


class Rfb(Rb):
    """ICES's rfb rule: rb × f, with a multiplier of 0.95. f is the mean length / (0.75 lc + 0.25 linf)."""

    kind: str = "rfb"
    multiplier: NonNegative = 0.95
    """The precautionary multiplier: 0.95, or 0.9 where von Bertalanffy's k is 0.2 or more."""
    mean_length: Positive | None = None
    """The last real mean length of caught fish from `lc` up. It stands until simulated lengths arrive."""
    lc: Positive | None = None
    """The length at first capture; by default that of `[observation.lengths]`."""
    linf: Positive | None = None
    """The asymptotic length; by default that of `[model.lengths]`."""
    length_lag: Lag | None = None
    """The age in seasons of the last mean length used; by default the latest."""
    f_years: Seasons = 1
    """How many seasons of mean length are averaged for f."""
    f_exponent: Exponent = 1.0
    """The power to which f is raised."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.lc and any(length and length < self.lc for length in (self.mean_length, self.linf)):
            raise ValueError(f"lc ({self.lc:g}) must not be above mean_length or linf; give all in one unit")
        return self

    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        data = seen.data
        lc, linf = self.lc or data.lc, self.linf or data.linf
        assert lc and linf
        lengths = _lagged(data.mean_length, self.length_lag)
        if self.mean_length is not None:
            lengths[np.array(data.years) < data.start_year] = self.mean_length
        f = _mean(latest(lengths, self.f_years)) / (0.75 * lc + 0.25 * linf)
        return super().basis(seen, series, state) * np.nan_to_num(f, nan=1.0) ** self.f_exponent


class Chr(CategoryThree):
    """ICES's chr rule: the last index × a target harvest rate × the safeguard × 0.5."""

    kind: str = "chr"
    every: Seasons = 1
    """Seasons for which an advice holds."""
    harvest_rate: Positive | None = None
    """The target catch per unit of the index; by default its mean over `reference_years`."""
    reference_years: Annotated[list[int], Field(min_length=1)] | None = None
    """Years in which fishing was sustainable; by default all before the first advice."""

    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        if self.harvest_rate is None and "rate" not in state:
            state["rate"] = self._mean_rate(seen, series)
        return latest(series, 1)[0] * (state["rate"] if self.harvest_rate is None else self.harvest_rate)

    def _mean_rate(self, seen: Observation, series: Array) -> Array:
        data = seen.data
        rates = data.catch / np.maximum(series, 1e-200)
        known = {year: row for year, row in zip(data.years, rates, strict=True) if np.isfinite(row).all()}
        if missing := [year for year in self.reference_years or () if year not in known]:
            raise FishsimError(f"reference_years: there is no catch and index for {missing[0]}.")
        if known:
            return np.mean([known[year] for year in self.reference_years or known], axis=0)
        best = seen.reference.optimum()  # with no history, the rate at MSY
        return best.catch * seen.status("bmsy") / np.maximum(latest(series, 1)[0], 1e-200)
