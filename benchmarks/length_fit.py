"""How well `fit --model lbspr` finds the spawning potential of stocks that it did not make.

    python benchmarks/length_fit.py

The truth is a stock by age, in monthly steps, whose fish each have their own asymptotic length and whose
year classes may vary. Each sample is 1,000 fish from one year's catch.
"""

import numpy as np
import pandas as pd
from scipy.special import expit

import fishsim

LINF, L50, L95, K, M = 100.0, 55.0, 62.0, 0.2, 0.3
AGES = np.arange(0.5, 12 * 30)[:, None] / 12


def logistic(length, at_50, at_95):
    return expit(np.log(19) * (length - at_50) / (at_95 - at_50))


def sample(f_over_m, sl50, recruitment_sd, rng, fish=1000):
    """The lengths of a sample, cut to the centimetre below, and the true spawning potential ratio."""
    linf = LINF * (1 + 0.1 * np.clip(rng.standard_normal(300), -2.5, 2.5))
    length = linf * (1 - np.exp(-K * AGES))
    selected = logistic(length, sl50, 1.25 * sl50)
    alive = np.exp(-np.cumsum(M * (1 + f_over_m * selected) / 12, axis=0))
    eggs = logistic(length, L50 * linf / LINF, L95 * linf / LINF) * length**3
    spr = (alive * eggs).sum() / (np.exp(-M * (AGES + 1 / 24)) * eggs).sum()
    year_classes = np.exp(recruitment_sd * rng.standard_normal(30))[AGES.astype(int)]
    caught = (alive * selected * year_classes).ravel()
    return np.floor(rng.choice(length.ravel(), fish, p=caught / caught.sum())), spr


def trial(recruitment_sd, stocks=100):
    rng = np.random.default_rng(1)
    samples = [sample(rng.uniform(0.2, 3), rng.uniform(30, 60), recruitment_sd, rng) for _ in range(stocks)]
    lengths, truth = map(np.array, zip(*samples, strict=True))
    table = pd.DataFrame({"year": np.repeat(1901 + np.arange(stocks), 1000), "length": lengths.ravel()})
    found = fishsim.fit(table, "lbspr", linf=LINF, mk=M / K, l50=L50, l95=L95).summary
    return {
        "SD of ln recruits": recruitment_sd,
        "median ratio": np.median(found.spr / truth),
        "error factor": np.exp(np.median(np.abs(np.log(found.spr / truth)))),
        "guessing the median": np.exp(np.median(np.abs(np.log(np.median(truth) / truth)))),
        "intervals that hold": np.mean((found.spr_low <= truth) & (truth <= found.spr_high)),
    }


if __name__ == "__main__":
    print(pd.DataFrame([trial(sd) for sd in (0, 0.3, 0.6)]).round(2).to_string(index=False))
