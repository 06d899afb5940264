"""The keys of an age-structured stock as arrays, and the rates at which its fish die, spawn and are caught.

A stock is numbers times a fixed reference weight, with a row for each age and sex. Where recruits lag by more
than a year, further rows carry the spawning stocks of the years between. Those rows are never fished.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fishsim.models.age_keys import SELECTIVITIES, AgeKeys
from fishsim.models.base import Parameters, total
from fishsim.spec import Array

Rates = dict[str, Array]
"""The rates of each class, by name. The last axis runs over lanes, or has one entry if all are alike.

- natural: the natural mortality M.
- survival: exp(-M).
- carry: the stock at the next age that a unit of stock becomes, if it escapes the fleets.
- spawn: the spawning output of a unit of stock that is not fished.
- f_before: the share of F that comes before spawning.
- pattern: the selection pattern, which is F at age divided by Fbar.
- landable: the catch that comes from each unit of stock that fishing kills.
- patterns, landables: the last two for each fleet, with the fleets on a first axis.
"""


class LifeHistory:
    """An age-structured model's keys as arrays with a row for each age and sex.

    `own` holds the keys by age, `past` their values in past years, and `usual` the `Rates` that follow from
    `own`.
    """

    def __init__(self, keys: AgeKeys) -> None:
        self.ages, self.sexes, self.lag = keys.ages, keys.sexes, keys.lag
        self.rows = keys.rows
        self.classes = self.rows + max(self.lag - 1, 0)
        self.pope, self.discards_in_catch = keys.catch_equation == "pope", keys.discards_in_catch
        self.fleets = [f"{fleet.name}." for fleet in keys.fleet or ()] or [""]
        """The prefix of each fleet's keys. It is empty if the model names no fleets."""
        shares = np.array([[fleet.share] for fleet in keys.fleet or () if fleet.share is not None])
        self.shares = shares / shares.sum() if len(shares) > 1 else None

        self.own = {name: self.columns(name, [values]) for name, values in keys.at_age()}
        self.past = {name: self.columns(name, rows) for name, rows in keys.by_year()}
        self.resampled = self._years_to_resample(keys)
        """The years of biology, and those of selectivity, that a season is drawn from."""

        weight = self.own["stock_weight"]
        if not weight.max() >= 1e-30:
            raise ValueError("stock_weight must be above 0 at some age")
        weighed = weight >= 1e-30
        self.weight = np.where(weighed, weight, 1e-3 * weight[weighed].min())
        """The reference weights. Fish that weigh nothing get a token one, so that they can be counted."""
        self.class_weights = np.vstack([self.weight, np.ones((self.classes - self.rows, 1))])
        """The same, with 1 for each class that holds no fish."""
        by_sex = self.by_sex(self.weight)
        self._gain = (np.concatenate([by_sex[:, 1:], by_sex[:, -1:]], axis=1) / by_sex).reshape(-1, 1)
        female = keys.female_share or 1.0
        self.recruit = by_sex[:, 0] * np.array([[female], [1 - female]])[: self.sexes]
        """What one recruit adds to the first age of each sex."""

        selectivities = self._selectivities(self.own)
        self.fbar_rows = self._fbar_rows(keys.fbar_ages, total(selectivities))
        self.fleet_rows = self._fleet_rows(keys, selectivities)
        self.check({})
        for years in self.resampled:
            try:
                self.check(years)
            except ValueError as error:
                raise ValueError(f"past: in one of the years to be resampled, {error}") from None
        self.usual = self.rates({}, np.ones(1))
        self._last = 1.0, self.usual

    def _years_to_resample(self, keys: AgeKeys) -> list[dict[str, Array]]:
        years: list[dict[str, Array]] = [{}, {}]
        for name, values in self.past.items():
            assert keys.past is not None
            selects = name.endswith(SELECTIVITIES)
            if span := keys.past.selectivity_years if selects else keys.past.biology_years:
                years[selects][name] = values.take(keys.past.within(span), axis=1)
        return years

    def _fleet_rows(self, keys: AgeKeys, selectivities: Array) -> list[list[int]]:
        """The rows over which each fleet's own F is averaged."""
        if not keys.fleet:
            return [self.fbar_rows]
        return [
            self._fbar_rows(fleet.fbar_ages, own)
            if fleet.fbar_ages or not own[self.fbar_rows].any()
            else self.fbar_rows
            for fleet, own in zip(keys.fleet, selectivities, strict=True)
        ]

    def columns(self, name: str, lists: list[Any]) -> Array:
        """Several values of the key `name` as the columns of an array with a row for each age and sex.

        A list for one sex serves both sexes, except that the males then get no maturity or fecundity.
        """
        out = np.empty((self.rows, len(lists)))
        for place, values in enumerate(lists):
            if np.size(values) == self.rows:
                out[:, place] = values
            else:
                self.by_sex(out)[:, :, place] = values
                if name in ("maturity", "fecundity"):
                    out[len(self.ages) :, place] = 0
        return out

    def by_sex(self, stock: Array) -> Array:
        """A view of a stock's fish with the axes sex, age and lane."""
        return stock[: self.rows].reshape(self.sexes, len(self.ages), -1)

    def _fbar_rows(self, span: list[int] | None, selectivity: Array) -> list[int]:
        first, last = span or [self.ages[int(total(self.by_sex(selectivity)).argmax())]] * 2
        return [row for row in range(self.rows) if first <= self.ages[row % len(self.ages)] <= last]

    def _selectivities(self, given: Mapping[str, Array]) -> Array:
        each = [given[fleet + SELECTIVITIES[0]] + given[fleet + SELECTIVITIES[1]] for fleet in self.fleets]
        return np.stack(np.broadcast_arrays(*each))

    def check(self, values: Mapping[str, Array]) -> None:
        """Raise ValueError unless the stock can breed and be fished with `values` in
        place of its own keys.
        """
        given = self.own | dict(values)
        if not (given["maturity"] * given.get("fecundity", given["stock_weight"])).any(axis=0).all():
            raise ValueError("maturity must be above 0 at some age, where the fish also have a weight")
        if self.by_sex(given["m"])[:, -1].min() < 1e-3:
            raise ValueError("m must be at least 0.001 in the plus group, or that group grows without bound")
        if not np.all(sum(given[fleet + SELECTIVITIES[0]].sum(axis=0) for fleet in self.fleets) > 0):
            raise ValueError("landings_selectivity must be above 0 at some age")
        if not total(self._selectivities(given))[self.fbar_rows].any(axis=0).all():
            ages = [self.ages[row % len(self.ages)] for row in self.fbar_rows]
            raise ValueError(f"fbar_ages: found {[ages[0], ages[-1]]}, but no fish of those ages is caught")
        for fleet, rows, own in zip(self.fleets, self.fleet_rows, self._selectivities(self.own), strict=True):
            if not own[rows].any():
                raise ValueError(f"fleet '{fleet[:-1]}' catches no fish of the ages that its F is taken over")

    def rates(self, values: Mapping[str, Array], m_scale: Array) -> Rates:
        """All the rates, computed with `values` in place of the model's keys of the same names."""
        given = self.own | dict(values)
        selectivities = self._selectivities(given)
        whole = total(selectivities)
        patterns = selectivities / mean_of(whole, self.fbar_rows)
        landables = np.stack(np.broadcast_arrays(*(self._landable(given, fleet) for fleet in self.fleets)))
        pattern, landable = total(patterns), landables[0]
        if len(self.fleets) > 1:
            landable = total(_quotient(selectivities, whole, 1 / len(self.fleets)) * landables)
        fishing = {"pattern": pattern, "landable": landable, "patterns": patterns, "landables": landables}
        fishing["f_before"] = given["f_before_spawning"]
        return self.biology(values, m_scale) | self._for_all_classes(fishing)

    def biology(self, values: Mapping[str, Array], m_scale: Array) -> Rates:
        """Only the rates that depend on natural mortality, computed as in `rates`."""
        given = self.own | dict(values)
        natural = given["m"] * m_scale
        survival = np.exp(-natural)
        spawn = given["maturity"] * (given.get("fecundity", given["stock_weight"]) / self.weight)
        if given["m_before_spawning"].any():
            spawn = spawn * np.exp(-natural * given["m_before_spawning"])
        rates = {"natural": natural, "survival": survival, "carry": survival * self._gain, "spawn": spawn}
        return self._for_all_classes(rates)

    def _landable(self, given: Mapping[str, Array], fleet: str) -> Array:
        def first(*names: str) -> Array:
            return next(given[name] for name in names if name in given)

        landed = (f"{fleet}landings_weight", "landings_weight", "stock_weight")
        kept, dumped = (given[fleet + name] for name in SELECTIVITIES)
        share = _quotient(kept, kept + dumped, 1.0)
        weight = share * first(*landed)
        if self.discards_in_catch:
            weight = weight + (1 - share) * first(f"{fleet}discards_weight", "discards_weight", *landed)
        return weight / self.weight

    def _for_all_classes(self, rates: Rates) -> Rates:
        if self.classes == self.rows:
            return rates
        extra = self.classes - self.rows
        return {
            name: np.concatenate([each, np.zeros((*each.shape[:-2], extra, each.shape[-1]))], axis=-2)
            for name, each in rates.items()
        }

    def of(self, p: Parameters) -> Rates:
        """The rates under the parameters `p`: those that it holds, and the usual ones for the rest."""
        if "natural" not in p:
            return self.usual
        natural = p["natural"]
        if "pattern" in p or not natural.size or (natural.strides[-1] and natural.shape[-1] > 1):
            own = {name: p[name] for name in self.usual.keys() & p.keys()}
            return self.usual | {
                name: each if each.strides[-1] else each[..., :1].copy() for name, each in own.items()
            }
        # All lanes are alike, as they mostly are, and will be in the next call.
        if (last := self._last)[0] != p["m_scale"][0]:
            last = self._last = p["m_scale"][0], self.usual | self.biology({}, p["m_scale"][:1])
        return last[1]


def mean_of(values: Array, rows: list[int]) -> Array:
    return total(values[rows]) / len(rows)


def _quotient(part: Array, whole: Array, otherwise: float) -> Array:
    empty = whole == 0
    return (part + otherwise * empty) / (whole + empty)
