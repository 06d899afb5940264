"""How one fleet or several fish an age-structured stock, at a given F or for a given quota.

*Effort* is the number that multiplies a selection pattern s. Under Baranov's (1918) equation it is F, and
under Pope's (1972) approximation it is the share H killed at mid-season. From an opening stock B, fishing
kills

    Baranov:  B F s (1 - exp(-Z)) / Z,  with Z = F s + M
    Pope:     B H s exp(-M / 2)

Effort has shape (lanes,) where the fleets rise and fall together, and (fleets, lanes) where they do not.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fishsim.models import baranov
from fishsim.models.baranov import death_share, mean_survival, plain
from fishsim.models.base import Haul, Model, Parameters, pick, share, total
from fishsim.models.kernel import inline, kernel
from fishsim.models.life_history import LifeHistory, Rates, mean_of
from fishsim.spec import Array

_UNWANTED = np.empty((0, 0))


def effort_for(life: LifeHistory, fractions: Array) -> Array:
    """The effort that removes these fractions: -ln(1 - u) under Baranov's equation, and u under Pope's."""
    return np.asarray(fractions, dtype=float) if life.pope else baranov.mortalities(fractions)


def fraction_at(life: LifeHistory, effort: Array) -> Array:
    """The fraction that an effort removes. It is the inverse of `effort_for`."""
    return np.minimum(effort, 1.0) if life.pope else baranov.death_shares(effort)


def exposure(life: LifeHistory, effort: Array, natural: Array) -> Array:
    """The share of a class's opening stock that is killed for each unit of effort on that class."""
    if life.pope:
        return np.exp(-natural / 2) / np.maximum(effort, 1.0)
    return baranov.mean_survivals(effort + natural)


@inline
def _add_product(out: Array, amounts: Array, factors: Array) -> None:
    """Add amounts × factors to `out` in each lane. A single factor serves all lanes."""
    if len(factors) == 1:
        factor = factors[0]
        for i in range(len(out)):
            out[i] += amounts[i] * factor
    else:
        for i in range(len(out)):
            out[i] += amounts[i] * factors[i]


@inline
def _escaping(fish: Array, effort: Array, pope: bool, left: Array) -> None:
    """Fill `left` with the fish of one class that this effort on it does not take."""
    if pope:
        for i in range(len(fish)):
            left[i] = fish[i] * (1 - (1.0 if effort[i] > 1 else effort[i]))
    else:
        for i in range(len(fish)):
            left[i] = fish[i] * (1 - death_share(effort[i]))


@kernel
def _catch_rates(
    opening: Array, effort: Array, patterns: Array, yields: Array, natural: Array, pope: bool, work: Array,
    out: Array, left: Array,
) -> None:  # fmt: skip
    """The loops of `_Fleets.catch_rates`. `out` starts at 0, and the first of the two rows of `work` at 1."""
    ones, exposed = work[0], work[1]
    for row in range(len(opening)):
        fish = opening[row]
        for i in range(len(fish)):
            exposed[i] = 0.0
        for fleet in range(len(effort)):
            _add_product(exposed, effort[fleet], patterns[fleet, row])
        if len(left):
            _escaping(fish, exposed, pope, left[row])
        if pope:
            for i in range(len(fish)):
                exposed[i] = fish[i] / (exposed[i] if exposed[i] > 1 else 1.0)
        else:
            _add_product(exposed, ones, natural[row])
            for i in range(len(fish)):
                exposed[i] = fish[i] * mean_survival(exposed[i])
        for fleet in range(len(effort)):
            _add_product(out[fleet], exposed, yields[fleet, row])


class _Fleets(NamedTuple):
    """What the catch of some fleets depends on, apart from the stock and their efforts."""

    patterns: Array
    yields: Array
    """The catch from a unit of stock for a unit of effort: landable × s, and exp(-M / 2) under Pope's."""
    natural: Array
    pope: bool

    @classmethod
    def of(cls, life: LifeHistory, rates: Rates, apart: bool) -> "_Fleets":
        """The model's fleets `apart`, or else as a single fleet."""
        patterns = rates["patterns"] if apart else rates["pattern"][np.newaxis]
        yields = patterns * rates["landables" if apart else "landable"]
        if life.pope:
            yields = yields * np.exp(-rates["natural"] / 2)
        return cls(plain(patterns), plain(yields), plain(rates["natural"]), life.pope)

    def catch_rates(self, opening: Array, effort: Array, left: Array = _UNWANTED) -> Array:
        """Each fleet's catch for a unit of its effort while all fish at `effort`, of shape (fleets, lanes).

        `left` is filled with the stock that they leave.
        """
        out, work = np.zeros(effort.shape), np.ones((2, effort.shape[1]))
        _catch_rates(plain(opening), plain(effort), *self, work, out, left)
        return out

    def efforts(self, opening: Array, quotas: Array, limits: Array) -> Array:
        """The effort, up to its limit, at which each fleet lands its quota while the others land theirs.

        This is a fixed-point iteration from zero effort. Each round gives a fleet the effort that its quota
        needs from a stock thinned by the last round's efforts. Efforts can only rise and are capped, so they
        converge. Each lane stops on its own, so that its answer does not depend on the other lanes.
        """
        found = np.zeros(quotas.shape)
        lanes: np.ndarray = np.arange(quotas.shape[1])
        fleets, effort = self, found
        for _ in range(2000):
            rates = fleets.catch_rates(opening, effort)
            with np.errstate(over="ignore"):
                before, effort = effort, np.minimum(quotas / np.maximum(rates, 5e-324), limits)
            rising = (effort - before > 1e-12 * effort).any(axis=0)
            if self.pope:  # fishing thins nothing for the fleets until it takes all of some class
                rising &= total(effort * fleets.patterns.max(axis=1)) > 1
            found[:, lanes] = effort
            if not rising.any():
                break
            if not rising.all():
                lanes, each = lanes[rising], (opening, effort, quotas, limits, *fleets[:3])
                opening, effort, quotas, limits, patterns, yields, natural = (
                    values if values.shape[-1] == 1 else pick(values, rising) for values in each
                )
                fleets = _Fleets(patterns, yields, natural, self.pope)
        return found


@dataclass(slots=True)
class AgeHaul(Haul):
    """A season's fishing of an age-structured stock. Its `fractions` are 1 - exp(-Fbar) of all fleets."""

    life: LifeHistory
    rates: Rates
    effort: Array

    @property
    def _by_class(self) -> Array:
        return _on_classes(self.rates, self.effort)

    @property
    def catches(self) -> Array:
        effort = np.atleast_2d(self.effort)[:, np.newaxis]
        exposed = self.opening * exposure(self.life, self._by_class, self.rates["natural"])
        return effort * (self.rates["patterns"] * self.rates["landables"]) * exposed

    @property
    def by_fleet(self) -> Array:
        fleets = _Fleets.of(self.life, self.rates, apart=True)
        effort = np.broadcast_to(self.effort, (len(fleets.patterns), self.opening.shape[1]))
        return effort * fleets.catch_rates(self.opening, effort)

    @property
    def taken(self) -> Array:
        return fraction_at(self.life, self._by_class)

    @property
    def catch(self) -> Array:
        return total(self.catches)

    @property
    def fleet_f(self) -> Array:
        """Each fleet's mean F over its own ages."""
        own = self.effort * _own_scales(self.life, self.rates)
        return baranov.mortalities(own) if self.life.pope else own


class Fishery:
    """The fleets of a model under one season's parameters."""

    def __init__(self, model: Model, life: LifeHistory, p: Parameters) -> None:
        self.model, self.life, self.p, self.rates = model, life, p, life.of(p)

    def at(self, opening: Array, u: Array) -> AgeHaul:
        """Fish at u = 1 - exp(-Fbar), given for all fleets together (lanes) or for each (fleets, lanes)."""
        life, rates = self.life, self.rates
        opening, u = _for_lanes(rates, opening, u)
        effort = effort_for(life, u)
        if u.ndim == 2:
            scales = _own_scales(life, rates)
            return self._haul(opening, effort / np.where(scales > 0, scales, np.inf))
        if life.pope:
            return self._haul(opening, effort)
        landed, left = np.empty(len(u)), np.empty(opening.shape)
        baranov.fish_at(opening, *_for_kernels(rates), effort, landed, left)
        return AgeHaul(u, landed, left, self.model, opening, self.p, life, rates, effort)

    def landing(self, opening: Array, quota: Array, ceiling: float) -> AgeHaul:
        """Land a quota that is pooled (lanes) or by fleet (fleets, lanes), with u at most `ceiling`."""
        life, rates = self.life, self.rates
        opening, quota = _for_lanes(rates, opening, quota)
        highest = ceiling if life.pope else _highest_f(ceiling)
        if quota.ndim == 2:
            limits = highest / np.maximum(_own_scales(life, rates), 1e-100)
            return self._haul(opening, _Fleets.of(life, rates, apart=True).efforts(opening, quota, limits))
        if life.pope:
            as_one = _Fleets.of(life, rates, apart=False)
            effort = as_one.efforts(opening, quota[np.newaxis], np.full((1, 1), highest))
            return self._haul(opening, effort[0])
        u, f, landed, left = _solved(opening, rates, quota, ceiling)
        return AgeHaul(u, landed, left, self.model, opening, self.p, life, rates, f)

    def fractions_for(self, opening: Array, quotas: Array) -> Array:
        """The fraction on each class that lands its own quota."""
        rates, (opening, quotas) = self.rates, _for_lanes(self.rates, opening, quotas)
        if self.life.pope:
            return share(quotas, opening * rates["landable"] * np.exp(-rates["natural"] / 2))
        out = np.empty(opening.shape)
        for row in range(len(out)):
            alone = {name: rates[name][[row]] for name in ("landable", "natural", "survival")}
            out[row] = _solved(opening[[row]], alone | {"pattern": np.ones((1, 1))}, quotas[row], 1.0)[0]
        return out

    def _haul(self, opening: Array, effort: Array) -> AgeHaul:
        life, rates, apart = self.life, self.rates, effort.ndim == 2
        u = fraction_at(life, mean_of(_on_classes(rates, effort), life.fbar_rows) if apart else effort)
        each, left = np.atleast_2d(effort), np.empty(opening.shape)
        landed = total(each * _Fleets.of(life, rates, apart).catch_rates(opening, each, left))
        return AgeHaul(u, landed, left, self.model, opening, self.p, life, rates, effort)


def _highest_f(ceiling: float) -> float:
    return min(-math.log1p(-min(ceiling, 1 - 1e-16)), baranov.HIGHEST_F)


def _solved(opening: Array, rates: Rates, quota: Array, ceiling: float) -> tuple[Array, Array, Array, Array]:
    """Solve Baranov's equation for a quota. Returns u, F, the catch and the stock that is left."""
    f, landed, left = np.empty(len(quota)), np.empty(len(quota)), np.empty(opening.shape)
    baranov.fish_for(opening, *_for_kernels(rates), quota, _highest_f(ceiling), f, landed, left)
    u = baranov.death_shares(f)
    u[f == _highest_f(ceiling)] = ceiling
    return u, f, landed, left


def _for_kernels(rates: Rates) -> tuple[Array, Array, Array, Array]:
    return rates["pattern"], rates["landable"], rates["natural"], rates["survival"]


def _for_lanes(rates: Rates, opening: Array, amounts: Array) -> tuple[Array, Array]:
    """The stock and the amounts, widened to a column for every lane, because kernels check no bounds."""
    amounts = np.asarray(amounts)
    widths = {opening.shape[1], amounts.shape[-1], *[each.shape[-1] for each in rates.values()]}
    lanes = max(widths)
    assert widths <= {1, lanes} and len(opening) == len(rates["natural"]), "the shapes do not agree"
    if opening.shape[1] < lanes:
        opening = opening.repeat(lanes, axis=1)
    if amounts.shape[-1] < lanes:
        amounts = amounts.repeat(lanes, axis=-1)
    return plain(opening), plain(amounts)


def _own_scales(life: LifeHistory, rates: Rates) -> Array:
    """Each fleet's mean effort on its own ages, for each unit of its effort."""
    return np.stack(
        [mean_of(own, rows) for own, rows in zip(rates["patterns"], life.fleet_rows, strict=True)]
    )


def _on_classes(rates: Rates, effort: Array) -> Array:
    return effort * rates["pattern"] if effort.ndim == 1 else total(effort[:, np.newaxis] * rates["patterns"])
