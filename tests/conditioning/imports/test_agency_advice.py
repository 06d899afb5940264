"""An import gives the source's own forecast, and its agency's rule is the advice."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.imports import Choices, conditioned
from fishsim.conditioning.imports.checks import checks_of, mismatches
from fishsim.data.assessments import read_assessment
from fishsim.data.assessments.assessment import ControlRule, Curve, Management
from fishsim.data.assessments.totals import caught_numbers, caught_weight
from fishsim.evaluation.advice import advise
from fishsim.evaluation.first_season import FirstSeason
from fishsim.evaluation.forecast_basis import forecast_basis
from fishsim.files.bundled import folder
from fishsim.models.fishing import Quota
from fishsim.operating.model import OperatingModel
from fishsim.simulation.noise_free import noise_free_season
from fishsim.wording import advice as words
from fishsim.wording.catch_options import caption, columns
from tests.build import cli
from tests.shared_data import shared

POINTS = {"blim": 30_000, "btrigger": 42_000, "fmsy": 0.35}
BRIEF = {"years": 3, "replicates": 4}


@pytest.fixture(scope="module")
def example():
    return read_assessment(Path("example-assessment"))


def test_the_truth_and_the_forecast_have_the_weights_that_the_source_gives_for_later_years(example):
    """The last two years of the example stand for a forecast, in which fish are 30 % and 50 % lighter."""
    lighter = example.stock_weight * np.array([1.0] * 34 + [0.7, 0.5])[:, np.newaxis]
    whole = replace(example, stock_weight=lighter, summary={})
    given = dict.fromkeys(("numbers", "f", "stock_weight", "catch_weight", "m", "maturity"), 2025)
    ahead = whole.during(range(2024, 2026))
    source = replace(whole.during(range(1990, 2025)), last_year=2023, forecast=ahead, given_until=given)
    made = conditioned(source, Choices(**POINTS)).scenario
    ssb = (whole.numbers * lighter * whole.maturity).sum(axis=1)[-2:]
    catch = caught_weight(ahead, caught_numbers(ahead))

    first = FirstSeason(made)
    [before] = forecast_basis(first).years
    assert (before.ssb, before.catch) == pytest.approx((ssb[0], catch[0]), rel=1e-6)
    outcome = first.outcome(Quota(catch[1:]), "all")
    assert outcome.spawners[0] == pytest.approx(ssb[1], rel=1e-3)
    assert made.model.rate(outcome.fraction)[0] == pytest.approx(0.3479, abs=1e-3)
    assert made.agency.forecast_catch == pytest.approx(catch[1], rel=1e-5)
    assert noise_free_season(made, made.policy[0]).spawners[0] == pytest.approx(ssb[1], rel=0.02)


@pytest.mark.parametrize(
    ("at_age", "message"),
    [
        ({"wieght": [1] * 8}, "'wieght' cannot be given"),
        ({"m": [0.2]}, "m has 1 values"),
        ({"maturity": [2] * 8}, "at most 1"),
    ],
)
def test_a_known_year_is_checked(example, at_age, message):
    made = conditioned(example, Choices(**POINTS)).scenario
    with pytest.raises(fishsim.FishsimError, match=f"forecast.known of 2026: .*{message}"):
        fishsim.load(made, {"forecast.known": [{"year": 2026, "at_age": at_age}]})


def test_an_unmanaged_fleet_keeps_its_f_and_its_stock_keeps_its_curve(example):
    [fleet] = example.fleets
    fleets = tuple(
        replace(fleet, name=name, f=share * fleet.f, catch_numbers=share * fleet.catch_numbers)
        for name, share in (("Boats", 0.25), ("Seals", 0.75))
    )
    curve = Curve("beverton-holt", "Beverton-Holt", 0.7, 50_000, 50_000, 0.4, r0_sd=0.1)
    source = replace(example, fleets=fleets, curve=curve)
    both, boats = (
        conditioned(source, Choices(unmanaged=names, **POINTS)).scenario for names in ((), ("Seals",))
    )
    assert boats.status_quo == pytest.approx(both.status_quo / 4, rel=1e-3)
    for name in "ab":
        assert OperatingModel(boats, range(9)).p[name] == pytest.approx(
            OperatingModel(both, range(9)).p[name], rel=1e-5
        )
    # With no catch, a cohort still dies at M and at the seals' mean F of the last five years.
    model, p = boats.model, boats.model.lanes(1)
    stock = model.opening(boats.initial)
    following = model.numbers(model.grow(stock, stock, p, np.ones((1, 1))))
    z = (example.m + 0.75 * example.f)[-5:, 3].mean()
    assert following[4, 0] == pytest.approx(boats.initial["numbers"][3] * np.exp(-z))
    for names, message in (
        (("Seal",), "Did you mean 'Seals'"),
        (("Boats", "Seals"), "no fleet would be left"),
    ):
        with pytest.raises(fishsim.FishsimError, match=message):
            conditioned(source, Choices(unmanaged=names, **POINTS))


@pytest.mark.parametrize("basis", ["spr", "other"])
def test_the_rule_of_a_stock_synthesis_run_is_the_advice(example, basis):
    """The last two years of the example stand for the run's forecast, with a fixed catch in the first."""
    ahead, last = example.during(range(2024, 2026)), example.during(range(2025, 2026))
    n, m, weight = last.numbers[0], last.m[0], last.fleets[0].catch_weight[0]
    limit_f, ssb = 0.8 * last.f[0], (n * last.stock_weight[0] * last.maturity[0]).sum()
    catches = {2024: {example.fleets[0].name: caught_weight(ahead, caught_numbers(ahead))[0]}}
    # The stock is at a quarter of the unfished, half way down the ramp of 40-10.
    rule = ControlRule(basis, 0.4, {example.fleets[0].name: limit_f}, 4 * ssb, 0.1, 0.4, "f", 0.9, "f")
    source = replace(
        example.during(range(1990, 2025)),
        last_year=2023,
        forecast=ahead,
        benchmark=last,
        given_until=dict.fromkeys(("numbers", "f", "stock_weight", "catch_weight", "m", "maturity"), 2025),
        management=Management(0.35, rule, catches=catches, fixed_catches=catches),
    )
    made = conditioned(source).scenario
    found = advise(fishsim.load(made, BRIEF))
    if basis == "other":  # the limit is then the F that leaves 35 % of the spawning per recruit
        limit_f = last.f[0] * made.model.benchmarks()["F35%SPR"] / last.f[0, 2:6].mean()

    def baranov(f):
        return (n * weight * f / (f + m) * -np.expm1(-f - m)).sum()

    expected = baranov(limit_f), baranov(0.5 * 0.9 * limit_f)
    assert (found.overfishing_limit, found.catch) == pytest.approx(expected, rel=2e-3)
    assert ("rule-incomplete" in [warning.code for warning in found.warnings]) == (basis == "other")


def test_a_wrong_catch_weight_is_caught_by_the_summary(example):
    source = replace(example, summary={"catch": caught_weight(example, [example.fleets[0].catch_numbers])})
    model, weights = (
        conditioned(source, Choices(**POINTS)).scenario.model,
        example.fleets[0].landings_weight.copy(),
    )
    assert mismatches(source, checks_of(source, model)) == []
    weights[-1, 3] *= 10
    wrong = replace(source, fleets=(replace(example.fleets[0], landings_weight=weights),))
    [warning] = mismatches(wrong, checks_of(wrong, model))
    assert warning.code == "import-differs" and "in 2025. Check the catch weights" in warning


@pytest.mark.parametrize(
    ("name", "asked"), [("cod_2025", True), ("cod_2026", False), ("cod_1990-2025", False)]
)
def test_a_source_named_after_its_last_catch_gets_a_question(tmp_path, name, asked):
    copy = shutil.copytree(folder("scenarios") / "example-assessment", tmp_path / name)
    questions = [
        w for w in fishsim.import_assessment(copy, **POINTS).warnings if w.code == "last-catch-preliminary"
    ]
    assert ["--last-year 2024" in text for text in questions] == [True] * asked


def test_advice_on_a_derived_point_is_provisional_until_that_point_is_replaced(example):
    made = fishsim.load(conditioned(example, Choices(btrigger=90_000, fmsy=0.35)).scenario, BRIEF)
    found = advise(made)
    assert (found.method, words.heading(found)) == ("agency", "Provisional advice for 2027")
    assert "fishsim derived its Blim" in words.reason(found)
    assert columns(found)["Basis"][0] == "Advice = ICES advice rule (derived) = Fishing at FMSY"
    assert not advise(fishsim.load(made, {"policy.1.limit": 30_000})).provisional


def test_eggs_are_not_shown_as_tonnes(example):
    made = conditioned(replace(example, spawning_unit="eggs"), Choices(**POINTS)).scenario
    assert caption(advise(fishsim.load(made, BRIEF))).startswith("Catches are in t. Stocks are in eggs.")


@pytest.mark.parametrize(
    ("name", "flags", "catch", "limit", "ssb"),
    [
        ("more/widow", [], 0.9548 * 13368.2, 13368.2, 60608),
        ("more/vendace", ["--unmanaged", "Seals"], 742.378, None, 9924.14),
        ("ss3-simple-small", [], 1007.02, 1949.01, 9827.27),
        ("more/haddock-iceland", ["--blim", 1, "--btrigger", 1, "--fmsy", 0.415162], 34426, None, 78319),
    ],
)
def test_the_default_advice_is_that_of_the_source(tmp_path, name, flags, catch, limit, ssb):
    path = tmp_path / "s.toml"
    assert cli("import", shared(f"assessments/{name}"), *flags, "--out", path).exit_code == 0
    shown = json.loads(cli("advise", path, "--json", "--years", 2, "--replicates", 2).stdout)
    assert (shown["chosen_by"], shown["provisional"]) == ("agency", False)
    assert [shown["catch"], shown["assumptions"]["years"][0]["ssb"]] == pytest.approx([catch, ssb], rel=0.01)
    assert limit is None or 0.999 * limit < shown["overfishing_limit"] <= limit


def test_a_stock_too_short_for_a_recruitment_curve_is_advised_by_the_ices_rule(example):
    made = conditioned(example.during(range(2022, 2026))).scenario
    found = advise(fishsim.load(made, BRIEF))
    assert (found.policy.name, words.heading(found)) == ("ICES advice rule", "Provisional advice for 2027")
    assert "rule in force" not in words.reason(found)
