"""Reading life history at age from a user's table."""

from pathlib import Path
from typing import Any

import numpy as np

from fishsim.data.tables.table import read_tables
from fishsim.errors import FishsimError, choices


def read_life_table(path: Path, keys: tuple[str, ...], unused: tuple[str, ...] = ()) -> dict[str, Any]:
    """Read a table with a column `age` and any of `keys`, as keys of the age-structured model.

    Columns in `unused` may have gaps and are left out. The result also holds `first_age`. The header of a
    weight may end in _kg.
    """
    table, allowed = read_tables(path)[0], ("age", *keys)
    columns: dict[str, list[float]] = {}
    for header in table.headers:
        key = header.strip().lower().replace(" ", "_").replace("weight_kg", "weight")
        if key not in allowed:
            raise FishsimError(f"{path}: unknown column '{header}'. {choices(key, allowed)}")
        if key in columns:
            raise FishsimError(f"{path}: two columns give {key}; keep one.")
        values = table.numbers(header)
        if key not in unused and len(faulty := np.flatnonzero(~(values >= 0))):
            found = "no value" if np.isnan(values[faulty[0]]) else f"{values[faulty[0]]:g}"
            raise FishsimError(f"{table.where(faulty[0], header)}: found {found}; must be 0 or more.")
        if key == "age" and len(faulty := np.flatnonzero(values != np.arange(len(values)) + values[:1] // 1)):
            raise FishsimError(
                f"{table.where(faulty[0], header)}: found {values[faulty[0]]:g}; ages must run in whole "
                "years from the first, with none left out."
            )
        columns[key] = values.tolist()
    if not (ages := columns.pop("age", None)):
        raise FishsimError(f"{path}: there is no column 'age'.")
    return {key: values for key, values in columns.items() if key not in unused} | {"first_age": int(ages[0])}
