"""The axes of a map, and the dynamics of its cells."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from fishsim.bounds import MAX_CELLS
from fishsim.errors import FishsimError, choices
from fishsim.models.base import Model
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantFraction
from fishsim.policies.hockey_stick import Sliding
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_season
from fishsim.simulation.season import Season
from fishsim.spec import Array
from fishsim.stability.tipping.axis import with_setting

Role = Literal["model", "policy", "initial"]


@dataclass(frozen=True)
class MapAxis:
    name: str
    """The name of the axis, as the user typed it."""
    role: Role
    key: str
    values: Array


@dataclass(frozen=True)
class Plane:
    """The cells of a map with one axis or two. They are numbered along the first axis fastest."""

    axes: tuple[MapAxis, ...]
    base: Dynamics
    """The dynamics that the axes vary, in one lane."""
    stock: Array
    """Where cells start, shape (classes, 1)."""

    @classmethod
    def of(cls, scenario: Scenario, policy: Policy, texts: list[str]) -> "Plane":
        """Read the axes from text such as "r=2:80:500".

        If an axis is a fraction and the policy has no such setting, a constant fraction takes the policy's
        place.
        """
        season = noise_free_season(scenario, policy)
        base = Dynamics.of_season(scenario, season)
        spans = [_span(text) for text in texts]
        if (cells := math.prod(count for *_, count in spans)) > MAX_CELLS:
            raise FishsimError(f"That makes {cells:,} cells; the limit is {MAX_CELLS:,}.")
        axes = tuple(MapAxis(name, *_role(base, name), np.linspace(a, b, n)) for name, a, b, n in spans)
        if len({(axis.role, axis.key) for axis in axes}) < len(axes):
            raise FishsimError("--x and --y name the same thing.")
        base = _with_pressure(base, season, [axis.key for axis in axes if axis.role == "policy"])
        plane = cls(axes, base, season.opening)
        plane._check_ends()
        return plane

    def _check_ends(self) -> None:
        scenario, rule = self.base.scenario, self.base.rule
        bare = scenario.uncertainty.model_copy(update={"draws": {}})
        opening = dict(zip(scenario.model.classes, self.stock[:, 0].tolist(), strict=True))
        keys = {"name": "The map", "uncertainty": bare, "initial": opening, "environment": []}
        keys["history"] = scenario.history.model_copy(update={"simulated": None})
        trial = scenario.model_copy(
            update=keys | {"policy": [rule.model_copy(update={"events": []})] if rule else []}
        )
        for end in 0, -1:
            places = {"model": "model", "policy": "policy.1", "initial": "initial"}
            changed(trial, {f"{places[axis.role]}.{axis.key}": float(axis.values[end]) for axis in self.axes})

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in reversed(self.axes))

    @property
    def basins(self) -> bool:
        """Whether only the opening stock varies."""
        return all(axis.role == "initial" for axis in self.axes)

    def coordinates(self, cells: np.ndarray) -> list[Array]:
        places = reversed(np.unravel_index(cells, self.shape))
        return [axis.values[place] for axis, place in zip(self.axes, places, strict=True)]

    def here(self) -> list[float | None]:
        """The scenario's own place on each axis."""
        found: list[Any] = []
        for axis in self.axes:
            key, _, part = axis.key.partition(".")
            if axis.role == "policy":
                value = getattr(self.base.rule, key)
                found.append(value.get(part, 0.0) if isinstance(value, dict) and part else value)
            else:
                found.append(
                    self.base.p[axis.key][0]
                    if axis.role == "model"
                    else self.stock[self.base.model.row(key), 0]
                )
        return [float(value) if isinstance(value, float) else None for value in found]

    def at(self, coordinates: list[Array]) -> tuple[Dynamics, Array]:
        """The dynamics and the opening stocks of some cells. Each has the reference points of its own
        parameters.
        """
        model, copies = self.base.model, np.zeros(len(coordinates[0]), dtype=int)
        dynamics, stock = self.base.take(copies), self.stock.take(copies, axis=1)
        parameters = {}
        for axis, values in zip(self.axes, coordinates, strict=True):
            if axis.role == "initial":
                stock[model.row(axis.key)] = values
            elif axis.role == "model":
                parameters[axis.key] = values
            else:
                assert dynamics.rule is not None
                key, _, part = axis.key.partition(".")
                setting = getattr(dynamics.rule, key) | {part: values} if part else values
                dynamics = replace(dynamics, rule=dynamics.rule.model_copy(update={key: setting}))
        if parameters:
            p = model.lanes(len(copies), model.values_in(dynamics.p) | parameters)
            dynamics = replace(dynamics, p=p, known=dynamics.known.varied(p))
        return dynamics, stock


def _with_pressure(base: Dynamics, season: Season, keys: list[str]) -> Dynamics:
    """The dynamics with a rule that has the settings `keys`, and fishes as hard as this season's rule."""
    overall = [key for key in keys if key in ("u", "f")]
    if len(overall) > 1:
        raise FishsimError("u and f are two measures of one pressure, so they cannot share a map.")
    if overall and any(key.startswith("u.") for key in keys):
        raise FishsimError(
            f"{overall[0]} covers every class, so it cannot share a map with a fraction by class."
        )
    model = base.model
    if any(key.startswith("u.") for key in keys):
        taken = dict(zip(model.classes, season.regular[:, 0].tolist(), strict=True))
        given = base.rule.u if isinstance(base.rule, ConstantFraction) else None
        own = taken if given is None else given
        by_class = own if isinstance(own, dict) else dict.fromkeys(model.classes, own)
        base = replace(base, rule=ConstantFraction(u=by_class), fractions=None)
    elif overall and overall[0] not in _fields(base.rule):
        u = float(model.pressure(season.opening, season.regular, model.whole)[0])
        base = replace(base, rule=ConstantFraction(u=u), fractions=None)
    if overall and isinstance(rule := base.rule, ConstantFraction | Sliding):
        base = replace(base, rule=_in_terms_of(overall[0], rule, model))
    return base


def _in_terms_of(key: str, rule: ConstantFraction | Sliding, model: Model) -> Policy:
    """The same rule, with its pressure given as u or as f."""
    if key == "u":
        return rule if rule.f is None else with_setting(rule, "u", float(model.fraction(rule.f)))
    if rule.u is None:
        return rule
    u = max(rule.u.values()) if isinstance(rule.u, dict) else rule.u
    return with_setting(rule, "f", float(model.rate(np.asarray(u))))


def _span(text: str) -> tuple[str, float, float, int]:
    name, _, span = text.partition("=")
    try:
        low, high, count = span.split(":")
        found = name.strip(), float(low), float(high), int(count)
    except ValueError:
        raise FishsimError(f"Found the axis '{text}'; write NAME=LOW:HIGH:COUNT, as in r=2:80:500.") from None
    if not (found[1] < found[2] and math.isfinite(found[2] - found[1]) and found[3] >= 2):
        raise FishsimError(f"The axis '{text}' must run from a lower number to a higher, in 2 or more steps.")
    return found


def _fields(rule: Policy | None) -> list[str]:
    """The numeric settings of a rule, given or not."""
    if rule is None:
        return []
    own = {name: field for name, field in type(rule).model_fields.items() if name not in Policy.model_fields}
    names = [name for name, field in own.items() if "float" in str(field.annotation)]
    return names + [
        f"{name}.{part}" for name in names if isinstance(v := getattr(rule, name), dict) for part in v
    ]


def _role(base: Dynamics, name: str) -> tuple[Role, str]:
    classes, rates = base.model.classes, base.model.pressure_scale.policy_keys
    own = [
        name
        for name in _fields(base.rule)
        if name != "f" or not isinstance(base.rule, ConstantFraction | Sliding)
    ]
    known: dict[Role, list[str]] = {
        "model": list(base.model.parameters()),
        "policy": list(dict.fromkeys([*rates, *own, *(f"u.{each}" for each in classes)])),
        "initial": list(classes),
    }
    for role, keys in known.items():
        if (key := name.removeprefix(f"{role}.")) in keys:
            return role, key
    allowed = [key for keys in known.values() for key in keys]
    raise FishsimError(
        f"An axis must be a parameter, setting or class; found '{name}'. {choices(name, allowed)}"
    )
