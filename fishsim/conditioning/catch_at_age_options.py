"""What a user can say about a catch-at-age fit."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishsim.conditioning.choices import AT_AGE_KEYS, check_count
from fishsim.conditioning.imports import Choices
from fishsim.conditioning.imports.importing import age_range, by_age
from fishsim.data.assessments import Given
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.sources import Sources
from fishsim.errors import FishsimError, choices

_SELECTIVITIES = ("changing", "constant")


@dataclass(frozen=True)
class AgeOptions:
    path: Path
    given: Given
    choices: Choices
    selectivity: str

    @classmethod
    def of(cls, sources: Sources, reading: Mapping[str, Any]) -> "AgeOptions":
        named = list(sources) if isinstance(sources, list | tuple) else [sources]
        if len(named) != 1 or not isinstance(named[0], str | os.PathLike):
            raise FishsimError(
                "catch-at-age reads one folder of Lowestoft files or TAF tables, or one workbook."
            )
        keys = {name: value for name, value in reading.items() if value is not None}
        for name in sorted(keys.keys() - {*AT_AGE_KEYS, "period", "encoding", "decimal"}):
            flags = ", ".join(f"--{key.replace('_', '-')}" for key in (*AT_AGE_KEYS, "period"))
            raise FishsimError(
                f"--{name.replace('_', '-')} has no effect on catch-at-age, which takes {flags}."
            )
        if (selectivity := keys.pop("selectivity", "changing")) not in _SELECTIVITIES:
            raise FishsimError(
                f"--selectivity: found '{selectivity}'. {choices(str(selectivity), _SELECTIVITIES)}"
            )
        check_count("--plus-group", keys.get("plus_group", 1), 1, 200)
        first, last = ReadOptions(period=keys.pop("period", None)).span
        keys["first_year"] = int(first)
        if math.isfinite(last):
            keys["last_year"] = min(int(last), keys.get("last_year", last))
        if "fbar" in keys:
            keys["fbar"] = age_range(keys["fbar"])
        keys |= {name: by_age(f"--{name}", keys[name]) for name in ("m", "maturity") if name in keys}
        points = {name: keys.pop(name) for name in ("blim", "btrigger", "fmsy") if name in keys}
        return cls(Path(named[0]), Given(**keys), Choices(**points), selectivity)
