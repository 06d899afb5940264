"""The section on method, with all that is needed to reproduce the report."""

from collections.abc import Sequence

from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.scenario.writing import scenario_text
from fishsim.wording.report import sections as words
from fishsim.words import number


def method(document: Document, subject: Subject) -> None:
    scenario, model = subject.scenario, subject.model
    document.heading("Method")
    document.add("text", words.about_model(scenario))
    document.add("code", "\n".join(model.equations()))
    values = words.reference_points(subject.now) | model.parameters()
    rows = [{"name": name, "value": value} for name, value in values.items()]
    estimated = {each.name for each in scenario.fit.estimates} if scenario.fit else set()
    shown = [
        (words.point_label(scenario, name), number(value, 4))
        for name, value in values.items()
        if name not in estimated
    ]
    half = -(-len(shown) // 2)
    columns: dict[str, list[str]] = {}
    for gap, part in ("", shown[:half]), (" ", [*shown[half:], ("", "")][:half]):
        columns |= {f"Quantity{gap}": [name for name, _ in part], f"Value{gap}": [value for _, value in part]}
    document.table(
        "parameters", columns, rows, words.parameters_caption(subject.now, bool(estimated)), (0, 2)
    )
    policies = [subject.result.policy(each.metrics.policy) for each in subject.policies]
    columns = {
        "Policy": list(map(subject.numbered, subject.policies)),
        "Rule": list(map(words.rule, policies)),
    }
    document.table("rules", columns, None, words.RULES_CAPTION, words=2)


def attach(document: Document, scenarios: Sequence[Scenario], version: str) -> None:
    document.add("text", words.reproduce(version, scenarios), lead="To reproduce this.")
    for place, scenario in enumerate(scenarios, 1):
        document.add("attachment", scenario_text(scenario), file=f"scenario-{place}.toml")
