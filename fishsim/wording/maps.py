"""The words of a regime map: its title, its axes, its table of shares and its notes."""

import re

import numpy as np

from fishsim.models.base import Model
from fishsim.spec import meanings
from fishsim.stability.maps.axes import MapAxis
from fishsim.stability.maps.grid import RegimeMap
from fishsim.stability.regimes.long_run import Kind
from fishsim.wording.pressure import pressure
from fishsim.words import number, percent


def rule_mapped(found: RegimeMap, policy: str, alone: bool) -> str:
    """The name of what is mapped: the policy, or the kind of its rule if an axis replaces its pressure.

    A map that is not `alone` keeps the policy's name too, which tells it from the others.
    """
    plane = found.plane
    varied = any(axis.role == "policy" and axis.key.partition(".")[0] in ("u", "f") for axis in plane.axes)
    if not (varied and plane.base.rule):
        return policy
    kind = plane.base.rule.kind.replace("-", " ")
    return kind if alone else f"{policy} ({kind})"


def axis_label(axis: MapAxis, model: Model) -> str:
    """What an axis varies, in words: "Survival of adults (v)", "Share of juveniles taken"."""
    key, _, part = axis.key.partition(".")
    if axis.role == "initial":
        return f"Opening {axis.key}"
    if axis.role == "policy" and key == "u":
        return f"Share of {part} taken" if part else "Share taken"
    if axis.role == "policy":
        return "Fishing mortality, F" if key == "f" else axis.name
    # The first clause of a parameter's description names it; a long one would not fit beside the axis.
    meaning = re.split(r"[,.:;]| \(", meanings(type(model)).get(axis.key, ""))[0]
    return f"{meaning} ({axis.key})" if 0 < len(meaning) <= 36 else axis.name


def share_columns(found: RegimeMap) -> dict[str, list[str]]:
    """The table of each regime's share of the cells, the greatest first."""
    numbers, names = found.regimes()
    shares = sorted(zip(np.bincount(numbers) / len(numbers), names, strict=True), reverse=True)
    return {"Regime": [name for _, name in shares], "Share of cells": [percent(share) for share, _ in shares]}


def map_notes(found: RegimeMap) -> list[str]:
    """Sentences on any unresolved cells, and on where the income is greatest."""

    def place(axis: MapAxis, value: float) -> str:
        key, _, part = axis.key.partition(".")
        if axis.role != "policy" or key not in ("u", "f"):
            return f"{axis.name} = {number(value)}"
        model = found.plane.base.model
        return pressure(model, float(model.fraction(value)) if key == "f" else value) + (
            f" of {part}" if part else ""
        )

    notes = []
    if (found.cells["kind"] == Kind.UNRESOLVED).any():
        notes.append("Unresolved cells had not settled; a greater --patience follows them for longer.")
    if "income" in found.cells:
        income = found.cells["income"]
        best = zip(found.plane.axes, found.plane.coordinates(np.array([income.argmax()])), strict=True)
        where = " and ".join(place(axis, value[0]) for axis, value in best)
        notes.append(f"The greatest steady income is {number(income.max(), 4)}, at {where}.")
    return notes
