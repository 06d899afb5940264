"""Real data sets with published answers. They are not ours to ship, so tests skip without them."""

from pathlib import Path

import pytest

FOLDER = Path(__file__).parents[2] / "shared" / "data"


def shared(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"the public data file ../shared/data/{name} is not here")
    return path
