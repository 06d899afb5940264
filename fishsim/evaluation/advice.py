"""Next season's advice: one catch, and the risk of taking exactly that and then following its policy."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from fishsim.caution import caution, code_of
from fishsim.evaluation import ranking
from fishsim.evaluation.agency import derived_points, overfishing_limit
from fishsim.evaluation.catch_options import Basis, CatchOptions, Option
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.fallbacks import has_index_rule, ices_fallback, index_advice, real_indices
from fishsim.evaluation.first_catch import FirstCatch
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.forecast_basis import ForecastBasis, forecast_basis
from fishsim.evaluation.performance import performance, simulated
from fishsim.evaluation.results import Judged, Metrics
from fishsim.evaluation.standards import judged, sound
from fishsim.evaluation.warnings import cautions, first_catch_cautions, record_cautions
from fishsim.models.fishing import Quota
from fishsim.policies.base import Policy
from fishsim.policies.constant_catch import ConstantCatch
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.scenario.schema import Scenario
from fishsim.words import amount

Method = Literal["agency", "standards", "named", "ices-rule", "ices-rule-reduced", "index-rule", "none"]
_MULTIPLES = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
_OF_PROJECTIONS = ("time-to-rebuild", "risk-unfished", "already-collapsed", "draws-lopsided")
_STALE = 3  # seasons from the last index value to the advice


@dataclass(frozen=True)
class CatchAdvice:
    """Computed once. The terminal, JSON, `assess` and the report all show this."""

    scenario: Scenario
    method: Method
    """The agency's rule; the best policy that meets the standards; the one named; a fallback; or none."""
    warnings: list[str]
    policy: Policy | None = None
    catch: float | None = None
    options: list[Option] = field(default_factory=list)
    """The advice first, then the other standard rows, then those asked for."""
    compared: Judged | None = None
    """The policies that it was chosen from. This and what follows need a model that the data determine."""
    course: Policy | None = None
    """Exactly this catch, and then the policy: for a fan chart."""
    metrics: Metrics | None = None
    """Of that course."""
    carry_on: Policy | None = None
    """The last catch in every season, where there is one."""
    carry_on_metrics: Metrics | None = None
    passed_over: list[str] = field(default_factory=list)
    """Policies that rank higher, but break the risk limit once their first catch is fixed."""
    overfishing_limit: float | None = None
    remedy: Metrics | None = None
    """Where the agency's rule misses a standard: the course of the best policy that does not, if any."""

    @cached_property
    def basis(self) -> ForecastBasis | None:
        """What the forecast assumes for the years before the advice year."""
        return None if self.metrics is None else forecast_basis(FirstSeason(self.scenario))

    @cached_property
    def risk_now(self) -> float | None:
        """The chance that the stock is below its limit in the advice year, unless a mean is judged."""
        if self.course is None or self.scenario.risk.limit_window > 1:
            return None
        return simulated(self.scenario.model_copy(update={"years": 1}), [self.course]).risk(0).below_limit[0]

    @property
    def year(self) -> int:
        return self.scenario.start_year

    @property
    def prob3(self) -> float | None:
        return None if self.metrics is None else self.metrics.prob3

    @property
    def change(self) -> float | None:
        """From the last catch, as a share of it."""
        last = self.scenario.status_quo
        return self.catch / last - 1 if last and self.catch is not None else None

    @property
    def derived(self) -> list[str]:
        """The reference points that fishsim derived and that set this catch, or led to its policy."""
        if self.metrics is None:
            return []
        return derived_points(self.scenario, self.policy if self.method in ("agency", "named") else None)

    @property
    def provisional(self) -> bool:
        return bool(self.derived) or self.overconfident

    @property
    def overconfident(self) -> bool:
        """Whether it rests on an observation-error fit, which makes the stock seem well known."""
        fit = self.scenario.fit
        if fit is None or self.metrics is None:
            return False
        if fit.errors is None:  # the first release did not say
            biomass = bool(fit.series) and len(self.scenario.model.classes) == 1
            return biomass and all(estimate.name != "process" for estimate in fit.estimates)
        return fit.errors == "observation"


def by_percentile(policy: Policy | None) -> bool:
    """Whether this is the procedure of `assess`, which the long run only tests and never replaces."""
    return (
        isinstance(policy, IcesAdvice) and policy.percentile is not None and policy.percentile_of == "stock"
    )


def advise(
    scenario: Scenario, names: Sequence[str] = (), asked: Sequence[Basis] = (), workers: int = 1
) -> CatchAdvice:
    """From the named policies, or all. One that is named alone is followed, whatever standards it misses."""
    named = [policy.label for policy in scenario.policies(names, baseline=False)] if names else []
    if not sound(scenario):
        return _without_a_model(scenario.only(names), asked)
    found = performance(scenario, names, workers)
    return advice_from(found, named[0] if len(named) == 1 else None, asked, workers)


def advice_from(
    compared: Judged, name: str | None = None, asked: Sequence[Basis] = (), workers: int = 1
) -> CatchAdvice:
    """From policies that have been compared: the one named, or else the agency's rule, or else the best."""
    scenario = compared.scenario
    if not sound(scenario):
        return _without_a_model(scenario, asked)
    first = FirstSeason(scenario)
    warnings = [
        w
        for w in compared.cautions
        if not code_of(w).startswith(("first-catch", "regimes", "points-derived"))
    ]
    warnings += [caution("simulated-past")] if scenario.history.simulated else []
    rule = scenario.agency.rule
    method: Method = "named" if name else "agency"
    if name := name or next((m.policy for m in compared.metrics if m.policy == rule), None):
        chosen, unsafe = _tried(first, compared, name, workers), dict[str, float]()
    else:
        warnings += [caution("agency-rule-missing", name=[rule])] if rule else []
        method, chosen, unsafe = _by_standards(compared, first, workers)
    warnings += [caution("advice-passes-over", policy=[label], risk=risk) for label, risk in unsafe.items()]
    policy, quota, course, metrics = chosen
    if (most := overfishing_limit(first)) is not None and quota.total[0] > most * (1 + 1e-9):
        wanted = amount(quota.total[0], scenario.units, 4)
        warnings.append(caution("advice-held-to-limit", policy=[policy.label], catch=wanted))
        held = quota.resized(np.array([most]), first.stock)
        policy, quota, course, metrics = _courses(first, [(policy, held)], workers)[0]
    remedy = None
    if method == "agency" and not (metrics.meets_standards or by_percentile(policy)):
        remedy = _by_standards(compared, first, workers)[1][3]

    table = CatchOptions(first, policy, quota)
    # Each row is a whole simulation, which refits make slow.
    policies = [] if costly(scenario, [policy]) else scenario.policies([m.policy for m in compared.metrics])
    options = table.table([*table.standard(policies), *asked], workers)
    warnings += first_catch_cautions(scenario, [metrics]) + _out_of_reach(options, asked) + _not_taken(first)
    if method == "named" and not metrics.meets_standards:
        warnings.append(caution("advice-misses-standards", policy=[policy.label]))
    carry_on = carried = None
    if (last := scenario.status_quo) is not None:
        carry_on = ConstantCatch(name="The last catch", catch=scenario.history.like_the_last(last))
        carried = judged(simulated(scenario, [carry_on], workers=workers).metrics(0), carry_on, first)
    catch = float(quota.total[0])
    return CatchAdvice(
        scenario, method, warnings, policy, catch, options, compared, course, metrics, carry_on, carried,
        list(unsafe), most, remedy if remedy and remedy.meets_standards else None,
    )  # fmt: skip


Tried = tuple[Policy, Quota, FirstCatch, Metrics]


def _courses(first: FirstSeason, plans: Sequence[tuple[Policy, Quota]], workers: int) -> list[Tried]:
    courses = [FirstCatch.of(first, quota, policy) for policy, quota in plans]
    totals = simulated(first.scenario, courses, workers=workers)
    return [
        (policy, quota, course, judged(totals.metrics(number), policy, first, quota))
        for number, ((policy, quota), course) in enumerate(zip(plans, courses, strict=True))
    ]


def _tried(first: FirstSeason, compared: Judged, name: str, workers: int) -> Tried:
    policy = compared.scenario.policies([name], baseline=False)[0]
    return _courses(first, [(policy, first.quota(policy))], workers)[0]


def _by_standards(
    compared: Judged, first: FirstSeason, workers: int
) -> tuple[Method, Tried, dict[str, float]]:
    """The best policy that meets the standards or else ICES's rule, and the risks of those passed over."""
    chosen, unsafe = _best(compared, first, workers)
    return ("standards", chosen, unsafe) if chosen else (*_ices(compared, first, workers), unsafe)


def _best(compared: Judged, first: FirstSeason, workers: int) -> tuple[Tried | None, dict[str, float]]:
    """The best policy that still meets the risk limit once its first catch is fixed, if there is one.

    With it come the risks of the better policies that were passed over. They seemed safe only because each
    replicate's own survey trimmed their first catch.
    """
    left, unsafe = ranking.passing(compared), dict[str, float]()
    while left:
        best = ranking.choose(compared, left)
        tried = _tried(first, compared, best.policy, workers)
        if tried[3].precautionary:
            return tried, unsafe
        unsafe[best.policy] = tried[3].prob3
        left.remove(best)
    return None, unsafe


def _ices(compared: Judged, first: FirstSeason, workers: int) -> tuple[Method, Tried]:
    """At FMSY or, as ICES caps that at Fp05, at the greatest tenth of it that meets the risk limit.

    Where none does, as when even the unfished stock does not, the limit is on what fishing adds to the risk.
    """
    scenario = compared.scenario
    target = first.target(scenario.policies([ranking.safest(compared).policy], baseline=False)[0])

    def at(multiples: Sequence[float]) -> list[Tried]:
        return _courses(first, [ices_fallback(first, target, multiple) for multiple in multiples], workers)

    acceptable, tried = scenario.risk.acceptable, at([1.0])
    unfished = min((m.prob3 for m in compared.metrics if m.baseline), default=0.0)
    if tried[0][3].prob3 > acceptable + (unfished if unfished > acceptable else 0.0):
        tried += at(_MULTIPLES)
    within = (each for most in (acceptable, acceptable + unfished) for each in tried if each[3].prob3 <= most)
    chosen = next(within, tried[-1])
    return "ices-rule" if chosen is tried[0] else "ices-rule-reduced", chosen


def _out_of_reach(options: Sequence[Option], asked: Sequence[Basis]) -> list[str]:
    return [
        caution(
            "option-out-of-reach/fleets" if option.basis.fleets else "option-out-of-reach",
            **vars(option.basis),
        )
        for option in options[len(options) - len(asked) :]
        if not option.reached
    ]


def _not_taken(first: FirstSeason) -> list[str]:
    """A warning for each year before the advice year whose assumed catch is more than the fleet can take."""
    scenario = first.scenario
    if not (asked := scenario.forecast and scenario.forecast.intermediate_catch):
        return []
    return [
        caution(
            "intermediate-catch-too-large",
            year=each.year,
            asked=amount(asked, scenario.units, 4),
            taken=amount(each.catch, scenario.units, 4),
        )
        for each in forecast_basis(first).years
        if each.given == "catch" and each.catch < 0.999 * asked
    ]


def _without_a_model(scenario: Scenario, asked: Sequence[Basis]) -> CatchAdvice:
    warnings = [warning for warning in cautions(scenario) if code_of(warning) not in _OF_PROJECTIONS]
    if not has_index_rule(scenario):
        return CatchAdvice(scenario, "none", warnings)
    (rule, catch), first = index_advice(scenario), FirstSeason(scenario)
    if catch > (most := float(first.at_fmsy(scenario.model.whole).total[0])):
        warnings.append(caution("advice-held-to-fmsy", catch=amount(catch, scenario.units, 4)))
        catch = most
    if scenario.start_year - (last := max(index.years[-1] for index in real_indices(scenario))) > _STALE:
        warnings.append(caution("advice-on-old-index", year=last))
    warnings += record_cautions(scenario, {rule.label: catch})
    options = [Option(Basis("advice"), catch), Option(Basis("zero"), 0.0)]
    options.append(Option(Basis("status-quo"), scenario.status_quo))
    options += [Option(each, each.value if each.kind == "catch" else None) for each in asked]
    if any(each.kind != "catch" for each in asked):
        warnings.append(caution("option-needs-model"))
    return CatchAdvice(scenario, "index-rule", warnings, rule, catch, options)
