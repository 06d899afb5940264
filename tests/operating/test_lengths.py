import numpy as np
import pytest
from scipy import stats

from fishsim.errors import FishsimError
from fishsim.operating.model import OperatingModel
from fishsim.scenario.idle import idle_settings
from fishsim.scenario.loading import changed
from fishsim.simulation.season import look, start
from tests.build import run, scenario

AGES = np.arange(1, 61)
CURVE = {"linf": 100, "k": 0.2}
LENGTHS = 100 * (1 - np.exp(-0.2 * (AGES + 0.5)))
MODEL = {
    "kind": "age-structured",
    "form": "beverton-holt",
    "steepness": 1.0,
    "r0": 1000,
    "m": 0.3,
    "stock_weight": (1e-5 * LENGTHS**3).tolist(),
    "maturity": 1.0,
    "landings_selectivity": 1.0,
}
CAUGHT = np.exp(-0.5 * AGES)  # in proportion, in the steady state at F = 0.2


def keys(lengths=CURVE, **sampling):
    return {
        "model": MODEL | {"lengths": lengths},
        "observation": {"lengths": {"lc": 45} | sampling},
        "history": {"simulated": {"years": [1960], "f": [0.2], "data_from": 2020}},
        "years": 12,
    }


def data(replicates=1, **given):
    made = scenario({"kind": "rfb"}, replicates=replicates, **keys(**given))
    om = OperatingModel(made)
    return look(om, made.policy[0], start(om), om.years[0]).seen.data


@pytest.mark.parametrize("lengths", [CURVE, {"linf": 100, "a": 1e-5, "b": 3}])
def test_the_mean_length_is_that_of_the_caught_fish_above_lc(lengths):
    expected = np.average(LENGTHS, weights=CAUGHT * (LENGTHS >= 45))
    assert data(lengths=lengths).mean_length[-2] == pytest.approx(expected)


def test_with_a_spread_each_age_gives_the_part_of_it_that_is_above_lc():
    each = stats.norm(LENGTHS, 0.1 * LENGTHS)
    means = stats.truncnorm.mean((45 - LENGTHS) / each.std(), np.inf, LENGTHS, each.std())
    expected = np.average(means, weights=CAUGHT * each.sf(45))
    assert data(lengths=CURVE | {"cv": 0.1}).mean_length[-2] == pytest.approx(expected)

    found = data(500, lengths=CURVE | {"cv": 0.1}, sample_size=100, class_width=2)
    counts, ends = found.catch_at_length[-2], found.length_classes
    assert (counts.sum(axis=0) == 100).all() and 45 in ends
    assert counts[ends >= 45].sum() / 50_000 == pytest.approx(
        np.average(each.sf(45), weights=CAUGHT), abs=0.01
    )
    assert found.mean_length[-2].mean() == pytest.approx(expected, abs=0.3)


def test_the_error_of_the_mean_length_is_lognormal_about_the_truth():
    errors = np.log(data(400, error=0.2).mean_length[-6:-1] / data().mean_length[-2])
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.2), abs=0.012)


def test_rfb_reads_each_years_mean_length():
    rule = {"kind": "rfb", "every": 1, "r_exponent": 0, "b_exponent": 0, "max_rise": False, "max_fall": False}
    found = run(rule | {"start_catch": 500, "multiplier": 1, "mean_length": 47}, **keys())
    lengths = found.quota[1:, 0] / found.quota[:-1, 0] * (0.75 * 45 + 0.25 * 100)
    caught = (found.catch[:-1, :, 0] / LENGTHS**3) * (LENGTHS >= 45)
    assert found.quota[0, 0] == pytest.approx(500 * 47 / 58.75)
    assert lengths == pytest.approx(caught @ LENGTHS / caught.sum(axis=1))


def test_without_a_past_the_opening_stock_gives_the_first_mean_length():
    rule = {"kind": "rfb", "start_catch": 100, "b_exponent": 0, "max_rise": False, "multiplier": 1}
    unfished = np.average(LENGTHS, weights=np.exp(-0.3 * AGES) * (LENGTHS >= 45))
    assert run(rule, **keys() | {"history": {}}).advised[0, 0] == pytest.approx(100 * unfished / 58.75)


@pytest.mark.parametrize(
    ("rule", "changes", "message"),
    [
        ({}, {"model": MODEL}, "the model has no lengths"),
        ({}, {"observation": {}}, "rfb needs lengths"),
        ({}, keys(lc=450), "one unit"),
        ({}, keys({"linf": 100, "a": 0.01, "b": 3}, lc=5), "one unit"),
        ({}, keys({"a": 1e-5, "b": 3}), "rfb needs linf"),
        ({}, keys({"linf": 100}), "give linf and k"),
        ({}, keys(sample_size=10, class_width=0.01), "length classes"),
        ({"linf": 1000}, {}, "one unit"),
        ({"lc": 40}, {}, "Leave it out"),
        ({"length_lag": 1}, {"management": {"lag": 2}}, "with a lag of 2"),
    ],
)
def test_lengths_that_cannot_be_meant_are_refused(rule, changes, message):
    with pytest.raises(FishsimError, match=message):
        scenario({"kind": "rfb"} | rule, **keys() | changes)


def test_a_scenario_without_lengths_is_told_that_rfb_holds_the_mean_length():
    rule = {"kind": "rfb", "mean_length": 50, "lc": 45, "linf": 100}
    for made, expected in (scenario(rule), ["mean-length-held"]), (scenario(rule, **keys()), []):
        assert [warning.code for warning in idle_settings(made, made.policy)] == expected


GROWN = CURVE | {
    "a": 1e-5,
    "b": 3,
    "last_age": 60,
    "maturity": [45.1188364, 55.0671036],
    "selectivity": [1, 2],
}
BARE = {key: MODEL[key] for key in ("kind", "form", "steepness", "r0", "m")}


def test_a_growth_curve_gives_the_lists_by_age_and_they_follow_a_change_in_it():
    made = scenario(model=BARE | {"lengths": GROWN}, forecast={})
    given = dict(made.model.at_age())
    assert given["stock_weight"] == pytest.approx(10 * (1 - np.exp(-0.2 * AGES)) ** 3)
    assert given["landings_weight"] == pytest.approx(MODEL["stock_weight"])
    assert given["maturity"][2:4] == pytest.approx([0.5, 0.95])  # the lengths of ages 3 and 4
    assert made.forecast_model.life.weight == pytest.approx(made.model.life.weight)
    larger = changed(made, {"model.lengths.linf": 200, "model.maturity": 1.0}).model
    assert larger.life.weight == pytest.approx(8 * made.model.life.weight)
    assert dict(larger.at_age())["maturity"] == 1


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lengths": CURVE}, "stock_weight is required"),
        ({"lengths": GROWN | {"maturity": None}}, "maturity is required"),
        ({"lengths": GROWN | {"selectivity": None}}, "landings_selectivity is required"),
        ({"lengths": GROWN | {"maturity": [420, 500]}}, "below linf"),
        ({"lengths": GROWN | {"a": None}}, "last_age needs"),
        ({"lengths": GROWN, "first_age": 60}, "above first_age"),
        ({"lengths": GROWN, "stock_weight": [1, 2]}, "2 values, but"),
    ],
)
def test_a_life_history_that_is_not_whole_is_refused(changes, message):
    with pytest.raises(FishsimError, match=message):
        scenario(model=BARE | changes)
