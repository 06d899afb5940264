"""Simulates scenarios/example-assessment: a cod-like stock that is overfished and then partly rebuilt.

python benchmarks/example_assessment.py scenarios/example-assessment

data/ holds what an assessor would have, with sampling error. output/ holds the true N and F, as the answer
of a perfect assessment.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

YEARS, AGES = np.arange(1990, 2026), np.arange(1, 9)
FBAR = np.interp(YEARS, [1990, 2001, 2008, 2015, 2025], [0.2, 0.75, 0.8, 0.33, 0.36])  # over ages 3-6
M = np.array([0.5, 0.3, 0.2, 0.2, 0.2, 0.2, 0.2, 0.2])
MATURITY = np.array([0, 0.1, 0.5, 0.9, 1, 1, 1, 1])
SELECTIVITY = 1 / (1 + np.exp(-1.8 * (AGES - 2.6)))
PLATEAU, BREAKPOINT, SIGMA = 40_000, 30_000, 0.35  # of the segmented recruitment curve
SURVEYS = {"survey_spring": (0.2, 0.3, 6, 0.004), "survey_autumn": (0.7, 0.8, 5, 0.002)}  # when, ages, q


def weight(age):
    return 9 * (1 - np.exp(-0.26 * (age + 0.3))) ** 3


def simulate(seed):
    rng, shape = np.random.default_rng(seed), (len(YEARS), len(AGES))
    condition = np.exp(rng.normal(0, 0.04, (len(YEARS), 1)) + rng.normal(0, 0.02, shape))
    wstock, wcatch = ((weight(AGES + later) * condition).round(3) for later in (0, 0.5))
    f = np.outer(FBAR * np.exp(rng.normal(0, 0.07, len(YEARS))), SELECTIVITY / SELECTIVITY[2:6].mean())
    z, n = f + M, np.empty(shape)
    n[0] = PLATEAU * np.exp(-np.r_[0, z[0, :-1].cumsum()])
    n[0, -1] /= 1 - np.exp(-z[0, -1])
    for year in range(1, len(YEARS)):
        left, spawners = n[year - 1] * np.exp(-z[year - 1]), n[year - 1] @ (MATURITY * wstock[year - 1])
        recruits = PLATEAU * min(spawners / BREAKPOINT, 1) * np.exp(rng.normal(0, SIGMA))
        n[year] = [recruits, *left[:-2], left[-2:].sum()]
    catage = n * f / z * (1 - np.exp(-z)) * np.exp(rng.normal(0, 0.12, shape))
    data = {"catage": catage.round(1), "wstock": wstock, "wcatch": wcatch}
    data |= {"natmort": M, "maturity": MATURITY, "propf": 0 * M, "propm": 0 * M}
    for name, (start, end, ages, q) in SURVEYS.items():
        index = q * n * np.exp(-z * (start + end) / 2 + rng.normal(0, 0.25, shape))
        data[name] = index[5:, :ages].round(3)
    summary = {"Rec": n[:, 0].round(), "SSB": (n * MATURITY * wstock).sum(axis=1).round()}
    summary |= {"Catch": (catage * wcatch).sum(axis=1).round(), "Fbar": f[:, 2:6].mean(axis=1).round(4)}
    return data, {"natage": n.round(1), "fatage": f.round(5)}, summary


def write(folder, seed=1):
    data, output, summary = simulate(seed)
    for place, tables in (("data", data), ("output", output)):
        (folder / place).mkdir(parents=True, exist_ok=True)
        for name, values in tables.items():
            values = np.tile(values, (len(YEARS), 1)) if values.ndim == 1 else values
            ages = [*map(str, AGES[:-1]), "8+"][: values.shape[1]]
            frame = pd.DataFrame(values, YEARS[-len(values) :], ages)
            frame.to_csv(folder / place / f"{name}.csv", index_label="Year", float_format="%.7g")
    pd.DataFrame(summary, YEARS).to_csv(
        folder / "output/summary.csv", index_label="Year", float_format="%.7g"
    )
    pd.DataFrame({k: v[:2] for k, v in SURVEYS.items()}).to_csv(folder / "data/surveytime.csv", index=False)


if __name__ == "__main__":
    write(Path(sys.argv[1]))
