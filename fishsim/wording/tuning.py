"""The verdict and the table of trials that `tune` prints."""

from fishsim.evaluation.standards import standards
from fishsim.evaluation.tuning import Measure, Tuning, TuningTrial
from fishsim.evaluation.warnings import sampling_cautions
from fishsim.scenario.schema import Scenario
from fishsim.wording.standards import SHORT_NAMES, leads, scored
from fishsim.wording.verdict import qualified
from fishsim.words import listing, number, percent, quoted


def measure_name(measure: Measure) -> str:
    return "collapse risk" if measure == "collapse" else measure.capitalize()


def tuning_verdict(scenario: Scenario, found: Tuning) -> str:
    return qualified([scenario], _verdict(scenario, found))


def _verdict(scenario: Scenario, found: Tuning) -> str:
    setting, limit, trials, best, top = found.setting, found.limit, found.trials, found.best, found.greatest
    within = f"{measure_name(found.measure)} ≤ {percent(limit)}"
    if len(standards(scenario)) > 1:
        within += " and the other standards met"
    if best is None or top is None:
        fishing = [trial for trial in trials if trial.mean_catch] or trials
        nearest = min(fishing, key=lambda trial: (trial.shortfall, -trial.score))
        misses = listing([SHORT_NAMES[code] for code in nearest.standards_missed if code != "risk"])
        fails = f" and misses on {misses}" if misses else ""
        if nearest.mean_catch and not nearest.shortfall:
            fails = " but fails in fresh years"
        return (
            f"No value of {setting} from {trials[0].value:g} to {trials[-1].value:g} catches anything with "
            f"{within}; the nearest, {nearest.value:g}, has {percent(nearest.risk)}{fails}."
        )
    verb, when = leads(scenario.objectives.rank)

    def gets(trial: TuningTrial) -> str:
        return f"{scored(scenario, scenario.objectives.rank, trial.score)} at {percent(trial.risk)}"

    parts = [f"{setting} = {top.value:.10g} {verb} most{when} with {within}: {gets(top)}."]
    lost = top if top.group_risk > limit else found.greatest_confirmation or top
    if lost.group_risk > limit:
        parts.append(
            f"But the group {quoted([str(lost.group)])} collapses in {percent(lost.group_risk)} of runs."
        )
        parts.append(
            "No value that catches anything keeps every group."
            if best is top
            else f"{setting} = {best.value:.10g} {verb} most of those that keep every group: {gets(best)}."
        )
    if best in (trials[0], trials[-1]):
        parts.append(f"{best.value:.10g} is just the end of the range tried; widen it if you can.")
    return " ".join([*parts, _confirmation(scenario, found.confirmation or best, limit)])


def _confirmation(scenario: Scenario, check: TuningTrial, limit: float) -> str:
    if not scenario.random:
        return "Nothing here is random, so this leaves no margin for bad years."
    figures = (
        f"{number(check.score)} at {percent(check.risk)} "
        f"(95% interval {percent(check.risk_low)} to {percent(check.risk_high)})"
    )
    if check.risk_high <= limit:
        return f"Fresh random years confirm it: {figures}."
    if sampling_cautions(scenario, limit):
        return f"Fresh random years give {figures}: too few replicates to confirm it."
    return f"Fresh random years give {figures}, so the true risk may be above the limit."
