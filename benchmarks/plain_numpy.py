"""The work of `fishsim compare`, written as a careful NumPy user would, to time it against.

It is vectorised over replicates, can work in blocks that fit the cache, draws each year's noise once for all
policies and keeps running sums instead of trajectories. It looks for no regimes.
"""

import numpy as np


def draw(replicates, years, sds):
    """Multipliers of each source of noise, shape (years, replicates), by NumPy's fastest generator."""
    generator = np.random.Generator(np.random.SFC64(replicates.start))
    return [np.exp(sd * generator.standard_normal((years, len(replicates))) - sd**2 / 2) for sd in sds]


def _block(case, u, shock, survey, excess):
    years, lanes = shock.shape
    x, y = np.full(lanes, case["juveniles"]), np.full(lanes, case["adults"])
    caught, changes, income, spawners = np.zeros((4, lanes))
    collapsed, recovered = np.full((2, lanes), -1)
    ever_below, below = np.zeros(lanes, dtype=bool), np.zeros(years)
    green = closed = missed = 0
    recent, last = [], None
    limit = 0.2 * case["unfished"]
    for year in range(years):
        stock = x + y
        quota = u * stock * survey[year]
        wanted = quota * excess[year]
        catch = np.minimum(wanted, stock)
        fraction = catch / np.maximum(stock, 1e-300)

        recent = [*recent[-2:], y]
        if year >= 2:
            mean = (recent[0] + recent[1] + y) / 3
            recovered[(collapsed >= 0) & (recovered < 0) & (mean >= limit)] = year
            collapsed[(collapsed < 0) & (mean < 0.1 * case["unfished"])] = year
        low = y < limit
        ever_below |= low
        below[year] = np.count_nonzero(low)
        caught += catch
        if last is not None:
            changes += np.abs(catch - last)
        last = catch
        income += catch * 1.03**-year
        spawners += y
        green += np.count_nonzero((y >= 0.999 * case["bmsy"]) & (fraction <= 1.001 * case["fmsy"]))
        closed += np.count_nonzero(quota == 0)
        missed += np.count_nonzero(catch < wanted)

        kept = 1 - fraction
        x, y = x * kept, y * kept
        x, y = case["r"] * y * np.exp(-case["rho"] * x - y) * shock[year], x + case["v"] * y
    return {
        "mean_catch": caught.sum() / years,
        "catch_variability": (changes / np.maximum(caught, 1e-300)).sum(),
        "discounted_income": income.sum(),
        "mean_spawners": spawners.sum() / years,
        "collapse_risk": np.count_nonzero(collapsed >= 0),
        "prob2": np.count_nonzero(ever_below),
        "prob1": below.mean(),
        "kobe_green": green / years,
        "closed_years": closed,
        "quota_missed": missed / years,
    }


def compare(case, fractions, replicates, years, sds, block=8192, draw=draw):
    """A dictionary of metrics for each constant fraction on the fecundity-limited model."""
    results = [{} for _ in fractions]
    for first in range(0, replicates, block):
        noise = draw(range(first, min(first + block, replicates)), years, sds)
        for u, result in zip(fractions, results, strict=True):
            for key, value in _block(case, u, *noise).items():
                result[key] = result.get(key, 0) + value / replicates
    return results
