"""The warnings that go with a scenario's results."""

from collections.abc import Sequence

from fishsim.analysis.results import Metrics
from fishsim.engine.reference import reference_points
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.scenario.consistency import idle_settings
from fishsim.scenario.schema import Scenario
from fishsim.words import percent


def cautions(scenario: Scenario, policies: Sequence[Policy] = ()) -> list[str]:
    """What is known before any run."""
    found = [*scenario.warnings, *scenario.model.cautions(), *idle_settings(scenario, policies)]
    known = reference_points(scenario)
    measures = {"The stock": scenario.model.spawning}
    measures |= {f"The group '{name}'": measure for name, measure in scenario.model.groups.items()}
    for name, measure in measures.items():
        if not weigh(known.unfished_mean, measure)[0]:
            found.append(
                f"{name} dies out even unfished, so its collapse is judged against its opening level."
            )
    return list(dict.fromkeys(found))


def result_cautions(scenario: Scenario, results: Sequence[Metrics]) -> list[str]:
    """What only the results show."""
    found = []
    acceptable = scenario.risk.acceptable
    if scenario.random and scenario.replicates * acceptable < 5 and acceptable > 0:
        found.append(
            f"{scenario.replicates} replicate(s) are too few to judge a risk of {percent(acceptable)}; "
            "use 1000 or more."
        )
    return found
