"""The warnings that go with a scenario's results."""

from collections.abc import Iterator, Sequence

import numpy as np

from fishsim.catalog import foreign
from fishsim.evaluation.results import Metrics, PolicyResult
from fishsim.models.base import Model, weigh
from fishsim.policies.base import Policy
from fishsim.policies.events import Moratorium
from fishsim.policies.hockey_stick import HockeyStick
from fishsim.refpoints.reference import reference_points
from fishsim.scenario.environment import Shift
from fishsim.scenario.idle import idle_settings
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.simulation.contract import reads_by_lane
from fishsim.simulation.replicates import interval
from fishsim.words import listing, number, percent, quoted


def how_fished(model: Model, target: str) -> str:
    """An aside to follow MSY or BMSY, where there is more than one way to fish the stock."""
    if len(model.targets) <= 1:
        return ""
    return f", fishing {'all classes alike' if target == model.whole else target},"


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
    model = scenario.model
    fished = [
        p.in_force(scenario.start_year).rule.fished(model, known) for p in policies if not is_baseline(p)
    ]
    for target in fished or [model.whole]:
        if known.optimum(target).spawners[0] > known.unfished[0]:
            how = how_fished(model, target)
            found.append(f"BMSY{how} is above the unfished level, so Kobe green says little.")
    u = known.optimum().fraction[0]
    if u < 1 and np.isclose(u, [known.ceiling, scenario.model.max_fraction]).any():
        found.append(
            f"Yield is still rising at a fraction of {number(u)}, the most that the fleet can take, "
            "so FMSY and MSY are those of that ceiling."
        )
    found += [
        f"Changes of {name} have no effect: the model must read p['{name}'], not self.{name}."
        for name in _unread(scenario)
    ]
    for policy in policies:
        found += [f"{policy.label}: {text}" for text in _meant_as_shares(policy, known.unfished[0])]
    if known.fmsy_collapses:
        fmsy = number(float(scenario.model.rate(known.optimum().fraction)[0]))
        found.append(
            f"Fishing the unfished stock at FMSY ({fmsy}) collapses it: the greatest steady yield lies in "
            "another regime. Rules built on FMSY, and Kobe green, are no guide to safety here."
        )
    return list(dict.fromkeys(found))


def _unread(scenario: Scenario) -> Iterator[str]:
    """The parameters that the scenario varies, and that a plug-in model does not take from its lanes."""
    model, noise = scenario.model, scenario.uncertainty
    shifted = [change.parameter for change in scenario.environment if isinstance(change, Shift)]
    for name in dict.fromkeys([*shifted, *noise.parameters, *noise.draws]) if foreign(type(model)) else ():
        if name in model.parameters() and not reads_by_lane(model, name):
            yield name


def _meant_as_shares(policy: Policy, unfished: float) -> Iterator[str]:
    for part in policy.parts():
        levels = [("below", e.below) for e in part.events if isinstance(e, Moratorium) and not e.relative_to]
        if isinstance(part, HockeyStick) and part.relative_to == "absolute":
            levels.append(("trigger", part.trigger))
        for key, level in levels:
            if level and level <= min(1.5, 0.01 * unfished):
                yield (
                    f"{key} = {level:g} is a stock, and next to none beside the unfished {number(unfished)}. "
                    'For a share, add relative_to = "unfished" or "bmsy".'
                )


def result_cautions(scenario: Scenario, results: Sequence[PolicyResult]) -> list[str]:
    found = [
        f"{each.metrics.policy}: the regime of {percent(each.regimes.unresolved)} of seasons could not be "
        "told, so switches may be missed."
        for each in results
        if each.regimes.unresolved > 0.05
    ]
    for m in (each.metrics for each in results if each.metrics.precautionary):
        # Beyond Monte Carlo error, or a steady risk just within the limit would often be warned of.
        least, _ = interval(scenario, round(m.closing_risk * m.replicates), m.replicates)
        if least > scenario.risk.acceptable:
            found.append(
                f"{m.policy} meets the risk limit only because the run ends: the last season leaves the "
                f"stock below its limit in {percent(m.closing_risk)} of replicates. Run more years."
            )
    found += _too_near(scenario, [each.metrics for each in results if not each.metrics.baseline])
    if not all(each.metrics.precautionary for each in results if each.metrics.baseline):
        found.append(
            "The stock falls below its limit even with no fishing. If it starts depleted, risk.from_year "
            "gives it time to rebuild; if it cycles, risk.limit_window averages over the cycle."
        )
    return found


def _too_near(scenario: Scenario, metrics: list[Metrics]) -> list[str]:
    """Of policies that another seed could move across the risk limit, and so change the advice."""
    acceptable = scenario.risk.acceptable
    if not (scenario.random and acceptable) or sampling_cautions(scenario, acceptable):
        return []
    ends = [interval(scenario, round(m.prob3 * m.replicates), m.replicates) for m in metrics]
    sure = max(
        (m.mean_catch for m, (_, high) in zip(metrics, ends, strict=True) if high <= acceptable), default=0
    )
    near = [
        f"{quoted([m.policy])} ({percent(m.prob3)})"
        for m, (low, high) in zip(metrics, ends, strict=True)
        if low <= acceptable < high and m.mean_catch >= sure
    ]
    if not near:
        return []
    names = listing(near) if len(near) <= 4 else f"{len(near)} policies"
    return [
        f"The Prob3 of {names} is within Monte Carlo error of the limit of {percent(acceptable)}. "
        "More replicates would tell on which side it lies."
    ]


def sampling_cautions(scenario: Scenario, acceptable: float) -> list[str]:
    if not (scenario.random and 0 < scenario.replicates * acceptable < 5):
        return []
    return [f"Too few replicates ({scenario.replicates}) to judge a risk of {percent(acceptable)}."]
