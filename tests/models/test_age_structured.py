import csv
import math

import numpy as np
import pytest
from scipy.optimize import brentq, minimize_scalar

from fishsim.equilibrium.reference import Reference, reference_points
from fishsim.errors import FishsimError
from fishsim.scenario.loading import from_table, to_table
from tests.build import fraction, quota, run, scenario
from tests.shared_data import shared

AGES = {
    "kind": "age-structured",
    "form": "beverton-holt",
    "a": 8,
    "b": 1e-3,
    "m": [0.4, 0.3, 0.2, 0.2],
    "stock_weight": [0.1, 0.4, 0.9, 1.6],
    "landings_weight": [0.2, 0.5, 1.0, 1.7],
    "maturity": [0, 0.3, 1, 1],
    "landings_selectivity": [0, 0.4, 1, 0.8],
    "discards_selectivity": [0.2, 0.2, 0, 0],
    "fbar_ages": [2, 3],
}
TABLE = "age,m,stock_weight_kg,maturity,landings_selectivity\n1,0.3,0.1,0,0.5\n2,0.2,0.4,1,1\n"


def model_of(**keys):
    return scenario(model=AGES | keys).model


@pytest.fixture(scope="module")
def plaice():
    table = str(shared("age_north_sea_plaice.csv"))
    keys = {"table": table, "a": 5.19711256464428, "b": 1.65466105295713e-6, "fbar_ages": [2, 6]}
    return scenario(model={"kind": "age-structured"} | keys)


def test_plaice_reference_points(plaice):
    """North Sea plaice: ICES data, and the reference points that FLBRP gives for them."""
    found = plaice.model.benchmarks()
    published = {
        "F0.1": 0.155315,
        "Fmax": 0.208043,
        "F30%SPR": 0.193814,
        "FMSY": 0.275362,
        "Fcrash": 0.525167,
    }
    assert {name: found[name] for name in published} == pytest.approx(published, abs=1e-6)
    assert found["MSY"] == pytest.approx(82_011.12, abs=0.005)
    known = reference_points(plaice)
    assert known.optimum().catch == pytest.approx(found["MSY"])
    assert known.unfished == pytest.approx(1_738_829.335)


def test_plaice_seasons_settle_at_the_published_states(plaice):
    with shared("age_north_sea_plaice_refpts.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["refpt"] != "crash"]
    for row in rows:
        policy = fraction(-math.expm1(-float(row["fbar"])))
        result = run(policy, model=to_table(plaice)["model"], years=250)
        found = result.pressure[-1], result.total_catch[-1], result.spawners[-1], result.stock[-1].sum(axis=0)
        expected = [float(row[name]) for name in ("fbar", "yield_t", "ssb_t", "biomass_t")]
        assert np.concatenate(found) == pytest.approx(expected, rel=1e-6)


def test_a_season_in_numbers_at_age():
    numbers, weight = np.array([900.0, 500, 200, 100]), np.array(AGES["stock_weight"])
    landed, discarded = (
        np.array(AGES[f"{part}_selectivity"]) * 0.3 / 0.8 for part in ("landings", "discards")
    )
    z = landed + discarded + 1.5 * np.array(AGES["m"])
    spawners, alive = numbers * weight @ AGES["maturity"], numbers * np.exp(-z)
    following = [8 * spawners / (1 + spawners / 1000), alive[0], alive[1], alive[2] + alive[3]]
    initial = {f"age_{age}": float(biomass) for age, biomass in enumerate(numbers * weight, 1)}
    result = run(fraction(1 - math.exp(-0.3)), model=AGES | {"m_scale": 1.5}, initial=initial)
    assert result.stock[1, :, 0] == pytest.approx(following * weight, rel=1e-12)
    assert result.catch[0, :, 0] == pytest.approx((numbers - alive) * landed / z * AGES["landings_weight"])
    assert result.pressure == pytest.approx(0.3)


@pytest.mark.parametrize("m", [0.2, [0, 0, 0, 0.001]])
@pytest.mark.parametrize("size", [1e-200, 1.0, 1e90])
def test_the_catch_solver_inverts_the_catch_equation(m, size):
    model, u = model_of(m=m), np.array([0, *np.geomspace(1e-14, 0.95, 99)])
    p, fractions = model.lanes(100), model.spread(u, "all")
    stock = size * np.random.default_rng(0).lognormal(0, 2, (4, 100))
    catch = model.landings(stock, fractions, p)
    np.testing.assert_allclose(model.fraction_for(stock, catch.sum(axis=0), p), u, rtol=1e-12)
    np.testing.assert_allclose(model.fractions_for(stock, catch, p)[1:], fractions[1:], rtol=1e-12)
    np.testing.assert_allclose(model.pressure(stock, fractions, "all"), u, rtol=1e-12)


def test_a_quota_that_cannot_be_landed_takes_all_the_fleet_can():
    model, stock = model_of(), np.ones((4, 1)) * [0, 0, 5e-324, 1e-300, 1]
    assert model.fraction_for(stock, np.array([0, 1, 1, 1e100, 5.0]), model.lanes(5)).tolist() == [
        0,
        1,
        1,
        1,
        1,
    ]
    assert run(quota(1e9), model=AGES).pressure == pytest.approx(-math.log(0.05))
    assert run(quota(200), model=AGES).total_catch == pytest.approx(200, rel=1e-12)


@pytest.mark.parametrize(
    "keys", [{}, {"form": "ricker", "depensation": 200}, {"form": "shepherd", "b": None, "k": 900, "c": 1.5}]
)
def test_the_per_recruit_optimum_is_that_of_the_season_step(keys):
    known = Reference(scenario(model=AGES | keys))
    u, stock = known.search("all")
    assert known.optimum().fraction == pytest.approx(u, rel=1e-6)
    np.testing.assert_allclose(known.optimum().stock, stock, rtol=1e-5)


def test_fcrash_with_depensation_is_where_the_two_steady_states_meet():
    model = model_of(depensation=200)
    best = -minimize_scalar(lambda s: -8 * s / (1 + s / 1000) / (s + 200), bounds=(1, 5000)).fun
    steady = model.per_recruit(model.lanes(1))
    crash = brentq(lambda f: steady.spawners(np.array([f]))[0] * best - 1, 0, 5)
    assert model.benchmarks()["Fcrash"] == pytest.approx(crash, rel=1e-7)


def test_points_that_do_not_exist_are_left_out():
    # With no growth, yield per recruit is F / (F + m): it has no peak, and F0.1 is m (√10 - 1).
    flat = {"stock_weight": [1, 1], "m": 0.2, "maturity": 1, "landings_selectivity": 1}
    found = scenario(model={"kind": "age-structured", "a": 8, "b": 1e-3} | flat).model.benchmarks()
    assert found["F0.1"] == pytest.approx(0.2 * (math.sqrt(10) - 1))
    assert "Fmax" not in found and "Fcrash" not in found
    assert not {"FMSY", "MSY", "Fcrash"} & model_of(a=0.01).benchmarks().keys()
    assert reference_points(scenario(model=AGES | {"a": 0.01})).optimum().catch == 0


def load_table(folder, text, inputs=None, **keys):
    (folder / "ages.csv").write_text(text)
    model = {"kind": "age-structured", "table": "ages.csv", "a": 8, "b": 1e-3} | keys
    return from_table({"model": model}, folder=folder, inputs=inputs)


def test_a_table_is_read_beside_the_scenario_and_then_not_needed(tmp_path):
    inputs = []
    made = load_table(tmp_path, TABLE, inputs, m=0.25)
    assert inputs == [tmp_path / "ages.csv"]
    assert (made.model.stock_weight, made.model.m) == ([0.1, 0.4], 0.25)
    inputs[0].unlink()
    assert from_table(to_table(made)) == made


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("maturity", "maturty", "Did you mean 'maturity'"),
        ("\n2,", "\n3,", "line 3, column 'age': found 3; ages must run"),
        ("0.2,", ",", "line 3, column 'm': found no value"),
        ("0.4,1,", "0.4,100,", r"maturity\[2\]: found 100"),
    ],
)
def test_bad_tables_are_refused(tmp_path, old, new, message):
    with pytest.raises(FishsimError, match=message):
        load_table(tmp_path, TABLE.replace(old, new))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"m": [0.2, 0.2]}, "m has 2 values, but stock_weight has 4"),
        ({"m": 0}, "plus group"),
        ({"m": "high"}, "model.m: found 'high'; must be a number"),
        ({"maturity": 0}, "maturity must be above 0"),
        ({"fbar_ages": [2, 5]}, "from 1 to 4"),
        ({"fbar_ages": [1, 1], "discards_selectivity": 0}, "no fish of those ages"),
        ({"table": "absent.csv"}, "absent.csv"),
    ],
)
def test_bad_life_histories_are_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        model_of(**keys)
