"""Public files, checked against pandas told exactly what each holds."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fishsim.data.series import ReadOptions, read_catch_index, read_spawner_recruit, stock_names
from fishsim.data.tables.table import read_tables
from fishsim.errors import FishsimError
from tests.shared_data import shared

FLEETS = ["BRA_LL1", "BRA_LL2", "SPA_LL1", "SPA_LL2", "JPN_LL1", "JPN_LL2", "URU_LL", "SA_LL"]


def assert_matches(data, frame, year, catch, indices):
    expected = frame.dropna(subset=catch)
    assert list(data.indices) == indices
    assert_allclose(np.c_[data.years, data.catch], expected[[year, catch]])
    surveyed = frame[frame[year].between(data.years[0], data.years[-1] + 1)]
    assert_allclose(np.c_[*data.indices.values()], surveyed[indices])


@pytest.mark.parametrize(
    ("name", "year", "catch", "indices"),
    [
        ("polacheck_albacore.csv", "year", "catch", ["cpue"]),
        ("haddon_abalone.csv", "year", "catch", ["cpue"]),
        ("ices_winter_flounder.csv", "year", "catch", ["cpue"]),
        ("jabba_swordfish.csv", "year", "catch", FLEETS),
        ("northern_cod_assessment.csv", "year", "catch_t", ["biomass_t"]),
        ("northern_cod_catch_survey.csv", "year", "catch_t", ["survey_weight"]),
        ("as-saved/data_huepo.csv", "yr", "ct", ["cpuet"]),
        ("as-saved/herdata.csv", "Year", "catches", ["SSB"]),
    ],
)
def test_catch_and_index(name, year, catch, indices):
    frame = pd.read_csv(shared(name), sep=";" if "huepo" in name else ",")
    data = read_catch_index([shared(name)])
    assert_matches(data, frame, year, catch, indices)
    assert any("assessment" in warning for warning in data.warnings) == (indices[0] in ("SSB", "biomass_t"))


def test_swordfish_in_two_files_in_either_order():
    paths = [shared("as-saved/cpueSWO_SA.csv"), shared("as-saved/CatchSWO_SA.csv")]
    for order in (paths, paths[::-1]):
        frame = pd.read_csv(shared("jabba_swordfish.csv"))
        assert_matches(read_catch_index(order), frame, "year", "catch", FLEETS)


def test_herring_landings_change_columns_halfway_and_have_no_index():
    path = shared("as-saved/herlandings.csv")
    with pytest.raises(FishsimError, match=r"'Total'.* no index"):
        read_catch_index([path])
    (table,) = read_tables(path)
    countries = [table.numbers(header) for header in table.headers if header not in ("Year", "Total")]
    assert table.numbers("Year").tolist() == list(range(1977, 2018))
    # The file's own totals are rounded in places.
    assert_allclose(np.nansum(countries, axis=0), table.numbers("Total"), atol=200)


def test_one_stock_of_many():
    path = shared("ram_stocks.csv")
    frame = pd.read_csv(path)
    assert stock_names(path) == list(frame.stockid.unique())
    data = read_catch_index([path], ReadOptions(stock="CODNS"))
    assert_matches(data, frame[frame.stockid == "CODNS"], "year", "catch_t", ["biomass_t"])
    with pytest.raises(FishsimError, match="no catch for 2005-2006"):
        read_catch_index([path], ReadOptions(stock="COD3Ps"))


@pytest.mark.parametrize(
    ("name", "spawners", "recruits", "age"),
    [
        ("sr_iberian_hake.csv", "spawners", "recruits", None),
        ("sr_north_sea_herring.csv", "spawners", "recruits", None),
        ("sr_norwegian_cod.csv", "spawners", "recruits", None),
        ("sr_pink_salmon_alaska.csv", "spawners", "recruits", None),
        ("northern_cod_assessment.csv", "ssb_t", "age0_millions", 0),
        ("as-saved/herdata.csv", "SSB", "recruitment", 1),
    ],
)
def test_spawners_and_recruits(name, spawners, recruits, age):
    data = read_spawner_recruit([shared(name)])
    assert_allclose(np.c_[data.spawners, data.recruits], pd.read_csv(shared(name))[[spawners, recruits]])
    assert data.recruit_age == age
