"""What is varied in a search for tipping points: fishing pressure, a setting of the rule, or a parameter."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishsim.errors import FishsimError, choices
from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantFraction, NoFishing
from fishsim.policies.hockey_stick import Sliding
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.season import Season
from fishsim.spec import Array

_PRESSURES = ("f", "u", "catch", "multiple")
_TWINS = {"u": "f", "f": "u"}
_MODEL = "model."


def shown_rate(model: Model, u: float) -> float:
    """The pressure of a fraction as this model's users quote it, to the digits that are shown."""
    rate = float(model.rate(np.asarray(u)))
    return round(rate, 3) if rate >= 0.01 else float(f"{rate:.2g}")


def with_setting(rule: Policy, key: str, value: Any) -> Policy:
    """A copy of the rule with one setting changed. A rule takes either u or f, so setting one drops the
    other.
    """
    other = _TWINS.get(key)
    both = other is not None and isinstance(rule, ConstantFraction | Sliding)
    return rule.model_copy(update={key: value} | ({str(other): None} if both else {}))


@dataclass(frozen=True)
class Axis:
    name: str
    """What is varied, as users write it: u, f, catch, u.adults or model.r."""
    low: float
    high: float
    present: float
    base: Dynamics
    """The dynamics at the present value, in one lane."""
    target: str | None = None
    """What is fished, if a constant fraction stands in for a rule that has no setting for its pressure."""

    @property
    def pressure(self) -> bool:
        return self.name.partition(".")[0] in _PRESSURES

    @property
    def sliding(self) -> bool:
        """Whether it is the full pressure of a rule that takes less from a low stock."""
        return self.name in ("u", "f") and isinstance(self.base.rule, Sliding)

    @property
    def fished(self) -> str | None:
        """The target that a value is a fraction of; None if it is a catch, or no pressure at all."""
        key, _, part = self.name.partition(".")
        if key not in _PRESSURES or key == "catch" or self.base.rule is None:
            return None
        return part or self.base.rule.fished(self.base.model, self.base.known)

    def fraction(self, value: Any) -> Any:
        """The fraction of `fished` that a value, or an array of them, stands for."""
        if self.name != "multiple":
            return self.base.model.fraction(value) if self.name == "f" else value
        assert self.base.rule is not None
        model, own = self.base.model, _settings(self.base, self.base.rule)
        full = own.get("u", self.base.known.optimum(self.fished).fraction[0])
        return model.scale_fraction(model.fraction(own["f"]) if "f" in own else full, value)

    def rounded(self, value: float) -> float:
        """A value rounded to the digits that are shown, so that a manager can do just what was tried."""
        if self.name.partition(".")[0] not in _TWINS:
            return float(f"{value:.3g}")
        model = self.base.model
        rate = shown_rate(model, self.fraction(value))
        return rate if self.name == "f" else round(float(model.fraction(rate)), 6)

    def at(self, values: Array) -> Dynamics:
        """The dynamics with a lane for each value. The manager's reference points stay as they are."""
        many = self.base.take(np.zeros(len(values), dtype=int))
        if not self.name.startswith(_MODEL):
            return replace(many, rule=self.rule(values))
        model = many.model
        own = model.values_in(many.p)
        return replace(many, p=model.lanes(len(values), own | {self.name.removeprefix(_MODEL): values}))

    def rule(self, value: Any) -> Policy:
        """The rule with this value. In a setting by class it is the largest amount, and the others keep in
        step.
        """
        rule = self.base.rule
        assert rule is not None
        key, _, part = self.name.partition(".")
        old = getattr(rule, key)
        if part:
            value = old | {part: value}
        elif isinstance(old, dict):
            most = max(old.values())
            value = {name: value * (amount / most if most else 1.0) for name, amount in old.items()}
        return with_setting(rule, key, value)


def axis_of(scenario: Scenario, season: Season, along: str | None = None) -> Axis:
    """The axis for a season of one lane: fishing pressure, unless `along` names something else."""
    dynamics = Dynamics.of_season(scenario, season)
    usual = pressure_axis(dynamics, season.in_force.standing.rule, season.opening)
    return usual if along is None else chosen_axis(along, usual, dynamics)


def pressure_axis(dynamics: Dynamics, fished: Policy, stocks: Array) -> Axis:
    """The rule's own setting for pressure or else the constant fraction that it amounts to at `stocks`."""
    rule = dynamics.rule
    if isinstance(rule, Sliding) and (multiple := getattr(rule, "multiple", 1.0)) != 1:
        # One setting must hold all of the pressure.
        key = "u" if rule.f is None else "f"
        full = _settings(dynamics, rule)[key]
        value = full * multiple if key == "f" else float(dynamics.model.scale_fraction(full, multiple))
        rule = rule.model_copy(update={key: value, "multiple": 1.0})
        dynamics = replace(dynamics, rule=rule)
    settings = {} if rule is None else _settings(dynamics, rule)
    name = next((name for name in _PRESSURES if name in settings), None)
    if name is not None and rule is not None:
        return Axis(name, 0.0, _highest(dynamics, rule, name, settings[name]), settings[name], dynamics)
    return fraction_axis(dynamics, fished, stocks)


def fraction_axis(dynamics: Dynamics, fished: Policy, stocks: Array) -> Axis:
    """A constant fraction in place of the rule `fished`, and of its limits."""
    model, scenario = dynamics.model, dynamics.scenario
    target = fished.fished(model, dynamics.known)
    taken = dynamics.take(np.zeros(stocks.shape[1], dtype=int)).taken(stocks)
    # Unreported catch is added to whatever a rule advises, so it must not be counted here as well.
    u = float(model.pressure(stocks, taken, target).mean()) / (1 + scenario.uncertainty.unreported)
    u = min(u, scenario.max_fraction)
    constant = ConstantFraction(u=u if target == model.whole else {target: u})
    base = replace(dynamics, rule=constant, limits=None, fractions=None)
    return Axis("u", 0.0, scenario.max_fraction, u, base, None if isinstance(fished, NoFishing) else target)


def _settings(dynamics: Dynamics, rule: Policy) -> dict[str, float]:
    """The numeric settings of a rule, by the names users write."""
    found = {}
    if isinstance(rule, Sliding) and rule.f is None:
        found["u"] = float(dynamics.known.optimum(rule.target).fraction[0])
    for name, value in rule.settings().items():
        if isinstance(value, float):
            found[name] = value
        elif isinstance(value, dict) and value and all(isinstance(each, float) for each in value.values()):
            found[name] = max(value.values())
            found |= {f"{name}.{part}": amount for part, amount in value.items()}
    return found


def _highest(dynamics: Dynamics, rule: Policy, name: str, present: float) -> float:
    known, model = dynamics.known, dynamics.model
    best = known.optimum(rule.fished(model, known))
    if name == "u":
        return max(dynamics.scenario.max_fraction, present)
    if name == "f":
        return max(float(model.rate(np.asarray(dynamics.scenario.max_fraction))), present)
    if name == "catch":
        return max(1.5 * float(best.catch[0]), 1.25 * present) or 1.0
    return max(3.0, 1.25 * present)


def _in_other_terms(axis: Axis) -> Axis:
    """The same axis along u for a rule that gives f, or along f for one that gives u."""
    model = axis.base.model
    turned = model.fraction if axis.name == "f" else model.rate
    high, present = turned(np.array([axis.high, axis.present])).tolist()
    return replace(axis, name=_TWINS[axis.name], high=high, present=present)


def chosen_axis(along: str, usual: Axis, dynamics: Dynamics) -> Axis:
    """The axis that `--along` names, as in "model.r=2:80". Fishing pressure needs no range."""
    key, equals, span = (part.strip() for part in along.partition("="))
    key = key.removeprefix("policy.")
    values = {_MODEL + name: float(dynamics.p[name][0]) for name in dynamics.model.parameters()}
    values |= {} if dynamics.rule is None else _settings(dynamics, dynamics.rule)
    if key == _TWINS.get(usual.name) and "f" in dynamics.model.pressure_scale.policy_keys:
        usual = _in_other_terms(usual)
    if key not in values and _MODEL + key in values:
        key = _MODEL + key
    if key == usual.name:
        axis = usual
    elif key in values:
        axis = Axis(key, math.nan, math.nan, values[key], dynamics)
    else:
        allowed = dict.fromkeys([usual.name, *values])
        raise FishsimError(f"--along: there is no parameter or setting '{key}'. {choices(key, allowed)}")
    if axis is usual and not equals:
        return axis
    try:
        low, high = map(float, span.split(":"))
    except ValueError:
        example = f"{key}={axis.present / 2:.3g}:{axis.present * 2 or 1:.3g}"
        raise FishsimError(f"--along: found '{along}'; give a range, as in --along {example}.") from None
    if not (math.isfinite(high - low) and high - low > 1e-6 * max(abs(low), abs(high))):
        raise FishsimError(f"--along: found the range {span}; it must run from a lower number to a higher.")
    axis = replace(axis, low=low, high=high)
    for end in (low, high):
        _check(axis, end)
    return axis


def _check(axis: Axis, value: float) -> None:
    scenario = axis.base.scenario
    bare = scenario.uncertainty.model_copy(update={"draws": {}})
    rules = [] if axis.name.startswith(_MODEL) else [axis.rule(value)]
    trial = scenario.model_copy(update={"name": "--along", "policy": rules, "uncertainty": bare})
    changed(trial, {"seed": scenario.seed} if rules else {axis.name: value})
