"""What would break a policy: its results under each of the standard doubts, and the harm that each does."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from fishsim.evaluation.compare import compare, told_apart
from fishsim.evaluation.detection import detections
from fishsim.evaluation.doubts import OF_BIOLOGY, doubts
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.metric_table import StandardCode
from fishsim.evaluation.performance import simulated
from fishsim.evaluation.ranking import score
from fishsim.evaluation.results import (
    Comparison,
    Detection,
    Doubt,
    DoubtCode,
    Metrics,
    ScenarioResult,
)
from fishsim.evaluation.standards import standards
from fishsim.parallel.jobs import run_jobs
from fishsim.parallel.workers import choose_workers
from fishsim.policies.base import Policy
from fishsim.policies.constant import NoFishing
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.simulation.replicates import distinct_replicates
from fishsim.stability.regimes.summary import Transition

MORE_SWITCHES = 0.1
"""The rise in a switch's number per replicate that counts as the doubt's doing."""
GRAVE = 0.2
"""The rise in Prob3 from which a doubt's harm is grave."""
_NOTICEABLE = 0.01  # the rise in a Prob3 already above the limit that counts as harm
_LARGEST = 20_000_000  # replicates × years × classes, above which the doubts are tried only on request


def compare_with_doubts(
    scenarios: Sequence[Scenario], names: Sequence[str] = (), *, workers: int | None = 1, **how: Any
) -> Comparison:
    """Compare the policies in each scenario and in each of its doubts, which follow it in the results."""
    plans = [(scenario, doubts(scenario)) for scenario in told_apart(scenarios)]
    every = [each for scenario, found in plans for each in (scenario, *found.scenarios.values())]
    places = [place for place, each in enumerate(every) if all(each is not given for given, _ in plans)]
    results, marked = iter(compare(every, names, workers=workers, settled=places, **how).scenarios), []
    for scenario, found in plans:
        marked.append(base := next(results).model_copy(update={"skipped_doubts": found.skipped}))
        # A manager knows how old the data are, so a longer lag needs no detecting.
        hidden = {code: each for code, each in found.scenarios.items() if code != "lag"}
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

    scenario: Scenario
    """The scenario without the doubt."""
    doubt: DoubtCode
    usual: Metrics
    """The policy's metrics without the doubt."""
    metrics: Metrics
    """The policy's metrics under the doubt."""
    switch: Transition | None = None
    """A switch of regime for the worse that the doubt makes commoner, if regimes were classified."""
    detection: Detection | None = None
    """How soon the data would show the doubt, if that was tested."""
    unfished: float | None = None
    """Prob3 under the doubt with no fishing, which is sought if a doubt about the biology does harm."""

    @property
    def prob3(self) -> float:
        return self.metrics.prob3

    @property
    def catch_change(self) -> float | None:
        """The change in the figure that policies are ranked by, as a share. Unreported catch counts."""
        before = score(self.scenario, self.usual)
        return score(self.scenario, self.metrics) / before - 1 if before > 1e-100 else None

    @property
    def newly_missed(self) -> list[StandardCode]:
        """The standards that the policy meets without the doubt and misses under it."""
        return [each for each in self.metrics.standards_missed if each not in self.usual.standards_missed]

    @property
    def harm(self) -> int:
        """0 if the risk stays acceptable or hardly rises, 2 if it rises by GRAVE or more, and otherwise 1."""
        rise = self.prob3 - self.usual.prob3
        if self.metrics.precautionary or (rise < _NOTICEABLE and not self.usual.precautionary):
            return 0
        return 2 if rise >= GRAVE else 1

    @property
    def tips(self) -> bool:
        """Whether the doubt does any damage: to the risk, to another standard or to the regime."""
        return bool(self.harm or self.newly_missed or self.switch)


def run_size(scenario: Scenario) -> int:
    """The number of values that simulating one policy computes."""
    return distinct_replicates(scenario) * scenario.years * len(scenario.model.classes)


def affordable(scenario: Scenario, policies: Sequence[Policy]) -> bool:
    """Whether these policies are quick enough to be tried under the doubts without being asked."""
    return run_size(scenario) <= _LARGEST and not costly(scenario, policies)


def _metrics(scenario: Scenario, policies: Sequence[Policy]) -> list[Metrics]:
    return list(map(simulated(scenario, policies).metrics, range(len(policies))))


def try_doubts(
    scenario: Scenario, policies: Sequence[Policy], usual: Sequence[Metrics], workers: int = 1
) -> list[list[Effect]]:
    """For each policy, whose metrics without a doubt are `usual`, the effect of each doubt.

    This is far quicker than `compare_with_doubts`, since it neither classifies regimes nor tests detection.
    """
    found: list[list[Effect]] = [[] for _ in policies]
    doubted = doubts(scenario).scenarios if policies else {}
    jobs = [partial(_metrics, each, policies) for each in doubted.values()]
    for code, results in zip(doubted, run_jobs(jobs, max(min(workers, len(jobs)), 1)), strict=True):
        for number, before in enumerate(usual):
            # The first catch is set before any doubt can show, so it is judged as it was.
            first = before.model_dump(include={"first_catch", "first_leaves", "pressure_first"})
            metrics = results[number].model_copy(update=first)
            missed = [standard.code for standard in standards(scenario) if standard.miss(metrics)]
            metrics = metrics.model_copy(update={"standards_missed": missed, "meets_standards": not missed})
            found[number].append(Effect(scenario, code, before, metrics))
        if code in OF_BIOLOGY and any(each[-1].harm for each in found):
            (unfished,) = _metrics(doubted[code], [NoFishing()])
            for each in found:
                each[-1] = replace(each[-1], unfished=unfished.prob3)
    return found


def under_doubts(comparison: Comparison, base: ScenarioResult) -> dict[DoubtCode, ScenarioResult]:
    """The results of the scenarios that were made by adding a doubt to `base`."""
    return {r.doubt.code: r for r in comparison.scenarios if r.doubt and r.doubt.of == base.scenario.name}


def _key(switch: Transition) -> tuple[str, str, str]:
    return switch.before, switch.after, switch.cause


def effects(comparison: Comparison, base: ScenarioResult, policy: str) -> list[Effect]:
    """The effect of each doubt on one policy, from a comparison that includes the doubts."""
    usual, found = base[policy], []
    counts = {_key(t): t.count for t in usual.regimes.transitions}
    for code, result in under_doubts(comparison, base).items():
        assert result.doubt is not None
        metrics, regimes = result[policy].metrics, result[policy].regimes
        rises = [(t.count - counts.get(_key(t), 0), t) for t in regimes.transitions if t.effect == "worse"]
        more, switch = max(rises, key=lambda pair: pair[0], default=(0.0, None))
        switch = switch if more >= MORE_SWITCHES else None
        detection = result.doubt.detection.get(policy)
        unfished = next((m.prob3 for m in result.metrics if m.baseline and code in OF_BIOLOGY), None)
        found.append(Effect(base.scenario, code, usual.metrics, metrics, switch, detection, unfished))
    return found


def tipping(found: Sequence[Effect]) -> list[Effect]:
    """The effects that do any damage, the gravest first."""
    damaging = (e for e in found if e.tips)
    return sorted(damaging, key=lambda e: (-e.harm, -e.prob3, -e.metrics.collapse_risk, -len(e.newly_missed)))


def breaking(found: Sequence[Effect]) -> list[Effect]:
    """The effects that take the risk above the limit, or further above it, the gravest first."""
    return [effect for effect in tipping(found) if effect.harm]
