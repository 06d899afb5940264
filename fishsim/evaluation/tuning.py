"""Tuning: the search for the setting of a rule that meets the standards and ranks highest."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from fishsim.caution import caution, coded
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError, choices
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.metric_table import Metrics, StandardCode
from fishsim.evaluation.performance import simulated
from fishsim.evaluation.ranking import score
from fishsim.evaluation.standards import Standard, judged, standards
from fishsim.evaluation.warnings import cautions, first_catch_cautions, sampling_cautions
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantFraction
from fishsim.policies.hockey_stick import Sliding
from fishsim.progress import advance, stage
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import interval
from fishsim.words import quoted

Measure = Literal["prob1", "prob2", "prob3", "collapse"]

FRESH = 7  # the stream of random years that confirms a setting
GRIDS = (21, 13, 13)
"""The values tried in each round. (7, 5, 5) finds a setting to about 3 % of its range."""


@dataclass(frozen=True)
class TuningTrial:
    """What one value of the setting brought in the simulation."""

    value: float
    mean_catch: float
    risk: float
    risk_low: float
    risk_high: float
    group: str | None
    """The species or spawning group that collapses most often, where the model has any."""
    group_risk: float
    catch_short: float | None
    catch_long: float | None
    first_catch: float | None
    catch_variability: float
    score: float
    """The figure that the objectives rank."""
    standards_missed: list[StandardCode]
    """The standards that this value misses. That on risk uses the tuning's own measure and limit."""
    shortfall: float
    """The sum of the amounts by which the standards are missed, each as a share of its limit."""


@dataclass(frozen=True)
class Tuning:
    """The result of tuning one setting of one policy."""

    scenario: str
    policy: str
    setting: str
    measure: Measure
    limit: float
    best: TuningTrial | None
    """The trial of the best value in the scenario's own years.

    It is None if no value meets the standards both in those years and in fresh ones. As in a report, a value
    that loses a group is chosen only if all do.
    """
    confirmation: TuningTrial | None
    """The same value in fresh years."""
    greatest: TuningTrial | None
    """The best value, whatever becomes of the groups."""
    greatest_confirmation: TuningTrial | None
    trials: list[TuningTrial]
    frontier: list[TuningTrial]
    """The trials that no other beats in both catch and risk, the safest first."""
    warnings: list[str]
    rule: Policy | None
    """The policy with the best value."""

    def document(self) -> dict[str, Any]:
        shown = asdict(replace(self, rule=None))
        del shown["rule"]
        return shown | coded(self.warnings)


def _default_span(scenario: Scenario, policy: Policy, setting: str) -> tuple[float, float]:
    model, known = scenario.model, reference_points(scenario)
    name = next((part for part in reversed(setting.split(".")) if part not in model.classes), setting)
    if name in ("u", "share", "floor", "fraction", "cap"):
        return 0.0, scenario.max_fraction if name == "u" else 1.0
    if name in ("multiple", "multiplier"):
        return 0.0 if name == "multiple" else 0.02, 2.0
    if name == "f":
        fmsy = float(model.rate(known.optimum().fraction)[0])
        return 0.0, float(f"{2 * max(fmsy, getattr(policy, 'f', None) or 0):.2g}")
    if name in ("catch", "max_catch", "start_catch"):
        most = max(known.optimum(target).catch[0] for target in model.targets)
        return (0.02 * most if name == "start_catch" else 0.0), 2 * most
    if name == "level":
        return 0.0, 1.2 * model.fishable(known.unfished_mean, policy.fished(model, known))[0]
    raise FishsimError(f"Say over what range to tune, as in --setting {setting}=0:1.")


def _default_setting(policy: Policy) -> str:
    fields = type(policy).model_fields
    if getattr(policy, "f", None) is not None:
        return "f"
    usual = "share", "u", "catch", "multiple", "multiplier", "level", "start_catch"
    name = next((n for n in usual if n in fields), None)
    by_class = getattr(policy, name or "kind")
    if name is None or (isinstance(by_class, dict) and len(by_class) > 1):
        example = (
            f"{name}.{next(iter(by_class))}"
            if name
            else "steps.1.u=0:0.5"
            if "steps" in fields
            else "NAME=0:1"
        )
        raise FishsimError(
            f"Say which setting of {quoted([policy.label])} to tune, as in --setting {example}."
        )
    return f"{name}.{next(iter(by_class))}" if isinstance(by_class, dict) else name


def _set(scenario: Scenario, setting: str, value: float) -> Policy:
    return changed(scenario, {f"policy.1.{setting}": value}).policy[0]


def _trial(scenario: Scenario, value: float, m: Metrics, held: list[Standard]) -> TuningTrial:
    """The trial of a value whose metrics are `m`. The first of the standards `held` is that on risk."""
    risk = getattr(m, held[0].figure)
    low, high = interval(scenario, risk * m.replicates, m.replicates)
    group, lost = max(m.collapse_risk_by_group.items(), key=lambda entry: entry[1], default=(None, 0.0))
    return TuningTrial(
        value, m.mean_catch, risk, low, high, group, lost,
        m.catch_short, m.catch_long, m.first_catch, m.catch_variability, score(scenario, m),
        [each.code for each in held if each.miss(m)], sum(each.miss(m) for each in held),
    )  # fmt: skip


def _frontier(trials: list[TuningTrial]) -> list[TuningTrial]:
    frontier: list[TuningTrial] = []
    for trial in sorted(trials, key=lambda t: (t.risk, -t.score)):
        if not frontier or (trial.score > frontier[-1].score and trial.mean_catch > frontier[-1].mean_catch):
            frontier.append(trial)
    return frontier


class _Search:
    """Tries values of one setting of the scenario's only policy, and remembers what each brought."""

    def __init__(
        self, scenario: Scenario, setting: str, measure: Measure, limit: float, workers: int
    ) -> None:
        self.scenario, self.setting, self.limit, self.workers = scenario, setting, limit, workers
        self.first = FirstSeason(scenario)
        others = standards(scenario)[1:]
        # No setting can meet the standard on Blim if the stock stays below it without any catch.
        self.waived = [s for s in others if s.code == "blim" and self.first.left_unfished() < s.limit]
        risk = Standard("risk", "collapse_risk" if measure == "collapse" else measure, limit)
        self.held = [risk, *(each for each in others if each not in self.waived)]
        self.metrics: dict[tuple[float, int], Metrics] = {}  # by value and stream
        self.checks: dict[float, TuningTrial] = {}  # the values that were tried in fresh years

    def _run(self, values: Sequence[float], stream: int) -> dict[float, TuningTrial]:
        policies = [_set(self.scenario, self.setting, value) for value in values]
        totals = simulated(self.scenario, policies, stream, self.workers)
        for number, (value, tuned) in enumerate(zip(values, policies, strict=True)):
            self.metrics[value, stream] = judged(totals.metrics(number), tuned, self.first)
        return {
            value: _trial(self.scenario, value, self.metrics[value, stream], self.held) for value in values
        }

    def _shortfall(self, trial: TuningTrial, groups: bool) -> float:
        """By how much a trial misses the standards and, with `groups`, the limit on losing a group."""
        return trial.shortfall + (max(trial.group_risk - self.limit, 0.0) if groups else 0.0)

    def _order(self, trial: TuningTrial, groups: bool) -> tuple[float, float, float]:
        """A key that sorts the best trial first. Neighbouring values lie close, so only equal scores tie."""
        return self._shortfall(trial, groups), -float(f"{trial.score:.9g}"), trial.catch_variability

    def refine(self, low: float, high: float, grids: Sequence[int]) -> list[TuningTrial]:
        """Try a grid of values, then finer ones around the best. Returns all the trials in order of value."""
        # Where there are groups, two values are sought: with no regard to them, and keeping them all.
        aims = [False, True] if self.scenario.model.groups else [False]
        tried: dict[float, TuningTrial] = {}
        centres, reach = {(low + high) / 2}, (high - low) / 2
        for done, count in enumerate(grids):
            advance(done, len(grids) + 1)
            lines = [np.linspace(max(low, each - reach), min(high, each + reach), count) for each in centres]
            # Rounded, so that the value printed is the value that was tried.
            values = {min(max(float(f"{value:.4g}"), low), high) for value in np.concatenate(lines)}
            if new := sorted(values - tried.keys()):
                tried |= self._run(new, 0)
            centres = {min(tried.values(), key=partial(self._order, groups=groups)).value for groups in aims}
            reach = max(float(line[1] - line[0]) for line in lines)
        advance(len(grids), len(grids) + 1)
        return sorted(tried.values(), key=lambda trial: trial.value)

    def confirmed(self, trials: list[TuningTrial], groups: bool) -> TuningTrial | None:
        """The best trial that fishes and meets the standards, both in its own years and in fresh ones."""
        passing = [trial for trial in trials if trial.mean_catch and not self._shortfall(trial, groups)]
        passing.sort(key=partial(self._order, groups=groups))
        for place, trial in enumerate(passing):
            if trial.value not in self.checks:
                self.checks |= self._run([t.value for t in passing[place : 2 * place + self.workers]], FRESH)
            if not self._shortfall(self.checks[trial.value], groups):
                return trial
        return None

    def fresh(self, trial: TuningTrial | None) -> TuningTrial | None:
        """What the value of a confirmed trial brought in the fresh years."""
        return trial and self.checks[trial.value]

    def warnings(self, best: TuningTrial | None, low: float, high: float) -> list[str]:
        """The warnings about the search and about the `best` value that it found."""
        found: list[str] = [caution("tuned-below-blim", year=self.scenario.start_year) for _ in self.waived]
        if best is None:
            return found
        found += first_catch_cautions(self.scenario, [self.metrics[best.value, 0]])
        if best.value in (low, high):
            found.append(caution("tuned-to-end", low=low, high=high))
        if max(best.group_risk, self.checks[best.value].group_risk) > self.limit:
            found.append(caution("tuned-loses-group"))
        return found


@stage("Tuning")
def tune(
    scenario: Scenario,
    name: str | None = None,
    setting: str | None = None,
    span: tuple[float, float] | None = None,
    measure: Measure = "prob3",
    limit: float | None = None,
    workers: int = 1,
    grids: Sequence[int] = GRIDS,
) -> Tuning:
    """Search a grid, refine it around the best value that meets the standards, then confirm in fresh years.

    Every value meets the same years, so catch and risk are smooth in the setting. Risk need not rise with
    it: the grid looks at the whole range.
    """
    if measure not in get_args(Measure):
        raise FishsimError(f"Unknown measure of risk '{measure}'. {choices(measure, get_args(Measure))}")
    limit = scenario.risk.acceptable if limit is None else limit
    if not 0 <= limit <= 1:
        raise FishsimError(f"The risk limit is {limit:g}; it must be between 0 and 1 (0.05 is 5%).")
    policy = scenario.policies([name] if name else (), baseline=False)[0]
    setting = setting or _default_setting(policy)
    low, high = span or _default_span(scenario, policy, setting)
    other = {"u": "f", "f": "u"}.get(setting)  # two ways to write one setting
    drop = {other: None} if other and isinstance(policy, ConstantFraction | Sliding) else {}
    scenario = scenario.model_copy(update={"policy": [policy.model_copy(update=drop)]})
    if not low < high < np.inf:
        raise FishsimError(f"There is no range of {setting} to tune: it runs from {low:g} to {high:g}.")

    warnings = cautions(scenario, [policy]) + sampling_cautions(scenario, limit)
    search = _Search(scenario, setting, measure, limit, workers)
    trials = search.refine(low, high, grids)
    greatest = search.confirmed(trials, groups=False)
    best = search.confirmed(trials, groups=True) or greatest
    return Tuning(
        scenario.name, policy.label, setting, measure, limit, best, search.fresh(best), greatest,
        search.fresh(greatest), trials, _frontier(trials), warnings + search.warnings(best, low, high),
        None if best is None else _set(scenario, setting, best.value),
    )  # fmt: skip
