"""What goes with a scenario's table of policies."""

from fishsim.evaluation.results import ScenarioResult
from fishsim.scenario.schema import Scenario
from fishsim.wording.regimes import transition_words


def heading(scenario: Scenario) -> str:
    runs = f"{scenario.replicates:,} replicates, seed {scenario.seed}" if scenario.random else "no noise"
    return f"{scenario.name}: {scenario.calendar[0]} to {scenario.calendar[-1]}, {runs}"


def switch_lines(result: ScenarioResult) -> list[tuple[str, str]]:
    """Each with its indent."""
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
