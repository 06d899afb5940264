import gzip
import struct
import sys

import numpy as np
import pandas as pd
import pytest

from fishsim.data.assessments import Given, read_assessment
from fishsim.data.assessments.flstock import FlrObject, long_stocks, read_flstock
from fishsim.data.assessments.totals import spawning_stock
from fishsim.data.tables.table import read_tables
from fishsim.errors import FishsimError
from tests.data.assessments.invented import serialised
from tests.shared_data import shared

SLOTS = {"stock.n": "natage", "harvest": "fatage", "m": "natmort", "mat": "maturity", "stock.wt": "wstock"}


@pytest.fixture
def long_table(tmp_path):
    def write(*parts):
        """Each part is (unit, season, iteration, tables)."""
        lines = ["slot,age,year,unit,season,area,iter,data"] + [
            f"{slot},{age + 1},{year + 2001},{unit},{season},unique,{iteration},{value}"
            for unit, season, iteration, tables in parts
            for slot, name in SLOTS.items()
            for (year, age), value in np.ndenumerate(tables[name])
        ]
        (tmp_path / "stock.csv").write_text("\n".join(lines))
        return tmp_path / "stock.csv"

    return write


def test_plaice_is_the_same_from_r_and_from_the_long_table():
    for name in ("ple4.RData", "extracted/ple4-flstock.csv"):
        source = read_assessment(shared(f"assessments/plaice-ple4/{name}"))
        assert spawning_stock(source)[[0, -1]] == pytest.approx([342223.24, 913289.56], abs=0.01)
        assert source.fbar_ages == ((2, 6) if name == "ple4.RData" else None)
        assert source.fleets[0].landed[-1, 0] < 0.01 < 0.9 < source.fleets[0].landed[-1, -1]


def test_an_incomplete_stock_is_refused_with_what_it_lacks():
    with pytest.raises(FishsimError, match=r"stock.n, harvest, stock.wt, m, mat\."):
        read_assessment(shared("assessments/plaice-ple4/ple4.csv"))


def test_one_of_several_stocks_is_chosen_by_name():
    path = shared("assessments/saithe-north-sea-eqsim/icesStocks.rda")
    with pytest.raises(FishsimError, match=r"--stock: codCS, .* saiNS"):
        read_assessment(path)
    source = read_assessment(path, Given(stock="saiIC"))
    assert (source.ages, source.fbar_ages, source.unit) == (range(3, 15), (4, 9), "1000 t")


def test_units_are_sexes_or_fleets_or_components(long_table, tables):
    males = tables | {"natage": tables["natage"] / 2, "maturity": 0 * tables["maturity"]}
    sexes = read_assessment(long_table(("M", "all", 1, males), ("F", "all", 1, tables)))
    assert sexes.numbers == pytest.approx(np.hstack([tables["natage"], males["natage"]]))
    half = tables | {"fatage": tables["fatage"] / 2}
    fleets = read_assessment(long_table(("trawl", "all", 1, half), ("net", "all", 1, half)))
    assert [fleet.name for fleet in fleets.fleets] == ["trawl", "net"]
    assert fleets.numbers == pytest.approx(tables["natage"]) and fleets.f == pytest.approx(tables["fatage"])
    whole = read_assessment(long_table(("spring", "all", 1, males), ("autumn", "all", 1, tables)))
    assert whole.numbers == pytest.approx(1.5 * tables["natage"]) and whole.pooling
    assert spawning_stock(whole) == pytest.approx(spawning_stock(fleets))


def test_areas_that_share_their_numbers_are_fleets(long_table, tables):
    half = tables | {"fatage": tables["fatage"] / 2}
    path = long_table(("A", "all", 1, half), ("B", "all", 1, half))
    path.write_text(path.read_text().replace("unit,season,area", "area,season,unit"))
    source = read_assessment(path)
    assert [fleet.name for fleet in source.fleets] == ["A", "B"] and not source.pooling
    assert source.numbers == pytest.approx(tables["natage"]) and source.f == pytest.approx(tables["fatage"])


def test_the_seasons_of_an_flstock_are_pooled(long_table, tables):
    first = tables | {"fatage": 0.8 * tables["fatage"], "natmort": tables["natmort"] / 2}
    left = tables["natage"] * np.exp(-first["fatage"] - first["natmort"])
    second = first | {"natage": left, "fatage": 0.2 * tables["fatage"]}
    source = read_assessment(long_table(("unique", 1, 1, first), ("unique", 2, 1, second)))
    assert source.pooling.divisions == ("2 seasons",) and not source.warnings
    assert source.numbers == pytest.approx(tables["natage"]) and source.f == pytest.approx(tables["fatage"])


def test_a_failed_import_of_rdata_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "rdata.parser._xdr", None)
    (tmp_path / "stock.rds").write_bytes(serialised({"a": np.ones(2)}))
    with pytest.raises(FishsimError, match=r"package rdata is missing .* The file is not at fault"):
        read_assessment(tmp_path / "stock.rds")


def test_harvest_rates_are_told_from_f(long_table, tables):
    source = read_assessment(
        long_table(("unique", "all", 1, tables | {"fatage": -np.expm1(-tables["fatage"])}))
    )
    assert source.harvest_rates and source.f == pytest.approx(tables["fatage"])
    assert not read_assessment(long_table(("unique", "all", 1, tables))).harvest_rates


def test_iterations_become_draws(long_table, tables):
    parts = [("unique", "all", k, tables | {"natage": k * tables["natage"]}) for k in (1, 2, 4)]
    source = read_assessment(long_table(*parts))
    survivors = (tables["natage"] * np.exp(-tables["fatage"] - tables["natmort"]))[-1, 0]
    assert source.numbers == pytest.approx(2 * tables["natage"])
    assert source.draws[:, 1] == pytest.approx(np.array([1, 2, 4]) * survivors)


def test_a_fit_that_lies_beside_its_stock_is_added_to_it(long_table, tables):
    path = long_table(("unique", "all", 1, tables))
    [whole] = long_stocks(read_tables(path)[0]).values()
    estimates, ages = (
        {slot: whole.slots[slot] for slot in ("stock.n", "harvest")},
        {"minfbar": 2, "maxfbar": 4},
    )
    empty = {slot: quant._replace(values=np.nan * quant.values) for slot, quant in estimates.items()}
    fit = FlrObject("", estimates, ages)
    objects = {"TUR": FlrObject("Turbot", whole.slots | empty, ages), "TUR.sam": fit, "TUR.retro/2011": fit}
    source = read_flstock(path, objects, Given())
    assert source.numbers == pytest.approx(tables["natage"]) and "TUR.sam" in source.notes[0]
    with pytest.raises(FishsimError, match="several fits"):
        read_flstock(path, objects | {"TUR.xsa": fit}, Given())


def test_limits_hold_after_unpacking(tmp_path, monkeypatch):
    monkeypatch.setattr("fishsim.data.assessments.unpacking.MAX_ASSESSMENT_BYTES", 10**6)
    monkeypatch.setattr("fishsim.data.assessments.r_files._MOST_PARTS", 500)
    path = tmp_path / "stock.rds"

    def symbol(name):
        return struct.pack(">3i", 1, 0x40009, len(name)) + name

    # 1:2000000000, as R saves it
    sequence = b"X\n" + struct.pack(">4i", 3, 0x40300, 0x30500, 5) + b"UTF-8" + struct.pack(">2i", 238, 2)
    sequence += symbol(b"compact_intseq") + struct.pack(">i", 2) + symbol(b"base")
    sequence += struct.pack(">5i", 2, 13, 1, 13, 254) + struct.pack(">2i3di", 14, 3, 2e9, 1, 1, 254)
    for data, message in (
        (gzip.compress(b"RDX3\n" + bytes(2 * 10**6)), "unpacks to more than the limit of 1 MB"),
        (gzip.compress(gzip.compress(b"RDX3\n")), "compressed twice"),
        (gzip.compress(b"RDX3\nX\n" * 99)[:20], "damaged or cut short"),
        (b"RDX3\nX\n\0\0\0\3", "this R file is damaged"),
        (sequence[:23] + struct.pack(">2i", 19, 999) + struct.pack(">i", 254) * 999, "limit of 500 parts"),
        (sequence[:23] + struct.pack(">2i", 21, 2**31 - 1), "this R file is damaged"),
        (sequence, "unfold to more than the limit"),
    ):
        path.write_bytes(data)
        with pytest.raises(FishsimError, match=message):
            read_assessment(path)


def test_other_shapes_of_the_long_table(long_table, tables):
    path = long_table(("unique", "all", 1, tables))
    long = pd.read_csv(path)
    by_slot = long.pivot(index=["age", "year"], columns="slot", values="data").reset_index()
    for frame in (long.rename(columns={"slot": "qname", "data": "value"}), by_slot):
        frame.to_csv(path, index=False)
        assert read_assessment(path).numbers == pytest.approx(tables["natage"])
