"""What would break a policy: each tried against the standard doubts."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fishsim.evaluation.compare import compare, told_apart
from fishsim.evaluation.detection import detections
from fishsim.evaluation.doubts import doubts
from fishsim.evaluation.metric_table import StandardCode
from fishsim.evaluation.ranking import passing, score
from fishsim.evaluation.results import (
    Comparison,
    Detection,
    Doubt,
    DoubtCode,
    Metrics,
    ScenarioResult,
)
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.stability.regimes.summary import Transition

MORE_SWITCHES = 0.1
"""The rise in a switch's number per replicate that counts as the doubt's doing."""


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
    switch: Transition | None
    """A switch of regime for the worse that it makes commoner."""
    detection: Detection | None
    """None for a longer lag, which is not hidden."""

    @property
    def tips(self) -> bool:
        return bool(self.newly_missed or self.switch)


def under_doubts(comparison: Comparison, base: ScenarioResult) -> dict[DoubtCode, ScenarioResult]:
    return {r.doubt.code: r for r in comparison.scenarios if r.doubt and r.doubt.of == base.scenario.name}


def _key(switch: Transition) -> tuple[str, str, str]:
    return switch.before, switch.after, switch.cause


def effects(comparison: Comparison, base: ScenarioResult, policy: str) -> list[Effect]:
    usual, found = base[policy], []
    counts = {_key(t): t.count for t in usual.regimes.transitions}
    for code, result in under_doubts(comparison, base).items():
        assert result.doubt is not None
        metrics, regimes, before = (
            result[policy].metrics,
            result[policy].regimes,
            score(base.scenario, usual.metrics),
        )
        rises = [(t.count - counts.get(_key(t), 0), t) for t in regimes.transitions if t.effect == "worse"]
        more, switch = max(rises, key=lambda pair: pair[0], default=(0.0, None))
        found.append(
            Effect(
                base.scenario.name,
                policy,
                code,
                metrics.prob3,
                metrics.collapse_risk,
                score(base.scenario, metrics) / before - 1 if before > 1e-100 else None,
                [each for each in metrics.standards_missed if each not in usual.metrics.standards_missed],
                switch if more >= MORE_SWITCHES else None,
                result.doubt.detection.get(policy),
            )
        )
    return found


def tipping(found: Sequence[Effect]) -> list[Effect]:
    """Those that tip the policy, the gravest first."""
    return sorted(
        (e for e in found if e.tips), key=lambda e: (-e.prob3, -e.collapse_risk, -len(e.newly_missed))
    )


def holding(comparison: Comparison, base: ScenarioResult) -> list[Metrics]:
    """The policies that meet the standards and that no doubt tips, the highest score first."""
    return [m for m in passing(base) if not tipping(effects(comparison, base, m.policy))]


def staying_safe(comparison: Comparison, base: ScenarioResult) -> list[Metrics]:
    """Those that at least keep within the risk limit under every doubt."""
    results = under_doubts(comparison, base).values()
    return [m for m in passing(base) if all(each[m.policy].metrics.precautionary for each in results)]
