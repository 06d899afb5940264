"""The section on regimes: switches, tipping points, basins, margin and remedies."""

from dataclasses import replace

import numpy as np

from fishsim.models.base import weigh
from fishsim.reporting import run_figures
from fishsim.reporting.document import Document
from fishsim.reporting.map_figures import draw_diagram, draw_map
from fishsim.reporting.style import canvas, key
from fishsim.reporting.subject import Subject
from fishsim.stability.diagnosis import Diagnosis, diagnose
from fishsim.stability.maps.axes import MapAxis, Plane
from fishsim.stability.maps.diagram import diagram
from fishsim.stability.maps.grid import regime_map
from fishsim.stability.rescue.remedies import rescue
from fishsim.wording.diagnosis import diagnosis_words, tipping_columns, tipping_rows
from fishsim.wording.pressure import axis_figures, axis_title
from fishsim.wording.regimes import sentences, switch_words
from fishsim.wording.remedies import recommendation, remedy_note, remedy_words, situation
from fishsim.words import number, percent, quoted


def regimes(document: Document, subject: Subject) -> None:
    document.add("heading", "Regimes")
    _switches(document, subject)
    found = diagnose(subject.scenario, subject.policy(subject.focus))
    whose = "the standing policy of " * (found.season.in_force.suspended is not None)
    document.add("subheading", f"How near the edge: {whose}{quoted([found.policy])} in {found.season.year}")
    document.add("text", diagnosis_words(found))
    _attractors(document, subject, found)
    _pictures(document, subject, found)
    # Remedies matter most for the policy that does worst.
    worst = max(subject.policies, key=lambda each: (each.metrics.collapse_risk, each is subject.focus))
    for each in {each.metrics.policy: each for each in (subject.focus, worst)}.values():
        policy = subject.policy(each)
        if any(policy.in_force(year).suspended for year in subject.years):
            continue  # remedies would be for its standing rule, not for the catches that were set
        remedies = rescue(subject.scenario, policy)
        # A policy whose own plans keep it from collapse needs no others.
        if remedies.needed and (each.metrics.collapse_risk or not remedies.omissions.planned):
            document.add("subheading", f"Remedies under {quoted([each.metrics.policy])}")
            document.add("text", sentences(situation(remedies), recommendation(remedies)))
            for remedy in remedies.remedies:
                document.add("text", f"• {remedy_words(remedies, remedy)}")
            if remedies.remedies:
                document.add("text", remedy_note(remedies))


def _switches(document: Document, subject: Subject) -> None:
    counts = sorted({each.regimes.replicates for each in subject.policies})
    sample = (
        f" They were classified in the first {' or '.join(map(str, counts))} replicates."
        * subject.scenario.random
    )
    text = "A season's regime is where the stock would end up without noise if its rule went on." + sample
    rows = [(each, t) for each in subject.policies for t in each.regimes.transitions[:3]]
    names = {name for each in subject.policies for name in each.regimes.shares}
    if not rows:
        text += " No policy brought a switch of regime"
        text += f": it is {next(iter(names))} throughout." if len(names) == 1 else "."
    document.add("text", text)
    if rows:
        document.table(
            "switches",
            {
                "Policy": [subject.numbered(each) for each, _ in rows],
                "Switch": [switch_words(t) for *_, t in rows],
                "Cause": [t.cause for *_, t in rows],
                "Times a run": [f"{t.count:.2f}" for *_, t in rows],
                "Typical year": [str(t.year) for *_, t in rows],
            },
            [{"policy": each.metrics.policy} | t.model_dump() for each, t in rows],
            "The commonest switches of each policy that has any.",
            words=2,
        )
    if len(names) > 1:
        figure = run_figures.regime_shares(subject, subject.policies)
        document.figure("regimes", figure, "The share of replicates in each regime.")


def _attractors(document: Document, subject: Subject, found: Diagnosis) -> None:
    if len(shares := found.shares) > 1:
        document.table(
            "attractors",
            {
                "Attractor": [
                    a.regime.name + " (the stock is heading here)" * (a is found.reached) for a, _ in shares
                ],
                subject.unit(f"Mean {subject.stock_name}"): [number(a.level) for a, _ in shares],
                "Lowest": [number(a.spawners.min()) for a, _ in shares],
                "Highest": [number(a.spawners.max()) for a, _ in shares],
                "Basin": [percent(share) for _, share in shares],
            },
            [a.row() | {"basin_share": share} for a, share in shares],
            "The regimes that coexist. A basin is a share of opening stocks up to twice the unfished mean.",
        )
    if found.tipping.points:
        document.table(
            "tipping-points",
            tipping_columns(found.tipping),
            tipping_rows(found.tipping),
            "Where regimes end as fishing pressure changes.",
            words=2,
        )


def _pictures(document: Document, subject: Subject, found: Diagnosis) -> None:
    axis, stock, model = found.tipping.axis, found.season.opening, subject.model
    basins = len(found.shares) > 1 and 2 <= len(stock) <= 3
    figure, panels = canvas(1 + basins, 2, 2.3)
    values = np.linspace(axis.low, axis.high, 400 if len(stock) <= 3 else 150)
    points = diagram(values, axis.at(values), np.repeat(stock, len(values), axis=1), axis.base)
    points = replace(points, values=axis_figures(axis, values))
    here = axis_figures(axis, axis.present), float(weigh(stock, model.spawning)[0])
    entries = draw_diagram(panels[0], points, axis_title(axis), subject.units, here)
    panels[0].set_title("Bifurcation diagram")
    caption = (
        "Where the stock ends up at each fishing pressure, without noise. The star is the opening stock."
    )
    if basins:
        tops = np.maximum(found.box.high, 1.1 * stock[:, 0])
        axes = tuple(
            MapAxis(model.classes[row], "initial", model.classes[row], np.linspace(0, tops[row], 121)[1:])
            for row in (-2, -1)
        )
        entries |= draw_map(panels[1], regime_map(Plane(axes, found.atlas.dynamics, stock)))
        panels[1].set_title("Basins")
        caption += " On the right, the regime that each opening stock leads to at the present pressure."
    key(figure, entries, 3)
    document.figure("bifurcation", figure, caption)
