"""What advice falls back on: ICES's advice rule, and its index rule where no model is determined."""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.fishing import Quota
from fishsim.policies.base import InForce, Policy
from fishsim.policies.data import latest
from fishsim.policies.hockey_stick import IcesMsy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.policies.index import Index
from fishsim.policies.index_rules import CategoryThree, Rb, trend
from fishsim.policies.limits import Limits
from fishsim.scenario.observation import ObservationModel
from fishsim.scenario.schema import Scenario


def _own_rule(scenario: Scenario) -> InForce | None:
    found = [policy.in_force(scenario.start_year) for policy in scenario.policy]
    return next(
        (each for kind in (IcesAdvice, IcesMsy) for each in found if isinstance(each.rule, kind)), None
    )


def ices_rule(first: FirstSeason, target: str) -> IcesAdvice:
    """ICES's advice rule with the points of the scenario's own ICES rule, or else the model's on `target`."""
    keys = {"target": target}
    if own := _own_rule(first.scenario):
        keys = {k: v for k, v in own.rule.settings().items() if k in ("target", "u", "f", "trigger", "limit")}
    return IcesAdvice.model_validate(keys | {"name": "ICES advice rule"})


def ices_fallback(first: FirstSeason, target: str, multiple: float) -> tuple[IcesAdvice, Quota]:
    """ICES's advice rule at a multiple of its FMSY, and its first catch.

    Any percentile and cap on rises of the scenario's own ICES rule are kept.
    """
    rule, own = ices_rule(first, target), _own_rule(first.scenario)
    name = rule.name if multiple == 1 else f"{rule.name} at {multiple:g} FMSY"
    settings, limits = own.rule.settings() if own else {}, own and own.limits
    kept = "percentile", "rise_percentile", "percentile_of", "easing", "error"
    caution = {key: value for key, value in settings.items() if key in kept}
    limits = Limits(max_rise=limits.max_rise, reopen=limits.reopen) if limits and limits.max_rise else None
    rule = rule.model_copy(update={"name": name, "multiple": multiple, "limits": limits} | caution)
    return rule, first.quota(rule) if caution or limits else first.applied(rule)


def real_indices(scenario: Scenario) -> list[Index]:
    """The indices that have real values, from [observation] or else from the record of the fit.

    They are marked as missing in every later year, so that no simulated value enters the advice.
    """
    found = [index for index in scenario.observation.index if index.years]
    if not found and scenario.fit is not None:
        found = [
            Index(name=each.name, catchability=fmean(each.observed), years=each.years, values=each.observed)
            for each in scenario.fit.series
            if any(each.observed)
        ]
    return [index.model_copy(update={"missing": 1.0}) for index in found]


def has_index_rule(scenario: Scenario) -> bool:
    """Whether there is an index to follow and a catch to build on."""
    one_unit = scenario.fit is None or scenario.fit.units_agree
    return bool(one_unit and scenario.history.catch and real_indices(scenario))


def index_advice(scenario: Scenario) -> tuple[Policy, float]:
    """The scenario's own rb, rfb or chr rule, or else plain rb, and its catch from the real data alone."""
    assert scenario.history.catch is not None
    rule = next((policy for policy in scenario.policy if isinstance(policy, CategoryThree)), Rb())
    catches = scenario.history.catch.values
    last = rule.start_catch or scenario.history.last_quota or catches[-1] or fmean(catches[-3:])
    rule = rule.model_copy(
        update={"name": rule.name or f"ICES {rule.kind} rule", "start_catch": last or None}
    )
    if not last:
        return rule, 0.0
    bare = {
        "observation": ObservationModel(index=real_indices(scenario)),
        "management": scenario.management.model_copy(update={"estimator": None}),
        "policy": [rule],
    }
    return rule, float(FirstSeason(scenario.model_copy(update=bare)).quota(rule).total[0])


class RbWorking(NamedTuple):
    """The terms of ICES's rb rule on a scenario's real data, and the catch that they give within its caps."""

    policy: str
    last: float
    trend: float
    safeguard: float
    catch: float


def rb_working(scenario: Scenario) -> RbWorking | None:
    """The working of the scenario's first index rule, if that is rb with ICES's own settings."""
    own = next((policy for policy in scenario.policy if isinstance(policy, CategoryThree)), None)
    if own is None or own != Rb(name=own.name, kind="rb") or not has_index_rule(scenario):
        return None
    rule, catch = index_advice(scenario)
    bare = scenario.model_copy(update={"observation": ObservationModel(index=real_indices(scenario))})
    series = FirstSeason(bare).manager.data(scenario.start_year, 1, (), False).abundance
    last = latest(series, 5)
    safeguard = min(float(last[-1, 0] / (1.4 * np.nanmin(series))), 1.0)
    return RbWorking(
        own.label, getattr(rule, "start_catch", None) or 0.0, float(trend(last)[0]), safeguard, catch
    )
