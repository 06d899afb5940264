"""The catch that a stock can give for ever, at each size that fishing may hold it to."""

import numpy as np

from fishsim.equilibrium.steady import long_run
from fishsim.models.base import take, total, weigh
from fishsim.play.situation import Situation
from fishsim.spec import Array

_POINTS = 120


def yield_curve(situation: Situation) -> tuple[Array, Array]:
    """Long-run means of the stock and the catch under constant fractions, in this season's environment.

    Fractions that wipe the stock out are left out: no steady catch lies between the last survivor and zero.
    """
    scenario, perception = situation.scenario, situation.perception
    model, p = scenario.model, take(situation.season.p, np.zeros(_POINTS, dtype=int))
    # Closer together at small fractions, where the stock changes fastest.
    fractions = model.spread(
        scenario.max_fraction * np.linspace(0, 1, _POINTS) ** 2, perception.optimum.target
    )
    stocks, _ = long_run(model, p, model.typical_stock(p), fractions)
    sizes, catches = weigh(stocks, model.spawning), total(model.landings(stocks, fractions, p))
    return sizes[sizes > 0], catches[sizes > 0]
