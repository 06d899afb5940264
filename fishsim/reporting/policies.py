"""The sections that compare policies and their risks of collapse."""

from collections.abc import Sequence
from dataclasses import asdict

from fishsim.evaluation.metric_table import METRICS, Better, goal_keys, keys_of, metric_columns, values_of
from fishsim.evaluation.ranking import best, worst_cases
from fishsim.evaluation.results import Comparison, Metrics
from fishsim.reporting import comparison_figures, fan_figures
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.wording import standards
from fishsim.wording.comparison import ESTIMATOR_LEGEND, estimator_columns
from fishsim.wording.regimes import sentences
from fishsim.wording.report import policies as words
from fishsim.wording.verdict import attainable, verdict

_MOST_COLUMNS = 9
_VISIBLE = 0.02  # the least risk that is worth a figure
_RULED_OUT = 12  # lines; the table names what the rest miss


def _shades(values: Sequence[float | None], better: Better, acceptable: float) -> list[float]:
    """How good each value of a column is, from 0 to 1. A column with gaps is left neutral, at 0.5."""
    known = [value for value in values if value is not None]
    if len(known) < len(values):
        return [0.5] * len(values)
    if better == "acceptable":
        return [1.0 if risk <= acceptable else 0.3 * (1 - risk) for risk in known]
    low, high = min(known), max(known)
    if better == "neither" or high - low <= 1e-9 * abs(high):
        return [0.5] * len(known)
    return [(value - low if better == "more" else high - value) / (high - low) for value in known]


def _names(subject: Subject) -> dict[str, list[str]]:
    return {"Policy": [subject.numbered(each) for each in subject.policies]}


def _measured(
    subject: Subject, keys: Sequence[str], rows: Sequence[Metrics]
) -> tuple[dict[str, list[str]], dict[str, list[float]]]:
    """The columns of these metrics and the shades of their cells, both by heading."""
    acceptable = subject.scenario.risk.acceptable
    shades = {
        METRICS[key].heading: _shades(values_of(key, rows), METRICS[key].better, acceptable) for key in keys
    }
    return metric_columns(keys, rows), shades


def _deciding(metrics: Metrics) -> list[str]:
    """The keys of the first table. Results of the first release have no short and long term."""
    if metrics.catch_long is None:
        return ["mean_catch", "catch_variability", "prob3", "collapse_risk"]
    catches, risks = ["catch_short", "catch_long"], ["prob3_short", "prob3_long", "prob3"]
    return [*catches, "catch_variability", *goal_keys(metrics), *risks, "collapse_risk"]


def _further_tables(document: Document, subject: Subject) -> None:
    """Every other metric of performance, in as many tables as the width of the page needs."""
    keys = [
        key for key in keys_of(besides=_deciding(subject.result.metrics[0])) if not METRICS[key].technical
    ]
    keys = [key for key in keys if key != "kobe_green" or subject.kobe_holds]
    for place, first in enumerate(range(0, len(keys), _MOST_COLUMNS), 1):
        columns, shades = _measured(subject, keys[first : first + _MOST_COLUMNS], subject.result.metrics)
        name, caption = f"further-{place}" if first else "further", words.further_caption(subject.scenario)
        document.table(name, _names(subject) | columns, None, caption, 1, shades)


def _advice_row(subject: Subject, keys: Sequence[str]) -> list[Metrics]:
    """The metrics of the advice, if they are not those of a compared policy.

    They differ where the advice is a fallback, or where each future's own survey would set the first catch.
    """
    advice = subject.advice if subject.deep else None
    if advice is None or advice.metrics is None:
        return []
    compared = advice.as_compared
    same = compared and metric_columns(keys, [compared]) == metric_columns(keys, [advice.metrics])
    return [] if same else [advice.metrics]


def policy_table(document: Document, subject: Subject, with_advice: bool = False) -> None:
    result, keys, top = subject.result, _deciding(subject.result.metrics[0]), best(subject.result)
    chosen = (subject.advised and subject.advised.metrics) if with_advice else top
    fixed = with_advice and subject.advice.method == "agency" and chosen is not top
    lead = words.beside_the_rule(subject.followed.label) if fixed else ""
    document.add("text", sentences(lead, verdict(result), attainable(result)))
    advised = _advice_row(subject, keys) if with_advice else []
    metrics = [*result.metrics, *advised]
    names = [
        *map(subject.numbered, subject.policies),
        *(words.advice_name(result.scenario, m) for m in advised),
    ]
    texts = {"Policy": names, "Standards missed": list(map(words.standards_missed, metrics))}
    columns, shades = _measured(subject, keys, metrics)
    rows = [{k: v for k, v in each.row().items() if k != "regime_transitions"} for each in subject.policies]
    bold = len(metrics) - 1 if advised else metrics.index(chosen) if chosen else None
    caption = words.deciding_caption(result, "" if bold is None else "advice" if with_advice else "best")
    document.table("policies", texts | columns, rows, caption, 2, shades, bold)


def policies_compared(document: Document, subject: Subject, advised: bool) -> None:
    """The section on all policies. It is `advised` unless the report is of a play."""
    result = subject.result
    document.heading("Policies compared")
    policy_table(document, subject, advised)
    if lines := words.misses(result)[:_RULED_OUT]:
        document.add("text", standards.listed(subject.scenario))
        document.add("list", items=lines)
    warned = subject.advice.warnings if advised else result.warnings
    document.warn([warning for warning in result.warnings if warning not in warned])
    figure = comparison_figures.trade_off(subject)
    document.figure("trade-off", figure, words.trade_off_caption(result, kobe=len(figure.axes) > 1))
    _further_tables(document, subject)
    if columns := words.fleet_columns(result.metrics):
        document.table("by-fleet", _names(subject) | columns, None, words.fleet_caption(subject.scenario))
    if columns := estimator_columns(result.metrics):
        document.table("estimators", columns, None, f"{words.ESTIMATORS} {ESTIMATOR_LEGEND}", words=2)
    sizes = subject.focus.outlook.replicates, fan_figures.MOST_PANELS, len(subject.policies)
    caption = words.fan_caption(subject.model.stock_name, *sizes)
    document.figure("spawning-stock", fan_figures.fans(subject, of_stock=True), caption)
    if not all(metrics.baseline for metrics in result.metrics):
        document.figure(
            "catch", fan_figures.fans(subject, of_stock=False), words.fan_caption("catch", *sizes)
        )


def across_scenarios(document: Document, comparison: Comparison) -> None:
    if len(cases := worst_cases(comparison)) < 2:
        return
    acceptable = min(result.scenario.risk.acceptable for result in comparison.scenarios)
    shades = {
        METRICS["prob3"].heading: _shades([case.prob3 for case in cases], "acceptable", acceptable),
        "Share of\nbest catch": [case.catch_share for case in cases],
    }
    columns = words.worst_columns(cases, len(comparison.scenarios))
    document.heading("Across the scenarios")
    document.table("worst-cases", columns, list(map(asdict, cases)), words.WORST_CAPTION, 2, shades)


def _collapse_row(metrics: Metrics) -> dict[str, object]:
    return {key: value for key, value in metrics if key == "policy" or "collapse" in key or "recover" in key}


def collapse_risk(document: Document, subject: Subject) -> None:
    scenario, metrics = subject.scenario, subject.result.metrics
    document.heading("Collapse risk")
    if any(m.collapse_risk or any(m.collapse_risk_by_group.values()) for m in metrics):
        columns = _names(subject) | words.collapse_columns(scenario, metrics)
        rows = [_collapse_row(each) for each in metrics]
        document.table("collapse", columns, rows, words.collapse_caption(scenario, metrics))
    else:
        document.add("text", words.no_collapse(metrics))
    if any(max(each.prob2, each.collapse_risk, each.group_collapse_risk) >= _VISIBLE for each in metrics):
        document.figure("risk", comparison_figures.risks(subject), words.RISK_CAPTION)
