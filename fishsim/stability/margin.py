"""The least one-off loss that throws a stock out of its basin."""

from dataclasses import dataclass

import numpy as np

from fishsim.spec import Array
from fishsim.stability.regimes.basins import UNRESOLVED, Atlas
from fishsim.words import percent

_STEPS = 200
_MOST = 0.999
_PHASES = 32


@dataclass(frozen=True)
class Margin:
    """A loss is the same share of every class of an opening stock. None if none up to 99.9 % does it."""

    now: float | None
    after: str | None
    """The regime that the least loss leads to."""
    settled: float | None
    """Once the stock is on its attractor, in the worst season."""
    sentence: str


def _least_loss(atlas: Atlas, stocks: Array, home: int) -> tuple[float, int] | None:
    low, high, least = 0.0, _MOST, None
    for steps in _STEPS, 40:
        losses = np.linspace(low, high, steps + 1)[1:]
        found = atlas.locate((stocks[..., np.newaxis] * (1 - losses)).reshape(len(stocks), -1)).reshape(
            -1, steps
        )
        out = (found != home) & (found != UNRESOLVED)
        if not out.any():
            break
        first = int(out.any(axis=0).argmax())
        least = float(losses[first]), int(found[out[:, first].argmax(), first])
        low, high = losses[first] - (high - low) / steps, losses[first]
    return least


def safety_margin(atlas: Atlas, stock: Array) -> Margin:
    """For one opening stock, shape (classes, 1)."""
    home = int(atlas.locate(stock)[0])
    if home == UNRESOLVED:
        return Margin(None, None, None, "The regime could not be told, so there is no margin to give.")
    attractor = atlas.attractors[home]
    if attractor.kind == "extinct":
        return Margin(None, None, None, "A regime of dying out has no margin.")
    points = attractor.points[:, np.argsort(attractor.spawners)]
    phases = points[:, np.unique(np.linspace(0, points.shape[1] - 1, _PHASES).astype(int))]
    now, settled = _least_loss(atlas, stock, home), _least_loss(atlas, phases, home)
    if now is None:
        after, sentence = None, "No one-off loss of up to 99.9% now changes the regime"
    else:
        after = atlas.attractors[now[1]].describe(atlas.dynamics.scenario.units)
        sentence = f"A one-off loss of {percent(now[0])} now would change the regime ({after})"
    if settled is not None:
        sentence += f"; once the stock has settled, {percent(settled[0])} in the worst season would"
    return Margin(now and now[0], after, settled and settled[0], f"{sentence}.")
