"""Imports of invented Stock Synthesis runs, whose MSY was found by simulating them."""

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.imports.agency_rule import basis_of
from fishsim.data.assessments import read_assessment
from fishsim.models.recruitment import recruits
from fishsim.question import Question, attended
from tests.data.assessments.invented import R0, Synthesis, ricker

POINTS = {"blim": 1000, "btrigger": 1400, "fmsy": 0.3}


def beverton_holt(x):
    return 4 * 0.7 * x / (0.3 + 2.5 * x)


def imported(run, folder):
    found = fishsim.import_assessment(run.write(folder), **POINTS)
    return found, found.checks.set_index("quantity").difference


@pytest.mark.parametrize(
    ("code", "parameters", "curve", "regime", "highest", "tolerance"),
    [
        (2, [1.5], ricker, 1, 2, 1e-6),
        (2, [1.5], ricker, 0.6, 2, 1e-6),
        (3, [0.7], beverton_holt, 0.6, 2, 1e-6),
        (6, [0.7], lambda x: beverton_holt(np.minimum(x, 1)), 1, 2, 1e-6),
        (5, [0.3, 0], lambda x: np.minimum(x / 0.3, 1), 1.2, 2, 1e-4),
        # A steepness of 0.2 + 0.1 (25 − 1) / 4 = 0.8 with a power of 2 has s = 3 / 0.84.
        (8, [0.3, 2], lambda x: x * (1 + 3 / 0.84) / (1 + 3 / 0.84 * x**2), 1.2, 2, 1e-4),
        (9, [0.7, 1], lambda x: x * 3.5 ** ((1 - x) / 0.8), 1, 1, 1e-4),
    ],
)
def test_the_curve_and_its_regime_are_the_sources(
    tmp_path, code, parameters, curve, regime, highest, tolerance
):
    run = Synthesis(
        code, tuple((f"SR_{at}", value) for at, value in enumerate(parameters)), curve, regime=regime
    )
    found, differences = imported(run, tmp_path)
    model, x = found.made.scenario.model, np.linspace(0.05, highest, 9)
    ours = recruits(model.form, x * run.virgin_ssb, model.lanes(9))
    assert ours == pytest.approx(regime * R0 * curve(x), rel=tolerance)
    assert abs(differences["MSY"]) < 0.005
    assert ("recruitment-regime" in found.to_dict()["warning_codes"]) == (regime != 1)


def test_pooling_seasons_costs_little_and_areas_that_do_not_mix_cost_a_warning(tmp_path):
    found, differences = imported(Synthesis(effort=((1.8, 0.2),)), tmp_path)
    assert abs(differences["MSY"]) < 0.02 and found.notes[-1].code == "pooling-cost"
    found, differences = imported(Synthesis(effort=((2.0,), (0.1,))), tmp_path)
    assert differences["MSY"] > 0.05 and "After pooling the source's 2 areas" in found.warnings[0]


def test_without_a_stated_msy_that_of_the_divided_stock_is_worked_out(tmp_path):
    run = Synthesis(effort=((2.0,), (0.4,)))
    report = run.write(tmp_path) / "Report.sso"
    report.write_text(report.read_text().replace("_MSY", "_other"))
    checks = fishsim.import_assessment(report, **POINTS).checks.set_index("quantity")
    assert checks.source["MSY"] == pytest.approx(run.msy(run.virgin_ssb)[0], rel=0.005)


SEASONS = ((1.6, 1.0, 0.2, 1.2),)


def headline(found):
    options = fishsim.advise(fishsim.load(found.scenario(), {"years": 3, "replicates": 4}))
    catches = dict(zip(options["kind"], options["catch"], strict=True))
    return catches["overfishing"], catches["advice"]


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
@pytest.mark.parametrize(
    ("effort", "policy", "buffer"), [(SEASONS, 1, 0.8), (SEASONS, 3, 0.8), (((1.0,),), 0, 1.0)]
)
def test_the_headline_is_the_catch_of_the_runs_rule(tmp_path, effort, policy, buffer):
    run = Synthesis(effort=effort)
    theirs = run.write_rule(run.write(tmp_path), policy, buffer)
    assert headline(fishsim.import_assessment(tmp_path)) == pytest.approx(theirs, rel=0.005)


@pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
def test_without_the_rule_the_headline_is_the_reports_catch_and_not_its_limit(tmp_path):
    run = Synthesis()
    limit, _ = run.write_rule(run.write(tmp_path), 1, 0.8)
    (tmp_path / "Forecast-report.sso").unlink()
    catch = run.years[2014][1][0][2].sum()
    assert headline(fishsim.import_assessment(tmp_path)) == pytest.approx((limit, catch), rel=1e-4)


def test_a_run_with_no_target_ramp_or_buffer_in_its_forecast_has_no_rule_in_force(tmp_path):
    run = Synthesis()
    run.write_rule(run.write(tmp_path), 0, 1.0)
    forecast = tmp_path / "Forecast-report.sso"
    forecast.write_text(forecast.read_text().replace("Forecast_Fmult: 0.3", "Forecast_Fmult: 0.2"))
    source = read_assessment(tmp_path)
    assert source.management.rule.basis == "other" and basis_of(source) is None


@pytest.mark.parametrize(
    "run",
    [Synthesis(effort=SEASONS, spawning_season=1, timing=2 / 3), Synthesis(timing=0.5, females=0.5)],
    ids=["within a season", "females of one sex"],
)
def test_the_ssb_of_a_stock_that_spawns_late_is_the_sources(tmp_path, run):
    _, differences = imported(run, tmp_path)
    assert differences.filter(regex="SSB 20").abs().max() < 1e-5
    assert abs(differences["MSY"]) < 0.02


def test_steps_in_the_place_of_years_are_added_up(tmp_path):
    run = Synthesis(steps=2)
    found = fishsim.import_assessment(run.write(tmp_path), last_year=2020, **POINTS)
    scenario, checks = found.scenario(), found.checks.set_index("quantity")
    catch, ssb = np.array([run.years[step][1][0][2:] for step in range(2001, 2013)])[..., 0].T
    assert (scenario.history.catch.years[0], scenario.start_year) == (2015, 2022)
    assert scenario.history.catch.values == pytest.approx(catch[::2] + catch[1::2])
    assert scenario.history.stock.values == pytest.approx(ssb[::2])
    assert checks.source["MSY"] == pytest.approx(2 * run.msy(run.virgin_ssb)[0])
    assert abs(checks.difference["MSY"]) < 0.02 and abs(checks.difference["catch 2020"]) < 1e-6


@pytest.mark.parametrize("last", [2011, 2013])
def test_another_last_year_moves_the_advice_along_the_runs_own_forecast(tmp_path, last):
    run = Synthesis()
    run.write_rule(run.write(tmp_path), 1, 0.8, fixed=[2013, 2014])
    scenario = fishsim.import_assessment(tmp_path, last_year=last).scenario()
    numbers, _, catch, _ = run.years[last + 1][1][0]
    assert scenario.start_year == last + 2
    assert scenario.initial["numbers"] == pytest.approx(numbers[0])
    assert scenario.forecast.intermediate_catch == pytest.approx(catch[0])


def test_a_run_made_in_the_year_of_its_last_catch_is_asked_about_only_in_a_terminal(tmp_path):
    report = Synthesis().write(tmp_path) / "Report.sso"
    report.write_text(report.read_text() + "StartTime: Sat Oct 27 16:58:39 2012\n")
    assert "last-catch-preliminary" in fishsim.import_assessment(report, **POINTS).to_dict()["warning_codes"]
    with attended(True):
        with pytest.raises(
            Question, match=r"2012 \(advice for 2014\), or --last-year 2011 \(advice for 2013"
        ):
            fishsim.import_assessment(report, **POINTS)
        assert not fishsim.import_assessment(report, last_year=2012, **POINTS).warnings
