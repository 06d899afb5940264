"""ICES's advice rule, and its rules for category 3."""

import numpy as np
import pandas as pd
import pytest

from fishsim.errors import FishsimError
from fishsim.policies.limits import Bound
from fishsim.scenario.loading import changed, load
from fishsim.simulation.trajectories import simulate
from tests.build import run, scenario
from tests.management.test_procedure import FALLING
from tests.shared_data import shared

STOCK = FALLING["model"]


def ices(**keys):
    return {"kind": "ices-advice"} | keys


def first(policy, stock, last=None, **keys):
    history = {"catch": {"years": [2026], "values": [last]}} if last else {}
    return run(policy, model=STOCK, initial={"stock": stock}, history=history, **keys).quota[0, 0]


def test_fmsy_is_scaled_below_the_trigger_on_the_forecast_stock():
    found = run(ices(trigger=100_000), uncertainty={"observation": 0.1}, replicates=3, **FALLING)
    assert found.quota[0] == pytest.approx(0.2 * 0.75 * 75_000)


def test_the_catch_is_what_brings_the_stock_to_blim_or_else_nothing():
    assert first(ices(), 30_000, risk={"limit_stock": 50_000}) == 0
    assert first(ices(limit=50_000), 40_000) == pytest.approx(40_000 + 0.4 * 40_000 * 0.84 - 50_000)
    assert first(ices(limit=50_000), 45_000) == pytest.approx(0.2 * 45_000 / 62_500 * 45_000)


def test_the_cap_on_change_is_suspended_below_the_trigger():
    capped = ices(trigger=100_000, limits={"max_change": 0.1})
    assert first(capped, 100_000, last=40_000) == pytest.approx(36_000)
    assert first(capped, 90_000, last=40_000) == pytest.approx(0.2 * 0.9 * 90_000)
    assert first(capped, 90_000, last=1_000) == pytest.approx(0.2 * 0.9 * 90_000)


def test_a_lower_percentile_allows_for_the_estimators_error():
    noise = {"observation": 0.3}
    found = run(ices(percentile=35), uncertainty=noise, model=STOCK)
    assert found.quota[0] / found.estimated[0, 0] == pytest.approx(0.2 * np.exp(-0.385320 * 0.3), rel=1e-5)


def test_a_percentile_of_the_stock_meets_the_trigger_and_a_quota_between_two_percentiles_stands():
    rule = ices(percentile=40, rise_percentile=30, percentile_of="stock", error=0.5, trigger=100_000, limit=0)
    least, most = (0.2 * (90_000 * np.exp(0.5 * z)) ** 2 / 100_000 for z in (-0.524401, -0.253347))
    quotas = [first(rule, 90_000, last) for last in (1_000, 11_000, 40_000)]
    assert quotas == pytest.approx([least, 11_000, most], rel=1e-5)
    with pytest.raises(FishsimError, match="must not be above percentile"):
        first(rule | {"rise_percentile": 45}, 90_000)


def test_easing_lowers_a_quota_between_the_percentiles_unless_the_stock_is_well_above_bmsy():
    rule = ices(percentile=50, rise_percentile=20, easing=0.05, error=0.5, trigger=1, limit=0)
    assert first(rule, 150_000, 27_000) == pytest.approx(0.95 * 27_000)
    assert first(rule, 150_000, 20_000) == pytest.approx(30_000 * np.exp(-0.841621 * 0.5), rel=1e-5)
    assert first(rule, 175_000, 27_000) == pytest.approx(27_000)  # BMSY is 125,000
    with pytest.raises(FishsimError, match="easing has no effect"):
        first(ices(easing=0.05), 50_000)


@pytest.mark.parametrize("kind", ["constant-fraction", "ices-msy", "ices-advice"])
def test_rules_take_f_on_an_age_structured_stock(kind):
    keys = {
        "uncertainty": {},
        "observation": {},
        "management": {},
        "initial": {},
        "years": 1,
        "replicates": 1,
    }
    made = changed(load("flatfish-ages"), keys | {"policy": [{"kind": kind, "f": 0.35}]})
    assert simulate(made, made.policy[0]).pressure[0, 0] == pytest.approx(0.35)
    with pytest.raises(FishsimError, match="give the fraction u"):
        scenario({"kind": kind, "f": 0.35})


def with_index(policy, years, values, catch):
    index = {"years": list(years), "values": list(values), "catchability": values[-1] / 500}
    keys = {"start_year": years[-1] + 1, "management": {"lag": 1, "estimator": {"kind": "index"}}, "years": 3}
    return run(policy, observation={"index": [index]}, history={"catch": catch}, **keys)


def test_rb_is_not_capped_once_the_index_is_below_its_trigger():
    found = with_index(
        {"kind": "rb"}, range(2020, 2025), [10, 10, 10, 6, 4], {"years": [2024], "values": [100]}
    )
    assert found.quota[:2, 0] == pytest.approx(100 * 0.5 / 1.4 * 0.5)  # and it holds for two seasons
    assert found.bound[0, 0] == Bound.NONE


@pytest.mark.parametrize(
    ("policy", "published"),
    [
        ({"kind": "rfb", "mean_length": 319.1974, "lc": 264, "linf": 585}, 1133.537),
        ({"kind": "rb"}, 643.423),
        ({"kind": "chr", "harvest_rate": 2212.2702}, 1137.582),
        ({"kind": "chr", "reference_years": [2016, 2019]}, 1137.582),
    ],
)
def test_western_channel_plaice_as_the_cat3advice_package_gives_it(policy, published):
    folder = "assessments/plaice-7e-category3/extracted"
    index, catch = (pd.read_csv(shared(f"{folder}/ple7e_{name}.csv")) for name in ("idx", "catch"))
    catch = catch.dropna(subset="catch")
    history = {"years": catch.year.tolist(), "values": catch.catch.tolist()}
    found = with_index(policy | {"start_catch": 1742}, index.year.tolist(), index["index"].tolist(), history)
    assert found.advised[0, 0] == pytest.approx(published, abs=5e-4)
    assert (found.quota[0, 0], found.bound[0, 0]) == (pytest.approx(1219.4), Bound.MAX_CHANGE)


def test_a_cap_on_rises_holds_below_the_trigger_too_and_never_delays_a_cut():
    capped = ices(trigger=100_000, multiple=0.5, limits={"max_rise": 0.2})
    assert first(capped, 90_000, last=5_000) == pytest.approx(6_000)
    assert first(capped, 90_000, last=10) == pytest.approx(2_500)  # a tenth of MSY
    assert first(capped, 150_000, last=40_000) == pytest.approx(0.1 * 150_000)


UNCAPPED = {"kind": "rfb", "mean_length": 36, "lc": 20, "linf": 60, "trigger": 20, "multiplier": 1}
R, F, B = (12 + 10) / 2 / 7, 36 / 30, 10 / 20


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({}, 100 * R * F * B),
        ({"r_exponent": 2, "f_exponent": 0.5, "b_exponent": 1.5}, 100 * R**2 * F**0.5 * B**1.5),
        ({"r_years": 1, "r_base_years": 2, "b_years": 3}, 100 * (10 / 10) * F * (10 / 20)),
        ({"index_lag": 2}, 100 * (10 / 6) * F * (12 / 20)),
        ({"builds_on": "catch", "catch_lag": 2, "catch_years": 2}, 70 * R * F * B),
        ({"cap_below_trigger": True, "max_fall": 0}, 100),
        ({"trigger": 5}, 120),
        ({"trigger": 5, "max_rise": 0}, 100),
        ({"trigger": 5, "max_rise": False}, 100 * R * F),
    ],
)
def test_the_settings_of_rfb(settings, expected):
    catch = {"years": [2022, 2023, 2024], "values": [60, 80, 100]}
    found = with_index(UNCAPPED | settings, range(2019, 2025), [5, 6, 7, 8, 12, 10], catch)
    assert found.quota[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("rule", [{"kind": "two-over-three", "cap": 0}, {"kind": "rb", "every": 1}])
def test_a_rule_may_build_on_the_catch_that_was_taken(rule):
    if rule["kind"] == "rb":
        rule = rule | {"multiplier": 1, "r_exponent": 0, "trigger": 1, "max_fall": False}
    keys = {"management": {"max_fraction": 0.1}, "years": 3}
    assert run(rule | {"start_catch": 400}, **keys).quota[:, 0] == pytest.approx([400] * 3)
    assert run(rule | {"start_catch": 400, "builds_on": "catch"}, **keys).quota[:, 0] == pytest.approx(
        [400, 100, 90]
    )
