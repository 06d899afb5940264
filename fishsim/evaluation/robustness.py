"""What would break a policy: each tried against the standard doubts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fishsim.evaluation.compare import compare, told_apart
from fishsim.evaluation.detection import detections
from fishsim.evaluation.doubts import doubts
from fishsim.evaluation.ranking import score
from fishsim.evaluation.results import Comparison, Detection, Doubt, DoubtCode, ScenarioResult, StandardCode
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.stability.regimes.summary import Transition

MORE_SWITCHES = 0.1
"""The rise in the share of replicates that switch regime which counts as the doubt's doing."""


def compare_with_doubts(
    scenarios: Sequence[Scenario], names: Sequence[str] = (), *, workers: int | None = 1, **how: Any
) -> Comparison:
    """As `compare`, with each scenario followed by its doubts."""
    plans = [(scenario, doubts(scenario)) for scenario in told_apart(scenarios)]
    every = [each for scenario, found in plans for each in (scenario, *found.scenarios.values())]
    results, marked = iter(compare(every, names, workers=workers, **how).scenarios), []
    for scenario, found in plans:
        marked.append(base := next(results).model_copy(update={"skipped_doubts": found.skipped}))
        hidden = {
            code: each for code, each in found.scenarios.items() if code != "lag"
        }  # a manager knows that
        policies = [policy for policy in scenario.policies(names) if not is_baseline(policy)]
        jobs = [partial(detections, scenario, list(hidden.values()), policy) for policy in policies]
        count = choose_workers(workers, 1e-3 * scenario.years * len(jobs), len(jobs), scenario.plugins)
        shown = [dict(zip(hidden, each, strict=True)) for each in run_jobs(jobs, count)]
        for code in found.scenarios:
            detection = {p.label: each[code] for p, each in zip(policies, shown, strict=True) if code in each}
            doubt = Doubt(code=code, of=base.scenario.name, detection=detection)
            marked.append(next(results).model_copy(update={"doubt": doubt}))
    return Comparison(scenarios=marked)


@dataclass(frozen=True)
class Effect:
    """What one doubt does to one policy."""

    scenario: str
    policy: str
    doubt: DoubtCode
    prob3: float
    collapse_risk: float
    catch_change: float | None
    """Of the figure that is ranked, as a share. Unreported catch counts as catch."""
    newly_missed: list[StandardCode]
    """The standards that the policy meets in the scenario itself, and misses here."""
    more_switched: float
    """The rise in the share of replicates that switch regime."""
    switch: Transition | None
    """The switch that it makes commoner, if that rise is large."""
    detection: Detection | None
    """None for a longer lag, which is not hidden."""

    @property
    def tips(self) -> bool:
        return bool(self.newly_missed or self.switch)


def under_doubts(comparison: Comparison, base: ScenarioResult) -> dict[DoubtCode, ScenarioResult]:
    return {r.doubt.code: r for r in comparison.scenarios if r.doubt and r.doubt.of == base.scenario.name}


def effects(comparison: Comparison, base: ScenarioResult, policy: str) -> list[Effect]:
    usual, found = base[policy], []
    counts = {(t.before, t.after): t.count for t in reversed(usual.regimes.transitions)}
    for code, result in under_doubts(comparison, base).items():
        assert result.doubt is not None
        metrics, regimes, before = (
            result[policy].metrics,
            result[policy].regimes,
            score(base.scenario, usual.metrics),
        )
        more = regimes.switched - usual.regimes.switched
        switch = max(
            regimes.transitions, key=lambda t: t.count - counts.get((t.before, t.after), 0), default=None
        )
        found.append(
            Effect(
                base.scenario.name,
                policy,
                code,
                metrics.prob3,
                metrics.collapse_risk,
                score(base.scenario, metrics) / before - 1 if before > 1e-100 else None,
                [each for each in metrics.standards_missed if each not in usual.metrics.standards_missed],
                more,
                switch if more >= MORE_SWITCHES else None,
                result.doubt.detection.get(policy),
            )
        )
    return found


def tipping(found: Sequence[Effect]) -> list[Effect]:
    """Those that tip the policy, the gravest first."""
    return sorted((e for e in found if e.tips), key=lambda e: (-e.prob3, -e.collapse_risk, -e.more_switched))
