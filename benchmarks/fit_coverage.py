"""How often a fit's 95 % intervals hold the truth, on stocks simulated as example-data was.

python benchmarks/fit_coverage.py
"""

import pandas as pd
from example_data import MODEL, simulate

from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.production import Problem
from fishsim.conditioning.production_fit import fit_production
from fishsim.data.series import read_catch_index

STOCKS = 100


def held(seed, process, state_space):
    data, stock = simulate(seed, process)
    problem = Problem.of(read_catch_index(data), FitOptions(state_space=state_space))
    found = fit_production(problem, "simulated", retrospective=False)[0].summary
    truth = {"r": MODEL.r, "K": MODEL.K, "MSY": MODEL.r * MODEL.K / 4, "B": stock}
    truth["B/BMSY"] = 2 * stock / MODEL.K
    return {name: found.low[name] <= value <= found.high[name] for name, value in truth.items()}


if __name__ == "__main__":
    for process, state_space in (0.0, False), (0.1, False), (0.1, True):
        shares = pd.DataFrame(held(seed, process, state_space) for seed in range(STOCKS)).mean()
        method = "state-space" if state_space else "observation error"
        print(f"process {process}, {method}: {shares.to_dict()}", flush=True)
