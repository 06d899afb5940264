"""The tables and captions that compare policies and their risks of collapse."""

from collections.abc import Sequence

from fishsim.evaluation.metric_table import MISSING, keys_of, metric_columns
from fishsim.evaluation.ranking import WorstCase
from fishsim.evaluation.results import Metrics, ScenarioResult
from fishsim.scenario.schema import Scenario
from fishsim.wording.catch_options import risk_years
from fishsim.wording.regimes import sentences
from fishsim.wording.standards import SHORT_NAMES, periods, ruled_out
from fishsim.words import amount, number, percent, quoted

RISK_CAPTION = "The share of futures that have collapsed, or are below the limit, if each policy is followed."
ESTIMATORS = "How well the estimator of each policy did."
WORST_CAPTION = (
    "Each policy's worst case. The most robust meets the standards everywhere, with the greatest share of "
    "the best catch."
)
GROUP_COLLAPSE = "Group\ncollapse"
_GROUPS = 3
_FLEETS = 6


def standards_missed(metrics: Metrics) -> str:
    return "" if metrics.baseline else ", ".join(SHORT_NAMES[c] for c in metrics.standards_missed) or "none"


def _units(scenario: Scenario) -> str:
    return f"Catches are in {scenario.units}." if scenario.units else ""


def advice_name(scenario: Scenario, advice: Metrics) -> str:
    """The name of the advice's own row in the table of policies."""
    return f"The advice: {amount(advice.first_catch or 0.0, scenario.units, 4)}, then {advice.policy}"


def beside_the_rule(rule: str) -> str:
    """What leads the verdict where the advice is a rule in force, and not the winner of the comparison."""
    return f"The advice follows {quoted([rule])}, which this comparison tests but does not replace."


def misses(result: ScenarioResult) -> list[str]:
    """A line for each policy that fishes and misses a standard. The advice may still follow one of them."""
    return ruled_out(result, "falls short")


def deciding_caption(result: ScenarioResult, bold: str) -> str:
    return sentences(
        "The yearly catch and the risks if each policy is followed throughout.",
        f"Prob3 counts {risk_years(result.scenario)}, and collapse all years.",
        periods(result.scenario) if result.metrics[0].catch_long is not None else "",
        _units(result.scenario),
        "Blue is better and orange worse; a risk is blue where it is acceptable.",
        f"The {bold} is in bold." if bold else "",
    )


def further_caption(scenario: Scenario) -> str:
    return sentences(
        f"Further measures, over {scenario.calendar[0]} to {scenario.calendar[-1]}.",
        _units(scenario),
        f"Income is the sum of all years, discounted at {percent(scenario.economics.discount)} a year.",
    )


def fleet_columns(metrics: Sequence[Metrics]) -> dict[str, list[str]]:
    """A column of mean catches for each of the fleets that catch most."""
    catches = [each.catch_by_fleet or {} for each in metrics]
    names = sorted(catches[0], key=lambda name: -max(each[name] for each in catches))[:_FLEETS]
    return {name: [number(each[name]) for each in catches] for name in catches[0] if name in names}


def fleet_caption(scenario: Scenario) -> str:
    which = "each fleet" if len(scenario.model.fleets) <= _FLEETS else f"the {_FLEETS} largest fleets"
    return sentences(f"The mean catch of {which}.", _units(scenario))


def trade_off_caption(result: ScenarioResult, kobe: bool) -> str:
    targets = {each.outlook.target for each in result.policies}
    return sentences(
        "Numbers are those of the table. The grey line is the most that is caught at each risk, and the red "
        "line the risk limit.",
        "In the Kobe plot green is healthy and red is overfished; a dot averages the yearly medians of the "
        "long term, and a ratio above 5 is drawn at 5."
        if kobe
        else "",
        "Each policy is set against the BMSY and FMSY of the class that it fishes."
        if kobe and len(targets) > 1
        else "",
    )


def fan_caption(what: str, replicates: int, shown: int, count: int) -> str:
    return sentences(
        f"The {what} under each policy.",
        f"Medians, with 50% and 90% of {replicates:,} futures where they fit. Thin lines are single ones."
        if replicates > 1
        else "",
        f"The first {shown} policies are shown." if count > shown else "",
    )


def _group_lost(case: WorstCase) -> str:
    """The highest risk that any species or spawning group collapses, where that is more than is accepted."""
    return percent(max(case.loses.values())) if case.loses else ""


def worst_columns(cases: Sequence[WorstCase], count: int) -> dict[str, list[str]]:
    return {
        "Policy": [case.policy for case in cases],
        "Riskiest scenario": [case.riskiest if case.prob3 else "" for case in cases],
        **metric_columns(["prob3", "collapse_risk"], cases),
        **({GROUP_COLLAPSE: list(map(_group_lost, cases))} if any(case.loses for case in cases) else {}),
        "Share of\nbest catch": [percent(case.catch_share) for case in cases],
        "Meets the\nstandards in": [f"{case.passes} of {count}" for case in cases],
    }


def no_collapse(metrics: Sequence[Metrics]) -> str:
    dips = any(m.prob2 for m in metrics)
    return (
        f"No policy lets the stock collapse{'' if dips else ', or fall below the limit when that is judged'}."
    )


def collapse_columns(scenario: Scenario, metrics: Sequence[Metrics]) -> dict[str, list[str]]:
    spans = [f"{percent(m.collapse_risk_low)} to {percent(m.collapse_risk_high)}" for m in metrics]
    columns = {
        **metric_columns(["collapse_risk"], metrics),
        "95% interval": spans if scenario.random else [],
        **metric_columns(keys_of("collapse"), metrics),
    }
    groups = sorted(scenario.model.groups, key=lambda g: -max(m.collapse_risk_by_group[g] for m in metrics))
    for place, group in enumerate(groups[:_GROUPS]):
        heading = f"Risk for\n{group[:12]}".ljust(22 + place)  # names that were cut short stay apart
        columns[heading] = [percent(m.collapse_risk_by_group[group]) for m in metrics]
    return {heading: cells for heading, cells in columns.items() if set(cells) - {MISSING}}


def collapse_caption(scenario: Scenario, metrics: Sequence[Metrics]) -> str:
    return sentences(
        f"The risk of collapse by {scenario.calendar[-1]}.",
        "The interval covers Monte Carlo error only." if scenario.random else "",
        "A stock has recovered when it is back at the limit. Seasons are medians, of the futures that "
        "collapse or recover."
        if any(m.collapse_risk for m in metrics)
        else "",
        f"The {_GROUPS} groups most at risk are shown." if len(scenario.model.groups) > _GROUPS else "",
    )
