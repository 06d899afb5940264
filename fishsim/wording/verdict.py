"""The answer in a sentence: which policies meet the risk limit, and which of those catches most."""

from collections.abc import Sequence

from fishsim.evaluation.ranking import best, passing_everywhere, precautionary, robust, worst_cases
from fishsim.evaluation.results import Comparison, ScenarioResult
from fishsim.scenario.schema import Scenario
from fishsim.words import amount, listing, percent, quoted

_NAMED = 6  # more policies than this are counted, not named


def risk_limit(result: ScenarioResult) -> str:
    risk = result.scenario.risk
    since = "" if risk.from_year is None else f" from {risk.from_year}"
    return f"the risk limit (Prob3 ≤ {percent(risk.acceptable)}{since})"


def withheld(scenarios: Sequence[Scenario]) -> str | None:
    """A sentence on why no advice can rest on these scenarios, if that is so."""
    for scenario in scenarios:
        if (fit := scenario.fit) is None or (fit.determined and fit.units_agree):
            continue
        why = "recruits and spawners are not in one unit"
        why = why if fit.determined else "the data do not determine the model"
        where = f" in {quoted([scenario.name])}" if len(scenarios) > 1 else ""
        return f"No advice can be given: {why}{where}."
    return None


def qualified(scenarios: Sequence[Scenario], sentence: str) -> str:
    refusal = withheld(scenarios)
    return sentence if refusal is None else f"{refusal} For what it is worth: {sentence}"


def verdict(result: ScenarioResult) -> str:
    return qualified([result.scenario], _in_one(result))


def _in_one(result: ScenarioResult) -> str:
    passing = precautionary(result)
    if not passing:
        return _none_passes(result)
    top, *others = passing
    catch = f"{amount(top.mean_catch, result.scenario.units)} a season"
    if not others:
        sentence = f"Only {quoted([top.policy])} meets {risk_limit(result)}; it catches {catch}"
    else:
        names = quoted([m.policy for m in passing]) if len(passing) <= _NAMED else f"{len(passing)} policies"
        sentence = f"{names} meet {risk_limit(result)}; of these {quoted([top.policy])} catches most, {catch}"
        if tied := [m.policy for m in others if result.tied(top.policy, m.policy)]:
            sentence += f", in a tie with {quoted(tied)}"
    acceptable = result.scenario.risk.acceptable
    dangers = {"the stock": top.collapse_risk} | {
        quoted([g]): r for g, r in top.collapse_risk_by_group.items()
    }
    if high := [f"{percent(risk)} for {name}" for name, risk in dangers.items() if risk > acceptable]:
        sentence += f", but under {quoted([top.policy])} the risk of collapse is {listing(high)}"
    if (advised := best(result)) is not None and advised is not top:
        sentence += f"; {quoted([advised.policy])} catches most of those that keep every group"
    return f"{sentence}."


def attainable(result: ScenarioResult) -> str | None:
    """How near the advised policy, or else the one that catches most, comes to the best possible."""
    top = best(result) or max((policy.metrics for policy in result.policies), key=lambda m: m.mean_catch)
    if not top.attainable_share:
        return None
    if top.attainable_share > 1.005:
        return (
            f"In these years {quoted([top.policy])} catches {percent(top.attainable_share - 1)} more than "
            "the rule that is best in the long run, as drawing the stock down can."
        )
    return (
        f"{quoted([top.policy])} gets {top.attainable_share:.0%} of what is attainable "
        "(the catch of the best long-run rule with perfect information)."
    )


def _none_passes(result: ScenarioResult) -> str:
    metrics = [policy.metrics for policy in result.policies]
    fishing = [m for m in metrics if not m.baseline]
    baseline = next((m for m in metrics if m.baseline), None)
    if baseline is not None and not baseline.precautionary:
        return (
            f"No policy meets {risk_limit(result)}: even with no fishing the stock is below its limit "
            f"in {percent(baseline.prob3)} of replicates in the worst season."
        )
    if not fishing:
        return f"No fishing meets {risk_limit(result)}; no other policy was compared."
    nearest = min(fishing, key=lambda m: (m.prob3, m.prob1))
    return (
        f"No policy that fishes meets {risk_limit(result)}; the nearest is {quoted([nearest.policy])}, "
        f"with a Prob3 of {percent(nearest.prob3)}."
    )


def overall_verdict(comparison: Comparison) -> str:
    results = comparison.scenarios
    sentence = _in_one(results[0]) if len(results) == 1 else _across(comparison)
    return qualified([result.scenario for result in results], sentence)


def _across(comparison: Comparison) -> str:
    count = len(comparison.scenarios)
    everywhere = "both scenarios" if count == 2 else f"all {count} scenarios"
    if all(case.baseline for case in worst_cases(comparison)):
        return f"No policy that fishes is in {everywhere} under one name, so none can be judged across them."
    passing = passing_everywhere(comparison)
    if not passing:
        return f"No policy that fishes meets the risk limit in {everywhere}."
    top, *others = passing
    share = f"its catch is never below {percent(top.catch_share)} of a scenario's greatest"
    if top.catch_share == 1:
        share = "no policy catches more in any of them"
    name = quoted([top.policy])
    if not others:
        sentence = f"Only {name} meets the risk limit in {everywhere}; {share}."
    else:
        names = quoted([c.policy for c in passing]) if len(passing) <= _NAMED else f"{len(passing)} policies"
        tied = [c.policy for c in others if all(s.tied(top.policy, c.policy) for s in comparison.scenarios)]
        tie = f", in a tie with {quoted(tied)}" if tied else ""
        sentence = (
            f"{names} meet the risk limit in {everywhere}; of these {name} "
            f"catches most in its worst case{tie}: {share}."
        )
    if top.loses:
        risks = listing([f"{percent(risk)} for {quoted([group])}" for group, risk in top.loses.items()])
        sentence += f" But under {name} the risk of collapse reaches {risks}"
        if (advised := robust(comparison)) is not None and not advised.loses:
            sentence += f"; {quoted([advised.policy])} is the best of those that keep every group"
        sentence += "."
    return sentence
