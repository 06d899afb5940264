"""`fishsim fit` for a table of spawners and recruits: one curve, its intervals, its rivals and a scenario.

The fit is not identifiable if its profile likelihood reaches an unlimited `a`, or no density dependence. The
scenario's process noise is the fit's sigma, with the residuals' autocorrelation. That noise averages 1, so
the scenario's `a` is the fitted one times exp(sigma² / 2). The scenario opens with the last recruitment seen.
"""

from itertools import product

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning import diagnostics
from fishsim.conditioning.choices import RECRUITMENT, FitOptions
from fishsim.conditioning.estimates import (
    band,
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
from fishsim.conditioning.least_squares import LeastSquares
from fishsim.conditioning.management import by_indices
from fishsim.conditioning.recruitment_curves import Pairs
from fishsim.conditioning.result import Fit
from fishsim.conditioning.unknowns import Values, check_names
from fishsim.data.series import SpawnerRecruit
from fishsim.errors import FishsimError
from fishsim.models.recruitment import CURVE_PARAMETERS, recruits
from fishsim.models.stock_recruit import StockRecruit
from fishsim.policies.index import Index
from fishsim.scenario.fit_record import FitRecord, FittedCurve
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Uncertainty
from fishsim.spec import Array

_MOST_RETURNS = 30  # adults per spawner; hardly a stock has more (Myers, Bowen and Barrowman 1999)


def _squares(pairs: Pairs, form: str, depensation: bool, options: FitOptions) -> LeastSquares:
    return pairs.squares(form, [unknown.told(options) for unknown in pairs.unknowns(form, depensation)])


def _label(form: str, depensation: bool) -> str:
    return sentence("fit/depensation", form=form) if depensation else form


def _pair(data: SpawnerRecruit, lag: int) -> Pairs:
    """The pairs, dated by the year of spawning or, where the data have no years, by their row."""
    years = np.arange(1, len(data.spawners) + 1) if data.years is None else data.years
    following = np.concatenate([data.recruits, np.full(lag, np.nan)])[lag:]
    both = np.isfinite(data.spawners * following)
    return Pairs(years[both], data.spawners[both], following[both])


def _rivals(pairs: Pairs, options: FitOptions, rng: np.random.Generator) -> dict[str, tuple[float, int]]:
    """The log likelihood and number of parameters of every other curve, by its label.

    No rival is fitted if the user has fixed a parameter or given a prior, as those are for one curve.
    """
    if options.fix or options.priors:
        return {}
    scores = {}
    for depensation, form in product((False, True), RECRUITMENT):
        if (form, depensation) != (options.model, options.depensation):
            squares = _squares(pairs, form, depensation, options)
            scores[_label(form, depensation)] = squares.score(squares.best(rng))
    return scores


def fit_recruitment(data: SpawnerRecruit, options: FitOptions, source: str) -> Fit:
    """Fit the curve that `options` names by maximum likelihood, with ln R = ln f(S) + a normal error."""
    form, rng = options.model, np.random.default_rng(options.seed)
    lag = (data.recruit_age or 0) if options.lag is None else options.lag
    pairs = _pair(data, lag)
    count, needed = len(pairs.years), len(CURVE_PARAMETERS[form]) + options.depensation + 3
    if count < needed:
        raise FishsimError(
            f"{source}: found {count} pairs of spawners and recruits at a lag of {lag}; "
            f"{_label(form, options.depensation)} needs at least {needed}."
        )
    meanings = {unknown.name: unknown.meaning for unknown in pairs.unknowns(form, options.depensation)}
    check_names(options, meanings)
    squares = _squares(pairs, form, options.depensation, options)
    points = squares.draws(rng)
    point = squares.best(rng, points)
    best, draws = squares.values(point, ["sigma"], rng), squares.values(points, ["sigma"], rng)

    scores = {_label(form, options.depensation): squares.score(point)} | _rivals(pairs, options, rng)
    residuals = squares.residuals(best)[0][:, 0]
    tests = diagnostics.residual_tests({"recruits": residuals})
    if data.years is not None and diagnostics.testable(residuals):
        tests.append(diagnostics.shift_test(pairs.years, residuals, rng))

    doubts = _open_ends(squares, point, points, rng)
    centre = {name: np.median(lanes, keepdims=True) for name, lanes in draws.items()} if doubts else best
    last = ({"last_residual": squares.residuals(values)[0][-1]} for values in (centre, draws))
    carried = diagnostics.autocorrelation(pairs.years, residuals)
    draft = _draft(data, form, centre | next(last), draws | next(last), carried)
    parameters = estimates(meanings | {"sigma": "scatter of ln recruits"}, best, draws)
    at_best, at_draws = optimum(draft, best), optimum(draft, draws)
    msy = estimate("MSY", "of the median curve, if each recruit is a spawner", at_best.catch, at_draws.catch)
    record = FitRecord(
        model=form,
        method=options.described("recruitment"),
        errors="process",
        data=source,
        determined=not doubts,
        units_agree=bool(1 < best["a"][0] < _MOST_RETURNS),
        estimates=[
            *parameters,
            msy,
            estimate("SMSY", "spawners that give it", at_best.escapement, at_draws.escapement),
            estimate("FMSY", "fraction of the recruits that it takes", at_best.fraction, at_draws.fraction),
        ],
        recruitment=_curve(form, pairs, data.years is not None, best, draws),
        ranking=diagnostics.ranking(scores, count) if len(scores) > 1 else [],
        diagnostics=tests,
    )
    warnings = [
        *undetermined(doubts, ["curve"]),
        *(caution("shape-vague", doubt=d) for p in parameters if p.name == "c" for d in vague(p, 4)),
        *diagnostics.ranking_warnings(record.ranking, _label(form, options.depensation)),
        *_cautions(record, float(best["a"][0])),
    ]
    pairing = {0: "pairs/as-they-stand", 1: "pairs/one-year"}.get(lag, "pairs/lagged")
    note = sentence(pairing, count=count, lag=lag)
    return Fit({p.name: p.value for p in parameters}, msy.value, warnings, record, draft, [note])


def _open_ends(squares: LeastSquares, best: Array, points: Array, rng: np.random.Generator) -> list[str]:
    unknowns, hints, found = squares.space.unknowns, np.hstack([best, points]), []
    least = squares.misfit(best)[0]
    if squares.reaches("a", unknowns["a"].high, least, hints, rng):
        found.append(sentence("doubt/flat"))
    name, end = ("k", unknowns["k"].high) if "k" in unknowns else ("b", unknowns["b"].low)
    if squares.reaches(name, end, least, hints, rng):
        found.append(sentence("doubt/straight"))
    return found


def _cautions(record: FitRecord, a: float) -> list[str]:
    found, tests = list[str](), record.diagnostics
    if shifts := diagnostics.failed(tests, "shift"):
        found.append(caution("productivity-shift/fit", detail=shifts[0].detail))
    elif diagnostics.failed(tests, "runs"):
        found.append(caution("residual-streaks/recruits"))
    if not record.units_agree:
        found.append(caution("units-differ", a=a))
    return found


def _curve(form: str, pairs: Pairs, dated: bool, best: Values, draws: Values) -> FittedCurve:
    grid = np.linspace(0, 1.1 * pairs.spawners.max(), 56)[:, np.newaxis]
    curve = recruits(form, grid, best)[:, 0]
    low, high = band(curve, recruits(form, grid, draws))
    return FittedCurve(
        years=pairs.years.tolist() if dated else None,
        spawners=pairs.spawners.tolist(),
        recruits=pairs.recruits.tolist(),
        grid=rounded(grid[:, 0]),
        curve=rounded(curve),
        low=low,
        high=high,
    )


def _draft(data: SpawnerRecruit, form: str, centre: Values, draws: Values, carried: float) -> Scenario:
    centre, draws = (mean_over_median(values, "a", "sigma") for values in (centre, draws))
    own = {name: rounded(lanes)[0] for name, lanes in centre.items()}
    noise = {name: own.pop(name) for name in ("process", "last_residual")}
    opening = float(data.recruits[np.isfinite(data.recruits)][-1])
    first = Scenario.model_fields["start_year"].default if data.years is None else int(data.years[-1]) + 1
    counted = observed(np.arange(first - len(data.recruits), first), data.recruits)
    assert counted is not None
    return Scenario(
        warnings=[caution("one-generation"), caution("opens-with-last-recruits", recruits=opening)],
        start_year=first,
        model=StockRecruit.model_validate({"form": form} | own),
        initial={"stock": opening},
        uncertainty=Uncertainty.model_validate(
            noise | {"autocorrelation": round(carried, 3), "draws": drawn(draws)}
        ),
        history=History(recruits=None if data.years is None else counted),
        **by_indices([Index(name="recruits", years=counted.years, values=counted.values)]),
    )
