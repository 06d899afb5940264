"""What users stored with release bb9c4b1 gives the numbers that it gave then."""

import json

import pytest

from tests.release.cases import CASES, CHAOTIC, HERE, numbers

RELEASED = json.loads((HERE / "numbers.json").read_text("utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_released_numbers_stand(name):
    found = numbers(name)
    assert list(found) == list(RELEASED[name])
    for key, values in RELEASED[name].items():
        if key != CHAOTIC.get(name):
            assert found[key] == pytest.approx(values, rel=1e-6, abs=1e-12), key
