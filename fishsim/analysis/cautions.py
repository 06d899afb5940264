"""The warnings that go with a scenario's results."""

from collections.abc import Sequence

from fishsim.analysis.results import PolicyResult
from fishsim.engine.reference import reference_points
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.scenario.consistency import idle_settings
from fishsim.scenario.schema import Scenario
from fishsim.words import number, percent


def cautions(scenario: Scenario, policies: Sequence[Policy] = ()) -> list[str]:
    found = [*scenario.warnings, *scenario.model.cautions(), *idle_settings(scenario, policies)]
    known = reference_points(scenario)
    measures = {"The stock": scenario.model.spawning}
    measures |= {f"The group '{name}'": measure for name, measure in scenario.model.groups.items()}
    for name, measure in measures.items():
        if not weigh(known.unfished_mean, measure)[0]:
            found.append(
                f"{name} dies out even unfished, so its collapse is judged against its opening level."
            )
    if known.optimum().spawners[0] > known.unfished[0]:
        found.append("BMSY is above the unfished level, so Kobe green says little about this stock.")
    if known.fmsy_collapses:
        fmsy = number(float(scenario.model.rate(known.optimum().fraction)[0]))
        found.append(
            f"Fishing the unfished stock at FMSY ({fmsy}) collapses it: the greatest steady yield lies in "
            "another regime. Rules built on FMSY, and Kobe green, are no guide to safety here."
        )
    return list(dict.fromkeys(found))


def result_cautions(results: Sequence[PolicyResult]) -> list[str]:
    found = [
        f"{each.metrics.policy}: the regime of {percent(each.regimes.unresolved)} of seasons could not be "
        "told, so switches may be missed."
        for each in results
        if each.regimes.unresolved > 0.05
    ]
    if not all(each.metrics.precautionary for each in results if each.metrics.baseline):
        found.append(
            "The stock falls below its limit even with no fishing. If it starts depleted, risk.from_year "
            "gives it time to rebuild; if it cycles, risk.limit_window averages over the cycle."
        )
    return found


def sampling_cautions(scenario: Scenario, acceptable: float) -> list[str]:
    if not (scenario.random and 0 < scenario.replicates * acceptable < 5):
        return []
    return [f"Too few replicates ({scenario.replicates}) to judge a risk of {percent(acceptable)}."]
