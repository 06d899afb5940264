"""Catches that could be set for the advice year: what the manager forecasts for each, and its risk."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fishsim.errors import FishsimError, choices
from fishsim.evaluation.catch_split import Split, by_fleets
from fishsim.evaluation.fallbacks import ices_rule, rb_working
from fishsim.evaluation.first_catch import FirstCatch
from fishsim.evaluation.first_season import FirstSeason, Outcome
from fishsim.evaluation.performance import Runs, simulated
from fishsim.management.estimators.direct import Survey
from fishsim.models.abilities import HasAges
from fishsim.models.fishing import Quota
from fishsim.policies.amounts import checked_amounts
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantCatch
from fishsim.scenario.schema import Scenario, is_baseline
from fishsim.solvers import first_root
from fishsim.spec import Array

Kind = Literal[
    "advice", "ices", "fmsy", "zero", "status-quo", "intermediate-f", "policy", "limit", "trigger", "bmsy",
    "f", "catch", "ssb", "overfishing", "source", "risk",
]  # fmt: skip
ASKED: tuple[Kind, ...] = ("f", "catch", "ssb")
_POLICY_ROWS = 10
_RISK_ROUNDS = 4  # each narrows the search for an acceptable risk 8 times
_GRID, _ROUNDS = 65, 7  # each round narrows a search 64 times


@dataclass(frozen=True)
class Basis:
    """What sets an option's catch."""

    kind: Kind
    value: float | None = None
    """The F, catch or stock that was asked for. For the advice and the status quo it is a multiple."""
    policy: str | None = None
    fleets: tuple[tuple[str, float], ...] = ()
    """The F or catch that was asked for of each named fleet, in place of `value`."""

    @classmethod
    def asked(cls, text: str) -> "Basis":
        """Read a basis from text such as f=0.36 or, by fleet, catch=Trawl:4000,Nets:950."""
        key, equals, given = (part.strip() for part in text.partition("="))
        kind = next((kind for kind in ASKED if kind == key.lower()), None)
        if not equals:
            raise FishsimError(f"Found the option '{text}'; write it as f=0.36, catch=4952 or ssb=2974.")
        if kind is None:
            raise FishsimError(f"Unknown kind of option '{key}'. {choices(key, ASKED)}")
        if ":" not in given:
            return cls(kind, _amount(key, given))
        parts = [part.rpartition(":") for part in given.split(",")]
        fleets = {name.strip(): _amount(key, amount) for name, _, amount in parts}
        if kind == "ssb" or "" in fleets or len(fleets) < len(parts):
            raise FishsimError(
                f"Found the option '{text}'; by fleet, name each once, as in f=A:0.2,B:0.05 or "
                "catch=A:4000,B:950."
            )
        return cls(kind, fleets=tuple(fleets.items()))


def _amount(key: str, given: str) -> float:
    try:
        value = float(given)
    except ValueError:
        value = math.nan
    if not 0 <= value < 1e100:
        raise FishsimError(f"The option {key}: found '{given}'; give a number that is not negative.")
    return value


@dataclass(frozen=True)
class Option:
    """One catch option, with the manager's forecast from central estimates and its simulated risks.

    Where the data determine no model, an option has only its catch.
    """

    basis: Basis
    catch: float | None
    """The catch of the advice year, including any extra removal."""
    target: str | None = None
    """The part of the stock that the catch and `f` fall on."""
    f: float | None = None
    """Fishing pressure as the model quotes it: F, or a fraction."""
    ssb: float | None = None
    """The spawning stock of the advice year."""
    ssb_next: float | None = None
    risk: float | None = None
    """Prob3, simulated, of taking exactly this catch and then following the advised policy."""
    risk_if_kept: float | None = None
    """Prob3, simulated over the same years, of taking this catch in every year."""
    risk_next: float | None = None
    """The probability that the stock is below its limit a year on; None if the limit needs more years."""
    reached: bool = True
    """False if what was asked for cannot be had, in which case this option is the nearest to it."""
    split: Split = field(default_factory=Split)
    group_risk_if_kept: float | None = None
    """The highest collapse risk of a species or spawning group, if this catch is taken in every year."""
    older_stock: int | None = None
    """The year of the stock that a policy set this catch from, if it did not use the forecast."""


def same_catch(one: Option, other: Option) -> bool:
    """Whether two options take the same catch from the same fish, so that a table needs only one of them."""
    if one.catch is None or other.catch is None or one.basis.fleets or other.basis.fleets:
        return False
    alike = f"{one.catch:.4g}" == f"{other.catch:.4g}" and one.reached == other.reached
    return alike and (not one.catch or one.target == other.target)


def last_catch_kept(scenario: Scenario) -> ConstantCatch:
    """The policy of taking the history's last catch in every year."""
    return ConstantCatch(
        name="The last catch", catch=scenario.history.like_the_last(scenario.status_quo or 0.0)
    )


def _blindly(catch: float | dict[str, float]) -> ConstantCatch:
    """The policy of taking a catch in every year, without the assessment and forecast that it never reads."""
    return ConstantCatch(catch=catch).model_copy(update={"estimator": Survey(), "stock_year": "data"})


class CatchOptions:
    """Makes the table of options that goes with the advice to take `quota` and then follow `policy`."""

    def __init__(self, first: FirstSeason, policy: Policy, quota: Quota) -> None:
        self.first, self.scenario, self.model = first, first.scenario, first.model
        self.policy, self.quota, self.target = policy, quota, first.target(policy)

    def standard(self, policies: Sequence[Policy]) -> list[Basis]:
        """The rows of every table, with one for each of the other `policies`."""
        agency, own, bases = self.scenario.agency, self.first.own_rule, [Basis("advice")]
        if agency.overfishing_f is not None:
            bases.append(Basis("overfishing", agency.overfishing_f))
        if agency.forecast_catch is not None:
            bases.append(Basis("source", agency.forecast_catch))
        bases += [Basis("ices"), Basis("fmsy"), Basis("zero")]
        if (fit := self.scenario.fit) and fit.errors == "both" and len(self.model.classes) == 1:
            bases.append(Basis("risk"))
        if self.scenario.status_quo:
            bases += [Basis("status-quo", times) for times in (None, 0.8, 1.2)]
        elif self.quota.total[0]:
            bases += [Basis("advice", times) for times in (0.8, 1.2)]
        forecast = self.scenario.forecast
        if forecast and forecast.intermediate_f and self.scenario.opening_year < self.scenario.start_year:
            bases.append(Basis("intermediate-f", forecast.intermediate_f))
        trigger = Basis("trigger", own.trigger) if own and own.trigger else Basis("bmsy")
        return [*bases, *self._of_policies(policies), Basis("limit"), trigger]

    def _of_policies(self, policies: Sequence[Policy]) -> list[Basis]:
        """A row for each of the first few policies whose catch no standard row gives already."""
        own, shown = self.first.own_rule, {self.policy.label}
        if own and not (own.limits or own.events or own.percentile):
            shown.add(own.label)
        others = [p.label for p in policies if not is_baseline(p) and p.label not in shown]
        return [Basis("policy", policy=label) for label in others[:_POLICY_ROWS]]

    def _catch(self, catch: float | dict[str, float], target: str | None = None) -> Quota:
        return Quota.of(checked_amounts(self.model, catch, target, 1, "catch"))

    def _leaving(self, level: float) -> tuple[Quota, bool]:
        """The least catch that brings the next spawning stock to `level`, or else the nearest."""
        first, target = self.first, self.target

        def surplus(fractions: Array) -> Array:
            return first.assumed_next(first.outcome(first.at_fraction(fractions, target), target)) - level

        u, missed = first_root(surplus, 0.0, self.scenario.max_fraction, _GRID, _ROUNDS)
        return first.at_fraction(np.array([u]), target), abs(missed) <= 1e-6 * level

    def _within_risk(self) -> tuple[Quota, bool]:
        """The greatest catch whose risk a year on is acceptable, and whether there is any such catch."""
        brief = self.scenario.model_copy(update={"years": 2})

        def risky(catches: Array) -> NDArray[np.bool_]:
            totals = simulated(brief, [ConstantCatch(catch=catch) for catch in catches.tolist()])
            return (
                np.array([totals.risk(n).below_limit[1] for n in range(len(catches))]) > brief.risk.acceptable
            )

        safe, unsafe = 0.0, float(self.first.stock.sum())
        for _ in range(_RISK_ROUNDS):
            catches = np.linspace(safe, unsafe, 9)
            if not (first := int(np.append(risky(catches[:-1]), True).argmax())):
                return self._catch(0.0), False
            safe, unsafe = catches[first - 1 : first + 1].tolist()
        return self._catch(safe), True

    def _last_catch(self, times: float) -> tuple[Quota, str]:
        """A multiple of the last catch, split between classes as that was, and the target that it fishes."""
        history = self.scenario.history
        catch = history.like_the_last((self.scenario.status_quo or 0.0) * times)
        named = [name for name in history.split or () if name in self.model.targets]
        return self._catch(catch), named[0] if len(named) == 1 else self.model.whole

    def _quota(self, basis: Basis) -> tuple[Quota, str, bool]:
        """The quota of a basis, its target, and whether it achieves what the basis asks for."""
        first, scenario, target, value = self.first, self.scenario, self.target, basis.value
        match basis.kind:
            case "advice":
                times = np.array([value or 1.0])
                return self.quota.resized(self.quota.total * times, first.stock), target, True
            case "ices":
                rule = ices_rule(first, target)
                return first.applied(rule), first.target(rule), True
            case "risk":
                quota, reached = self._within_risk()
                return quota, target, reached
            case "policy" if (rb := rb_working(scenario)) and rb.policy == basis.policy:
                return self._catch(rb.catch), target, True
            case "policy":
                policy = scenario.policies([str(basis.policy)], baseline=False)[0]
                return first.quota(policy), first.target(policy), True
            case "fmsy":
                return first.at_fmsy(target), target, True
            case "status-quo":
                return *self._last_catch(value or 1.0), True
            case "zero" | "catch" | "source":
                return self._catch(value or 0.0, target), target, True
            case "f" | "intermediate-f" | "overfishing":
                fraction = min(float(self.model.fraction(value or 0.0)), scenario.max_fraction)
                reached = math.isclose(float(self.model.rate(np.array(fraction))), value or 0.0)
                return first.at_fraction(np.array([fraction]), target), target, reached
        levels = {"limit": first.limit, "bmsy": float(first.known.optimum(target).spawners[0])}
        quota, reached = self._leaving(levels.get(basis.kind, value or 0.0))
        return quota, target, reached

    def _row(self, basis: Basis) -> tuple[Quota, Outcome, str, bool]:
        first = self.first
        if not basis.fleets:
            quota, target, reached = self._quota(basis)
            return quota, first.outcome(quota, target), target, reached
        advised = first.outcome(self.quota, self.target).haul
        haul, reached = by_fleets(first, basis.kind, dict(basis.fleets), advised)
        return Quota(haul.landed), first.outcome_of(haul, self.target), self.target, reached

    def _forecast(self, basis: Basis) -> tuple[Option, Quota | None]:
        """An option without its risks, and its quota: None for a standard row that cannot be had."""
        quota, outcome, target, reached = self._row(basis)
        asked, taken = float(quota.total[0]), float(outcome.catch[0])
        fits = taken >= asked * (1 - 1e-6)
        option = Option(
            basis,
            catch=asked if fits or basis.kind == "advice" else taken,
            target=target,
            f=float(self.model.rate(outcome.fraction)[0]),
            ssb=float(outcome.spawners[0]),
            ssb_next=float(self.first.assumed_next(outcome)[0]),
            reached=reached and fits,
            split=Split.of(outcome.haul),
            older_stock=self._older_stock(basis) if asked else None,
        )
        return option, quota if reached or basis.kind in ASKED else None

    def _older_stock(self, basis: Basis) -> int | None:
        if basis.policy is not None:
            return self.first.older_stock(self.scenario.policies([basis.policy], baseline=False)[0])
        return self.first.older_stock(self.policy) if basis == Basis("advice") else None

    def _kept(self, basis: Basis, quota: Quota) -> ConstantCatch:
        """The policy of taking this quota in every year. The ages of an age model share it by selectivity."""
        if basis == Basis("status-quo"):
            return last_catch_kept(self.scenario)
        if quota.by_class is None or isinstance(self.model, HasAges) or not quota.total[0]:
            return _blindly(float(quota.total[0]))
        parts = zip(self.model.classes, quota.by_class[:, 0].tolist(), strict=True)
        return _blindly({name: part for name, part in parts if part})

    def table(self, bases: Sequence[Basis], runs: Runs) -> list[Option]:
        """The options with their risks.

        A standard row that cannot be had is left out, and so is a policy's row if another has its catch,
        unless that other is a multiple of the last catch, which can match it only by chance.
        """
        options: list[Option] = []
        policies: list[Policy] = []
        for option, quota in map(self._forecast, bases):
            twins = [o.basis for o in options if same_catch(option, o)]
            repeats = any(twin.kind != "status-quo" or twin.value is None for twin in twins)
            if quota is None or (option.basis.kind == "policy" and repeats):
                continue
            options.append(option)
            policies += FirstCatch.of(self.first, quota, self.policy), self._kept(option.basis, quota)
        simulations, judged_next = runs.of(policies), self.scenario.risk.limit_window <= 2
        return [
            replace(
                option,
                risk=once.metrics.prob3,
                risk_if_kept=kept.metrics.prob3,
                group_risk_if_kept=kept.metrics.group_collapse_risk if self.model.groups else None,
                risk_next=[*once.risk.below_limit, once.metrics.closing_risk][1] if judged_next else None,
            )
            for option, once, kept in zip(options, simulations[::2], simulations[1::2], strict=True)
        ]
