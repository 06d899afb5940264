"""Rules that read only the latest survey, written as numbers so that compiled code can apply them."""

from dataclasses import dataclass

import numpy as np

from fishsim.catalog import foreign
from fishsim.models.base import Model, Weights
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantCatch, ConstantFraction, NoFishing, OptimalFraction
from fishsim.policies.escapement import Escapement
from fishsim.policies.hockey_stick import Ramped, ramp_width
from fishsim.policies.observation import Advice, Observation


@dataclass(frozen=True)
class Curve:
    """A rule that advises `full` times a factor. With x the `measure` of the survey, that factor is

    floor + (1 - floor) × min(max(x / scale - limit, 0), reach) / width.
    """

    full: Advice
    measure: Weights
    scale: float = 1.0
    limit: float = 0.0
    reach: float = np.inf
    width: float = 1.0
    floor: float = 0.0


def weights_of(model: Model, target: str) -> Weights:
    """The classes that make up a target."""
    return dict.fromkeys(range(len(model.classes)) if target == model.whole else [model.row(target)], 1.0)


def curve_of(rule: Policy, seen: Observation) -> Curve | None:
    """The curve of a built-in rule, from the reference points in `seen`; None if the rule has none."""
    model = seen.model
    if foreign(type(rule)):  # it may inherit from one of these, and yet advise in a way of its own
        return None
    if isinstance(rule, NoFishing | ConstantCatch | ConstantFraction | OptimalFraction):
        return Curve(rule.advise(seen), {}, floor=1.0)
    if isinstance(rule, Escapement):
        target, share = rule.fished(model, seen.reference), getattr(rule, "share", 1.0)
        level = np.asarray(rule.kept(seen, target)).item()
        return Curve(Advice(catch=share, target=target), weights_of(model, target), limit=level)
    if isinstance(rule, Ramped) and getattr(rule, "form", None) != "catch-linear":
        relative_to, limit, trigger = rule.corners
        scale, width = np.asarray(seen.yardstick(relative_to, rule.target)).item(), ramp_width(limit, trigger)
        full, floor = Advice(fraction=rule.full(seen), target=rule.target), getattr(rule, "floor", 0.0)
        return Curve(full, model.spawning, scale, limit, float(width), float(width), floor)
    return None
