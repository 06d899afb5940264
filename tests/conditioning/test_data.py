"""From awkward files to the right fit. The stock behind the cases has an MSY of 1,000."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy.optimize import minimize

from fishsim import FishsimError, fit, hindcast, read_data
from tests.build import cli
from tests.conditioning.stocks import schaefer

CASES = Path(__file__).parents[1] / "data" / "cases"
PLAIN = pd.read_csv(CASES / "survey-after-last-catch.csv", index_col="year").dropna()
ERRORS = [CASES / "errors-file" / f"{name}run.csv" for name in ("catch", "cpue", "se")]


@pytest.mark.parametrize(
    ("files", "flags", "msy"),
    [
        (ERRORS, {"cv": "none"}, 978),
        (CASES / "index-timing-column.csv", {}, 1020),
        (CASES / "short-catches-long-landings.csv", {"catch": "Landings"}, 966),
    ],
)
def test_the_msy(files, flags, msy):
    assert fit(files, **flags).msy == approx(msy, abs=1)


def test_a_file_of_errors_weights_its_indices():
    found = fit(ERRORS)
    assert [series.name for series in found.record.series] == ["North_LL", "South_LL"]
    assert found.msy == approx(978, rel=0.03)
    assert [index.error for index in found.draft.observation.index] == approx([0.2, 0.15], abs=0.005)


@pytest.mark.parametrize(
    ("name", "flags", "question"),
    [
        ("near-duplicate-index", {}, '--index "Abundance N"'),
        ("short-catches-long-landings", {}, "--catch Landings"),
        ("species-and-region", {"stock": "Snapfish"}, "--stock Snapfish --stock East"),
        ("stock-and-species", {}, "3 stocks: snp.1, snp.2, dab.1"),
        ("stock-per-column", {}, "2 stocks: Snapfish - North, Dabling - South"),
        ("years-across", {}, "--stock Northland.*--combine Country"),
        ("years-across-flags", {}, "2 stocks: Dabling, Snapfish"),
    ],
)
def test_the_question(name, flags, question):
    with pytest.raises(FishsimError, match=question):
        fit(CASES / f"{name}.csv", **flags)


@pytest.mark.parametrize(
    ("name", "flags", "share"),
    [
        ("species-and-region", {"stock": ["Snapfish", "East"]}, 1),
        ("species-and-region", {"stock": "Snapfish", "combine": "region"}, 1.5),
        ("stock-and-species", {"stock": "snp.1"}, 1),
        ("stock-per-column", {"stock": "Snapfish - North"}, 1),
        ("catch-and-effort", {}, 1),
    ],
)
def test_the_plain_stock_in_other_layouts(name, flags, share):
    found = read_data(CASES / f"{name}.csv", **flags)
    assert found.index.tolist() == PLAIN.index.tolist()
    assert_allclose(found, PLAIN * [share, 1], rtol=0.002)  # effort is rounded
    assert ("catch-per-effort" in found.attrs["note_codes"]) == (name == "catch-and-effort")


def test_years_across_the_page():
    found = read_data([CASES / "years-across.csv", PLAIN[["index"]]], stock="Northland")
    assert_allclose(found, PLAIN)
    assert found.attrs["units"] == "t"
    found = read_data(CASES / "years-across-flags.csv", stock="Snapfish")
    assert found.catch.to_dict() == {2014: 41, 2015: 42, 2016: 43, 2017: 0, 2018: 0, 2019: 0}


@pytest.mark.parametrize("name", ["yearclass-lagged-twice", "spawners-from-survey"])
def test_twenty_pairs(name):
    found = fit(CASES / f"{name}.csv", "ricker")
    assert any(note.startswith("20 pairs") for note in found.notes)
    assert found.parameters["a"] == approx(4.94, abs=0.005)


def test_a_survey_after_the_last_catch_is_fitted():
    found = fit(CASES / "survey-after-last-catch.csv", state_space=True)
    assert found.record.series[0].years[-1] == found.scenario().start_year == 2020
    assert found.summary.loc["B/BMSY"].value < 1


def test_a_survey_after_the_last_catch_is_forecast():
    (forecast,) = hindcast(CASES / "survey-after-last-catch.csv", years=1).forecasts
    assert (forecast.year, forecast.inside) == (2020, False)
    assert forecast.forecast == approx(PLAIN["index"].iloc[-1], rel=0.15)


def test_every_peel_removes_an_index_value():
    path = CASES / "empty-retrospective.csv"
    last = pd.read_csv(path).dropna().year.max()
    peels = fit(path).record.retrospective.peels[1:]
    assert [peel.years[-1] for peel in peels] == list(range(last, last - len(peels), -1))
    shorter = fit(path, period=f"2000-{last - 1}")
    assert peels[0].values[-1] == approx(shorter.summary.loc["B"].value, rel=0.01)


def test_the_weighted_fit_is_the_maximum_that_scipy_finds():
    data = schaefer(observation=0.1).drop(columns="truth")
    data["log_se"] = np.tile([0.04, 0.08, 0.5], 12)
    data.loc[2::3, "cpue"] *= np.linspace(0.5, 2, 12)  # the poor years tell of a rise

    def misfit(logs):
        r, capacity, first, q, sigma = np.exp(logs)
        biomass = [first]
        for catch in data.catch[:-1]:
            biomass.append(max(biomass[-1] * (1 + r * (1 - biomass[-1] / capacity)) - catch, 1e-3))
        variance = sigma**2 + errors**2
        return np.sum(np.log(variance) + np.log(seen / (q * np.array(biomass))) ** 2 / variance)

    errors, seen = data.log_se.to_numpy(), data.cpue.to_numpy()
    best = minimize(misfit, np.log([0.4, 1000, 1000, 0.01, 0.1]), method="Nelder-Mead", tol=1e-5)
    assert list(fit(data).parameters.values()) == approx(np.exp(best.x), rel=0.005)


def test_showing_the_data_fits_nothing():
    done = cli("fit", CASES / "index-timing-column.csv", "--show-data")
    assert done.stdout.splitlines()[2].split() == ["2000", "400", "99.94", "0.875"]
    assert "MSY" not in done.stdout and "'year.index1'" in done.stderr
    shown = json.loads(cli("fit", CASES / "survey-after-last-catch.csv", "--show-data", "--json").stdout)
    assert shown["columns"] == ["year", "catch", "index"] and shown["rows"][-1] == [2020, None, 20]
    assert cli("fit", "example-data", "--show-data", "--out", "a.toml").exit_code == 2
