"""Reading life history at age from a user's table."""

from pathlib import Path

import numpy as np

from fishsim.data.tables.table import read_table
from fishsim.errors import FishsimError, choices

AT_AGE = ("m", "stock_weight", "landings_weight", "maturity", "landings_selectivity", "discards_selectivity")
"""The keys of the age-structured model that go by age, and the columns of its table."""

_UNUSED = "discards_weight"  # assessments list it; discards kill, but count in no result


def read_life_table(path: Path) -> dict[str, list[float]]:
    """The columns by key. A weight's header may end in _kg."""
    table, allowed = read_table(path), ("age", *AT_AGE, _UNUSED)
    columns: dict[str, list[float]] = {}
    for header in table.headers:
        key = header.strip().lower().replace(" ", "_").replace("weight_kg", "weight")
        if key not in allowed:
            raise FishsimError(f"{path}: unknown column '{header}'. {choices(key, allowed)}")
        if key in columns:
            raise FishsimError(f"{path}: two columns give {key}; keep one.")
        values = table.numbers(header)
        if key != _UNUSED and len(faulty := np.flatnonzero(~(values >= 0))):
            found = "no value" if np.isnan(values[faulty[0]]) else f"{values[faulty[0]]:g}"
            raise FishsimError(f"{table.where(faulty[0], header)}: found {found}; must be 0 or more.")
        if key == "age" and len(faulty := np.flatnonzero(values != np.arange(len(values)) + 1)):
            raise FishsimError(
                f"{table.where(faulty[0], header)}: found {values[faulty[0]]:g}; ages must run 1, 2, 3... "
                "For a stock that recruits later, add the younger ages with m, maturity and selectivity 0. "
                "Leave out age 0: recruits are counted at age 1."
            )
        columns[key] = values.tolist()
    if "age" not in columns:
        raise FishsimError(f"{path}: there is no column 'age'.")
    return {key: values for key, values in columns.items() if key in AT_AGE}
