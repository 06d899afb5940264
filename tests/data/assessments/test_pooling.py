import numpy as np
import pytest

from fishsim.data.assessments import read_assessment
from fishsim.data.assessments.pooling import Divided, distortion
from fishsim.data.assessments.totals import caught_numbers, caught_weight, spawning_stock, survivors
from tests.data.assessments.invented import Synthesis
from tests.shared_data import shared


@pytest.mark.parametrize(
    ("effort", "spawning_season", "divisions"),
    [
        (((1.8, 0.2),), 0, ("2 seasons",)),
        (((1.5,), (0.5,)), 0, ("2 areas",)),
        (((2.0, 1.0, 0.0), (0.0, 1.0, 1.0)), 1, ("3 seasons", "2 areas")),
    ],
)
def test_a_pooled_model_keeps_its_survival_catch_and_ssb(tmp_path, effort, spawning_season, divisions):
    source = read_assessment(Synthesis(effort=effort, spawning_season=spawning_season).write(tmp_path))
    assert source.pooling.divisions == divisions
    assert survivors(source)[:-1, 1:] == pytest.approx(source.numbers[1:, 1:])
    assert caught_weight(source, caught_numbers(source))[:-1] == pytest.approx(source.summary["catch"][:-1])
    assert spawning_stock(source)[:-1] == pytest.approx(source.summary["ssb"][:-1])
    assert source.m[:, 1:] == pytest.approx(0.3) and source.curve.r0 == pytest.approx(5000)


def test_the_distortion_of_fishing_all_in_the_first_of_two_seasons():
    """With M = 0.2 in each, the catch of one fish is F/(F + 0.2) (1 − exp(−F − 0.2)), and pooling has 0.4."""
    ones = np.ones((1, 2, 1, 2))
    first = ones * [[[1]], [[0]]]
    numbers = np.where(first, 1, np.exp(-0.7))
    stock = Divided(
        numbers, 0.2 * ones, ones, ones, ones, 0 * ones, 0 * ones, 0.5 * first[None], *[ones[None]] * 3
    )
    found = distortion(stock, ())
    f = found.f[1:, 0]

    def share(f):
        return f / (f + 0.2) * -np.expm1(-f - 0.2) / (f / (f + 0.4) * -np.expm1(-f - 0.4))

    assert found.catch[1:] == pytest.approx(share(f) / share(0.5))
    assert found.spawners == pytest.approx(1)


def test_taf_tables_by_season_with_recruits_that_come_in_the_second(taf, tables):
    folder = taf({"maturity": tables["maturity"], "wstock": tables["wstock"]})
    f, m = tables["fatage"] / 2, tables["natmort"] / 2
    young = np.arange(5) == 0
    seasons = {
        "natage": (tables["natage"] * ~young, tables["natage"] * np.where(young, 1, np.exp(-f - m))),
        "fatage": (f * ~young, f * (1 + young)),
        "natmort": (m * ~young, m * (1 + young)),
    }
    for name, halves in seasons.items():
        rows = [[2001 + y, s + 1, *halves[s][y]] for y in range(12) for s in (0, 1)]
        np.savetxt(folder / f"{name}.csv", rows, "%.10g", ",", header="Year,Step,1,2,3,4,5", comments="")
    source = read_assessment(folder)
    assert source.numbers == pytest.approx(tables["natage"]) and source.f == pytest.approx(tables["fatage"])
    caught = sum(
        (n * f / np.maximum(f + m, 1e-9) * -np.expm1(-f - m) * tables["wstock"]).sum(axis=1)
        for n, f, m in zip(*seasons.values(), strict=True)
    )
    assert caught_weight(source, caught_numbers(source)) == pytest.approx(caught)


def test_sandeel_has_its_published_ssb_and_f():
    source = read_assessment(shared("assessments/more/sandeel-taf"))
    assert spawning_stock(source)[-1] == pytest.approx(97_593, rel=1e-4)
    assert source.f[source.row(2018), 1:3].mean() == pytest.approx(0.6328)
