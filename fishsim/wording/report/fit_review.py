"""Captions and sentences for the checks that a review panel asks of a state-space fit."""

from fishsim.scenario.fit_record import FitRecord
from fishsim.words import listing, percent

_DECISIVE = ("FMSY", "r", "MSY", "K", "B0/K")


def priors_caption(record: FitRecord) -> str:
    return (
        "What was assumed before the data were seen (the prior) and what is believed after (the posterior), "
        f"as medians with {percent(record.level)} intervals. Each row has its own scale. The estimates above "
        "are wider than these posteriors, as they also allow for the model being wrong."
    )


def untaught(record: FitRecord) -> str:
    """Which parameters the data left as they were assumed, and whether the advice leans on them."""
    names = [each.prior.name for each in record.learned if not each.taught]
    if not names:
        return "The data narrowed or moved every prior."
    said = f"The data taught next to nothing about {listing(names)}: what the fit says there was assumed."
    if decisive := [name for name in names if name in _DECISIVE]:
        said += (
            f" The advice depends on {listing(decisive)}, so check that against what is known of the stock."
        )
    return said


def status_caption(record: FitRecord) -> str:
    return (
        "Left: the stock and the fishing in each year, relative to those that give MSY. In the green corner "
        "the stock is large and lightly fished, and in the red one small and overfished. The cross is the "
        f"last year's {percent(record.level)} intervals. Right: the fitted production curve, and each year's "
        "growth before its catch (dots)."
    )


def stability_caption(record: FitRecord) -> str:
    said = (
        "Process residuals are the logarithm of how far each year's biomass exceeded what the curve and the "
        "catch gave. A long run on one side means that productivity changed."
    )
    back = record.retrospective
    if back is None or back.stock_rho is None or back.pressure_rho is None:
        return said
    return (
        f"{said} The retrospectives repeat the fit without its last years (grey). Mohn's rho, the mean "
        f"relative excess of their last estimates, is {back.stock_rho:+z.2f} for B/BMSY, "
        f"{back.pressure_rho:+z.2f} for F/FMSY and {back.mohns_rho:+z.2f} for the stock's tonnage. "
        "Reviewers look into values beyond about 0.2 either way."
    )


def skill_caption(record: FitRecord) -> str:
    said = (
        "Hindcast skill. Each of an index's last values is forecast by a fit to the years before it. MASE is "
        "the mean error of those forecasts over that of assuming no change, so below 1 the model forecasts "
        "better."
    )
    scored = {each.name for each in record.skill}
    if left := [each.name for each in record.series if each.name not in scored]:
        said += f" There is no score for {listing(left)}, for lack of values to forecast in the last years."
    return said


def skill_columns(record: FitRecord) -> dict[str, list[str]]:
    return {
        "Index": [each.name for each in record.skill],
        "Years forecast": [", ".join(map(str, each.years)) for each in record.skill],
        "MASE": [f"{each.mase:.2f}" for each in record.skill],
        "Against no change": ["better" if each.mase < 1 else "no better" for each in record.skill],
    }
