"""The headings, legends and columns that go with the tables of policies."""

from collections.abc import Collection, Sequence

from fishsim.evaluation.doubts import NAMES
from fishsim.evaluation.metric_table import METRICS, Metrics, keys_of, legend, metric_columns
from fishsim.evaluation.ranking import passing_everywhere, robust, worst_cases
from fishsim.evaluation.results import Comparison, ScenarioResult
from fishsim.scenario.schema import Scenario
from fishsim.wording.regimes import transition_words
from fishsim.wording.standards import listed
from fishsim.words import listing, quoted

MORE = "--verbose adds the other metrics and the reasons; --json gives everything."
CATCH_SHARE = "Share of best catch: the policy's catch over the greatest in a scenario, where that is least."
_UNDER_DOUBTS = f"{METRICS['prob3'].heading},\ndoubts"


def heading(scenario: Scenario) -> str:
    runs = f"{scenario.replicates:,} replicates, seed {scenario.seed}" if scenario.random else "no noise"
    return f"{scenario.name}: {scenario.calendar[0]} to {scenario.calendar[-1]}, {runs}"


def switch_lines(result: ScenarioResult) -> list[tuple[str, str]]:
    """Lines on the regime switches of each policy, as pairs of text and indent."""
    random = result.scenario.random
    lines = [
        (f"{policy.metrics.policy}: {transition_words(transition, random)}", "  ")
        for policy in result.policies
        for transition in policy.regimes.transitions[: 1 if random else 3]
    ]
    if lines:
        lines.insert(0, ("The commonest regime switch:" if random else "Regime switches:", ""))
    counts = sorted({policy.regimes.replicates for policy in result.policies})
    if counts[0] < result.policies[0].metrics.replicates:
        lines.append(
            (f"Regimes were classified in the first {' or '.join(map(str, counts))} replicates.", "")
        )
    return lines


def main_legend(results: Sequence[ScenarioResult], keys: Sequence[str]) -> str:
    """The units and standards, where the scenarios agree on them, and the meaning of each of `keys`."""
    units, *other_units = {result.scenario.units for result in results}
    asked, *other_standards = {listed(result.scenario) for result in results}
    said = [f"Catches are in {units} a year."] if units and not other_units else []
    said.append(legend(keys))
    return " ".join(said if other_standards else [*said, asked])


def share_their_policies(comparison: Comparison) -> bool:
    """Whether every scenario has the same policies, so that a table of worst cases leaves none out."""
    return len(worst_cases(comparison)) == max(len(result.policies) for result in comparison.scenarios)


def merged_warnings(comparison: Comparison) -> list[str]:
    """The warnings, with one that several scenarios share given once."""
    given = comparison.without_doubts().scenarios
    if len(given) == 1:
        return comparison.warnings
    places: dict[str, list[str]] = {}
    for result in given:
        for warning in result.warnings:
            places.setdefault(warning, []).append(result.scenario.name)
    return [
        f"{'Every scenario' if len(names) == len(given) else '; '.join(names)}: {warning}"
        for warning, names in places.items()
    ]


def _worst_doubt(whole: Comparison, scenarios: Collection[str], policy: str) -> tuple[float | None, str]:
    """A policy's highest Prob3 under any doubt of these scenarios, and the name of that doubt."""
    tried = [
        (result[policy].metrics.prob3, NAMES[result.doubt.code])
        for result in whole.scenarios
        if result.doubt and result.doubt.of in scenarios
    ]
    return max(tried, key=lambda pair: pair[0]) if tried else (None, "")


def doubt_columns(whole: Comparison, rows: Sequence[tuple[Sequence[str], str]]) -> dict[str, list[str]]:
    """A column of the highest Prob3 under any doubt, if any was tried. A row names scenarios and a policy."""
    risks = (_worst_doubt(whole, *row)[0] for row in rows)
    return {_UNDER_DOUBTS: list(map(METRICS["prob3"].cell, risks))} if whole.doubted() else {}


def doubts_legend(whole: Comparison) -> str:
    tried = dict.fromkeys(NAMES[result.doubt.code] for result in whole.scenarios if result.doubt)
    if not tried:
        return "None of the standard doubts could be tried."
    name = _UNDER_DOUBTS.replace("\n", " ")
    return f"{name}: its highest when the scenario is wrong in one of these ways: {listing(list(tried))}."


def safe_under_doubts(whole: Comparison) -> str:
    """For several scenarios: whether the doubts make the advised policy too risky, and which they do not."""
    given = whole.without_doubts()
    if (best := robust(given)) is None:
        return ""
    doubted = [result for result in whole.scenarios if result.doubt]
    passing = [case.policy for case in passing_everywhere(given)]
    safe = [name for name in passing if all(result[name].metrics.precautionary for result in doubted)]
    if best.policy in safe:
        return f"{quoted([best.policy])} keeps within the risk limit under every doubt tried."
    risk, doubt = _worst_doubt(whole, {result.scenario.name for result in given.scenarios}, best.policy)
    said = f"But with {doubt} the Prob3 of {quoted([best.policy])} reaches {METRICS['prob3'].cell(risk)}"
    if not safe:
        return f"{said}, and no policy that meets the standards keeps within the limit under every doubt."
    return f"{said}; {quoted(safe[:1])} catches most of those that keep within the limit under every doubt."


ESTIMATOR_LEGEND = (
    f"{legend(['estimator_bias', 'estimator_error'])} The shortcut's keys of those names mean the same."
)


def estimator_columns(metrics: Sequence[Metrics]) -> dict[str, list[str]]:
    """How well each policy's estimator did, by heading; nothing unless any was refitted or they differ."""
    rows = [m for m in metrics if m.estimator]
    if not any(m.refits for m in rows) and len({m.estimator for m in rows}) < 2:
        return {}
    names = {"Policy": [m.policy for m in rows], "Estimator": [m.estimator or "" for m in rows]}
    return names | metric_columns(keys_of("estimator"), rows)
