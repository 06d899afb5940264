"""Fleets that no quota governs, such as seals or the by-catch of another fishery.

Such a fleet keeps its F whatever is advised. To the stock, and to the other fleets, that is the same as more
natural mortality, so its F at age is added to M and the fleet itself leaves the scenario.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fishsim.caution import caution
from fishsim.conditioning.imports.model_keys import RECENT, rounded
from fishsim.data.assessments import Assessment
from fishsim.data.assessments.totals import caught_numbers, caught_weight
from fishsim.errors import FishsimError, choices
from fishsim.models.age_structured import AgeStructured
from fishsim.models.recruitment import CURVE_PARAMETERS
from fishsim.spec import Array


def unmanaged_fleets(source: Assessment, named: Sequence[str]) -> list[str]:
    """The fleets that the user has named, and those that the source marks as by-catch."""
    names = [fleet.name for fleet in source.fleets]
    if named and len(names) == 1:
        raise FishsimError(f"--unmanaged: {source.name} has only one fleet, so none would be left to manage.")
    for name in named:
        if name not in names:
            raise FishsimError(f"--unmanaged: there is no fleet '{name}'. {choices(name, names)}")
    found = [fleet.name for fleet in source.fleets if fleet.name in named or fleet.bycatch]
    if len(found) < len(names):
        return found
    if named:
        raise FishsimError("--unmanaged: no fleet would be left to take the advised catch.")
    return []


def without_fleets(source: Assessment, names: Sequence[str]) -> Assessment:
    """The assessment with the F of these fleets counted as natural mortality, and their catch left out.

    Their F is the source's own until the advice year, where it gives that, and then that of recent years.
    """
    if not names:
        return source

    def their_f(part: Assessment) -> Array:
        return np.sum(
            [fleet.f for fleet in part.fleets if fleet.name in names and fleet.f is not None], axis=0
        )

    last = source.row(source.last_year)
    recent = slice(max(last + 1 - RECENT, 0), last + 1)
    usual = np.nanmean(their_f(source)[recent], axis=0)

    def folded(part: Assessment, own_until: int) -> Assessment:
        own = their_f(part)
        f = np.where(np.isfinite(own) & (np.array(part.years) <= own_until)[:, np.newaxis], own, usual)
        before = part.m * part.m_before_spawning + f * part.f_before_spawning
        kept = tuple(fleet for fleet in part.fleets if fleet.name not in names)
        m_before = np.divide(before, part.m + f, out=part.m_before_spawning.copy(), where=f > 0)
        made = replace(part, m=part.m + f, m_before_spawning=m_before.clip(0, 1), fleets=kept)
        share = _catch(made) / np.maximum(_catch(part), 1e-300)
        totals = {name: part.summary[name] * share for name in part.summary.keys() & {"catch"}}
        others = {k: v for k, v in part.summary.items() if k not in ("catch", "landings", "fbar")}
        return replace(made, summary=others | totals)

    advice_year, benchmark, ahead = source.last_year + 2, source.benchmark, source.forecast
    made = replace(
        folded(source, advice_year),
        benchmark=benchmark and folded(benchmark, benchmark.years[0] - 1),
        forecast=ahead and folded(ahead, advice_year),
        given_until=source.given_until | {"m": max(source.given_until.get(key, 0) for key in ("m", "f"))},
    )
    taken = float(_catch(source)[last] - _catch(made)[last])
    return made.noting(caution("fleets-unmanaged", names=names, catch=taken, year=source.last_year))


def _catch(part: Assessment) -> Array:
    return caught_weight(part, caught_numbers(part))


def curve_without_steepness(
    whole: AgeStructured, keys: dict[str, Any], draws: dict[str, Any]
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The `keys` and `draws` of the same recruitment curve, written in a and b, or a and k.

    Steepness and R0 refer to a stock that no fleet fishes, as in the model `whole`. With a fleet counted in
    M they would describe another curve. A flat top is left out, as the stock then stays below it.
    """
    if whole.steepness is None:
        return keys, draws
    own, names = ("steepness", "r0", "flat_top"), CURVE_PARAMETERS[whole.form][:2]
    drawn = {name: np.array(draws[name]) for name in own if name in draws}
    keys, draws = ({k: v for k, v in table.items() if k not in own} for table in (keys, draws))
    central = whole.lanes(1)
    if drawn:
        lanes = whole.lanes(len(next(iter(drawn.values()))), drawn)
        draws |= {name: rounded(lanes[name], 6) for name in names}
    return keys | {name: rounded(central[name][0]) for name in names}, draws
