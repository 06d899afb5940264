"""Which policies meet the risk limit, and which of those is best: in one scenario, and across several."""

from dataclasses import dataclass

from fishsim.evaluation.results import Comparison, Metrics, ScenarioResult


def precautionary(result: ScenarioResult) -> list[Metrics]:
    """The policies that fish and meet the risk limit, the greatest catch first."""
    metrics = (policy.metrics for policy in result.policies)
    return sorted((m for m in metrics if m.precautionary and not m.baseline), key=lambda m: -m.mean_catch)


def keeps_groups(result: ScenarioResult, metrics: Metrics) -> bool:
    return all(risk <= result.scenario.risk.acceptable for risk in metrics.collapse_risk_by_group.values())


def best(result: ScenarioResult) -> Metrics | None:
    """The policy to advise. One that loses a species or spawning group is chosen only if all do."""
    passing = precautionary(result)
    return next((m for m in passing if keeps_groups(result, m)), passing[0] if passing else None)


@dataclass(frozen=True)
class WorstCase:
    """A policy across all scenarios."""

    policy: str
    baseline: bool
    prob3: float
    collapse_risk: float
    riskiest: str
    """The scenario with the highest Prob3."""
    catch_share: float
    """Its mean catch as a share of the greatest in the same scenario, where that share is least."""
    passes: int
    """The number of scenarios in which it meets the risk limit."""
    loses: dict[str, float]
    """The groups whose collapse risk is ever more than is acceptable, with the highest."""


def worst_cases(comparison: Comparison) -> list[WorstCase]:
    """For the policies that every scenario has. Catches are compared as shares, since units may differ."""
    tables = [{p.metrics.policy: p.metrics for p in result.policies} for result in comparison.scenarios]
    most = [max(m.mean_catch for m in table.values()) for table in tables]
    cases = []
    for name in (name for name in tables[0] if all(name in table for table in tables)):
        each = [table[name] for table in tables]
        riskiest = max(each, key=lambda m: (m.prob3, m.collapse_risk))
        shares = [m.mean_catch / top for m, top in zip(each, most, strict=True) if top > 0]
        lost = [
            (group, risk)
            for m, result in zip(each, comparison.scenarios, strict=True)
            for group, risk in m.collapse_risk_by_group.items()
            if risk > result.scenario.risk.acceptable
        ]
        cases.append(
            WorstCase(
                policy=name,
                baseline=all(m.baseline for m in each),
                prob3=riskiest.prob3,
                collapse_risk=max(m.collapse_risk for m in each),
                riskiest=riskiest.scenario,
                catch_share=min(shares, default=0.0),
                passes=sum(m.precautionary for m in each),
                loses=dict(sorted(lost, key=lambda entry: entry[1])),
            )
        )
    return cases


def passing_everywhere(comparison: Comparison) -> list[WorstCase]:
    """The policies that fish and meet the risk limit in every scenario, the best worst-case catch first."""
    cases = (c for c in worst_cases(comparison) if c.passes == len(comparison.scenarios) and not c.baseline)
    return sorted(cases, key=lambda case: -case.catch_share)


def robust(comparison: Comparison) -> WorstCase | None:
    """The policy to advise. One that loses a species or spawning group is chosen only if all do."""
    passing = passing_everywhere(comparison)
    return next((case for case in passing if not case.loses), passing[0] if passing else None)
