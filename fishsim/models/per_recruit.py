"""Steady states of an age-structured stock by per-recruit analysis (Sissenwine and Shepherd 1987).

Under a constant F, one recruit a year gives the numbers l[a + 1] = l[a] exp(-Z[a]), with the plus group
divided by 1 - exp(-Z). Summing over ages gives the spawners per recruit SPR(F) and the yield per recruit
YPR(F). The stock is steady at the spawning stock S where the stock-recruit curve gives R(S) / S = 1 / SPR(F),
and its yield is then R × YPR(F).

At F0.1 the yield per recruit rises a tenth as fast as at F = 0, and at Fmax it is greatest. At F40%SPR the
spawners per recruit are 40 % of their unfished level. At Fcrash the last steady state disappears. A point
that does not exist below F = 10, or 3 for FMSY, is left out.
"""

from collections.abc import Callable
from functools import wraps

import numpy as np
from numpy.typing import NDArray

from fishsim.models.age_fishing import Fishery, effort_for, fraction_at
from fishsim.models.base import Parameters, total
from fishsim.models.life_history import LifeHistory
from fishsim.models.recruitment import CurveModel, recruits_per_spawner
from fishsim.solvers import bisect, highest_point, slope
from fishsim.spec import Array

_LOWEST_F, _HIGHEST_F = 1e-5, 10.0
_SPR_PERCENTS = (30, 35, 40)
_Curve = Callable[["PerRecruit", Array], Array]


def _last_true(holds: Callable[[Array], NDArray[np.bool_]], low: Array, high: Array) -> Array:
    """Where `holds` turns false between two positive bounds, to the last digit."""
    return bisect(holds, low, high, 56, log=True)


def _peak(curve: Callable[[Array], Array], highest: float, lanes: int) -> Array:
    """The F up to `highest` at which `curve` is greatest."""
    return highest_point(curve, np.geomspace(_LOWEST_F, highest, 48), lanes)


def _once_for_each_f(curve: _Curve) -> _Curve:
    """Let lanes that have the same rates and the same F share one evaluation of a per-recruit curve.

    Replicates often differ only in their recruitment, and a search then tries the same F in most of them.
    """

    @wraps(curve)
    def shared(self: "PerRecruit", f: Array) -> Array:
        if len(f) == 1 or any(each.shape[-1] > 1 for each in self.rates.values()):
            return curve(self, f)
        distinct, places = np.unique(f, return_inverse=True)
        return curve(self, distinct)[places]

    return shared


class PerRecruit:
    """Per-recruit curves. Each `f` is a mean fishing mortality Fbar by lane; fleets keep their relative F."""

    def __init__(self, model: CurveModel, life: LifeHistory, p: Parameters) -> None:
        self.model, self.life, self.p, self.rates = model, life, p, life.of(p)

    def _steady(self, f: Array) -> tuple[Array, Array]:
        """The opening stock from one recruit a season, and the spawning output of each class."""
        life, rates = self.life, self.rates
        escaped = 1 - fraction_at(life, effort_for(life, -np.expm1(-f)) * rates["pattern"])
        carried = escaped * rates["carry"]
        stock = np.zeros(carried.shape)
        by_sex, carried = life.by_sex(stock), life.by_sex(carried)
        by_sex[:, 0], by_sex[:, 1:] = life.recruit, carried[:, :-1]
        np.cumprod(by_sex, axis=1, out=by_sex)
        by_sex[:, -1] /= 1 - carried[:, -1]
        output = stock * rates["spawn"]
        if rates["f_before"].any():
            output *= escaped ** rates["f_before"]
        stock[life.rows :] = total(output)
        return stock, output

    def biomass(self, f: Array) -> Array:
        """The steady opening stock by class, per recruit."""
        return self._steady(f)[0]

    def spawners(self, f: Array) -> Array:
        """The spawning stock per recruit, SPR."""
        return total(self._steady(f)[1])

    @_once_for_each_f
    def parents(self, f: Array) -> Array:
        """The SPR that enters the stock-recruit curve. With no lag it leaves out the recruits themselves."""
        output = self._steady(f)[1]
        if not self.life.lag:
            self.life.by_sex(output)[:, 0] = 0
        return np.maximum(total(output), 1e-200)

    @_once_for_each_f
    def landings(self, f: Array) -> Array:
        """The yield per recruit, YPR."""
        return Fishery(self.model, self.life, self.p).at(self.biomass(f), -np.expm1(-f)).landed

    def steady_recruits(self, f: Array) -> Array:
        """The recruits at the upper steady state, or 0 where the stock cannot replace itself."""
        model, p = self.model, self.p
        needed = 1 / self.parents(f)
        level = model.spawners_at(needed, p)
        if p["depensation"].any():

            def ratio(spawners: Array) -> Array:
                return recruits_per_spawner(model.form, spawners, p)

            # With depensation recruits per spawner rise and then fall, so there are two roots or none.
            high = np.maximum(level, 1e-200)
            root = _last_true(
                lambda s: ratio(s) >= np.minimum(needed, ratio(s * (1 - 1e-6)) + 5e-324), 1e-12 * high, high
            )
            level = np.where(p["depensation"] > 0, root * (ratio(root) >= needed) * (level > 0), level)
        return level * needed

    def steady_landings(self, f: Array) -> Array:
        """The steady yield."""
        return self.landings(f) * self.steady_recruits(f)

    def fmsy(self) -> Array:
        """The F of greatest steady yield that the fleet can reach, or 0 where no F has a steady yield."""
        f = _peak(self.steady_landings, -np.log1p(-self.model.max_fraction), len(self.p["a"]))
        return f * (self.steady_landings(f) > 0)

    def benchmarks(self) -> dict[str, float]:
        """The classical reference points of a single lane. A point that does not exist is left out.

        Fmax gives the greatest YPR. At F0.1, the slope of YPR is a tenth of its slope at F = 0 (Gulland and
        Boerema 1973). F40%SPR leaves 40% of the unfished SPR. Fcrash is the least F at which the stock cannot
        replace itself.
        """
        low, high = np.array([_LOWEST_F]), np.array([_HIGHEST_F])
        unfished, fmax = self.spawners(0 * low), _peak(self.landings, _HIGHEST_F, 1)
        tenth = self.landings(np.array([1e-12])) / 1e-12 / 10  # of the slope at the origin
        found = {"F0.1": _last_true(lambda f: slope(self.landings, f) > tenth, low, fmax), "Fmax": fmax}
        for percent in _SPR_PERCENTS:
            level = unfished * percent / 100
            found[f"F{percent}%SPR"] = _last_true(lambda f, level=level: self.spawners(f) > level, low, high)  # type: ignore[misc]
        fmsy = self.fmsy()
        if -np.expm1(-fmsy[0]) < self.model.max_fraction * (1 - 1e-9):
            found["FMSY"] = fmsy
        found["Fcrash"] = _last_true(lambda f: self.steady_recruits(f) > 0, low, high)
        inside = {name: float(f[0]) for name, f in found.items() if 1.001 * low < f < 0.999 * high}
        return inside | ({"MSY": float(self.steady_landings(fmsy)[0])} if "FMSY" in inside else {})
