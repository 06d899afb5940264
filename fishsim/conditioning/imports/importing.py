"""`fishsim import`: reading an assessment, conditioning on it, and checking the result against the source."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fishsim.caution import Caution, caution, coded
from fishsim.conditioning.catch_at_age_scenario import with_surveys
from fishsim.conditioning.choices import printable
from fishsim.conditioning.imports.checks import Check, checks_of, mismatches, pooling_cost
from fishsim.conditioning.imports.choices import Choices
from fishsim.conditioning.imports.recruitment import DRAWS
from fishsim.conditioning.imports.scenario import Conditioned, conditioned
from fishsim.data.assessments import Given, read_assessment
from fishsim.errors import FishsimError
from fishsim.progress import stage
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario

Ages = str | int | Sequence[int]
ByAge = str | float | Sequence[float]


@dataclass(frozen=True)
class Imported:
    """An assessment as a scenario, with what was assumed and how well its own figures were reproduced."""

    made: Conditioned
    compared: list[Check]
    notes: list[Caution]
    warnings: list[str]

    def scenario(self) -> Scenario:
        made = self.made.scenario
        about = "\n\n".join(map(printable, [made.description, *self.notes]))
        unused = {"uncertainty.observation": 0.0} if made.observation.index else {}
        return changed(made, {"description": about, "warnings": self.warnings} | unused)

    @property
    def checks(self) -> pd.DataFrame:
        """A row for each figure: quantity, source, ours and their relative difference."""
        return pd.DataFrame(self.to_dict()["checks"])

    def to_dict(self) -> dict[str, Any]:
        source, scenario = self.made.source, self.made.scenario
        return {
            "name": scenario.name,
            "format": source.format,
            "files": list(map(str, source.files)),
            "years": [source.years[0], source.last_year],
            "ages": [source.ages[0], source.ages[-1]],
            "fbar_ages": list(source.fbar_ages or ()),
            "advice_year": scenario.start_year,
            **self.made.points,
            "derived": [name.lower() for name in scenario.agency.derived],
            "checks": [
                {"quantity": c.quantity, "source": c.source, "ours": c.ours, "difference": c.difference}
                for c in self.compared
            ],
            "notes": self.notes,
            **coded(self.warnings),
        }

    def __repr__(self) -> str:
        return f"<{self.made.scenario.name}: {self.made.scenario.description}>"


@stage("Building the scenario")
def import_assessment(
    path: str | Path,
    *,
    fbar: Ages | None = None,
    fleet_fbar: Mapping[str, Ages] | None = None,
    stock: str | None = None,
    m: ByAge | None = None,
    maturity: ByAge | None = None,
    f_before_spawning: float | None = None,
    m_before_spawning: float | None = None,
    weights: str | None = None,
    last_year: int | None = None,
    curves: str | Sequence[str] = (),
    recruit_lag: int | None = None,
    blim: float | None = None,
    btrigger: float | None = None,
    fmsy: float | None = None,
    units: str | None = None,
    unmanaged: str | Sequence[str] = (),
    encoding: str | None = None,
    decimal: str | None = None,
) -> Imported:
    """Turn a finished age-based assessment into a scenario, and check that against the source.

    The keywords are the flags of `fishsim import`. Most supply what the files leave unsaid.

    Args:
        path: The assessment's file or folder. docs/importing.md lists the formats.
        fbar: The first and last age over which F is averaged, as in (2, 6).
        fleet_fbar: The same for single fleets, by name.
        stock: The FLStock to take from a file of many.
        m: Natural mortality: one value, or one for each age.
        maturity: The share that is mature at each age.
        f_before_spawning: The share of F that comes before spawning.
        m_before_spawning: The share of M that comes before spawning.
        weights: The unit of the weights at age, "kg" or "g".
        last_year: The last year of data; later ones are left out.
        curves: The recruitment curves to fit: "segmented", "ricker", "beverton-holt" or "depensatory".
        recruit_lag: The years from spawners to recruits; by default the first age.
        blim: The agency's Blim. It is derived if it is not given, as are the next two.
        btrigger: The agency's MSY Btrigger.
        fmsy: The agency's FMSY.
        units: The unit of the spawning stock and the catch, if it is not tonnes.
        unmanaged: Fleets that keep their F, and are no part of the advice.
        encoding: The encoding of text files, such as "cp1251".
        decimal: Their decimal mark, "point" or "comma".

    Returns:
        An import, with `scenario()`, the `checks` against the source, `notes` and `warnings`.

    Example:
        >>> import fishsim
        >>> found = fishsim.import_assessment("example-assessment", blim=40_000, btrigger=55_000, fmsy=0.3)
        >>> found.scenario().model.kind, found.scenario().risk.limit_stock
        ('age-structured', 40000.0)
    """
    given = Given(
        fbar=None if fbar is None else age_range(fbar),
        m=by_age("--m", m),
        maturity=by_age("--maturity", maturity),
        f_before_spawning=f_before_spawning,
        m_before_spawning=m_before_spawning,
        weights=weights,
        last_year=last_year,
        stock=stock,
        encoding=encoding,
        decimal=decimal,
    )
    names = tuple(name.strip().lower() for text in np.atleast_1d(curves) for name in str(text).split(","))
    of_fleets = {name: age_range(ages) for name, ages in (fleet_fbar or {}).items()}
    left_out = (unmanaged,) if isinstance(unmanaged, str) else tuple(unmanaged)
    choices = Choices(names, of_fleets, recruit_lag, blim, btrigger, fmsy, units, left_out)
    source = read_assessment(Path(path), given)
    if source.draws is not None:  # a few iterations must not leave the recruitment curve as few draws
        source = replace(source, draws=np.tile(source.draws, (max(DRAWS // len(source.draws), 1), 1)))
    made = conditioned(source, choices)
    made = replace(made, scenario=with_surveys(made.scenario, made.source))
    checks = [*checks_of(*made.whole), *made.checks]
    notes = made.notes if "ssb" in made.source.summary else [caution("no-ssb-to-check"), *made.notes]
    warnings = [*mismatches(made.whole[0], checks), *made.scenario.warnings]
    return Imported(made, checks, [*notes, *pooling_cost(made.source, checks)], warnings)


def age_range(ages: Ages) -> tuple[int, int]:
    """The first and last age, read from text such as "2-6", a pair such as (2, 6), or a single age."""
    text = ages if isinstance(ages, str) else "-".join(map(str, np.atleast_1d(ages)))
    if not (found := re.fullmatch(r"\s*(\d{1,3})\s*(?:(?:[-–:,]|\.\.)\s*(\d{1,3})\+?)?\s*", text)):
        raise FishsimError(f"--fbar: found '{text}'; give the first and last age, as in --fbar 2-6.")
    return int(found[1]), int(found[2] or found[1])


def by_age(flag: str, values: ByAge | None) -> tuple[float, ...] | None:
    if values is None:
        return None
    try:
        return tuple(map(float, values.split(",") if isinstance(values, str) else np.atleast_1d(values)))
    except (TypeError, ValueError):
        raise FishsimError(
            f"{flag}: found {values!r}; give one number, or one for each age with commas between, as in "
            "0.4,0.3,0.2."
        ) from None
