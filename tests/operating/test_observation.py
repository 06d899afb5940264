import numpy as np
import pytest
from scipy import stats

from fishsim.errors import FishsimError
from fishsim.operating.model import OperatingModel
from fishsim.operating.noise import sampled
from fishsim.scenario.loading import changed, load
from fishsim.simulation.season import EVERYTHING, seasons, start
from tests.build import CYCLING, fraction, quota, scenario


def history(made):
    """The seasons, and the data that the manager had in the last."""
    made = changed(made, {"management.estimator": {"kind": "index"}})
    om = OperatingModel(made)
    run = list(seasons(om, made.policy[0], start(om, needs=EVERYTHING)))
    return run, run[-1].view.seen.history


def since_the_start(data, series):
    return series[2027 - data.years.start :]


def test_an_index_has_its_catchability_hyperstability_and_timing():
    indices = [{"name": "a", "catchability": 0.5, "hyperstability": 0.4}, {"name": "b", "timing": 0.25}]
    run, data = history(scenario(fraction(0.3), years=5, observation={"index": indices}))
    stock = np.array([season.opening[0] for season in run])
    assert since_the_start(data, data.index("a")) == pytest.approx(500 * (stock / 1000) ** 0.6)
    late = since_the_start(data, data.index("b"))
    assert late[:-1] == pytest.approx(stock[:-1] ** 0.75 * stock[1:] ** 0.25)
    assert np.isnan(late[-1])  # not yet taken when this season's advice is due


def test_an_index_has_its_error_and_gaps_and_comes_late():
    index = {"error": 0.3, "every": 2, "missing": 0.25, "years": [2026], "values": [900]}
    keys = {"observation": {"index": [index]}, "management": {"lag": 2}, "replicates": 4000, "years": 7}
    _, data = history(scenario(fraction(0.0), **keys))
    values = data.index()[2026 - data.years.start :]
    assert np.isfinite(values).mean(axis=1) == pytest.approx([1, 0, 0.75, 0, 0.75, 0, 0, 0], abs=0.02)
    assert (values[0] == 900).all()
    assert np.nanstd(np.log(values[2])) == pytest.approx(0.3, rel=0.04)
    assert np.nanmedian(values[2]) == pytest.approx(1000, rel=0.02)


def test_the_reported_catch_leaves_out_what_is_unreported():
    keys = {"uncertainty": {"unreported": 0.25}, "observation": {"catch_error": 0.1}, "replicates": 4000}
    run, data = history(scenario(quota(40), years=2, **keys))
    reported = since_the_start(data, data.catch)
    assert run[0].total_catch == pytest.approx(50)
    assert (reported[0].mean(), np.log(reported[0]).std()) == pytest.approx((40, 0.1), rel=0.03)
    assert np.isnan(reported[1]).all()


@pytest.mark.parametrize("size", [20, 5000])
def test_a_sample_of_fish_is_multinomial(size):
    shares, rng = np.array([0.7, 0.0, 0.25, 0.05]), np.random.default_rng(0)
    counts = sampled(np.tile(shares[:, None] * size, 20_000), size, rng.random((4, 20_000)))
    assert counts.sum(axis=0) == pytest.approx(size)
    assert counts.mean(axis=1) == pytest.approx(size * shares, rel=0.02)
    expected = stats.multinomial(size, shares).cov()
    error = np.sqrt((np.outer(expected.diagonal(), expected.diagonal()) + expected**2) / 20_000)
    assert (abs(np.cov(counts) - expected) <= 4 * error).all()


def test_ages_are_known_only_as_well_as_the_sample_size_allows():
    keys = {"observation": {"sample_size": 100, "catch_sample_size": 50}, "uncertainty": {}, "management": {}}
    run, data = history(changed(load("flatfish-ages"), keys | {"replicates": 4000, "years": 2}))
    model, first = run[0].model, run[0]
    killed = model.killed(first.opening, first.fractions, first.p)
    for size, true, seen in (
        (100, first.opening / model.body_weights, first.following.samples[-1].survey / model.body_weights),
        (50, killed / model.body_weights, since_the_start(data, data.catch_at_age)[0]),
    ):
        share, found = true[2, 0] / true[:, 0].sum(), seen[2] / seen.sum(axis=0)
        assert (found.mean(), found.var()) == pytest.approx((share, share * (1 - share) / size), rel=0.06)


def test_the_first_shock_follows_on_from_the_last_residual():
    noise = {"process": 0.1, "autocorrelation": 0.9, "draws": {"last_residual": [-0.2, 0.1]}}
    shocks = np.log(OperatingModel(scenario(uncertainty=noise, replicates=8000)).years[0].shock[0]) + 0.005
    assert (shocks[::2].mean(), shocks[1::2].mean()) == pytest.approx((-0.18, 0.09), abs=0.003)
    assert shocks[::2].std() == pytest.approx(0.1 * 0.19**0.5, rel=0.04)


@pytest.mark.parametrize(
    ("index", "message"),
    [
        ({"catchability": {"adult": 1}}, "Did you mean 'adults'"),
        ({"years": [2030], "values": [1]}, "runs to 2030"),
        ({"years": [2020, 2021], "values": [1]}, "1 entries for 2 years"),
        ({"by_class": True}, "a catchability for each"),
        ({"catchability": 0}, "above 0"),
    ],
)
def test_a_faulty_index_is_named(index, message):
    with pytest.raises(FishsimError, match=message):
        scenario(model=CYCLING, observation={"index": [index]})
