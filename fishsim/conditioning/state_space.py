"""The Bayesian state-space fit of a surplus-production model to a user's catches and indices.

assessment/production_filter.py states the model and gives its likelihood. This module draws parameters from
the posterior, allows for the model being wrong, and draws each year's biomass to go with them.

The posterior is sampled with one fixed stream of random numbers, and the draws that are kept are spread
evenly over the catch that FMSY would give. Advice therefore does not depend on the user's seed, which only
orders those draws and draws the earlier years.
"""

from dataclasses import replace

import numpy as np

from fishsim.assessment.priors import MODEL_ERROR, SHAPES, Prior, Priors, SeriesPrior
from fishsim.assessment.production import STEEPEST, Posterior, states
from fishsim.conditioning import sampling
from fishsim.conditioning.normal import ndtr, ndtri
from fishsim.conditioning.production import OPENING, Course, Problem, Solution
from fishsim.conditioning.unknowns import Unknown, Values, check_names
from fishsim.errors import FishsimError
from fishsim.models.surplus_production import peak
from fishsim.spec import Array

_NOISE = (
    Unknown("process", "process error of biomass", 0.005, 1.5),
    Unknown("autocorrelation", "of process error from year to year", -0.5, 0.95, origin=None),
    Unknown("drift", "how far the indices' catchability wanders", 0.0, 3.0),
    Unknown("power", "of the biomass that the indices follow; 1 is in proportion", 0.1, 3.0),
    Unknown("pressure_step", "lasting change in fishing pressure in a year", 0.005, 3.0),
    Unknown("catch_error", "passing change in fishing pressure, or error in the catch", 0.005, 3.0),
)
_YEAR_EFFECT = Unknown("year_effect", "error that the indices share in a year, over their own", 0.0, 100.0)
DEPLETION = Unknown("B/K", "present biomass as a share of K", 1e-4, 10)
STREAM = 2017
"""The seed of the sampler. A benchmark varies it to measure the sampler's own error."""

_SWEEPS = 6  # of the sampler, each of which adds `sampling.DRAWS` draws to the pool
_PEEL_DRAWS = 240
_FULLEST = 1.2  # the model's error takes no stock further above K than this
_LENGTHS = SeriesPrior("FMSY × B", scale=(1.0, 0.0), sigma=(0.5, 0.0), drifts=False)
_ONE = np.zeros(1, np.intp)


def noises(problem: Problem) -> list[Unknown]:
    """The parameters of the model's noise. Only several indices can share an error."""
    return [*_NOISE, _YEAR_EFFECT] if len(problem.indices) > 1 else [*_NOISE]


def _unknowns(problem: Problem) -> list[Unknown]:
    """Every parameter that a user may fix or give a prior."""
    largest = float(problem.catch.max())
    yields = Unknown("FMSY", "", 0.001, 1.0), Unknown("MSY", "", 1e-3 * largest, 1e3 * largest)
    of_indices = [each for index in problem.indices for each in (index.catchability(largest), index.noise)]
    return [*problem.curve_unknowns(), *yields, *noises(problem), OPENING, DEPLETION, *of_indices]


def _told(problem: Problem) -> dict[str, Prior]:
    """The user's priors and fixed values, checked. A plain `sigma` holds for each index
    that lacks its own.
    """
    options, unknowns = problem.options, _unknowns(problem)
    said = {*options.fix, *options.priors}
    check_names(options, ["sigma", *(unknown.name for unknown in unknowns if unknown.name != "sigma")])
    for pair in ("r", "FMSY"), ("K", "MSY"):
        if said.issuperset(pair):
            raise FishsimError(f"{pair[0]} and {pair[1]} are both fixed or given a prior; keep one.")
    found = {}
    for unknown in unknowns:
        plain = unknown.name.startswith("sigma_") and unknown.name not in said
        told = (replace(unknown, name="sigma") if plain else unknown).told(options)
        if told.fixed is not None:
            found[unknown.name] = told.fixed, 0.0
        elif told.informed and told.prior:
            found[unknown.name] = told.prior
    return found


def _posterior(problem: Problem, told: dict[str, Prior]) -> Posterior:
    """The indices, then any evidence from lengths and any known depletion, each as one observed series."""
    last = len(problem.catch)
    series = []
    for index in problem.indices:
        prior = SeriesPrior.of_index(told.get(f"q{index.suffix}"), told.get(index.noise.name))
        series.append((prior, index.rows, index.logs, index.timing, index.errors))
    if (lengths := problem.lengths) is not None:
        series.append((_LENGTHS, lengths.rows, lengths.logs, lengths.timing, lengths.errors))
    if DEPLETION.name in told:
        share, spread = told[DEPLETION.name]
        series.append(
            (SeriesPrior.of_depletion(spread), np.array([last]), np.log([share]), *np.zeros((2, 1)))
        )
    values, timing, errors = np.full((last + 1, len(series)), np.nan), *np.zeros((2, last + 1, len(series)))
    for column, (_, rows, logs, when, error) in enumerate(series):
        values[rows, column], timing[rows, column], errors[rows, column] = np.exp(logs), when, error
    priors = Priors({"p": SHAPES[problem.options.model]} | told, [each[0] for each in series])
    return Posterior(problem.catch[np.newaxis], values[np.newaxis], timing, priors, errors)


def _bounds(problem: Problem, posterior: Posterior) -> Array:
    """The least and greatest of each coordinate. Only a user's prior can be wide enough to need them."""
    own = {"FMSY": "r", "MSY": "K"}
    for number, index in enumerate(problem.indices):
        own |= {f"scale{number}": f"q{index.suffix}", f"sigma{number}": index.noise.name}
    unknowns, told = {unknown.name: unknown for unknown in _unknowns(problem)}, posterior.priors.told
    bounds = np.tile([[-np.inf], [np.inf]], len(posterior.free))
    for column, name in enumerate(posterior.free):
        if (name := name if name in told else own.get(name, name)) in told:
            unknown, (median, spread) = unknowns[name], told[name]
            with np.errstate(divide="ignore"):
                ends = np.array([unknown.coordinate(unknown.low), unknown.coordinate(unknown.high)])
            bounds[:, column] = (ends - unknown.coordinate(median)) * unknown.unit / spread
    return bounds[..., np.newaxis]


def _density(posterior: Posterior, bounds: Array) -> sampling.Density:
    def density(points: Array) -> Array:
        with np.errstate(all="ignore"):
            found = posterior.run(points[:, np.newaxis], _ONE)
        possible = ((bounds[0] <= points) & (points <= bounds[1])).all(axis=0) & (
            found.values["FMSY"][0] <= 1
        )
        return np.where(possible & np.isfinite(found.cost[0]), -found.cost[0], -np.inf)

    return density


def _named(problem: Problem, values: Values) -> Values:
    """The posterior's parameters of one stock, under the names that a user sees."""
    names = [
        *(each.name for each in (*problem.curve_unknowns(), *noises(problem))),
        OPENING.name,
        "FMSY",
        "MSY",
        "BMSY",
    ]
    found = {name: values[name][0] for name in names}
    for number, index in enumerate(problem.indices):
        q = values[f"level{number}"] / values["BMSY"]
        told = problem.options.fix.get(f"q{index.suffix}")
        found[f"q{index.suffix}"] = q[0] if told is None else np.full(q.shape[1], told)
        found[index.noise.name] = values[f"sigma{number}"][0]
    return found | {
        name: np.full_like(found["r"], value) for name, value in problem.options.fix.items() if name in found
    }


def _course(
    problem: Problem, posterior: Posterior, points: Array, normals: Array | None
) -> tuple[Course, dict[str, Array]]:
    """The course of each of `points`, given `normals` as `states` takes them, and each index's residuals."""
    found = posterior.run(points[:, np.newaxis], _ONE, surprises=True, course=True)
    x, shocks, _, drift = states(found, normals)[:, :, 0].swapaxes(0, 1)
    values = _named(problem, found.values) | {"last_residual": shocks[-2]}
    drifts = {  # an index that is not in proportion to the stock has a catchability that moves with it
        index.name: drift + (values["power"] - 1) * x * (prior.measures == "unknown")
        for index, prior in zip(problem.indices, posterior.priors.series, strict=False)
        if prior.drifts
    }
    course = Course(values, values["BMSY"] * np.exp(x), drifts, shocks[:-1])
    surprises = found.surprises[0].reshape(len(x), -1, points.shape[1])
    residuals = {
        index.name: np.median(surprises[index.rows[index.rows < len(x)], 2 * number], axis=1)
        for number, index in enumerate(problem.indices, 1)
    }
    return course, residuals


def _model_errors(told: dict[str, Prior]) -> tuple[float, float]:
    """The model's error in FMSY and in K. Neither is larger than the doubt that the user has stated."""
    rate, size = (
        min([MODEL_ERROR, *(told[name][1] for name in names if name in told)])
        for names in (("r", "FMSY", "MSY"), ("K", "MSY", DEPLETION.name))
    )
    return rate, size


def _misjudged(values: Values, present: Array, normal: Array, told: dict[str, Prior]) -> Values:
    """The curve of a stock that the model has misjudged by `normal` standard deviations.

    The catches tell MSY well, but not where on its curve the stock stands. So FMSY rises as K falls, which
    keeps MSY and the biomass, and moves B/BMSY and F/FMSY in opposite directions.
    """
    rate, size = _model_errors(told)
    faster = np.minimum(np.exp(rate * normal), np.maximum(STEEPEST / values["FMSY"], 1.0))
    larger = np.maximum(np.exp(-size * normal), np.minimum(present / (_FULLEST * values["K"]), 1.0))
    factors = {"r": faster, "FMSY": faster, "K": larger, "BMSY": larger, "MSY": faster * larger}
    return values | {name: values[name] * factor for name, factor in factors.items()}


def _centre(problem: Problem, draws: Course, told: dict[str, Prior]) -> Course:
    """One stock that stands for all the draws, with their median FMSY, MSY and B/BMSY in each year."""
    centre = draws.median()
    values = centre.values
    shape = problem.lanes(values)["p"]
    if not ("r" in told and not told["r"][1]):
        values["r"] = values["FMSY"] * (1 + shape)
    fmsy = values["r"] / (1 + shape)
    if not ("K" in told and not told["K"][1]):
        values["K"] = values["MSY"] / (fmsy * peak(shape))
    status = np.median(draws.biomass / draws.values["BMSY"], axis=1, keepdims=True)
    biomass = status * values["K"] * peak(shape)
    drift = {}
    for index in problem.indices:
        if (
            name := f"q{index.suffix}"
        ) not in problem.options.fix:  # so that q × B is the median fitted index
            values[name] = np.median(draws.values[name] * draws.values["BMSY"]) / (values["K"] * peak(shape))
        if index.name in draws.drift:
            seen = np.median(draws.catchability(index) * draws.biomass, axis=1, keepdims=True)
            drift[index.name] = np.log(seen / (values[name] * biomass))
    return replace(
        centre, values=values | {OPENING.name: biomass[0] / values["K"]}, biomass=biomass, drift=drift
    )


def _thinned(posterior: Posterior, pool: Array, told: dict[str, Prior], rng: np.random.Generator) -> Array:
    """`sampling.DRAWS` of the pool, at even steps in the rank of FMSY × the present biomass.

    Each point gains two last rows: the normal deviates of its present biomass, and of the model's error.
    """
    found, count = posterior.run(pool[:, np.newaxis], _ONE), pool.shape[1]
    normals = np.array([rng.permutation(ndtri((np.arange(count) + 0.5) / count)) for _ in range(2)])
    values = {name: lanes[0] for name, lanes in found.values.items()}
    present = values["BMSY"] * np.exp(found.trace[-1, 0, 0] + np.sqrt(found.trace[-1, 4, 0]) * normals[0])
    ranked = np.argsort(_misjudged(values, present, normals[1], told)["FMSY"] * present)
    return np.vstack([pool, normals])[:, ranked[_SWEEPS // 2 :: _SWEEPS]]


def solve(problem: Problem, peels: list[Problem], rng: np.random.Generator) -> Solution:
    """Fit `problem`, and each of the shorter `peels` for the retrospective analysis."""
    told, own = _told(problem), np.random.default_rng(STREAM)
    posterior = _posterior(problem, told)
    bounds = _bounds(problem, posterior)
    density, (below, above) = _density(posterior, bounds), ndtr(bounds)
    from_priors = ndtri(below + own.random((len(below), 4 * sampling.DRAWS)) * (above - below))
    points = sampling.carry(from_priors, lambda z: -(z**2).sum(axis=0) / 2, density, own)
    kept = _thinned(posterior, sampling.pooled(points, density, own, _SWEEPS), told, own)

    # The seed orders the draws, so that a run with few replicates meets others of them.
    kept = kept[:, rng.permutation(sampling.DRAWS)]
    normals = rng.standard_normal((len(problem.years), 4, 1, sampling.DRAWS))
    normals[-1, 0] = kept[-2]
    fitted, residuals = _course(problem, posterior, kept[:-2], normals)
    draws = replace(fitted, values=_misjudged(fitted.values, fitted.biomass[-1], kept[-1], told))

    earlier = []
    for shorter in peels:
        peeled = posterior.before(len(shorter.catch))
        longer, density = density, _density(peeled, bounds)
        points = sampling.carry(points, longer, density, own, thorough=False)
        earlier.append(_course(problem, peeled, points[:, :_PEEL_DRAWS], None)[0])

    with np.errstate(all="ignore"):
        believed = _named(problem, posterior.parameters(from_priors[:, np.newaxis], _ONE))
    return Solution(
        method="state-space",
        estimate=_centre(problem, fitted, told),
        draws=draws,
        residuals=residuals,
        doubts=[],
        peels=[_centre(problem, course, told) for course in earlier],
        learned={
            name: (believed[name], fitted.values[name]) for name in believed if name[0] != "q" or name in told
        },
    )
