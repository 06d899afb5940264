"""The performance metrics of some policies, without the fans and regimes of a whole comparison."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from fishsim.evaluation.doubts import doubts
from fishsim.evaluation.estimators import costly, refitting_seconds
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.metrics import Totals, blocks
from fishsim.evaluation.ranking import in_a_tie
from fishsim.evaluation.results import Metrics, Performance, RiskOverTime, TieRisks
from fishsim.evaluation.standards import judged
from fishsim.evaluation.tally import tally_block
from fishsim.evaluation.warnings import cautions, metric_cautions
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.policies.base import Policy
from fishsim.progress import advance, stage
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates

_TIE_REPLICATES = 200, 2000  # the fewest and the most in which a tie is broken
_TIE_VALUES = 500_000  # replicates × years × classes that one run may take for that


def workers_for(scenario: Scenario, asked: int | None) -> int:
    """The number of processes to use for simulating a scenario's policies, if `asked` leaves that open."""
    seconds = distinct_replicates(scenario) * scenario.years * len(scenario.model.classes) * 1e-7
    seconds += refitting_seconds(scenario, scenario.policies())
    return choose_workers(asked, seconds, plugins=scenario.plugins)


@stage("Simulating")
def simulated(scenario: Scenario, policies: Sequence[Policy], stream: int = 0, workers: int = 1) -> Totals:
    """Simulate the policies and add up their totals. A `stream` other than 0 gives fresh random years."""
    size = -(-len(policies) // workers)
    parts = [policies[first : first + size] for first in range(0, len(policies), size)]
    jobs = [
        partial(tally_block, scenario, part, block, stream)
        for block in blocks(scenario, policies)
        for part in parts
    ]
    results, totals = run_jobs(jobs, min(workers, len(jobs))), Totals(scenario, policies)
    try:
        for block in blocks(scenario, policies):
            done = [next(results) for _ in parts]
            totals.add({key: np.concatenate([each[key] for each in done]) for key in done[0]})
            advance(block.stop, distinct_replicates(scenario))
    finally:
        results.close()
    return totals


@dataclass(frozen=True)
class PolicyRun:
    """The metrics of one simulated policy, and its risks year by year."""

    metrics: Metrics
    risk: RiskOverTime


class Runs:
    """Simulates policies in one scenario and remembers the results, so that none is simulated twice."""

    def __init__(self, scenario: Scenario, workers: int = 1) -> None:
        self.scenario, self.workers = scenario, workers
        self._policies: list[Policy] = []
        self._runs: list[PolicyRun] = []

    def of(self, policies: Sequence[Policy]) -> list[PolicyRun]:
        new = [p for n, p in enumerate(policies) if p not in self._policies and p not in policies[:n]]
        if new:
            totals = simulated(self.scenario, new, workers=self.workers)
            self._policies += new
            self._runs += [PolicyRun(totals.metrics(n), totals.risk(n)) for n in range(len(new))]
        return [self._runs[self._policies.index(policy)] for policy in policies]


def _risks(scenario: Scenario, policies: Sequence[Policy]) -> list[float]:
    totals = simulated(scenario, policies)
    return [totals.metrics(number).prob3 for number in range(len(policies))]


def tie_risks(scenario: Scenario, names: Collection[str], workers: int = 1) -> TieRisks:
    """The Prob3 of the named policies under each doubt, by which their tie is broken.

    Only the first replicates of a large scenario are used. Policies that refit an assessment are not tried.
    """
    policies = scenario.policies(sorted(names), baseline=False) if names else []
    if not policies or costly(scenario, policies):
        return {}
    fewest, most = _TIE_REPLICATES
    count = min(max(_TIE_VALUES // (scenario.years * len(scenario.model.classes)), fewest), most)
    sample = scenario.model_copy(update={"replicates": min(scenario.replicates, count)})
    doubted = doubts(sample).scenarios
    jobs = [partial(_risks, each, policies) for each in doubted.values()]
    values = distinct_replicates(sample) * sample.years * len(sample.model.classes) * len(policies)
    workers = min(workers, choose_workers(None, 3e-8 * values * len(jobs), len(jobs), scenario.plugins))
    risks = dict(zip(doubted, run_jobs(jobs, workers), strict=True))
    return {
        policy.label: {code: each[number] for code, each in risks.items()}
        for number, policy in enumerate(policies)
    }


def performance(scenario: Scenario, names: Sequence[str] = (), workers: int = 1) -> Performance:
    """The metrics of the named policies, or of all, and of no fishing, judged against the standards."""
    policies, first = scenario.policies(names), FirstSeason(scenario)
    totals = simulated(scenario, policies, workers=workers)
    metrics = [judged(totals.metrics(number), policy, first) for number, policy in enumerate(policies)]
    warnings = cautions(scenario, policies) + metric_cautions(scenario, metrics)
    found = Performance(scenario, metrics, totals.ties(), totals.ties(long=True), warnings)
    return replace(found, tie_risks=tie_risks(scenario, in_a_tie(found), workers))
