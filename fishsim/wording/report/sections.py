"""The report's later sections: what would break the advice, regimes, the play, the fit and the method."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from pydantic import BaseModel

from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.results import Metrics, PolicyResult
from fishsim.evaluation.stock_now import StockNow
from fishsim.policies.base import Policy
from fishsim.scenario.fit_record import FitRecord
from fishsim.scenario.schema import Scenario
from fishsim.stability.diagnosis import Diagnosis
from fishsim.stability.rescue.remedies import Rescue
from fishsim.wording import remedies
from fishsim.wording.catch_options import risk_years
from fishsim.wording.diagnosis import diagnosis_words
from fishsim.wording.optima import how_fished
from fishsim.wording.policy_labels import kind_label, setting_label
from fishsim.wording.regimes import CAUSES, joining, plain_name, sentences, switch_words
from fishsim.wording.report.commands import without_commands
from fishsim.words import listing, number, percent, quoted

# What would break it

DOUBTS = "The policies were tried again in worlds that are worse than the manager believes:"


def doubts_not_tried(why: Literal["refits", "size"]) -> str:
    cause = {"refits": "refits an assessment in every season", "size": "is very large"}[why]
    return f"The standard doubts were not tried, since this comparison {cause}."


def doubts_caption(scenario: Scenario) -> str:
    return (
        f"The risk of being below the limit in the worst year of {risk_years(scenario)} (Prob3), if the "
        "policy is followed throughout and one of the doubts is true."
    )


# Regimes

SWITCHES_CAPTION = "The commonest switches of each policy that has any."
ATTRACTORS_CAPTION = "The regimes that are possible under the present fishing."
TIPPING_CAPTION = "Where the stock jumps to another regime as fishing pressure changes."


def switches(scenario: Scenario, policies: Sequence[PolicyResult]) -> str:
    switching = [each.metrics.policy for each in policies if each.regimes.transitions]
    names = {plain_name(name) for each in policies for name in each.regimes.shares}
    counts = " or ".join(map(str, sorted({each.regimes.replicates for each in policies})))
    sample = f"Switches were looked for in the first {counts} futures." if scenario.random else ""
    if not switching:
        same = f": it is {quoted(list(names))} throughout" if len(names) == 1 else ""
        return sentences(f"No policy brings a switch of regime{same}.", sample)
    under = quoted(switching) if len(switching) <= 4 else f"{len(switching)} policies"
    others = ", and under no other policy" if len(switching) < len(policies) else ""
    return sentences(f"There are switches of regime under {under}{others}.", sample)


def switch_columns(policies: dict[str, PolicyResult]) -> dict[str, list[str]]:
    """The commonest switches of each policy. The keys of `policies` are the names to show."""
    rows = [(name, switch) for name, each in policies.items() for switch in each.regimes.transitions[:3]]
    return {
        "Policy": [name for name, _ in rows],
        "Switch": [switch_words(switch) for _, switch in rows],
        "Caused by": [CAUSES[switch.cause] for _, switch in rows],
        "Times in\na future": [f"{switch.count:.2f}" for _, switch in rows],
        "Typical\nyear": [str(switch.year) for _, switch in rows],
    }


def shares_caption(all_shown: bool) -> str:
    rest = "" if all_shown else "Under the other policies it hardly changes."
    return sentences("The share of futures in each regime.", rest)


def edge_lead(found: Diagnosis, carrying_on: bool = False) -> str:
    if carrying_on:
        return f"Carrying on with the last catch from {found.season.year}."
    whose = "" if found.season.in_force.suspended is None else "the standing policy of "
    return f"Under {whose}{quoted([found.policy])} in {found.season.year}."


def left_lead(found: Diagnosis) -> str:
    return f"Where the play left the stock, in {found.season.year}."


def edge(scenario: Scenario, found: Diagnosis, collapse_risk: float) -> str:
    """Where the stock is heading and how near the edge it is, with the risk if noise makes that high."""
    if found.planned and found.planned.lost and collapse_risk < 0.5:
        found = replace(found, planned=None)  # that is one run's ending, which most futures do not share
    regime = found.margin.regime
    sound = regime.living and not regime.shortfall and not found.tipping.omissions.warning
    return sentences(diagnosis_words(found), joining(scenario, None, regime, collapse_risk) if sound else "")


def remedy_columns(found: Rescue) -> dict[str, list[str]]:
    """The remedies without their risks, which count other years and futures than the report."""
    wanted = "Remedy", "Leads to", "Success", remedies.OVER, "Goal", "Catch", "Last season"
    return {title: cells for title, cells in remedies.remedy_columns(found).items() if title in wanted}


def remedies_caption(found: Rescue) -> str:
    columns, units = remedy_columns(found), found.scenario.units
    return sentences(
        f"Ways out for a fishery under this policy{', the best in bold' if found.recommended else ''}.",
        "Success is to end in the regime aimed at, with no collapse that closing for good would avoid.",
        f"“{remedies.OVER}” is the success if more is caught than is set.",
        f"The catch is that of an average season from {found.year} to {found.year + found.seasons - 1}"
        + (f", in {units}." if units else "."),
        "After its last season a remedy is likelier to fail than not." if "Last season" in columns else "",
    )


def diagram_caption(basins: bool) -> str:
    return sentences(
        "Where the stock ends up at each fishing pressure, if every year is average (a bifurcation diagram). "
        "One dot is a steady stock and a smear is a swinging one; a break is a tipping point.",
        "On the right, the regime that each opening stock leads to at the present pressure."
        if basins
        else "",
    )


# The play

PLAYED = "What came of the play"
PLAY_CAPTION = "The play (thick line) and the scenario's policies, in the same years."
RECORD_CAPTION = "The record of the seasons played."


def played(years: Sequence[int], catch: str, outcome: str, finished: bool) -> str:
    rest = "" if finished else "Elsewhere in this report, the standing policy governs the seasons not played."
    return sentences(f"From {years[0]} to {years[-1]} the decisions caught {catch} in all.", outcome, rest)


def unfinished(scenario: Scenario, metrics: Metrics) -> tuple[str, str]:
    """A headline and a sentence for a play that is not over, whose luck cannot yet be judged."""
    risk, last = metrics.collapse_risk, scenario.calendar[-1]
    fate = f"collapses in {percent(risk)} of futures" if scenario.random else "collapses"
    return (
        "The play is not over.",
        f"If its last orders stand until {last}, the stock {fate if risk else 'does not collapse'}.",
    )


# The fit

UNDETERMINED = "The data do not determine these estimates."
SERIES_CAPTION = "Observations (dots) and the fit (line), with the logarithms of their residuals."
AT_AGE_CAPTION = (
    "Residuals by year and age: blue where more was seen than fitted, orange where less. A dot's area is in "
    "proportion to the residual. Patches of one colour mean that the model misses something."
)
RANKING_CAPTION = "The models tried on these data, the best first."
TESTS_CAPTION = "Tests of what the fit assumes. A small p means that it does not hold."


def about_fit(record: FitRecord) -> str:
    return f"Model: {record.model}. Data: {without_commands(record.data)}. {without_commands(record.method)}"


def estimate_columns(record: FitRecord) -> dict[str, list[str]]:
    found = record.estimates
    return {
        "Estimate": [each.name for each in found],
        "Meaning": [each.meaning for each in found],
        "Value": [number(each.value, 4) for each in found],
        f"{percent(record.level)} interval": [
            "" if e.low is None or e.high is None else f"{number(e.low)} to {number(e.high)}" for e in found
        ],
    }


def ranking_columns(record: FitRecord) -> dict[str, list[str]]:
    return {
        "Model": [each.model for each in record.ranking],
        "Parameters": [str(each.parameters) for each in record.ranking],
        "AICc": [f"{each.aicc:.1f}" for each in record.ranking],
        "Weight": [percent(each.weight) for each in record.ranking],
    }


def diagnostic_columns(record: FitRecord) -> dict[str, list[str]]:
    tests = record.diagnostics
    return {
        "Residuals of": [each.series for each in tests],
        "Test": [each.test for each in tests],
        "Found": [each.detail for each in tests],
        "p": [f"{each.p_value:.3f}" for each in tests],
        "Result": ["passed" if each.passed else "FAILED" for each in tests],
    }


def curve_caption(record: FitRecord) -> str:
    return f"Recruits against spawners, with the fitted curve and its {percent(record.level)} interval."


def peels_caption(rho: float) -> str:
    return f"The stock as estimated with fewer years of data. Mohn's rho of its tonnage is {rho:+.2f}."


# The method

RULES_CAPTION = "The rule of each policy. Shares are given as fractions of 1."
_RULE_LENGTH = 400


def about_model(scenario: Scenario) -> str:
    return sentences(
        f"The model is {scenario.model.kind}. A season opens with a stock; the manager sees the data and "
        "sets a quota; the catch is taken; what is left grows into the next opening stock.",
        "Every policy meets the same good and bad years." if scenario.random else "Nothing is random.",
    )


def reference_points(now: StockNow) -> dict[str, float]:
    fished = how_fished(now.scenario.model, now.target).rstrip(",")
    levels = {"Unfished stock": now.unfished, "Limit": now.limit, "Collapse level": now.collapse}
    levels |= {"Trigger": now.trigger} if now.trigger else {}
    return levels | {f"BMSY{fished}": now.bmsy, f"MSY{fished}": now.msy, f"FMSY{fished}": now.fmsy}


def point_label(scenario: Scenario, name: str) -> str:
    """The name of a reference point or parameter in a table, marked if fishsim derived its value."""
    point = {"Limit": "Blim", "Trigger": "Btrigger"}.get(name, name)
    return f"{name} (derived)" if point in derived_points(scenario) else name


def parameters_caption(now: StockNow, fitted: bool) -> str:
    return sentences(
        f"Reference points and parameters{', beside those of the fit' if fitted else ''}.",
        f"Stocks are in {now.scenario.stock_units}." if now.scenario.stock_units else "",
        "These are central estimates; each future is judged against its own." if now.drawn else "",
    )


def _setting(key: str) -> str:
    label = setting_label(key)
    return label[0].lower() + label[1:] if label[1:2].islower() else label


def _plain(value: Any) -> str:
    """A rule in plain labels: its kind, and in brackets every setting that is not at its default."""
    if isinstance(value, BaseModel):
        fields = type(value).model_fields
        given = {key: item for key, item in value if item not in (None, [], fields[key].default)}
        keys = _plain({_setting(key): item for key, item in given.items() if key not in ("kind", "name")})
        return sentences(kind_label(value.kind) if hasattr(value, "kind") else "", keys)
    if isinstance(value, dict):
        return f"({', '.join(f'{key}: {_plain(item)}' for key, item in value.items())})" if value else ""
    if isinstance(value, list):
        return listing([_plain(item) for item in value])
    return f"{value:,.10g}" if isinstance(value, float) else str(value)


def rule(policy: Policy) -> str:
    words = _plain(policy)
    return words if len(words) <= _RULE_LENGTH else f"{words[:_RULE_LENGTH]}…"


def reproduce(version: str, scenarios: Sequence[Scenario]) -> str:
    seeds = listing([str(seed) for seed in dict.fromkeys(scenario.seed for scenario in scenarios)])
    which = "The scenario is" if len(scenarios) == 1 else "Every scenario is"
    return (
        f"Computed by fishsim {version}, with seed {seeds}. {which} attached to this PDF, whole: save the "
        "attachment and give it to fishsim report."
    )
