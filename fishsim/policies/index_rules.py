"""ICES's rules for stocks that have an index but no assessment (Fischer, De Oliveira and Kell 2020)."""

from abc import abstractmethod
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.data import Data, latest
from fishsim.policies.observation import Advice, GuardedAdvice, Observation
from fishsim.spec import Array, Fraction, Name, Positive

BUFFER = 0.8
BUFFER_ROUNDS = 3  # applied every time, the buffer alone would wind the fishery down
Seasons = Annotated[int, Field(ge=1, le=100)]


def trend(index: Array) -> Array:
    """The mean of the last two values over that of the three before."""
    return (index[-1] + index[-2]) / 2 / np.maximum((index[-3] + index[-4] + index[-5]) / 3, 1e-200)


class FromLastAdvice(Policy):
    """A rule that builds on the advice before."""

    start_catch: Positive | None = None
    """The catch that the first advice builds on; else the last quota or catch, else MSY × stock / BMSY."""

    memory: ClassVar[bool] = True

    def previous(self, seen: Observation) -> Array | float:
        if seen.round == 0 and self.start_catch is not None:
            return self.start_catch
        last = seen.last_advice
        if last.all():
            return last
        return np.where(last > 0, last, seen.reference.optimum().catch * seen.status("bmsy"))

    def resumed(self, year: int, advice: float | None = None) -> Self:
        return self.model_copy(update={"start_catch": advice})


class TwoOverThree(FromLastAdvice):
    """Last advice × the mean of the last two index values / the mean of the three before."""

    kind: str = "two-over-three"
    cap: Fraction = 0.2
    """The greatest change that the index may cause."""
    buffer: bool = False
    """Multiply the first advice, and every third after it, by 0.8."""

    def advise(self, seen: Observation) -> Advice:
        change = np.clip(trend(seen.index), 1 - self.cap, 1 + self.cap)
        if self.buffer and seen.round % BUFFER_ROUNDS == 0:
            change = change * BUFFER
        return Advice(catch=self.previous(seen) * change)


class CategoryThree(FromLastAdvice):
    """A catch × the safeguard b = min(1, index / trigger) × a multiplier. The cap on change needs b = 1."""

    index: Name | None = None
    """The index to follow; by default the only one, or all as one in the stock's units."""
    trigger: Positive | None = None
    """In the index's units; by default 1.4 × its lowest value at the first advice."""
    multiplier: Positive = 0.5
    """The precautionary multiplier."""
    max_rise: Positive = 0.2
    """The greatest rise from the last advice."""
    max_fall: Fraction = 0.3
    """The greatest fall."""
    every: Seasons = 2
    """Seasons for which an advice holds."""

    whole_history: ClassVar[bool] = True
    reads_stock: ClassVar[bool] = False

    @property
    def interval(self) -> int:
        return self.every

    @abstractmethod
    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        """The catch before the safeguard and the multiplier. It may add to the rule's `state`."""

    def _series(self, data: Data) -> Array:
        if self.index is None and (len(data.indices) > 1 or not data.indices[0].years):
            return data.abundance
        index, values = data.named(self.index), data.index(self.index)
        return index.in_stock_units(data.model, values) if index.by_class else values

    def advise(self, seen: Observation) -> Advice:
        series, state = self._series(seen.data), dict(seen.state)
        if not np.isfinite(series).any(axis=0).all():
            raise FishsimError("its index has no value yet.")
        if "lowest" not in state:
            state["lowest"] = np.nanmin(series, axis=0)
        trigger = 1.4 * state["lowest"] if self.trigger is None else self.trigger
        safeguard = np.minimum(latest(series, 1)[0] / np.maximum(trigger, 1e-200), 1.0)
        catch, last = self.basis(seen, series, state) * safeguard * self.multiplier, self.previous(seen)
        within = np.asarray(last * (1 - self.max_fall)), np.asarray(last * (1 + self.max_rise))
        return GuardedAdvice(catch=catch, state=state, capped=safeguard == 1, within=within)


class Rb(CategoryThree):
    """ICES's rb rule: last advice × the index's trend × the safeguard × 0.5."""

    kind: str = "rb"

    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        return self.previous(seen) * trend(latest(series, 5))


class Rfb(Rb):
    """ICES's rfb rule: rb × mean length / (0.75 lc + 0.25 linf), with 0.95. Lengths are not simulated."""

    kind: str = "rfb"
    multiplier: Positive = 0.95
    """The precautionary multiplier: 0.95, or 0.9 where von Bertalanffy's k is 0.2 or more."""
    mean_length: Positive
    """Of the fish in the catch that are at least `lc` long. It is held for the whole run."""
    lc: Positive
    """The length at first capture."""
    linf: Positive
    """The asymptotic length."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if not self.lc <= min(self.mean_length, self.linf):
            raise ValueError(f"lc ({self.lc:g}) must not be above mean_length or linf; give all in one unit")
        return self

    def basis(self, seen: Observation, series: Array, state: dict[str, Array]) -> Array:
        return super().basis(seen, series, state) * self.mean_length / (0.75 * self.lc + 0.25 * self.linf)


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
