import tomllib
from functools import cache

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import least_squares
from scipy.stats import t

from fishsim.conditioning.fit import fit
from fishsim.errors import FishsimError
from fishsim.evaluation.compare import compare
from fishsim.scenario.loading import from_table
from fishsim.scenario.writing import scenario_text
from tests.conditioning.stocks import K, Q, R, schaefer

DATA = schaefer()


@cache
def plain():
    return fit(DATA)


def test_it_finds_scipys_optimum_with_intervals_as_wide_as_the_curvature_implies():
    def residuals(logs):
        r, capacity, biomass = np.exp(logs)
        course = []
        for catch in DATA.catch:
            course.append(biomass)
            biomass += r * biomass * (1 - biomass / capacity) - catch
        ratios = np.log(DATA.cpue / np.maximum(course, 1e-3))
        return ratios - ratios.mean()

    solved = least_squares(residuals, np.log([R, K, K]), xtol=1e-12, ftol=1e-12)
    errors = np.sqrt(np.diag(np.linalg.inv(solved.jac.T @ solved.jac)) * 2 * solved.cost / (len(DATA) - 4))
    ours = plain().summary.loc[["r", "K", "B0"]]
    assert list(ours.value) == approx(np.exp(solved.x), rel=1e-3)
    assert list(np.log(ours.high / ours.low)) == approx(2 * t.ppf(0.975, len(DATA) - 4) * errors, rel=0.15)


def test_units_change_nothing():
    scaled = fit(DATA.assign(catch=DATA.catch * 1e6, cpue=DATA.cpue * 1e-3))
    for name, factor in {"r": 1, "K": 1e6, "q": 1e-9, "MSY": 1e6, "B/BMSY": 1}.items():
        ours, theirs = (
            f.summary.loc[name, ["value", "low", "high"]].to_numpy(float) for f in (plain(), scaled)
        )
        assert theirs == approx(ours * factor, rel=0.02)


def test_surveys_late_in_the_year_and_a_second_index_with_gaps():
    late = schaefer(observation=0.001, timing=0.75)
    second = DATA[["year"]].assign(
        survey=(3 * DATA.truth * np.exp(0.01 * np.sin(DATA.year))).where(DATA.year % 3 > 0)
    )
    found = fit([DATA[["year", "catch"]], late[["year", "cpue"]], second], fix={"B0/K": 1})
    estimates = [found.parameters[name] for name in ("r", "K", "q_cpue", "q_survey")]
    assert estimates == approx([R, K, Q, 3], rel=3e-3)


def test_a_prior_pulls_the_estimate():
    assert fit(DATA[:20], priors={"r": (0.2, 0.001)}).parameters["r"] == approx(0.2, rel=0.01)


def test_the_retrospective_is_of_fits_to_shorter_data():
    back = plain().record.retrospective
    full, *peels = back.peels
    assert [peel.years[-1] for peel in back.peels] == list(range(2016, 2010, -1))
    assert peels[2].values[-1] == approx(fit(DATA[:-3]).summary.value["B"], rel=1e-3)
    assert back.mohns_rho == approx(
        np.mean([p.values[-1] / full.values[len(p.values) - 1] - 1 for p in peels]), abs=1e-3
    )


def test_the_scenario_goes_on_from_the_data_with_joint_draws():
    scenario = plain().scenario()
    assert from_table(tomllib.loads(scenario_text(scenario))) == scenario
    assert (scenario.start_year, scenario.basis) == (2016, "fitted")
    assert scenario.history.catch.values == approx(list(DATA.catch))
    assert scenario.policy[0].catch == approx(DATA.catch.iloc[-1])
    assert scenario.initial["stock"] == scenario.history.stock.values[-1]
    assert scenario.uncertainty.observation == plain().parameters["sigma"]
    draws = scenario.uncertainty.draws
    assert np.corrcoef(draws["r"], draws["K"])[0, 1] < -0.9
    assert any("assumes 0.1" in warning for warning in scenario.warnings)
    assert scenario.risk.from_year is None


def test_a_depleted_stock_is_judged_only_once_it_could_have_rebuilt():
    scenario = fit(schaefer(heaviest=0.5)[:20]).scenario()
    assert scenario.initial["stock"] < 0.2 * scenario.model.K
    unfished = compare([scenario.only(["No fishing"])], workers=1).scenarios[0].policies[0]
    needed = np.argmax(np.array(unfished.risk.below_limit) <= 0.05)
    assert scenario.risk.from_year == scenario.start_year + 2 * needed > scenario.start_year
    assert unfished.metrics.prob3 <= 0.05
    assert any(str(scenario.risk.from_year) in warning for warning in scenario.warnings)


def test_an_index_that_ignores_the_catch_is_not_identifiable():
    noise = np.exp(np.random.default_rng(1).normal(0, 0.2, 15))
    found = fit(DATA[:15].assign(cpue=noise))
    assert not found.determined and "NOT IDENTIFIABLE" in found.scenario().warnings[0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (DATA, {"model": "schafer"}, "Did you mean 'schaefer'"),
        (DATA, {"lag": 1}, "--lag has no effect"),
        (DATA, {"model": "ricker", "state_space": True}, "--state-space has no effect"),
        (DATA, {"fix": {"p": 1}}, "no 'p' to set"),
        (DATA, {"fix": {"r": -1}}, "--fix r: found -1"),
        (DATA, {"fix": {"r": float("nan")}}, "finite"),
        (DATA, {"fix": {"r": 0.3}, "priors": {"r": (0.3, 1)}}, "both"),
        (DATA, {"fix": {"r": 0.3, "K": K, "B0/K": 1}}, "nothing to estimate"),
        (DATA, {"fix": {"K": 100}}, "No parameter values"),
        (DATA, {"priors": {"r": (0.3, 0)}}, "spread of 0"),
        (DATA, {"priors": {"r": 0.3}}, "two numbers"),
        (DATA, {"seed": -1}, "--seed"),
        (DATA, {"shet": "a"}, "Did you mean 'sheet'"),
        (DATA[:5], {}, "found 5 values"),
        (DATA.assign(catch=0.0), {}, "every catch is 0"),
        (DATA.assign(catch=1e30), {}, "Change the units"),
        (schaefer(years=501), {}, "at most 500"),
    ],
)
def test_what_cannot_be_fitted_is_refused_with_the_reason(data, options, message):
    with pytest.raises(FishsimError, match=message):
        fit(data, **options)
