"""Simulates scenarios/example-data.csv: a Schaefer stock that is fished down and then allowed to recover.

python benchmarks/example_data.py > scenarios/example-data.csv
"""

import numpy as np

from fishsim.engine.noise import lognormal
from fishsim.models.surplus_production import SurplusProduction

MODEL = SurplusProduction(r=0.4, K=100_000.0)  # MSY 10,000 t
PROCESS, OBSERVATION, CATCHABILITY = 0.05, 0.12, 0.002
YEARS = range(1990, 2026)
FRACTIONS = np.interp(YEARS, [1990, 2003, 2008, 2012, 2018, 2025], [0.03, 0.33, 0.35, 0.1, 0.12, 0.24])


def main():
    rng, p, stock = np.random.default_rng(1), MODEL.lanes(1), np.array([[MODEL.K]])
    print("year,catch_t,survey")
    for year, fraction in zip(YEARS, FRACTIONS, strict=True):
        catch = np.round(fraction * lognormal(rng.normal(size=1), 0.08) * stock, -1)
        print(
            f"{year},{catch.item():.0f},{CATCHABILITY * stock.item() * np.exp(rng.normal(0, OBSERVATION)):.1f}"
        )
        stock = MODEL.grow(stock, stock - catch, p, lognormal(rng.normal(size=(1, 1)), PROCESS))


if __name__ == "__main__":
    main()
