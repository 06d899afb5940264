"""The age-structured model: fish by age and sex, with a plus group, caught by one fleet or several.

    N[a + 1, y + 1] = N[a, y] exp(-F[y] s[a] - M[a])     the last age also keeps its own survivors
    N[first age, y] = R(S[y - lag]) × shock              S is the spawning stock, and R a stock-recruit curve

See Quinn and Deriso (1999, chapter 8). The stock is held as biomass: numbers times a fixed weight at each
age.
"""

from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import model_validator

from fishsim.caution import caution
from fishsim.errors import FishsimError, choices
from fishsim.models import age_fishing as fishing
from fishsim.models.age_equations import equations
from fishsim.models.age_keys import AT_AGE, BY_YEAR, OF_FLEET, SELECTIVITIES, AgeKeys
from fishsim.models.baranov import plain, spawning_stock
from fishsim.models.base import ALL, Haul, Parameters, Weights, share, total
from fishsim.models.forecast import Forecast
from fishsim.models.lengths import LengthsAtAge
from fishsim.models.life_history import LifeHistory, Rates, mean_of
from fishsim.models.per_recruit import PerRecruit
from fishsim.models.recruitment import from_steepness, recruits
from fishsim.spec import Array


class AgeStructured(AgeKeys):
    """Ages run from `first_age` to a plus group. Stocks are biomass at age, and the catch is a weight."""

    max_fraction: ClassVar[float] = 0.95
    instantaneous: ClassVar[bool] = True

    @cached_property
    def life(self) -> LifeHistory:
        return LifeHistory(self)

    @model_validator(mode="after")
    def _can_live(self) -> Self:
        if not self.life.lag and not self.life.by_sex(self.life.usual["spawn"])[:, 1:].any():
            raise ValueError("with no recruit_lag, maturity must be above 0 at some age after the first")
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for name in ("life", "classes", "spawning", "_unfished_parents") if update else ():
            vars(copy).pop(name, None)
        return copy

    # The shape of the stock

    @cached_property
    def classes(self) -> tuple[str, ...]:
        sexes = ("age",) if self.sexes == 1 else ("female", "male")
        fish = (f"{sex}_{age}" for sex in sexes for age in self.ages)
        return (*fish, *(f"ssb_{years}" for years in range(1, self.lag)))

    @cached_property
    def spawning(self) -> Weights:
        """The spawning output of a unit of each class, if no fishing came before spawning."""
        return {row: output for row, output in enumerate(self.life.usual["spawn"][:, 0].tolist()) if output}

    @property
    def targets(self) -> tuple[str, ...]:
        return (ALL,)

    @property
    def fleets(self) -> tuple[str, ...]:
        return tuple(fleet.name for fleet in self.fleet or ())

    @property
    def fish_classes(self) -> tuple[str, ...]:
        return self.classes[: self.life.rows]

    @property
    def body_weights(self) -> Array:
        return self.life.class_weights

    @property
    def plus_groups(self) -> range:
        return range(len(self.ages) - 1, self.life.rows, len(self.ages))

    def numbers(self, stock: Array) -> Array:
        """The fish of each age and sex, in the unit of the recruits."""
        return stock[: self.life.rows] / self.life.weight

    def lengths_at_age(self) -> LengthsAtAge | None:
        weights = self.life.own.get("landings_weight", self.life.own["stock_weight"])[:, 0]
        weights = np.where(weights > 0, weights, self.life.weight[:, 0])  # ages that are never landed
        return (
            self.lengths.at_age(np.tile(np.array(self.ages, float), self.sexes), weights)
            if self.lengths
            else None
        )

    def recruits(self, stock: Array) -> Array:
        return stock[0] / self.life.recruit[0, 0]

    def opening(self, initial: Mapping[str, Any]) -> Array:
        """The stock from the biomass of every class, or from `numbers` at age.

        With `numbers`, the spawning stocks of earlier years (ssb_1, ssb_2...) equal the present one unless
        given.
        """
        if "numbers" not in initial:
            return super().opening(initial)
        life, earlier = self.life, self.classes[self.life.rows :]
        for name in initial.keys() - {"numbers", *earlier}:
            raise FishsimError(
                f"'{name}' cannot be given beside numbers. {choices(name, ['numbers', *earlier])}"
            )
        numbers = np.atleast_1d(initial["numbers"])
        if len(numbers) != life.rows:
            raise FishsimError(f"numbers has {len(numbers)} values, but stock_weight has {life.rows}.")
        fish = numbers.reshape(life.rows, -1) * life.weight
        now = total(fish * life.usual["spawn"][: life.rows])
        return np.stack(np.broadcast_arrays(*fish, *(initial.get(name, now) for name in earlier)))

    def typical_stock(self, p: Parameters) -> Array:
        steady, unfished = self.per_recruit(p), np.zeros_like(p["a"])
        parents = steady.parents(unfished)
        return steady.biomass(unfished) / parents * self.spawners_at(np.minimum(1 / parents, p["a"] / 2), p)

    # Parameters

    def parameters(self) -> dict[str, float]:
        fixed = (*AT_AGE, "female_share")
        return {name: value for name, value in super().parameters().items() if name not in fixed}

    @property
    def drawable(self) -> tuple[str, ...]:
        return (*super().drawable, *self.life.own)

    def drawn(self, name: str, draws: list[Any]) -> Array:
        if name not in self.life.own:
            return super().drawn(name, draws)
        if any(name in years for years in self.life.resampled):
            raise FishsimError("it is also resampled from [model.past]; keep one of the two.")
        try:
            self.check_draws(name, draws)
            self.life.check({name: (values := self.life.columns(name, draws))})
        except ValueError as error:
            raise FishsimError(f"{error}.") from None
        return values

    def own_draws(self, draws: Mapping[str, list[Any]]) -> dict[str, Any]:
        own = self.life.own
        by_age = {name: own[name][: len(draws[name][0]), 0].tolist() for name in own.keys() & draws.keys()}
        return {"form": self.form} | by_age

    def derive(self, p: Parameters) -> Parameters:
        life, m_scale = self.life, p["m_scale"]
        if self.steepness is not None:
            p = p | from_steepness(self.form, p, self._unfished_parents)
            p |= {"plateau": p["r0"] * self._unfished_parents} if self.flat_top else {}
        if drawn := {name: p[name] for name in life.own if name in p}:
            return p | _for_lanes(life.rates(drawn, m_scale), len(m_scale))
        alike = (m_scale == m_scale[:1]).all()
        return p | _for_lanes(life.biology({}, m_scale[:1] if alike else m_scale), len(m_scale))

    @property
    def resamples(self) -> bool:
        return any(self.life.resampled)

    def resampled(self, p: Parameters, uniform: Callable[[int], Array]) -> Parameters:
        life, lanes = self.life, len(p["m_scale"])
        if not self.resamples:
            return p
        values = {name: p[name] for name in life.own if name in p}
        for number, years in enumerate(life.resampled):
            if years:
                chosen = (uniform(number) * next(iter(years.values())).shape[1]).astype(int)
                values |= {name: past.take(chosen, axis=1) for name, past in years.items()}
        return p | _for_lanes(life.rates(values, p["m_scale"]), lanes)

    def rates(self, p: Parameters) -> Rates:
        return self.life.of(p)

    def averaged(self, biology: list[int] | None, selectivity: list[int] | None) -> dict[str, Any]:
        """The model's keys, with those that have a past set to their means from a first year to a last."""
        keys = self._from_lengths | self.model_dump(exclude_none=True)
        owners = {"": keys} | {fleet["name"]: fleet for fleet in keys.get("fleet", ())}
        for name, values in self.life.past.items():
            if self.past and (span := selectivity if name.endswith(SELECTIVITIES) else biology):
                owner, _, key = name.rpartition(".")
                owners[owner][key] = values[:, self.past.within(span)].mean(axis=1).tolist()
        return keys

    def check_known(self, at_age: Mapping[str, list[float]]) -> None:
        allowed = [name for name in BY_YEAR if not (self.fleet and name in SELECTIVITIES)]
        allowed += [f"{fleet}.{name}" for fleet in self.fleets for name in OF_FLEET]
        for name in at_age.keys() - set(allowed):
            raise FishsimError(f"'{name}' cannot be given by year. {choices(name, allowed)}")
        try:
            for name, values in at_age.items():
                self.check_length(name, values)
                if max(values) > (most := {"maturity": 1, "m": 20}.get(name, 1e30)):
                    raise ValueError(f"{name}: found {max(values):g}; must be at most {most:g}")
            self.life.check({name: self.life.columns(name, [values]) for name, values in at_age.items()})
        except ValueError as error:
            raise FishsimError(f"{error}.") from None

    def known_parameters(self, p: Parameters, at_age: Mapping[str, list[float]]) -> Parameters:
        life = self.life
        values = {name: p[name] for name in life.own if name in p}
        values |= {name: life.columns(name, [each]) for name, each in at_age.items()}
        return p | _for_lanes(life.rates(values, p["m_scale"]), len(p["m_scale"]))

    def forecast_model(self, forecast: Forecast) -> Self:
        """A copy with the mean weights and selectivity of recent years, and any fixed recruitment.

        It keeps the stock weights, so that a stock array means the same number of fish in both models. Fixed
        recruitment is written as a segmented curve whose breakpoint is next to zero.
        """
        return self.known_forecast_model(forecast, {})

    def known_forecast_model(self, forecast: Forecast, at_age: Mapping[str, list[float]]) -> Self:
        """The model to forecast with: it has the values in `at_age`, or else the last years' means, and any
        fixed recruitment.

        Stocks keep their unit, so the stock weights stay and the new ones act as spawning output.
        """
        years = self.past.years if self.past else []
        weights, selectivity = (
            [years[-min(count, len(years))], years[-1]] if count and years else None
            for count in (forecast.weight_years, forecast.selectivity_years)
        )
        keys = self.averaged(weights, selectivity)
        owners = {"": keys} | {fleet["name"]: fleet for fleet in keys.get("fleet", ())}
        for name, values in at_age.items():
            owner, _, key = name.rpartition(".")
            owners[owner][key] = values
        if at_age:  # one year's model has no use for the past, which is slow to check
            for own in owners.values():
                own.pop("past", None)
        elif self.past:
            keys["past"] |= {"biology_years": None, "selectivity_years": None}
        for name in ("fecundity", "landings_weight"):
            keys.setdefault(name, keys["stock_weight"])
        keys["stock_weight"] = dict(self.at_age())["stock_weight"]
        if forecast.recruits is not None:
            keys |= dict.fromkeys(("k", "c", "steepness", "r0")) | {"depensation": 0.0, "flat_top": False}
            keys |= {"form": "segmented", "a": max(forecast.recruits, 1e-100) * 2.0**100, "b": 2.0**-100}
        return self.model_validate(keys)

    @cached_property
    def _unfished_parents(self) -> float:
        return float(self.per_recruit({}).parents(np.zeros(1))[0])

    # Growth

    def with_recruits(self, stock: Array, recruits: float) -> Array:
        stock = stock.copy()
        self.life.by_sex(stock)[:, 0] = recruits * self.life.recruit
        return stock

    def spawners(self, opening: Array, left: Array, p: Parameters) -> Array:
        rates = self.rates(p)
        return _spawning(opening, rates["spawn"], rates["f_before"], opening, left)

    @property
    def fished_before_spawning(self) -> float:
        return float(self.life.usual["f_before"][list(self.spawning)].mean())

    def midseason(self, opening: Array, left: Array, following: Array, timing: float, p: Parameters) -> Array:
        return opening ** (1 - timing) * (left * self.rates(p)["survival"]) ** timing

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        life, rates, out = self.life, self.rates(p), np.empty(left.shape)
        ages, carry = len(life.ages), rates["carry"]
        np.multiply(left[:-1], carry[:-1], out=out[1:])
        for first in range(0, life.rows, ages):
            last = first + ages - 1
            out[first] = 0
            out[last] += left[last] * carry[last]
        if len(shock) > 1:  # the noise in survival, with a row for each class of fish
            out[: life.rows] *= shock[1:]
        # With no lag, the coming season's F is not yet known, so this one's stands in for it before spawning.
        parents = _spawning(opening if life.lag else out, rates["spawn"], rates["f_before"], opening, left)
        if life.lag > 1:
            out[life.rows], out[life.rows + 1 :], parents = parents, opening[life.rows : -1], opening[-1]
        np.multiply(recruits(self.form, parents, p) * shock[0], life.recruit, out=out[: life.rows : ages])
        return out

    # Fishing

    def _fishery(self, p: Parameters) -> fishing.Fishery:
        return fishing.Fishery(self, self.life, p)

    def fished(self, opening: Array, u: Array, p: Parameters) -> fishing.AgeHaul:
        return self._fishery(p).at(opening, u)

    def harvest(self, opening: Array, quota: Array, ceiling: float, p: Parameters) -> fishing.AgeHaul:
        if self.life.shares is not None and quota.ndim == 1:
            quota = self.life.shares * quota
        return self._fishery(p).landing(opening, quota, ceiling)

    def fishable(self, stock: Array, target: str) -> Array:
        return super().fishable(stock[: self.life.rows] if target == ALL else stock, target)

    def spread(self, u: Array, target: str) -> Array:
        life = self.life
        return fishing.fraction_at(life, fishing.effort_for(life, u) * life.usual["pattern"])

    def killed(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        effort = fishing.effort_for(self.life, fractions)
        return opening * effort * fishing.exposure(self.life, effort, self.rates(p)["natural"])

    def landings(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        return self.killed(opening, fractions, p) * self.rates(p)["landable"]

    def landings_and_discards(self, haul: Haul) -> tuple[float, float] | None:
        assert isinstance(haul, fishing.AgeHaul)
        if not any(own.any() for name, own in self.life.own.items() if name.endswith("discards_selectivity")):
            return None
        # The same fishing is counted the other way: without discards if they are in the catch, or with them.
        other = self.model_copy(update={"discards_in_catch": not self.discards_in_catch})
        counted = other.fished(haul.opening, self.fraction(haul.fleet_f), other.lanes(1)).landed[0]
        landings, whole = sorted([float(counted), float(haul.landed[0])])
        return landings, whole - landings

    def among_fleets(self, catch: Array, p: Parameters) -> Array:
        rates = self.rates(p)
        yields = rates["patterns"] * rates["landables"] + 1e-200
        return catch * (yields / total(yields))

    def fraction_for(self, opening: Array, quota: Array, p: Parameters) -> Array:
        return self._fishery(p).landing(opening, quota, 1.0).fractions

    def fractions_for(self, opening: Array, quotas: Array, p: Parameters) -> Array:
        return self._fishery(p).fractions_for(opening, quotas)

    def pressure(self, opening: Array, fractions: Array, target: str) -> Array:
        life = self.life
        return fishing.fraction_at(life, mean_of(fishing.effort_for(life, fractions), life.fbar_rows))

    # Steady states

    def per_recruit(self, p: Parameters) -> PerRecruit:
        return PerRecruit(self, self.life, p)

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array]:
        steady = self.per_recruit(p)
        f = steady.fmsy()
        return -np.expm1(-f), steady.biomass(f) * steady.steady_recruits(f) * (f > 0)

    def benchmarks(self) -> dict[str, float]:
        return self.per_recruit(self.lanes(1)).benchmarks()

    # Words

    def cautions(self) -> list[str]:
        discards = any(values.any() for name, values in self.life.own.items() if "discards_sel" in name)
        found: list[str] = [caution("discards-on-top")] if discards and not self.discards_in_catch else []
        if (shares := self.life.shares) is not None:
            p = self.lanes(1)
            u, stock = self.known_optimum(ALL, p)
            haul = self.fished(stock, u, p)
            expected = share(haul.by_fleet, haul.landed)
            if u[0] and abs(shares - expected)[worst := int(abs(shares - expected).argmax()), 0] > 0.15:
                values = {"share": shares[worst, 0], "expected": expected[worst, 0]}
                found.append(caution("shares-unlike-pattern", name=[self.fleets[worst]], **values))
        return found

    def equations(self) -> list[str]:
        return equations(self, self.life)


def _for_lanes(rates: Rates, lanes: int) -> Parameters:
    """The rates with a column for each lane. Those that all lanes share are broadcast, not copied."""
    return {
        name: each if each.shape[-1] == lanes else np.broadcast_to(each, (*each.shape[:-1], lanes))
        for name, each in rates.items()
    }


def _spawning(stock: Array, spawn: Array, f_before: Array, opening: Array, left: Array) -> Array:
    out = np.empty(stock.shape[1])
    assert stock.shape == left.shape and {spawn.shape[1], f_before.shape[1]} <= {1, len(out)}
    spawning_stock(plain(stock), plain(spawn), plain(f_before), plain(opening), plain(left), out)
    return out
