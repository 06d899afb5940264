"""The results of ASAP 3 (Legault and Restrepo 1999): the R list that it writes to a file ending in .rdat.

ASAP numbers its ages from 1 whatever they are. Its standard errors are in the .std file of the same name.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.data.assessments.assessment import Array, Assessment, Given
from fishsim.data.assessments.quantities import Tables, stock_name, year_written
from fishsim.data.assessments.sexes_and_fleets import aligned_fleets
from fishsim.data.assessments.synthesis_report import to_number
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

_UNWEIGHTED = 1  # the option under which ASAP's reported F is a plain mean over ages


def is_asap_run(found: dict[str, Any]) -> bool:
    return {"parms", "N.age", "fleet.FAA"} <= set(found)


def read_asap(path: Path, run: dict[str, Any], given: Given) -> Assessment:
    try:
        count = int(run["parms"]["nfleets"].values[0])
        fleets = {f"fleet_{number}": _tables(path, run, number) for number in range(1, count + 1)}
        source = aligned_fleets(fleets, given)
        directed = run.get("control.parms", {}).get("directed.fleet")
        marks = np.ones(count) if directed is None else directed.values
        marked = (replace(fleet, bycatch=not mark) for fleet, mark in zip(source.fleets, marks, strict=True))
        source = replace(
            source, fleets=tuple(marked), made_in=year_written(str(run.get("info", {}).get("date")))
        )
        if run["options"]["isfecund"].values[0]:
            fecundity = run["fecundity"].values[: len(source.years)]
            source = replace(source, fecundity=fecundity, spawning_unit="eggs")
        return source
    except (KeyError, IndexError, ValueError, AttributeError, TypeError) as error:
        raise FishsimError(
            f"{path}: these results are incomplete, or not laid out as ASAP 3 writes them "
            f"({type(error).__name__}: {error})."
        ) from None


def _tables(path: Path, run: dict[str, Any], fleet: int) -> Tables:
    options = {name: each.values[0] for name, each in run["options"].items()}
    numbers, weights = run["N.age"].values, run["WAA.mats"]
    first = int(run["parms"]["styr"].values[0])
    years, ages = range(first, first + len(numbers)), range(1, numbers.shape[1] + 1)
    landings, discards = (
        run["fleet.FAA"][f"FAA.{part}.fleet{fleet}"].values for part in ("directed", "discarded")
    )
    f, before = landings + discards, np.full(numbers.shape, options["frac.yr.spawn"])
    at_age = {
        "numbers": numbers,
        "f": f,
        "landed": landings / np.where(f > 0, f, np.nan),
        "landings_weight": weights[f"WAA.catch.fleet{fleet}"].values,
        "discards_weight": weights[f"WAA.discard.fleet{fleet}"].values,
        "catch_numbers": _reported(run, "catch", fleet)
        + (_reported(run, "discard", fleet) if discards.any() else 0),
        "stock_weight": weights["WAA.ssb"].values,
        "m": run["M.age"].values,
        "maturity": (run["fecundity"].values > 0) * 1.0 if options["isfecund"] else run["maturity"].values,
        "f_before_spawning": before,
        "m_before_spawning": before,
    }
    summary = {
        "ssb": run["SSB"].values,
        "catch": (run["catch.obs"].values + run["discard.obs"].values).sum(axis=0),
    }
    summary |= {"fbar": run["F.report"].values} if options["Freport.wtopt"] == _UNWEIGHTED else {}
    errors = _errors(path.with_suffix(".std"), len(years))
    return Tables(
        stock_name(path),
        "asap",
        at_age={name: pd.DataFrame(values, years, ages) for name, values in at_age.items()},
        summary={name: pd.Series(values, years) for name, values in (summary | errors).items()},
        fbar_ages=(int(options["Freport.agemin"]), int(options["Freport.agemax"])),
        files=[path, *([path.with_suffix(".std")] if errors else [])],
    )


def _reported(run: dict[str, Any], part: str, fleet: int) -> Array:
    """Numbers at age, from the reported weight and the shares at age; NaN in a year without such shares."""
    shares = run["catch.comp.mats"][f"{part}.fleet{fleet}.ob"].values.clip(0)
    mean_weight = (shares * run["WAA.mats"][f"WAA.{part}.fleet{fleet}"].values).sum(axis=1)
    count = run[f"{part}.obs"].values[fleet - 1] / np.where(mean_weight > 0, mean_weight, np.nan)
    return shares * count[:, np.newaxis]


def _errors(path: Path, years: int) -> dict[str, Array]:
    """The standard errors of ln SSB and ln recruits. Each line has a count, a name, a value and its error."""
    text, found = read_bytes(path).decode("latin-1") if path.is_file() else "", {}
    for name, label in (("ssb_sd", "SSB"), ("recruits_sd", "recruits")):
        rows = re.findall(rf"^ *\d+ +{label} +(\S+) +(\S+)", text, re.M)
        if len(rows) == years:
            value, sd = np.vectorize(to_number)(rows).T
            found[name] = np.sqrt(np.log1p((sd / np.where(value > 0, value, np.nan)) ** 2))
    return found
