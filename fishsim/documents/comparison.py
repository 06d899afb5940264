"""The JSON of `compare` and `tune`."""

from typing import Any

from fishsim.caution import coded
from fishsim.evaluation.results import Comparison
from fishsim.evaluation.robustness import Effect, effects
from fishsim.evaluation.tuning import Tuning
from fishsim.scenario.schema import Scenario
from fishsim.wording.robustness import final_verdict
from fishsim.wording.tuning import tuning_verdict


def comparison_document(comparison: Comparison) -> dict[str, Any]:
    return {"results": comparison.rows()} | comparison_notes(comparison)


def comparison_notes(comparison: Comparison) -> dict[str, Any]:
    """Everything but the rows of metrics."""
    return {"verdict": final_verdict(comparison)} | coded(comparison.warnings) | doubts_document(comparison)


def effect_row(effect: Effect) -> dict[str, Any]:
    """What one doubt does to one policy, unrounded."""
    return {
        "scenario": effect.scenario.name,
        "policy": effect.usual.policy,
        "doubt": effect.doubt,
        "prob3": effect.prob3,
        "collapse_risk": effect.metrics.collapse_risk,
        "catch_change": effect.catch_change,
        "newly_missed": effect.newly_missed,
        "switch": effect.switch and effect.switch.model_dump(),
        "detection": effect.detection and effect.detection.model_dump(),
        "tips": effect.tips,
        "harm": effect.harm,
    }


def doubts_document(comparison: Comparison) -> dict[str, Any]:
    """What each doubt does to each policy, and which doubts were skipped; nothing if none were tried."""
    if not (bases := comparison.doubted()):
        return {}
    rows = [
        effect_row(effect)
        for base in bases
        for metrics in base.metrics
        if not metrics.baseline
        for effect in effects(comparison, base, metrics.policy)
    ]
    skipped = [
        {"scenario": base.scenario.name, "doubt": code, "reason": reason}
        for base in bases
        for code, reason in (base.skipped_doubts or {}).items()
    ]
    return {"robustness": rows, "skipped_doubts": skipped}


def tuning_document(scenario: Scenario, tuning: Tuning) -> dict[str, Any]:
    return tuning.document() | {"verdict": tuning_verdict(scenario, tuning)}
