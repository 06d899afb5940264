import math
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.imports import Choices, conditioned
from fishsim.conditioning.imports.checks import checks_of
from fishsim.data.assessments import read_assessment
from fishsim.data.assessments.totals import caught_numbers, caught_weight, from_harvest_rates
from fishsim.evaluation.first_season import FirstSeason
from fishsim.files.bundled import folder
from tests.build import cli
from tests.shared_data import shared

POINTS = {"blim": 30_000, "btrigger": 42_000, "fmsy": 0.35}


@pytest.fixture(scope="module")
def example():
    return read_assessment(Path("example-assessment"))


def test_the_example_gets_reference_points_and_says_what_was_assumed(tmp_path):
    done = cli("import", "example-assessment", "--out", tmp_path / "s.toml")
    made = fishsim.load(tmp_path / "s.toml")
    rule, stock = made.policy[0], made.history.stock
    assert (made.initial_year, made.start_year, made.model.fbar_ages) == (2026, 2027, [3, 6])
    # Its recruitment was simulated without impairment at any stock that was seen.
    assert rule.limit == made.risk.limit_stock == pytest.approx(min(stock.values), rel=0.25)
    assert rule.trigger >= 1.38 * rule.limit and 0.15 < rule.f < 0.45
    assert made.history.f.values[-1] == made.forecast.intermediate_f == pytest.approx(0.3479, abs=1e-4)
    for flag in ("--blim", "--btrigger", "--fmsy"):
        assert flag in done.stdout and flag in (tmp_path / "s.toml").read_text()


def test_a_difference_above_one_percent_follows_the_scenario(tmp_path):
    copy = shutil.copytree(folder("scenarios") / "example-assessment", tmp_path / "copy")
    summary = copy / "output" / "summary.csv"
    summary.write_text(summary.read_text().replace("116144", "118000"))
    found = fishsim.import_assessment(copy, **POINTS)
    worst = found.checks.loc[found.checks.difference.abs().idxmax()]
    assert (worst.quantity, worst.source) == ("SSB 2025", 118000)
    assert [warning.code for warning in found.scenario().warnings] == ["import-differs"]


def test_a_year_of_the_forecast_is_the_catch_equation_under_rates_sexes_and_retired_fleets(example):
    [fleet], rates = example.fleets, -np.expm1(-example.f)
    both = {key: np.tile(getattr(example, key), 2) for key in ("stock_weight", "m", "maturity")}
    both |= {key: np.zeros((36, 16)) for key in ("f_before_spawning", "m_before_spawning")}
    fleet = replace(fleet, **{k: np.tile(v, 2) for k, v in vars(fleet).items() if isinstance(v, np.ndarray)})
    early = (np.arange(36) < 10)[:, np.newaxis]
    shares = np.array([0.6 - 0.2 * early, 0.4 + 0 * early, 0.2 * early])
    f = from_harvest_rates(shares * np.hstack([rates, rates / 2]))
    fleets = tuple(replace(fleet, name=name, f=own) for name, own in zip(("A", "B", "Old"), f, strict=True))
    numbers = np.hstack([0.6 * example.numbers, 0.4 * example.numbers])
    source = replace(example, sexes=2, numbers=numbers, fleets=fleets, harvest_rates=True, summary={}, **both)
    made = conditioned(source, Choices(**POINTS))
    model = made.scenario.model
    assert (model.fleets, model.female_share) == (("A", "B"), 0.6)
    assert max(abs(check.difference) for check in checks_of(made.source, model)) < 1e-8
    assert caught_weight(made.source, caught_numbers(made.source)) == pytest.approx(
        (numbers * np.exp(-source.m / 2) * np.hstack([rates, rates / 2]) * fleet.catch_weight).sum(axis=1)
    )
    # With last year's selectivity and F, age 4 of 2027 is age 2 of 2025 after two years at those rates.
    first = FirstSeason(fishsim.load(made.scenario, {"forecast.selectivity_years": 1}))
    survivors = numbers[-1, 1] * np.prod((1 - rates[-1, 1:3]) * np.exp(-example.m[-1, 1:3]))
    assert model.numbers(first.stock)[3, 0] == pytest.approx(survivors)


def test_a_fall_in_productivity_is_taken_to_last(example):
    numbers = example.numbers.copy()
    numbers[22:, 0] /= 4
    made = conditioned(replace(example, numbers=numbers), Choices(**POINTS)).scenario
    recent = math.exp(np.log(numbers[-10:, 0]).mean())
    assert "productivity-fell" in [warning.code for warning in made.warnings]
    assert made.forecast.recruits == pytest.approx(recent)
    stock, p = made.model.opening(made.initial), made.model.lanes(1)
    assert made.model.recruits(made.model.grow(stock, stock, p, np.ones((1, 1))))[0] == pytest.approx(
        recent, rel=0.3
    )


def test_recruits_that_lag_start_from_the_real_spawning_stocks(example):
    made = conditioned(example, Choices(recruit_lag=3, **POINTS)).scenario
    assert [made.initial["ssb_2"], made.initial["ssb_1"]] == made.history.stock.values[-2:]


def test_ices_rule_reads_the_stock_at_spawning_time(example):
    late = replace(example, f_before_spawning=example.m * 0 + 0.7, m_before_spawning=example.m * 0 + 0.7)
    made = conditioned(late, Choices(blim=10_000, btrigger=150_000, fmsy=0.4)).scenario
    first = FirstSeason(made)
    outcome = first.outcome(first.quota(made.policy[0]), "all")
    assert made.model.rate(outcome.fraction) == pytest.approx(0.4 * outcome.spawners / 150_000, rel=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["nowhere"], "no such file or folder"),
        (["."], "no assessment was found in this folder"),
        (["notes.txt"], "not an assessment, nor one of"),
        (["example-assessment", "--fbar", "3-9"], "two ages in order, from 1 to 8"),
        (["example-assessment", "--fbar", "old"], "as in --fbar 2-6"),
        (["example-assessment", "--fbar", "A=1-2"], "there is no fleet 'A'"),
        (["example-assessment", "--m", "0.2,0.3"], "one for each of the 8 ages"),
        (["example-assessment", "--blim", "5", "--btrigger", "4"], "must not be below --blim"),
        (["example-assessment", "--fmsy", "nan"], "give a number above 0"),
        (["example-assessment", "--curve", "rickr"], "Did you mean 'ricker'"),
        (["example-assessment", "--last-year", "2030"], "from 1990 to 2025"),
        (["example-assessment", "--stock", "cod"], "--stock chooses among"),
    ],
)
def test_bad_input_names_its_cause_and_writes_nothing(tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    Path("notes.txt").write_text("To do\n")
    done = cli("import", *arguments, "--out", "s.toml")
    assert done.exit_code == 2 and message in done.stderr and not Path("s.toml").exists()


def test_fbar_is_asked_for_where_nothing_shows_it():
    with pytest.raises(fishsim.FishsimError, match="as in --fbar "):
        fishsim.import_assessment(shared("assessments/turbot-north-sea-2018/extracted/flstock.csv"))


def test_options_by_fleet_need_fleets(example):
    made = fishsim.load(conditioned(example, Choices(**POINTS)).scenario, {"years": 2, "replicates": 2})
    for option, message in (("f=A:0.2", "there is no fleet 'A'"), ("catch=A:1,A:2", "name each once")):
        with pytest.raises(fishsim.FishsimError, match=message):
            fishsim.advise(made, "ICES advice rule", options=option)


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
def test_landings_and_discards_make_up_the_catch(example):
    fleet = example.fleets[0]
    fleet = replace(fleet, landed=fleet.landed * 0.75, discards_weight=fleet.landings_weight / 2)
    made = conditioned(replace(example, fleets=(fleet,)), Choices(**POINTS)).scenario
    row = fishsim.advise(
        fishsim.load(made, {"years": 2, "replicates": 2}), "ICES advice rule", options="catch=7000"
    )
    assert row.iloc[-1][["landings", "discards"]].tolist() == pytest.approx([6000, 1000])
