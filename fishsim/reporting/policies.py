"""The sections that compare policies and their risks of collapse."""

from collections.abc import Callable, Sequence
from dataclasses import asdict

from fishsim.evaluation.ranking import best, worst_cases
from fishsim.evaluation.results import Comparison, Metrics
from fishsim.reporting import run_figures
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.wording.verdict import attainable, verdict
from fishsim.words import number, percent, quoted


def _shades(values: Sequence[float], more_is_better: bool) -> list[float]:
    low, high = min(values), max(values)
    if high - low <= 1e-9 * abs(high):
        return [0.5] * len(values)
    return [(v - low if more_is_better else high - v) / (high - low) for v in values]


def _risk_shades(risks: Sequence[float], acceptable: float) -> list[float]:
    return [1.0 if risk <= acceptable else 0.3 * (1 - risk) for risk in risks]


def _names(subject: Subject) -> list[str]:
    return [subject.numbered(each) for each in subject.policies]


def policy_table(document: Document, subject: Subject) -> None:
    result, metrics = subject.result, [each.metrics for each in subject.policies]
    document.add("text", " ".join(filter(None, [verdict(result), attainable(result)])))
    measures: dict[str, tuple[str, Callable[[float], str], bool | None]] = {
        subject.unit("Mean\ncatch"): ("mean_catch", number, True),
        "Catch\nswing": ("catch_variability", percent, False),
        "Income": ("discounted_income", number, True),
        "Prob1": ("prob1", percent, None),
        "Prob2": ("prob2", percent, None),
        "Prob3": ("prob3", percent, None),
        "Collapse\nrisk": ("collapse_risk", percent, None),
        "Kobe\ngreen": ("kobe_green", percent, True),
        "Closed\nyears": ("closed_years", "{:.1f}".format, False),
    }
    columns: dict[str, Sequence[str]] = {"Policy": _names(subject)}
    shades: dict[str, Sequence[float]] = {}
    for title, (name, words, more) in measures.items():
        values = [getattr(each, name) for each in metrics]
        columns[title] = [words(value) for value in values]
        shades[title] = (
            _risk_shades(values, subject.scenario.risk.acceptable) if more is None else _shades(values, more)
        )
    if subject.model.groups:
        worst = [max(each.collapse_risk_by_group.values()) for each in metrics]
        columns["Worst\ngroup"] = [percent(risk) for risk in worst]
        shades["Worst\ngroup"] = _risk_shades(worst, subject.scenario.risk.acceptable)
    top = best(result)
    caption = f"The policies over {subject.years[0]} to {subject.years[-1]}. Blue is better and orange worse"
    caption += (
        "; risks are blue where acceptable. Income is discounted."
        + " The best within the risk limit is in bold." * bool(top)
        + " The last column is the highest collapse risk of any group." * bool(subject.model.groups)
    )
    rows = [
        {key: value for key, value in each.row().items() if key != "regime_transitions"}
        for each in subject.policies
    ]
    document.table(
        "policies", columns, rows, caption, shades=shades, bold=metrics.index(top) if top else None
    )
    if result.ties:
        pairs = "; ".join(quoted(pair) for pair in result.ties[:6])
        rest = f"; and {len(result.ties) - 6} more pairs" * (len(result.ties) > 6)
        document.add("note", f"Ties in mean catch, within Monte Carlo error: {pairs}{rest}.")


def policy_figures(document: Document, subject: Subject, fans: bool = True) -> None:
    caption = "Numbers are those of the table. The grey line is the frontier, the red the risk limit."
    figure = run_figures.trade_off(subject)
    if len(figure.axes) > 1:
        caption += " The Kobe plot averages the last five seasons' medians; a ratio above 5 is drawn at 5."
        if len({each.outlook.target for each in subject.policies}) > 1:
            caption += " Each policy is set against the BMSY and FMSY of the class that it fishes."
    document.figure("trade-off", figure, caption)
    if not fans:
        return
    replicates = subject.focus.outlook.replicates
    about = ""
    if replicates > 1:
        about = f" Median, 50% and 90% of {replicates:,} replicates, where they fit. Thin lines: single runs."
    if len(subject.policies) > run_figures.MOST_PANELS:
        about += f" The first {run_figures.MOST_PANELS} policies are shown."
    document.figure(
        "spawning-stock",
        run_figures.fans(subject, "spawners"),
        f"The {subject.stock_name} under each policy.{about}",
    )
    if any(not each.metrics.baseline for each in subject.policies):
        document.figure("catch", run_figures.fans(subject, "catch"), f"The catch under each policy.{about}")


def across_scenarios(document: Document, comparison: Comparison) -> None:
    cases, count = worst_cases(comparison), len(comparison.scenarios)
    if len(cases) < 2:
        return
    acceptable = min(result.scenario.risk.acceptable for result in comparison.scenarios)
    document.table(
        "worst-cases",
        {
            "Policy": [case.policy for case in cases],
            "Riskiest scenario": [case.riskiest if case.prob3 else "" for case in cases],
            "Prob3": [percent(case.prob3) for case in cases],
            "Collapse\nrisk": [percent(case.collapse_risk) for case in cases],
            "Share of\nbest catch": [percent(case.catch_share) for case in cases],
            "Meets the\nlimit in": [f"{case.passes} of {count}" for case in cases],
        },
        [asdict(case) for case in cases],
        "Each policy's worst case. The most robust meets the limit everywhere, with the greatest share.",
        words=2,
        shades={
            "Prob3": _risk_shades([case.prob3 for case in cases], acceptable),
            "Share of\nbest catch": [case.catch_share for case in cases],
        },
    )


def _collapse_row(metrics: Metrics) -> dict[str, object]:
    return {key: value for key, value in metrics if key == "policy" or "collapse" in key or "recover" in key}


def collapse_risk(document: Document, subject: Subject) -> None:
    metrics, risk = [each.metrics for each in subject.policies], subject.scenario.risk
    document.add("heading", "Collapse risk")
    definition = (
        f"The stock has collapsed when its {risk.window}-season mean is below {percent(risk.collapse)} of "
        "the unfished level, and has recovered when that mean is back at the limit."
    )
    if not any(m.collapse_risk or m.prob2 or any(m.collapse_risk_by_group.values()) for m in metrics):
        document.add(
            "text",
            f"{definition} No policy let it collapse, or fall below the limit when judged.",
        )
        return
    document.add("text", definition)
    columns: dict[str, Sequence[str]] = {
        "Policy": _names(subject),
        "Collapse\nrisk": [percent(m.collapse_risk) for m in metrics],
    }
    if subject.scenario.random:
        columns["95% interval"] = [
            f"{percent(m.collapse_risk_low)} to {percent(m.collapse_risk_high)}" for m in metrics
        ]
    columns |= {
        "Seasons to\ncollapse": [
            "" if m.time_to_collapse is None else f"{m.time_to_collapse:g}" for m in metrics
        ],
        "Share that\nrecovers": [
            "" if m.recovered_share is None else percent(m.recovered_share) for m in metrics
        ],
        "Seasons to\nrecovery": [
            "" if m.time_to_recovery is None else f"{m.time_to_recovery:g}" for m in metrics
        ],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    groups = sorted(subject.model.groups, key=lambda g: -max(m.collapse_risk_by_group[g] for m in metrics))
    for place, group in enumerate(groups[:3]):
        columns[f"Risk for\n{group[:12]}" + " " * place] = [
            percent(m.collapse_risk_by_group[group]) for m in metrics
        ]
    caption = "Risk of collapse." + " Seasons are medians, of those that collapse or recover." * any(
        m.collapse_risk for m in metrics
    )
    caption += " The three groups most at risk are shown." * (len(groups) > 3)
    document.table("collapse", columns, [_collapse_row(m) for m in metrics], caption)
    document.figure("risk", run_figures.risks(subject), "The share of replicates, season by season.")
