"""Stocks whose status is known, on which `assess` is judged: simulated by age, or assessed by an agency.

The simulator is plain NumPy and shares nothing with the fit. Its life histories are the 29 stocks of Fischer,
De Oliveira, Mumford and Kell (2021).
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

YEARS = 50
BURN_IN = 40
HISTORIES = {
    # The years, as shares of the history, and the range from which F/FMSY in each is drawn.
    "one-way": {0.0: (0.1, 0.5), 0.3: (0.4, 0.8), 1.0: (1.4, 2.6)},
    "light": {0.0: (0.02, 0.3), 0.5: (0.2, 0.7), 1.0: (0.2, 0.7)},
    "recovering": {0.0: (0.2, 1.2), 0.4: (1.6, 2.6), 0.65: (1.6, 2.6), 0.8: (0.4, 0.9), 1.0: (0.4, 0.9)},
    "long-overfished": {0.0: (1.4, 2.2), 0.5: (1.4, 2.4), 1.0: (1.4, 2.4)},
    "random": {0.0: (0.0, 0.3), 0.5: (0.1, 2.2), 1.0: (0.1, 2.2)},
}


@dataclass(frozen=True)
class KnownStock:
    name: str
    data: pd.DataFrame | Path
    pressure: float
    """F/FMSY in the last year of catch."""
    status: float
    """The spawning stock over BMSY in that year."""
    collapsed: bool


def _simulate(life, ages, history, rng):
    weight, m, maturity, selectivity = (
        ages[c].to_numpy() for c in ("weight", "m", "maturity", "selectivity")
    )
    knots = HISTORIES[history]
    share = np.arange(-BURN_IN, YEARS) / (YEARS - 1)
    pressure = np.interp(share, list(knots), [rng.uniform(*ends) for ends in knots.values()])
    # The survey sees either young fish too, as in the study, or the fish that the fleet does.
    seen = 1 / (1 + np.exp(life.max_age / 10 - ages.age.to_numpy())) if rng.random() < 0.5 else selectivity
    recruit_sd, carried, survey_sd = rng.uniform(0.3, 0.7), rng.uniform(0, 0.6), rng.uniform(0.15, 0.35)
    numbers = life.bh_a * np.exp(-np.cumsum(np.r_[0, m[:-1] + pressure[0] * life.fmsy * selectivity[:-1]]))
    rows, recruit_noise, effort_noise = [], 0.0, 0.0
    for level in pressure:
        effort_noise = 0.5 * effort_noise + rng.normal(0, 0.12)
        f = level * np.exp(effort_noise) * life.fmsy * selectivity
        z = f + m
        spawners = (numbers * weight * maturity * np.exp(-life.before_spawning * z)).sum()
        catch = (numbers * weight * f / z * -np.expm1(-z)).sum()
        survey = (numbers * weight * seen).sum() * rng.lognormal(0, survey_sd)
        rows.append((catch, survey, level * np.exp(effort_noise), spawners))
        recruit_noise = carried * recruit_noise + rng.normal(0, recruit_sd * np.sqrt(1 - carried**2))
        recruits = life.bh_a * spawners / (life.bh_b + spawners) * np.exp(recruit_noise - recruit_sd**2 / 2)
        left = numbers * np.exp(-z)
        numbers = np.r_[recruits, left[:-2], left[-2] + left[-1]]
    return np.array(rows[-rng.integers(30, YEARS + 1) :])


def simulated(shared, seed=0):
    """Each of the 29 stocks under each history, with 30 to 50 years of catch and 15 or more of a survey."""
    folder, rng = Path(shared, "methods", "fischer-29-stocks"), np.random.default_rng(seed)
    by_age = pd.read_csv(folder / "ages.csv").groupby("stock")
    for life in pd.read_csv(folder / "stocks.csv").itertuples():
        for history in HISTORIES:
            catch, survey, pressure, spawners = _simulate(life, by_age.get_group(life.stock), history, rng).T
            survey[: -rng.integers(15, 41)] = np.nan
            data = pd.DataFrame(
                {"year": np.arange(2025 - len(catch), 2025), "catch": catch, "survey": survey}
            )
            last = spawners[-1]
            yield KnownStock(f"{life.stock} {history}", data, pressure[-1], last / life.bmsy, last < 100)


def ices(shared):
    """BMSY is taken as twice MSY Btrigger, and a stock below half of MSY Btrigger as collapsed."""
    folder = Path(shared, "surveyed-stocks")
    for row in pd.read_csv(folder / "ices_status.csv").itertuples():
        status = row.ices_ssb_btrigger / 2
        yield KnownStock(row.stock, folder / f"{row.stock}.csv", row.ices_f_fmsy, status, status < 0.25)


def ram(shared):
    """A stock below half of BMSY counts as collapsed."""
    folder = Path(shared, "surveyed-stocks")
    series = pd.read_csv(folder / "ram_surveyed.csv").groupby("stock")
    for row in pd.read_csv(folder / "ram_status.csv").itertuples():
        data = series.get_group(row.stock).drop(columns="stock")
        yield KnownStock(row.stock, data, row.f_fmsy, row.b_bmsy, row.b_bmsy < 0.5)
