"""Checks that span the tables of a scenario."""

from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from pydantic import ValidationError

from fishsim.bounds import MAX_CLASSES, MAX_STOCK
from fishsim.errors import FishsimError, choices
from fishsim.models.abilities import HasAges, TakesKnownYears, lengths_of
from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantCatch, ConstantFraction
from fishsim.policies.escapement import BestPossible
from fishsim.policies.events import Removal
from fishsim.policies.hockey_stick import Sliding
from fishsim.policies.index_rules import CategoryThree, Rfb
from fishsim.policies.schedule import Schedule
from fishsim.scenario.environment import Shift
from fishsim.scenario.keys import Keys
from fishsim.scenario.messages import explain
from fishsim.scenario.settings import Series

_LONGEST_PAST = 1000
_MOST_LENGTH_CLASSES = 300
_UNIT_SLIP = 3  # lengths that differ by this factor are taken to be in different units


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        raise ValueError(f"{key}: {explain(error)}") from None
    except FishsimError as error:
        raise ValueError(f"{key}: {error}") from None


def check(scenario: Keys) -> None:
    model = scenario.model
    with _at("model"):
        if len(model.classes) > MAX_CLASSES:
            raise FishsimError(f"found {len(model.classes)} classes; the limit is {MAX_CLASSES}.")
        if not model.parameters():
            raise FishsimError("a model needs at least one parameter of type float.")
    if list(scenario.initial) not in ([], ["depletion"]):
        with _at("initial"):
            if "depletion" in scenario.initial:
                raise FishsimError("give either depletion or the classes, not both.")
            for name, value in scenario.initial.items():
                if isinstance(value, list) and name != "numbers":
                    raise FishsimError(f"{name} must be one number.")
            model.opening(scenario.initial)
    elif isinstance(scenario.initial.get("depletion"), list):
        raise ValueError("initial.depletion: found a list; must be a number")
    if isinstance(scenario.economics.prices, dict):
        with _at("economics.prices"):
            _every_class(model, scenario.economics.prices)
    with _at("uncertainty.parameters"):
        model.lanes(1, {name: model.parameters().get(name, 0.0) for name in scenario.uncertainty.parameters})
    with _at("uncertainty.survival"):
        _check_survival(model, scenario.uncertainty.survival)
    with _at("history.simulated"):
        _check_simulated_past(scenario)
    with _at("observation.lengths"):
        _check_lengths(scenario)
    _check_data(scenario)
    _check_draws(scenario)
    _check_environment(scenario)
    with _at("history.split"):
        for name in scenario.history.split or ():
            model.row(name)
    for name, series in scenario.history:
        # The stock may run to the first season, whose opening an assessment also estimates.
        if isinstance(series, Series) and series.years[-1] > scenario.start_year - (name == "catch"):
            raise ValueError(
                f"history.{name}: runs to {series.years[-1]}, but start_year is {scenario.start_year}"
            )
    for number, policy in enumerate(scenario.policy, 1):
        with _at(f"policy[{number}]"):
            check_policy(scenario, policy)
    for label, count in Counter(policy.label for policy in scenario.policy).items():
        if count > 1:
            raise ValueError(f"policy: {count} policies are called '{label}'; give each its own name")


def _every_class(model: Model, names: Iterable[str]) -> None:
    given = {model.row(name) for name in names}
    if missing := [name for row, name in enumerate(model.classes) if row not in given]:
        raise FishsimError(f"every class needs a value; missing: {', '.join(missing)}.")


def _check_survival(model: Model, sd: float | list[float]) -> None:
    if not sd:
        return
    if not isinstance(model, HasAges):
        raise FishsimError(f"only a model with ages has noise in survival, and this is {model.kind}.")
    if isinstance(sd, list) and len(sd) not in (len(model.ages), len(model.fish_classes)):
        raise FishsimError(f"found {len(sd)} values, but the model has {len(model.ages)} ages.")


def _check_simulated_past(scenario: Keys) -> None:
    past, first, history = scenario.history.simulated, scenario.start_year, scenario.history
    if past is None:
        return
    real = {"[initial]": scenario.initial, "initial_year": scenario.initial_year not in (None, first)}
    real |= {f"history.{name}": given is not None for name, given in history if name != "simulated"}
    real |= {f"the values of index '{index.name}'": index.years for index in scenario.observation.index}
    for name in scenario.uncertainty.draws.keys() & {*scenario.model.classes, "numbers", "last_residual"}:
        real[f"uncertainty.draws.{name}"] = True
    real["uncertainty.last_residual"] = scenario.uncertainty.last_residual is not None
    if found := [name for name, given in real.items() if given]:
        raise FishsimError(
            f"a simulated past gives each replicate its own opening stock and data, so it cannot stand "
            f"beside {found[0]}. Remove one of the two."
        )
    if past.years[-1] >= first:
        raise FishsimError(f"runs to {past.years[-1]}, but start_year is {first}.")
    if first - past.years[0] > _LONGEST_PAST:
        raise FishsimError(
            f"begins in {past.years[0]}, more than {_LONGEST_PAST} years before start_year ({first}). "
            "Give calendar years."
        )
    if past.observed_from > (latest := first - scenario.management.lag - 1):
        raise FishsimError(
            f"its data begin in {past.observed_from}, but the first advice needs them from {latest}."
        )
    if (
        past.relative_to == "absolute"
        and "f" not in scenario.model.pressure_scale.policy_keys
        and past.ranges.max() > 1
    ):
        raise FishsimError(
            f"f: found {past.ranges.max():g}; on {scenario.model.kind} it is a fraction of the stock, "
            'at most 1. For multiples of FMSY, add relative_to = "fmsy".'
        )


def _check_lengths(scenario: Keys) -> None:
    sampling, lengths = scenario.observation.lengths, lengths_of(scenario.model)
    if sampling is None:
        return
    if lengths is None:
        raise FishsimError("the model has no lengths. Give an age-structured model a table [model.lengths].")
    if sampling.lc > (longest := min(lengths.mean.max(), lengths.linf or np.inf)):
        raise FishsimError(
            f"lc is {sampling.lc:g}, but the model's fish only grow to {longest:.4g}; give both in one unit."
        )
    if lengths.linf and not 1 / _UNIT_SLIP < lengths.mean.max() / lengths.linf < _UNIT_SLIP:
        raise FishsimError(
            f"the oldest fish of [model.lengths] are {lengths.mean.max():.4g} long, but linf is "
            f"{lengths.linf:g}. Check that both are in one unit, and a in that of the model's weights."
        )
    if sampling.sample_size and not 5 <= lengths.longest / sampling.class_width <= _MOST_LENGTH_CLASSES:
        raise FishsimError(
            f"class_width is {sampling.class_width:g}, and fish grow to {lengths.longest:.4g}; choose one "
            f"that gives from 5 to {_MOST_LENGTH_CLASSES} length classes."
        )


def _check_index_rule(scenario: Keys, rule: CategoryThree) -> None:
    for key in "index_lag", "catch_lag", "length_lag":
        least = scenario.management.lag if key == "index_lag" else scenario.catch_lag
        if (lag := getattr(rule, key, None)) is not None and lag < least:
            raise FishsimError(
                f"{key} is {lag}, but these data reach the manager with a lag of {least}. See management.lag."
            )
    if not isinstance(rule, Rfb):
        return
    sampling, lengths = scenario.observation.lengths, lengths_of(scenario.model)
    if sampling is None and not (rule.mean_length and rule.lc):
        raise FishsimError(
            "rfb needs lengths: give the scenario [observation.lengths], or it mean_length and lc."
        )
    if not (linf := rule.linf or (lengths and lengths.linf)):
        raise FishsimError("rfb needs linf, the asymptotic length: give it here or in [model.lengths].")
    if sampling and rule.lc not in (None, sampling.lc):
        raise FishsimError(
            f"lc is {rule.lc:g}, but observation.lengths takes the mean length above {sampling.lc:g}. "
            "Leave it out of the rule."
        )
    for key, length in ("linf", linf), ("mean_length", rule.mean_length):
        if sampling and lengths and length and not sampling.lc <= length < _UNIT_SLIP * lengths.longest:
            raise FishsimError(
                f"{key} is {length:g}, but the scenario's caught fish are {sampling.lc:g} to "
                f"{lengths.longest:.4g} long; give all in one unit."
            )


def _check_data(scenario: Keys) -> None:
    model, first = scenario.model, scenario.start_year
    for number, index in enumerate(scenario.observation.index, 1):
        with _at(f"observation.index[{number}]"):
            for name in index.classes:
                model.row(name)
            if index.years and index.years[-1] > first:
                raise FishsimError(f"runs to {index.years[-1]}, but start_year is {first}.")
    with _at("history.catch_at_age"):
        table = scenario.history.catch_at_age
        if table and {len(row) for row in table.values} != {len(model.fish_classes)}:
            raise FishsimError(f"each year needs {len(model.fish_classes)} values, one for each class.")
        if table and table.years[-1] >= first:
            raise FishsimError(f"runs to {table.years[-1]}, but start_year is {first}.")
    with _at("observation.catch_class_error"):
        errors = scenario.observation.catch_class_error
        if isinstance(errors, list) and len(errors) != len(model.fish_classes):
            raise FishsimError(f"has {len(errors)} values for {len(model.fish_classes)} classes.")
    _check_forecast(scenario)
    with _at("management.estimator"):
        if scenario.management.estimator:
            scenario.management.estimator.check(scenario)


def _check_forecast(scenario: Keys) -> None:
    first, forecast = scenario.start_year, scenario.forecast
    with _at("initial_year"):
        year = first if scenario.initial_year is None else scenario.initial_year
        if not first - 100 <= year <= first:
            raise FishsimError(f"found {year}; must be start_year ({first}), or up to 100 years before it.")
        assumed = forecast and (forecast.intermediate_f, forecast.intermediate_catch) != (None, None)
        if year < first and not (assumed or scenario.history.catch):
            raise FishsimError(
                f"give the fishing of {year} as forecast.intermediate_f or intermediate_catch."
            )
    for known in forecast.known if forecast else ():
        with _at(f"forecast.known of {known.year}"):
            if not isinstance(scenario.model, TakesKnownYears):
                raise FishsimError(f"the model '{scenario.model.kind}' has no values by age.")
            scenario.model.check_known(known.at_age)


def _check_draws(scenario: Keys) -> None:
    model = scenario.model
    ranges = dict.fromkeys(model.classes, (0.0, MAX_STOCK)) | {"process": (0, 5), "last_residual": (-25, 25)}
    ranges["autocorrelation"] = -0.9999, 0.9999
    for index in scenario.observation.index:
        ranges |= dict.fromkeys(index.catchability_keys, (0.0, MAX_STOCK)) | {f"sigma_{index.name}": (0, 5)}
    for name, values in scenario.uncertainty.draws.items():
        with _at(f"uncertainty.draws.{name}"):
            if name in model.drawable:
                model.drawn(name, values)
            elif name == "numbers":
                _check_numbers(scenario, values)
            elif name in (*model.parameters(), *ranges) and not isinstance(values[0], float):
                raise FishsimError("each draw must be one number.")
            elif name in model.parameters():
                for value in (min(values), max(values)):
                    model.with_values({name: value})
            elif name in ranges:
                lowest, highest = ranges[name]
                if min(values) < lowest or max(values) > highest:
                    found = min(values) if min(values) < lowest else max(values)
                    raise FishsimError(f"found {found:g}; must be between {lowest:g} and {highest:g}.")
            else:
                allowed = [*model.parameters(), *model.drawable, *ranges]
                raise FishsimError(f"not a parameter or class of the model. {choices(name, allowed)}")


def _check_numbers(scenario: Keys, draws: list[Any]) -> None:
    if not isinstance(central := scenario.initial.get("numbers"), list):
        raise FishsimError("give their central values as initial.numbers.")
    for number, draw in enumerate(draws, 1):
        if not isinstance(draw, list) or len(draw) != len(central):
            raise FishsimError(
                f"draw {number} must be a list of {len(central)} numbers, as initial.numbers is."
            )


def _check_environment(scenario: Keys) -> None:
    model = scenario.model
    values = {name: np.array(value) for name, value in model.parameters().items()}
    for number, change in sorted(enumerate(scenario.environment, 1), key=lambda pair: pair[1].year or 0):
        if isinstance(change, Shift):
            with _at(f"environment[{number}]"):
                name = change.parameter
                if name not in values:
                    raise FishsimError(f"the model has no parameter '{name}'. {choices(name, values)}")
                values[name] = change.apply(values[name], getattr(change, "until", change.year))
                model.with_values({name: float(values[name])})


def check_policy(scenario: Keys, policy: Policy) -> None:
    model = scenario.model
    if isinstance(policy, Schedule) and policy.steps[0].year > scenario.start_year:
        raise FishsimError(
            f"the first step starts in {policy.steps[0].year}, so no rule holds in {scenario.start_year}."
        )
    for part in policy.parts():
        if part.own_estimator:
            part.own_estimator.check(scenario)
        if (
            isinstance(part, ConstantFraction | Sliding)
            and part.f is not None
            and "f" not in model.pressure_scale.policy_keys
        ):
            raise FishsimError(f"f is for age-structured stocks; on {model.kind}, give the fraction u.")
        if isinstance(part, CategoryThree):
            _check_index_rule(scenario, part)
        model.target(getattr(part, "target", None))
        if isinstance(part, BestPossible) and len(model.classes) > 1:
            raise FishsimError(f"best-possible needs a model with one class; this has {len(model.classes)}.")
        amounts = [a for e in part.events if isinstance(e, Removal) for a in (e.fraction, e.amount)]
        if isinstance(part, ConstantFraction | ConstantCatch):
            amounts += part.settings().values()
        for amount in amounts:
            for name in amount if isinstance(amount, dict) else ():
                model.row(name)
