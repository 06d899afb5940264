"""Refits a second on one core, and SciPy's on the same likelihood.

python benchmarks/refit.py
"""

import time

import numpy as np
from scipy.optimize import minimize
from simulated_stocks import aged_stock, plain_production_cost, production_stocks

from fishsim.assessment.age_likelihood import AgeLikelihood
from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors, fit_catch_at_age
from fishsim.assessment.priors import Priors
from fishsim.assessment.production import add_priors, fit_production, prior_table
from fishsim.assessment.production_filter import SHAPE, run_filter

YEARS, LANES, BY_SCIPY = 60, 2000, 40
FORMS = {"Schaefer": (1.0, 0.0), "Fox": (0.0, 0.0), "Pella-Tomlinson": (0.5, 0.6)}


def rate(count, work):
    """Fits a second of CPU time, the best of three, and what they found."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        found = work()
        seconds.append(time.process_time() - started)
    return count / min(seconds), found


def by_scipy(catch, indices, priors, start, compiled):
    """L-BFGS-B from the same warm start: on a plain likelihood, or on ours with its gradient."""
    logs, costs = np.log(indices.T).copy(), []
    table, timing, trace = (
        prior_table(priors, catch.T, logs),
        np.zeros((YEARS, 1)),
        np.zeros((YEARS + 1, 2, 7)),
    )
    free = (np.arange(7) != SHAPE) | bool(priors.shape[1])

    def cost(values, point, caught, seen, prior):
        point[free] = values
        if not compiled:
            return plain_production_cost(point, caught, seen, [0.0], prior)
        gradient, unused = np.empty(7), np.empty((7, 7))
        total = add_priors(point, prior, gradient, unused)
        total += run_filter(point, caught, seen, timing, (np.log(0.7), 0.7), gradient, unused, False, trace)
        return total, gradient[free]

    for lane in range(BY_SCIPY):
        given = start[:, lane].copy(), catch[:, lane].copy(), logs[lane], table[lane]
        costs.append(minimize(cost, start[free, lane], given, "L-BFGS-B", compiled).fun)
    return np.array(costs)


def production(form):
    priors, timing = Priors(shape=FORMS[form]), np.zeros(1)
    _, catch, indices = production_stocks(LANES, YEARS, shape=float(form != "Fox"))
    start = fit_production(catch[:-1], indices[:, :-1], timing, priors).point
    warm, ours = rate(LANES, lambda: fit_production(catch, indices, timing, priors, start))
    cold, afresh = rate(LANES, lambda: fit_production(catch, indices, timing, priors))
    apart = np.abs(ours.biomass / afresh.biomass - 1).max(axis=0)
    print(
        f"{form}: {warm:,.0f} warm, {cold:,.0f} cold; {(~ours.converged).sum()} failed; "
        f"warm and cold biomass differ by at most {apart[apart < 0.01].max():.0e}, "
        f"but for {(apart >= 0.01).sum()} of {LANES} lanes with two modes"
    )
    for label, compiled in ("plain Python", False), ("our compiled likelihood and gradient", True):
        theirs, costs = rate(BY_SCIPY, lambda c=compiled: by_scipy(catch, indices, priors, start, c))
        print(
            f"  SciPy on {label}: {theirs:,.0f}, so ours is {warm / theirs:,.0f} times as fast; "
            f"median difference in cost {np.median(np.abs(costs - ours.cost[:BY_SCIPY])):.0e}"
        )


def catch_at_age(ages, lanes=50):
    stocks = [aged_stock(seed, YEARS, ages)[2] for seed in range(lanes)]
    started = time.process_time()
    errors = estimate_errors(ErrorSpace(stocks[0]))[1].model.errors
    whole = time.process_time() - started
    starts = [fit_catch_at_age(data.without_last(1), errors).point for data in stocks]
    warm, ours = rate(
        lanes, lambda: [fit_catch_at_age(d, errors, x) for d, x in zip(stocks, starts, strict=True)]
    )
    cold, afresh = rate(lanes, lambda: [fit_catch_at_age(data, errors) for data in stocks])
    apart = max(np.abs(a.numbers / b.numbers - 1).max() for a, b in zip(ours, afresh, strict=True))
    print(
        f"Catch at age, {ages} ages: {warm:,.0f} warm, {cold:,.0f} cold; "
        f"{sum(not f.converged for f in ours)} failed; warm and cold numbers differ by at most {apart:.0e}; "
        f"with the errors' sizes, {whole:.1f} s"
    )
    model = AgeLikelihood(stocks[0], errors)
    theirs, found = rate(
        1, lambda: minimize(model.evaluate, model.carried_on(starts[0]), (), "L-BFGS-B", True)
    )
    print(
        f"  SciPy on our compiled likelihood and gradient: {theirs:.1f}, so ours is {warm / theirs:,.0f} "
        f"times as fast; difference in cost {found.fun - ours[0].cost:.0e}"
    )


if __name__ == "__main__":
    print(f"Refits a second, with {YEARS} years of data")
    for name in FORMS:
        production(name)
    for count in 6, 16:
        catch_at_age(count)
