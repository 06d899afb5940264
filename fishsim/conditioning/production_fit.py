"""Runs either method of fitting a surplus-production model, and makes its record, warnings and scenario."""

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning import diagnostics, observation_error, production_checks, state_space
from fishsim.conditioning.choices import MAX_INDICES
from fishsim.conditioning.estimates import (
    band,
    drawn,
    estimate,
    estimates,
    observed,
    optimum,
    rounded,
    undetermined,
    vague,
)
from fishsim.conditioning.management import by_indices, continued
from fishsim.conditioning.production import OPENING, Course, Problem, Solution
from fishsim.conditioning.result import Fit
from fishsim.conditioning.unknowns import Values
from fishsim.errors import FishsimError
from fishsim.policies.index import Index
from fishsim.scenario.fit_record import Diagnostic, Estimate, FitRecord, FittedSeries
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Series, Uncertainty
from fishsim.words import number

FEWEST_VALUES = 6
_FEWEST_FOR_RULE = (
    5  # ICES's rb rule needs these, so a state-space fit takes them, and says that they are too few
)
_DRIFTED = 2.0  # a change in the indices' catchability by this factor is warned of
ASSUMED_PROCESS = 0.1
_PEELS = 5
_NOISE = ("process", "autocorrelation", "last_residual")

_DERIVED = {
    "MSY": "greatest steady yield",
    "BMSY": "biomass that gives it",
    "FMSY": "fraction of the biomass that it takes",
    "B": "biomass at the start of {following}",
    "B/BMSY": "at the start of {following}",
    "F/FMSY": "in {last}",
}


def fit_production(problem: Problem, source: str, retrospective: bool = True) -> tuple[Fit, Course]:
    """Fit a surplus-production model. Returns the fit, and the draws behind its scenario."""
    _check(problem, source)
    rng = np.random.default_rng(problem.options.seed)
    method = state_space if problem.options.state_space else observation_error
    # Each peel ends before one more year of the indices: without that, it would only repeat the full fit.
    peels = [problem.before(row) for row in problem.surveyed[::-1][:_PEELS] if retrospective]
    solution = method.solve(problem, [peel for peel in peels if peel.information > FEWEST_VALUES + 1], rng)

    parameters = estimates(_meanings(problem), _with_b0(solution.estimate), _with_b0(solution.draws))
    derived = _derived(problem, solution)
    doubts = solution.doubts + ([] if method is state_space else vague(derived["MSY"]))
    if problem.information + 1 < FEWEST_VALUES:
        doubts.append(sentence("doubt/few", fewest=FEWEST_VALUES))
    # Where the best fit lies at the end of a ridge, it is nothing like the draws that policies will meet.
    moved = bool(doubts) and method is observation_error
    centre = solution.draws.median() if moved else solution.estimate
    tests = diagnostics.residual_tests(solution.residuals)
    stock, pressure = _relative(problem, centre, solution.draws)
    record = FitRecord(
        model=problem.options.model,
        method=problem.options.described(solution.method),
        errors="both" if problem.options.state_space else "observation",
        data=source,
        determined=not doubts,
        estimates=[*parameters, *derived.values()],
        series=_fitted(problem, solution.estimate),
        relative_stock=stock,
        relative_pressure=pressure,
        learned=production_checks.learned(_meanings_of_priors(problem), solution),
        process_errors=production_checks.process_errors(problem, solution),
        skill=production_checks.skill(problem, solution),
        diagnostics=tests,
        retrospective=production_checks.retrospective(problem, solution),
    )
    warnings = undetermined(doubts, _remedies(problem)) + _cautions(problem, solution, derived["B"], tests)
    if record.retrospective:
        warnings += diagnostics.retrospective_warnings(record.retrospective.mohns_rho)
    draft = _draft(problem, centre, solution.draws, moved)
    fit = Fit({p.name: p.value for p in parameters}, derived["MSY"].value, warnings, record, draft)
    return fit, solution.draws


def _check(problem: Problem, source: str) -> None:
    if not problem.catch.any():
        raise FishsimError(f"{source}: every catch is 0, so nothing tells how large the stock is.")
    if len(problem.indices) > MAX_INDICES:
        raise FishsimError(
            f"{source}: found {len(problem.indices)} indices; the limit is {MAX_INDICES}. Use --index."
        )
    if problem.information + 1 < (_FEWEST_FOR_RULE if problem.options.state_space else FEWEST_VALUES):
        count = sum(len(index.rows) for index in problem.indices)
        raise FishsimError(
            f"{source}: found {count} values of the index; a fit needs at least {FEWEST_VALUES}, "
            "and one more for each further index."
        )


def _meanings(problem: Problem) -> dict[str, str]:
    meanings = {unknown.name: unknown.meaning for unknown in problem.curve_unknowns()}
    meanings["B0"] = f"biomass at the start of {problem.first_year}"
    unknowns = [index.catchability(1.0) for index in problem.indices] + [i.noise for i in problem.indices]
    if problem.options.state_space:
        unknowns += state_space.noises(problem)
    return meanings | {unknown.name: unknown.meaning for unknown in unknowns}


def _meanings_of_priors(problem: Problem) -> dict[str, str]:
    """The meaning of each parameter that has a prior. The curve's are on FMSY and MSY, unless the user set r
    or K.
    """
    meanings = {"FMSY": "fraction of the biomass that gives MSY", "MSY": _DERIVED["MSY"]}
    meanings |= {OPENING.name: OPENING.meaning} | _meanings(problem)
    told = {*problem.options.fix, *problem.options.priors}
    implied = ["FMSY" if "r" in told else "r", "MSY" if "K" in told else "K"]
    return {name: meaning for name, meaning in meanings.items() if name not in implied}


def _with_b0(course: Course) -> Values:
    return course.values | {"B0": course.biomass[0]}


def _derived(problem: Problem, solution: Solution) -> dict[str, Estimate]:
    def figures(course: Course) -> Values:
        best = optimum(Scenario(model=problem.model), course.values)
        return {
            "MSY": best.catch,
            "BMSY": best.spawners,
            "FMSY": best.fraction,
            "B": course.biomass[-1],
            "B/BMSY": course.biomass[-1] / best.spawners,
            "F/FMSY": problem.catch[-1] / course.biomass[-2] / best.fraction,
        }

    best, draws = figures(solution.estimate), figures(solution.draws)
    last, following = problem.years[-2:]
    return {
        name: estimate(name, meaning.format(last=last, following=following), best[name], draws[name])
        for name, meaning in _DERIVED.items()
    }


def _relative(problem: Problem, centre: Course, draws: Course) -> list[Series]:
    """B/BMSY and F/FMSY by year, with their intervals."""
    found = []
    for best, each in zip(*(production_checks.ratios(problem, c) for c in (centre, draws)), strict=True):
        low, high = band(best[:, 0], each)
        found.append(Series(years=problem.years[: len(best)], values=rounded(best[:, 0]), low=low, high=high))
    return found


def _fitted(problem: Problem, best: Course) -> list[FittedSeries]:
    return [
        FittedSeries(
            name=index.name,
            years=(problem.first_year + index.rows).tolist(),
            observed=rounded(np.exp(index.logs)),
            fitted=rounded(np.exp(best.expected(index))[:, 0]),
        )
        for index in problem.indices
    ]


def _remedies(problem: Problem) -> list[str]:
    if problem.options.state_space:
        return ["years"]
    ways = {
        "prior": True,
        "biomass": len(problem.indices) == 1 and "q" not in problem.options.fix,
        "state-space": True,
    }
    return [key for key, open_ in ways.items() if open_]


def _cautions(problem: Problem, solution: Solution, stock: Estimate, tests: list[Diagnostic]) -> list[str]:
    found, options, best = list[str](), problem.options, solution.estimate.values
    if patterned := [test.series for test in diagnostics.failed(tests, "runs")]:
        key = "residual-streaks" if options.state_space else "residual-streaks/observation-error"
        found.append(caution(key, names=patterned))
    if not (solution.doubts or options.state_space) and (doubt := vague(stock)):
        found.append(caution("stock-size-vague", doubt=doubt[0]))
    opening = best[OPENING.name][0]
    if not (solution.doubts or OPENING.name in options.fix or 0.05 < opening < 3):
        found.append(caution("odd-first-biomass", share=number(opening, 2), year=problem.first_year))
    for drift in list(solution.estimate.drift.values())[:1]:
        first, last = drift[[problem.surveyed[0], problem.surveyed[-1]], 0]
        if abs(last - first) > np.log(_DRIFTED):
            way = "higher" if last > first else "lower"
            found.append(caution(f"index-drifts/{way}", times=number(np.exp(last - first), 2)))
    found += _against_catchability(problem, solution.estimate) if options.state_space else []
    if (silent := problem.silent_years) >= 5:
        found.append(caution("stale-index", years=silent))
    return found


def _against_catchability(problem: Problem, best: Course) -> list[str]:
    """A warning for each index whose fitted catchability is far from the median of its prior."""
    found = list[str]()
    for index in problem.indices:
        if prior := problem.options.priors.get(f"q{index.suffix}"):
            excess = np.mean(index.logs - np.log(prior[0] * best.biomass[index.rows, 0]))
            if abs(excess) > np.log(_DRIFTED) + 2 * prior[1]:
                found.append(
                    caution("catchability-unlike-prior", name=index.name, times=number(np.exp(excess), 2))
                )
    return found


def _indices(problem: Problem, values: dict[str, float]) -> list[Index]:
    latest = problem.first_year + problem.surveyed[-1]
    return [
        Index(
            name=index.name,
            catchability=values[f"q{index.suffix}"],
            error=min(5.0, rounded(index.whole_error(np.array([values[f"sigma{index.suffix}"]])))[0]),
            timing=float(index.timing[-1]),
            values=rounded(np.exp(index.logs)),
            **continued((problem.first_year + index.rows).tolist(), latest),
        )
        for index in problem.indices
    ]


def _draft(problem: Problem, centre: Course, draws: Course, moved: bool) -> Scenario:
    values = {name: rounded(lanes)[0] for name, lanes in centre.values.items()}
    curve = [unknown.name for unknown in problem.curve_unknowns()]
    noise = {name: values[name] for name in _NOISE if name in values}
    joint = {name: draws.values[name] for name in (*curve, *noise)} | {"stock": draws.biomass[-1]}
    # The scenario's indices go on with the catchability that they have drifted to.
    present = {f"q{index.suffix}": rounded(centre.catchability(index)[-1])[0] for index in problem.indices}
    indices = _indices(problem, values | present)
    for fitted in (
        fitted for fitted, index in zip(problem.indices, indices, strict=True) if index.missing < 1
    ):
        joint[f"q_{fitted.name}"] = draws.catchability(fitted)[-1]
        joint[f"sigma_{fitted.name}"] = np.minimum(
            fitted.whole_error(draws.values[f"sigma{fitted.suffix}"]), 5.0
        )
    low, high = band(centre.biomass[:, 0], draws.biomass)
    assumptions: list[str] = [caution("middle-of-draws")] if moved else []
    if not noise:
        noise = {"process": ASSUMED_PROCESS}
        assumptions.append(caution("assumed-process-noise", process=ASSUMED_PROCESS))
    # A catchability that was fixed is the same in every draw, and must be said to be.
    joint_draws = drawn(joint) | {name: rounded(lanes) for name, lanes in joint.items() if name[:2] == "q_"}
    survey = min(index.error for index in indices if index.missing < 1)
    return Scenario(
        warnings=assumptions,
        start_year=problem.years[-1],
        model=problem.model.with_values({name: values[name] for name in curve}),
        initial={"stock": rounded(centre.biomass[-1])[0]},
        uncertainty=Uncertainty.model_validate(noise | {"observation": survey, "draws": joint_draws}),
        history=History(
            catch=observed(problem.years[:-1], problem.catch),
            stock=Series(years=problem.years, values=rounded(centre.biomass[:, 0]), low=low, high=high),
        ),
        **by_indices(indices),
    )
