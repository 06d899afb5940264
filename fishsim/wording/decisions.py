"""A manager's decisions and policies in words."""

from collections import Counter

from fishsim.models.abilities import HasAges
from fishsim.models.base import Model
from fishsim.play.decision import Amounts, Decision
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantCatch, ConstantFraction
from fishsim.policies.events import Event, Moratorium, Removal
from fishsim.policies.hockey_stick import Sliding
from fishsim.policies.limits import Bound
from fishsim.scenario.schema import Scenario
from fishsim.wording.pressure import pressure, pressure_words
from fishsim.words import amount, listing, quoted

BOUNDS = {
    Bound.MAX_CATCH: "held to the greatest catch allowed",
    Bound.MIN_CATCH: "raised to the least catch allowed",
    Bound.MAX_CHANGE: "held by the cap on change",
    Bound.MORATORIUM: "closed by a moratorium",
}
BY_PRESSURE = (ConstantFraction, Sliding)
"""The rules whose settings `u` and `f` are one pressure."""


def class_name(model: Model, name: str) -> str:
    """A class's name as people read it, such as "age 3" for age_3."""
    return name.replace("_", " ") if isinstance(model, HasAges) else name


def seasons(count: int) -> str:
    return "1 season" if count == 1 else f"{count} seasons"


def pressures(model: Model, fractions: Amounts) -> str:
    """A fishing pressure, overall or by class, in words: "30% of adults" or "F = 0.35"."""
    if not isinstance(fractions, dict):
        return pressure(model, fractions)
    on = pressure_words(model).on
    return listing([f"{pressure(model, u)} {on} {class_name(model, name)}" for name, u in fractions.items()])


def pressure_on(model: Model, target: str, u: float) -> str:
    return pressures(model, u if target == model.whole else {target: u})


def _amounts(scenario: Scenario, amounts: Amounts) -> str:
    if not isinstance(amounts, dict):
        return amount(amounts, scenario.units)
    model, units = scenario.model, scenario.units
    return listing([f"{amount(size, units)} of {class_name(model, name)}" for name, size in amounts.items()])


def _shares(model: Model, shares: Amounts) -> str:
    if not isinstance(shares, dict):
        return f"{100 * shares:.4g}%"
    return listing(
        [f"{_shares(model, share)} of {class_name(model, name)}" for name, share in shares.items()]
    )


def _event(event: Event, year: int, scenario: Scenario) -> str:
    when = "" if event.year == year else f" in {event.year}"
    if isinstance(event, Moratorium):
        return f"close for {seasons(event.years or 1)}{when}"
    assert isinstance(event, Removal)
    if event.fraction is None:
        return f"remove {_amounts(scenario, event.amount or 0.0)} more{when}"
    return f"remove {_shares(scenario.model, event.fraction)} more{when}"


def _each_season(taken: str, bare: Policy) -> str:
    """A name such as "12% a season", followed by whatever the label of the `bare` policy has in brackets."""
    _, bracket, rest = bare.label.partition(" (")
    return f"{taken} a season{bracket}{rest}"


def policy_name(policy: Policy, scenario: Scenario) -> str:
    """A policy's own name, or else its label with any pressure or quota written as it is everywhere else."""
    if policy.name is None and isinstance(policy, BY_PRESSURE) and (policy.u, policy.f) != (None, None):
        u = policy.u if policy.u is not None else float(scenario.model.fraction(policy.f or 0.0))
        bare, at = policy.model_copy(update={"u": None, "f": None}), pressures(scenario.model, u)
        return _each_season(at, bare) if isinstance(policy, ConstantFraction) else f"{bare.label} at {at}"
    if policy.name is None and isinstance(policy, ConstantCatch):
        return _each_season(_amounts(scenario, policy.catch), policy.model_copy(update={"catch": None}))
    return policy.label


def shown_names(scenario: Scenario, policies: list[Policy]) -> dict[str, str]:
    """The name to show for each policy, by its label. Policies that would read alike keep their labels."""
    names = {policy.label: policy_name(policy, scenario) for policy in policies}
    counts = Counter(names.values())
    return {label: name if counts[name] == 1 else label for label, name in names.items()}


def decision_words(decision: Decision, year: int, scenario: Scenario) -> str:
    parts, model = [], scenario.model
    if decision.moratorium is not None:
        parts.append("declare a moratorium" if decision.moratorium else "lift any moratorium")
    if decision.policy is not None:
        parts.append(f"follow {quoted([policy_name(decision.policy, scenario)])} from now on")
    if decision.fraction is not None:
        verb = pressure_words(model).verb
        parts.append(f"{verb} {pressures(model, decision.fraction)} this season")
    if decision.quota is not None:
        parts.append(f"take {_amounts(scenario, decision.quota)} this season")
    parts += [_event(event, year, scenario) for event in decision.events]
    words = "; ".join(parts) or "follow the advice"
    return words[0].upper() + words[1:]
