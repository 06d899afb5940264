"""Published fits of real data. docs/validation.md gives their sources."""

from functools import cache

import numpy as np
import pytest
from pytest import approx

from fishsim.conditioning.choices import FitOptions
from fishsim.conditioning.fit import fit
from fishsim.conditioning.production import Problem
from fishsim.conditioning.production_fit import fit_production
from fishsim.data.series import ReadOptions, read_catch_index
from fishsim.evaluation.compare import compare
from fishsim.scenario.loading import changed
from tests.shared_data import shared

SWORDFISH = ("BRA_LL2", "SPA_LL1", "SPA_LL2", "JPN_LL1", "JPN_LL2", "URU_LL", "SA_LL")


def production(name, model="schaefer", index=(), **options):
    """Without the retrospective, which takes most of the time."""
    data = read_catch_index(shared(name), ReadOptions(index=index))
    return fit_production(Problem.of(data, FitOptions(model, **options)), name, retrospective=False)[0]


@cache
def curve(name, model):
    return fit(shared(name), model)


def estimates(found, *names):
    return [found.parameters[name] for name in names]


def squares(found):
    (series,) = found.record.series
    return np.sum(np.log(np.divide(series.observed, series.fitted)) ** 2)


def test_albacore_with_b0_free():
    found = production("polacheck_albacore.csv")
    assert estimates(found, "r", "K", "B0", "q") == approx([0.30824, 251.54, 289.50, 0.24], rel=1e-3)
    assert found.msy == approx(19.384, rel=1e-3)
    assert squares(found) == approx(0.2666322, rel=1e-4)
    assert found.determined


def test_albacore_from_k_is_at_least_as_likely_as_polachecks_fit():
    found = production("polacheck_albacore.csv", fix={"B0/K": 1})
    data = read_catch_index(shared("polacheck_albacore.csv"))
    biomass = [239.6]
    for catch in data.catch[:-1]:
        biomass.append(biomass[-1] + 0.328 * biomass[-1] * (1 - biomass[-1] / 239.6) - catch)
    assert squares(found) <= len(biomass) * np.log(data.indices["cpue"] / biomass).var()
    assert estimates(found, "r", "K", "B0") == approx([0.3197, 243.37, 243.37], rel=1e-3)
    assert found.msy == approx(19.65, rel=0.02)


def test_abalone():
    schaefer, fox = production("haddon_abalone.csv"), production("haddon_abalone.csv", "fox")
    assert estimates(schaefer, "r", "K", "B0", "sigma") == approx(
        [0.38948, 9128.5, 3385.0, 0.04316], rel=1e-3
    )
    assert [*estimates(fox, "r", "K", "B0"), fox.msy] == approx([0.206, 11_300, 3231, 856], rel=2e-3)
    assert schaefer.determined and fox.determined


def test_winter_flounder_is_not_identifiable():
    found = production("ices_winter_flounder.csv")
    assert found.parameters["r"] == approx(0.28770, rel=1e-3)
    assert squares(found) == approx(5.20085, rel=1e-4)
    assert not found.determined and found.warnings[0].startswith("NOT IDENTIFIABLE")
    scenario = changed(found.scenario(), {"replicates": 20, "years": 3})
    assert any("NOT IDENTIFIABLE" in warning for warning in compare([scenario], workers=1).warnings)
    assert min(draws := scenario.uncertainty.draws["K"]) < scenario.model.K < max(draws)


@pytest.mark.parametrize(
    "options",
    [
        {"fix": {"p": 0.188, "B0/K": 1}},
        {
            "state_space": True,
            "fix": {"p": 0.188, "autocorrelation": 0, "process": 0.06, "sigma": 0.25},
            "priors": {"K": (200_000, 0.83), "r": (0.42, 0.37), "B0/K": (1, 0.25)},
        },
    ],
)
def test_swordfish_msy_is_inside_the_published_interval(options):
    found = production("jabba_swordfish.csv", "pella-tomlinson", SWORDFISH, **options)
    assert found.summary.value["BMSY"] / found.parameters["K"] == approx(0.4, abs=1e-3)
    assert 12_616 < found.msy < 15_370


@pytest.mark.parametrize(
    ("name", "model", "published", "tolerance"),
    [
        ("sr_norwegian_cod.csv", "ricker", {"a": 5.919256, "b": 0.01836117}, 1e-5),
        ("sr_north_sea_herring.csv", "ricker", {"a": 119.393, "b": 0.00945106}, 1e-5),
        ("sr_pink_salmon_alaska.csv", "ricker", {"a": 2.84924, "b": 5.51667e-5}, 1e-5),
        ("sr_iberian_hake.csv", "ricker", {"a": 4.43, "b": 1 / 78.13}, 2e-3),
        ("sr_iberian_hake.csv", "beverton-holt", {"a": 4.91, "b": 1 / 45.39}, 2e-3),
        ("sr_iberian_hake.csv", "shepherd", {"a": 3.50, "k": 64.94}, 2e-3),
    ],
)
def test_recruitment_curves(name, model, published, tolerance):
    assert estimates(curve(name, model), *published) == approx(list(published.values()), rel=tolerance)


def test_herring_favours_ricker_over_beverton_holt():
    aicc = {c.model: c.aicc for c in curve("sr_north_sea_herring.csv", "ricker").record.ranking}
    assert aicc["beverton-holt"] - aicc["ricker"] == approx(7.324, abs=1e-3)


def test_pink_salmon_has_thirty_complete_rows():
    assert len(curve("sr_pink_salmon_alaska.csv", "ricker").record.recruitment.spawners) == 30


def test_the_shape_of_the_hake_curve_is_called_poorly_known():
    assert any("c could be anything" in w for w in curve("sr_iberian_hake.csv", "shepherd").warnings)


@pytest.mark.parametrize("name", ["northern_cod_assessment.csv", "northern_cod_catch_survey.csv"])
def test_northern_cod_opens_collapsed_and_gets_time_to_rebuild(name):
    found = production(name)
    scenario = found.scenario()
    assert not found.determined
    assert np.median(scenario.uncertainty.draws["stock"]) < 0.1 * scenario.model.K
    assert scenario.start_year < scenario.risk.from_year <= scenario.calendar[-1] - 19
    assert any("already below its collapse level" in warning for warning in scenario.warnings)


def test_albacore_s_scenario_says_that_its_draws_lie_above_the_best_fit():
    scenario = fit(shared("polacheck_albacore.csv")).scenario()
    assert np.median(scenario.uncertainty.draws["stock"]) > 1.25 * scenario.initial["stock"]
    assert any("best fit puts the present stock at 77.7" in warning for warning in scenario.warnings)
