"""Which stock of a fitted scenario is played, and what a realistic play may show of it."""

from pathlib import Path

import numpy as np
import pytest

import fishsim
from fishsim.cli.options import Loader
from fishsim.cli.play import open_play
from fishsim.management.manager import Manager
from fishsim.operating.model import OperatingModel
from fishsim.play import Decision, Play, load_play
from fishsim.play.beliefs import believed
from fishsim.play.central import centred
from fishsim.play.forecast import Forecaster
from fishsim.play.perception import Perception, latest_view
from fishsim.play.situation import Situation
from fishsim.scenario.loading import changed, load
from fishsim.scenario.writing import scenario_text
from fishsim.simulation.trajectories import simulate
from fishsim.wording.briefing import briefing
from fishsim.wording.journal import log_lines
from fishsim.wording.preview import revision_words
from tests.build import fraction, quota, scenario

FORMATS = Path(__file__).parents[1] / "formats"
YEARS = list(range(2017, 2027))
STOCK = [900, 840, 790, 745, 710, 680, 655, 635, 620, 608]


def fitted(*policies, size=0.5, estimator="index", **keys):
    """As `fit` writes one. The first draw is `size` times the central stock, and gives the same index."""
    sizes = np.array([size, *np.geomspace(0.5, 2, 400)])
    draws = {"K": 1000 * sizes, "stock": 600 * sizes, "q_cpue": 0.01 / sizes}
    index = {"name": "cpue", "catchability": 0.01, "error": 0.1, "years": YEARS}
    return scenario(
        *policies,
        initial={"stock": 600},
        uncertainty={"process": 0.05, "draws": {name: each.tolist() for name, each in draws.items()}},
        observation={"index": [index | {"values": [each / 100 for each in STOCK]}]},
        management={"lag": 1, "estimator": {"kind": estimator}},
        history={"catch": {"years": YEARS, "values": [105] * 10}, "stock": {"years": YEARS, "values": STOCK}},
        **keys,
    )


@pytest.mark.parametrize(
    ("realistic", "opens", "said"), [(False, 600, "the central estimate"), (True, 300, "one draw")]
)
def test_a_fitted_stock_is_played_at_its_centre_or_as_an_announced_draw(realistic, opens, said, tmp_path):
    (path := tmp_path / "a.toml").write_text(scenario_text(fitted(fraction(0.1))))
    play = open_play(Loader(), None, str(path), realistic).play
    assert play.state.stock[0, 0] == opens
    assert Perception.of(play).spawners[0] == 600
    assert said in briefing(play)["The stock"]
    assert fishsim.Play(path).step()["stock"][0] == 300  # the first replicate, as in `run`


def test_the_export_of_a_central_play_is_exact_and_keeps_the_other_draws(tmp_path):
    play = Play(fitted(fraction(0.1), years=4, replicates=5), central=True)
    while not play.finished:
        play.step()
    (tmp_path / "a.toml").write_text(scenario_text(play.export()))
    exported = load(tmp_path / "a.toml")
    again = simulate(exported, exported.policy[0]).stock
    assert np.array_equal(again[..., :1], play.trajectories().stock)
    assert np.array_equal(again[..., 1:], simulate(play.given, play.first_policy).stock[..., 1:])


@pytest.mark.parametrize(("name", "opens"), [("play-1-drawn.json", 300), ("play-1-central.json", 600)])
def test_a_saved_play_says_which_stock_is_meant(name, opens):
    play = load_play(FORMATS / name)
    assert (play.seasons[0].opening[0, 0], play.central) == (opens, opens == 600)
    assert play.scenario.warnings == []  # the stocks that were saved
    assert play.given.uncertainty.draws["stock"][0] == 300


def test_draws_of_curves_numbers_and_life_history_have_a_centre_too():
    numbers = [9e4, 6e4, 4e4, 2e4, 1e4, 8e3, 5e3, 7e3]
    draws = {"form": ["ricker"], "a": [3], "numbers": [[1.0] * 8], "m": [[0.5] * 8]}
    settings = {"initial": {"numbers": numbers}, "uncertainty.draws": {k: v * 20 for k, v in draws.items()}}
    drawn = changed(load("flatfish-ages"), settings)
    plain = changed(drawn, {"uncertainty.draws": {}})
    runs = [simulate(each, each.policy[0], range(1)).stock for each in (centred(drawn), plain)]
    assert runs[0] == pytest.approx(runs[1])
    assert OperatingModel(centred(drawn), range(1)).initial == pytest.approx(Manager(drawn).first_stock)


@pytest.mark.parametrize("estimator", ["index", "production"])
def test_two_truths_behind_the_same_index_look_the_same(estimator):
    def shown(size):
        play = Play(fitted(fraction(0.1), size=size, estimator=estimator), realistic=True)
        for _ in range(3):
            play.step(quota=0)  # any catch would tell the sizes apart
        seen, forecast = Perception.of(play), Forecaster(play).forecast(Decision())
        exact = [*seen.spawners, *seen.optimum.spawners, forecast.quota, Situation(play).regime().level]
        return exact, forecast.spawners.median, briefing(play), log_lines(play)

    small, large = shown(0.6), shown(1.7)
    assert small[0] == pytest.approx(large[0], rel=1e-5)
    assert small[1] == pytest.approx(large[1], rel=1e-4)
    assert small[2:] == large[2:]


def test_a_manager_knows_nothing_of_hyperstability_or_an_assessment_s_bias():
    biased = {"kind": "shortcut", "bias": 0.5}
    keys = {"observation": {"hyperstability": 0.5}, "management": {"estimator": biased}}
    known = believed(scenario(fraction(0.1, estimator=biased), **keys))
    assert [known.observation.hyperstability, *(each.bias for each in known.estimators)] == [0, 0, 0]


def test_a_refitted_assessment_is_shown_against_the_last_even_under_a_fixed_quota():
    play = Play(fitted(quota(40), estimator="production"), realistic=True)
    for _ in range(3):
        before = latest_view(play).estimate
        play.step()
    now, seen = latest_view(play).estimate, Perception.of(play)
    back = now.year - before.year
    assert seen.reassessment.revision == (before.year, before.course[-1, 0], now.course[-1 - back, 0])
    assert f"{before.year} is now put at" in revision_words(seen.reassessment)
    assert seen.optimum.spawners == pytest.approx(now.parameters["K"] / 2)
    assert Forecaster(play).forecast(Decision(fraction=0.2)).quota == pytest.approx(0.2 * seen.spawners[-1])


def test_after_a_refit_each_future_s_stock_still_goes_with_its_own_capacity():
    play = Play(fitted(quota(40), estimator="production"), realistic=True)
    play.step()
    play.step()
    futures = Forecaster(play)
    assert np.corrcoef(futures.first_season(Decision()).opening[0], futures.om.p["K"])[0, 1] > 0.7


@pytest.mark.parametrize(("basis", "opens_on"), [("fitted", "FMSY"), ("illustrative", "Status quo")])
def test_a_fitted_stock_opens_on_the_advised_policy_unless_another_is_named(basis, opens_on, tmp_path):
    (path := tmp_path / "stock.toml").write_text(
        f'basis = "{basis}"\nyears = 40\nmodel = {{kind = "surplus-production", r = 0.4, K = 1000}}\n'
        'initial = {stock = 500}\npolicy = [{name = "Status quo", kind = "constant-catch", catch = 120}, '
        '{name = "FMSY", kind = "optimal-fraction"}]\n'
    )
    opened = [open_play(Loader(), name, str(path), False).play for name in (None, "Status quo")]
    assert [play.first_policy.label for play in opened] == [opens_on, "Status quo"]
