"""Warnings about settings that have no effect, or not the one that was meant."""

import math
from collections.abc import Iterator, Sequence

from fishsim.caution import Caution, caution
from fishsim.policies.base import Policy
from fishsim.policies.index_rules import Rfb
from fishsim.policies.schedule import Schedule
from fishsim.scenario.environment import Shift
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Risk


def idle_settings(scenario: Scenario, policies: Sequence[Policy]) -> list[Caution]:
    of_policies = [found.about(policy.label) for policy in policies for found in _policy(scenario, policy)]
    return [
        *of_policies,
        *_environment(scenario),
        *_uncertainty(scenario),
        *_forecast(scenario),
        *_data(scenario, policies),
        *_risk(scenario),
    ]


def _span(scenario: Scenario) -> dict[str, int]:
    return {"first": scenario.calendar[0], "last": scenario.calendar[-1]}


def _policy(scenario: Scenario, policy: Policy) -> Iterator[Caution]:
    calendar = scenario.calendar
    for part in policy.parts():
        for event in part.events:
            if event.year is None:
                continue
            holds = [event in policy.in_force(year).events for year in calendar if year in event.seasons]
            if not any(holds):
                yield caution("idle-event", kind=event.kind, year=event.year, **_span(scenario))
            elif not all(holds):
                yield caution("idle-event/cut-short", kind=event.kind, year=event.year)
        if isinstance(part, Rfb) and part.f_exponent and scenario.observation.lengths is None:
            yield caution("mean-length-held", length=part.mean_length)
        if isinstance(part, Schedule):
            resumed = {step.year + 1 for step in part.steps if step.once}
            for year in sorted({step.year for step in part.steps if step.year > calendar[-1]} - resumed):
                yield caution("idle-step", year=year, last=calendar[-1])


def _environment(scenario: Scenario) -> Iterator[Caution]:
    past, last = scenario.history.simulated, scenario.calendar[-1]
    first = past.years[0] if past else scenario.start_year
    shifts = [change for change in scenario.environment if isinstance(change, Shift)]
    for change in scenario.environment:
        if change.year is None:
            continue
        what = {"kind": change.kind, "year": change.year, "first": first, "last": last}
        if change.year > last or (not isinstance(change, Shift) and change.seasons.stop <= first):
            yield caution("idle-environment", **what)
        elif isinstance(change, Shift):
            if change.progress(first - 1) == 1:
                yield caution("idle-environment/early", **what)
            valued = any(other.parameter == change.parameter and other.value for other in shifts)
            if change.factor is not None and not (valued or scenario.model.parameters()[change.parameter]):
                yield caution("idle-environment/zero", name=change.parameter, **what)


def _uncertainty(scenario: Scenario) -> Iterator[Caution]:
    noise, parameters = scenario.uncertainty, scenario.model.parameters()
    if noise.survival and not (noise.process or "process" in noise.draws):
        yield caution("idle-survival")
    if noise.autocorrelation and not (noise.process or "process" in noise.draws):
        yield caution("idle-autocorrelation")
    for name, spread in noise.parameters.items():
        if spread and not parameters[name]:
            yield caution("idle-spread", name=name)
    drawn = drawn_values(scenario)
    for name, fitted in (scenario.fit.drawn if scenario.fit else {}).items():
        key, now = drawn.get(name, (name, fitted))
        if now is None or not math.isclose(now, fitted, rel_tol=1e-4):
            yield caution("edited-but-drawn", key=key, fitted=fitted)


def _forecast(scenario: Scenario) -> Iterator[Caution]:
    past = scenario.history.catch
    if past and past.years[-1] + 1 == scenario.start_year:
        for key in "intermediate_f", "intermediate_catch":
            if getattr(scenario.forecast, key, None) is not None:
                yield caution("idle-intermediate", key=key)


def _data(scenario: Scenario, policies: Sequence[Policy]) -> Iterator[Caution]:
    indices = scenario.observation.index
    rules = [
        part for policy in policies for part in policy.parts() if part.reads_stock and part.kind != "schedule"
    ]
    estimators = [rule.own_estimator or scenario.management.estimator for rule in rules]
    noise, surveyed = scenario.uncertainty, any(not each or each.kind == "survey" for each in estimators)
    if (
        rules
        and indices
        and not surveyed
        and noise.observation not in (0, *(index.error for index in indices))
    ):
        yield caution("idle-survey-error")
    if surveyed and scenario.fit and "stock" in noise.draws and not scenario.estimators:
        yield caution("true-scale-known")


def drawn_values(scenario: Scenario) -> dict[str, tuple[str, float | None]]:
    """For each name in `uncertainty.draws`, the scenario key that the draws replace, and that key's value."""
    known: dict[str, tuple[str, float | None]] = {
        name: (f"initial.{name}", scenario.initial.get(name)) for name in scenario.model.classes
    }
    known |= {name: (f"model.{name}", value) for name, value in scenario.model.parameters().items()}
    known |= {name: (f"model.{name}", None) for name in scenario.model.drawable}
    known["numbers"] = "initial.numbers", None
    for name in "process", "autocorrelation", "last_residual":
        known[name] = f"uncertainty.{name}", getattr(scenario.uncertainty, name)
    return {name: known[name] for name in scenario.uncertainty.draws if name in known}


def _risk(scenario: Scenario) -> Iterator[Caution]:
    risk, first, last = scenario.risk, scenario.calendar[0], scenario.calendar[-1]
    if risk.limit_stock is not None and risk.limit != Risk().limit:
        yield caution("idle-limit")
    if risk.from_year is not None and risk.from_year > last:
        yield caution("from-year-outside", last=last)
    if risk.from_year is not None and risk.from_year < first:
        yield caution("from-year-outside/early", first=first)
    if (window := max(risk.window, risk.limit_window)) > scenario.years:
        yield caution("short-run", window=window)
