"""What is said of a regime map."""

import numpy as np

from fishsim.stability.maps.axes import MapAxis
from fishsim.stability.maps.grid import RegimeMap
from fishsim.stability.regimes.long_run import Kind
from fishsim.wording.pressure import pressure
from fishsim.words import number, percent


def share_columns(found: RegimeMap) -> dict[str, list[str]]:
    numbers, names = found.regimes()
    shares = sorted(zip(np.bincount(numbers) / len(numbers), names, strict=True), reverse=True)
    return {"Regime": [name for _, name in shares], "Share of cells": [percent(share) for share, _ in shares]}


def map_notes(found: RegimeMap) -> list[str]:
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
