"""The age model's keys, through a scenario and the season loop."""

import re
import tomllib

import numpy as np
import pytest

import fishsim
from fishsim.errors import FishsimError
from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import from_table
from fishsim.scenario.writing import scenario_text
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import seasons
from tests.build import cli, quota, run, scenario
from tests.models.test_age_fishing import FLEETS, SHARED
from tests.models.test_life_history import BASE, MATURE, NUMBERS, PAST, WEIGHT

INITIAL = {"numbers": NUMBERS.tolist()}
DRAWS = {
    "form": ["segmented", "ricker"],
    "b": [100, 1e-3],
    "numbers": [[1, 2, 3, 4], [50, 60, 70, 80]],
    "landings_selectivity": [[0, 0, 1, 1], [1, 1, 1, 1]],
}


def drawn():
    return scenario(quota(1), model=BASE, initial=INITIAL, uncertainty={"draws": DRAWS}, replicates=2)


def test_each_replicate_runs_as_its_own_draw_would_alone():
    made = drawn()
    together = run(quota(1), model=BASE, initial=INITIAL, uncertainty={"draws": DRAWS}, replicates=2)
    for lane in range(2):
        own = {name: values[lane] for name, values in DRAWS.items()}
        initial = {"numbers": own.pop("numbers")}
        alone = run(quota(1), model=BASE | own | {"fbar_ages": [3, 3]}, initial=initial)
        np.testing.assert_allclose(together.stock[..., lane], alone.stock[..., 0], rtol=1e-12)
        np.testing.assert_allclose(together.catch[..., lane], alone.catch[..., 0], rtol=1e-12)
    season = next(seasons(OperatingModel(made, range(1)), made.policy[0]))
    assert noise_free_copies(made, season, 3).p["form"].tolist() == [2, 2, 2]


def test_lists_and_names_among_the_draws_are_written_and_read_back():
    assert from_table(tomllib.loads(scenario_text(drawn()))) == drawn()


def test_seasons_meet_the_weights_of_past_years_equally_often():
    model = BASE | {"past": PAST | {"biology_years": [2001, 2003]}}
    first = run(quota(0), model=model, initial=INITIAL, replicates=900, years=1).spawners[0]
    values, counts = np.unique(first, return_counts=True)
    assert values == pytest.approx(PAST["stock_weight"] @ (NUMBERS * MATURE))
    assert counts == pytest.approx(300, abs=50)


def test_the_fleets_catches_add_up_even_with_a_removal():
    policy = quota(100, events=[{"kind": "removal", "year": 2028, "amount": 10}])
    made = scenario(policy, model=BASE | SHARED, initial=INITIAL, years=2)
    first, second = seasons(OperatingModel(made), made.policy[0])
    assert first.fishing.by_fleet[:, 0] == pytest.approx([90, 10])
    assert (second.fishing.by_fleet.sum(), second.catch.sum()) == pytest.approx((110, 110))


def test_the_spawners_of_earlier_years_are_not_seen_as_fish():
    model = BASE | {"first_age": 3, "stock_weight": [0.1, 0.4, 0.9, 1.6]}
    keys = {
        "observation": {"sample_size": 50, "catch_sample_size": 50},
        "management": {"estimator": {"kind": "index"}},
    }
    made = scenario(quota(1), model=model, initial=INITIAL | {"ssb_1": 1e9}, years=2, **keys)
    season = next(seasons(OperatingModel(made), made.policy[0]))
    sample = season.following.samples[-1]
    assert len(sample.indices["survey"]) == len(sample.catch_at_age) == 4
    assert sample.indices["survey"].sum() == pytest.approx(NUMBERS @ WEIGHT + 90, rel=0.4)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"initial": {"numbers": [1, 2]}}, "initial: numbers has 2 values"),
        ({"initial": {"numbers": [1, -2, 3, 4]}}, r"initial.numbers\[2\]: found -2"),
        ({"initial": INITIAL | {"age_1": 3}}, "'age_1' cannot be given beside numbers"),
        ({"initial": {"depletion": [1]}}, "must be a number"),
        ({"uncertainty": {"draws": {"numbers": [[1, 2, 3, 4]]}}}, "initial.numbers"),
        ({"initial": INITIAL, "uncertainty": {"draws": {"numbers": [[1]]}}}, "draw 1 must be a list of 4"),
        ({"uncertainty": {"draws": {"a": ["ricker"]}}}, "draws.a: each draw must be one number"),
        ({"uncertainty": {"draws": {"form": [1.0]}}}, "draws.form: found 1.0"),
    ],
)
def test_bad_openings_and_draws_are_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        scenario(model=BASE, **keys)


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
def test_results_give_the_catch_of_each_fleet(tmp_path):
    made = scenario(quota(100, name="Flat"), model=BASE | SHARED, initial=INITIAL, years=3)
    assert fishsim.compare(made).loc[
        0, ["catch_by_fleet.trawl", "catch_by_fleet.meal"]
    ].tolist() == pytest.approx([90, 10])
    table = fishsim.run(made, "Flat", detail=True)
    assert table[["catch_trawl", "catch_meal"]].sum().tolist() == pytest.approx([270, 30])
    assert table["numbers"][:4].tolist() == pytest.approx(NUMBERS)
    fishsim.save(made, path := tmp_path / "fleets.toml")
    assert re.search(r"2027 .* 100 +90\.0 +10\.0 ", cli("run", path).stdout)


def test_shares_far_from_what_the_selectivities_land_are_warned_of():
    def codes(share):
        fleets = [FLEETS[0] | {"share": share}, FLEETS[1] | {"share": 1 - share}]
        return [text.code for text in scenario(model=BASE | SHARED | {"fleet": fleets}).model.cautions()]

    assert ("shares-unlike-pattern" in codes(0.2), "shares-unlike-pattern" in codes(0.9)) == (True, False)


def test_the_ices_rule_keeps_a_late_spawner_at_blim_in_the_advice_year():
    rule = {"kind": "ices-advice", "f": 0.8, "trigger": 1, "limit": 350}
    assert run(rule, model=BASE | {"f_before_spawning": 0.7}, initial=INITIAL).spawners[
        0, 0
    ] == pytest.approx(350)


def test_noise_in_survival_has_its_size_at_each_age_and_leaves_the_recruits_as_they_were():
    def second_year(**noise):
        made = scenario(quota(1), model=BASE, initial=INITIAL, uncertainty=noise, replicates=4000)
        om = OperatingModel(made)
        weather = next(om.weather())
        return made.model.grow(om.initial, om.initial, weather.biology, weather.shock)

    sd = [0.5, 0.1, 0.2, 0.0]
    logs = np.log(second_year(process=0.3, survival=sd) / second_year(process=0.3))
    assert logs.std(axis=1) == pytest.approx([0, *sd[1:]], rel=0.05)
    assert logs.mean(axis=1) == pytest.approx(0, abs=0.01) and abs(np.corrcoef(logs[1:3])[0, 1]) < 0.05
    with pytest.raises(FishsimError, match="found 2 values, but the model has 4 ages"):
        second_year(process=0.3, survival=[0.1, 0.1])
