"""The models of juveniles and adults, fitted by predicting each year's classes from the year before.

A total catch is shared between the classes in proportion. The fit is not identifiable if the ends of MSY's
interval differ more than tenfold, or if its profile likelihood reaches no density dependence. In the
scenario, the juveniles' sigma is the process noise and the adults' sigma is the error of the index.
"""

from dataclasses import dataclass

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning import diagnostics
from fishsim.conditioning.choices import TWO_CLASS, FitOptions
from fishsim.conditioning.estimates import (
    drawn,
    estimate,
    estimates,
    mean_over_median,
    observed,
    optimum,
    rounded,
    undetermined,
    vague,
)
from fishsim.conditioning.least_squares import OWN_SIGMA, LeastSquares
from fishsim.conditioning.management import by_indices
from fishsim.conditioning.result import Fit
from fishsim.conditioning.unknowns import Space, Unknown, Values, check_names
from fishsim.data.series import TwoClass
from fishsim.errors import FishsimError
from fishsim.models.base import Model, take
from fishsim.models.fecundity_limited import FecundityLimited
from fishsim.models.growth import no_shock
from fishsim.models.survival_limited import SurvivalLimited
from fishsim.policies.index import Index
from fishsim.scenario.fit_record import Estimate, FitRecord, FittedSeries
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Uncertainty
from fishsim.spec import Array

_CLASSES = ("juveniles", "adults")
_SIGMAS = {f"sigma_{name}": f"scatter of ln {name}" for name in _CLASSES}
_ROUGH_COUNTS = 0.15

# Their numbers are never used: every lane brings its own.
_FORMS: dict[str, Model] = {
    "fecundity-limited": FecundityLimited(a0=1.0, alpha=1.0, beta=1.0, s=1.0, v=0.0),
    "survival-limited": SurvivalLimited(a=1.0, alpha=1.0, beta=1.0, v=0.0),
    "survival-limited-exponential": SurvivalLimited(
        survival="exponential", a=1.0, alpha=1.0, beta=1.0, v=0.0
    ),
}


@dataclass(frozen=True)
class _Steps:
    """Every pair of successive years with both classes known. Arrays are (classes, steps)."""

    years: np.ndarray
    """The second of each pair."""
    opening: Array
    left: Array
    following: Array

    def predicted(self, model: Model, values: Values) -> Array:
        """Each year's classes as the model predicts them from the year before, of shape (classes, steps,
        lanes).
        """
        lanes, steps = len(values["v"]), len(self.years)
        p = take(
            model.lanes(lanes, {name: values[name] for name in model.parameters()}),
            np.tile(np.arange(lanes), steps),
        )
        opening, left = (np.repeat(stock, lanes, axis=1) for stock in (self.opening, self.left))
        return model.grow(opening, left, p, no_shock(1, steps * lanes)).reshape(2, steps, lanes)

    def unknowns(self, model: Model) -> list[Unknown]:
        x, y = (float(size) for size in self.left.mean(axis=1))
        births = float(self.following[0].mean()) / y
        limited = "births" if isinstance(model, FecundityLimited) else "survival"
        known = [
            Unknown(
                "a0", "juveniles per adult at low density", births / 100, births * 1e5, (5 * births, 2.0)
            ),
            Unknown("a", "juveniles per adult", births / 1e3, births * 1e3),
            Unknown("alpha", f"limitation of {limited} per juvenile", 1e-9 / x, 10 / x, origin=None),
            Unknown("beta", f"limitation of {limited} per adult", 1e-9 / y, 10 / y, origin=None),
            Unknown("s", "survival of juveniles", 1e-9, 1.0),
            Unknown("v", "survival of adults", 0.0, 0.999, origin=None),
        ]
        return [unknown for unknown in known if unknown.name in model.parameters()]

    def squares(self, model: Model, options: FitOptions) -> LeastSquares:
        def residuals(values: Values) -> list[Array]:
            return list(np.log(self.following[..., np.newaxis] / self.predicted(model, values)))

        return LeastSquares(Space([unknown.told(options) for unknown in self.unknowns(model)]), residuals)


def _stock_and_catch(data: TwoClass, source: str) -> tuple[Array, Array]:
    stock = np.stack([data.juveniles, data.adults])
    if data.catch is not None:
        catch = stock * data.catch / stock.sum(axis=0)
    else:
        given = data.juvenile_catch, data.adult_catch
        catch = np.stack([np.zeros(len(data.years)) if part is None else part for part in given])
    for row, column in np.argwhere((catch >= stock) & [[False], [True]] | (catch > stock)):
        raise FishsimError(
            f"{source}: in {data.years[column]} the catch of {_CLASSES[row]} ({catch[row, column]:g}) leaves "
            f"nothing of their stock ({stock[row, column]:g}). Give the stock before the catch, in its units."
        )
    return stock, catch


def fit_two_class(data: TwoClass, options: FitOptions, source: str) -> Fit:
    model, rng = _FORMS[options.model], np.random.default_rng(options.seed)
    stock, catch = _stock_and_catch(data, source)
    known = np.isfinite(stock.sum(axis=0))
    rows = np.flatnonzero(known[:-1] & known[1:])
    if len(rows) < OWN_SIGMA:
        raise FishsimError(
            f"{source}: found {len(rows)} pairs of successive years with both classes; "
            f"a fit needs at least {OWN_SIGMA}."
        )
    steps = _Steps(data.years[rows + 1], stock[:, rows], (stock - catch)[:, rows], stock[:, rows + 1])
    if not steps.left[0].any():
        raise FishsimError(f"{source}: the catch takes every juvenile, so nothing tells how they survive.")
    meanings = {unknown.name: unknown.meaning for unknown in steps.unknowns(model)}
    check_names(options, meanings)
    squares = steps.squares(model, options)
    points = squares.draws(rng)
    point = squares.best(rng, points)
    best, draws = squares.values(point, _SIGMAS, rng), squares.values(points, _SIGMAS, rng)

    scores = {options.model: squares.score(point)}
    for rival in TWO_CLASS:
        if rival not in scores and not (options.fix or options.priors):
            other = steps.squares(_FORMS[rival], options)
            scores[rival] = other.score(other.best(rng))
    tests = diagnostics.residual_tests(
        {n: r[:, 0] for n, r in zip(_CLASSES, squares.residuals(best), strict=True)}
    )

    parameters = estimates(meanings | _SIGMAS, best, draws)
    yields = _yields(model, best, draws)
    doubts = vague(yields[0]) + _no_density(squares, point, points, rng)
    centre = {name: np.median(lanes, keepdims=True) for name, lanes in draws.items()} if doubts else best
    record = FitRecord(
        model=options.model,
        method=options.described("two-class"),
        errors="process",
        data=source,
        determined=not doubts,
        estimates=parameters + yields,
        series=[
            FittedSeries(
                name=name, years=steps.years.tolist(), observed=seen.tolist(), fitted=rounded(fitted[:, 0])
            )
            for name, seen, fitted in zip(
                _CLASSES, steps.following, steps.predicted(model, best), strict=True
            )
        ],
        ranking=diagnostics.ranking(scores, 2 * len(rows)) if len(scores) > 1 else [],
        diagnostics=tests,
    )
    warnings = [
        *undetermined(doubts, ["contrast"]),
        *diagnostics.ranking_warnings(record.ranking, options.model),
        *_cautions(data, best, [test.series for test in diagnostics.failed(tests, "runs")]),
    ]
    carried = round(diagnostics.autocorrelation(steps.years, squares.residuals(best)[0][:, 0]), 3)
    draws = draws | {"last_residual": squares.residuals(draws)[0][-1]}
    draft = _draft(model, data, stock, catch, centre, draws, carried, rng)
    return Fit({p.name: p.value for p in parameters}, yields[0].value, warnings, record, draft)


def _yields(model: Model, best: Values, draws: Values) -> list[Estimate]:
    """Estimates of the MSY of the best target, and of the optimal fraction of each target."""
    scenario = Scenario(model=model.with_values({name: float(best[name][0]) for name in model.parameters()}))
    found = {t: (optimum(scenario, best, t), optimum(scenario, draws, t)) for t in model.targets}
    top = max(found, key=lambda target: found[target][0].catch[0])
    return [
        estimate("MSY", f"greatest steady yield, fishing {top}", *(o.catch for o in found[top])),
        *(
            estimate(f"u_{t}", f"optimal fraction, fishing {t}", *(o.fraction for o in pair))
            for t, pair in found.items()
        ),
    ]


def _no_density(squares: LeastSquares, best: Array, points: Array, rng: np.random.Generator) -> list[str]:
    space = squares.space
    if (row := space.row("alpha")) is None or len(space.free) < 3:
        return []
    without = LeastSquares(space.holding("alpha", space.unknowns["alpha"].low), squares.residuals)
    flat = without.reaches(
        "beta", space.unknowns["beta"].low, squares.misfit(best)[0], np.delete(points, row, axis=0), rng
    )
    return [sentence("doubt/no-density")] if flat else []


def _cautions(data: TwoClass, best: Values, patterned: list[str]) -> list[str]:
    found = list[str]()
    if data.catch is not None:
        found.append(caution("catch-not-by-class"))
    elif data.juvenile_catch is None and data.adult_catch is None:
        found.append(caution("no-catches"))
    if np.isnan(data.juveniles[-1] + data.adults[-1]):
        found.append(caution("last-year-incomplete", year=data.years[-1]))
    if (scatter := best["sigma_adults"][0]) > _ROUGH_COUNTS:
        found.append(caution("rough-counts", sigma=scatter))
    if patterned:
        found.append(caution("residual-streaks", names=patterned))
    return found


def _draft(
    model: Model,
    data: TwoClass,
    stock: Array,
    catch: Array,
    centre: Values,
    draws: Values,
    carried: float,
    rng: np.random.Generator,
) -> Scenario:
    births = "a0" if "a0" in centre else "a"
    survey = float(np.minimum(centre["sigma_adults"][0], 5))
    centre, draws = (mean_over_median(values, births, "sigma_juveniles") for values in (centre, draws))
    last = np.flatnonzero(np.isfinite(stock).all(axis=0))[-1]

    def next_opening(values: Values, shock: Array) -> Array:
        p = model.lanes(len(shock), {name: values[name] for name in model.parameters()})
        opening, left = (np.repeat(a[:, [last]], len(shock), axis=1) for a in (stock, stock - catch))
        return model.grow(opening, left, p, shock[np.newaxis])

    fresh = np.sqrt(1 - carried**2) * draws["process"] * rng.standard_normal(len(draws["v"]))
    residual = carried * draws["last_residual"] + fresh
    opening = next_opening(draws, np.exp(residual - draws["process"] ** 2 / 2))
    years = data.years[: last + 1]
    joint = {name: draws[name] for name in (*model.parameters(), "process")} | {"last_residual": residual}
    joint |= dict(zip(_CLASSES, opening, strict=True))
    counts = Index(
        name="counts",
        catchability=dict.fromkeys(_CLASSES, 1.0),
        by_class=True,
        error=rounded([survey])[0],
        years=years.tolist(),
        values=np.nan_to_num(stock[:, : last + 1]).T.tolist(),
    )
    exact = {key: [1.0] * len(residual) for key in counts.catchability_keys}
    unfished = data.catch is None and data.juvenile_catch is None and data.adult_catch is None
    split = None
    if data.catch is None and (whole := catch[:, last].sum()) > 0:
        shares = zip(_CLASSES, rounded(catch[:, last] / whole), strict=True)
        split = {name: share for name, share in shares if share}
    return Scenario(
        warnings=[caution("scatter-as-survey-error")],
        start_year=int(years[-1]) + 1,
        model=model.with_values({name: rounded(centre[name])[0] for name in model.parameters()}),
        initial=dict(zip(_CLASSES, rounded(next_opening(centre, np.ones(1))[:, 0]), strict=True)),
        uncertainty=Uncertainty(
            process=rounded(centre["process"])[0],
            autocorrelation=carried,
            observation=counts.error,
            draws=drawn(joint) | exact,
        ),
        history=History(
            catch=None if unfished else observed(years, catch.sum(axis=0)[: last + 1]),
            split=split,
            stock=observed(years, data.adults[: last + 1]),
            recruits=observed(years, data.juveniles[: last + 1]),
        ),
        **by_indices([counts]),
    )
