"""ICES's advice rule for stocks with an assessment and a forecast (its categories 1 and 2).

The advised fishing mortality is F = FMSY × min(1, SSB / Btrigger). If that would leave the next spawning
stock below Blim, F is lowered until the stock reaches Blim, or to zero if it cannot.
"""

from statistics import NormalDist
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from fishsim.models.base import pick, take, total
from fishsim.models.growth import grow
from fishsim.policies.hockey_stick import Sliding, ramp
from fishsim.policies.observation import Advice, GuardedAdvice, Observation
from fishsim.solvers import false_position
from fishsim.spec import Array, Deviation, Fraction, NonNegative, Positive

WELL_ABOVE = 1.3
"""The B/BMSY above which `easing` stops."""

_STEPS, _ROUNDS = 12, 5


def _leaving(seen: Observation, most: Array, level: Array, target: str) -> Array:
    """The greatest fraction up to `most` that brings the next spawning stock to `level`; 0 if none does.

    The next spawning stock is the first that most of the advised catch comes before. The same pressure is
    taken to go on until then.
    """
    model, stock, p = seen.model, seen.by_class, seen.parameters

    def surplus(u: Array) -> Array:
        spawning, opening = model, stock
        if model.fished_before_spawning < 0.5:
            spawning = seen.next_model or model
            opening = grow(model, stock, stock * (1 - model.spread(u, target)), p)
        return spawning.spawners(opening, opening * (1 - spawning.spread(u, target)), p) - level

    short = surplus(most)
    if not len(lanes := np.flatnonzero((short < 0) & (most > 0))):
        return most
    found, spare = most.copy(), surplus(0 * most)
    found[lanes] = 0.0
    if len(lanes := lanes[spare[lanes] > 0]):
        stock, p, level = pick(stock, lanes), take(p, lanes), level[lanes]  # `surplus` now reads these
        found[lanes] = false_position(surplus, found[lanes], most[lanes], spare[lanes], short[lanes], _STEPS)
    return found


class IcesAdvice(Sliding):
    """ICES's advice rule: fish the forecast stock at FMSY, and less if it is below Btrigger or near Blim.

    A `max_change` in `limits` holds only where the stock is above the trigger and stays above Blim.
    """

    kind: str = "ices-advice"
    stock_year: Literal["data", "advice"] | None = "advice"
    multiple: NonNegative = 1.0
    """Fish at this multiple of FMSY, or of `u` or `f`."""
    trigger: Positive | None = None
    """MSY Btrigger, in the stock's units; by default half of BMSY, or Blim if that is more."""
    limit: NonNegative | None = None
    """Blim, in the stock's units; the scenario's limit if not given."""
    percentile: Annotated[float, Field(ge=1, le=50)] | None = None
    """Advise this percentile of the catch, such as 35, given the estimator's error; by default 50."""
    rise_percentile: Annotated[float, Field(ge=1, le=50)] | None = None
    """A lower percentile, which limits a rise. Between the two, the last quota stands."""
    easing: Fraction = 0.0
    """A quota between the two percentiles falls by this share a year, while the stock is below 1.3 BMSY."""
    percentile_of: Literal["pressure", "stock"] = "pressure"
    """With "stock", the stock is also held against the trigger at that percentile, and not at its median."""
    error: Deviation | None = None
    """The standard error of the stock's logarithm for `percentile`, in place of the estimator's."""

    @model_validator(mode="after")
    def _rises_need_more_evidence(self) -> Self:
        if self.rise_percentile is not None and self.rise_percentile > (self.percentile or 50):
            raise ValueError(f"rise_percentile ({self.rise_percentile:g}) must not be above percentile")
        if self.easing and self.rise_percentile is None:
            raise ValueError("easing has no effect without rise_percentile")
        return self

    def _caution(self, seen: Observation) -> Array | float:
        """The stock's `percentile` over its median."""
        if self.percentile is None:
            return 1.0
        quantile, share = NormalDist().inv_cdf, self.percentile / 100  # a map makes it an array over lanes
        deviations = quantile(share) if isinstance(share, float) else np.vectorize(quantile)(share)
        return np.exp(deviations * (seen.error if self.error is None else self.error))

    def _limit(self, seen: Observation) -> Array | float:
        return seen.limit if self.limit is None else self.limit

    def factor(self, seen: Observation) -> Array:
        trigger: Array | float | None = self.trigger
        if trigger is None:
            trigger = np.maximum(0.5 * seen.reference.optimum(self.target).spawners, self._limit(seen))
        if self.percentile_of == "stock":
            trigger = trigger / self._caution(seen)
        model, factor = seen.model, ramp(seen.spawners, 0.0, trigger)
        # Where some of the catch comes before spawning, the spawning stock depends on the advice itself.
        for _ in range(_ROUNDS if model.fished_before_spawning else 0):
            taken = model.spread(model.scale_fraction(self.full(seen), factor), model.target(self.target))
            factor = ramp(
                model.spawners(seen.by_class, seen.by_class * (1 - taken), seen.parameters), 0.0, trigger
            )
        return factor

    def _allowed(self, seen: Observation) -> tuple[Array, NDArray[np.bool_]]:
        """The fraction to take, and whether the stock is healthy enough for a cap on change to hold."""
        model = seen.model
        wanted = model.scale_fraction(self.fraction(seen), self.multiple)
        if self.percentile is not None:
            wanted = model.scale_fraction(wanted, self._caution(seen))
        u = _leaving(
            seen, wanted, np.broadcast_to(self._limit(seen), wanted.shape), model.target(self.target)
        )
        return u, (self.factor(seen) >= 1) & (u == wanted)

    def advise(self, seen: Observation) -> Advice:
        u, capped = self._allowed(seen)
        if self.rise_percentile is None or seen.previous is None:
            return GuardedAdvice(fraction=u, target=self.target, capped=capped)
        model, lower = seen.model, self.model_copy(update={"percentile": self.rise_percentile})
        least, most = (
            total(
                model.landings(seen.by_class, model.spread(each, model.target(self.target)), seen.parameters)
            )
            for each in (lower._allowed(seen)[0], u)
        )
        kept = seen.previous
        if self.easing:
            kept = kept * (1 - self.easing * (seen.status("bmsy", self.target) < WELL_ABOVE))
        return GuardedAdvice(catch=np.clip(kept, least, most), target=self.target, capped=capped)
