import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.assessment.catch_at_age import ErrorSpace, estimate_errors, fit_catch_at_age
from fishsim.conditioning.catch_at_age import _unmet_indices
from fishsim.conditioning.catch_at_age_data import AgeTables
from fishsim.conditioning.catch_at_age_options import AgeOptions
from fishsim.conditioning.catch_at_age_scenario import with_surveys
from fishsim.conditioning.imports import Choices, conditioned
from fishsim.data.assessments import Given, Survey, read_assessment, read_catch_at_age
from fishsim.data.assessments.totals import spawning_stock
from fishsim.errors import FishsimError
from fishsim.files.bundled import folder
from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import changed
from fishsim.simulation.season import seasons
from tests.build import cli
from tests.shared_data import shared

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
EXAMPLE = Path("example-assessment")
POINTS = {"blim": 30000, "btrigger": 42000, "fmsy": 0.35}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    out, flags = (
        tmp_path_factory.mktemp("fit") / "s.toml",
        [f"--{key}={value}" for key, value in POINTS.items()],
    )
    result = cli("fit", EXAMPLE, "--model", "catch-at-age", "--fbar", "2-4", *flags, "--json", "--out", out)
    return json.loads(result.stdout), fishsim.load(out)


def test_the_intervals_hold_the_simulated_examples_true_stock(fitted):
    found, truth = fitted[0], spawning_stock(read_assessment(EXAMPLE))
    assert all(set(found[name]) == {"years", "values", "low", "high"} for name in ("ssb", "fbar", "recruits"))
    truth, ssb = truth[: len(found["ssb"]["years"])], found["ssb"]
    assert np.mean((ssb["low"] < truth) & (truth < ssb["high"])) > 0.85
    assert len(found["retrospective"]["peels"]) == 6


def test_the_scenario_carries_the_fit_and_the_refit_goes_on_from_it(fitted):
    found, scenario = fitted
    assert scenario.history.stock.values == found["ssb"]["values"]
    assert {table.name for table in scenario.fit.at_age} == {
        "catch",
        *(i.name for i in scenario.indices if i.by_class),
    }
    made = changed(scenario, {"management.estimator": {"kind": "catch-at-age"}, "years": 6})
    run = list(seasons(OperatingModel(made, range(6)), made.policy[0]))
    assert len(set(run[0].quota)) == 1
    estimate = run[-1].view.estimate
    assert not estimate.failed.any()
    assert estimate.course[:10, 0] == pytest.approx(found["ssb"]["values"][:10], rel=0.05)
    assert np.median(estimate.course[-2] / run[-3].spawners) == pytest.approx(1, abs=0.15)


def test_an_imported_assessment_gets_the_catchabilities_and_errors_of_its_surveys():
    source, rng = read_assessment(EXAMPLE), np.random.default_rng(1)
    years, z = source.years[:-1], (source.f + source.m)[:-1]
    alive = source.numbers[:-1] * np.exp(-0.5 * z)
    values = 0.01 * alive * rng.lognormal(0, 0.3, alive.shape) * np.exp(0.2 * (-1) ** np.c_[years])
    biomass = 0.1 * (alive * (source.stock_weight * source.maturity)[:-1]).sum(axis=1, keepdims=True)
    surveys = (
        Survey("trawl", years, source.ages, values, (0.5, 0.5)),
        Survey("egg", years[:9], range(0), biomass[:9], (0.4, 0.6)),
    )
    source = replace(source, surveys=surveys)
    trawl, egg = with_surveys(conditioned(source, Choices(**POINTS)).scenario, source).observation.index
    assert trawl.q == pytest.approx(0.01, rel=0.2)
    assert (np.mean(trawl.class_error), trawl.error) == pytest.approx((0.3, 0.2), abs=0.05)
    assert (egg.catchability, egg.spawners, egg.missing) == (pytest.approx(0.1), True, 1)


def test_a_survey_is_put_on_the_stocks_years_and_ages():
    source = read_catch_at_age(EXAMPLE)
    first, ages = source.years[0], range(source.ages[0] - 1, source.ages[-1] + 3)
    wide = Survey("wide", range(first - 2, first + 4), ages, np.ones((6, len(ages))), None)
    tables = AgeTables(
        replace(source, surveys=(wide, replace(wide, name="early", years=range(first - 5, first + 1))))
    )
    assert tables.surveys["wide"].values[3].tolist() == [1] * (len(source.ages) - 1) + [3]
    assert np.isnan(tables.surveys["wide"].values[4:]).all()
    assert [warning.code for warning in tables.warnings] == ["survey-timing-assumed", "survey-left-out"]


def test_north_sea_cod_lies_inside_sams_intervals_but_where_sam_scales_the_catch():
    path = shared("assessments/cod-north-sea-2015-lowestoft")
    tables, sam = AgeTables(read_catch_at_age(path)), pd.read_csv(path / "extracted/summary.csv")
    ssb = estimate_errors(ErrorSpace(tables.data))[1].spawners(tables.spawning_output, 0, 0)[0]
    outside = sam.Year[np.abs(np.log(ssb / sam.SSB)) > 1.96 * sam.sd_logSSB]
    assert len(outside) <= 5 and outside.between(1993, 2005).all()


def test_a_slip_of_the_pen_and_the_lack_of_a_survey_are_warned_of(tmp_path):
    for file in (folder("scenarios") / EXAMPLE / "data").glob("*.csv"):
        if "survey" not in file.name:
            shutil.copy(file, tmp_path)
    catch = pd.read_csv(tmp_path / "catage.csv", index_col=0)
    catch.iloc[20, 2] *= 1000
    catch.to_csv(tmp_path / "catage.csv")
    found = fishsim.fit(tmp_path, "catch-at-age", fbar=(2, 4), plus_group=5, **POINTS)
    assert not found.determined
    assert found.scenario().warnings[0].code == "not-identifiable"
    assert any(w.code == "outlier" and f"age 3 in {catch.index[20]}" in w for w in found.warnings)


@pytest.mark.parametrize(
    ("model", "keys", "message"),
    [
        ("catch-at-age", {"fbar": "2-40"}, "--fbar"),
        ("catch-at-age", {"fbar": "2-4", "selectivity": "flat"}, "--selectivity"),
        ("catch-at-age", {"fbar": "2-4", "sheet": "A"}, "--sheet has no effect"),
        ("catch-at-age", {"fbar": "2-4", "fix": {"r": 1}}, "no effect"),
        ("catch-at-age", {"fbar": 2, "plus_group": 2}, "takes 3 to"),
        ("schaefer", {"fbar": "2-4"}, "is for --model catch-at-age"),
    ],
)
def test_what_cannot_be_used_is_refused_by_name(model, keys, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.fit(EXAMPLE, model, **keys)


def test_a_period_leaves_out_the_years_before_and_after():
    options = AgeOptions.of(EXAMPLE, {"period": "2000-2020"})
    whole, part = read_catch_at_age(EXAMPLE), read_catch_at_age(EXAMPLE, options.given)
    assert (part.years[0], part.last_year) == (2000, 2020)
    assert AgeTables(part).data.catch[:-1] == pytest.approx(AgeTables(whole).data.catch[10:31], nan_ok=True)


def test_an_absolute_index_that_the_other_data_overrule_is_warned_of():
    source = read_catch_at_age(EXAMPLE, Given(first_year=2012))
    truth = read_assessment(EXAMPLE).during(range(2012, 2026))
    biomass = (truth.numbers * truth.stock_weight).sum(axis=1, keepdims=True)
    for factor, warned in ((1, 0), (4, 1)):
        index = Survey("sonar", truth.years, range(0), factor * biomass, (0, 0), False, absolute=True)
        tables = AgeTables(replace(source, surveys=(*source.surveys, index)))
        space = ErrorSpace(tables.data)
        errors = replace(space.errors(np.zeros(space.size)), indices=(3.0,))
        assert len(_unmet_indices(fit_catch_at_age(tables.data, errors), tables)) == warned
