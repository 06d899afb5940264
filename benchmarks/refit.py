"""Refits a second on one core, and SciPy's on the same likelihood.

python benchmarks/refit.py
"""

import time

import numpy as np
from scipy.optimize import minimize
from simulated_stocks import aged_stock, production_stocks

from fishsim.assessment.age_likelihood import AgeLikelihood
from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors, fit_catch_at_age
from fishsim.assessment.priors import SHAPES, Priors
from fishsim.assessment.production import Posterior, fit_production

YEARS, LANES, BY_SCIPY = 60, 2000, 5


def rate(count, work):
    """Fits a second of CPU time, the best of three, and what they found."""
    seconds = []
    for _ in range(3):
        started = time.process_time()
        found = work()
        seconds.append(time.process_time() - started)
    return count / min(seconds), found


def production(form):
    _, catch, indices = production_stocks(LANES, YEARS, shape=float(form != "fox"))

    def refit(years, start=None):
        series = np.pad(indices[:, :years].T, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
        posterior = Posterior(catch[:years].T, series, np.zeros(1), Priors({"p": SHAPES[form]}))
        return posterior, fit_production(posterior, start)

    start = refit(YEARS - 1)[1].point
    warm, (posterior, ours) = rate(LANES, lambda: refit(YEARS, start))
    cold, (_, afresh) = rate(LANES, lambda: refit(YEARS))
    apart = np.abs(ours.values["FMSY"] * ours.biomass / (afresh.values["FMSY"] * afresh.biomass) - 1)
    print(
        f"{form}: {warm:,.0f} warm, {cold:,.0f} cold; {(~ours.converged).sum()} failed; warm and cold "
        f"catches at FMSY differ by under {np.quantile(apart, 0.99):.1%} in 99 % of lanes"
    )

    def cost(point, lane):
        return posterior.run(point.reshape(-1, 1, 1), np.array([lane])).cost.item()

    lanes = range(BY_SCIPY)
    theirs, found = rate(BY_SCIPY, lambda: [minimize(cost, start[:, n], (n,), "L-BFGS-B").fun for n in lanes])
    gaps = [cost(ours.point[:, n], n) - found[n] for n in lanes]
    print(f"  SciPy on our compiled filter: {theirs:,.0f}; our cost is higher by at most {max(gaps):.0e}")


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
    for name in SHAPES:
        production(name)
    for count in 6, 16:
        catch_at_age(count)
