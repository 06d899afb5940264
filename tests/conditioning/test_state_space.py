from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fishsim.assessment.production import fit_production
from fishsim.conditioning import state_space
from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.fit import fit
from fishsim.conditioning.production import Problem
from fishsim.data.series import read_catch_index
from fishsim.errors import FishsimError
from fishsim.evaluation.first_season import FirstSeason
from fishsim.scenario.loading import load
from tests.conditioning.stocks import K, R, holds, schaefer


@pytest.fixture(scope="module")
def noisy():
    data = schaefer(seed=2, years=45, process=0.1, observation=0.1)
    return data, fit(data.drop(columns="truth"), state_space=True)


def test_it_recovers_a_noisy_stock_and_hands_its_noise_to_the_scenario(noisy):
    data, found = noisy
    truth = {"r": R, "K": K, "MSY": 100, "sigma": 0.1, "autocorrelation": 0}
    assert [name for name, value in truth.items() if not holds(found, name, value)] == []
    assert 0.05 < found.parameters["process"] < 0.15  # some of it passes for change in the pressure
    scenario = found.scenario()
    history = scenario.history.stock
    assert np.mean((history.low[:-1] <= data.truth) & (data.truth <= history.high[:-1])) > 0.9
    assert scenario.uncertainty.process == found.parameters["process"]
    drawn = "r K process stock autocorrelation last_residual q_cpue sigma_cpue"
    assert set(scenario.uncertainty.draws) == set(drawn.split())
    assert not any("assumes" in warning for warning in scenario.warnings)


def test_the_record_holds_what_a_review_panel_asks_for(noisy):
    data, found = noisy
    record, values = found.record, found.summary.value
    pressure = data.catch / record.retrospective.peels[0].values[:-1] / values["FMSY"]
    assert record.relative_pressure.values == approx(pressure, rel=1e-4)
    assert record.relative_pressure.values[-1] == approx(values["F/FMSY"], rel=1e-4)
    learned = {each.prior.name: each for each in record.learned}
    assert learned["FMSY"].prior.value == approx(0.2, rel=0.05) and learned["MSY"].taught

    truth = data.truth.to_numpy()
    shocks = np.log(truth[1:] / (truth + R * truth * (1 - truth / K) - data.catch)[:-1])
    assert np.corrcoef(shocks, record.process_errors.values[:-1])[0, 1] > 0.5

    back, (skill,) = record.retrospective, record.skill
    full, *peels = (peel.values for peel in back.relative_stock)
    assert back.stock_rho == approx(np.mean([p[-1] / full[len(p) - 1] - 1 for p in peels]), abs=1e-3)
    logs = np.log(data.cpue.to_numpy())
    assert skill.mase == approx(
        np.abs(logs[-5:] - np.log(skill.forecast)).sum() / np.abs(np.diff(logs[-6:])).sum(), abs=1e-2
    )


def test_the_seed_changes_the_order_of_the_draws_but_not_the_present_stock(noisy):
    data, first = noisy
    second = fit(data.drop(columns="truth"), state_space=True, seed=2)
    one, other = (found.draft.uncertainty.draws["stock"] for found in (first, second))
    assert one != other and sorted(one) == sorted(other) and first.msy == second.msy


def test_a_refit_comes_near_the_catch_at_fmsy_of_the_full_fit():
    ratios = []
    for path in sorted((Path(__file__).parents[1] / "cases" / "assess").glob("*.csv")):
        problem = Problem.of(read_catch_index(path), FitOptions("pella-tomlinson", state_space=True))
        draws = state_space.solve(problem, [], np.random.default_rng(1)).draws
        refit = fit_production(state_space._posterior(problem, {}))
        ratios += [refit.values["FMSY"] * refit.biomass / np.median(draws.values["FMSY"] * draws.biomass[-1])]
    assert np.median(ratios) == approx(1, abs=0.12)


def test_a_saved_fit_keeps_its_checks_and_its_rule():
    saved = load(Path(__file__).parents[1] / "formats" / "scenario-1-percentile.toml")
    assert saved.fit.learned and saved.fit.skill and saved.fit.retrospective.relative_pressure
    assert FirstSeason(saved).quota(saved.policy[0]).total == approx(1000)


def test_a_saved_rule_keeps_its_easing():
    saved = load(Path(__file__).parents[1] / "formats" / "scenario-1-easing.toml")
    assert FirstSeason(saved).quota(saved.policy[0]).total == approx(0.95 * 27_000)


def test_what_is_fixed_is_spared_the_allowance_for_the_models_error():
    found = fit("example-data", state_space=True, fix={"FMSY": 0.2, "K": 100_000})
    assert found.summary.loc["MSY"].tolist()[0] == approx(10_000)
    assert not {"r", "K"} & set(found.draft.uncertainty.draws)
    with pytest.raises(FishsimError, match="r and FMSY are both"):
        fit("example-data", state_space=True, fix={"r": 0.4}, priors={"FMSY": (0.2, 0.3)})


def test_surveys_that_share_their_errors_tell_the_same_status_as_one_of_them():
    data = pd.read_csv(Path(__file__).parents[1] / "cases" / "assess" / "long-one-way.csv")
    own = np.random.default_rng(0).lognormal(0, 0.1, (5, len(data)))
    surveys = {f"survey {letter}": data.survey * noise for letter, noise in zip("VWXYZ", own, strict=True)}
    several = fit(data.drop(columns="survey").assign(**surveys), state_space=True, index=list(surveys))
    alone = fit(data, state_space=True)
    assert several.summary.value["year_effect"] > 1
    assert several.summary.value["B/BMSY"] == approx(alone.summary.value["B/BMSY"], rel=0.2)


def test_a_fishery_that_begins_with_the_data_meets_a_stock_near_its_unfished_size():
    survey = np.r_[np.full(25, np.nan), np.random.default_rng(0).lognormal(0, 0.2, 15)]
    data = pd.DataFrame({"year": range(1980, 2020), "catch": np.geomspace(1, 100, 40), "survey": survey})
    values = fit(data, state_space=True).summary.value
    assert values["B0"] / values["K"] == approx(0.9, abs=0.15)
