"""The warnings that go with a scenario's results."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fishsim.catalog import foreign
from fishsim.caution import Caution, caution
from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.ranking import score
from fishsim.evaluation.results import Metrics, PolicyResult
from fishsim.evaluation.standards import FIRST_SLACK, central_limit
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.policies.events import Moratorium
from fishsim.policies.hockey_stick import HockeyStick, IcesMsy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.scenario.environment import Shift
from fishsim.scenario.idle import idle_settings
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.simulation.contract import reads_by_lane
from fishsim.simulation.replicates import interval
from fishsim.words import amount, percent


def cautions(scenario: Scenario, policies: Sequence[Policy] = ()) -> list[str]:
    """The warnings about a scenario that can be given without simulating it."""
    model, known = scenario.model, reference_points(scenario)
    own = [text if isinstance(text, Caution) else Caution(text, "model") for text in model.cautions()]
    found = [*scenario.warnings, *own, *idle_settings(scenario, policies)]
    if derived := derived_points(scenario):
        found.append(caution("points-derived", names=derived))
    found += _of_reference_points(scenario, policies)
    found += [caution("parameter-unread", name=name) for name in _unread(scenario)]
    for policy in policies:
        found += [each.about(policy.label) for each in _meant_as_shares(policy, known.unfished[0])]
        found += [each.about(policy.label) for each in _low_triggers(scenario, policy)]
    _, long = scenario.objectives.periods(scenario.calendar)
    if (asked := scenario.objectives.long_term_from) not in (None, used := scenario.calendar[long.start]):
        found.append(caution("long-term-outside", asked=asked, used=used))
    if known.fmsy_collapses:
        found.append(caution("fmsy-collapses", fmsy=float(model.rate(known.optimum().fraction)[0])))
    return list(dict.fromkeys(found))


def _of_reference_points(scenario: Scenario, policies: Sequence[Policy]) -> Iterator[Caution]:
    """Warnings that the stock dies out unfished, or that its BMSY or FMSY is no guide to these policies."""
    model, known = scenario.model, reference_points(scenario)
    if not known.unfished[0]:
        yield caution("dies-unfished")
    for group, measure in model.groups.items():
        if not weigh(known.unfished_mean, measure)[0]:
            yield caution("dies-unfished/group", group=group)
    fished = [
        p.in_force(scenario.start_year).rule.fished(model, known) for p in policies if not is_baseline(p)
    ]
    for target in fished or [model.whole]:
        if known.optimum(target).spawners[0] > known.unfished[0]:
            way = "" if len(model.targets) <= 1 else "/all" if target == model.whole else "/class"
            yield caution(f"bmsy-above-unfished{way}", target=target)
    u = known.optimum().fraction[0]
    if u < 1 and np.isclose(u, [known.ceiling, model.max_fraction]).any():
        yield caution("fmsy-at-ceiling", u=u)


def _unread(scenario: Scenario) -> Iterator[str]:
    """The parameters that the scenario varies, and that a plug-in model does not take from its lanes."""
    model, noise = scenario.model, scenario.uncertainty
    shifted = [change.parameter for change in scenario.environment if isinstance(change, Shift)]
    for name in dict.fromkeys([*shifted, *noise.parameters, *noise.draws]) if foreign(type(model)) else ():
        if name in model.parameters() and not reads_by_lane(model, name):
            yield name


def _meant_as_shares(policy: Policy, unfished: float) -> Iterator[Caution]:
    for part in policy.parts():
        levels = [("below", e.below) for e in part.events if isinstance(e, Moratorium) and not e.relative_to]
        if isinstance(part, HockeyStick) and part.relative_to == "absolute":
            levels.append(("trigger", part.trigger))
        for key, level in levels:
            if level and level <= min(1.5, 0.01 * unfished):
                yield caution("level-meant-as-share", key=key, level=level, unfished=unfished)


def _low_triggers(scenario: Scenario, policy: Policy) -> Iterator[Caution]:
    known, limit = reference_points(scenario), central_limit(scenario)
    for rule in policy.parts():
        if isinstance(rule, HockeyStick | IcesMsy | IcesAdvice) and not any(
            _meant_as_shares(rule, known.unfished[0])
        ):
            trigger, relative = rule.trigger, getattr(rule, "relative_to", "absolute")
            if trigger is None and isinstance(rule, IcesMsy):
                trigger, relative = 0.5, "bmsy"
            if trigger is not None and relative != "absolute":
                trigger *= (
                    known.unfished if relative == "unfished" else known.optimum(rule.target).spawners
                )[0]
            blim = rule.limit if isinstance(rule, IcesAdvice) and rule.limit is not None else limit
            if trigger and trigger < blim * (1 - 1e-9):
                yield caution("trigger-below-limit", trigger=trigger, limit=blim)


def regime_cautions(results: Sequence[PolicyResult]) -> list[str]:
    return [
        caution("regimes-unresolved", share=each.regimes.unresolved).about(each.metrics.policy)
        for each in results
        if each.regimes.unresolved > 0.05
    ]


def metric_cautions(scenario: Scenario, metrics: Sequence[Metrics]) -> list[str]:
    found = sampling_cautions(scenario, scenario.risk.acceptable)
    for m in (m for m in metrics if m.precautionary):
        # Beyond Monte Carlo error, or a steady risk just within the limit would often be warned of.
        least, _ = interval(scenario, round(m.closing_risk * m.replicates), m.replicates)
        if least > scenario.risk.acceptable:
            found.append(caution("closing-risk", policy=m.policy, risk=m.closing_risk))
    found += [
        caution("refits-failed", policy=m.policy, failed=m.refits_failed, share=m.refits_failed / m.refits)
        for m in metrics
        if m.refits and m.refits_failed
    ]
    found += _too_near(scenario, [m for m in metrics if not m.baseline])
    if not all(m.precautionary for m in metrics if m.baseline):
        found.append(caution("below-limit-unfished"))
    return found + first_catch_cautions(scenario, metrics)


def _too_near(scenario: Scenario, metrics: list[Metrics]) -> list[str]:
    """Warnings about policies that another seed could move across the risk limit, changing the advice."""
    acceptable = scenario.risk.acceptable
    if not (scenario.random and acceptable) or sampling_cautions(scenario, acceptable):
        return []
    ends = [interval(scenario, round(m.prob3 * m.replicates), m.replicates) for m in metrics]
    safe = [m for m, (_, high) in zip(metrics, ends, strict=True) if high <= acceptable and m.meets_standards]
    sure = max((score(scenario, m) for m in safe), default=0)
    near = [
        m
        for m, (low, high) in zip(metrics, ends, strict=True)
        if low <= acceptable < high and score(scenario, m) >= sure and set(m.standards_missed) <= {"risk"}
    ]
    if len(near) > 4:
        return [caution("risk-near-limit/many", count=len(near), limit=acceptable)]
    names, risks = [m.policy for m in near], [percent(m.prob3) for m in near]
    return [caution("risk-near-limit", policies=names, risks=risks, limit=acceptable)] if near else []


def first_catch_cautions(scenario: Scenario, metrics: Sequence[Metrics]) -> list[str]:
    """Warnings about first catches above the FMSY catch or the record, whatever the standards allow."""
    large = [m for m in metrics if (m.pressure_first or 0) > 1 + FIRST_SLACK]
    times = max((m.pressure_first or 0 for m in large), default=0)
    found = _flag(
        scenario, "first-catch-above-fmsy", {m.policy: m.first_catch or 0 for m in large}, times=times
    )
    return found + record_cautions(scenario, {m.policy: m.first_catch or 0 for m in metrics})


def record_cautions(scenario: Scenario, catches: Mapping[str, float]) -> list[str]:
    """A warning if any first catch, given by policy in `catches`, exceeds the greatest on record."""
    if scenario.history.catch is None:
        return []
    record = max(scenario.history.catch.values)
    large = {policy: catch for policy, catch in catches.items() if catch > record * (1 + 1e-9)}
    return _flag(scenario, "first-catch-above-record", large, record=amount(record, scenario.units, 4))


def _flag(scenario: Scenario, code: str, catches: Mapping[str, float], **values: object) -> list[str]:
    if not catches:
        return []
    key = code if len(catches) == 1 else f"{code}/several" if len(catches) <= 6 else f"{code}/many"
    most = amount(max(catches.values()), scenario.units, 4)
    return [caution(key, policies=list(catches), count=len(catches), catch=most, **values)]


def sampling_cautions(scenario: Scenario, acceptable: float) -> list[str]:
    if not (scenario.random and 0 < scenario.replicates * acceptable < 5):
        return []
    return [caution("few-replicates", replicates=scenario.replicates, risk=acceptable)]
