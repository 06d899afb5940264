"""Simulated stocks. The equations are written out here, so that they check the fits independently."""

import numpy as np
import pandas as pd

R, K, Q = 0.4, 1000.0, 0.01


def schaefer(seed=0, years=36, process=0.0, observation=0.1, timing=0.0, heaviest=0.35):
    """Fished down and let recover. The column `truth` is the opening biomass."""
    rng = np.random.default_rng(seed)
    fractions = np.interp(
        np.linspace(0, 1, years), [0, 0.4, 0.5, 0.65, 1], [0.03, heaviest - 0.02, heaviest, 0.08, 0.15]
    )
    biomass, rows = K, []
    for year, fraction in enumerate(fractions, 1980):
        catch = fraction * biomass
        following = (biomass + R * biomass * (1 - biomass / K) - catch) * np.exp(
            rng.normal(-(process**2) / 2, process)
        )
        seen = Q * biomass ** (1 - timing) * following**timing * np.exp(rng.normal(0, observation))
        rows.append((year + timing, catch, seen, biomass))
        biomass = following
    return pd.DataFrame(rows, columns=["year", "catch", "cpue", "truth"])


def holds(found, name, truth):
    row = found.summary.loc[name]
    return row.low <= truth <= row.high
