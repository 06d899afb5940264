"""ICES's reference points in words."""

from pathlib import Path

from fishsim.conditioning.ices_points import IcesPoints
from fishsim.conditioning.recruitment_curves import OWN
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.long_term import COUNTED, YEARS
from fishsim.words import listing, number, percent

CURVES = {
    "segmented": "segmented",
    "ricker": "Ricker",
    "beverton-holt": "Beverton-Holt",
    "depensatory": "depensatory",
    OWN: "the scenario's",
}
_BASES = {
    "given": "as given",
    "scenario": "the scenario's risk.limit_stock",
    "lowest": "the lowest spawning stock seen: recruitment shows no fall above it",
    "unfished": "the scenario's risk.limit, as a share of the unfished stock",
    "breakpoint": "the breakpoint of the segmented curve",
    "error": "the estimate at which the true stock is above Blim with 95% probability",
    "bpa": "Bpa, as the scenario does not show five last years at or below FMSY",
    "bpa-higher": "Bpa, as the stock is not surely above it, now or at FMSY",
    "percentile": "the 5th percentile of the spawning stock at FMSY",
    "present": "the 5th percentile of the last spawning stock, which has yet to reach that at FMSY",
}


def title(points: IcesPoints) -> str:
    return f"{points.scenario.name}: reference points by ICES's method"


def rows(points: IcesPoints) -> list[list[str]]:
    """A row for each reference point, with its name, its basis and its value."""
    values = points.values()

    def shown(key: str) -> str:
        if (value := values[key]) is None:
            return "above 3"
        return f"{value:.3f}" if key.startswith("f") else number(value, 4)

    def capped(key: str, basis: str) -> str:
        uncapped = f"{key}_uncapped"
        return basis if values[key] == values[uncapped] else f"held to Fp05; {basis} at {shown(uncapped)}"

    units = f" ({points.scenario.units})" if points.scenario.units else ""
    rule = "under the advice rule" if points.btrigger else "with no trigger"
    without = f"; {shown('fp05_no_trigger')} without it" if points.btrigger else ""
    falling = ", if recruitment falls from there" if points.curves.pairs else ""
    bases = {
        "fmsy": ("FMSY", capped("fmsy", "the greatest median landings")),
        "fmsy_lower": (
            "FMSY lower",
            "95% of those landings" if values["fmsy_lower"] != points.fmsy else "held to Fp05",
        ),
        "fmsy_upper": ("FMSY upper", capped("fmsy_upper", "95% of those landings")),
        "fp05": ("Fp05 (Fpa)", f"5% of years below Blim {rule}{without}"),
        "flim": ("Flim", f"half of all years below Blim{falling}"),
        "msy": (f"MSY{units}", "median landings at FMSY"),
        "bmsy": ("BMSY", "the median spawning stock at FMSY"),
        "btrigger": ("MSY Btrigger", _BASES[points.bases["btrigger"]]),
        "bpa": ("Bpa", _BASES[points.bases["bpa"]]),
        "blim": ("Blim", _BASES[points.bases["blim"]]),
    }
    if points.bases["blim"] == "scenario" and "Blim" in derived_points(points.scenario):
        bases["blim"] = ("Blim", "derived by fishsim when the stock was imported or fitted")
    return [[name, basis, shown(key)] for key, (name, basis) in bases.items()]


def fpa_above_flim(points: IcesPoints) -> list[str]:
    """Why the precautionary F exceeds the limit F, where it does. None stands for an F above 3."""
    fpa, flim = points.fp05, points.flim
    if flim is None or (fpa is not None and fpa <= flim):
        return []
    causes = []
    if points.btrigger:
        causes.append(
            "Fpa is a target that the advice rule lowers whenever the stock is below MSY Btrigger, while "
            "Flim is an F that is held whatever the stock does"
        )
    constant = points.constant.f_at_risk(0.05)
    if points.curves.pairs and (constant is None or constant > flim):
        causes.append("Flim assumes that recruitment falls below Blim, while Fpa uses the fitted curves")
    return [
        f"Fpa is above Flim. {'. Also, '.join(causes)}. So Fpa is not safe as a constant F. It serves only "
        "as a cap on FMSY within the advice rule."
    ]


def assumptions(points: IcesPoints) -> list[str]:
    settings, curves = points.settings, points.curves
    years, best = curves.pairs.years, curves.fits[curves.best]
    shares = listing([f"{CURVES[name]} {percent(share)}" for name, share in curves.shares.items()])
    carried = (
        f"autocorrelation {best['autocorrelation'][0]:.2f}"
        if settings.autocorrelation
        else "no autocorrelation"
    )
    source = "Recruitment follows the scenario's own curve, about which"
    if curves.best != OWN:
        source = f"Recruitment of {years[0]}–{years[-1]}, bootstrapped: {shares}. About the likeliest curve"
    found = [f"{source} it has a standard deviation of {best['sd'][0]:.2f} on the log scale, and {carried}."]
    if curves.shift is not None:
        factor = best["a"][0] / best["earlier"][0]
        found.append(
            f"From {curves.shift} productivity is {factor:.2g} times what it was, and is taken to stay so."
        )
    if settings.biology_years and settings.selectivity_years:
        biology, selectivity = (
            "{}–{}".format(*s) for s in (settings.biology_years, settings.selectivity_years)
        )
        how = "resampled from" if settings.resample else "the mean of"
        found.append(f"Biology is {how} {biology}, and selectivity {how} {selectivity}.")
    else:
        found.append("Biology and selectivity are constant, as the scenario has no past years.")
    found.append(
        f"Advice error: Fcv {settings.fcv:g}, Fphi {settings.fphi:g}, SSBcv {settings.ssbcv:g}. "
        f"{settings.replicates:,} replicates ran for {YEARS} years, of which the last {COUNTED} count."
    )
    return found


def written(points: IcesPoints, path: Path) -> str:
    parts = ["Blim as its limit", "ICES's advice rule at these points"]
    if points.curves.best != OWN:
        parts.append("these recruitment curves in place of its own")
    return f"Wrote {path}, with {listing(parts)}."
