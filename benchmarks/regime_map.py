"""The regime map beside pynamicalsys (pip install pynamicalsys): python benchmarks/regime_map.py

pynamicalsys is given 2,000 steps of transient and 1,000 of test, periods up to 64, and is asked for the
largest Lyapunov exponent only where it finds no period. It runs on one core, over a sample of the cells.
fishsim runs with as many steps (--patience 3000), and then with its default.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import time

import numpy as np
from numba import njit
from pynamicalsys import DiscreteDynamicalSystem

from fishsim.bounds import BRIEF, PATIENCE
from fishsim.scenario.loading import from_table
from fishsim.stability.maps.axes import Plane
from fishsim.stability.maps.grid import regime_map
from fishsim.stability.regimes.long_run import Kind

SIDE, SAMPLE = 1000, 20_000


@njit
def mapping(state, parameters):
    (x, y), (r, rho, v) = state, parameters
    return np.array([r * y * np.exp(-rho * x - y), x + v * y])


@njit
def jacobian(state, parameters, *_):
    (x, y), (r, rho, v) = state, parameters
    births = r * np.exp(-rho * x - y)
    return np.array([[-rho * y * births, (1 - y) * births], [1.0, v]])


def peer(system, r, rho, transient=2000):
    start, parameters = np.ones(2), np.array([r, rho, 0.1])
    period = system.period(
        start, transient + 1000, parameters, transient_time=transient, tolerance=1e-6, max_period=64
    )
    if period < 1:
        system.lyapunov(start, transient + 1000, parameters, transient_time=transient, num_exponents=1)
    return max(period, 0)


def main():
    model = {"kind": "fecundity-limited", "r": 35, "rho": 0.85, "v": 0.1}
    scenario = from_table(
        {"model": model, "initial": {"juveniles": 1, "adults": 1}, "policy": [{"kind": "no-fishing"}]}
    )
    plane = Plane.of(scenario, scenario.policy[0], [f"r=2:80:{SIDE}", f"rho=0.05:1.5:{SIDE}"])
    regime_map(Plane.of(scenario, scenario.policy[0], ["r=2:80:20", "rho=0.05:1.5:20"]))

    system = DiscreteDynamicalSystem(
        mapping=mapping, jacobian=jacobian, system_dimension=2, number_of_parameters=3
    )
    peer(system, 30, 1.5)
    cells = np.random.default_rng(0).choice(SIDE**2, SAMPLE, replace=False)
    began = time.perf_counter()
    theirs = np.array([peer(system, *cell) for cell in zip(*plane.coordinates(cells), strict=True)])
    their_cost = (time.perf_counter() - began) / SAMPLE
    print(f"pynamicalsys: {their_cost * 1e6:.0f} µs a cell")
    for patience in BRIEF, PATIENCE:
        print(f"fishsim with --patience {patience}")
        for workers in 1, 2:
            began = time.perf_counter()
            found = regime_map(plane, workers=workers, patience=patience).cells
            cost = (time.perf_counter() - began) / SIDE**2
            print(f"  {workers} worker(s): {cost * 1e6:.2f} µs a cell, {their_cost / cost:.0f}x")
        ours, unresolved = found["period"][cells], found["kind"][cells] == Kind.UNRESOLVED
        equal = (ours == theirs).mean()
        print(f"  equal periods in {equal:.2%} of {SAMPLE:,} cells; {unresolved.mean():.2%} unresolved")
    # After 2,000 steps a slow cell has not arrived, so all are tried again with as long a transient as ours.
    longer = [peer(system, *cell, PATIENCE) for cell in zip(*plane.coordinates(cells), strict=True)]
    print(f"  equal in {(ours == longer).mean():.2%} when pynamicalsys has a transient of {PATIENCE:,}")


if __name__ == "__main__":
    main()
