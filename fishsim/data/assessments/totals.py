"""The totals that follow from an assessment's tables, and what they show of its Fbar."""

from dataclasses import replace

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment
from fishsim.errors import FishsimError

_FBAR_TOLERANCE = 0.02
_SAME_SSB = 5e-4
_MAD_TO_SD = 1.4826
_LEAST_NOISE = 0.02  # rounding, and the approximations of a VPA, leave less
_DRIFT = 0.04  # in log numbers a year; process error averages out to less


def spawning_stock(source: Assessment) -> Array:
    """SSB = Σ N exp(−the F and M before spawning) × maturity × weight, by year; NaN without estimates."""
    assert source.numbers is not None
    fished = np.where(source.f_before_spawning > 0, source.f_before_spawning * source.f, 0)
    alive = source.numbers * np.exp(-fished - source.m_before_spawning * source.m)
    output = source.maturity * (source.stock_weight if source.fecundity is None else source.fecundity)
    return np.where(output > 0, alive * output, 0).sum(axis=1)


def caught_numbers(source: Assessment) -> list[Array]:
    """What each fleet's estimated F kills, which need not be the catch that was reported."""
    assert source.numbers is not None
    z = source.f + source.m
    # A harvest rate is taken at once, in the middle of the year.
    rate, before = (source.f, np.exp(-source.m / 2)) if source.harvest_rates else (z, 1)
    dying = source.numbers * before * np.divide(-np.expm1(-rate), rate, out=np.ones_like(z), where=rate != 0)
    return [np.where(fleet.f == 0, 0, fleet.f * dying) for fleet in source.fleets if fleet.f is not None]


def caught_weight(source: Assessment, numbers: list[Array], landed: bool = False) -> Array:
    """The weight of each fleet's `numbers`, summed by year; NaN in a year that has no numbers."""
    weights = [f.landed * f.landings_weight if landed else f.catch_weight for f in source.fleets]
    tonnes = np.multiply(numbers, weights)
    return np.where(np.isnan(tonnes).all(axis=(0, 2)), np.nan, np.nansum(tonnes, axis=(0, 2)))


def survivors(source: Assessment, plus_group: bool = True) -> Array:
    """The numbers that each year's estimates leave for the next; NaN for its recruits."""
    assert source.numbers is not None
    left = (source.numbers * np.exp(-source.f - source.m)).reshape(len(source.years), source.sexes, -1)
    aged = np.full_like(left, np.nan)
    aged[:, :, 1:] = left[:, :, :-1]
    aged[:, :, -1] += left[:, :, -1] * plus_group
    return aged.reshape(len(source.years), -1)


def opening_numbers(source: Assessment) -> Array:
    """The numbers that open the year after the last catch: estimates, or else survivors.

    Recruits that have no estimate are NaN.
    """
    assert source.numbers is not None
    row = source.row(source.last_year)
    left = survivors(source)[row]
    if row + 1 == len(source.years):
        return left
    found = source.numbers[row + 1]
    return np.where(found > 0, found, left)


def cohort_misfit(source: Assessment, plus_group: bool = True) -> Array:
    """By age, the median size of the log difference between the numbers and the last year's survivors."""
    assert source.numbers is not None
    found, expected = source.numbers[1:], survivors(source, plus_group)[:-1]
    both = (found > 0) & (expected > 0)
    errors = np.ma.masked_array(np.log(np.where(both, found, 1) / np.where(both, expected, 1)), ~both)
    return np.ma.filled(np.ma.median(abs(errors), axis=0), 0.0) if len(found) else np.zeros(found.shape[1])


def _survival_errors(source: Assessment) -> np.ma.MaskedArray:
    """ln(numbers / last year's survivors) of the first sex, between the recruits and the plus group."""
    assert source.numbers is not None
    with np.errstate(all="ignore"):
        errors = np.log(source.numbers[1:] / survivors(source)[:-1])
    return np.ma.masked_invalid(errors[:, 1 : len(source.ages) - 1])


def with_cohorts_checked(source: Assessment) -> Assessment:
    """Add a warning if N, F and M disagree by more than chance explains, or there is no plus group."""
    if source.numbers is None or len(source.years) < 4:
        return source
    pooled, alone = (cohort_misfit(source, plus).reshape(source.sexes, -1) for plus in (True, False))
    if alone[:, -1].max() < 0.2 * pooled[:, -1].max() - 0.002:
        source = source.warning(caution("no-plus-group", age=source.ages[-1]))
    errors = _survival_errors(source).compressed()
    if len(errors) and abs(drift := float(np.median(errors))) > _DRIFT:
        source = source.warning(caution("cohorts-drift", drift=drift))
    return source


def with_survival_noise(source: Assessment) -> Assessment:
    """Add the noise in survival that the cohorts of a state-space model such as SAM show.

    Estimates are smoother than the truth, so this is less than the model's own figure, where that is known.
    """
    if source.survival_sd is not None or source.numbers is None or len(source.years) < 10:
        return source
    errors = _survival_errors(source)
    spread = np.ma.median(np.abs(errors - np.ma.median(errors, axis=0))) if errors.count() else 0.0
    sd = _MAD_TO_SD * float(spread)
    if sd < _LEAST_NOISE or abs(np.ma.median(errors)) > _DRIFT:  # a drift is a fault in the tables
        return source
    by_age = np.tile(np.append(0.0, np.full(len(source.ages) - 1, sd)), source.sexes)
    return replace(source, survival_sd=by_age).noting(caution("survival-noise-inferred"))


def with_opening_weights(source: Assessment) -> Assessment:
    """Supply stock weights for the year after the last catch, if it has an SSB but none of its own.

    They are the mean of as many past years as reproduce that SSB, if any number does.
    """
    theirs, year = source.summary.get("ssb", np.zeros(1))[-1], source.years[-1]
    if source.numbers is None or not theirs > 0 or source.given_until.get("stock_weight", year) >= year:
        return source
    for count in range(1, len(source.years)):
        mean = source.stock_weight[-1 - count : -1].mean(axis=0)
        trial = replace(source, stock_weight=np.vstack([source.stock_weight[:-1], mean]))
        if abs(spawning_stock(trial)[-1] / theirs - 1) < _SAME_SSB:
            if count == 1:
                break
            ahead = source.forecast
            ahead = ahead and replace(ahead, stock_weight=np.tile(mean, (len(ahead.years), 1)))
            trial = replace(trial, forecast=ahead, given_until=source.given_until | {"stock_weight": year})
            return trial.noting(caution("opening-weights-inferred", year=year, years=count))
    return source


def from_harvest_rates(rates: Array) -> Array:
    """Convert [fleet, ...] harvest rates to F that gives the same survivors and shares of the catch."""
    total = np.minimum(np.sum(rates, axis=0), 1 - 1e-9)
    return rates * np.divide(-np.log1p(-total), total, out=np.ones_like(total), where=total > 0)


def over_ages(source: Assessment, values: Array, ages: tuple[int, int]) -> Array:
    """The mean of each row from a first age to a last, over both sexes."""
    by_sex = values.reshape(-1, source.sexes, len(source.ages))
    return by_sex[:, :, ages[0] - source.ages[0] : ages[1] - source.ages[0] + 1].mean(axis=(1, 2))


def with_fbar(source: Assessment) -> Assessment:
    """Check the ages over which F is averaged or, if none are stated, infer them from the source's Fbar."""
    if source.fbar_ages:
        if not source.ages[0] <= source.fbar_ages[0] <= source.fbar_ages[1] <= source.ages[-1]:
            raise FishsimError(
                f"{source.name}: Fbar is over ages {source.fbar_ages[0]}-{source.fbar_ages[1]}. Give --fbar "
                "with "
                f"two ages in order, from {source.ages[0]} to {source.ages[-1]}."
            )
        return source
    if source.numbers is None or "fbar" not in source.summary:
        return source
    theirs = source.summary["fbar"]
    years = (theirs > 0) & np.isfinite(source.f).all(axis=1)
    if not years.any():
        return source
    misfit = {
        (first, last): np.abs(over_ages(source, source.f, (first, last))[years] / theirs[years] - 1).mean()
        for first in source.ages
        for last in range(first, source.ages.stop)
    }
    least = min(misfit.values())
    # Where ages share one F, several ranges fit alike and mean the same; the widest is the likeliest.
    best = max((ages for ages in misfit if misfit[ages] <= least + 1e-9), key=lambda ages: ages[1] - ages[0])
    if least > _FBAR_TOLERANCE:
        return source
    return replace(source, fbar_ages=best).noting(caution("fbar-inferred", first=best[0], last=best[1]))
