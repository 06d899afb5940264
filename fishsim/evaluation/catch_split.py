"""A forecast catch by fleet, and as landings and discards."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fishsim.errors import FishsimError, choices
from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.abilities import Discards
from fishsim.models.age_fishing import AgeHaul
from fishsim.models.base import Haul

_ROUNDS = 2000


@dataclass(frozen=True)
class Split:
    """The parts of a catch. A part is None unless the model has discards, or has fleets."""

    landings: float | None = None
    discards: float | None = None
    """The discarded fish that die."""
    fleets: dict[str, dict[str, float]] | None = None
    """The catch of each fleet, and its F over its own ages, by the fleet's name."""

    @classmethod
    def of(cls, haul: Haul) -> "Split":
        model = haul.model
        if not isinstance(haul, AgeHaul):
            return cls()
        own = zip(model.fleets, haul.by_fleet[:, 0].tolist(), haul.fleet_f[:, 0].tolist(), strict=False)
        fleets = {name: {"catch": catch, "f": f} for name, catch, f in own} or None
        parts = model.landings_and_discards(haul) if isinstance(model, Discards) else None
        return cls(fleets=fleets) if parts is None else cls(*parts, fleets)


def by_fleets(first: FirstSeason, kind: str, asked: Mapping[str, float], usual: Haul) -> tuple[Haul, bool]:
    """The haul if some fleets take the F or catch (`kind`) asked of them, and whether they all can.

    The other fleets keep the F that they have in `usual`.
    """
    model, p = first.model, first.manager.parameters(1)
    for name in asked.keys() - set(model.fleets):
        raise FishsimError(f"The option {kind}: there is no fleet '{name}'. {choices(name, model.fleets)}")
    assert isinstance(usual, AgeHaul)
    rows, wanted = [model.fleets.index(name) for name in asked], np.array([*asked.values()])[:, np.newaxis]
    f, highest = usual.fleet_f.copy(), model.rate(np.array(min(first.scenario.max_fraction, 1 - 1e-12)))
    f[rows] = np.minimum(wanted, highest) if kind == "f" else 1e-12 * (wanted > 0)
    for _ in range(_ROUNDS):
        haul, before = model.fished(first.stock, model.fraction(f), p), f[rows]
        got = before if kind == "f" else haul.by_fleet[rows]
        # Each round gives a fleet the F that its catch needs of the stock as the last round thinned it.
        f[rows] = np.minimum(before * wanted / np.maximum(got, 1e-300), highest)
        if np.allclose(f[rows], before, rtol=1e-12, atol=0):
            break
    return haul, bool(np.allclose(got, wanted, rtol=1e-6, atol=0))
