"""From a stock's data to advice in one step: fit, tune ICES's rule, advise, and confirm with refits."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning.choices import AT_AGE_KEYS
from fishsim.conditioning.data import Data
from fishsim.conditioning.fit import fit
from fishsim.conditioning.knowledge import Known
from fishsim.conditioning.result import Fit
from fishsim.data.series.sources import Sources
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.evaluation.advice import CatchAdvice, advise
from fishsim.evaluation.performance import simulated, workers_for
from fishsim.evaluation.results import Metrics
from fishsim.evaluation.standards import sound
from fishsim.evaluation.tuning import FRESH, tune
from fishsim.files.bundled import folder
from fishsim.models.surplus_production import peak
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import interval

MAX_RISE = 0.2
Method = Literal["production", "catch-at-age", "index-rule"]
_REFITTED = {"production": 500, "catch-at-age": 100}  # replicates
REPLICATES = 4000
_LEAST_MULTIPLE = 0.1


@dataclass(frozen=True)
class AssessedStock:
    method: Method
    fit: Fit
    advice: CatchAdvice
    refitted: Metrics | None = None
    """Of the advised course in fresh futures, when the model is fitted again before every advice."""


def _by_age(sources: Sources, reading: Mapping[str, Any]) -> bool:
    """A folder holds data by age, and so does a workbook that comes with a flag for such data."""
    first = sources[0] if isinstance(sources, list | tuple) and sources else sources
    named = isinstance(first, str | os.PathLike)
    in_folder = named and any(os.path.isdir(Path(place, str(first))) for place in ("", folder("scenarios")))
    return in_folder or any(reading.get(key) is not None for key in AT_AGE_KEYS)


def assess(
    sources: Sources,
    known: Known,
    reading: Mapping[str, Any],
    max_rise: float | None = None,
    seed: int = 1,
    workers: int | None = 1,
) -> AssessedStock:
    if max_rise is not None and not 0 < max_rise <= 100:
        raise FishsimError(f"--max-rise: found {max_rise:g}; give a share above 0, such as 0.2 for 20%.")
    method: Method = "catch-at-age" if _by_age(sources, reading) else "production"
    if method == "production":
        max_rise = max_rise or MAX_RISE
        found, scenario, refit = _production(sources, known, reading, seed)
    else:
        found, scenario, refit = _catch_at_age(sources, known, reading, seed)
    assert scenario.fit is not None
    if not sound(scenario):
        keys = {"fit.assumptions": [sentence("assumed/index-rule")], "policy": [{"kind": "rb"}]}
        return AssessedStock("index-rule", found, advise(changed(scenario, keys)))

    risk, said = scenario.risk, [*scenario.fit.assumptions, sentence("assumed/catches")]
    if risk.limit_stock is None:
        said.append(sentence("assumed/limit", limit=risk.limit, acceptable=risk.acceptable))
    else:
        said.append(sentence("assumed/limit-stock", acceptable=risk.acceptable))
    if max_rise:
        said.append(sentence("assumed/rise", rise=max_rise))
    scenario = changed(scenario, {"fit.assumptions": said, "seed": seed})
    count = workers_for(scenario, workers)
    advice = advise(_tuned(scenario, max_rise, count), workers=count)
    return _confirmed(AssessedStock(method, found, advice), refit, workers)


Conditioned = tuple[Fit, Scenario, dict[str, Any]]
"""A fit, its scenario, and the estimator that fits it again."""


def _production(sources: Sources, known: Known, reading: Mapping[str, Any], seed: int) -> Conditioned:
    priors = known.as_priors(list(Data(sources, reading).catch_index().indices))
    found = fit(
        sources, "pella-tomlinson", state_space=True, fix=known.fix, priors=priors, seed=seed, **reading
    )
    scenario = found.scenario()
    low, high = peak(
        np.quantile(scenario.uncertainty.draws.get("p", [found.parameters["p"]]), [0.025, 0.975])
    )
    curve = "production" if low < high else "one-curve"
    keys = {
        "fit.assumptions": [sentence(f"assumed/{curve}", low=low, high=high), *known.assumptions()],
        "management.estimator.gain": _gain(scenario),
        "replicates": REPLICATES,
    }
    told = {name: list(prior) for name, prior in priors.items()} | {n: [v, 0.0] for n, v in known.fix.items()}
    told.pop("B/K", None)  # which is of this year alone
    return found, changed(scenario, keys), {"kind": "production", "priors": told}


def _catch_at_age(sources: Sources, known: Known, reading: Mapping[str, Any], seed: int) -> Conditioned:
    if known != Known():
        raise FishsimError(
            "--resilience, --depletion, --index-is-biomass, --fix and --prior are for catches and an index; "
            "these data go by age."
        )
    found = fit(sources, "catch-at-age", seed=seed, **reading)
    scenario = changed(
        found.scenario(), {"fit.assumptions": [sentence("assumed/ages"), *found.record.assumptions]}
    )
    return found, scenario, {"kind": "catch-at-age"}


def _gain(scenario: Scenario) -> float:
    """The weight that a Kalman filter settles on for a new index value, against a forecast from the last."""
    precision = sum(1 / index.variance for index in scenario.indices if index.missing < 1)
    noise = scenario.uncertainty
    ratio = noise.process**2 / (1 - max(noise.autocorrelation, 0.0)) * precision
    return round(max((math.sqrt(ratio**2 + 4 * ratio) - ratio) / 2, 0.1), 2)


def _tuned(scenario: Scenario, max_rise: float | None, workers: int) -> Scenario:
    """With ICES's rule at FMSY and, for each of two triggers, at the multiple that the objectives rank best.

    The higher trigger, BMSY, suits a stock whose own ups and downs use up much of the acceptable risk.
    """
    own = next(policy for policy in scenario.policy if isinstance(policy, IcesAdvice))
    best_yield, past = reference_points(scenario).optimum(), scenario.history.catch
    bmsy, rule = float(f"{best_yield.spawners[0]:.4g}"), {"kind": own.kind} | own.settings()
    if max_rise and past:
        # An MSY far above any catch rests on the priors, so the record bounds a restart too.
        restart = float(f"{0.1 * min(best_yield.catch[0], max(past.values)):.3g}")
        rule["limits"] = {"max_rise": max_rise, "reopen": restart}
    policies, tie = [rule | {"name": "ICES rule at FMSY"}], 1 - scenario.objectives.tie
    for keys, aside in ({}, ""), ({"trigger": bmsy}, ", eased below BMSY"):
        if keys and bmsy <= max(own.trigger or 0.0, scenario.risk.limit_stock or 0.0):
            break
        trial = changed(scenario, {"policy": [rule | keys]})
        tuning = tune(trial, None, "multiple", (_LEAST_MULTIPLE, 1.0), workers=workers, grids=(4, 7, 5))
        best, full = tuning.best, tuning.trials[-1]
        clear = not full.standards_missed and full.risk_high <= tuning.limit
        if best is not None and not keys and (best is full or (clear and full.score >= tie * best.score)):
            break  # the rule needs no tuning
        if best is not None:
            times = "" if best.value == 1 and aside else f"{best.value:g} "
            policies.append(
                rule | keys | {"name": f"ICES rule at {times}FMSY{aside}", "multiple": best.value}
            )
    if best is None and len(policies) == 1 and max_rise and scenario.status_quo:
        # No rule meets the standards, so the catch may not jump.
        policies[0]["limits"] = {"max_rise": max_rise, "reopen": min(restart, scenario.status_quo)}
    if scenario.status_quo:
        policies.append({"name": "Status quo catch", "kind": "constant-catch", "catch": scenario.status_quo})
    return changed(scenario, {"policy": policies})


def _confirmed(found: AssessedStock, estimator: dict[str, Any], workers: int | None) -> AssessedStock:
    advice, count = found.advice, _REFITTED[estimator["kind"]]
    assert advice.course is not None and advice.prob3 is not None
    scenario = changed(advice.scenario, {"management.estimator": estimator, "replicates": count})
    metrics = simulated(scenario, [advice.course], FRESH, workers_for(scenario, workers)).metrics(0)
    low, high = interval(scenario, round(metrics.prob3 * count), count)
    figures = {"risk": metrics.prob3, "low": low, "high": high, "replicates": count}
    if low > max(advice.prob3, scenario.risk.acceptable):
        warnings = [*advice.scenario.warnings, doubt := caution("refit-riskier", **figures)]
        advice = replace(advice, warnings=[*advice.warnings, doubt])
        keys: dict[str, Any] = {"warnings": warnings}
    else:
        assert scenario.fit is not None
        keys = {"fit.assumptions": [*scenario.fit.assumptions, sentence("refit/confirmed", **figures)]}
    return replace(found, advice=replace(advice, scenario=changed(advice.scenario, keys)), refitted=metrics)
