"""The performance metrics of some policies, without the fans and regimes of a whole comparison."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from fishsim.evaluation.estimators import refitting_seconds
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.metrics import Totals, blocks
from fishsim.evaluation.results import Performance
from fishsim.evaluation.standards import judged
from fishsim.evaluation.tally import tally_block
from fishsim.evaluation.warnings import cautions, metric_cautions
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates


def workers_for(scenario: Scenario, asked: int | None) -> int:
    """The number of processes to use for simulating a scenario's policies, if `asked` leaves that open."""
    seconds = distinct_replicates(scenario) * scenario.years * 1e-7
    seconds += refitting_seconds(scenario, scenario.policies())
    return choose_workers(asked, seconds, plugins=scenario.plugins)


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
        for _ in blocks(scenario, policies):
            done = [next(results) for _ in parts]
            totals.add({key: np.concatenate([each[key] for each in done]) for key in done[0]})
    finally:
        results.close()
    return totals


def performance(scenario: Scenario, names: Sequence[str] = (), workers: int = 1) -> Performance:
    """The metrics of the named policies, or of all, and of no fishing, judged against the standards."""
    policies, first = scenario.policies(names), FirstSeason(scenario)
    totals = simulated(scenario, policies, workers=workers)
    metrics = [judged(totals.metrics(number), policy, first) for number, policy in enumerate(policies)]
    warnings = cautions(scenario, policies) + metric_cautions(scenario, metrics)
    return Performance(scenario, metrics, totals.ties(), totals.ties(long=True), warnings)
