import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fishsim.conditioning.fit import fit
from fishsim.errors import FishsimError

TRUTH = {
    "fecundity-limited": {"a0": 12, "alpha": 4e-4, "beta": 1e-3, "s": 0.5, "v": 0.3},
    "survival-limited": {"a": 3, "alpha": 2e-4, "beta": 1e-4, "v": 0.3},
    "survival-limited-exponential": {"a": 6, "alpha": 3e-4, "beta": 2e-4, "v": 0.3},
}


def step(model, x, y):
    p = TRUTH[model]
    crowding = p["alpha"] * x + p["beta"] * y
    if model == "fecundity-limited":
        return p["a0"] * y * np.exp(-crowding), p["s"] * x + p["v"] * y
    return p["a"] * y, x * (1 - crowding if model == "survival-limited" else np.exp(-crowding)) + p["v"] * y


def simulated(model, by_class=True):
    rng, stock, rows = np.random.default_rng(0), np.array([1500.0, 500.0]), []
    for year in range(1980, 2020):
        catch = stock * rng.uniform(0, 0.6, 2 if by_class else 1)
        rows.append((year, *stock, *catch))
        stock = step(model, *(stock - catch)) * np.exp(rng.normal(0, 0.01, 2))
    return pd.DataFrame(rows, columns=["year", "juveniles", "adults", "juvenile_catch", "adult_catch"])


@pytest.mark.parametrize("model", TRUTH)
def test_simulated_parameters_are_recovered(model):
    data = simulated(model)
    found = fit(data, model)
    assert {name: found.parameters[name] for name in TRUTH[model]} == approx(TRUTH[model], rel=0.08)
    assert found.record.ranking[0].model == model and found.determined

    scenario, last = found.scenario(), data.iloc[-1]
    opening = step(model, last.juveniles - last.juvenile_catch, last.adults - last.adult_catch)
    assert scenario.start_year == 2020
    assert list(scenario.initial.values()) == approx(opening, rel=0.02)


def test_a_total_catch_and_a_gap_still_give_the_optimal_fraction_of_adults():
    data = simulated("survival-limited", by_class=False)
    data["catch"] = data.pop("juvenile_catch") + data.pop("adult_catch")
    data.loc[10, "adults"] = np.nan
    found = fit(data, "survival-limited")
    assert found.summary.value["u_adults"] == approx((3 + 0.3 - 1) / (3 + 0.3 + 1), rel=0.02)
    assert any("same fraction" in warning for warning in found.warnings)


def test_a_catch_above_the_stock_names_its_year():
    data = simulated("survival-limited")
    data.loc[5, "adult_catch"] = 1e6
    with pytest.raises(FishsimError, match="in 1985 the catch of adults"):
        fit(data, "survival-limited")


def test_a_fishery_on_adults_keeps_to_adults_in_the_scenario():
    data = simulated("survival-limited")
    data.loc[39, "juvenile_catch"] = 0
    policies = {policy.label: policy for policy in fit(data, "survival-limited").scenario().policy}
    assert policies["Status quo catch"].catch == {"adults": approx(data.adult_catch[39])}
    assert policies["ICES MSY rule"].target == "adults"
