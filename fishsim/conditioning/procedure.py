"""The one management procedure by which `assess` advises on every stock that has catches and an index.

The catch is a lower percentile of what ICES's advice rule gives over the posterior, as ICES advises from
production models (Mildenberger et al. 2022). Caution thus grows smoothly with doubt. A rise needs firmer
evidence than a cut, so it goes by a lower percentile. A catch between the two eases down towards the lower,
unless the stock is well above BMSY. A stock that has long been overfished looks just like one at BMSY, and
only a lower catch can tell them apart: the first grows, and then the fit revises its MSY.

The percentiles, the easing and the cap on rises were chosen with benchmarks/assess_loop.py and
assess_status.py.
"""

import math
from typing import Any

import numpy as np

from fishsim.conditioning.normal import ndtri
from fishsim.models.surplus_production import SurplusProduction, peak
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.solvers import bisect
from fishsim.spec import Array

PERCENTILE, RISE_PERCENTILE = 40, 20
EASING = 0.05
MAX_RISE = 0.2
NAME = "Cautious ICES rule"
_TRIGGER = 0.5  # of BMSY, as `IcesAdvice` has it by default
_RESTART = 0.1  # of MSY
_WIDEST = 5.0  # the greatest `error` that a rule accepts


def rule(max_rise: float = MAX_RISE) -> dict[str, Any]:
    """The procedure's harvest control rule, as a `[[policy]]` table for a manager who refits the model.

    It has no Blim of its own, at which a slight change in an uncertain estimate would close the fishery.
    Below the trigger its catch already falls with the square of the stock.
    """
    return {
        "name": NAME,
        "kind": "ices-advice",
        "limit": 0.0,
        "percentile": PERCENTILE,
        "rise_percentile": RISE_PERCENTILE,
        "percentile_of": "stock",
        "easing": EASING,
        "limits": {"max_rise": max_rise},
    }


def _stock(scenario: Scenario, draws: dict[str, Any]) -> tuple[Array, Array]:
    """MSY, and B/BMSY as the advice year opens: in each of the `draws`, or without any the central ones."""
    model = scenario.model
    assert isinstance(model, SurplusProduction)
    biomass = np.array(draws.get("stock", [scenario.initial["stock"]]))
    p = model.lanes(len(biomass), {name: np.array(draws[name]) for name in ("r", "K", "p") if name in draws})
    bmsy = p["K"] * peak(p["p"])
    return bmsy * p["r"] / (1 + p["p"]), biomass / bmsy


def _by_rule(msy: Array, status: Array) -> Array:
    return msy * status * np.minimum(status / _TRIGGER, 1)


def _matched(scenario: Scenario) -> dict[str, float]:
    """The `error` and `multiple` with which the rule gives exactly its two percentiles over the draws.

    The rule takes the stock to be lognormal about its central value, which the draws nearly are, so the
    multiple is near 1.
    """
    percentiles = RISE_PERCENTILE, PERCENTILE
    least, most = np.percentile(_by_rule(*_stock(scenario, scenario.uncertainty.draws)), percentiles)
    deviates = ndtri(np.divide(percentiles, 100))
    msy, status = _stock(scenario, {})

    def catches(error: float) -> Array:
        return _by_rule(msy, status * np.exp(deviates * error))

    error = float(bisect(lambda error: catches(error) @ [most, -least] >= 0, 0.0, _WIDEST, 30))
    return {"error": round(error, 4), "multiple": round(float(most / catches(error)[1]), 4)}


def _gain(scenario: Scenario) -> float:
    """The weight that a Kalman filter settles on for a new index value, against a forecast from the last."""
    precision = sum(1 / index.variance for index in scenario.indices if index.missing < 1)
    noise = scenario.uncertainty
    ratio = noise.process**2 / (1 - max(noise.autocorrelation, 0.0)) * precision
    return round(max((math.sqrt(ratio**2 + 4 * ratio) - ratio) / 2, 0.1), 2)


def adopted(scenario: Scenario, max_rise: float = MAX_RISE) -> Scenario:
    """A fitted stock's scenario with the procedure as its rule, and rb and the last catch beside it."""
    assert scenario.history.catch is not None
    # An MSY far above any catch rests on the priors, so the record bounds a restart too.
    restart = _RESTART * min(_stock(scenario, {})[0][0], max(scenario.history.catch.values))
    own = rule(max_rise) | _matched(scenario)
    own["limits"]["reopen"] = float(f"{restart:.3g}")
    policies = [own, {"name": "ICES rb rule", "kind": "rb"}]
    if scenario.status_quo:
        policies.append({"name": "Status quo catch", "kind": "constant-catch", "catch": scenario.status_quo})
    keys = {"policy": policies, "agency.rule": NAME, "management.estimator.gain": _gain(scenario)}
    return changed(scenario, keys)
