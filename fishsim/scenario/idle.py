"""Warnings about settings that have no effect, or not the one that was meant."""

import math
from collections.abc import Iterable, Iterator

from fishsim.policies.base import Policy
from fishsim.policies.schedule import Schedule
from fishsim.scenario.environment import Shift
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Risk


def idle_settings(scenario: Scenario, policies: Iterable[Policy]) -> list[str]:
    of_policies = [f"{policy.label}: {text}" for policy in policies for text in _policy(scenario, policy)]
    return [*of_policies, *_environment(scenario), *_uncertainty(scenario), *_risk(scenario)]


def _span(scenario: Scenario) -> str:
    return f"{scenario.calendar[0]} to {scenario.calendar[-1]}"


def _policy(scenario: Scenario, policy: Policy) -> Iterator[str]:
    calendar = scenario.calendar
    for part in policy.parts():
        for event in part.events:
            if event.year is None:
                continue
            years = range(event.year, min(event.year + (getattr(event, "years", 1) or 1), calendar.stop))
            holds = [event in policy.in_force(year).events for year in years if year in calendar]
            if not any(holds):
                yield f"the {event.kind} of {event.year} never happens in {_span(scenario)}."
            elif not all(holds):
                yield f"the {event.kind} of {event.year} is cut short where its step ends."
        if isinstance(part, Schedule):
            resumed = {step.year + 1 for step in part.steps if step.once}
            for year in sorted({step.year for step in part.steps if step.year > calendar[-1]} - resumed):
                yield f"the step of {year} comes after {calendar[-1]}."


def _environment(scenario: Scenario) -> Iterator[str]:
    first, last = scenario.calendar[0], scenario.calendar[-1]
    shifts = [change for change in scenario.environment if isinstance(change, Shift)]
    for change in scenario.environment:
        if change.year is None:
            continue
        what = f"The environment's {change.kind} of {change.year}"
        over = not isinstance(change, Shift) and change.year + (getattr(change, "years", 1) or 1) <= first
        if over or change.year > last:
            yield f"{what} never happens in {_span(scenario)}."
        elif isinstance(change, Shift):
            if change.progress(first - 1) == 1:
                yield f"{what} comes before {first}, so it holds from the first season."
            valued = any(other.parameter == change.parameter and other.value for other in shifts)
            if change.factor is not None and not (valued or scenario.model.parameters()[change.parameter]):
                yield f"{what} has no effect: it multiplies {change.parameter}, which is 0."


def _uncertainty(scenario: Scenario) -> Iterator[str]:
    noise, parameters = scenario.uncertainty, scenario.model.parameters()
    if noise.autocorrelation and not (noise.process or "process" in noise.draws):
        yield "uncertainty.autocorrelation has no effect without process noise."
    for name, spread in noise.parameters.items():
        if spread and not parameters[name]:
            yield f"uncertainty.parameters.{name} has no effect: it multiplies {name}, which is 0."
    drawn = drawn_values(scenario)
    for name, fitted in (scenario.fit.drawn if scenario.fit else {}).items():
        key, now = drawn.get(name, (name, fitted))
        if now is None or not math.isclose(now, fitted, rel_tol=1e-4):
            yield (
                f"{key} is no longer the fitted {fitted:g}, but the replicates still take it from "
                "uncertainty.draws, so these results do not show the stock as it was edited. "
                "Delete [uncertainty.draws] to use the new value."
            )


def drawn_values(scenario: Scenario) -> dict[str, tuple[str, float | None]]:
    """For each name under the draws, the key that they take the place of, and its value."""
    known: dict[str, tuple[str, float | None]] = {
        name: (f"initial.{name}", scenario.initial.get(name)) for name in scenario.model.classes
    }
    known |= {name: (f"model.{name}", value) for name, value in scenario.model.parameters().items()}
    known["process"] = "uncertainty.process", scenario.uncertainty.process
    return {name: known[name] for name in scenario.uncertainty.draws}


def _risk(scenario: Scenario) -> Iterator[str]:
    risk, first, last = scenario.risk, scenario.calendar[0], scenario.calendar[-1]
    if risk.limit_stock is not None and risk.limit != Risk().limit:
        yield "risk.limit has no effect, because risk.limit_stock takes its place."
    if risk.from_year is not None and risk.from_year > last:
        yield f"risk.from_year is after {last}, so the limit is judged in that year alone."
    if risk.from_year is not None and risk.from_year < first:
        yield f"risk.from_year has no effect: it is a calendar year, and comes before {first}."
    if (window := max(risk.window, risk.limit_window)) > scenario.years:
        yield f"The run is shorter than the {window}-season mean, which uses the seasons there are."
