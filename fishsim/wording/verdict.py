"""The answer in a sentence: which policies meet the standards, and which of those is best."""

from collections.abc import Sequence

from fishsim.evaluation import ranking
from fishsim.evaluation.doubts import NAMES
from fishsim.evaluation.fallbacks import has_index_rule
from fishsim.evaluation.results import Comparison, Judged, Metrics
from fishsim.evaluation.standards import sound, standards
from fishsim.scenario.schema import Scenario
from fishsim.wording.standards import leads, missed, risk_limit, scored, the_standards
from fishsim.words import listing, percent, quoted

_NAMED = 6  # more policies than this are counted, not named


def why_unsound(scenario: Scenario) -> str:
    determined = scenario.fit is None or scenario.fit.determined
    return (
        "recruits and spawners are not in one unit" if determined else "the data do not determine the model"
    )


def withheld(scenarios: Sequence[Scenario]) -> str | None:
    """A sentence on why no advice can rest on the models of these scenarios, if that is so."""
    for scenario in scenarios:
        if not sound(scenario):
            where = f" in {quoted([scenario.name])}" if len(scenarios) > 1 else ""
            if not has_index_rule(scenario):
                return f"No advice can be given: {why_unsound(scenario)}{where}."
            return (
                f"No advice can be given from this comparison: {why_unsound(scenario)}{where}. "
                "`fishsim advise` falls back on an index rule."
            )
    return None


def qualified(scenarios: Sequence[Scenario], sentence: str) -> str:
    refusal = withheld(scenarios)
    return sentence if refusal is None else f"{refusal} For what it is worth: {sentence}"


def verdict(result: Judged) -> str:
    return qualified([result.scenario], _in_one(result))


def _names(policies: Sequence[str]) -> str:
    return quoted(policies) if len(policies) <= _NAMED else f"{len(policies)} policies"


def _wins_the_tie(results: Sequence[Judged], top: str, others: Sequence[str]) -> str:
    """Why `top` is preferred to the policies that it ties with, as a clause that has it as its subject."""

    def worst(policy: str) -> float:
        return max(ranking.risk_under_doubts(each, policy) for each in results)

    riskiest = max(others, key=worst)
    if not ranking.doubts_decide(results, [top, *others]) or worst(riskiest) <= worst(top):
        return "has a steadier catch"
    if any(ranking.risk_under_doubts(each, top) > each.scenario.risk.acceptable for each in results):
        return "runs the least risk if the scenario is wrong"
    _, doubt = max((risk, code) for each in results for code, risk in each.tie_risks[riskiest].items())
    return f"stays safe with {NAMES[doubt]}, which {quoted([riskiest])} does not"


def _leader(result: Judged, passing: list[Metrics], top: Metrics) -> str:
    scenario, first, name = result.scenario, ranking.contenders(result, passing)[0], quoted([top.policy])
    figure = ranking.ranked_figure(scenario, top)
    (verb, when), gets = leads(figure), scored(scenario, figure, ranking.score(scenario, top))
    if len(passing) == 1:
        return f"Only {name} meets {the_standards(scenario)}; it {verb} {gets}{when}"
    meet = f"{_names([m.policy for m in passing])} meet {the_standards(scenario)}; of these {name}"
    if not ranking.near(result, first, top):
        return (
            f"{meet} is best: it catches {gets}{when}, and steadily, while {quoted([first.policy])} "
            f"averages more only in catches that swing by {percent(first.catch_variability)}"
        )
    if first is not passing[0]:
        return (
            f"{meet} is best: it catches {gets}{when}, while {quoted([passing[0].policy])} catches more "
            "then only by putting catch off, and takes less over the whole run"
        )
    others = [m.policy for m in ranking.tied(result, passing) if m is not top]
    if not others:
        return f"{meet} {verb} most{when}, {gets}"
    why = _wins_the_tie([result], top.policy, others)
    return f"{meet} is best. It {verb} about as much as {_names(others)}{when}, {gets}, and {why}"


def _in_one(result: Judged) -> str:
    passing = ranking.passing(result)
    if not passing:
        return _none_passes(result)
    top = ranking.tied(result, passing)[0]
    sentence = _leader(result, passing, top)
    acceptable = result.scenario.risk.acceptable
    dangers = {"the stock": top.collapse_risk} | {
        quoted([g]): r for g, r in top.collapse_risk_by_group.items()
    }
    if high := [f"{percent(risk)} for {name}" for name, risk in dangers.items() if risk > acceptable]:
        sentence += f", but under {quoted([top.policy])} the risk of collapse is {listing(high)}"
    if (advised := ranking.best(result)) is not None and advised is not top:
        sentence += f"; {quoted([advised.policy])} catches most of those that keep every group"
    return f"{sentence}."


def attainable(result: Judged) -> str | None:
    """How near the advised policy, or else the one that catches most, comes to the best possible."""
    top = ranking.best(result) or max(result.metrics, key=lambda m: m.mean_catch)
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


def _none_passes(result: Judged) -> str:
    metrics = result.metrics
    fishing = [m for m in metrics if not m.baseline]
    limit = risk_limit(result.scenario)
    baseline = next((m for m in metrics if m.baseline), None)
    if baseline is not None and not baseline.precautionary:
        return (
            f"No policy meets {limit}: even with no fishing the stock is below its limit "
            f"in {percent(baseline.prob3)} of replicates in the worst season."
        )
    if not fishing:
        return f"No fishing meets {limit}; no other policy was compared."
    if safe := [m for m in fishing if m.precautionary]:
        nearest = min(safe, key=lambda m: sum(each.miss(m) for each in standards(result.scenario)))
        return (
            f"No policy that fishes meets {the_standards(result.scenario)}; the nearest is "
            f"{quoted([nearest.policy])}, but {listing(missed(result.scenario, nearest))}."
        )
    nearest = min(fishing, key=lambda m: (m.prob3, m.prob1))
    return (
        f"No policy that fishes meets {limit}; the nearest is {quoted([nearest.policy])}, "
        f"with a Prob3 of {percent(nearest.prob3)}."
    )


def overall_verdict(comparison: Comparison) -> str:
    """The verdict across the scenarios that were given, leaving out those that are doubts."""
    comparison = comparison.without_doubts()
    results = comparison.scenarios
    sentence = _in_one(results[0]) if len(results) == 1 else _across(comparison)
    return qualified([result.scenario for result in results], sentence)


def _across(comparison: Comparison) -> str:
    count = len(comparison.scenarios)
    everywhere = "both scenarios" if count == 2 else f"all {count} scenarios"
    if all(case.baseline for case in ranking.worst_cases(comparison)):
        return f"No policy that fishes is in {everywhere} under one name, so none can be judged across them."
    passing = ranking.passing_everywhere(comparison)
    more = any(len(standards(each.scenario)) > 1 for each in comparison.scenarios)
    limit = "the standards" if more else "the risk limit"
    if not passing:
        return f"No policy that fishes meets {limit} in {everywhere}."
    top, *tied = ranking.tied_everywhere(comparison, passing)
    share = f"its catch is never below {percent(top.catch_share)} of a scenario's greatest"
    if top.catch_share == 1:
        share = "no policy catches more in any of them"
    name = quoted([top.policy])
    if len(passing) == 1:
        sentence = f"Only {name} meets {limit} in {everywhere}; {share}."
    else:
        others = [case.policy for case in tied]
        tie = f", in a tie with {_names(others)}" if tied else ""
        sentence = (
            f"{_names([c.policy for c in passing])} meet {limit} in {everywhere}; of these {name} "
            f"catches most in its worst case{tie}: {share}."
        )
        if tied:
            sentence += (
                f" It is preferred because it {_wins_the_tie(comparison.scenarios, top.policy, others)}."
            )
    if top.loses:
        risks = listing([f"{percent(risk)} for {quoted([group])}" for group, risk in top.loses.items()])
        sentence += f" But under {name} the risk of collapse reaches {risks}"
        if (advised := ranking.robust(comparison)) is not None and not advised.loses:
            sentence += f"; {quoted([advised.policy])} is the best of those that keep every group"
        sentence += "."
    return sentence
