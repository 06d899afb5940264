"""The words of the HTML report. Its script fills in what stands in braces."""

from typing import Any

from fishsim.evaluation.metric_table import METRICS
from fishsim.evaluation.results import ScenarioResult
from fishsim.wording.regimes import sentences
from fishsim.wording.report.story import ASSUMED

WORDS: dict[str, Any] = {
    "scenarios": "Scenarios",
    "policies": "Policies",
    "all": "All",
    "none": "None",
    "period": "Period",
    "periods": {"whole": "All years", "short": "Short term", "long": "Long term", "own": "These years:"},
    "from": "First year",
    "to": "Last year",
    "fans": "Year by year, show",
    "quantities": {
        "stock": "Stock",
        "catch": "Catch",
        "pressure": "Fishing pressure",
        "risk": "Risk of being below the limit",
    },
    "warnings": "Warnings",
    "terms": "Terms",
    "assumed": ASSUMED,
    "details": "Catch options and doubts: {name}",
    "heading": "{name}, {from} to {to}",
    "noScenario": "Tick a scenario to see its results.",
    "noPolicy": "Tick one of this scenario's policies to see its results.",
    "noYears": "This scenario has none of the years chosen.",
    "measures": "The table shows",
    "tables": {"period": "Main measures", "further": "Further measures"},
    "policy": "Policy",
    "missed": "Standards missed,\nall years",
    "spans": {
        "prob3": ",\n{riskFrom}–{to}",
        "prob1": ",\n{riskFrom}–{to}",
        "collapse_risk": "\nby {to}",
        "catch_variability": ",\nall years",
    },
    "further": "These do not change with the period chosen.",
    "table": "Each policy followed throughout, in {from} to {to}. Risks are blue up to {acceptable}.",
    "catchTo": "Catch counts only to {catchTo}, since later a policy could take fish and never pay.",
    "tradeOff": "Catch against risk",
    "tradeOffKey": "Up and to the left is better. The red line is the most risk that is accepted.",
    "catchAxis": METRICS["mean_catch"].name,
    "riskAxis": METRICS["prob3"].name,
    "kobe": "Kobe plot",
    "kobeKey": "Green is healthy and red is overfished. A dot averages the yearly medians, up to 5.",
    "kobeAxes": ["Stock / BMSY", "Fishing pressure / FMSY"],
    "fanKey": "The line is the median; bands hold 50% and 90% of futures, as far as they fit.",
    "riskKey": "The share of futures below the limit. The red line is the most that is accepted.",
    "levels": {
        "MSY level": "Green dashes: the level at MSY.",
        "limit": "Red: the limit.",
        "collapse": "Dotted: collapse.",
    },
    "quantiles": ["5%", "25%", "median", "75%", "95%"],
    "share": "risk",
    "worst": "Each policy's worst case",
    "riskiest": "Riskiest scenario",
    "catchShare": "Share of\nbest catch",
    "worstKey": "Over the scenarios and the period chosen. The best catch is that of the policies ticked.",
}


def scenario_note(result: ScenarioResult) -> str:
    scenario, risk = result.scenario, result.scenario.risk
    return sentences(
        f"Catches are in {scenario.units} a season." if scenario.units else "",
        "" if risk.from_year is None else f"The standards judge risk (Prob3) only from {risk.from_year}.",
        f"Risk is judged on a mean of {risk.limit_window} seasons, so the first have none."
        if risk.limit_window > 1
        else "",
        "These results were saved without yearly means, so catch, Kobe green and closed years are known only "
        "for all years together. Compare again to have them for any period."
        if result.policies[0].yearly is None
        else "",
    )
