"""Next season's advice: one catch, and the risk of taking exactly that and then following its policy."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from fishsim.caution import caution, code_of
from fishsim.evaluation import ranking
from fishsim.evaluation.agency import derived_points, overfishing_limit
from fishsim.evaluation.catch_options import Basis, CatchOptions, Option, last_catch_kept
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.fallbacks import has_index_rule, ices_fallback, index_advice, real_indices
from fishsim.evaluation.first_catch import FirstCatch
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.forecast_basis import ForecastBasis, forecast_basis
from fishsim.evaluation.performance import Runs, performance
from fishsim.evaluation.results import Judged, Metrics, RiskOverTime
from fishsim.evaluation.robustness import Effect, affordable, try_doubts
from fishsim.evaluation.standards import judged, sound
from fishsim.evaluation.warnings import cautions, first_catch_cautions, record_cautions
from fishsim.models.fishing import Quota
from fishsim.policies.base import Policy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.progress import stage
from fishsim.scenario.schema import Scenario
from fishsim.words import amount

Method = Literal["agency", "standards", "named", "ices-rule", "ices-rule-reduced", "index-rule", "none"]
_MULTIPLES = (0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2, 0.1)
_OF_PROJECTIONS = ("time-to-rebuild", "risk-unfished", "already-collapsed", "draws-lopsided")
_STALE = 3  # seasons from the last index value to the advice


@dataclass(frozen=True)
class CatchAdvice:
    """The advice for one year. The terminal, JSON, `assess` and the report are all views of this object."""

    scenario: Scenario
    method: Method
    """How the policy was chosen: as the agency's rule, by the standards, by name, or as a fallback."""
    warnings: list[str]
    policy: Policy | None = None
    catch: float | None = None
    options: list[Option] = field(default_factory=list)
    """The advice first, then the other standard rows, then those asked for."""
    compared: Judged | None = None
    """The policies that the advice was chosen from. This and the later fields need a determined model."""
    course: Policy | None = None
    """The policy of taking exactly this catch and then following `policy`."""
    metrics: Metrics | None = None
    """The metrics of that course."""
    carry_on: Policy | None = None
    """The policy of taking the last catch in every season, where the scenario has a last catch."""
    carry_on_metrics: Metrics | None = None
    passed_over: list[str] = field(default_factory=list)
    """Policies that rank higher, but break the risk limit once their first catch is fixed."""
    overfishing_limit: float | None = None
    remedy: Metrics | None = None
    """Where the agency's rule misses a standard: the course of the best policy that does not, if any."""
    risks: RiskOverTime | None = None
    """The risks of the course, year by year."""
    carry_on_risks: RiskOverTime | None = None
    workers: int = 1
    """The number of processes that may try the doubts."""
    refitted: Metrics | None = None
    """The metrics of the course in fresh futures with the model refitted every year, which `assess` adds."""

    @property
    def by_procedure(self) -> bool:
        """Whether the procedure of `assess` set the catch."""
        return self.method == "agency" and by_percentile(self.policy)

    @cached_property
    def basis(self) -> ForecastBasis | None:
        """What the forecast assumes for the years before the advice year."""
        return None if self.metrics is None else forecast_basis(FirstSeason(self.scenario))

    @property
    def risk_now(self) -> float | None:
        """The chance that the stock is below its limit in the advice year, unless a mean is judged."""
        if self.risks is None or self.scenario.risk.limit_window > 1:
            return None
        return self.risks.below_limit[0]

    @property
    def as_compared(self) -> Metrics | None:
        """The advised policy's metrics in the comparison; None for a fallback, which was not compared."""
        if (
            self.policy is None
            or self.compared is None
            or self.method not in ("agency", "standards", "named")
        ):
            return None
        return next(m for m in self.compared.metrics if m.policy == self.policy.label)

    @cached_property
    def doubts(self) -> list[Effect]:
        """What each standard doubt does to the advised policy; nothing if trying them would take too long."""
        if self.policy is None or self.course is None or self.metrics is None:
            return []
        policy = self.policy if self.as_compared else self.course
        if not affordable(self.scenario, [policy]):
            return []
        return try_doubts(self.scenario, [policy], [self.as_compared or self.metrics], self.workers)[0]

    @property
    def year(self) -> int:
        return self.scenario.start_year

    @property
    def prob3(self) -> float | None:
        return None if self.metrics is None else self.metrics.prob3

    @property
    def change(self) -> float | None:
        """The change from the last catch, as a share of it."""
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
    """Advise from the named policies, or all. One named alone is followed, whatever standards it misses."""
    named = [policy.label for policy in scenario.policies(names, baseline=False)] if names else []
    if not sound(scenario):
        return _without_a_model(scenario.only(names), asked)
    found = performance(scenario, names, workers)
    return advice_from(found, named[0] if len(named) == 1 else None, asked, workers)


@stage("Working out the advice")
def advice_from(
    compared: Judged, name: str | None = None, asked: Sequence[Basis] = (), workers: int = 1
) -> CatchAdvice:
    """Advise from policies that have been compared: the one named, or the agency's rule, or else the best."""
    scenario = compared.scenario
    if not sound(scenario):
        return _without_a_model(scenario, asked)
    adviser = _Adviser(compared, workers)
    first, runs = adviser.first, adviser.runs
    method, chosen, unsafe = adviser.choose(name)
    warnings = _choice_cautions(compared, method, unsafe)
    if (most := overfishing_limit(first)) is not None and chosen.catch > most * (1 + 1e-9):
        wanted = amount(chosen.catch, scenario.units, 4)
        warnings.append(caution("advice-held-to-limit", policy=[chosen.policy.label], catch=wanted))
        (chosen,) = adviser.tried([(chosen.policy, chosen.quota.resized(np.array([most]), first.stock))])
    policy, quota, course, metrics = chosen
    remedy = None
    if method == "agency" and not (metrics.meets_standards or by_percentile(policy)):
        remedy = adviser.by_standards()[1].metrics

    table = CatchOptions(first, policy, quota)
    # Each row is a whole simulation, which refits make slow.
    policies = [] if costly(scenario, [policy]) else scenario.policies([m.policy for m in compared.metrics])
    options = table.table([*table.standard(policies), *asked], runs)
    warnings += first_catch_cautions(scenario, [metrics]) + _out_of_reach(options, asked) + _not_taken(first)
    if method == "named" and not metrics.meets_standards:
        warnings.append(caution("advice-misses-standards", policy=[policy.label]))
    advice = CatchAdvice(
        scenario, method, warnings, policy, chosen.catch, options, compared, course, metrics,
        passed_over=list(unsafe), overfishing_limit=most, risks=runs.of([course])[0].risk,
        remedy=remedy if remedy and remedy.meets_standards else None, workers=workers,
    )  # fmt: skip
    if scenario.status_quo is None:
        return advice
    (carried,) = runs.of([carry_on := last_catch_kept(scenario)])
    metrics = judged(carried.metrics, carry_on, first)
    return replace(advice, carry_on=carry_on, carry_on_metrics=metrics, carry_on_risks=carried.risk)


def _choice_cautions(compared: Judged, method: Method, unsafe: dict[str, float]) -> list[str]:
    """The comparison's warnings that bear on the advice, and those on how its policy was chosen."""
    scenario, others = compared.scenario, ("first-catch", "regimes", "points-derived")
    warnings: list[str] = [each for each in compared.cautions if not code_of(each).startswith(others)]
    if scenario.history.simulated:
        warnings.append(caution("simulated-past"))
    if scenario.agency.rule and method not in ("agency", "named"):
        warnings.append(caution("agency-rule-missing", name=[scenario.agency.rule]))
    return warnings + [caution("advice-passes-over", policy=[name], risk=r) for name, r in unsafe.items()]


class _Tried(NamedTuple):
    """A policy and its first quota, with the simulated course of taking exactly that quota."""

    policy: Policy
    quota: Quota
    course: FirstCatch
    metrics: Metrics

    @property
    def catch(self) -> float:
        return float(self.quota.total[0])


_Choice = tuple[Method, _Tried, dict[str, float]]
"""How a policy was chosen, its course, and the Prob3 of each better policy that had to be passed over."""


class _Adviser:
    """Chooses the policy to advise, by simulating each candidate with its first catch fixed."""

    def __init__(self, compared: Judged, workers: int) -> None:
        self.compared, self.scenario = compared, compared.scenario
        self.first, self.runs = FirstSeason(self.scenario), Runs(self.scenario, workers)

    def tried(self, plans: Sequence[tuple[Policy, Quota]]) -> list[_Tried]:
        courses = [FirstCatch.of(self.first, quota, policy) for policy, quota in plans]
        return [
            _Tried(policy, quota, course, judged(run.metrics, policy, self.first, quota))
            for (policy, quota), course, run in zip(plans, courses, self.runs.of(courses), strict=True)
        ]

    def _named(self, name: str) -> _Tried:
        (policy,) = self.scenario.policies([name], baseline=False)
        return self.tried([(policy, self.first.quota(policy))])[0]

    def choose(self, name: str | None) -> _Choice:
        if name:
            return "named", self._named(name), {}
        if (rule := self.scenario.agency.rule) and any(m.policy == rule for m in self.compared.metrics):
            return "agency", self._named(rule), {}
        return self.by_standards()

    def by_standards(self) -> _Choice:
        """The best policy that still meets the risk limit once its first catch is fixed, or else ICES's rule.

        A policy that is passed over seemed safe only because each replicate's own survey trimmed its first
        catch.
        """
        left, unsafe = ranking.passing(self.compared), dict[str, float]()
        while left:
            best = ranking.choose(self.compared, left)
            if (tried := self._named(best.policy)).metrics.precautionary:
                return "standards", tried, unsafe
            unsafe[best.policy] = tried.metrics.prob3
            left.remove(best)
        return *self._ices(), unsafe

    def _ices(self) -> tuple[Method, _Tried]:
        """ICES's rule at FMSY or, as ICES caps that at Fp05, at the greatest tenth that meets the risk limit.

        Where none does, as when even the unfished stock does not, the limit is on what fishing adds to the
        risk.
        """
        scenario, first = self.scenario, self.first
        target = first.target(scenario.policies([ranking.safest(self.compared).policy], baseline=False)[0])

        def at(multiples: Sequence[float]) -> list[_Tried]:
            return self.tried([ices_fallback(first, target, multiple) for multiple in multiples])

        acceptable, tried = scenario.risk.acceptable, at([1.0])
        unfished = min((m.prob3 for m in self.compared.metrics if m.baseline), default=0.0)
        if tried[0].metrics.prob3 > acceptable + (unfished if unfished > acceptable else 0.0):
            tried += at(_MULTIPLES)
        limits = acceptable, acceptable + unfished
        chosen = next((each for most in limits for each in tried if each.metrics.prob3 <= most), tried[-1])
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
    """Advice from an index rule, or none, for a stock whose model the data do not determine."""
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
