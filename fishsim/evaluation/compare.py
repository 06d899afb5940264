"""Comparing policies across scenarios: the work is cut into jobs, run or read from disk, and added up."""

from collections import Counter
from collections.abc import Callable, Collection, Generator, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from fishsim.caution import code_of
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.evaluation.estimators import costly, refitting_seconds
from fishsim.evaluation.fans import outlook, outlook_om
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.metrics import Totals, blocks
from fishsim.evaluation.optima import attainable_catch, has_attainable
from fishsim.evaluation.performance import tie_risks
from fishsim.evaluation.ranking import in_a_tie, passing_everywhere, tied_everywhere
from fishsim.evaluation.refit_jobs import RefitDetails, packed, refit_block
from fishsim.evaluation.results import Comparison, Outlook, Performance, PolicyResult, ScenarioResult
from fishsim.evaluation.risk_counts import windows
from fishsim.evaluation.standards import judged
from fishsim.evaluation.tally import tally_block
from fishsim.evaluation.warnings import cautions, metric_cautions, regime_cautions
from fishsim.parallel.checkpoints import Arrays, Checkpoints
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.plugins import source_of
from fishsim.policies.base import Policy
from fishsim.progress import advance, stage
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.spec import Spec
from fishsim.stability.regimes.summary import RegimeSummary
from fishsim.stability.regimes.switches import summarise

Progress = Callable[[int, int], None]
"""A function that is told how many jobs are done, and of how many. It may raise to cancel the work."""

_DETAIL_JOBS = 4


def _details(scenario: Scenario, policies: dict[int, Policy]) -> Arrays:
    """The fans and regimes of some policies. They need whole runs, so only the first replicates count."""
    om, parts = outlook_om(scenario), dict[str, Spec]()
    oms = {om.lanes: om}
    for number, policy in policies.items():
        parts[f"outlook-{number}"] = outlook(om, policy)
        parts[f"regimes-{number}"] = summarise(scenario, policy, oms)
    return {name: packed(part) for name, part in parts.items()}


def _shares(scenario: Scenario, policies: list[Policy]) -> list[dict[int, Policy]]:
    """Divide the policies, by number, among the jobs of `_details`. A job draws its random years once."""
    numbered = [(number, policy) for number, policy in enumerate(policies) if not costly(scenario, [policy])]
    return [dict(numbered[first::_DETAIL_JOBS]) for first in range(min(_DETAIL_JOBS, len(numbered)))]


def _yardstick(scenario: Scenario) -> Arrays:
    return {"catch": np.array(attainable_catch(scenario))}


@dataclass(frozen=True)
class _Job:
    name: str
    work: Callable[[], Arrays]
    store: Checkpoints | None


def _inputs(scenario: Scenario, policies: list[Policy]) -> list[str]:
    """The text of everything that a scenario's results depend on, which names its checkpoints."""
    specs: list[Spec] = [scenario, *policies]
    return [*(spec.model_dump_json() for spec in specs), *sorted(map(source_of, scenario.plugins))]


def _jobs(scenario: Scenario, policies: list[Policy], folder: Path | None) -> list[_Job]:
    store = None if folder is None else Checkpoints(folder, _inputs(scenario, policies))
    # The large jobs go first, so that the small ones fill the workers' last moments.
    work = partial(refit_block if costly(scenario, policies) else tally_block, scenario, policies)
    jobs = [_Job(f"block-{b.start}", partial(work, b), store) for b in blocks(scenario, policies)]
    if has_attainable(scenario):
        jobs.append(_Job("yardstick", partial(_yardstick, scenario), store))
    shares = enumerate(_shares(scenario, policies))
    return jobs + [_Job(f"details-{n}", partial(_details, scenario, share), store) for n, share in shares]


def _gather(scenario: Scenario, policies: list[Policy], results: Iterator[Arrays]) -> ScenarioResult:
    totals, refitted = Totals(scenario, policies), RefitDetails(scenario, policies)
    for _ in blocks(scenario, policies):
        totals.add(refitted.without(next(results)))
    attainable = float(next(results)["catch"]) if has_attainable(scenario) else None
    first = FirstSeason(scenario)  # this much can be done while the workers are at the details
    measured = [judged(totals.metrics(n, attainable), policy, first) for n, policy in enumerate(policies)]
    ties, ties_long = totals.ties(), totals.ties(long=True)
    parts = [refitted.details(), *(next(results) for _ in _shares(scenario, policies))]
    details = {name: values.tobytes() for part in parts for name, values in part.items()}
    found = []
    for number, metrics in enumerate(measured):
        course = Outlook.model_validate_json(details[f"outlook-{number}"])
        found.append(
            PolicyResult(
                metrics=metrics.model_copy(update=course.pooled),
                risk=totals.risk(number),
                yearly=totals.yearly(number),
                outlook=course,
                regimes=RegimeSummary.model_validate_json(details[f"regimes-{number}"]),
            )
        )
    warnings = cautions(scenario, policies) + metric_cautions(scenario, [each.metrics for each in found])
    warnings += regime_cautions(found)
    codes = list(map(code_of, warnings))
    return ScenarioResult(
        scenario=scenario,
        policies=found,
        ties=ties,
        ties_long=ties_long,
        warnings=warnings,
        warning_codes=codes,
    )


def _results(
    jobs: list[_Job], workers: int, scheduler: str | None, progress: Progress | None, reused: Progress | None
) -> Generator[Arrays]:
    """Each job's result in order: from disk where an earlier run left it, else computed and left there."""
    saved = [job.store is not None and job.store.load(job.name) is not None for job in jobs]
    missing = [job for job, there in zip(jobs, saved, strict=True) if not there]
    count = sum(saved)
    if count and reused:
        reused(count, len(jobs))

    def done(number: int, arrays: Arrays) -> None:
        nonlocal count
        if (store := missing[number].store) is not None:
            store.save(missing[number].name, arrays)
        count += 1
        advance(count, len(jobs))
        if progress:
            progress(count, len(jobs))

    fresh = run_jobs((job.work for job in missing), min(workers, len(missing) or 1), scheduler, done)
    try:
        for job, there in zip(jobs, saved, strict=True):
            yield (job.store and job.store.load(job.name)) or job.work() if there else next(fresh)
    finally:
        fresh.close()


def _warm_up(scenario: Scenario, policies: list[Policy]) -> None:
    """Load the kernels and find the reference points once, for forked workers to inherit."""
    reference_points(scenario).optimum()
    years = min(max(3, *windows(scenario)), scenario.years)  # a kernel is compiled for the length of a window
    tally_block(scenario.model_copy(update={"years": years}), policies, range(1))
    summarise(scenario.model_copy(update={"years": 1, "replicates": 1}), policies[-1])


def _with_ties_tried(results: list[ScenarioResult], settled: Collection[int], workers: int) -> Comparison:
    """Try the policies that tie, in one scenario or across them, under the doubts that break ties."""
    given = {place: result for place, result in enumerate(results) if place not in settled}
    if not given:
        return Comparison(scenarios=results)
    whole = Comparison(scenarios=list(given.values()))
    across = tied_everywhere(whole, cases) if (cases := passing_everywhere(whole)) else []
    shared = {case.policy for case in across} if len(across) > 1 and len(given) > 1 else set()
    names = {place: tie for place, result in given.items() if (tie := in_a_tie(result) | shared)}
    within = workers if len(names) == 1 else 1  # the workers share out the scenarios, or else the doubts
    jobs = [partial(tie_risks, results[place].scenario, tie, within) for place, tie in names.items()]
    risks = dict(zip(names, run_jobs(jobs, max(min(workers, len(jobs)), 1)), strict=True))
    return Comparison(
        scenarios=[each.model_copy(update={"tie_risks": risks.get(n, {})}) for n, each in enumerate(results)]
    )


@stage("Comparing policies")
def compare(
    scenarios: Sequence[Scenario],
    names: Sequence[str] = (),
    *,
    workers: int | None = 1,
    scheduler: str | None = None,
    folder: Path | None = None,
    progress: Progress | None = None,
    reused: Progress | None = None,
    settled: Collection[int] = (),
) -> Comparison:
    """Run the named policies, or all, and no fishing, in every scenario.

    `workers=None` uses every core if the work is large. Finished jobs are kept in `folder`, and
    `reused` is told how many were found there. `settled` are the places of the scenarios in which no
    tie needs breaking, such as those that are themselves doubts.
    """
    if not scenarios:
        raise FishsimError("Give at least one scenario.")
    plans = [(scenario, scenario.policies(names)) for scenario in told_apart(scenarios)]
    work = sum(max(distinct_replicates(s), 5000) * s.years * len(policies) for s, policies in plans)
    own = [cls for scenario, _ in plans for cls in scenario.plugins]
    workers = choose_workers(
        workers, work * 1e-7 + sum(refitting_seconds(*plan) for plan in plans), plugins=own
    )
    if own and folder is not None:
        for scenario, policies in plans:  # loads what they import only when run, for the checkpoints to see
            tally_block(scenario, policies, range(1))
    jobs = [job for plan in plans for job in _jobs(*plan, folder)]
    if workers > 1 and scheduler is None:
        _warm_up(*plans[0])
    results = _results(jobs, workers, scheduler, progress, reused)
    try:
        gathered = [_gather(*plan, results) for plan in plans]
    finally:
        results.close()
    return _with_ties_tried(gathered, settled, workers if scheduler is None else 1)


def with_courses(found: Performance, workers: int | None = 1) -> Comparison:
    """The whole comparison of policies whose performance is known, with their fans and regimes.

    Their ties were tried under the doubts already, and are not tried again.
    """
    names = [metrics.policy for metrics in found.metrics]
    (result,) = compare([found.scenario], names, workers=workers, settled=[0]).scenarios
    return Comparison(scenarios=[result.model_copy(update={"tie_risks": found.tie_risks})])


def told_apart(scenarios: Sequence[Scenario]) -> list[Scenario]:
    """Scenarios that share a name get their place in the list added to it."""
    counts = Counter(scenario.name for scenario in scenarios)
    return [
        scenario
        if counts[scenario.name] == 1
        else scenario.model_copy(update={"name": f"{scenario.name} ({place})"})
        for place, scenario in enumerate(scenarios, 1)
    ]
