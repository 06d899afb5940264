"""An assessment's biology and fleets as the keys of an age-structured model."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments import Assessment, Fleet
from fishsim.data.assessments.totals import over_ages
from fishsim.errors import FishsimError, choices
from fishsim.spec import Array

RECENT = 5
"""The years whose biology and selectivity stand for the future's."""
_TRACE = 1e-12  # of a fleet's usual F, which keeps its pattern through a year without fishing


def rounded(values: Any, digits: int = 10) -> Any:
    """The values rounded to significant digits, as plain numbers or lists of them."""
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"), otypes=[float])(values).tolist()


def effort(source: Assessment, f: Array) -> Array:
    """A fleet's F in the model's terms: itself or, where the catch is taken at once, its harvest rate."""
    if not source.harvest_rates:
        return f
    return f * np.divide(-np.expm1(-source.f), source.f, out=np.ones_like(f), where=source.f > 0)


def fbar_by_year(source: Assessment) -> Array:
    """Mean F over the source's Fbar ages, as the age model quotes it."""
    assert source.fbar_ages
    mean = over_ages(source, effort(source, source.f), source.fbar_ages)
    return -np.log1p(-mean) if source.harvest_rates else mean


def of_stock(source: Assessment) -> dict[str, Array]:
    """The stock's keys of the age model, each by year and age."""
    found = {"stock_weight": source.stock_weight, "m": source.m, "maturity": source.maturity}
    return found if source.fecundity is None else found | {"fecundity": source.fecundity}


def of_fleet(source: Assessment, fleet: Fleet, discards: bool) -> dict[str, Array]:
    """A fleet's keys of the age model, each by year and age."""
    assert fleet.f is not None
    f = np.nan_to_num(effort(source, fleet.f))
    f = np.where(f.any(axis=1, keepdims=True), f, _TRACE * (f.mean(axis=0) if f.any() else 1))
    found = {"landings_selectivity": f * fleet.landed, "landings_weight": fleet.landings_weight}
    if discards:
        found |= {"discards_selectivity": f * (1 - fleet.landed), "discards_weight": fleet.discards_weight}
    return found


def has_discards(fleet: Fleet) -> bool:
    return bool((fleet.landed < 1).any())


def life_keys(source: Assessment, rows: Sequence[int], like: Assessment | None = None) -> dict[str, Any]:
    """The keys of an age model with the mean biology of the years in `rows`, and no recruitment curve.

    The fleets have the same keys as in `like`.
    """
    like = like or source
    assert like.numbers is not None

    def means(arrays: dict[str, Array]) -> dict[str, Any]:
        return {name: rounded(values[list(rows)].mean(axis=0)) for name, values in arrays.items()}

    keys: dict[str, Any] = {"kind": "age-structured", "first_age": source.ages[0], **means(of_stock(source))}
    for name in ("f_before_spawning", "m_before_spawning"):
        shares = getattr(source, name)[rows[-1]]
        keys[name] = rounded(shares if np.ptp(shares) else shares[0])
    if source.sexes == 2:
        females, males = np.nansum(like.numbers[:, :: len(source.ages)], axis=0)
        keys["female_share"] = rounded(females / (females + males), 6)
    keys |= {"discards_in_catch": any(map(has_discards, like.fleets))}
    keys |= {"catch_equation": "pope" if source.harvest_rates else "baranov"}
    keys |= {"fbar_ages": list(like.fbar_ages or (source.ages[0], source.ages[-1]))}
    fleets = [
        (
            {"name": fleet.name, "fbar_ages": usual.fbar_ages and list(usual.fbar_ages)},
            fleet,
            has_discards(usual),
        )
        for fleet, usual in zip(source.fleets, like.fleets, strict=True)
    ]
    own = [(named, means(of_fleet(source, fleet, discards))) for named, fleet, discards in fleets]
    return keys | (own[0][1] if len(own) == 1 else {"fleet": [named | arrays for named, arrays in own]})


def model_keys(source: Assessment, with_opening_year: bool = False) -> dict[str, Any]:
    """The keys of the age model with its past years. Its biology is that of the source's reference points, or
    else of its last years.
    """
    last = source.row(source.last_year)
    recent = range(max(last + 1 - RECENT, 0), last + 1)
    keys = life_keys(source.benchmark, [0], source) if source.benchmark else life_keys(source, recent)
    end = min(last + 1 + (with_opening_year or source.has_forecast), len(source.years))
    digits = 7 if source.benchmark else 10  # Stock Synthesis prints six

    def by_year(arrays: dict[str, Array], means: dict[str, Any]) -> dict[str, Any]:
        """The keys that ever differ from the model's own, and F at age, which is the history of Fbar."""
        return {
            name: rounded(values[:end], digits)
            for name, values in arrays.items()
            if "selectivity" in name
            or not np.allclose(values[:end], means[name], rtol=10.0 ** (2 - digits), atol=0)
        }

    past = {"years": list(source.years[:end]), **by_year(of_stock(source), keys)}
    for fleet, owner in zip(source.fleets, keys.get("fleet", [keys]), strict=True):
        own = by_year(of_fleet(source, fleet, has_discards(fleet)), owner)
        past.update(own) if owner is keys else owner.update(past=own)
    if not source.benchmark:
        span = [source.years[recent[0]], source.last_year]
        past |= {"biology_years": span, "selectivity_years": span}
    return keys | {"past": past}


def pooled(fleets: Sequence[Fleet], name: str = "all") -> Fleet:
    """Several fleets merged into one that takes the same catch."""
    f = np.array([fleet.f for fleet in fleets])
    landed = np.array([fleet.landed for fleet in fleets])

    def mean(key: str, weights: Array) -> Array:
        weights = np.where(np.nansum(weights, axis=0) > 0, weights, 1)
        return np.average([getattr(fleet, key) for fleet in fleets], axis=0, weights=weights)

    return replace(
        fleets[0],
        name=name,
        catch_numbers=np.sum([fleet.catch_numbers for fleet in fleets], axis=0),
        landed=np.minimum(mean("landed", f), 1),
        landings_weight=mean("landings_weight", f * landed),
        discards_weight=mean("discards_weight", f * (1 - landed)),
        f=f.sum(axis=0),
    )


def with_present_fleets(source: Assessment) -> Assessment:
    """Fleets that have stopped fishing are pooled with the largest, so that past F stays whole."""
    last = source.row(source.last_year)
    present = [np.nan_to_num(np.array(fleet.f))[max(last + 1 - RECENT, 0) :].sum() for fleet in source.fleets]
    for part in filter(None, [source.benchmark, source.forecast]):
        present = [now + np.nansum(np.array(own.f)) for now, own in zip(present, part.fleets, strict=True)]
    gone, heir = [at for at, f in enumerate(present) if not f], int(np.argmax(present))
    if not gone or len(gone) == len(present):
        return source

    def merged(part: Assessment) -> Assessment:
        fleets = list(part.fleets)
        fleets[heir] = pooled([fleets[at] for at in (heir, *gone)], fleets[heir].name)
        return replace(part, fleets=tuple(fleet for at, fleet in enumerate(fleets) if at not in gone))

    note = caution(
        "fleets-retired", names=[source.fleets[at].name for at in gone], heir=source.fleets[heir].name
    )
    benchmark, forecast = (part and merged(part) for part in (source.benchmark, source.forecast))
    return replace(merged(source), benchmark=benchmark, forecast=forecast).noting(note)


def with_fbar_ages(source: Assessment, of_fleets: dict[str, tuple[int, int]]) -> Assessment:
    """The source with the ages over which F is averaged: for the stock, and for any fleet that hardly fishes
    those.
    """
    last = source.row(source.last_year)

    def most_fished(f: Array | None, width: int) -> tuple[tuple[int, int], float]:
        recent = np.nan_to_num(np.array(f)[max(last + 1 - RECENT, 0) : last + 2]).sum(axis=0)
        spans = [(age, age + width - 1) for age in source.ages[: len(source.ages) + 1 - width]]
        best = max(spans, key=lambda span: over_ages(source, recent, span)[0])
        usual = over_ages(source, recent, source.fbar_ages or best)[0]
        return best, usual / max(over_ages(source, recent, best)[0], 1e-300)

    if source.fbar_ages is None and not source.benchmark:
        first, end = most_fished(source.f, min(max(len(source.ages) // 2, 1), 5))[0]
        raise FishsimError(
            f"{source.name}: the files do not say over which ages F is averaged, and every F in the advice "
            f"depends on it. Give the assessment's own, as in --fbar {first}-{end} (the ages most fished)."
        )
    if source.fbar_ages is None:
        ages = most_fished(source.f, 1)[0]
        source = replace(source, fbar_ages=ages).noting(caution("fbar-most-fished", age=ages[0]))
    names = [fleet.name for fleet in source.fleets] if len(source.fleets) > 1 else []
    for name in of_fleets.keys() - set(names):
        raise FishsimError(f"--fbar: there is no fleet '{name}'. {choices(name, names)}")
    fleets = list(source.fleets)
    for at, name in enumerate(names):
        ages, share = most_fished(fleets[at].f, 2)
        if name in of_fleets or share < 0.2:
            fleets[at] = replace(fleets[at], fbar_ages=of_fleets.get(name, ages))
        if name not in of_fleets and share < 0.2:
            source = source.noting(caution("fleet-fbar-assumed", name=name, first=ages[0], last=ages[1]))
    return replace(source, fleets=tuple(fleets))
