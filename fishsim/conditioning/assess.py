"""From a stock's data to advice in one step: fit a model, apply a rule, and test that rule with refits.

A stock with catches and an index gets the one procedure of procedure.py. A stock with catches at age gets
ICES's advice rule, at the multiple of FMSY that meets the standards.
"""

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np

from fishsim.caution import caution, sentence
from fishsim.conditioning import procedure
from fishsim.conditioning.choices import AT_AGE_KEYS, AT_LENGTH_KEYS, FitOptions
from fishsim.conditioning.data import Data
from fishsim.conditioning.fit import fit_catch_and_index
from fishsim.conditioning.knowledge import Known
from fishsim.conditioning.length_evidence import PROXY_SPR, PressureFromLengths
from fishsim.conditioning.length_fit import fit_lengths_beside_catches
from fishsim.conditioning.production import Problem
from fishsim.conditioning.result import Fit
from fishsim.data.series.sources import Sources
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from fishsim.evaluation.advice import CatchAdvice, advice_from, advise
from fishsim.evaluation.compare import with_courses
from fishsim.evaluation.performance import performance, simulated, workers_for
from fishsim.evaluation.results import Comparison, Metrics
from fishsim.evaluation.standards import sound
from fishsim.evaluation.tuning import FRESH, Tuning, tune
from fishsim.files.bundled import folder
from fishsim.models.surplus_production import peak
from fishsim.parallel.aside import aside
from fishsim.policies.constant import NoFishing
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.progress import stage, watching
from fishsim.scenario.loading import changed, from_table
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import interval
from fishsim.stability.regimes.switches import summarise
from fishsim.words import listing, number

Method = Literal["production", "catch-at-age", "index-rule"]
REPLICATES = 1000  # one for each draw, which makes the risk now exact
_REFITTED = {"production": 128, "catch-at-age": 100}  # replicates
_LEAST_MULTIPLE = 0.1
_STEADY = 2.0  # the most that a steady stock's highest biomass exceeds its lowest by, as a factor
_DEVELOPED = 0.5  # first catches above this share of MSY are not those of a new fishery
_SEEMS_HEALTHY = 0.8  # of BMSY
_FEW_FAILED = 0.01  # the share of failed refits that cannot sway their test
_ODD_QUOTA = 10  # times the record catch


@dataclass(frozen=True)
class AssessedStock:
    method: Method
    fit: Fit
    advice: CatchAdvice
    comparison: Comparison | None = None
    """The policies with their fans and regimes, if a report is to follow."""

    @property
    def refitted(self) -> Metrics | None:
        """The metrics of the advised course in fresh futures, with the model refitted every year."""
        return self.advice.refitted


def _by_age(sources: Sources, reading: Mapping[str, Any]) -> bool:
    """Whether the data go by age: they are a folder, or a flag for such data came with them."""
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
    last_quota: float | None = None,
    lengths: "Sources | None" = None,
    before_report: Callable[[], object] | None = None,
) -> AssessedStock:
    """The work of `fishsim.assess`, which describes the arguments. `reading` also holds any for `lengths`.

    If a report is to follow, give `before_report`. With a second worker, it is called while a production
    model is fitted, and the report's comparison is made while the advice is worked out and tested.
    """
    if max_rise is not None and not 0 < max_rise <= 100:
        raise FishsimError(f"--max-rise: found {max_rise:g}; give a share above 0, such as 0.2 for 20%.")
    if last_quota is not None and not 0 <= last_quota < math.inf:
        raise FishsimError(
            f"--last-quota: found {last_quota:g}; give the quota in force, in the catch's units."
        )
    method: Method = "catch-at-age" if _by_age(sources, reading) else "production"
    if method == "production":
        max_rise = max_rise or procedure.MAX_RISE
        fitting = partial(_production, sources, known, reading, lengths, seed)
        with stage("Fitting the model"), aside(fitting, workers if before_report else 1) as fitted:
            if before_report:
                _rehearse()
                before_report()
            found, scenario, refit = fitted()
    else:
        found, scenario, refit = _catch_at_age(sources, known, reading, lengths, seed)
    assert scenario.fit is not None
    keys: dict[str, Any] = {} if last_quota is None else {"history.last_quota": last_quota}
    if not sound(scenario):
        keys |= {"fit.assumptions": [sentence("assumed/index-rule")], "policy": [{"kind": "rb"}]}
        return AssessedStock("index-rule", found, advise(changed(scenario, keys)))

    risk, said = scenario.risk, [*scenario.fit.assumptions, sentence("assumed/catches")]
    if risk.limit_stock is None:
        said.append(sentence("assumed/limit", limit=risk.limit, acceptable=risk.acceptable))
    else:
        said.append(sentence("assumed/limit-stock", acceptable=risk.acceptable))
    if max_rise:
        said.append(sentence("assumed/rise", rise=max_rise))
    scenario = changed(scenario, keys | {"fit.assumptions": said, "seed": seed})
    count = workers_for(scenario, workers)
    if method == "production":
        scenario = changed(scenario, {"warnings": [*scenario.warnings, *_odd_base_of_rise(scenario)]})
        scenario = procedure.adopted(scenario, max_rise or procedure.MAX_RISE)
    else:
        scenario = _tuned(scenario, max_rise, count)
    compared = performance(scenario, workers=count)
    with aside(partial(with_courses, compared), workers if before_report else 1) as comparison:
        advice = _confirmed(advice_from(compared, workers=count), refit, workers)
        return AssessedStock(method, found, advice, comparison() if before_report else None)


def _rehearse() -> None:
    """Simulate a made-up stock briefly, so that the kernels which follow a fit are loaded or compiled.

    On a first run, this shares the compiling with the process that fits the model.
    """
    model = {"kind": "surplus-production", "form": "pella-tomlinson", "r": 0.8, "K": 1.0, "p": 0.5}
    noise = {
        "process": 0.1,
        "observation": 0.1,
        "draws": {"K": [1.0, 1.1], "r": [0.8, 0.9], "process": [0.1, 0.2]},
    }
    keys = {"name": "rehearsal", "years": 3, "replicates": 2, "model": model, "uncertainty": noise}
    scenario = from_table(keys | {"policy": [{"kind": "constant-catch", "catch": 0.01}]})
    with watching():  # apart from the user's line of progress, which is about the fit
        simulated(scenario, scenario.policy)
        summarise(scenario, NoFishing())


Conditioned = tuple[Fit, Scenario, dict[str, Any]]
"""A fit, its scenario, and the estimator that fits it again."""


def _production(
    sources: Sources, known: Known, reading: Mapping[str, Any], lengths: "Sources | None", seed: int
) -> Conditioned:
    growth = {key: value for key, value in reading.items() if key in AT_LENGTH_KEYS}
    if growth and lengths is None:
        raise FishsimError(
            f"--{min(growth).replace('_', '-')} is for a file of lengths; name one with --lengths."
        )
    data = Data(sources, {key: value for key, value in reading.items() if key not in growth})
    series = data.catch_index()
    priors, said = known.as_priors(list(series.indices)), known.assumptions()
    options = FitOptions("pella-tomlinson", True, known.fix, priors, seed=seed)
    if known.index_is_biomass:
        _check_units(Problem.of(series, options))
    if lengths is None:
        found = fit_catch_and_index(data, series, options)
    else:
        measured = fit_lengths_beside_catches(lengths, growth)
        evidence = PressureFromLengths.of(measured)
        found = fit_catch_and_index(data, series, options, evidence.as_index(series))
        found = replace(
            found, notes=[*found.notes, *measured.notes], warnings=[*found.warnings, *measured.warnings]
        )
        said.append(sentence("assumed/lengths", pressure=number(evidence.pressure, 2), spr=PROXY_SPR))
    scenario = found.scenario()
    shapes = scenario.uncertainty.draws.get("p", [found.parameters["p"]])
    low, high = peak(np.quantile(shapes, [0.025, 0.975]))
    curve = sentence(f"assumed/{'production' if low < high else 'one-curve'}", low=low, high=high)
    keys: dict[str, Any] = {"replicates": REPLICATES}
    keys["fit.assumptions"] = [curve, sentence("assumed/pressure"), *said]
    keys["warnings"] = [*scenario.warnings, *known.overridden()]
    if lengths is None and not {"B0/K", "B/K"} & {*priors, *known.fix}:
        keys["warnings"] += _unknown_start(found)
    told = {name: list(prior) for name, prior in priors.items()} | {n: [v, 0.0] for n, v in known.fix.items()}
    return found, changed(scenario, keys), {"kind": "production", "priors": told}


def _check_units(problem: Problem) -> None:
    """Refuse to take an index for a biomass if it is far too small or too large beside the catches."""
    record = float(problem.catch.max())
    for index in problem.indices:
        possible = index.catchability(record)
        if not possible.low <= 1 <= possible.high:
            raise FishsimError(
                f"--index-is-biomass: '{index.name}' is about {number(index.typical, 2)} and the record "
                f"catch is {number(record, 3)}, so they cannot be in the same units. Convert one of them, or "
                "leave the flag out."
            )


def _unknown_start(found: Fit) -> list[str]:
    """A warning if the stock seems healthy only for being steady under a fishery older than its data.

    A stock that was depleted before the data begin, and is held there, gives the same catches and index.
    """
    status, past = found.record.relative_stock, found.draft.history.catch
    assert status is not None and past is not None
    steady = max(status.values) < _STEADY * min(status.values)
    developed = np.mean(past.values[:3]) > _DEVELOPED * found.msy
    if found.determined and steady and developed and status.values[-1] > _SEEMS_HEALTHY:
        return [caution("start-unknown", year=past.years[0])]
    return []


def _odd_base_of_rise(scenario: Scenario) -> list[str]:
    """A warning if a rise counts from a catch that seems incomplete, or a quota that seems in other units."""
    assert scenario.history.catch is not None
    *earlier, last = scenario.history.catch.values[-4:]
    if (times := (scenario.history.last_quota or 0.0) / max(scenario.history.catch.values)) > _ODD_QUOTA:
        return [caution("last-quota-high", times=number(times, 2))]
    if scenario.history.last_quota is None and 0 < last < min(earlier, default=0) / 3:
        return [caution("last-catch-low", year=scenario.history.catch.years[-1])]
    return []


def _is_catch_and_index(sources: Sources) -> bool:
    try:
        Data(sources, {}).catch_index()
    except FishsimError:
        return False
    return True


def _catch_at_age(
    sources: Sources, known: Known, reading: Mapping[str, Any], lengths: "Sources | None", seed: int
) -> Conditioned:
    from fishsim.conditioning.catch_at_age import fit_ages  # its readers load pandas

    if known != Known() or lengths is not None:
        raise FishsimError(
            "--resilience, --depletion, --first-depletion, --index-is-biomass, --lengths, --fix and --prior "
            "are for catches and an index; these data go by age."
        )
    try:
        found = fit_ages(sources, FitOptions("catch-at-age", seed=seed).seed, reading)
    except FishsimError as error:
        flags = [f"--{key.replace('_', '-')}" for key in AT_AGE_KEYS if reading.get(key) is not None]
        if flags and _is_catch_and_index(sources):
            raise FishsimError(
                f"These data are catches and an index. Leave out {listing(flags)}, as only data by age "
                f"can use {'it' if len(flags) == 1 else 'them'}."
            ) from error
        raise
    scenario = changed(
        found.scenario(), {"fit.assumptions": [sentence("assumed/ages"), *found.record.assumptions]}
    )
    return found, scenario, {"kind": "catch-at-age"}


def _needs_no_tuning(tuning: Tuning, tie: float) -> bool:
    """Whether the rule at full FMSY is the best, or is clearly safe and scores within `tie` of the best."""
    best, full = tuning.best, tuning.trials[-1]
    clear = not full.standards_missed and full.risk_high <= tuning.limit
    return best is not None and (best is full or (clear and full.score >= (1 - tie) * best.score))


def _tuned(scenario: Scenario, max_rise: float | None, workers: int) -> Scenario:
    """Give the scenario ICES's rule at FMSY and, for each of two triggers, at the multiple that ranks best.

    The higher trigger, BMSY, suits a stock whose own ups and downs use up much of the acceptable risk.
    """
    own = next(policy for policy in scenario.policy if isinstance(policy, IcesAdvice))
    best_yield, past = reference_points(scenario).optimum(), scenario.history.catch
    bmsy, rule = float(f"{best_yield.spawners[0]:.4g}"), {"kind": own.kind} | own.settings()
    if max_rise and past:
        # An MSY far above any catch rests on the priors, so the record bounds a restart too.
        restart = float(f"{0.1 * min(best_yield.catch[0], max(past.values)):.3g}")
        rule["limits"] = {"max_rise": max_rise, "reopen": restart}
    policies = [rule | {"name": "ICES rule at FMSY"}]
    for keys, eased in ({}, ""), ({"trigger": bmsy}, ", eased below BMSY"):
        if keys and bmsy <= max(own.trigger or 0.0, scenario.risk.limit_stock or 0.0):
            break
        trial = changed(scenario, {"policy": [rule | keys]})
        tuning = tune(trial, None, "multiple", (_LEAST_MULTIPLE, 1.0), workers=workers, grids=(4, 7, 5))
        best = tuning.best
        if not keys and _needs_no_tuning(tuning, scenario.objectives.tie):
            break
        if best is not None:
            times = "" if best.value == 1 and eased else f"{best.value:g} "
            policies.append(
                rule | keys | {"name": f"ICES rule at {times}FMSY{eased}", "multiple": best.value}
            )
    if best is None and len(policies) == 1 and max_rise and scenario.status_quo:
        # No rule meets the standards, so the catch may not jump.
        policies[0]["limits"] = {"max_rise": max_rise, "reopen": min(restart, scenario.status_quo)}
    if scenario.status_quo:
        policies.append({"name": "Status quo catch", "kind": "constant-catch", "catch": scenario.status_quo})
    return changed(scenario, {"policy": policies})


def _confirmed(advice: CatchAdvice, estimator: dict[str, Any], workers: int | None) -> CatchAdvice:
    """Add a test of the advised course in fresh futures, in which the model is refitted every year."""
    count = _REFITTED[estimator["kind"]]
    assert advice.course is not None and advice.prob3 is not None
    scenario = changed(advice.scenario, {"management.estimator": estimator, "replicates": count})
    rule = advice.policy
    if advice.by_procedure and rule is not None:  # each refit states its own error
        rule = rule.model_copy(update={"error": None, "multiple": 1.0})
    course = advice.course.model_copy(update={"then": rule})
    metrics = simulated(scenario, [course], FRESH, workers_for(scenario, workers)).metrics(0)
    low, high = interval(scenario, round(metrics.prob3 * count), count)
    figures = {"risk": metrics.prob3, "low": low, "high": high, "replicates": count}
    doubts, keys = list[str](), dict[str, Any]()
    failed = metrics.refits_failed or 0
    if (share := failed / (metrics.refits or 1)) > _FEW_FAILED:
        doubts.append(caution("refits-failed", policy=metrics.policy, failed=failed, share=share))
    if low > max(advice.prob3, scenario.risk.acceptable):
        doubts.append(caution("refit-riskier", **figures))
    else:
        assert scenario.fit is not None
        keys["fit.assumptions"] = [*scenario.fit.assumptions, sentence("refit/confirmed", **figures)]
    keys["warnings"] = [*advice.scenario.warnings, *doubts]
    advice = replace(advice, warnings=[*advice.warnings, *doubts])
    return replace(advice, scenario=changed(advice.scenario, keys), refitted=metrics)
