"""The manager of a fitted stock has its indices, a year late, and not its true size."""

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.management import continued
from fishsim.evaluation.warnings import cautions
from fishsim.operating.model import OperatingModel
from fishsim.simulation.trajectories import simulate
from tests.release.cases import HERE
from tests.shared_data import shared


def fitted(name, *arguments, **keys):
    return fishsim.fit(shared(name), *arguments, **keys).scenario()


@pytest.mark.parametrize(
    ("name", "model"), [("polacheck_albacore.csv", "schaefer"), ("sr_pink_salmon_alaska.csv", "ricker")]
)
def test_the_first_quota_is_the_same_in_every_replicate(name, model):
    made = fishsim.load(fitted(name, model, state_space=model == "schaefer"), {"years": 4})
    assert (made.management.lag, made.management.estimator.kind, made.forecast is not None) == (
        1,
        "index",
        True,
    )
    for policy in made.policy:
        assert np.ptp(simulate(made, policy).quota[0]) == 0, policy.label
    if model == "schaefer":
        run = simulate(made, made.policies(["0.5 FMSY"])[0])
        assert run.quota[0, 0] == pytest.approx(0.5 * made.model.r / 2 * made.initial["stock"])
        assert np.corrcoef(np.log(run.quota[2]), np.log(run.stock[0, 0]))[0, 1] < 0.6


def test_a_run_of_bad_years_goes_on():
    made = fitted("ram_stocks.csv", state_space=True, stock="RPORGYSATLC")
    draws, first = made.uncertainty.draws, np.log(OperatingModel(made).years[0].shock[0])
    expected = np.mean(np.multiply(draws["autocorrelation"], draws["last_residual"]))
    assert expected < -0.04
    assert first.mean() == pytest.approx(expected - np.mean(np.square(draws["process"])) / 2, abs=0.006)


def test_an_index_goes_on_as_in_its_last_years():
    assert continued([2001, 2002, 2010, 2012, 2014, 2016], 2019) | {"years": 0} == {
        "years": 0,
        "every": 2,
        "missing": 0,
    }
    assert continued([2012, 2013, 2014], 2019)["missing"] == 1


def test_a_scenario_fitted_by_the_first_release_says_that_its_manager_knows_too_much():
    made = fishsim.load(HERE / "scenarios" / "fitted.toml", {"years": 3})
    assert "true-scale-known" in [each.code for each in cautions(made, made.policy)]
    mended = fishsim.load(made, {"management.estimator.kind": "index"})
    assert "true-scale-known" not in [each.code for each in cautions(mended, mended.policy)]
    assert np.ptp(simulate(mended, mended.policies(["FMSY"])[0]).quota[0]) == 0
