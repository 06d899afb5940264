"""What advice falls back on: ICES's advice rule, and its index rule where no model is determined."""

from statistics import fmean

from fishsim.evaluation.first_season import FirstSeason
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.policies.index import Index
from fishsim.policies.index_rules import Rb
from fishsim.scenario.observation import ObservationModel
from fishsim.scenario.schema import Scenario


def ices_rule(first: FirstSeason, target: str, multiple: float = 1.0) -> IcesAdvice:
    """With the reference points of the scenario's own ICES rule, if it has one, and else on `target`."""
    scenario, model = first.scenario, first.model
    rules = [policy.in_force(scenario.start_year).rule for policy in scenario.policy]
    own = next((rule for kind in (IcesAdvice, IcesMsy) for rule in rules if isinstance(rule, kind)), None)
    keys = {"target": target}
    if own is not None:
        keys = {k: v for k, v in own.settings().items() if k in ("target", "u", "f", "trigger", "limit")}
    rule = IcesAdvice.model_validate(keys | {"name": "ICES advice rule"})
    if multiple == 1:
        return rule
    fmsy = float(first.known.optimum(rule.target).fraction[0]) if rule.u is None else rule.u
    u = model.scale_fraction(fmsy if rule.f is None else model.fraction(rule.f), multiple)
    return rule.model_copy(update={"u": float(u), "f": None, "name": f"{rule.name} at {multiple:g} FMSY"})


def real_indices(scenario: Scenario) -> list[Index]:
    """The first release kept them in the fit's record alone. None goes on, so that no model enters."""
    found = [index for index in scenario.observation.index if index.years]
    if not found and scenario.fit is not None:
        found = [
            Index(name=each.name, catchability=fmean(each.observed), years=each.years, values=each.observed)
            for each in scenario.fit.series
            if any(each.observed)
        ]
    return [index.model_copy(update={"missing": 1.0}) for index in found]


def index_advice(scenario: Scenario) -> tuple[Rb, float] | None:
    """ICES's rb rule on the real data, and its catch; None if there is no index or no catch to build on."""
    indices, past = real_indices(scenario), scenario.history.catch
    if not (indices and past) or (scenario.fit and not scenario.fit.units_agree):
        return None
    last = past.values[-1] or fmean(past.values[-3:])
    rule = Rb(name="ICES rb rule", start_catch=last or None)
    if not last:
        return rule, 0.0
    management = scenario.management.model_copy(update={"estimator": None})
    bare = {"observation": ObservationModel(index=indices), "management": management, "policy": [rule]}
    return rule, float(FirstSeason(scenario.model_copy(update=bare)).quota(rule).total[0])
