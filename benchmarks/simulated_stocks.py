"""Stocks simulated apart from the code that is measured and tested on them."""

import numpy as np

from fishsim.assessment.age_data import AgeData, AgeSurvey


def production_stocks(lanes, years=60, shape=1.0, process=0.1, sigma=(0.2,), timing=(0.0,), seed=1):
    """Biomass, catch and indices of stocks with FMSY = 0.2 and K = 1000, fished down and let recover.

    Fishing pressure follows a smooth course, from which each year's strays by about 10 %.
    """
    rng = np.random.default_rng(seed)
    taken = 0.2 * np.interp(np.arange(years), [0, 0.45 * years, 0.65 * years, years], [0.1, 1.5, 0.5, 0.9])
    errors = rng.lognormal(0, np.reshape(sigma, (-1, 1, 1)), (len(sigma), years, lanes))
    biomass, catch, shock = [np.full(lanes, 800.0)], [], process * rng.standard_normal(lanes)
    for u in taken:
        b = biomass[-1]
        catch.append(np.minimum(u * b * rng.lognormal(0, 0.1, lanes), 0.8 * b))
        bend = -np.log(b / 1000) if shape == 0 else (1 - (b / 1000) ** shape) / shape
        biomass.append((b + 0.2 * (1 + shape) * b * bend - catch[-1]) * np.exp(shock - process**2 / 2))
        shock = 0.4 * shock + process * np.sqrt(1 - 0.4**2) * rng.standard_normal(lanes)
    biomass = np.array(biomass)
    seen = np.array([biomass[:-1] ** (1 - when) * biomass[1:] ** when for when in timing])
    return biomass, np.array(catch), 0.01 * seen * errors


def aged_stock(seed, years=40, ages=8, drift=1.0):
    """Numbers, F and the data: two surveys with gaps, and a selectivity that moves by `drift` ages.

    The stock has no error in survival, and F follows a smooth course with noise: not the fitted model.
    """
    rng, age = np.random.default_rng(seed), np.arange(ages)
    m = np.tile(0.2 + 0.3 * 0.5**age, (years, 1))
    level = np.interp(np.arange(years), [0, 0.5 * years, years], [0.2, 0.6, 0.3]) * rng.lognormal(
        0, 0.1, years
    )
    f = level[:, None] / (1 + np.exp(-1.5 * (age - np.linspace(1.2, 1.2 + drift, years)[:, None])))
    z, n = f + m, np.empty((years, ages))
    n[:, 0] = 1e5 * rng.lognormal(0, 0.5, years)
    n[0, 1:] = 1e5 * np.exp(-np.cumsum(z[0, :-1])) * rng.lognormal(0, 0.5, ages - 1)
    for year in range(1, years):
        alive = n[year - 1] * np.exp(-z[year - 1])
        n[year, 1:] = alive[:-1]
        n[year, -1] += alive[-1]
    catch = n * f / z * (1 - np.exp(-z)) * rng.lognormal(0, np.where(age == 0, 0.3, 0.15), n.shape)
    spring = 0.01 / (1 + np.exp(1 - age)) * n * np.exp(-0.1 * z) * rng.lognormal(0, 0.25, n.shape)
    spring *= rng.lognormal(0, 0.1, (years, 1))
    autumn = 0.002 * n * np.exp(-0.75 * z) * rng.lognormal(0, 0.3, n.shape)
    catch[-1] = catch[years // 3] = autumn[-1] = autumn[: years // 2] = autumn[:, 4:] = np.nan
    spring[: years // 4] = spring[years - 6] = np.nan
    surveys = AgeSurvey(spring, 0.1, range(ages)), AgeSurvey(autumn, 0.75, range(4))
    return n, f, AgeData(catch, m, surveys)
