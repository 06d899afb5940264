"""The minimum standards of a scenario, and which of them a policy misses."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, get_args

from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.metric_table import Metrics, StandardCode
from fishsim.models.fishing import Quota
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario, is_baseline

_USUAL_SWING = 0.4
FIRST_SLACK = 1e-3
_CLOSED = 0.1  # of FMSY, and of the last catch
_CLEAR = 1.2  # times the limit: a stock that needs no closure
_WOUND_DOWN = 0.1  # of MSY: a long-term catch that is hardly a fishery
_LONG_SLACK = 0.05  # errors and lags land a rule that aims at FMSY a few percent to either side of it


@dataclass(frozen=True)
class Standard:
    code: StandardCode
    figure: str
    """The field of `Metrics` that is judged."""
    limit: float
    least: bool = False
    slack: float = 0.0
    exempt: Callable[[Metrics], bool] = lambda metrics: False

    def miss(self, metrics: Metrics) -> float:
        """The amount by which a policy misses this standard, as a share of the limit; 0 if met or not
        measured.
        """
        value = getattr(metrics, self.figure)
        if value is None or self.exempt(metrics):
            return 0.0
        beyond = self.limit - value if self.least else value - self.limit
        return max(beyond - self.slack * self.limit, 0.0) / (self.limit or 1.0)


def central_limit(scenario: Scenario) -> float:
    """The limit reference point of the scenario's own parameters."""
    risk = scenario.risk
    if risk.limit_stock is not None:
        return risk.limit_stock
    return risk.limit * float(reference_points(scenario).unfished[0])


def sound(scenario: Scenario) -> bool:
    """Whether advice can rest on the scenario's model."""
    return scenario.fit is None or (scenario.fit.determined and scenario.fit.units_agree)


def standards(scenario: Scenario) -> list[Standard]:
    """All that a policy must meet in this scenario: the risk limit first, then the usual and its own goal."""
    aims, risk, history = scenario.objectives, scenario.risk, scenario.history

    def usual(given: float | Literal[False] | None, default: float) -> float | None:
        if given is None:
            return default if history.catch or history.stock else None
        return None if given is False else given

    # One season of a cycling stock says nothing about a limit that is judged on a mean.
    blim = risk.limit_stock if aims.protect_blim and risk.limit_window == 1 else None
    found = [Standard("risk", "prob3", risk.acceptable)]

    def add(code: StandardCode, figure: str, limit: float | None, **how: Any) -> None:
        if limit is not None:
            found.append(Standard(code, figure, limit, **how))

    def open_or_needed(m: Metrics) -> bool:
        low = (m.first_leaves or 0) < _CLEAR * central_limit(scenario)
        return m.baseline or low or (m.first_catch or 0) >= _CLOSED * (scenario.status_quo or 0)

    add("blim", "first_leaves", blim, least=True, slack=FIRST_SLACK, exempt=lambda m: not m.first_catch)
    add("first-pressure", "pressure_first", usual(aims.max_first_pressure, 1.0), slack=FIRST_SLACK)
    add("long-pressure", "pressure_long", usual(aims.max_long_pressure, 1.0), slack=_LONG_SLACK)
    if aims.max_swing is None:
        add("swing", "catch_variability", usual(None, _USUAL_SWING))
    if scenario.status_quo and not aims.allow_closure:  # or the long term would reward every closure
        add("closure", "pressure_first", _CLOSED, least=True, slack=FIRST_SLACK, exempt=open_or_needed)
    # Without a real last catch there is no standard against closures, and winding down is the safest rule.
    if history.simulated and aims.min_catch is None and not scenario.environment:
        msy = float(reference_points(scenario).optimum().catch[0])
        add("catch", "catch_long", _WOUND_DOWN * msy, least=True, exempt=lambda m: m.baseline)
    add("kobe-green", "kobe_green", aims.min_kobe_green, least=True)
    found += [Standard(*aim) for aim in aims.goal(risk.acceptable)]
    return sorted(found, key=lambda standard: get_args(StandardCode).index(standard.code))


def judged(metrics: Metrics, policy: Policy, first: FirstSeason, quota: Quota | None = None) -> Metrics:
    """Add the figures of the first catch (`quota`, or the policy's own) and the standards missed."""
    quota, target = quota or first.quota(policy), first.target(policy)
    outcome = first.outcome(quota, target)
    figures = {
        "baseline": is_baseline(policy),
        "first_catch": float(quota.total[0]),
        "first_leaves": float(outcome.spawners_next[0]),
        "pressure_first": first.over_fmsy(outcome, target),
    }
    metrics = metrics.model_copy(update=figures)
    missed = [standard.code for standard in standards(first.scenario) if standard.miss(metrics)]
    return metrics.model_copy(update={"standards_missed": missed, "meets_standards": not missed})
