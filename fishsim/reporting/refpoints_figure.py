"""The recruitment curves behind ICES's reference points, and the long run under each F."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fishsim.conditioning.ices_points import IcesPoints
from fishsim.models.recruitment import recruits
from fishsim.reporting.style import (
    COLOURS,
    DANGER,
    GOOD,
    GREY,
    INK,
    amounts_up,
    canvas,
    figures_on,
    shares_on,
    styled,
    titled,
    wrapped,
)  # fmt: skip
from fishsim.wording.refpoints import CURVES, title
from fishsim.words import percent


def refpoints_figure(points: IcesPoints) -> Figure:
    with styled():
        figure, (young, landed, spawning, risk) = canvas(4, 2, 2.3)
        figure.suptitle(wrapped(title(points), 100), x=0.01, ha="left", weight="bold")
        _recruitment(young, points)
        constant, values, units = points.constant, points.values(), points.scenario.units
        ends = (values[name] or 0 for name in ("fmsy_upper_uncapped", "fp05", "flim"))
        highest = min(1.3 * max(*ends, 0.05), constant.f[-1])
        for panel, bands in ((landed, constant.landings), (spawning, constant.spawners)):
            panel.fill_between(constant.f, bands[:, 0], bands[:, 2], color=COLOURS[0], alpha=0.18, lw=0)
            panel.plot(constant.f, bands[:, 1], color=COLOURS[0], label="Median and 90% of years")
            amounts_up(panel)
        landed.set_ylim(top=1.4 * constant.landings[constant.f <= highest, 2].max() or 1)
        landed.set_title(titled("Landings in the long run", units))
        landed.axvspan(
            values["fmsy_lower"] or 0,
            values["fmsy_upper"] or 0,
            color=GOOD,
            alpha=0.12,
            lw=0,
            label="FMSY range",
        )
        spawning.set_title("Spawning stock in the long run")
        spawning.set_ylim(
            top=min(spawning.get_ylim()[1], 4 * max(values["bmsy"] or 0, points.btrigger, points.blim))
        )
        spawning.axhline(points.blim, color=DANGER, ls="--", lw=0.9, label="Blim")
        risk.plot(constant.f, constant.risk, color=COLOURS[0], label="Constant F")
        if points.btrigger:
            spawning.axhline(points.btrigger, color=GREY, ls="--", lw=0.9, label="MSY Btrigger")
            risk.plot(points.with_rule.f, points.with_rule.risk, color=COLOURS[1], label="Advice rule")
        risk.axhline(0.05, color=GREY, lw=0.6)
        if points.fp05 is not None:
            risk.axvline(points.fp05, color=DANGER, ls=":", lw=0.9, label="Fp05")
        risk.set(title="Years below Blim", ylim=(0, 1))
        shares_on(risk.yaxis)
        for panel in (landed, spawning, risk):
            panel.axvline(points.fmsy, color=GOOD, lw=0.9, label="FMSY")
            panel.set(xlim=(0, highest), xlabel="Target F")
            panel.legend(loc="best" if panel is risk else "upper right", frameon=True, edgecolor="none")
    return figure


def _recruitment(panel: Axes, points: IcesPoints) -> None:
    curves, pairs = points.curves, points.curves.pairs
    largest = pairs.spawners.max() if pairs else max(points.constant.spawners[0, 1], points.bpa, 1e-9)
    stocks = np.linspace(0, 1.15 * largest, 200)[:, np.newaxis]
    low, high = np.percentile(recruits("", stocks, curves.draws), [5, 95], axis=1)
    panel.fill_between(stocks[:, 0], low, high, color=GREY, alpha=0.2, lw=0)
    for colour, (name, fit) in zip(COLOURS, curves.fits.items(), strict=False):
        share = percent(curves.shares[name]) if len(curves.fits) > 1 else "curve"
        label = f"{CURVES[name][0].upper()}{CURVES[name][1:]} {share}"
        panel.plot(stocks, recruits("", stocks, fit), color=colour, label=label)
    recent = pairs.years >= (-np.inf if curves.shift is None else curves.shift)
    panel.plot(pairs.spawners[recent], pairs.recruits[recent], "o", color=INK, ms=2.5)
    if not recent.all():
        earlier = pairs.spawners[~recent], pairs.recruits[~recent]
        panel.plot(*earlier, "o", color=GREY, mfc="none", ms=2.5, label=f"Before {curves.shift}")
    panel.axvline(points.blim, color=DANGER, ls="--", lw=0.9)
    panel.set(
        title="Recruits",
        xlabel="Spawning stock",
        xlim=(0, stocks[-1, 0]),
        ylim=(0, 1.4 * (pairs.recruits if pairs else high).max()),
    )
    amounts_up(panel)
    figures_on(panel.xaxis)
    panel.locator_params(axis="x", nbins=5)
    panel.legend(
        loc="upper right", ncols=2, columnspacing=1, handlelength=1.2, frameon=True, edgecolor="none"
    )
