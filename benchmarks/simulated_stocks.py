"""Stocks simulated, and a likelihood written, apart from the code that is measured and tested on them."""

import math

import numpy as np

from fishsim.assessment.age_data import AgeData, AgeSurvey


def production_stocks(lanes, years=60, shape=1.0, process=0.1, sigma=(0.2,), timing=(0.0,), seed=1):
    """Biomass, catch and indices of stocks with FMSY = 0.2 and K = 1000, fished down and let recover.

    Quotas follow the first index, so the catch knows no more of the stock than the assessment does.
    """
    rng = np.random.default_rng(seed)
    taken = 0.2 * np.interp(np.arange(years), [0, 0.45 * years, 0.65 * years, years], [0.1, 1.5, 0.5, 0.9])
    errors = rng.lognormal(0, np.reshape(sigma, (-1, 1, 1)), (len(sigma), years, lanes))
    biomass, catch, shock = [np.full(lanes, 800.0)], [], process * rng.standard_normal(lanes)
    for year, u in enumerate(taken):
        b = biomass[-1]
        catch.append(np.minimum(u * b * errors[0, year], 0.8 * b))
        bend = -np.log(b / 1000) if shape == 0 else (1 - (b / 1000) ** shape) / shape
        biomass.append((b + 0.2 * (1 + shape) * b * bend - catch[-1]) * np.exp(shock - process**2 / 2))
        shock = 0.4 * shock + process * np.sqrt(1 - 0.4**2) * rng.standard_normal(lanes)
    biomass = np.array(biomass)
    seen = np.array([biomass[:-1] ** (1 - when) * biomass[1:] ** when for when in timing])
    return biomass, np.array(catch), 0.01 * seen * errors


def plain_production_cost(point, catch, logs, timing, prior):
    """The production refit's cost in one lane, in plain Python, where the catch leaves a tenth or more.

    `logs` is (years, indices), and `prior` has a row of centres and a row of precisions.
    """
    r, k, shape, process = (math.exp(value) for value in point[:4])
    shape, carried = shape - 1, 0.98 * math.tanh(point[4])
    x, e, xx, xe, ee = math.log(0.7), 0.0, 0.7**2, 0.0, process**2
    cost = float((prior[1] * (point - prior[0]) ** 2).sum() / 2)
    cost += (10 * max(math.log(r / (1 + shape) / 0.7), 0)) ** 3
    levels, noises = point[5::2].tolist(), np.exp(2 * point[6::2]).tolist()

    def line(x, taken):
        b = math.exp(x)
        gain = -r * x if shape == 0 else r * (1 - b**shape) / shape
        growth = max(1 + gain - taken / (k * b), 0.01)
        return x + math.log(growth) - process**2 / 2, 1 + (taken / (k * b) - r * b**shape) / growth

    for taken, seen in zip(catch.tolist(), logs.tolist(), strict=True):
        for value, level, noise, when in zip(seen, levels, noises, timing, strict=True):
            if not math.isnan(value):
                following, slope = line(x, taken) if when else (x, 1.0)
                on_x, surprise = 1 + when * (slope - 1), value - level - x - when * (following + e - x)
                with_x, with_e = on_x * xx + when * xe, on_x * xe + when * ee
                variance = on_x * with_x + when * with_e + noise
                cost += (surprise**2 / variance + math.log(variance)) / 2
                x, e = x + with_x * surprise / variance, e + with_e * surprise / variance
                xx, xe = xx - with_x**2 / variance, xe - with_x * with_e / variance
                ee -= with_e**2 / variance
        following, slope = line(x, taken)
        x, e = following + e, carried * e
        xx, xe = slope**2 * xx + 2 * slope * xe + ee, carried * (slope * xe + ee)
        ee = carried**2 * ee + process**2 * (1 - carried**2)
    return cost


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
