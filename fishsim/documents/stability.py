"""The JSON of `regimes` and `rescue`."""

from dataclasses import asdict
from typing import Any

from fishsim.stability.diagnosis import Diagnosis
from fishsim.stability.regimes.switches import DYING
from fishsim.stability.rescue.remedies import Remedy, Rescue
from fishsim.stability.tipping.points import Tipping
from fishsim.wording.diagnosis import diagnosis_detail
from fishsim.wording.regimes import (
    left_out_words,
    margin_detail,
    margin_words,
    regime_detail,
    sentences,
)
from fishsim.wording.remedies import action, recommendation, remedy_words, situation
from fishsim.wording.tipping import after_name, tipping_words

Rows = list[dict[str, Any]]


def tipping_rows(tipping: Tipping) -> Rows:
    return [
        {
            "along": tipping.axis.name,
            "present": tipping.axis.present,
            "value": point.value,
            "kind": point.kind,
            "direction": "rising" if point.way > 0 else "falling",
            "before": point.before.name,
            "after": after_name(point),
            "level": point.before.level,
            "abrupt": point.abrupt,
        }
        for point in tipping.points
    ]


def _tables(found: Diagnosis) -> dict[str, Rows]:
    attractors = [
        a.row() | {"reached": a is found.reached, "basin_share": share} for a, share in found.shares
    ]
    if found.unresolved is not None:
        row = {"kind": "unresolved", "period": None, "reached": found.reached is None}
        attractors.append(row | {"basin_share": found.unresolved})
    margin, tipping, scenario = found.margin, found.tipping, found.tipping.axis.base.scenario
    margins = {
        "now": margin.now,
        "after": margin.after and regime_detail(margin.after, scenario),
        "settled": margin.settled,
        "sentence": margin_words(margin, scenario) or margin_detail(margin, scenario),
        "tipping": tipping_words(tipping),
        "detail": diagnosis_detail(found),
        "left_out": left_out_words(tipping.omissions),
        "left_out_codes": [code.value for code in tipping.omissions.left_out],
        "collapse_year": tipping.omissions.collapse_year,
    }
    return {
        "attractors": attractors,
        "equilibria": [each.row() for each in found.equilibria],
        "tipping_points": tipping_rows(tipping),
        "margins": [margins],
    }


def diagnosis_tables(diagnoses: list[Diagnosis]) -> dict[str, Rows]:
    """The rows of the four tables, by name, for all policies together."""
    merged: dict[str, Rows] = {}
    for found in diagnoses:
        about = {"policy": found.policy, "year": found.season.year}
        for name, rows in _tables(found).items():
            merged.setdefault(name, []).extend(about | row for row in rows)
    return merged


def remedy_row(found: Rescue, remedy: Remedy) -> dict[str, Any]:
    move, rule, score = remedy.move, remedy.rule, asdict(remedy.score)
    newer = {key: score.pop(key) for key in ("chance_if_overshot", "goal_missed")}  # older columns stay put
    return {
        "kind": move.kind,
        "year": remedy.year,
        "action": action(found, remedy),
        "regime": regime_detail(remedy.regime, found.scenario),
        "windows": list(move.windows),
        "closed_years": move.closure,
        "pressure": move.pressure,
        "cost": found.cost(remedy),
        **score,
        "last_year": remedy.last_year,
        "recommended": remedy is found.recommended,
        "sentence": remedy_words(found, remedy),
        "rule": rule and rule.model_dump(exclude_none=True, exclude=None if rule.events else {"events"}),
        "events": [event.model_dump(exclude_none=True) for event in remedy.events],
        **newer,
    }


def rescue_document(found: Rescue) -> dict[str, Any]:
    return {
        "year": found.year,
        "regime": DYING if found.regime.dying else regime_detail(found.regime, found.scenario),
        "needed": found.needed,
        "remedies": [remedy_row(found, remedy) for remedy in found.remedies],
        "doing_nothing": found.nothing and asdict(found.nothing),
        "lost_groups": list(found.lost),
        "seasons": found.seasons,
        "last_chance": found.last_chance,
        "sentence": sentences(situation(found), recommendation(found)),
        "left_out": left_out_words(found.omissions),
        "left_out_codes": [code.value for code in found.omissions.left_out],
        "collapse_year": found.omissions.collapse_year,
    }
