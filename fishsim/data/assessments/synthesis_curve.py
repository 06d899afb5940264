"""The stock-recruit curve of a Stock Synthesis model, in terms of steepness.

With x the spawning output and y the recruits, each as a share of the unfished stock's, and p and q the
curve's second and third parameters (Methot and Wetzel 2013; Taylor et al. 2013; Punt and Cope 2019):

    Ricker            y = x exp(p (1 − x)), so that the steepness is 0.2 exp(0.8 p)
    Beverton-Holt     y = 4 p x / (1 − p + (5 p − 1) x); the flat-topped one has y = 1 above x = 1
    hockey stick      y = q + (1 − q) min(x / p, 1)
    survival-based    y = x exp(p ln(S0 / R0) (1 − x^q))
    Shepherd          y = x (1 + s) / (1 + s x^q), with a steepness of 0.2 + (p − 0.2) (0.2^−q − 1) / 4
    Ricker power      y = x exp(ln(5 p) ((1 − x) / 0.8)^q)

The last four become the nearest of fishsim's own curves, which is exact for Shepherd's and for a hockey stick
through the origin.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile

import numpy as np

from fishsim.data.assessments.assessment import Array, Curve
from fishsim.data.assessments.synthesis_report import Report, to_number

_RICKER, _BEVERTON_HOLT, _CONSTANT, _HOCKEY, _FLAT_TOPPED, _SURVIVAL, _SHEPHERD, _POWER = range(2, 10)
_NAMES = {
    _RICKER: "Ricker",
    _BEVERTON_HOLT: "Beverton-Holt",
    _CONSTANT: "constant recruitment",
    _HOCKEY: "hockey stick",
    _FLAT_TOPPED: "flat-topped Beverton-Holt",
    _SURVIVAL: "survival-based",
    _SHEPHERD: "Shepherd",
    _POWER: "Ricker power",
}
_FLAT = 0.9999  # the steepness that stands for 1
_LASTING = 10  # the last years, whose mean regime is taken to last if it varies
_DEPLETIONS = np.linspace(0.05, 1, 39)  # over which another curve is fitted
Shape = Callable[[Array], Array]


def read_curve(report: Report, virgin: float) -> Curve:
    """Read the stock-recruit curve from a report.

    `virgin` is the number of virgin recruits as the year opens, which is not always when they settle.
    """
    stated = report.search(r"^ *SPAWN_RECRUIT.*Function: *(\d+)") or report.search(
        r"^ *(\d+) *# *SR_Function"
    )
    code = int(stated[0])
    own = {label: pair for label, pair in report.parameters.items() if label.startswith("sr_")}
    (_, r0_sd), (p, p_sd), (q, _), *_ = own.values()
    spawners, recruits = (
        share if (share := report.value(f"{name}_unfished") / report.value(f"{name}_virgin")) > 0 else 1.0
        for name in ("ssb", "recr")
    )
    curve = Curve(
        form=None,
        name=_NAMES.get(code, f"number {code}"),
        steepness=math.nan,
        r0=virgin * recruits,
        virgin_recruits=virgin,
        sigma=own["sr_sigmar"][0],
        autocorrelation=own.get("sr_autocorr", (0.0,))[0],
        r0_sd=r0_sd if r0_sd > 0 else 0.0,
        flat_top=code == _FLAT_TOPPED,
        regime=_regime(report),
    )
    # With this switch the curve stays as it is when biology changes, and its steepness moves instead.
    if not report.search(r"^ *(1) *# *timevary_bio_4SRR"):
        spawners = recruits = 1.0
    p_sd, gain = p_sd if p_sd > 0 else 0.0, spawners / recruits
    if code == _RICKER:
        steepness = 0.2 * math.exp(0.8 * p)
        return replace(
            curve, form="ricker", steepness=steepness * gain**0.8, steepness_sd=0.8 * steepness * p_sd
        )
    if code in (_BEVERTON_HOLT, _CONSTANT, _FLAT_TOPPED):
        h, sd = (_FLAT, 0.0) if code == _CONSTANT else (min(p, _FLAT), p_sd)
        return replace(curve, form="beverton-holt", steepness=gain * h / (1 - h + gain * h), steepness_sd=sd)
    if code not in _NAMES:
        return curve
    per_recruit = report.value("ssb_virgin") / report.value("recr_virgin")
    theirs = _shape(code, p, q, per_recruit)
    low, high = (_shape(code, max(p + step, p / 2), q, per_recruit)(np.array(0.2)) for step in (-p_sd, p_sd))
    curve = replace(curve, steepness_sd=float(abs(high - low)) / 2)
    return _nearest(curve, theirs(_DEPLETIONS * spawners) / recruits)


def _regime(report: Report) -> float:
    """The factor by which SR_regime, or a link to the environment, multiplies recruits in the last years.

    If it changes from year to year, it is their mean. The years after the main recruitment deviations are
    left out, because in them the same column shows the recruits that the forecast was told to assume.
    """
    table = "".join(report.search(r"^ *(?:yr|year) +spawn\S* +exp_recr +with_(?:regime|env) .*((?:\n.+)+)"))
    rows = [row for row in map(str.split, table.splitlines()) if len(row) > 3 and row[0].isdecimal()]
    rows = list(takewhile(lambda row: not {"Late", "Fore", "Forecast"} & set(row), rows))
    pairs = np.array([list(map(to_number, row[2:4])) for row in rows[-_LASTING:]])
    if not len(pairs) or not (pairs > 0).all():
        return math.exp(report.parameters.get("sr_regime", (0.0,))[0])
    logs = np.log(pairs[:, 1] / pairs[:, 0])
    return round(math.exp(logs[-1] if np.ptp(logs[-2:]) < 1e-4 else logs.mean()), 4)


def _shape(code: int, p: float, q: float, per_recruit: float) -> Shape:
    if code == _HOCKEY:
        return lambda x: q + (1 - q) * np.minimum(x / p, 1)
    if code == _SURVIVAL:
        return lambda x: x * np.exp(p * math.log(per_recruit) * (1 - x**q))
    if code == _SHEPHERD:
        five_h = 1 + (p - 0.2) * (0.2**-q - 1) / 0.8
        return lambda x: five_h * x * (1 - 0.2**q) / (1 - five_h * 0.2**q + (five_h - 1) * x**q)
    return lambda x: x * np.exp(math.log(5 * p) * (np.maximum(1 - x, 0) / 0.8) ** q)


def _nearest(curve: Curve, recruits: Array) -> Curve:
    """The one of our curves whose logarithm is closest to that of these recruits, by least squares."""
    from scipy.optimize import least_squares

    x = _DEPLETIONS
    # Each takes the logarithms of s, where 1 + s is the slope at the origin, and of its power.
    forms: dict[str, Callable[[Array, Array], Array]] = {
        "ricker": lambda t, x: x * (1 + np.exp(t[0])) ** (1 - x),
        "segmented": lambda t, x: np.minimum(x * (1 + np.exp(t[0])), 1),
        "shepherd": lambda t, x: x * (1 + np.exp(t[0])) / (1 + np.exp(t[0]) * x ** np.exp(t[1])),
    }
    found = []
    for form, ours in forms.items():
        fit = least_squares(
            lambda t, ours=ours: np.log(ours(t, x) / recruits), [1.0, 0.0], bounds=([-9, -2], [9, 2])
        )
        steepness = (
            0.2 * (1 + math.exp(fit.x[0])) if form == "segmented" else float(ours(fit.x, np.array(0.2)))
        )
        power = math.exp(fit.x[1]) if form == "shepherd" else None
        misfit = float(np.abs(np.expm1(fit.fun)).max())
        found.append(
            (round(fit.cost, 8), replace(curve, form=form, steepness=steepness, power=power, misfit=misfit))
        )
    return min(found, key=lambda pair: pair[0])[1]
