"""The management of a fitted stock in its scenario: it is watched through the fitted indices, a year late."""

from typing import Any

import numpy as np

from fishsim.management.estimators.index import FromIndex
from fishsim.models.forecast import Forecast
from fishsim.policies.index import Index
from fishsim.scenario.observation import ObservationModel
from fishsim.scenario.settings import Management

_ENDED = 5  # years without a value, beyond its usual gap, after which an index is taken to have ended


def continued(years: list[int], latest: int) -> dict[str, Any]:
    """The scenario keys that make an index go on as often as in its last years, unless it has ended.

    `latest` is the last year of any index.
    """
    every = int(np.median(np.diff(years[-6:]))) if len(years) > 1 else 1
    ended = years[-1] + every - 1 <= latest - _ENDED
    return {"years": years, "every": every, "missing": float(ended)}


def by_indices(indices: list[Index]) -> dict[str, Any]:
    """The tables of a scenario whose manager has these indices and the fitted model, and no more."""
    return {
        "observation": ObservationModel(index=indices),
        "management": Management(lag=1, estimator=FromIndex()),
        "forecast": Forecast(),
    }
