"""A surplus-production model, refitted to each lane's own data."""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fishsim.assessment.priors import SHAPE, Prior, Priors
from fishsim.assessment.production import ProductionFit, fit_production
from fishsim.errors import FishsimError, choices
from fishsim.management.estimators.refit import ROUGHLY, Refit, as_believed, last_surveyed, measured, mended
from fishsim.models.base import Model, total, weigh
from fishsim.models.surplus_production import SurplusProduction
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate
from fishsim.policies.index import Index
from fishsim.spec import Array

_SHAPES = {"schaefer": (1.0, 0.0), "fox": (0.0, 0.0), "pella-tomlinson": SHAPE}
_FIELDS = {"r": "r", "K": "capacity", "p": "shape", "B0/K": "opening"}
_FIELDS |= {"process": "process", "autocorrelation": "autocorrelation"}
_RANGES = {"p": (-0.9, 20.0), "autocorrelation": (-0.95, 0.95)}
_FAINTEST = 1e-4  # of an index's highest value; less counts as this, since nothing has no logarithm


class Production(Refit):
    """A state-space production model, refitted whenever advice is due. Reference points follow it."""

    kind: str = "production"
    form: Literal["schaefer", "fox", "pella-tomlinson"] | None = None
    """The curve that is fitted; by default the model's own, or else Schaefer's."""
    priors: dict[str, Annotated[list[float], Field(min_length=2, max_length=2)]] = Field(default_factory=dict)
    """A median and a spread by name, as for `fit --prior`. A spread of 0 holds the value. `B/K` is that of
    the first season."""

    def _form(self, model: Model) -> str:
        return self.form or (model.form if isinstance(model, SurplusProduction) else "schaefer")

    def check(self, scenario: Any) -> None:
        names = [name for name in _FIELDS if name != "p" or self._form(scenario.model) == "pella-tomlinson"]
        names += [f"{key}_{index.name}" for index in scenario.indices for key in ("q", "sigma")]
        names += ["B/K", "sigma", *(["q"] if len(scenario.indices) == 1 else [])]
        for name, (median, spread) in self.priors.items():
            if name not in names:
                raise FishsimError(f"priors: there is no parameter '{name}'. {choices(name, names)}")
            low, high = _RANGES.get(name, (1e-30, 1e30))
            if not (low <= median <= high and (spread == 0 or 1e-4 <= spread <= 100)):
                raise FishsimError(
                    f"priors.{name}: found [{median:g}, {spread:g}]; give a median from {low:g} to {high:g}, "
                    "and a spread of 0 or from 0.0001 to 100."
                )

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        real = any(index.years for index in data.indices) and any(sample.catch for sample in data.real)
        first = min(s.year for s in data.real if s.catch) if real else beliefs.start_year
        catch, indices, year = _series(data, first, beliefs.start_year)
        if not len(catch):
            return as_believed(data, beliefs)

        priors = self._priors(data, beliefs, real, beliefs.start_year - first)
        last = last or as_believed(data, beliefs)
        timing = np.array([index.timing for index in data.indices])
        found = fit_production(catch, indices, timing, priors, last.state.get(self.kind))
        with np.errstate(all="ignore"):
            estimate = self._as_estimate(found, data.model, beliefs, year, found.biomass[: year - first + 1])
        return mended(estimate, last, data)

    def _priors(self, data: Data, beliefs: Beliefs, real: bool, opening_row: int) -> Priors:
        priors = _believed(data, beliefs, _SHAPES[self._form(data.model)], real)
        told: dict[str, Any] = {name: (median, spread) for name, (median, spread) in self.priors.items()}

        def by_index(key: str) -> dict[int, Prior]:
            given = (told.get(f"{key}_{index.name}", told.get(key)) for index in data.indices)
            return {number: prior for number, prior in enumerate(given) if prior}

        return replace(
            priors,
            sigma=by_index("sigma"),
            catchability={**priors.catchability, **by_index("q")},
            depletion=(opening_row, told["B/K"]) if "B/K" in told else None,
            **{field: told[name] for name, field in _FIELDS.items() if name in told},
        )

    def _as_estimate(
        self, found: ProductionFit, model: Model, beliefs: Beliefs, year: int, course: Array
    ) -> Estimate:
        curve, form = found.curve, self._form(model)
        fmsy, bmsy = curve["r"] / (1 + curve["p"]), curve["K"] * _peak(curve["p"])
        usable = found.converged & (fmsy < 1) & (course.max(axis=0) < 1e30) & (bmsy < 1e30)
        state = {self.kind: np.where(usable, found.point, np.nan)}
        estimate = Estimate(year, course[-1:], error=found.error, failed=~usable, course=course, state=state)
        if type(model) is SurplusProduction and model.form == form and not model.depensation:
            return replace(
                estimate, parameters={name: curve[name] for name in curve if name in model.parameters()}
            )
        # Any other model is given the size and the status that make its MSY and B / BMSY those of the fit.
        best = beliefs.reference.optimum()
        scale = fmsy * bmsy / best.catch
        relative = course / bmsy * scale
        failed = ~(usable & np.isfinite(scale))
        return replace(
            estimate,
            stock=relative[-1] * best.stock,
            course=relative * best.spawners,
            scale=scale,
            failed=failed,
        )


def _believed(data: Data, beliefs: Beliefs, shape: Prior, real: bool) -> Priors:
    """Weak priors, where the manager's model is itself a production model of the `real` data.

    Otherwise the manager starts from what it believes. Catch and index alone could put a stock at many
    times the size that its age-based assessment has shown.
    """
    model, best, now = data.model, beliefs.reference.optimum(), beliefs.first_stock
    own = isinstance(model, SurplusProduction)
    if (real and own) or not (best.catch[0] > 0 and now.any()):
        return Priors(shape)
    if isinstance(model, SurplusProduction) and model.p is not None and shape[1]:
        shape = model.p, ROUGHLY
    bmsy, peak = float(model.fishable(best.stock, model.whole)[0]), float(_peak(np.array(shape[0])))
    priors = Priors(shape, r=(float(best.catch[0]) / bmsy * (1 + shape[0]), ROUGHLY))
    status = max(float(weigh(now, model.spawning)[0] / weigh(best.stock, model.spawning)[0]), 1e-6)
    if not real:
        return replace(priors, capacity=(bmsy / peak, ROUGHLY), opening=(status * peak, ROUGHLY))
    seen = [index.expected(model, now) for index in data.indices]
    seen = [
        i.in_stock_units(model, x[np.newaxis])[0] if i.by_class else x
        for i, x in zip(data.indices, seen, strict=True)
    ]
    catchability = {
        number: (float(x[0]) / (status * bmsy), ROUGHLY) for number, x in enumerate(seen) if x[0] > 0
    }
    return replace(priors, catchability=catchability)


def _peak(shape: Array) -> Array:
    """BMSY / K."""
    return np.exp(-np.divide(np.log1p(shape), shape, out=np.ones_like(shape), where=shape != 0))


def _series(data: Data, first: int, start: int) -> tuple[Array, Array, int]:
    """Catches and indices from `first` to the last year with either, and the last opening that they tell."""
    years = np.arange(first, data.year + 1)
    catch = data.catch[-len(years) :]
    indices = np.array([_as_one(data, index, start)[-len(years) :] for index in data.indices])
    indices = np.maximum(indices, _FAINTEST * np.fmax.reduce(indices, axis=1, keepdims=True))
    indices[indices == 0] = np.nan

    reported = years[~np.isnan(catch[:, 0])]
    caught = int(reported[-1]) if len(reported) else first - 1
    seen = max(last_surveyed(data), first - 1)
    rows = max(caught, seen) - first + 1
    for row in np.flatnonzero(np.isnan(catch[:rows, 0])):
        if (year := first + int(row)) < caught:
            catch[row] = np.interp(year, reported, catch[reported - first, 0])
        elif year < data.year:
            quota = data.find(year, lambda sample: sample.quota)
            catch[row] = catch[row - 1] if quota is None else quota.total
        else:
            catch[row] = 0.0  # not yet taken, and of no account for this season's opening
    return catch[:rows], indices[:, :rows], min(max(caught + 1, seen), data.year)


def _as_one(data: Data, index: Index, start: int) -> Array:
    """An index by class as biomass. Classes that a year lacks are taken to have had their usual share."""
    values = measured(data, index, start)
    if not index.by_class:
        return values
    weights = data.model.body_weights[[data.model.row(name) for name in index.classes]]
    parts = (values / index.q * weights).swapaxes(0, 1)
    usual = np.array([total(part) for part in np.nan_to_num(parts)])[:, np.newaxis] + 1e-300
    share = total(usual * np.isfinite(parts)) / total(usual)
    return total(np.nan_to_num(parts)) / np.where(share > 0.5, share, np.nan)
