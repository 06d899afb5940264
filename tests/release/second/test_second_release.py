"""What users stored or wrote against release 9d77a9e gives the same numbers and finds the same names."""

import json

import pytest

from tests.release.second.cases import CASES, FUNCTIONS, HERE, NAMES, quietly

RELEASED_NUMBERS = json.loads((HERE / "numbers.json").read_text("utf-8"))
RELEASED_NAMES = json.loads((HERE / "names.json").read_text("utf-8"))


@pytest.mark.parametrize("name", CASES)
def test_the_released_numbers_stand(name):
    found = quietly(CASES[name])
    tolerance = 1e-4 if name.endswith("fit") else 1e-6  # an optimiser stops where its last bits tell it to
    for key, values in RELEASED_NUMBERS[name].items():
        assert found[key] == pytest.approx(values, rel=tolerance, abs=1e-12, nan_ok=True), key


@pytest.mark.parametrize("name", NAMES)
def test_no_released_name_is_gone(name):
    assert set(RELEASED_NAMES[name]) - quietly(NAMES[name]) == set()


def test_newer_columns_follow_the_released_ones():
    for name in "compare", "advise":
        released = [
            f"column {column}" in RELEASED_NAMES[f"fishsim.{name}"] for column in quietly(FUNCTIONS[name])
        ]
        assert released == sorted(released, reverse=True), name
