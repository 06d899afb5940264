"""Time the reading of a made-up table with the size and layout of ICES's official catches.

The table has a row for each species, area and country, and the years across the page. Run it as
`python benchmarks/wide_table.py`. It prints the CPU seconds to reach the question of which stock to read, and
to read one stock.
"""

import itertools
import string
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import numpy as np

from fishsim.data.series import ReadOptions, read_catch_index
from fishsim.errors import FishsimError

ROWS, YEARS = 50_000, range(2021, 2005, -1)
AREAS = [f"27.{subarea}.{division}" for subarea in range(3, 8) for division in "dg"]
COUNTRIES = ["BE", "DK", "FR", "NO", "UK"]


def write_table(path: Path) -> None:
    """Write the table. As in the real one, most of its catches are zero."""
    rng = np.random.default_rng(1)
    species = map("".join, itertools.product(string.ascii_uppercase, repeat=3))
    keys = itertools.islice(itertools.product(species, AREAS, ["TLW"], COUNTRIES), ROWS)
    catches = np.round(rng.lognormal(3, 2.5, (ROWS, len(YEARS))) * (rng.random((ROWS, len(YEARS))) < 0.4), 2)
    rows = (",".join([*key, *(f"{c:g}" for c in row)]) for key, row in zip(keys, catches, strict=True))
    path.write_text("\n".join([",".join(["Species,Area,Units,Country", *map(str, YEARS)]), *rows]))


def main() -> None:
    tasks = {
        "ask which stock": ReadOptions(),
        "read one species in one area": ReadOptions(stock=["ABC", "27.4.d"], combine="Country"),
        "read one species in all areas": ReadOptions(stock="ABC", combine=["Area", "Country"]),
    }
    with tempfile.TemporaryDirectory() as folder:
        write_table(path := Path(folder) / "official.csv")
        for task, options in tasks.items():
            start = time.process_time()
            with suppress(*([] if options.stock else [FishsimError])):
                read_catch_index(path, options, need_index=False)
            print(f"{task}: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
