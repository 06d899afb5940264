"""Simulates scenarios/example-data.csv: a Schaefer stock that is fished down, eased off, and fished again.

python benchmarks/example_data.py > scenarios/example-data.csv
"""

import numpy as np
import pandas as pd

from fishsim.files.csv_text import csv_text
from fishsim.models.growth import lognormal
from fishsim.models.surplus_production import SurplusProduction

MODEL = SurplusProduction(r=0.4, K=100_000.0)  # MSY 10,000 t
OBSERVATION, CATCHABILITY = 0.12, 0.002
YEARS = range(1990, 2026)
FRACTIONS = np.interp(YEARS, [1990, 2003, 2008, 2012, 2018, 2025], [0.03, 0.33, 0.35, 0.1, 0.12, 0.24])


def simulate(seed, process):
    """The data, and the true biomass at the start of the year after them."""
    rng, p, stock, rows = np.random.default_rng(seed), MODEL.lanes(1), np.array([[MODEL.K]]), []
    for year, fraction in zip(YEARS, FRACTIONS, strict=True):
        catch = np.round(fraction * lognormal(rng.normal(size=1), 0.08) * stock, -1)
        survey = CATCHABILITY * stock.item() * np.exp(rng.normal(0, OBSERVATION))
        rows.append((year, int(catch.item()), round(survey, 1)))
        stock = MODEL.grow(stock, stock - catch, p, lognormal(rng.normal(size=(1, 1)), process))
    return pd.DataFrame(rows, columns=["year", "catch_t", "survey"]), stock.item()


if __name__ == "__main__":
    print(csv_text(simulate(seed=1, process=0.05)[0]).decode(), end="")
