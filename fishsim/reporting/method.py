"""The section on method, with all that is needed to reproduce the report."""

import textwrap

from fishsim.evaluation.results import Comparison
from fishsim.reporting.advice import WARNINGS
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.scenario.writing import inline_text, scenario_text
from fishsim.words import number, percent

_PRINTED = 4  # scenarios


def method(document: Document, comparison: Comparison, subject: Subject) -> None:
    scenario, model, risk = subject.scenario, subject.model, subject.scenario.risk
    document.add("heading", "Method")
    if scenario.description:
        document.add("text", scenario.description)
    document.add(
        "text",
        f"The model is {model.kind}. A season opens with a stock; the manager sees a survey and sets a "
        "quota; the catch is taken; what is left grows into the next opening stock. "
        + ("Every policy meets the same random years." if scenario.random else "Nothing is random."),
    )
    if equations := model.equations():
        document.add("code", "\n".join(equations))
    values = model.parameters() | {
        f"{name} (reference point)": value for name, value in subject.levels.items()
    }
    varies = " Reference points are medians over replicates, each of which is judged against its own."
    document.table(
        "parameters",
        {"Quantity": list(values), "Value": [number(value, 4) for value in values.values()]},
        [{"name": name, "value": value} for name, value in values.items()],
        "Parameters and reference points." + varies * bool(subject.om.values),
    )
    mean = f"the {risk.limit_window}-season mean of " * (risk.limit_window > 1)
    since = "" if risk.from_year is None else f" from {risk.from_year}"
    document.add(
        "text",
        f"Prob1 is the mean yearly probability{since} that {mean}the {subject.stock_name} is below the "
        "limit, Prob2 the probability that it ever is, and Prob3 the probability in the worst year; "
        f"{percent(risk.acceptable)} is acceptable. Collapse risk is the share of replicates that ever "
        "collapse; its Wilson interval covers Monte Carlo error only. Catch swing is the sum of yearly "
        "changes over the sum of catches. Kobe green is the share of seasons with the stock at or above "
        "BMSY and pressure at or below FMSY. MSY is the greatest steady yield. Income is discounted at "
        f"{percent(scenario.economics.discount)} a year.",
    )
    if len(comparison.warnings) > WARNINGS:
        document.add("subheading", "All warnings")
        for warning in comparison.warnings:
            document.add("note", warning)
    document.add("subheading", "To reproduce this")
    document.add(
        "text",
        f"Computed by fishsim {comparison.version}, with seed {scenario.seed}. Every scenario is attached "
        "to the PDF, whole; give it to fishsim report. Any draws, history and record of a fit are not "
        "printed here.",
    )
    for place, result in enumerate(comparison.scenarios, 1):
        document.add("attachment", scenario_text(result.scenario), file=f"scenario-{place}.toml")
        if place <= _PRINTED:
            document.add("code", _printed(result.scenario))


def _printed(scenario: Scenario) -> str:
    short = {
        "uncertainty": scenario.uncertainty.model_copy(update={"draws": {}}),
        "history": type(scenario.history)(),
    }
    text = scenario_text(
        scenario.model_copy(update=short | {"fit": None, "description": "", "warnings": [], "policy": []})
    )
    head, _, tables = text.partition("[model]")
    policies = "".join(f"  {inline_text(each.model_dump(exclude_none=True))},\n" for each in scenario.policy)
    text = f"{head}policy = [\n{policies}]\n[model]{tables}"
    return "\n".join(
        part
        for line in text.splitlines()
        if line
        for part in textwrap.wrap(line, 100, subsequent_indent="    ")
    )
