"""Recruitment through three juvenile stages (Solov'eva and Perevaryukha 2016).

The next stock is psi(S): the survivors after one year of the eggs of S spawners. The model is called hybrid
because this yearly step comes from differential equations whose death rate switches between stages. Those are
solved in `juvenile_ode.py`, and `juvenile_table.py` keeps the costly first stage as a table.
"""

from functools import lru_cache
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from fishsim.caution import caution
from fishsim.models.base import Model, Parameters, take
from fishsim.models.juvenile_ode import FIRST_STAGE, first_stage, recruits_from
from fishsim.models.juvenile_table import FirstStageTable, table_for
from fishsim.spec import Array

_NAMES = ("fecundity", "alpha", "beta", "c", "g", "sigma", "alpha1", "alpha2", "w_d", "tau")
_VALUES = {
    "sturgeon": (5e5, 1.4e-9, 12.5, 1.15e-5, 2.57e5, 1.5e5, 1.06e-5, 3.13e-3, 2.0, 0.5),
    "cod": (3e6, 1.3e-9, 14.2, 1.08e-5, 3.32e5, 1.9e5, 5.66e-6, 1.89e-3, 2.0, 0.5),
    "single-stage": (5e5, 8e-8, 11.5, 0.015, 1e5, 1e4),
}
TUNED = {form: dict(zip(_NAMES, values, strict=False)) for form, values in _VALUES.items()}

# Bounded so that no product of parameters in the solver overflows.
Coefficient = Annotated[float, Field(ge=1e-30, le=1e30)]
CoefficientOrZero = Annotated[float, Field(ge=0, le=1e30)]


class Hybrid(Model):
    """R' = psi(S): what a year leaves of the eggs of S spawners. A key left out has its form's value."""

    kind: str = "hybrid"
    form: Literal["sturgeon", "cod", "single-stage"] = "sturgeon"
    """Which death rates apply, and the default of every other key."""
    fecundity: Coefficient | None = None
    """Eggs per spawner."""
    alpha: Coefficient | None = None
    """Mortality from crowding in stage 1."""
    beta: Coefficient | None = None
    """Background mortality."""
    c: Coefficient | None = None
    """How soon the extra mortality of a sparse stock (the Allee effect) fades as the stock grows."""
    alpha1: CoefficientOrZero | None = None
    """Mortality from crowding in stage 2 (not single-stage)."""
    alpha2: CoefficientOrZero | None = None
    """Mortality from crowding in stage 3 (not single-stage)."""
    g: Coefficient | None = None
    """The food supply, which sets growth in weight."""
    sigma: Coefficient | None = None
    """Limits the growth of a sparse cohort to g / sigma."""
    w_d: Coefficient | None = None
    """The weight, as a multiple of that at hatching, that ends stage 2 (not single-stage)."""
    tau: Annotated[float, Field(gt=0, le=1)] | None = None
    """The share of the year that stage 1 lasts (not single-stage)."""

    @model_validator(mode="after")
    def _keys_belong_to_the_form(self) -> Self:
        if extra := [name for name in super().parameters() if name not in TUNED[self.form]]:
            raise ValueError(
                f'form = "{self.form}" has no {", ".join(extra)}; it takes {", ".join(TUNED[self.form])}'
            )
        return self

    def parameters(self) -> dict[str, float]:
        given = self.__dict__
        return {
            name: value if given[name] is None else given[name] for name, value in TUNED[self.form].items()
        }

    def _first_stage_values(self) -> tuple[float, ...]:
        own = self.parameters()
        return tuple(own.get(name, 1.0) for name in FIRST_STAGE)

    @property
    def _table(self) -> FirstStageTable:
        return table_for(self.form, self._first_stage_values())

    def derive(self, p: Parameters) -> Parameters:
        p = p | {"tau": p.get("tau", np.ones_like(p["beta"]))}
        # A lane's own values alone decide between table and solver, so no neighbour changes its result.
        differs = [p[name] != own for name, own in zip(FIRST_STAGE, self._first_stage_values(), strict=True)]
        return p | {"off_table": np.any(differs, axis=0).astype(float)}

    def psi(self, spawners: Array, p: Parameters) -> Array:
        """The recruits of each lane's spawners."""
        table, spawners = self._table, np.ascontiguousarray(spawners, dtype=float)
        first = table.look_up(spawners)
        scale = np.minimum(spawners, table.edges[0]) / table.edges[0]
        missing = np.isnan(first[0]) | (p["off_table"] != 0)
        if missing.any() and len(lanes := np.flatnonzero(missing & (spawners > 0))):
            own = take({name: p[name] for name in FIRST_STAGE}, lanes)
            first[:, lanes], scale[lanes] = first_stage(self.form, spawners[lanes], own), 1.0
        return recruits_from(self.form, first, scale, p)

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        return self.psi(left[0], p) * shock

    def typical_stock(self, p: Parameters) -> Array:
        return np.full((1, len(p["beta"])), _upper_level(self))

    def equations(self) -> list[str]:
        stages = {
            "sturgeon": ("alpha w N + U beta", "alpha1 N(tau) + beta", "alpha2 N(tau1) / w(tau1)"),
            "cod": ("alpha N + U beta", "alpha1 N(tau) / w(tau) + beta", "alpha2 N(tau1)"),
        }.get(self.form)
        lines = ["R' = N(1), from N(0) = fecundity × S and w(0) = 1", "dN/dt = −rate × N"]
        if stages is None:
            lines += ["rate = alpha w N + beta / (1 − exp(−c S))"]
        else:
            lines += [
                f"until t = tau: rate = {stages[0]}, with U = 1 + exp(−c S²)",
                f"until w = w_d, at t = tau1: rate = {stages[1]}",
                f"until t = 1: rate = {stages[2]}",
            ]
        legend = (
            "S: the stock left after the catch; N, w: numbers and weight of its young; R': the next stock"
        )
        return [*lines, "dw/dt = g / (N^(2/3) + sigma)", legend]

    def cautions(self) -> list[str]:
        found: list[str] = []
        if self.parameters().items() & TUNED[self.form].items():
            found.append(caution("tuned-parameters"))
        if self.form == "single-stage":
            found.append(caution("curve-only-rises"))
        return found


@lru_cache(maxsize=256)
def _upper_level(model: Hybrid) -> float:
    """Roughly the largest stock that replaces itself or, if none does, the stock that comes nearest."""
    edges = model._table.edges
    stocks = np.concatenate([edges, edges[-1] * np.geomspace(1.1, 1e6, 60)])
    ratio = model.psi(stocks, model.lanes(len(stocks))) / stocks
    return float(stocks[np.flatnonzero(~(ratio < min(1.0, ratio.max())))[-1]])
