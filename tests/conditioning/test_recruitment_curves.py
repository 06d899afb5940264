import numpy as np
import pandas as pd
import pytest

from fishsim.conditioning.recruitment_curves import Pairs, _fit, bootstrap, likeliest_shift, pairs_of
from fishsim.errors import FishsimError
from fishsim.scenario.settings import History
from tests.shared_data import shared


def simulated(curve, count=60, sd=0.2):
    generator = np.random.default_rng(3)
    spawners = np.exp(generator.uniform(np.log(20), np.log(2000), count))
    return Pairs(1950 + np.arange(count), spawners, curve(spawners) * generator.lognormal(0, sd, count))


def test_saithe_curves_are_those_of_eqsim():
    """The README of the R package msy 0.1.19. Its breakpoint is a local optimum, so ours may fit better."""
    table = pd.read_csv(shared("assessments/saithe-north-sea-eqsim/extracted/saiNS-flstock.csv"))
    n, weight, mature = (
        table[table.slot == slot].pivot(index="year", columns="age", values="data")
        for slot in ("stock.n", "stock.wt", "mat")
    )
    series = {"stock": (n * weight * mature).sum(axis=1), "recruits": n["3"]}
    history = History(**{k: {"years": v.index.tolist(), "values": v.tolist()} for k, v in series.items()})
    found = bootstrap(pairs_of(history, 3), ["ricker", "segmented"])
    ricker = [found.fits["ricker"][name][0] for name in ("a", "b", "sd")]
    assert ricker == pytest.approx([1.443935, 3.743708e-6, 0.5207246], rel=1e-5)
    assert 0.49 < found.fits["segmented"]["sd"][0] <= 0.4917162
    assert found.shares["ricker"] == pytest.approx(0.127, abs=0.04)


@pytest.mark.parametrize(
    ("name", "curve", "truth"),
    [
        ("ricker", lambda s: 5 * s * np.exp(-s / 500), {"a": 5, "b": 1 / 500}),
        ("beverton-holt", lambda s: 5 * s / (1 + s / 200), {"a": 5, "b": 1 / 200}),
        ("segmented", lambda s: 5 * np.minimum(s, 200), {"a": 5, "b": 200}),
        ("depensatory", lambda s: 5 * s / (1 + s / 150) * s / (s + 150), {}),
    ],
)
def test_the_true_curve_wins(name, curve, truth):
    found = bootstrap(simulated(curve, sd=0.05), ["ricker", "beverton-holt", "segmented", "depensatory"], 50)
    assert found.best == name
    assert {key: found.model_keys()[key] for key in truth} == pytest.approx(truth, rel=0.08)
    assert (found.model_keys()["depensation"] > 50) == (name == "depensatory")


def test_a_scenario_gets_the_mean_of_the_curve():
    pairs = simulated(lambda s: 5 * np.minimum(s, 10), count=100, sd=0.8)
    keys = bootstrap(pairs, ["segmented"], 2, breakpoint=10.0).model_keys()
    assert keys["a"] * keys["b"] == pytest.approx(pairs.recruits.mean(), rel=0.05)  # the median is 27 % lower


def test_a_shift_is_found_warned_of_and_fitted():
    steady = simulated(lambda s: 5 * np.minimum(s, 200))
    shifted = Pairs(steady.years, steady.spawners, steady.recruits * np.where(steady.years < 1990, 1, 0.4))
    assert likeliest_shift(shifted)[:2] == pytest.approx((1990, 0.4), abs=0.06)
    assert [warning.code for warning in bootstrap(shifted, draws=20).warnings] == ["productivity-shift"]
    assert bootstrap(steady, draws=20).warnings == []
    assert bootstrap(shifted, ["segmented"], 20, shift=1990).model_keys()["a"] == pytest.approx(2, rel=0.12)
    with pytest.raises(FishsimError, match="on each side"):
        bootstrap(shifted, shift=2008)


def test_thin_data_are_warned_of_or_refused():
    found = bootstrap(simulated(lambda s: 5 * s, count=10), draws=50)
    assert {warning.code for warning in found.warnings} == {"few-recruit-years", "recruits-never-level"}
    series = {"years": list(range(6)), "values": [1.0] * 6}
    with pytest.raises(FishsimError, match=r"at least 5 years.*found 4"):
        pairs_of(History(stock=series, recruits=series), 2)


def test_autocorrelation_about_a_fitted_curve_is_not_understated():
    """Without the correction for a short series, the mean of these estimates is about 0.5."""
    generator, found = np.random.default_rng(0), []
    for _ in range(100):
        errors = generator.standard_normal(40)
        for year in range(1, 40):
            errors[year] = 0.6 * errors[year - 1] + 0.8 * errors[year]
        pairs = simulated(lambda s, errors=errors: 5 * s * np.exp(0.4 * errors - s / 500), count=40, sd=0)
        found.append(_fit(pairs, "ricker", np.ones((1, 40)), None, None)["autocorrelation"][0])
    assert np.mean(found) == pytest.approx(0.6, abs=0.05)
