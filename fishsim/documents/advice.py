"""The JSON of `advise` and `assess`."""

from typing import TYPE_CHECKING, Any

from fishsim.caution import coded
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.catch_split import Split
from fishsim.wording.advice import heading, paragraphs
from fishsim.wording.catch_options import basis_name

if TYPE_CHECKING:
    from fishsim.conditioning.assess import AssessedStock


def _parts(split: Split) -> dict[str, Any]:
    return {key: value for key, value in vars(split).items() if value is not None}


def option_rows(advice: CatchAdvice) -> list[dict[str, Any]]:
    """A row for each catch option, unrounded."""
    apart = "basis", "split", "risk_if_kept", "older_stock"
    return [
        {"basis": basis_name(advice.scenario, option.basis), "kind": option.basis.kind}
        | {key: value for key, value in vars(option).items() if key not in apart}
        | _parts(option.split)
        | {"risk_if_kept": option.risk_if_kept}  # last, so that older columns stay in their places
        for option in advice.options
    ]


def _forecast_assumptions(advice: CatchAdvice) -> dict[str, Any] | None:
    if (basis := advice.basis) is None:
        return None
    years = [
        {k: v for k, v in vars(year).items() if k != "split"} | _parts(year.split) for year in basis.years
    ]
    forecast = advice.scenario.forecast
    keys = ("weight_years", "selectivity_years", "following_f")
    return {"years": years, "recruits": basis.recruits} | {key: getattr(forecast, key, None) for key in keys}


def advice_document(advice: CatchAdvice) -> dict[str, Any]:
    metrics, carried = advice.metrics, advice.carry_on_metrics
    return {
        "scenario": advice.scenario.name,
        "policy": advice.policy and advice.policy.label,
        "chosen_by": advice.method,
        "provisional": advice.provisional,
        "derived": [name.lower() for name in derived_points(advice.scenario)],
        "year": advice.year,
        "catch": advice.catch,
        "overfishing_limit": advice.overfishing_limit,
        "source_catch": advice.scenario.agency.forecast_catch,
        "source_overfishing_limit": advice.scenario.agency.forecast_limit,
        "last_catch": advice.scenario.status_quo,
        "last_quota": advice.scenario.history.last_quota,
        "change": advice.change,
        "risk_now": advice.risk_now,
        "prob3": advice.prob3,
        "prob3_status_quo": carried and carried.prob3,
        "prob3_under_doubts": {effect.doubt: effect.prob3 for effect in advice.doubts},
        "collapse_risk": metrics and metrics.collapse_risk,
        "standards_missed": metrics and metrics.standards_missed,
        "remedy": advice.remedy and {"policy": advice.remedy.policy, "catch": advice.remedy.first_catch},
        "advice": f"{heading(advice)}. {' '.join(paragraphs(advice))}",
        **coded(advice.warnings),
        "assumptions": _forecast_assumptions(advice),
        "options": option_rows(advice),
    }


def assessment_document(found: "AssessedStock") -> dict[str, Any]:
    """The advice, with the method, estimates and assumptions of the fit behind it."""
    from fishsim.wording.assessment import assumptions  # it imports the fits, which `advise` does not need

    refitted = found.refitted
    return advice_document(found.advice) | {
        "method": found.method,
        "assumptions": assumptions(found),
        "estimates": [each.model_dump() for each in found.fit.record.estimates],
        "prob3_refit": refitted and refitted.prob3,
        "refits_failed": refitted and refitted.refits_failed,
    }
