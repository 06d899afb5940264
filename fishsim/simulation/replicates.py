"""How many replicates a scenario needs, and the Monte Carlo error of a probability estimated from them."""

import math

from fishsim.scenario.schema import Scenario

Z95 = 1.959963984540054


def wilson(hits: float, trials: int) -> tuple[float, float]:
    """The 95% score interval of a probability estimated from k `hits` in n `trials` (Wilson 1927).

    Its ends are (k + z²/2 ± z √(k (n - k) / n + z²/4)) / (n + z²), with z = 1.96.
    """
    centre = (hits + Z95**2 / 2) / (trials + Z95**2)
    half = Z95 * math.sqrt(hits * (trials - hits) / trials + Z95**2 / 4) / (trials + Z95**2)
    return 0.0 if hits == 0 else centre - half, 1.0 if hits == trials else centre + half


def interval(scenario: Scenario, hits: float, trials: int) -> tuple[float, float]:
    """The 95% Monte Carlo interval of a share of the replicates. It has no width if nothing is random."""
    return wilson(hits, trials) if scenario.random else (hits / trials, hits / trials)


def distinct_replicates(scenario: Scenario) -> int:
    """The number of replicates worth running: just one if nothing in the scenario is random."""
    return scenario.replicates if scenario.random else 1
