"""How many replicates tell anything, and the Monte Carlo error of a share of them."""

import math

from fishsim.scenario.schema import Scenario

Z95 = 1.959963984540054


def wilson(hits: float, trials: int) -> tuple[float, float]:
    """The 95 % score interval of a share (Wilson 1927)."""
    centre = (hits + Z95**2 / 2) / (trials + Z95**2)
    half = Z95 * math.sqrt(hits * (trials - hits) / trials + Z95**2 / 4) / (trials + Z95**2)
    return 0.0 if hits == 0 else centre - half, 1.0 if hits == trials else centre + half


def interval(scenario: Scenario, hits: float, trials: int) -> tuple[float, float]:
    """The Monte Carlo error of a share of the replicates. Without noise there is none."""
    return wilson(hits, trials) if scenario.random else (hits / trials, hits / trials)


def distinct_replicates(scenario: Scenario) -> int:
    """With nothing random, one replicate tells all."""
    return scenario.replicates if scenario.random else 1
