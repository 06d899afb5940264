"""An estimator that scales the model's forecast to the indices, using their estimated catchabilities q.

Each season, ln B = ln B' + gain × ln(index / (q B')), where B' is the forecast from the season before.
Several indices are weighted by the inverse of their variances.
"""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from fishsim.models.base import Parameters, total
from fishsim.policies.data import Data
from fishsim.policies.estimator import Beliefs, Estimate, Estimator
from fishsim.spec import Array


def misfit(data: Data, beliefs: Beliefs, stock: Array, year: int, p: Parameters) -> tuple[Array, np.ndarray]:
    """The log ratio of observed to expected indices for each class, and whether each lane has any value.

    Indices are weighted by their precision. A class that no index counts separately gets the ratio of the
    whole stock.
    """
    model = data.model
    logs, weights = np.zeros((2, len(stock), data.lanes))
    whole, whole_weight = np.zeros((2, data.lanes))
    for index in data.indices:
        if (values := data.find(year, lambda sample: sample.indices.get(index.name))) is None:  # noqa: B023
            continue
        then = stock
        if index.timing:
            then = model.midseason(stock, *beliefs.advance(data, stock, year, p), index.timing, p)
        expected = np.maximum(index.expected(model, then), 1e-300)
        if index.by_class:
            rows, weight = [model.row(name) for name in index.classes], (values > 0) / index.variance
            logs[rows] += weight * np.log(np.where(values > 0, values, 1.0) / expected)
            weights[rows] += weight
            values, expected = total(np.nan_to_num(values)), total(expected * np.isfinite(values))
        known = np.isfinite(values) & (expected > 0)
        ratio = np.where(known, np.maximum(values, 1e-300), 1.0) / np.where(known, expected, 1.0)
        whole += known / index.variance * np.log(np.clip(ratio, 1e-100, 1e100))
        whole_weight += known / index.variance
    whole /= np.maximum(whole_weight, 1e-300)
    return np.where(weights > 0, logs / np.maximum(weights, 1e-300), whole), whole_weight > 0


class FromIndex(Estimator):
    """Divides each index by its estimated catchability. The manager's forecast fills any gap."""

    kind: str = "index"
    gain: Annotated[float, Field(gt=0, le=1)] = 1.0
    """How far each new value moves the estimate. Below 1 it smooths the index."""

    whole_history: ClassVar[bool] = False
    after_assessment: ClassVar[bool] = True

    def estimate(self, data: Data, beliefs: Beliefs, last: Estimate | None) -> Estimate:
        p, usual = beliefs.parameters(data.lanes), np.repeat(beliefs.opening, data.lanes, axis=1)
        through = data.year - max(data.lag, any(index.timing for index in data.indices))
        year, stock = (data.years.start, usual) if last is None else (last.year, last.stock)
        unread = year if last is None else beliefs.start_year if last.given else year + 1
        informed = np.full(data.lanes, last is not None)
        for season in range(unread, through + 1):
            while year < season:
                year, stock = year + 1, beliefs.advance(data, stock, year, p)[1]
            # An index can scale a stock up again only if the forecast has left some of it.
            stock = np.where(total(stock) > 1e-9 * total(usual), stock, 1e-9 * usual)
            logs, seen = misfit(data, beliefs, stock, season, p)
            stock = stock * np.exp(np.where(informed, self.gain, 1.0) * logs)
            informed |= seen
        going_on = [index for index in data.indices if index.missing < 1] or data.indices
        error = (self.gain / sum(1 / index.variance for index in going_on)) ** 0.5
        return Estimate(year, stock, error=error, given=bool(last and last.given and through < unread))
