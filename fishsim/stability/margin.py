"""The least one-off loss that throws a stock out of its basin."""

from dataclasses import dataclass

import numpy as np

from fishsim.spec import Array
from fishsim.stability.regimes.basins import UNRESOLVED, Atlas
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.summary import Effect
from fishsim.stability.stock_status import StockStatus

_STEPS = 200
_MOST = 0.999
_PHASES = 32


@dataclass(frozen=True)
class Margin:
    """How great a one-off loss the stock can take and still return to its regime.

    A loss takes the same share of every class. It is None where no loss of up to 99.9 % changes the regime.
    """

    regime: Regime
    """The present regime. One that is dying out, collapsed or unresolved has no margin."""
    now: float | None = None
    after: Regime | None = None
    """The regime that the least loss leads to."""
    effect: Effect | None = None
    settled: float | None = None
    """The least loss once the stock has settled on its attractor, in the worst season of that."""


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


def safety_margin(atlas: Atlas, stock: Array, status: StockStatus) -> Margin:
    """The margin of one opening stock, of shape (classes, 1), among the basins of `atlas`."""
    found = atlas.locate(stock)
    regime, home = status.regime(atlas.long_run(found, stock)), int(found[0])
    if not regime.living or regime.lost:
        return Margin(regime)
    attractor = atlas.attractors[home]
    points = attractor.points[:, np.argsort(attractor.spawners)]
    phases = points[:, np.unique(np.linspace(0, points.shape[1] - 1, _PHASES).astype(int))]
    now, settled = _least_loss(atlas, stock, home), _least_loss(atlas, phases, home)
    if now is None:
        return Margin(regime, settled=settled and settled[0])
    after = atlas.attractors[now[1]].outcome
    (effect,) = status.effects(attractor.outcome, after)
    return Margin(regime, now[0], status.regime(after), effect, settled and settled[0])
