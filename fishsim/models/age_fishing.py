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

import numpy as np

from fishsim.models import baranov
from fishsim.models.base import Haul, Model, Parameters, pick, share, total
from fishsim.models.life_history import LifeHistory, Rates, mean_of
from fishsim.spec import Array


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
    def _exposed(self) -> Array:
        return self.opening * exposure(self.life, self._by_class, self.rates["natural"])

    @property
    def catches(self) -> Array:
        effort = np.atleast_2d(self.effort)[:, np.newaxis]
        return effort * (self.rates["patterns"] * self.rates["landables"]) * self._exposed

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
            fleets = rates["patterns"], rates["landables"], rates["natural"]
            return self._haul(opening, _efforts(life, opening, *fleets, quota, limits))
        if life.pope:
            as_one = rates["pattern"][np.newaxis], rates["landable"][np.newaxis], rates["natural"]
            effort = _efforts(life, opening, *as_one, quota[np.newaxis], np.full((1, 1), highest))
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
        life, by_class = self.life, _on_classes(self.rates, effort)
        u = fraction_at(life, effort if effort.ndim == 1 else mean_of(by_class, life.fbar_rows))
        left = opening * (1 - fraction_at(life, by_class))
        haul = AgeHaul(u, u, left, self.model, opening, self.p, life, self.rates, effort)
        if effort.ndim == 1:  # the fleets move together, so they need not be worked out one by one
            haul.landed = total(by_class * self.rates["landable"] * haul._exposed)
        else:
            haul.landed = total(haul.by_fleet)
        return haul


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
    return baranov.plain(opening), baranov.plain(amounts)


def _own_scales(life: LifeHistory, rates: Rates) -> Array:
    """Each fleet's mean effort on its own ages, for each unit of its effort."""
    return np.stack(
        [mean_of(own, rows) for own, rows in zip(rates["patterns"], life.fleet_rows, strict=True)]
    )


def _on_classes(rates: Rates, effort: Array) -> Array:
    return effort * rates["pattern"] if effort.ndim == 1 else total(effort[:, np.newaxis] * rates["patterns"])


def _efforts(
    life: LifeHistory,
    opening: Array,
    patterns: Array,
    landables: Array,
    natural: Array,
    quotas: Array,
    limits: Array,
) -> Array:
    """The effort at which each fleet lands its quota while the others land theirs.

    This is a fixed-point iteration from zero effort. Each round gives a fleet the effort that its quota needs
    from a stock thinned by the last round's efforts. Efforts can only rise and are capped, so they converge.
    Each lane stops on its own, so that its answer does not depend on the other lanes.
    """
    found = np.zeros(quotas.shape)
    lanes: np.ndarray = np.arange(quotas.shape[1])
    effort, available = found, (patterns * landables * opening).swapaxes(0, 1)
    for _ in range(2000):
        reach = total(
            available * exposure(life, total(effort[:, np.newaxis] * patterns), natural)[:, np.newaxis]
        )
        with np.errstate(over="ignore"):
            before, effort = effort, np.minimum(quotas / np.maximum(reach, 5e-324), limits)
        rising = (effort - before > 1e-12 * effort).any(axis=0)
        found[:, lanes] = effort
        if not rising.any():
            break
        if not rising.all():
            lanes, each = lanes[rising], (effort, available, quotas, patterns, natural, limits)
            effort, available, quotas, patterns, natural, limits = (
                values if values.shape[-1] == 1 else pick(values, rising) for values in each
            )
    return found
