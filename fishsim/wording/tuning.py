"""What a tuning found."""

from fishsim.evaluation.tuning import Measure, Trial, Tuning
from fishsim.evaluation.warnings import sampling_cautions
from fishsim.scenario.schema import Scenario
from fishsim.wording.verdict import qualified
from fishsim.words import amount, number, percent, quoted


def measure_name(measure: Measure) -> str:
    return "collapse risk" if measure == "collapse" else measure.capitalize()


def tuning_verdict(scenario: Scenario, found: Tuning) -> str:
    return qualified([scenario], _verdict(scenario, found))


def _verdict(scenario: Scenario, found: Tuning) -> str:
    setting, limit, trials, best, top = found.setting, found.limit, found.trials, found.best, found.greatest
    within = f"{measure_name(found.measure)} ≤ {percent(limit)}"
    if best is None or top is None:
        safest = min(trials, key=lambda trial: (trial.risk, -trial.mean_catch))
        return (
            f"No value of {setting} from {trials[0].value:g} to {trials[-1].value:g} catches anything with "
            f"{within}; the safest, {safest.value:g}, has {percent(safest.risk)}."
        )

    def gets(trial: Trial) -> str:
        return f"{amount(trial.mean_catch, scenario.units)} a season at {percent(trial.risk)}"

    parts = [f"{setting} = {top.value:.10g} catches most with {within}: {gets(top)}."]
    lost = top if top.group_risk > limit else found.greatest_confirmation or top
    if lost.group_risk > limit:
        parts.append(
            f"But the group {quoted([str(lost.group)])} collapses in {percent(lost.group_risk)} of runs."
        )
        parts.append(
            "No value that catches anything keeps every group."
            if best is top
            else f"{setting} = {best.value:.10g} catches most of those that keep every group: {gets(best)}."
        )
    if best in (trials[0], trials[-1]):
        parts.append(f"{best.value:.10g} is just the end of the range tried; widen it if you can.")
    return " ".join([*parts, _confirmation(scenario, found.confirmation or best, limit)])


def _confirmation(scenario: Scenario, check: Trial, limit: float) -> str:
    if not scenario.random:
        return "Nothing here is random, so this leaves no margin for bad years."
    figures = (
        f"{number(check.mean_catch)} at {percent(check.risk)} "
        f"(95% interval {percent(check.risk_low)} to {percent(check.risk_high)})"
    )
    if check.risk_high <= limit:
        return f"Fresh random years confirm it: {figures}."
    if sampling_cautions(scenario, limit):
        return f"Fresh random years give {figures}: too few replicates to confirm it."
    return f"Fresh random years give {figures}, so the true risk may be above the limit."
