"""Writing ICES's reference points, and the recruitment that they rest on, into a scenario."""

from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.caution import code_of
from fishsim.conditioning.ices_points import IcesPoints
from fishsim.conditioning.recruitment_curves import OWN
from fishsim.evaluation.agency import derived_points
from fishsim.models.age_keys import CURVE_KEYS
from fishsim.models.base import take
from fishsim.scenario.loading import from_table, to_table
from fishsim.scenario.schema import Scenario

_DRAWS = 200
_OF_CURVES = ("few-recruit-years", "recruits-never-level", "productivity-shift", "productivity-fell")
_NAME = "ICES advice rule"


def scenario_with(points: IcesPoints) -> Scenario:
    """The scenario with Blim as its limit, and with its first `ices-advice` rule, or a new one, at these
    points.

    Other such rules follow wherever they had the same value as the first.
    """
    table = to_table(points.scenario)
    if points.curves.best != OWN:
        _set_recruitment(table, points)
    values = {key: float(f"{value or 0:.4g}") for key, value in points.values().items()}
    blim = points.blim if points.bases["blim"] in ("given", "scenario") else values["blim"]
    table["risk"]["limit_stock"] = blim
    rule = next((policy for policy in table["policy"] if policy["kind"] == "ices-advice"), None)
    if rule is None:
        taken = any(policy.get("name") == _NAME for policy in table["policy"])
        table["policy"].insert(0, rule := {"kind": "ices-advice"} | ({} if taken else {"name": _NAME}))
    rule.pop("u", None)
    old, new = dict(rule), {"f": values["fmsy"], "trigger": values["btrigger"] or 1e-30, "limit": blim}
    for policy in table["policy"]:
        if policy["kind"] == "ices-advice":
            policy |= {key: value for key, value in new.items() if policy.get(key) == old.get(key)}
            if "u" in policy:
                policy.pop("f", None)
    table["agency"]["derived"] = _derived(
        points, {"Blim": blim, "Btrigger": new["trigger"], "FMSY": new["f"]}
    )
    return from_table(table)


def _derived(points: IcesPoints, written: dict[str, float]) -> dict[str, float]:
    """The `written` reference points that fishsim derived, now or earlier, and that the user did not give."""
    blim = points.bases["blim"]
    given = {
        "Blim": blim == "given" or (blim == "scenario" and "Blim" not in derived_points(points.scenario)),
        "Btrigger": points.bases["btrigger"] == "given",
    }
    return {name: value for name, value in written.items() if value and not given.get(name)}


def _set_recruitment(table: dict[str, Any], points: IcesPoints) -> None:
    """Put the fitted curves and their draws in the scenario's table, in place of its own recruitment."""
    noise, curves = table["uncertainty"], points.curves
    outdated = (*CURVE_KEYS, "process", "autocorrelation", "last_residual")

    def without(keys: dict[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in keys.items() if name not in outdated}

    others = without(noise["draws"])
    lanes = np.arange(len(next(iter(others.values()), range(_DRAWS)))) % len(curves.winners)
    written = replace(curves, draws=take(curves.draws, lanes)).uncertainty()
    if not points.settings.autocorrelation:
        written["autocorrelation"] = 0.0
    elif "last_residual" in noise or "last_residual" in noise["draws"]:
        written["last_residual"] = round(float(curves.fits[curves.best]["last_residual"][0]), 4)
    written |= {"draws": others | written["draws"], "parameters": without(noise["parameters"])}
    table["uncertainty"] = without(noise) | written
    table["model"] = without(table["model"]) | curves.model_keys()
    if "fit" in table:
        table["fit"]["drawn"] = without(table["fit"].get("drawn", {}))
    kept = [text for text in points.scenario.warnings if code_of(text) not in _OF_CURVES]
    table["warnings"] = [*kept, *curves.warnings]
