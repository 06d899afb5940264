"""What advice falls back on: ICES's advice rule, and its index rule where no model is determined."""

from statistics import fmean

from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.fishing import Quota
from fishsim.policies.base import InForce
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.policies.index import Index
from fishsim.policies.index_rules import Rb
from fishsim.policies.limits import Limits
from fishsim.scenario.observation import ObservationModel
from fishsim.scenario.schema import Scenario


def _own_rule(scenario: Scenario) -> InForce | None:
    found = [policy.in_force(scenario.start_year) for policy in scenario.policy]
    return next(
        (each for kind in (IcesAdvice, IcesMsy) for each in found if isinstance(each.rule, kind)), None
    )


def ices_rule(first: FirstSeason, target: str) -> IcesAdvice:
    """With the reference points of the scenario's own ICES rule, if it has one, and else on `target`."""
    keys = {"target": target}
    if own := _own_rule(first.scenario):
        keys = {k: v for k, v in own.rule.settings().items() if k in ("target", "u", "f", "trigger", "limit")}
    return IcesAdvice.model_validate(keys | {"name": "ICES advice rule"})


def ices_fallback(first: FirstSeason, target: str, multiple: float) -> tuple[IcesAdvice, Quota]:
    """That rule at a multiple of its FMSY, and its first catch. The own rule's precautions stay."""
    rule, own = ices_rule(first, target), _own_rule(first.scenario)
    name = rule.name if multiple == 1 else f"{rule.name} at {multiple:g} FMSY"
    percentile, limits = own and getattr(own.rule, "percentile", None), own and own.limits
    limits = Limits(max_rise=limits.max_rise, reopen=limits.reopen) if limits and limits.max_rise else None
    rule = rule.model_copy(
        update={"name": name, "multiple": multiple, "percentile": percentile, "limits": limits}
    )
    return rule, first.quota(rule) if percentile or limits else first.applied(rule)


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
