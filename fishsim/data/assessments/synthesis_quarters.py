"""Turning a Stock Synthesis model whose "years" are quarters, as for tunas, into one with yearly steps.

The fish that recruit during a year are its age 0, and those that open it 1 to 4 quarters old are age 1. Each
such class is followed through the year's steps, once with fishing and once without. With N its numbers,

    M = −ln(survivors without fishing / N)        F = −ln(survivors / N) − M

and F is shared among the fleets as the numbers that they kill are. The weight of a caught fish is set so that
Baranov's equation gives the year's catch. The SSB is that of the first step. Steps of a month or of half a
year are treated alike.
"""

import math
from dataclasses import replace

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment, Pooling
from fishsim.data.assessments.pooling import ratio
from fishsim.errors import FishsimError

_RECENT = 30  # years, whose recruits show how much of their noise a year's sum keeps


def in_years(steps: Assessment, count: int, last_year: int | None) -> Assessment:
    """The assessment in years of `count` steps, the last of which ends the calendar year `last_year`.

    The report does not date its steps, so without `last_year` the years are counted from 1. The run's
    forecast and its harvest rule are for single steps, and are left out.
    """
    assert steps.benchmark and steps.curve
    whole = (steps.last_year + 1 - steps.years.start) // count
    if whole < 2 or len(steps.ages) <= 2 * count or (last_year is not None and last_year < whole):
        raise FishsimError(
            f"{steps.name}: its {count} steps a year make {whole} years and {len(steps.ages) // count} ages. "
            "At least two of each are needed, and --last-year must be the calendar year of the last step."
        )
    fitted = steps.during(range(steps.last_year + 1 - whole * count, steps.last_year + 1))
    end = last_year or whole
    source = _yearly(fitted, count, range(end + 1 - whole, end + 1))
    curve, fbar = steps.curve, steps.fbar_ages
    # The noise of a year's recruits is that of a sum, whose terms are neither independent nor alike.
    each, summed = (np.log(_recruits(one)[-_RECENT * n :]) for one, n in ((fitted, count), (source, 1)))
    kept = float(np.clip(ratio(summed.std(), each.std(), 1.0), count**-0.5, 1))
    areas = steps.pooling.divisions if steps.pooling else ()
    return replace(
        source,
        fbar_ages=fbar and (fbar[0] // count, min(fbar[1] // count, source.ages[-1])),
        curve=replace(
            curve,
            r0=count * curve.r0,
            virgin_recruits=count * curve.virgin_recruits,
            sigma=round(curve.sigma * kept, 3),
            autocorrelation=0.0,
        ),
        benchmark=_yearly(_steady(steps.benchmark, count), count, range(end - whole, end + 1 - whole)),
        published={
            name: value if "ssb" in name else count * value for name, value in steps.published.items()
        },
        pooling=Pooling((f"{count} steps a year", *areas), np.empty((0, 0)), np.empty(0), np.empty(0), 0),
        notes=(
            *steps.notes,
            caution("steps-as-years" if last_year else "steps-as-years/undated", count=count),
        ),
    )


def _recruits(source: Assessment) -> Array:
    assert source.numbers is not None
    return source.numbers[:, :: len(source.ages)].sum(axis=1)


def _older(numbers: Array) -> Array:
    """Move numbers up one place on their last axis, which ends in a plus group."""
    moved = np.concatenate([np.zeros_like(numbers[..., :1]), numbers[..., :-1]], axis=-1)
    moved[..., -1] += numbers[..., -1]
    return moved


def _steady(step: Assessment, count: int) -> Assessment:
    """A year of steps that are all like this one, with the numbers of a steady stock."""
    z = (step.f + step.m).reshape(step.sexes, -1)
    alive = np.exp(z - np.cumsum(z, axis=1))
    alive[:, -1] /= -np.expm1(-z[:, -1])
    year = step = replace(step, numbers=alive.reshape(1, -1))
    for _ in range(count - 1):
        year = year.followed_by(step)
    return year


def _yearly(steps: Assessment, count: int, years: range) -> Assessment:
    """Combine an assessment in shorter steps, `count` to a year, into one with these `years`."""
    assert steps.numbers is not None and steps.fecundity is not None
    size, ages = len(steps.ages), range((len(steps.ages) - 1) // count + 1)

    def split(values: object) -> Array:
        """As [step of the year, ..., year, sex, 1, age in steps]. The empty axis is for the age in years."""
        array = np.asarray(values)
        return np.moveaxis(array.reshape(*array.shape[:-2], len(years), count, steps.sexes, 1, size), -4, 0)

    def total(values: Array) -> Array:
        """Summed over the ages in steps, as [..., year, the ages in years of each sex]."""
        return values.sum(axis=-1).reshape(*values.shape[:-3], -1)

    numbers, m, f = split(steps.numbers), split(steps.m), split([fleet.f for fleet in steps.fleets])
    member = np.equal.outer(ages, [min(math.ceil(age / count), ages[-1]) for age in range(size)])
    opening = numbers[0] * member
    alive, spared, entered, weight = (np.zeros_like(opening) for _ in range(4))
    killed = np.zeros((count, len(steps.fleets), *opening.shape))
    for step, stock_weight in enumerate(split(steps.stock_weight)):
        new = opening if step == 0 else numbers[step] * member * (np.arange(size) == 0)
        alive, spared, entered, weight = alive + new, spared + new, entered + new, weight + new * stock_weight
        fished = f[step].sum(axis=0)
        rate, before = (fished, np.exp(-m[step] / 2)) if steps.harvest_rates else (fished + m[step], 1.0)
        killed[step] = f[step] * alive * before * ratio(-np.expm1(-rate), rate, 1.0)
        alive, spared = _older(alive * np.exp(-fished - m[step])), _older(spared * np.exp(-m[step]))

    n, dead = total(entered), total(killed.sum(axis=0))
    yearly_m, z = (-np.log(ratio(total(left), n, math.exp(-1))) for left in (spared, alive))
    yearly_f = np.maximum(z - yearly_m, 0) * ratio(dead, dead.sum(axis=0), 0)
    baranov = yearly_f * n * ratio(-np.expm1(-z), z, 1.0)
    landed, landings, discards = (
        split([getattr(fleet, name) for fleet in steps.fleets])
        for name in ("landed", "landings_weight", "discards_weight")
    )
    share = ratio(total((killed * landed).sum(axis=0)), dead, 1.0).clip(0, 1)
    stock_weight = ratio(total(weight), n, 0.0)
    landings = ratio(total((killed * landed * landings).sum(axis=0)), baranov * share, stock_weight)
    discards = ratio(total((killed * (1 - landed) * discards).sum(axis=0)), baranov * (1 - share), landings)
    lost = steps.f_before_spawning * steps.f + steps.m_before_spawning * steps.m
    fecundity = ratio(total(opening * split(np.exp(-lost) * steps.maturity * steps.fecundity)[0]), n, 0.0)
    summary = {name: values[::count] for name, values in steps.summary.items() if name.startswith("ssb")}
    return Assessment(
        name=steps.name,
        format=steps.format,
        files=steps.files,
        years=years,
        last_year=years[-1],
        ages=ages,
        sexes=steps.sexes,
        spawning_unit=steps.spawning_unit,
        numbers=n,
        m=yearly_m,
        stock_weight=stock_weight,
        maturity=(fecundity > 0).astype(float),
        fecundity=fecundity,
        f_before_spawning=np.zeros_like(n),
        m_before_spawning=np.zeros_like(n),
        fleets=tuple(
            replace(fleet, catch_numbers=n * np.nan, f=own, landed=a, landings_weight=b, discards_weight=c)
            for fleet, own, a, b, c in zip(steps.fleets, yearly_f, share, landings, discards, strict=True)
        ),
        summary=summary | {"catch": steps.summary["catch"].reshape(-1, count).sum(axis=1)},
    )
