"""Bringing an assessment's tables to one set of units, as its own totals show them."""

from dataclasses import replace

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment, Given
from fishsim.data.assessments.totals import caught_numbers, caught_weight, spawning_stock
from fishsim.errors import FishsimError, choices

_HEAVIEST = 50  # kg: few stocks have a mean weight at age above it, and many do in grams


def in_common_units(source: Assessment, given: Given) -> Assessment:
    """Scale the tables by powers of 1000, until numbers × weights are in the unit of the source's totals."""
    if given.weights not in (None, "kg", "g"):
        raise FishsimError(f"--weights: found '{given.weights}'. {choices(str(given.weights), ['kg', 'g'])}")
    ratio = _power(np.array([fleet.landings_weight for fleet in source.fleets]), source.stock_weight) or 1
    if ratio != 1:  # the larger is in grams
        note = caution("weights-mixed", which="catch" if ratio > 1 else "stock")
        source = _scaled(source, stock=min(ratio, 1), catch=min(1 / ratio, 1)).noting(note)
    elif given.weights == "g":
        source = _scaled(source, stock=1e-3, catch=1e-3)
    if source.numbers is not None:
        reported = np.array([fleet.catch_numbers for fleet in source.fleets])
        source = _scaled(source, caught=_power(np.array(caught_numbers(source)), reported) or 1)
    excess = _excess(source)
    heaviest = float(np.median(source.stock_weight.max(axis=1)))
    may_be_grams = heaviest > _HEAVIEST and not given.weights
    if not excess and may_be_grams:
        raise FishsimError(
            f"{source.name}: the oldest fish weigh {heaviest:g}, and no total shows in what unit. Give "
            "--weights kg or --weights g."
        )
    if not excess:
        return source.noting(caution("units-assumed"))
    factor = 1 if 1 in excess.values() else next(iter(excess.values()))
    if may_be_grams and factor == 1000:
        source = _scaled(source, stock=1e-3, catch=1e-3).noting(caution("weights-in-grams"))
    elif factor != 1:
        source = _scaled(source, numbers=1 / factor, caught=1 / factor)
        source = replace(source, unit="t").noting(caution("numbers-scaled", factor=1 / factor))
    return _with_totals_scaled(source)


def _totals(source: Assessment) -> dict[str, Array]:
    estimated = source.numbers is not None
    caught = [fleet.catch_numbers for fleet in source.fleets]
    if estimated and not (np.array(caught) > 0).any():
        caught = caught_numbers(source)
    ours = {"catch": caught_weight(source, caught), "landings": caught_weight(source, caught, landed=True)}
    return ours | ({"ssb": spawning_stock(source)} if estimated else {})


def _excess(source: Assessment) -> dict[str, float]:
    """The power of 1000 by which each of our totals exceeds the source's."""
    totals = {name: ours for name, ours in _totals(source).items() if name in source.summary}
    return {name: power for name, ours in totals.items() if (power := _power(ours, source.summary[name]))}


def _with_totals_scaled(source: Assessment) -> Assessment:
    """Bring the summary's series to the tables' unit, as it may give SSB in kilotonnes beside tonnes."""
    powers = _excess(source)
    if source.numbers is not None and "biomass" in source.summary:
        powers["biomass"] = (
            _power((source.numbers * source.stock_weight).sum(axis=1), source.summary["biomass"]) or 1
        )

    def scaled(part: Assessment) -> Assessment:
        return replace(
            part, summary={name: each * powers.get(name, 1) for name, each in part.summary.items()}
        )

    return replace(scaled(source), forecast=source.forecast and scaled(source.forecast))


def _power(ours: Array, theirs: Array) -> float | None:
    ours, theirs = np.broadcast_arrays(ours, theirs)
    both = (ours > 0) & (theirs > 0)
    return 1000.0 ** round(np.median(np.log10(ours[both] / theirs[both])) / 3) if both.any() else None


def _scaled(
    source: Assessment, stock: float = 1, catch: float = 1, numbers: float = 1, caught: float = 1
) -> Assessment:
    fleets = tuple(
        replace(
            fleet,
            catch_numbers=fleet.catch_numbers * caught,
            landings_weight=fleet.landings_weight * catch,
            discards_weight=fleet.discards_weight * catch,
        )
        for fleet in source.fleets
    )
    return replace(
        source,
        stock_weight=source.stock_weight * stock,
        fleets=fleets,
        numbers=None if source.numbers is None else source.numbers * numbers,
        draws=None if source.draws is None else source.draws * numbers,
        forecast=source.forecast and _scaled(source.forecast, stock, catch, numbers, caught),
        next_recruits=source.next_recruits and source.next_recruits * numbers,
    )
