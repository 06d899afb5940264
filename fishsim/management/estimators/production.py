"""The estimator that refits the state-space surplus-production model to each replicate's own data.

A refit has no time to draw from the posterior. It finds the mode, and raises the biomass by the amount by
which the median usually exceeds it. Where the true model is of another kind, surveys at age are summed to
biomass, and the rule is shown a stock whose MSY and B/BMSY are the refit's.
"""

from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from fishsim.assessment.priors import SHAPES, USUAL, Prior, Priors, SeriesPrior
from fishsim.assessment.production import Posterior, ProductionFit, fit_production, states
from fishsim.errors import FishsimError, choices
from fishsim.management.estimators.refit import ROUGHLY, Refit, as_believed, last_surveyed, measured, mended
from fishsim.models.base import Model, total, weigh
from fishsim.models.surplus_production import SurplusProduction, peak
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate
from fishsim.policies.index import Index
from fishsim.spec import Array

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
        names = [name for name in (*USUAL, "r", "K") if name != "p" or SHAPES[self._form(scenario.model)][1]]
        names += [f"{key}_{index.name}" for index in scenario.indices for key in ("q", "sigma")]
        names += ["B/K", "sigma", *(["q"] if len(scenario.indices) == 1 else [])]
        for name, (median, spread) in self.priors.items():
            if name not in names:
                raise FishsimError(f"priors: there is no parameter '{name}'. {choices(name, names)}")
            low, high = _RANGES.get(name, (1e-30, 1e30))
            if not (
                (low <= median <= high or (name in ("drift", "year_effect") and median == 0))
                and (spread == 0 or 1e-4 <= spread <= 100)
            ):
                raise FishsimError(
                    f"priors.{name}: found [{median:g}, {spread:g}]; give a median from {low:g} to {high:g}, "
                    "and a spread of 0 or from 0.0001 to 100."
                )

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        real = any(index.years for index in data.indices) and any(sample.catch for sample in data.real)
        first = min(s.year for s in data.real if s.catch) if real else data.observed_from
        catch, indices = _series(data, first, beliefs.start_year)
        if not len(catch) and np.isnan(indices).all():
            return as_believed(data, beliefs)

        priors = self._priors(data, beliefs, real)
        series = indices.T
        timing = [index.timing for index in data.indices]
        if "B/K" in self.priors:  # as one more series, which has one value
            share, spread = self.priors["B/K"]
            series = np.pad(series, ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)
            series[:, beliefs.start_year - first :, -1][:, :1], timing = share, [*timing, 0.0]
            priors = replace(priors, series=[*priors.series, SeriesPrior.of_depletion(spread)])
        posterior, last = (
            Posterior(catch.T, series, np.array(timing), priors),
            last or as_believed(data, beliefs),
        )
        found = fit_production(posterior, last.state.get(self.kind))
        with np.errstate(all="ignore"):
            biomass = found.biomass[np.newaxis]
            if data.lanes == 1:  # a play shows the whole course; a batch would only be slowed by it
                x = states(posterior.run(found.point[..., np.newaxis], np.arange(1), course=True))[:, 0, 0]
                biomass = np.vstack([found.values["BMSY"] * np.exp(x[:-1]), biomass])
            estimate = self._as_estimate(found, data.model, beliefs, first + len(catch), biomass)
        return mended(estimate, last, data)

    def _priors(self, data: Data, beliefs: Beliefs, real: bool) -> Priors:
        """The user's own priors go before the manager's beliefs, and those before the usual ones."""
        told = {name: (median, spread) for name, (median, spread) in self.priors.items()}
        shape = SHAPES[self._form(data.model)]
        believed = {"p": shape} | _believed(data, beliefs, shape, real)
        series = [
            SeriesPrior.of_index(
                told.get(f"q_{index.name}") or told.get("q") or believed.get(f"q_{index.name}"),
                told.get(f"sigma_{index.name}") or told.get("sigma"),
            )
            for index in data.indices
        ]
        return Priors(believed | told, series)

    def _as_estimate(
        self, found: ProductionFit, model: Model, beliefs: Beliefs, year: int, course: Array
    ) -> Estimate:
        values, form = found.values, self._form(model)
        fmsy, bmsy = values["FMSY"], values["BMSY"]
        usable = found.converged & (fmsy < 1) & (course[-1] < 1e30) & (bmsy < 1e30)
        state = {self.kind: np.where(usable, found.point, np.nan)}
        estimate = Estimate(year, course[-1:], error=found.error, failed=~usable, course=course, state=state)
        if type(model) is SurplusProduction and model.form == form and not model.depensation:
            curve = {name: values[name] for name in model.parameters() if name in values}
            return replace(estimate, parameters=curve)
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


def _believed(data: Data, beliefs: Beliefs, shape: Prior, real: bool) -> dict[str, Prior]:
    """The priors that follow from the manager's own model of the stock, by name.

    There are none where that model is itself a production fit to the `real` data, or where a simulated past
    stands for a stock of which the manager knows nothing but its data. Otherwise the manager has an
    assessment to start from, and catch and index alone could put the stock at many times the size it showed.
    """
    model, best = data.model, beliefs.reference.optimum()
    fitted = real and isinstance(model, SurplusProduction)
    if fitted or data.observed_from < beliefs.start_year:
        return {}
    if not (best.catch[0] > 0 and (now := beliefs.first_stock).any()):
        return {}
    if isinstance(model, SurplusProduction) and model.p is not None and shape[1]:
        shape = model.p, ROUGHLY
    msy, bmsy = float(best.catch[0]), float(model.fishable(best.stock, model.whole)[0])
    priors = {"p": shape, "FMSY": (msy / bmsy, ROUGHLY)}
    status = max(float(weigh(now, model.spawning)[0] / weigh(best.stock, model.spawning)[0]), 1e-6)
    if not real:
        # The catches are then the policy's own, and say nothing of what fisheries usually take.
        opening = status * float(peak(np.array(shape[0])))
        return priors | {"MSY": (msy, ROUGHLY), "B0/K": (opening, ROUGHLY), "catch_error": (30.0, 0.0)}
    for index in data.indices:
        seen = index.expected(model, now)
        if (seen := index.in_stock_units(model, seen[np.newaxis])[0] if index.by_class else seen)[0] > 0:
            priors[f"q_{index.name}"] = float(seen[0]) / (status * bmsy), ROUGHLY
    return priors


def _series(data: Data, first: int, start: int) -> tuple[Array, Array]:
    """The catches from `first` through the last past year with any data, and the indices a year further.

    The shapes are (years, lanes) and (indices, years + 1, lanes). A gap in the catches is interpolated, and
    a catch that is not yet reported is taken to be its quota.
    """
    years = np.arange(first, data.year + 1)
    catch = data.catch[-len(years) :]
    indices = np.array([_as_one(data, index, start)[-len(years) :] for index in data.indices])
    indices = np.maximum(indices, _FAINTEST * np.fmax.reduce(indices, axis=1, keepdims=True))
    indices[indices == 0] = np.nan

    reported = years[~np.isnan(catch[:, 0])]
    caught = int(reported[-1]) if len(reported) else first - 1
    within = any(index.timing for index in data.indices)  # such a value needs its own year's catch
    rows = min(max(caught + 1, last_surveyed(data) + within, first), data.year) - first
    for row in np.flatnonzero(np.isnan(catch[:rows, 0])):
        if (year := first + int(row)) < caught:
            catch[row] = np.interp(year, reported, catch[reported - first, 0])
        else:
            quota = data.find(year, lambda sample: sample.quota)
            catch[row] = catch[row - 1] if quota is None else quota.total
    return catch[:rows], indices[:, : rows + 1]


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
