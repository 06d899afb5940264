"""What `fishsim regimes` finds, in sentences and tables."""

from collections.abc import Sequence
from dataclasses import replace

from fishsim.stability.diagnosis import Diagnosis
from fishsim.stability.regimes.long_run import Kind
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.tipping.ends import End
from fishsim.stability.tipping.points import Tipping
from fishsim.wording.pressure import on_axis
from fishsim.wording.regimes import (
    joining,
    margin_detail,
    margin_words,
    plain_name,
    regime_label,
    sentences,
)
from fishsim.wording.tipping import after_name, tipping_detail, tipping_words
from fishsim.words import number, percent

Columns = dict[str, Sequence[str]]


def diagnosis_words(found: Diagnosis) -> str:
    """Where the stock is heading and how near the edge it is, in plain words."""
    scenario, regime = found.tipping.axis.base.scenario, found.margin.regime
    now = found.tipping.status.shortfall(found.season)
    named = (
        regime if regime.collapsed else replace(regime, shortfall=None)
    )  # the next sentences give the limit
    heading = f"Where the stock is heading: {regime_label(named, scenario)}."
    if found.planned and not found.planned.resembles(regime):
        heading = (
            f"Where the stock is heading by the end of the plan: {regime_label(found.planned, scenario)}."
            f" Under today's rule alone: {regime_label(named, scenario)}."
        )
    return sentences(
        heading,
        joining(scenario, now.zone if now else None, regime),
        tipping_words(found.tipping),
        margin_words(found.margin, scenario),
    )


def diagnosis_detail(found: Diagnosis) -> str:
    return sentences(
        tipping_detail(found.tipping), margin_detail(found.margin, found.tipping.axis.base.scenario)
    )


def short_name(regime: Regime) -> str:
    """A regime's plain name for a table. A remnant is called collapsed, however steady it is."""
    return "collapsed" if regime.collapsed else plain_name(regime.name)


def attractor_columns(found: Diagnosis, technical: bool = False) -> Columns:
    """A row for each regime. A `technical` table adds the largest Lyapunov exponent."""
    status, stock = found.tipping.status, found.season.model.stock_name.capitalize()
    rows = [
        [
            short_name(status.regime(each.outcome)) + (" (reached)" if each is found.reached else ""),
            number(each.level),
            f"{number(each.spawners.min())} to {number(each.spawners.max())}"
            if each.period != 1 and each.level > 0
            else "",
            percent(share),
            "" if each.lyapunov is None else f"{each.lyapunov:.3f}",
        ]
        for each, share in found.shares
    ]
    if found.unresolved is not None:
        name = plain_name(Kind.UNRESOLVED.label) + ("" if found.reached else " (reached)")
        rows.append([name, "", "", percent(found.unresolved), ""])
    titles = ["Regime", stock, "Range", "Basin", "Lyapunov"][: 5 if technical else 4]
    return {title: [row[place] for row in rows] for place, title in enumerate(titles)}


def equilibrium_columns(found: Diagnosis) -> Columns:
    return {
        "Equilibrium": ["stable" if each.stable else "unstable" for each in found.equilibria],
        "Largest eigenvalues": [
            ", ".join(f"{v:.3g}" if abs(v.imag) > 1e-9 else f"{v.real:.3g}" for v in each.eigenvalues[:3])
            for each in found.equilibria
        ],
        found.season.model.stock_name.capitalize(): [number(each.spawners) for each in found.equilibria],
    }


def _change(point: End) -> str:
    before, after = point.before, point.after
    if before.collapsed and after.collapsed:
        return f"{plain_name(before.name)} → {plain_name(after.name)}, both collapsed"
    then = after_name(point) if after.kind == Kind.UNRESOLVED else short_name(after)
    return f"{short_name(before)} → {then}"


def tipping_columns(tipping: Tipping) -> Columns:
    """A row for each tipping point. The first three columns are words."""
    points = tipping.points
    return {
        "Tipping point": [point.kind for point in points],
        "Change": [_change(point) for point in points],
        "As it": ["rises" if point.way > 0 else "falls" for point in points],
        "At": [on_axis(tipping.axis, point.value) for point in points],
    }


def basins_note(found: Diagnosis) -> str:
    tops = dict(zip(found.season.model.classes, found.box.high, strict=True))
    box = ", ".join(f"{name} {number(top)}" for name, top in tops.items()) if len(tops) <= 4 else "each class"
    return f"Basins are shares of opening stocks from nothing to twice the unfished mean: {box}."
