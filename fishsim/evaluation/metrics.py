"""Turning the totals of blocks of replicates into the metrics that policies are compared by."""

import math
from collections.abc import Sequence
from itertools import combinations, pairwise

import numpy as np

from fishsim.evaluation.estimators import costly, estimator_figures, refit_seconds
from fishsim.evaluation.results import Metrics, RiskOverTime, Yearly
from fishsim.evaluation.risk_counts import judged_seasons
from fishsim.models.abilities import HasAges
from fishsim.operating import noise
from fishsim.parallel.checkpoints import Arrays
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.simulation.replicates import Z95, distinct_replicates, interval
from fishsim.stability.regimes.switches import classified_replicates

BLOCK = 53_248
"""Replicates × classes in one job, at most: more overflows the cache, fewer is mostly overhead."""
KEPT = 32_768
"""Replicates whose own mean catch is kept, for quantiles and Monte Carlo error."""
YARDSTICK = 8192
"""Replicates in which policies are set against the best possible one."""
_REFITS = 0.05  # seconds that one policy's refits take in a season of a job, so that jobs end often


def blocks(scenario: Scenario, policies: Sequence[Policy] = ()) -> list[range]:
    """The replicates of each job. The scenario alone decides them, so workers change no digit of a sum."""
    count = distinct_replicates(scenario)
    if refitting := [policy for policy in policies if costly(scenario, [policy])]:
        size = min(max(round(_REFITS / max(map(refit_seconds, costly(scenario, refitting)))), 1), 200)
        # The first job's replicates are those whose regimes are classified.
        first = min(2 * size, *(classified_replicates(scenario, policy) for policy in refitting))
        return [range(*ends) for ends in pairwise([0, *range(first, count, size), count])]
    # The kernels of the age model work in chunks of their own, so its blocks can be larger.
    room = 2 * BLOCK if isinstance(scenario.model, HasAges) else BLOCK
    largest = max(room // max(len(scenario.model.classes), 2), noise.BLOCK)
    # An even number, so that two workers end together.
    jobs = 1 if count <= largest // 4 else 2 * math.ceil(count / largest / 2)
    streams = math.ceil(count / noise.BLOCK)
    edges = sorted({min(noise.BLOCK * round(streams * job / jobs), count) for job in range(jobs + 1)})
    return [range(first, last) for first, last in pairwise(edges)]


def _median(counts: np.ndarray) -> float | None:
    """The median of whole numbers, from how often each of 0, 1, 2... occurs; None if none does."""
    if not counts.sum():
        return None
    middle = [(counts.sum() + 1) // 2, counts.sum() // 2 + 1]
    return float(np.searchsorted(counts.cumsum(), middle).mean())


class Totals:
    """The sum of `tally_block` over the blocks of one scenario."""

    def __init__(self, scenario: Scenario, policies: Sequence[Policy]) -> None:
        self.scenario, self.policies = scenario, policies
        self.replicates = 0
        self.sums: Arrays = {}
        self.kept = dict.fromkeys(("catches", "catches_long", "pressures_long"), np.empty((len(policies), 0)))

    def add(self, block: Arrays) -> None:
        self.replicates += block["catches"].shape[1]
        for key, value in block.items():
            if key not in self.kept:
                self.sums[key] = self.sums.get(key, 0) + value
            elif self.kept[key].shape[1] < KEPT:
                self.kept[key] = np.hstack([self.kept[key], value])[:, :KEPT]

    def _error(self, values: np.ndarray) -> float:
        """The standard error of a mean over all replicates, from the spread of those kept."""
        return float(values.std(ddof=1)) / math.sqrt(self.replicates) if len(values) > 1 else 0.0

    def metrics(self, number: int, attainable: float | None = None) -> Metrics:
        scenario, policy, n = self.scenario, self.policies[number], self.replicates
        sums = {key: value[number] for key, value in self.sums.items()}
        seasons = n * scenario.years
        collapses = int(sums["collapsed"].sum())
        low, high = interval(scenario, collapses, n)
        below = sums["below"][judged_seasons(scenario)]
        catches = self.kept["catches"][number]
        soon, later = scenario.objectives.periods(scenario.calendar)
        quantiles = np.quantile(catches, [0.05, 0.5, 0.95])
        green, closed, short = sums["states"].sum(axis=0)
        return Metrics(
            scenario=scenario.name,
            policy=policy.label,
            baseline=is_baseline(policy),
            replicates=n,
            mean_catch=sums["catch"] / n,
            mean_catch_error=self._error(catches),
            catch_p05=quantiles[0],
            catch_p50=quantiles[1],
            catch_p95=quantiles[2],
            catch_by_fleet=dict(zip(scenario.model.fleets, sums["fleets"] / n, strict=True)),
            attainable_share=catches[:YARDSTICK].mean() / attainable if attainable else None,
            catch_variability=sums["variability"] / n,
            discounted_income=sums["income"] / n,
            mean_spawners=sums["spawners"] / n,
            final_spawners=sums["final_spawners"] / n,
            final_depletion=sums["final_depletion"] / n,
            collapse_risk=collapses / n,
            collapse_risk_low=low,
            collapse_risk_high=high,
            collapse_risk_by_group=dict(
                zip(scenario.model.groups, sums["groups"].sum(axis=1) / n, strict=True)
            ),
            time_to_collapse=_median(sums["collapsed"]),
            recovered_share=sums["recovery"].sum() / collapses if collapses else None,
            time_to_recovery=_median(sums["recovery"]),
            prob1=below.sum() / (n * len(below)),
            prob2=sums["ever_below"] / n,
            prob3=below.max() / n,
            closing_risk=sums["closing"] / n,
            precautionary=bool(below.max() / n <= scenario.risk.acceptable),
            kobe_green=green / seasons,
            closed_years=closed / n,
            quota_missed=short / seasons,
            limits_bound={b.name.lower(): sums["bounds"][b] / seasons for b in Bound if b is not Bound.NONE},
            catch_short=sums["catch_short"] / n,
            catch_long=sums["catch_long"] / n,
            prob3_short=sums["below"][soon].max() / n,
            prob3_long=sums["below"][later.start :].max() / n,
            pressure_long=float(np.median(self.kept["pressures_long"][number])),
            **{key: sums[key] / n for key in scenario.objectives.stock_figures},
            **estimator_figures(scenario, policy, sums["estimates"]),
        )

    def risk(self, number: int) -> RiskOverTime:
        sums, n = self.sums, self.replicates
        by_group = (sums["groups"][number].cumsum(axis=1) / n).tolist()
        return RiskOverTime(
            collapsed=(sums["collapsed"][number].cumsum() / n).tolist(),
            groups=dict(zip(self.scenario.model.groups, by_group, strict=True)),
            below_limit=(sums["below"][number] / n).tolist(),
            recovery=(sums["recovery"][number] / n).tolist(),
        )

    def yearly(self, number: int) -> Yearly:
        green, closed, _ = (self.sums["states"][number].T / self.replicates).tolist()
        catch = self.sums["yearly"][number] / self.replicates
        return Yearly(catch=catch.tolist(), kobe_green=green, closed=closed)

    def ties(self, long: bool = False) -> list[list[str]]:
        """The pairs of policies whose catches differ by less than Monte Carlo error.

        Policies meet the same random years, so the error of a difference comes from paired replicates.
        """
        means = self.sums["catch_long" if long else "catch"] / self.replicates
        each = self.kept["catches_long" if long else "catches"]
        return [
            [self.policies[a].label, self.policies[b].label]
            for a, b in combinations(range(len(means)), 2)
            if abs(means[a] - means[b])
            <= Z95 * self._error(each[a] - each[b]) + 1e-9 * max(means[a], means[b])
        ]
