"""How soon the data would show that the truth is not the scenario's.

Each season the manager's model carries the last observation one season on, under the reported catch. The
statistics are the running sums of ln(observed / predicted), of the whole stock and of any recruits. Each is
standardised by its median and spread in the scenario itself, under the same policy, and an alarm sounds when
one first leaves the band that holds 95 % of those runs throughout: a CUSUM test whose threshold is found by
simulation.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from fishsim.evaluation.estimators import costly
from fishsim.evaluation.results import Detection
from fishsim.evaluation.risk_counts import LimitCount
from fishsim.models.base import Model
from fishsim.models.fishing import Quota, fish
from fishsim.models.growth import grow
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import observed_stock, seasons, sides, start
from fishsim.spec import Array

FALSE_ALARMS = 0.05
REPLICATES, REFITTED = 400, 60  # the second where each needs its own assessments
_LARGEST = 2.0  # of one season's log error, so that a stock near nothing does not decide the test
_LEAST_SPREAD = 0.005  # no survey is more exact, though a scenario may have no noise


def _followed(model: Model, stock: Array) -> Array:
    recruits = [] if model.recruit_row is None else [stock[model.recruit_row]]
    return np.maximum([model.fishable(stock, model.whole), *recruits], 1e-200)


def forecast_errors(scenario: Scenario, policy: Policy) -> tuple[Array, np.ndarray]:
    """The running sums (years, statistics, lanes), and whether the stock has been below its limit yet."""
    most = REFITTED if costly(scenario, [policy]) else REPLICATES
    om = OperatingModel(scenario, range(min(distinct_replicates(scenario), most)))
    manager, limit = sides(om)[1], LimitCount(om)
    model, p = manager.model, manager.parameters(om.lanes)
    timed = any(index.timing for index in scenario.observation.index)
    reported: deque[Quota] = deque(maxlen=max(manager.lag, timed) + 1)
    last = np.full(om.initial.shape, np.nan)
    sums = np.zeros((scenario.years, *_followed(model, last).shape))
    fallen = np.zeros((scenario.years, om.lanes), bool)
    for number, season in enumerate(seasons(om, policy, start(om, only=policy))):
        seen = observed_stock(om, season)
        if len(reported) == reported.maxlen:  # the last data are of a season that was simulated
            known, before = np.isfinite(last).all(axis=0), np.ascontiguousarray(np.nan_to_num(last))
            left = fish(model, before, reported[0], 1.0, manager.ceiling, p).left
            predicted = np.where(known, grow(model, before, left, p), np.nan)
            errors = np.nan_to_num(np.log(_followed(model, seen) / _followed(model, predicted)))
            sums[number] = sums[number - 1] + np.clip(errors, -_LARGEST, _LARGEST)
            seen = np.where(np.isfinite(seen), seen, predicted)  # the model bridges a gap
        last, told = seen, 1 / (1 + scenario.uncertainty.unreported)
        pooled = season.haul.fractions.ndim == 1 and season.removed is None
        reported.append(Quota.of(told * (season.total_catch if pooled else season.catch)))
        limit.add(number, season.spawners)
        fallen[number] = limit.ever_below
    return sums, fallen


def detections(scenario: Scenario, doubted: Sequence[Scenario], policy: Policy) -> list[Detection]:
    usual, _ = forecast_errors(scenario, policy)
    low, middle, high = np.quantile(usual, [0.16, 0.5, 0.84], axis=2, keepdims=True)
    spread = np.maximum((high - low) / 2, _LEAST_SPREAD)
    threshold = max(np.quantile((np.abs(usual - middle) / spread).max(axis=(0, 1)), 1 - FALSE_ALARMS), 2.0)
    found = []
    for other in doubted:
        sums, fallen = forecast_errors(other, policy)
        alarmed = np.cumsum((np.abs(sums - middle) / spread).max(axis=1) > threshold, axis=0) > 0
        shares, falls = alarmed.mean(axis=1), fallen[-1]
        first = fallen.argmax(axis=0), np.arange(len(falls))
        found.append(
            Detection(
                year=scenario.calendar[int((shares >= 0.5).argmax())] if shares[-1] >= 0.5 else None,
                share=shares[-1],
                too_late=1 - alarmed[first][falls].mean() if falls.any() else None,
            )
        )
    return found
