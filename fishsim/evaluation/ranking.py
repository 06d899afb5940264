"""Which of the policies that meet the standards is best: in one scenario, and across several.

Catch counts as put off if a policy's mean catch is under 90 % of its long-term catch, and another policy
takes more over the run. Ties are tried under the doubts with 200 to 2,000 replicates, except for policies
that refit an assessment. Across scenarios, a policy's score in each is taken as a share of the highest there.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.results import Comparison, Judged, Metrics
from fishsim.evaluation.standards import standards
from fishsim.policies.observation import Optimum
from fishsim.scenario.schema import Scenario

_WILD, _STEADIER, _LITTLE = 0.3, 4, 0.1


def ranked_figure(scenario: Scenario, metrics: Metrics) -> str:
    """The metric that policies are ranked by: the mean catch where stored results lack the one asked for."""
    figure = scenario.objectives.rank
    return "mean_catch" if getattr(metrics, figure) is None else figure


def score(scenario: Scenario, metrics: Metrics) -> float:
    return float(getattr(metrics, ranked_figure(scenario, metrics)))


def passing(result: Judged) -> list[Metrics]:
    """The policies that fish and meet the standards, the highest score first."""
    found = (m for m in result.metrics if not m.baseline and m.meets_standards)
    return sorted(found, key=lambda m: -score(result.scenario, m))


def near(result: Judged, top: Metrics, other: Metrics) -> bool:
    """Whether `other` is within the objectives' margin of `top`, or within Monte Carlo error of it."""
    scenario = result.scenario
    pairs = {"catch_long": result.ties_long, "mean_catch": result.ties}.get(ranked_figure(scenario, top), [])
    close = score(scenario, other) >= score(scenario, top) * (1 - scenario.objectives.tie)
    return close or [top.policy, other.policy] in pairs or [other.policy, top.policy] in pairs


def gains_by_swinging(result: Judged, top: Metrics, other: Metrics) -> bool:
    """Whether `top` leads a far steadier policy only by a little, or by cycling to average above MSY.

    Such a lead counts for nothing, unless the objectives deal with swing themselves.
    """
    scenario = result.scenario
    ruled = scenario.objectives.max_swing is not None or any(s.code == "swing" for s in standards(scenario))
    if ruled or ranked_figure(scenario, top) != "catch_long":
        return False
    if top.catch_variability < max(_WILD, _STEADIER * other.catch_variability):
        return False
    lead = score(scenario, top)
    msy = lead if scenario.environment else float(_optimum(scenario, top).catch[0])
    return score(scenario, other) >= (1 - _LITTLE) * min(lead, msy or lead)


def _optimum(scenario: Scenario, metrics: Metrics) -> Optimum:
    """MSY and BMSY for the part of the stock that the policy fishes."""
    known, (policy,) = reference_points(scenario), scenario.policies([metrics.policy], baseline=False)
    return known.optimum(policy.in_force(scenario.calendar[-1]).rule.fished(scenario.model, known))


def gains_by_delay(result: Judged, late: Metrics, other: Metrics) -> bool:
    """Whether the long-term catch of `late` is only catch that it put off, and `other` takes more in all.

    A cap on change can keep the catch low for years, and then take the fish that were left in just the years
    that are scored. Holding back to rebuild a stock is different, and is rewarded. So the catch counts as put
    off only if the stock needed no rebuilding, or if it goes beyond an MSY that `other` nearly reaches.
    """
    scenario = result.scenario

    def comes_late(metrics: Metrics) -> bool:
        return metrics.mean_catch < (1 - _LITTLE) * score(scenario, metrics)

    if ranked_figure(scenario, late) != "catch_long" or other.mean_catch <= late.mean_catch:
        return False
    if not comes_late(late):
        return False
    best = _optimum(scenario, late)
    if (other.first_leaves or 0) >= best.spawners[0] and not comes_late(other):
        return True
    msy = float(best.catch[0])
    beyond = score(scenario, late) > (1 + _LITTLE) * msy and not scenario.environment
    return beyond and score(scenario, other) >= (1 - _LITTLE) * msy


def contenders(result: Judged, candidates: list[Metrics]) -> list[Metrics]:
    """The candidates, in their order, without those that gain on another by putting catch off."""
    return [m for m in candidates if not any(gains_by_delay(result, m, other) for other in candidates)]


def risk_under_doubts(result: Judged, policy: str) -> float:
    """A tied policy's highest Prob3 under any doubt. All risks within the limit count as the limit."""
    return max([result.scenario.risk.acceptable, *result.tie_risks.get(policy, {}).values()])


def doubts_decide(results: Sequence[Judged], policies: Sequence[str]) -> bool:
    """Whether all these policies were tried under the doubts, so that the doubts can break their tie."""
    return all(policy in result.tie_risks for result in results for policy in policies)


def tied(result: Judged, candidates: list[Metrics]) -> list[Metrics]:
    """The candidates that tie for the best score, beginning with the one to advise.

    That is the one whose risk under the doubts is least or, of those that are equally safe, the one with the
    steadiest catch. A policy that ties only because its catch swings wildly comes last.
    """
    candidates = contenders(result, candidates)
    top = candidates[0]
    equal = [m for m in candidates if near(result, top, m) or gains_by_swinging(result, top, m)]
    doubted = doubts_decide([result], [m.policy for m in equal])

    def order(m: Metrics) -> tuple[bool, float, float]:
        wild = any(gains_by_swinging(result, m, other) for other in equal)
        return wild, risk_under_doubts(result, m.policy) if doubted else 0.0, m.catch_variability

    return sorted(equal, key=order)


def in_a_tie(result: Judged) -> set[str]:
    """The names of the policies that tie for the best, among all that pass or those that keep every group."""
    every = passing(result)
    ties = [tied(result, some) for some in (every, [m for m in every if keeps_groups(result, m)]) if some]
    return {m.policy for tie in ties if len(tie) > 1 for m in tie}


def keeps_groups(result: Judged, metrics: Metrics) -> bool:
    return all(risk <= result.scenario.risk.acceptable for risk in metrics.collapse_risk_by_group.values())


def choose(result: Judged, candidates: list[Metrics]) -> Metrics:
    """The best of some passing policies. One that loses a species or spawning group wins only if all do."""
    return tied(result, [m for m in candidates if keeps_groups(result, m)] or candidates)[0]


def best(result: Judged) -> Metrics | None:
    return choose(result, found) if (found := passing(result)) else None


def safest(result: Judged) -> Metrics:
    """The policy with the lowest Prob3. No fishing is chosen only if no other was compared."""
    return min(result.metrics, key=lambda m: (m.baseline, m.prob3, m.prob1))


@dataclass(frozen=True)
class WorstCase:
    """The worst that one policy does in any of the scenarios."""

    policy: str
    baseline: bool
    prob3: float
    collapse_risk: float
    riskiest: str
    """The scenario with the highest Prob3."""
    catch_share: float
    """The policy's score as a share of the highest in the same scenario, where that share is least."""
    swing: float
    passes: int
    """The number of scenarios in which it meets the standards."""
    loses: dict[str, float]
    """The groups whose collapse risk is ever more than is acceptable, with the highest."""


def worst_cases(comparison: Comparison) -> list[WorstCase]:
    """The worst case of each policy that every scenario has. Catches are shares, since units may differ."""
    tables = [{p.metrics.policy: p.metrics for p in result.policies} for result in comparison.scenarios]
    scores = [{m.policy: score(each.scenario, m) for m in each.metrics} for each in comparison.scenarios]
    cases = []
    for name in (name for name in tables[0] if all(name in table for table in tables)):
        each = [table[name] for table in tables]
        riskiest = max(each, key=lambda m: (m.prob3, m.collapse_risk))
        shares = [table[name] / top for table in scores if (top := max(table.values())) > 0]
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
                swing=max(m.catch_variability for m in each),
                passes=sum(bool(m.meets_standards) for m in each),
                loses=dict(sorted(lost, key=lambda entry: entry[1])),
            )
        )
    return cases


def passing_everywhere(comparison: Comparison) -> list[WorstCase]:
    """The policies that fish and meet the standards in every scenario, the best worst-case catch first."""
    cases = (c for c in worst_cases(comparison) if c.passes == len(comparison.scenarios) and not c.baseline)
    return sorted(cases, key=lambda case: -case.catch_share)


def tied_everywhere(comparison: Comparison, cases: list[WorstCase]) -> list[WorstCase]:
    """The cases that tie for the best worst-case catch, in the order that `tied` gives for one scenario."""

    def pairs(one: WorstCase, other: WorstCase) -> list[tuple[Judged, Metrics, Metrics]]:
        return [(each, each[one.policy].metrics, each[other.policy].metrics) for each in comparison.scenarios]

    def delays(case: WorstCase) -> bool:
        """Whether it gains by delay in some scenario on a policy that catches more in all of them."""
        return any(
            any(gains_by_delay(*pair) for pair in pairs(case, other))
            and all(own.mean_catch < theirs.mean_catch for _, own, theirs in pairs(case, other))
            for other in cases
        )

    cases = [case for case in cases if not delays(case)]
    top, margin = cases[0], min(each.scenario.objectives.tie for each in comparison.scenarios)

    def ties(case: WorstCase) -> bool:
        close = case.catch_share >= top.catch_share * (1 - margin)
        return close or all(near(*pair) or gains_by_swinging(*pair) for pair in pairs(top, case))

    equal = list(filter(ties, cases))
    doubted = doubts_decide(comparison.scenarios, [case.policy for case in equal])

    def order(case: WorstCase) -> tuple[bool, float, float]:
        wild = any(gains_by_swinging(*pair) for other in equal for pair in pairs(case, other))
        risk = max(risk_under_doubts(each, case.policy) for each in comparison.scenarios)
        return wild, risk if doubted else 0.0, case.swing

    return sorted(equal, key=order)


def robust(comparison: Comparison) -> WorstCase | None:
    """The policy to advise. One that loses a species or spawning group is chosen only if all do."""
    cases = passing_everywhere(comparison)
    return tied_everywhere(comparison, [c for c in cases if not c.loses] or cases)[0] if cases else None
