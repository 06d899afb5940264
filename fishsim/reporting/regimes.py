"""The section on regimes: switches, tipping points, basins, margin and remedies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fishsim.documents.stability import remedy_row, tipping_rows
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.results import PolicyResult
from fishsim.models.base import weigh
from fishsim.play import Play
from fishsim.play.heading import lasting_regime
from fishsim.play.situation import Situation
from fishsim.policies.base import Policy
from fishsim.reporting.comparison_figures import regime_shares
from fishsim.reporting.document import Document
from fishsim.reporting.map_figures import draw_diagram, draw_map
from fishsim.reporting.style import canvas, key
from fishsim.reporting.subject import Subject
from fishsim.stability.diagnosis import Diagnosis, diagnose, diagnose_season
from fishsim.stability.maps.axes import MapAxis, Plane
from fishsim.stability.maps.diagram import diagram
from fishsim.stability.maps.grid import regime_map
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.rescue.remedies import Rescue, rescue
from fishsim.wording import remedies
from fishsim.wording.diagnosis import attractor_columns, diagnosis_words, tipping_columns
from fishsim.wording.pressure import axis_figures, axis_title
from fishsim.wording.regimes import plain_name
from fishsim.wording.report import sections as words
from fishsim.words import quoted

_SAMPLE = 20  # futures
_VISIBLE = 0.15  # the least change in a regime's share of replicates that is worth a panel

Diagnoses = tuple[Diagnosis, Diagnosis | None]
"""The regimes of the course that a report follows, and those of its alternative if that is too risky."""


def _where_left(play: Play) -> Diagnosis:
    """The regimes of the season after the last one played, under the orders that stand, as on the screen."""
    now = Situation(play)
    found = diagnose_season(now.scenario, now.season, play.policy.label, now.tipping())
    return replace(found, planned=lasting_regime(play) if found.tipping.omissions.planned else None)


def diagnoses(subject: Subject, play: Play | None) -> Callable[[], Diagnoses]:
    """The slow work of this section, as a job that can be done apart from the rest of the report."""
    scenario, own, other = subject.scenario, subject.followed, subject.alternative
    return lambda: (
        _where_left(play) if play else diagnose(scenario, own),
        diagnose(scenario, other.policy) if other and not other.metrics.precautionary else None,
    )


def regimes(document: Document, subject: Subject, diagnosed: Diagnoses, play: Play | None) -> None:
    document.heading("Tipping points and regimes")
    own, other, (found, risky) = subject.followed, subject.alternative, diagnosed
    if play:
        document.add("text", diagnosis_words(found), words.left_lead(found))
    else:
        said = words.edge(subject.scenario, found, subject.metrics.collapse_risk)
        document.add("text", said, words.edge_lead(found))
    if other and risky:
        said = words.edge(subject.scenario, risky, other.metrics.collapse_risk)
        document.add("text", said, words.edge_lead(risky, other.kind == "last-catch"))
    if _has_an_edge(found):
        _pictures(document, subject, found)
        _attractors(document, found)
    _switches(document, subject)
    history = subject.scenario.history
    if history.catch or history.simulated:
        return  # the advice is the remedy, and a second recommendation would only confuse
    if play is None or play.finished:
        _remedies(document, subject, own, subject.metrics.collapse_risk)
    elif play.orders.closed_since is None:  # the ways out that are still open, as on the screen
        _ways_out(document, subject, own, Situation(play).rescue(), subject.metrics.collapse_risk)
    if other and other.kind != "best":
        _remedies(document, subject, other.policy, other.metrics.collapse_risk)


def _has_an_edge(found: Diagnosis) -> bool:
    """Whether a diagram would show anything. It does not if a steady stock just dwindles as fishing rises."""
    living = [each for each, _ in found.shares if each.regime.living]
    points = [point for point in found.tipping.points if point.after.kind != Kind.UNRESOLVED]
    turns = any(point.abrupt or not point.after.dying for point in points)
    return turns or len(living) > 1 or any(each.regime.period != 1 for each in living)


def _remedies(document: Document, subject: Subject, policy: Policy, risk: float) -> None:
    if any(policy.in_force(year).suspended for year in subject.years):
        return  # remedies would be for its standing rule, not for the catches that were set
    if policy.in_force(subject.years[-1]).closes(subject.scenario.calendar[-1:]):
        return  # they would be set against fishing on, which this policy does not do
    if costly(subject.scenario, [policy]):
        return  # every remedy tried would refit every assessment
    _ways_out(document, subject, policy, rescue(subject.scenario, policy), risk)


def _ways_out(document: Document, subject: Subject, policy: Policy, found: Rescue, risk: float) -> None:
    # A policy whose own plans keep it from collapse needs no others.
    if found.needed and (risk or not found.omissions.planned):
        document.heading(f"Remedies under {quoted([policy.label])}", 2)
        name = "remedies" if policy is subject.followed else "remedies-otherwise"
        if not found.remedies:
            document.add("text", remedies.recommendation(found))
            return
        rows, first = [remedy_row(found, each) for each in found.remedies], 1 if found.recommended else None
        document.table(name, words.remedy_columns(found), rows, words.remedies_caption(found), 2, bold=first)


def _changes(result: PolicyResult) -> bool:
    return any(np.ptp(shares) >= _VISIBLE for shares in result.regimes.shares.values())


def _switches(document: Document, subject: Subject) -> None:
    policies = subject.policies
    too_few = subject.scenario.random and all(
        p.regimes.replicates < min(_SAMPLE, p.metrics.replicates) for p in policies
    )
    if too_few and not any(each.regimes.transitions for each in policies):
        return  # to have found no switch in so few futures says nothing
    document.add("text", words.switches(subject.scenario, policies), lead="Switches.")
    rows = [
        {"policy": p.metrics.policy} | t.model_dump() for p in policies for t in p.regimes.transitions[:3]
    ]
    if rows:
        columns = words.switch_columns({subject.numbered(each): each for each in policies})
        document.table("switches", columns, rows, words.SWITCHES_CAPTION, words=2)
    if changing := list(filter(_changes, policies)):
        caption = words.shares_caption(all_shown=len(changing) == len(policies))
        document.figure("regimes", regime_shares(subject, changing), caption)


def _attractors(document: Document, found: Diagnosis) -> None:
    if len(found.shares) > 1:
        rows = [each.row() | {"basin_share": share} for each, share in found.shares]
        # A basin's share is of another range of stocks than the figure shows, so only the CSV has it.
        shown = attractor_columns(found).items()
        columns = {title: cells for title, cells in shown if any(cells) and title != "Basin"}
        document.table("attractors", columns, rows, words.ATTRACTORS_CAPTION)
    if cliffs := [point for point in found.tipping.points if point.abrupt]:
        columns, rows = tipping_columns(replace(found.tipping, points=cliffs)), tipping_rows(found.tipping)
        document.table("tipping-points", columns, rows, words.TIPPING_CAPTION, words=2)


def _pictures(document: Document, subject: Subject, found: Diagnosis) -> None:
    axis, stock, model = found.tipping.axis, found.season.opening, subject.model
    basins = len(found.shares) > 1 and 2 <= len(stock) <= 3
    figure, panels = canvas(1 + basins, 2, 2.3)
    values = np.linspace(axis.low, axis.high, 400 if len(stock) <= 3 else 150)
    points = diagram(values, axis.at(values), np.repeat(stock, len(values), axis=1), axis.base)
    points = replace(points, values=axis_figures(axis, values))
    here = axis_figures(axis, axis.present), float(weigh(stock, model.spawning)[0])
    entries = draw_diagram(panels[0], points, axis_title(axis), subject.scenario.stock_units, here)
    panels[0].set_title("Where the stock ends up")
    if basins:
        tops = np.maximum(found.box.high, 1.1 * stock[:, 0])
        axes = tuple(
            MapAxis(model.classes[row], "initial", model.classes[row], np.linspace(0, tops[row], 121)[1:])
            for row in (-2, -1)
        )
        entries |= draw_map(panels[1], regime_map(Plane(axes, found.atlas.dynamics, stock)))
        panels[1].set_title("Basins")
    key(figure, {plain_name(name): entry for name, entry in entries.items()}, 3)
    document.figure("bifurcation", figure, words.diagram_caption(basins))
