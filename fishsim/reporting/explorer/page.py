"""The HTML page with its style, scripts and results. The results go as JSON, so no name becomes markup."""

import base64
import html
import json
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

from fishsim.evaluation.metric_table import METRICS, Metrics, goal_keys, keys_of, legend
from fishsim.evaluation.results import Fan, PolicyResult
from fishsim.evaluation.risk_counts import judged_seasons
from fishsim.reporting.document import Document
from fishsim.reporting.fan_figures import is_relative, stock_levels
from fishsim.reporting.style import picture, titled
from fishsim.reporting.subject import Subject
from fishsim.wording.pressure import pressure_title
from fishsim.wording.report import explorer as words
from fishsim.wording.report import story
from fishsim.wording.report.commands import without_commands
from fishsim.wording.report.policies import standards_missed
from fishsim.wording.report.terms import Term, needed
from fishsim.wording.verdict import verdict

_HERE = Path(__file__).parent
_SCRIPTS = ("vendor/chart.umd.min.js", "figures.js", "charts.js", "page.js")
_MAIN = ["mean_catch", "prob3", "prob1", "collapse_risk", "kobe_green", "closed_years", "catch_variability"]
"""The metrics that figures.js works out for the period chosen. The rest are shown as they were stored."""


def _further(metrics: Metrics) -> list[str]:
    return [*goal_keys(metrics), *keys_of(besides=_MAIN)]


def _rounded(fan: Fan | None, scale: float = 1.0) -> list[list[float]] | None:
    """A fan's quantiles to four digits, since they are only drawn and make up most of the file."""
    return [[float(f"{scale * value:.4g}") for value in row] for row in fan.quantiles] if fan else None


def _policy(subject: Subject, result: PolicyResult) -> dict[str, Any]:
    metrics, outlook = result.metrics, result.outlook
    stock = outlook.stock_ratio if is_relative(subject) else outlook.spawners
    return {
        "name": metrics.policy,
        "colour": subject.colour(result),
        "followed": result is subject.focus,
        "missed": standards_missed(metrics),
        "whole": metrics.model_dump(include=set(_MAIN)),
        "further": [METRICS[key].cell(getattr(metrics, key)) for key in _further(metrics)],
        "yearly": result.yearly and result.yearly.model_dump(),
        "below": result.risk.below_limit,
        "collapsed": result.risk.collapsed,
        "ratios": subject.kobe_holds
        and outlook.stock_ratio
        and outlook.pressure_ratio
        and [outlook.stock_ratio.median, outlook.pressure_ratio.median],
        "fans": {
            "stock": _rounded(stock),
            "catch": _rounded(outlook.catch),
            "pressure": _rounded(outlook.pressure, subject.model.pressure_scale.shown_per_rate),
        },
    }


def _scenario(subject: Subject, warned: Sequence[str]) -> dict[str, Any]:
    scenario, now, relative = subject.scenario, subject.now, is_relative(subject)
    years, risk, further = subject.years, scenario.risk, _further(subject.result.metrics[0])
    short, long = scenario.objectives.periods(scenario.calendar)
    one_target = all(each.outlook.target == now.target for each in subject.policies)
    fmsy = subject.model.pressure_scale.shown_per_rate * now.fmsy
    return {
        "name": scenario.name,
        "units": scenario.units,
        "verdict": verdict(subject.result),
        "warnings": [each for each in map(without_commands, subject.result.warnings) if each not in warned],
        "assumed": story.assumed(scenario, simulated=True),
        "note": words.scenario_note(subject.result),
        "further": [METRICS[key].heading for key in further],
        "legend": legend(further),
        "years": years,
        "periods": {
            "whole": {"from": years[0], "to": years[-1], "riskFrom": years[judged_seasons(scenario)[0]]},
            "short": {"from": years[0], "to": years[short[-1]]},
            "long": {"from": years[long[0]], "to": years[-1], "catchTo": years[long[-1]]},
        },
        "riskFrom": years[min(risk.limit_window, len(years)) - 1],
        "acceptable": risk.acceptable,
        "fans": {
            "stock": {
                "title": f"{subject.stock_title} / BMSY"
                if relative
                else titled(subject.stock_title, scenario.stock_units),
                "levels": stock_levels(now, relative),
            },
            "catch": {"title": titled("Catch", subject.units), "levels": {"MSY level": now.msy}},
            "pressure": {
                "title": pressure_title(subject.model),
                "levels": {"MSY level": fmsy} if one_target else {},
            },
        },
        "policies": [_policy(subject, each) for each in subject.policies],
    }


def page(
    front: Document, details: Sequence[Document], subjects: Sequence[Subject], terms: Sequence[Term]
) -> bytes:
    """Page one, the `details` of each scenario, and the results to explore or else page one's figure."""
    blocks = [block for block in front.blocks if block["type"] != "figure" or not subjects]
    drawn = {} if subjects else {f"{name}.svg": picture(each, "svg") for name, each in front.figures.items()}
    warned = [item for block in blocks if block["type"] == "warning" for item in block["items"]]
    scenarios = [_scenario(subject, warned) for subject in subjects]
    metrics = {
        "headings": {key: METRICS[key].heading for key in keys_of()},
        "main": _MAIN,
        "risks": [key for key in _MAIN if METRICS[key].better == "acceptable"],
    }
    explored = (
        [words.WORDS, metrics, [each["note"] + each["legend"] for each in scenarios]] if subjects else []
    )
    further = [{"title": each.title, "blocks": each.blocks} for each in details]
    shown = json.dumps([blocks, further, *explored]).replace("\\n", " ")
    content = {
        "title": front.title,
        "subtitle": front.subtitle,
        "blocks": blocks,
        "details": further,
        "pictures": {name: base64.b64encode(svg).decode() for name, svg in drawn.items()},
        "scenarios": scenarios,
        "terms": [(term.title, term.meaning) for term in needed(terms, shown)],
        "words": words.WORDS,
        "metrics": metrics,
    }

    def text(name: str) -> str:
        return (_HERE / name).read_text("utf-8")

    # With no "<" in the data, nothing in it can end its element or open a comment.
    data = json.dumps(content, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c")
    parts = {"title": html.escape(front.title), "style": text("page.css"), "data": data}
    parts |= {"licence": text("vendor/LICENSE.txt"), "scripts": "\n".join(map(text, _SCRIPTS))}
    return Template(text("page.html")).substitute(parts).encode()
