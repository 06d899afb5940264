"""The recruitment of an imported stock: its curve, that curve's uncertainty, and a forecast's recruits."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.conditioning.diagnostics import autocorrelation
from fishsim.conditioning.imports.model_keys import rounded
from fishsim.conditioning.imports.own_forecast import gives, year_ahead
from fishsim.conditioning.recruitment_curves import USUAL, Pairs, bootstrap, likeliest_shift, pairs_of
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.assessment import Curve
from fishsim.errors import FishsimError
from fishsim.models.age_structured import AgeStructured
from fishsim.models.recruitment import recruits
from fishsim.scenario.settings import History
from fishsim.spec import Array

DRAWS = 200
BUFFER = math.exp(1.645 * 0.2)
"""Bpa over Blim, at ICES's usual error of SSB."""
_LATELY = 10  # years
_USUAL_SIGMA = 0.6


@dataclass
class Recruitment:
    model: dict[str, Any]
    uncertainty: dict[str, Any]
    pairs: Pairs | None
    """The spawners and recruits of the history, or None if there are too few to fit a curve to."""
    notes: list[Caution]
    warnings: list[Caution] = field(default_factory=list)


def lag_of(source: Assessment) -> int:
    """The years from spawning to recruits: the first age, or 1 if that is 0 and spawning is late."""
    if source.pooling and source.pooling.recruit_lag is not None:
        return source.ages[0] or source.pooling.recruit_lag
    late = source.curve is None and source.m_before_spawning[-1].mean() > 0.5
    return source.ages[0] or int(late)


def recruitment_of(
    source: Assessment, history: History, lag: int, curves: tuple[str, ...], scale: Array
) -> Recruitment:
    """The source's own curve or, if it has none or `curves` are named, curves fitted to its history.

    `scale` holds each draw's standard normal error in the size of the stock.
    """
    try:
        pairs = pairs_of(history, lag)
    except FishsimError:
        if curves:
            raise
        pairs = None
    if source.curve and not curves:
        return _own(source.name, source.curve, pairs, scale)
    if pairs is None:
        return _level(history)
    found, shifted = bootstrap(pairs, curves or USUAL, len(scale)), []
    if any(warning.code == "productivity-shift" for warning in found.warnings):
        year, factor, _ = likeliest_shift(pairs, curves or USUAL)
        if factor < 1:  # advice may not count on a return of better times
            found = bootstrap(pairs, curves or USUAL, len(scale), shift=year)
            shifted = [caution("productivity-fell", year=year, factor=factor)]
    shares = [f"{name} {share:.0%}" for name, share in found.shares.items()]
    note = caution("recruitment-fitted", count=len(pairs.years), shares=shares, lag=lag, draws=len(scale))
    return Recruitment(found.model_keys(), found.uncertainty(), pairs, [note], [*found.warnings, *shifted])


def _own(name: str, stated: Curve, pairs: Pairs | None, scale: Array) -> Recruitment:
    instead = (
        "To fit another to its estimates, with an MSY that is then not its own, give --curve beverton-holt, "
        "--curve ricker or --curve segmented."
    )
    if stated.form is None:
        raise FishsimError(
            f"{name}: its recruitment curve is of the kind '{stated.name}', which fishsim cannot represent. "
            + instead
        )
    curve = stated.in_regime()
    if curve.steepness <= 0.2:
        raise FishsimError(f"{name}: under its recruitment curve the stock cannot replace itself. {instead}")
    draws = {}
    if curve.r0_sd:  # R0 sets the scale of the whole stock, so the two err together
        draws["r0"] = rounded(curve.r0 * np.exp(curve.r0_sd * scale), 6)
    if curve.steepness_sd:
        drawn = np.random.default_rng(2).normal(curve.steepness, curve.steepness_sd, len(scale))
        power = 1.0 if curve.form == "beverton-holt" else curve.power
        most = min(max(0.99 * 0.2 ** (1 - power), curve.steepness), 100) if power else 100
        draws["steepness"] = rounded(drawn.clip(min(0.25, curve.steepness), most), 4)
    keys = {"form": curve.form, "steepness": rounded(curve.steepness), "r0": rounded(curve.r0)}
    keys |= {"c": rounded(curve.power)} if curve.power else {}
    keys |= {"flat_top": True} if curve.flat_top else {}
    notes = [caution("recruitment-own", curve=stated)]
    notes += [caution("recruitment-approximated", curve=stated, form=stated.form.title())] * (
        stated.misfit > 1e-3
    )
    shifted = [caution("recruitment-regime", curve=stated)] * (abs(stated.regime - 1) > 0.005)
    noise = {"process": curve.sigma, "draws": draws}
    noise |= {"autocorrelation": curve.autocorrelation} if curve.autocorrelation else {}
    return Recruitment(keys, noise, pairs, notes, shifted)


def _level(history: History) -> Recruitment:
    assert history.stock and history.recruits
    blim, logs = rounded(min(history.stock.values) / BUFFER, 4), np.log(history.recruits.values)
    sigma = max(float(logs.std()), _USUAL_SIGMA)
    keys = {"form": "segmented", "a": rounded(np.exp(logs.mean() + sigma**2 / 2) / blim, 6), "b": blim}
    warning = caution("recruitment-unknown", count=len(logs))
    return Recruitment(keys, {"process": sigma, "draws": {}}, None, [caution("recruitment-level")], [warning])


def carried_on(model: AgeStructured, found: Recruitment, opening_year: int) -> dict[str, float]:
    """The scenario's `last_residual` and `autocorrelation`, which carry the last recruits' departure from the
    curve on into the opening year.
    """
    if found.pairs is None:
        return {}
    expected = recruits(model.form, found.pairs.spawners, model.lanes(1))
    residuals = np.log(found.pairs.recruits / expected) + found.uncertainty["process"] ** 2 / 2
    persistence = found.uncertainty.get("autocorrelation")
    if persistence is None:  # Stock Synthesis is seldom asked to estimate it
        persistence = autocorrelation(found.pairs.years, residuals)
    last = residuals[-1] * persistence ** (opening_year - found.pairs.years[-1])
    return {"autocorrelation": round(float(persistence), 3), "last_residual": round(float(last), 4)}


def forecast_recruits(source: Assessment, history: History) -> tuple[float, bool, Caution]:
    """The recruits to assume, and whether they are simply the geometric mean of the history."""
    assert history.recruits
    own, year = source.next_recruits, source.last_year + 2
    if not own and gives(source, "numbers", year):
        own = float(np.array(year_ahead(source, year).numbers)[0, :: len(source.ages)].sum())
    if own and own > 0:
        return own, False, caution("forecast-recruits/own", recruits=rounded(own, 4))
    logs = np.log(history.recruits.values)
    ever, lately = float(np.exp(logs.mean())), float(np.exp(logs[-_LATELY:].mean()))
    if lately < 0.75 * ever:
        return (
            lately,
            False,
            caution(
                "forecast-recruits/lately", recruits=rounded(lately, 4), ever=rounded(ever, 4), years=_LATELY
            ),
        )
    return ever, True, caution("forecast-recruits", recruits=rounded(ever, 4))
