"""The setting of a rule that catches most within a risk limit."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any, Literal, get_args

import numpy as np

from fishsim.caution import caution, coded
from fishsim.errors import FishsimError, choices
from fishsim.evaluation.metrics import Totals, blocks
from fishsim.evaluation.tally import tally_block
from fishsim.evaluation.warnings import cautions, sampling_cautions
from fishsim.parallel.jobs import run_jobs
from fishsim.policies.base import Policy
from fishsim.refpoints.reference import reference_points
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import interval
from fishsim.words import quoted

Measure = Literal["prob1", "prob2", "prob3", "collapse"]

FRESH = 7  # the stream of random years that confirms a setting
_COARSE, _FINE, _ROUNDS = 21, 13, 3


@dataclass(frozen=True)
class Trial:
    value: float
    mean_catch: float
    risk: float
    risk_low: float
    risk_high: float
    group: str | None
    """The species or spawning group that collapses most often, where the model has any."""
    group_risk: float


@dataclass(frozen=True)
class Tuning:
    scenario: str
    policy: str
    setting: str
    measure: Measure
    limit: float
    best: Trial | None
    """In the scenario's years; None if no value meets the limit in both sets of years.

    As in a report, a value that loses a group is chosen only if all do.
    """
    confirmation: Trial | None
    """The same value in fresh years."""
    greatest: Trial | None
    """The value that catches most within the limit, whatever becomes of the groups."""
    greatest_confirmation: Trial | None
    trials: list[Trial]
    frontier: list[Trial]
    """The trials that no other beats in both catch and risk, the safest first."""
    warnings: list[str]

    def document(self) -> dict[str, Any]:
        return asdict(self) | coded(self.warnings)


def _default_span(scenario: Scenario, policy: Policy, setting: str) -> tuple[float, float]:
    model, known = scenario.model, reference_points(scenario)
    name = next((part for part in reversed(setting.split(".")) if part not in model.classes), setting)
    if name in ("u", "share", "floor", "fraction", "cap"):
        return 0.0, scenario.max_fraction if name == "u" else 1.0
    if name == "multiple":
        return 0.0, 2.0
    if name in ("catch", "max_catch", "start_catch"):
        most = max(known.optimum(target).catch[0] for target in model.targets)
        return (0.02 * most if name == "start_catch" else 0.0), 2 * most
    if name == "level":
        return 0.0, 1.2 * model.fishable(known.unfished_mean, policy.fished(model, known))[0]
    raise FishsimError(f"Say over what range to tune, as in --setting {setting}=0:1.")


def _default_setting(policy: Policy) -> str:
    fields = type(policy).model_fields
    name = next((n for n in ("share", "u", "catch", "multiple", "level", "start_catch") if n in fields), None)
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


def _trials(
    scenario: Scenario, setting: str, values: Sequence[float], measure: Measure, stream: int, workers: int
) -> list[Trial]:
    policies = [changed(scenario, {f"policy.1.{setting}": value}).policy[0] for value in values]
    parts = [policies[start::workers] for start in range(min(workers, len(policies)))]
    jobs = [
        partial(tally_block, scenario, part, block, stream) for part in parts for block in blocks(scenario)
    ]
    results = run_jobs(jobs, workers)
    trials = []
    for start, part in enumerate(parts):
        totals = Totals(scenario, part)
        for _ in blocks(scenario):
            totals.add(next(results))
        for place, value in enumerate(values[start::workers]):
            metrics = totals.metrics(place)
            risk, n = (
                getattr(metrics, "collapse_risk" if measure == "collapse" else measure),
                metrics.replicates,
            )
            low, high = interval(scenario, risk * n, n)
            groups = metrics.collapse_risk_by_group
            worst = max(groups.items(), key=lambda entry: entry[1], default=(None, 0.0))
            trials.append(Trial(value, metrics.mean_catch, risk, low, high, *worst))
    results.close()
    return sorted(trials, key=lambda trial: trial.value)


def _risk(trial: Trial, groups: bool) -> float:
    return max(trial.risk, trial.group_risk * groups)


def _frontier(trials: list[Trial]) -> list[Trial]:
    frontier: list[Trial] = []
    for trial in sorted(trials, key=lambda t: (t.risk, -t.mean_catch)):
        if not frontier or trial.mean_catch > frontier[-1].mean_catch:
            frontier.append(trial)
    return frontier


def tune(
    scenario: Scenario,
    name: str | None = None,
    setting: str | None = None,
    span: tuple[float, float] | None = None,
    measure: Measure = "prob3",
    limit: float | None = None,
    workers: int = 1,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Tuning:
    """Search a grid, refine it around the best value within the limit, then confirm in fresh years.

    Every value meets the same years, so catch and risk are smooth in the setting. Risk need not rise with
    it: the grid looks at the whole range.
    """
    if measure not in get_args(Measure):
        raise FishsimError(f"Unknown measure of risk '{measure}'. {choices(measure, get_args(Measure))}")
    limit = scenario.risk.acceptable if limit is None else limit
    if not 0 <= limit <= 1:
        raise FishsimError(f"The risk limit is {limit:g}; it must be between 0 and 1 (0.05 is 5%).")
    policy = scenario.policies([name] if name else (), baseline=False)[0]
    scenario = scenario.model_copy(update={"policy": [policy]})
    setting = setting or _default_setting(policy)
    low, high = span or _default_span(scenario, policy, setting)
    if not low < high < np.inf:
        raise FishsimError(f"There is no range of {setting} to tune: it runs from {low:g} to {high:g}.")

    def run(values: Sequence[float], stream: int) -> dict[float, Trial]:
        return {t.value: t for t in _trials(scenario, setting, values, measure, stream, workers)}

    # Where there are groups, two values are sought: with no regard to them, and keeping them all.
    aims = [False, True] if scenario.model.groups else [False]
    tried: dict[float, Trial] = {}
    centres, reach = {(low + high) / 2}, (high - low) / 2
    for round_ in range(_ROUNDS):
        count = _FINE if round_ else _COARSE
        grids = [np.linspace(max(low, each - reach), min(high, each + reach), count) for each in centres]
        # Rounded, so that the value printed is the value that was tried.
        values = {min(max(float(f"{value:.4g}"), low), high) for value in np.concatenate(grids)}
        tried |= run(sorted(values - tried.keys()), 0)
        centres = {
            min(tried.values(), key=lambda t: (max(_risk(t, groups), limit), -t.mean_catch)).value
            for groups in aims
        }
        reach = max(float(grid[1] - grid[0]) for grid in grids)
        progress(round_ + 1, _ROUNDS + 1)

    trials = sorted(tried.values(), key=lambda trial: trial.value)
    checks: dict[float, Trial] = {}

    def confirmed(groups: bool) -> Trial | None:
        passing = [t for t in trials if _risk(t, groups) <= limit and t.mean_catch]
        passing.sort(key=lambda t: -t.mean_catch)
        for place, trial in enumerate(passing):
            if trial.value not in checks:
                checks.update(run([t.value for t in passing[place : place + _FINE]], FRESH))
            if _risk(checks[trial.value], groups) <= limit:
                return trial
        return None

    greatest = confirmed(False)
    best = confirmed(True) or greatest
    warnings = cautions(scenario, [policy]) + sampling_cautions(scenario, limit)
    if best is not None and best.value in (low, high):
        warnings.append(caution("tuned-to-end", low=low, high=high))
    if best is not None and max(best.group_risk, checks[best.value].group_risk) > limit:
        warnings.append(caution("tuned-loses-group"))
    return Tuning(
        scenario.name, policy.label, setting, measure, limit, best, best and checks[best.value], greatest,
        greatest and checks[greatest.value], trials, _frontier(trials), warnings,
    )  # fmt: skip
