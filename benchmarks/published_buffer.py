"""The "2 over 3" rule as Fischer et al. (2021) simulated it: a plug-in for published_mse.py.

The study did not assess each stock. It gave the manager the true status with a chance of error, and so this
rule reads the true stock from a survey that has none.
"""

import numpy as np

from fishsim import Advice, Policy

SEEN_AS_GOOD = {True: 0.9886215, False: 0.5783054}  # the chance for a good year, and for a bad one
BUFFER, BARRED_YEARS, CAP = 0.8, 2, 0.2


class BufferedTwoOverThree(Policy):
    """The catch × the index's trend, × 0.8 if the stock's status seems bad, within 20 % of the last advice.

    The buffer is considered in every year, with advice or without. It is barred for two years after its first
    use, and never again.
    """

    kind: str = "buffered-two-over-three"
    fmsy: float
    bmsy: float
    seed: int = 1

    memory = True
    whole_history = True
    reads_stock = False

    @property
    def interval(self):
        return 2

    def seems_bad(self, seen, year):
        data, model, p = seen.data, seen.model, seen.parameters
        sample = next(each for each in data.simulated if each.year == year)
        haul = model.harvest(sample.survey, sample.catch.total, 1.0, p)
        spawners, f = model.spawners(sample.survey, haul.left, p), model.rate(haul.fractions)
        good = (spawners > self.bmsy / 2) & (f < self.fmsy)
        luck = np.random.default_rng([self.seed, year]).random(data.lanes)
        return luck >= np.where(good, SEEN_AS_GOOD[True], SEEN_AS_GOOD[False])

    def advise(self, seen):
        latest = seen.year - 2  # the last year whose data the advice uses
        first_use = seen.state.get("first_use", np.inf)
        for year in range(latest - (seen.round > 0), latest + 1):
            bad = self.seems_bad(seen, year)
            first_use = np.where(bad, np.minimum(first_use, year), first_use)
        barred = (first_use < latest) & (latest <= first_use + BARRED_YEARS)

        index, catch, last = seen.data.index()[:-2], seen.data.catch[-3], seen.last_advice
        trend = index[-2:].mean(axis=0) / np.maximum(index[-5:-2].mean(axis=0), 1e-200)
        advice = catch * trend * np.where(bad & ~barred, BUFFER, 1.0)
        return Advice(
            catch=np.clip(advice, (1 - CAP) * last, (1 + CAP) * last), state={"first_use": first_use}
        )
