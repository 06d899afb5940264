"""Biomass at age, with a plus group and Baranov's catch equation."""

from pathlib import Path
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Discriminator, Field, Tag, ValidationInfo, model_validator

from fishsim.bounds import MAX_CLASSES
from fishsim.models.baranov import land, solve_fraction, spread_fraction
from fishsim.models.base import ALL, Parameters, Weights, total, weigh
from fishsim.models.life_table import AT_AGE, read_life_table
from fishsim.models.per_recruit import PerRecruit
from fishsim.models.recruitment import CurveModel, recruits
from fishsim.spec import Array, Fraction

Mortality = Annotated[float, Field(ge=0, le=20)]
Weight = Annotated[float, Field(ge=1e-30, le=1e30)]
Selectivity = Annotated[float, Field(ge=0, le=1e30)]

# Messages leave these two tags out of the key that they name.
_ONE, _EACH = Tag("[number]"), Tag("[table]")
_WHICH = Discriminator(lambda value: _EACH.tag if isinstance(value, list) else _ONE.tag)
MortalityAtAge = Annotated[Annotated[Mortality, _ONE] | Annotated[list[Mortality], _EACH], _WHICH]
MaturityAtAge = Annotated[Annotated[Fraction, _ONE] | Annotated[list[Fraction], _EACH], _WHICH]
SelectivityAtAge = Annotated[Annotated[Selectivity, _ONE] | Annotated[list[Selectivity], _EACH], _WHICH]


class AgeStructured(CurveModel):
    """Ages run from 1 to a plus group. Stocks are biomass at age, and the catch is the weight landed."""

    kind: str = "age-structured"
    table: str | None = None
    """A table with a column `age` and any keys that go by age. A key given here replaces its column."""
    stock_weight: Annotated[list[Weight], Field(min_length=2, max_length=MAX_CLASSES)]
    """Weight at each age when the season opens. With kg, and recruits in thousands, stocks are in tonnes."""
    landings_weight: list[Weight] | None = None
    """The weight of a landed fish at each age; the stock weight if not given."""
    m: MortalityAtAge
    """Natural mortality, overall or at each age."""
    maturity: MaturityAtAge
    """The share that spawns, overall or at each age."""
    landings_selectivity: SelectivityAtAge
    """Relative fishing mortality from landings, overall or at each age."""
    discards_selectivity: SelectivityAtAge = 0.0
    """The same from dead discards, on the same scale. They count in F but not in the catch."""
    fbar_ages: Annotated[list[int], Field(min_length=2, max_length=2)] | None = None
    """The first and last age over which F is averaged; the most selected age if not given."""
    m_scale: Annotated[float, Field(ge=1e-3, le=1e3)] = 1.0
    """Multiplies natural mortality at every age: the parameter for a trend or uncertainty in it."""

    max_fraction: ClassVar[float] = 0.95
    instantaneous: ClassVar[bool] = True

    @model_validator(mode="before")
    @classmethod
    def _read_table(cls, keys: Any, info: ValidationInfo) -> Any:
        if not isinstance(keys, dict) or not isinstance(keys.get("table"), str):
            return keys
        context = info.context or {}
        path = Path(context.get("folder", ""), keys["table"])
        context.get("inputs", []).append(path)
        return read_life_table(path) | keys | {"table": None}

    @model_validator(mode="after")
    def _one_life_history(self) -> Self:
        ages = len(self.stock_weight)
        for name in AT_AGE:
            if isinstance(values := getattr(self, name), list) and len(values) != ages:
                raise ValueError(f"{name} has {len(values)} values, but stock_weight has {ages} ages")
        for name in ("maturity", "landings_selectivity"):
            if not self._at_age(name).any():
                raise ValueError(f"{name} must be above 0 at some age")
        if self._at_age("m")[-1] < 1e-3:
            raise ValueError("m must be at least 0.001 in the plus group, or that group grows without bound")
        if self.fbar_ages and not 1 <= self.fbar_ages[0] <= self.fbar_ages[1] <= ages:
            raise ValueError(
                f"fbar_ages: found {self.fbar_ages}; must be two ages in order, from 1 to {ages}"
            )
        if not self._selectivity[self._fbar_rows].any():
            raise ValueError(f"fbar_ages: found {self.fbar_ages}, but no fish of those ages is caught")
        return self

    def _at_age(self, name: str) -> Array:
        return np.full(len(self.stock_weight), getattr(self, name), dtype=float)

    @property
    def _selectivity(self) -> Array:
        return self._at_age("landings_selectivity") + self._at_age("discards_selectivity")

    @property
    def _fbar_rows(self) -> slice:
        first, last = self.fbar_ages or [int(self._selectivity.argmax()) + 1] * 2
        return slice(first - 1, last)

    @property
    def _pattern(self) -> Array:
        """F at age, over Fbar."""
        selectivity = self._selectivity
        return selectivity / selectivity[self._fbar_rows].mean()

    @property
    def _landable(self) -> Array:
        """The weight landed from each unit of biomass that is caught, by age."""
        kept, caught = self._at_age("landings_selectivity"), self._selectivity
        share = np.divide(kept, caught, out=np.ones_like(kept), where=caught > 0)
        weights = np.divide(self.landings_weight or self.stock_weight, self.stock_weight)
        return share * weights

    # The shape of the stock

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(f"age_{row + 1}" for row in range(len(self.stock_weight)))

    @property
    def spawning(self) -> Weights:
        return {row: share for row, share in enumerate(self._at_age("maturity").tolist()) if share}

    @property
    def targets(self) -> tuple[str, ...]:
        return (ALL,)

    def typical_stock(self, p: Parameters) -> Array:
        biomass = PerRecruit(self, p).biomass(np.zeros_like(p["a"]))
        spawners = np.maximum(weigh(biomass, self.spawning), 1e-200)
        return biomass / spawners * self.spawners_at(np.minimum(1 / spawners, p["a"] / 2), p)

    # Growth

    def parameters(self) -> dict[str, float]:
        return {name: value for name, value in super().parameters().items() if name not in AT_AGE}

    def derive(self, p: Parameters) -> Parameters:
        natural, weight = np.outer(self._at_age("m"), p["m_scale"]), self.stock_weight
        gain = np.divide([*weight[1:], weight[-1]], weight)
        # "carry" turns a tonne that escapes the fleet into next season's tonnes of the next age.
        return p | {"natural": natural, "carry": np.exp(-natural) * gain[:, np.newaxis]}

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        out = np.empty_like(left)
        out[0] = recruits(self.form, weigh(opening, self.spawning), p) * shock[0] * self.stock_weight[0]
        np.multiply(left[:-1], p["carry"][:-1], out=out[1:])
        out[-1] += left[-1] * p["carry"][-1]
        return out

    # Fishing

    def spread(self, u: Array, target: str) -> Array:
        out = np.empty((len(self.stock_weight), len(u)))
        spread_fraction(np.ascontiguousarray(u, dtype=float), self._pattern, out)
        return out

    def landings(self, opening: Array, fractions: Array, p: Parameters) -> Array:
        out = np.empty(opening.shape)
        opening, fractions, natural = (
            np.ascontiguousarray(a if a.shape == out.shape else np.broadcast_to(a, out.shape).copy())
            for a in (opening, fractions, p["natural"])
        )
        land(opening, self._landable, fractions, natural, out)
        return out

    def fraction_for(self, opening: Array, quota: Array, p: Parameters) -> Array:
        out = np.empty(opening.shape[1])
        solve_fraction(np.ascontiguousarray(opening), self._landable, self._pattern, p["natural"], quota, out)
        return out

    def fractions_for(self, opening: Array, quotas: Array, p: Parameters) -> Array:
        out, opening, landable = np.empty(opening.shape), np.ascontiguousarray(opening), self._landable
        for row in range(len(out)):
            rows = slice(row, row + 1)
            solve_fraction(
                opening[rows], landable[rows], np.ones(1), p["natural"][rows], quotas[row], out[row]
            )
        return out

    def pressure(self, opening: Array, fractions: Array, target: str) -> Array:
        averaged = self.rate(fractions[self._fbar_rows])
        return -np.expm1(-total(averaged) / len(averaged))

    def known_optimum(self, target: str, p: Parameters) -> tuple[Array, Array]:
        steady = PerRecruit(self, p)
        f = steady.fmsy()
        return -np.expm1(-f), steady.biomass(f) * steady.steady_recruits(f) * (f > 0)

    def benchmarks(self) -> dict[str, float]:
        return PerRecruit(self, self.lanes(1)).benchmarks()

    def cautions(self) -> list[str]:
        landings = (
            "Catches, quotas and MSY are landings. Discards die and count in F, but come on top of them."
        )
        return [landings] if self._at_age("discards_selectivity").any() else []

    def equations(self) -> list[str]:
        ages = self._fbar_rows
        return [
            "N'[1] = R(S), with S = Σ maturity × stock weight × N when the season opens",
            self.curve_in_words(),
            f"N'[age + 1] = N[age] exp(−Z[age]); age {len(self.stock_weight)} is a plus group",
            "Z = m × m_scale + F of landings + F of discards, each F in proportion to its selectivity",
            "catch = Σ landings weight × N × (F of landings / Z) × (1 − exp(−Z))",
            f"N: numbers at age; a fraction u is a mean F of −ln(1 − u) at ages {ages.start + 1}–{ages.stop}",
        ]
