"""TAF tables, Lowestoft files and workbooks."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

from fishsim.data.assessments import Given, read_assessment, read_catch_at_age
from fishsim.errors import FishsimError
from tests.shared_data import shared


def codes(source):
    return {note.code for note in (*source.notes, *source.warnings)}


def summary(tables):
    ssb = (tables["natage"] * tables["maturity"] * tables["wstock"]).sum(axis=1)
    return np.transpose([ssb, tables["fatage"][:, 1:4].mean(axis=1)])


def lowestoft(path, kind, values, layout=1, ages="1 5"):
    rows = "\r\n".join("\t".join(map(str, np.atleast_1d(row).tolist())) for row in values)
    path.write_text(f"Title, 2013\r\n1 {kind}\r\n2001 2012\r\n{ages}\r\n{layout}\r\n{rows}\r\n\r\n")


def test_fbar_grams_and_m_are_inferred(taf, tables):
    saved = tables | {"summary": summary(tables)} | {k: 1000 * tables[k] for k in ("wstock", "wcatch")}
    del saved["natmort"]
    source = read_assessment(taf(saved))
    assert source.fbar_ages == (2, 4)
    assert source.stock_weight == pytest.approx(tables["wstock"])
    assert source.m == pytest.approx(tables["natmort"])
    assert {"fbar-inferred", "weights-in-grams", "m-inferred"} <= codes(source)


def test_numbers_in_ones_and_catch_weights_in_grams_are_brought_to_the_summary(taf, tables):
    saved = tables | {"summary": summary(tables)} | {k: 1000 * tables[k] for k in ("natage", "wcatch")}
    source = read_assessment(taf(saved))
    assert source.numbers == pytest.approx(tables["natage"])
    assert source.fleets[0].catch_numbers == pytest.approx(tables["catage"])
    assert source.fleets[0].catch_weight == pytest.approx(tables["wcatch"])


def test_what_cannot_be_inferred_is_asked_for_by_its_flag(taf, tables):
    tables["natage"] *= np.random.default_rng(1).lognormal(0, 0.1, tables["natage"].shape)
    folder = taf(
        {k: 1000 * v if k[0] == "w" else v for k, v in tables.items() if k not in ("natmort", "maturity")}
    )
    with pytest.raises(FishsimError, match=r"(?s)give --m .* give --maturity"):
        read_assessment(folder)
    with pytest.raises(FishsimError, match="--weights kg or --weights g"):
        read_assessment(folder, Given(m=(0.2,), maturity=(0, 1, 1, 1, 1)))
    wrong = read_assessment(folder, Given(m=(0.6,), maturity=(0, 1, 1, 1, 1), weights="g"))
    assert wrong.stock_weight == pytest.approx(tables["wstock"])
    assert "cohorts-drift" in codes(wrong)


def test_tables_join_by_label_and_forecast_years_are_dropped(taf, tables):
    folder = taf(tables)
    taf({"fatage": tables["fatage"][:, 1:], "catage": tables["catage"][:-3, 1:]}, ages=[2, 3, "4", "5+"])
    pd.DataFrame(tables["wstock"], range(2001, 2013), range(1, 6))[::-1].to_csv(folder / "wstock.csv")
    pd.DataFrame(tables["wcatch"], range(2001, 2013), range(1, 6)).T.to_csv(
        folder / "wcatch.csv", index_label="Age"
    )
    source = read_assessment(folder)
    assert (source.last_year, source.years) == (2009, range(2001, 2011))
    assert source.f == pytest.approx(tables["fatage"][:10] * [0, 1, 1, 1, 1])
    assert source.stock_weight == pytest.approx(tables["wstock"][:10])
    assert source.fleets[0].catch_weight == pytest.approx(tables["wcatch"][:10])


def test_fitted_catches_totals_and_rounded_copies_do_not_displace_the_data(taf, tables):
    folder = taf(tables | {"catage_fit": 2 * tables["catage"], "fatage_old": 2 * tables["fatage"]})
    for place, name in (("data", "catage"), ("output", "catage_fit"), ("report", "natage")):
        (folder / place).mkdir()
        (folder / f"{name}.csv").rename(folder / place / f"{name}.csv")
    (folder / "output" / "catch.csv").write_text("Year,Landings,Discards\n2001,5,1\n2002,6,1\n")
    taf({"natage": tables["natage"] * 1.01})
    source = read_assessment(folder)
    assert source.fleets[0].catch_numbers == pytest.approx(tables["catage"])
    assert source.f == pytest.approx(tables["fatage"]) and source.numbers == pytest.approx(
        1.01 * tables["natage"]
    )


def test_a_last_age_that_is_no_plus_group_is_warned_of(taf, tables):
    assert "no-plus-group" not in codes(read_assessment(taf(tables)))
    n = tables["natage"]
    n[1:, -1] = (n * np.exp(-tables["fatage"] - tables["natmort"]))[:-1, -2]
    assert "no-plus-group" in codes(read_assessment(taf(tables)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Year,Sex,1,2\n2001,F,0.2,0.2\n2001,M,0.2,0.2\n", "2 sexes"),
        ("Year,Area,1,2\n2001,N,0.2,0.2\n2001,S,0.2,0.2\n", "by area, but the stock numbers are not"),
        ("Year,1,2\n2001,0.2,0.2\n2001,0.2,0.2\n", "line 3: this year stands twice"),
        ("Year,,2,3\n2001,0.3,0.2,0.2\n2002,0.4,0.2,0.2\n", "'column 2' stands among the ages"),
        ("Year,1,3\n2001,0.2,0.2\n2002,0.2,0.2\n", "no age left out"),
        ("Year,1,2\n2001,0.2,0.2\n2002,0.2,O.2\n2003,0.2,0.2\n", "line 3, column '2'"),
        ("Year,1,2\n2001,0.2,0.2\n2002,0.2,200\n", "200 in 2002 at age 2"),
    ],
)
def test_faulty_tables_are_refused_by_name(taf, tables, text, message):
    (taf(tables) / "natmort.csv").write_text(text)
    with pytest.raises(FishsimError, match=message):
        read_assessment(taf({}))


def test_a_workbook_is_read_by_the_names_of_its_sheets(tmp_path, tables):
    titles = ["Numbers at age", "F at age", "M", "Maturity", "Stock weights (kg)", "wcatch", "Catch numbers"]
    book = openpyxl.Workbook()
    book.active.append(["Notes on the assessment"])
    for title, values in zip(titles, tables.values(), strict=True):
        sheet = book.create_sheet(title)
        for row in [
            [title],
            [],
            ["Year", 1, 2, 3, 4, "5+"],
            *([2001 + y, *r] for y, r in enumerate(values.tolist())),
        ]:
            sheet.append(row)
    book.save(tmp_path / "stock.xlsx")
    source = read_assessment(tmp_path / "stock.xlsx")
    assert source.numbers == pytest.approx(tables["natage"])
    assert source.fleets[0].catch_numbers == pytest.approx(tables["catage"])


def test_lowestoft_layouts_codes_discards_and_plus_group(tmp_path, tables):
    catch, weight = tables["catage"], tables["wcatch"]
    lowestoft(tmp_path / "a.txt", 2, np.hstack([0.75 * catch, np.zeros((12, 1))]))  # a column too many
    lowestoft(tmp_path / "b.txt", 22, 0.25 * catch)
    lowestoft(tmp_path / "c.txt", 3, weight)
    lowestoft(tmp_path / "d.txt", 23, weight / 2)
    lowestoft(tmp_path / "e.txt", 5, [0.25], layout=3)
    lowestoft(tmp_path / "g.txt", 6, [[0, 0.5, 1], [1, 1]], layout=2)  # a row that runs on
    lowestoft(tmp_path / "h.txt", 7, np.arange(12) / 100, layout=5)
    (tmp_path / "t.txt").write_text(
        "Surveys\n102\nA\n2011 2012\n1 1 0.5 0.75\n1 2\n2 10 -1\n4 10 8\nB\n2013 2013\n1 1 0 0\n-1 -1\n1 7\n"
    )
    source = read_catch_at_age(tmp_path, Given(plus_group=4))
    [fleet], (at_age, biomass) = source.fleets, source.surveys
    assert (source.years, source.last_year, source.ages) == (range(2001, 2014), 2012, range(1, 5))
    assert fleet.catch_numbers[:12, 3] == pytest.approx(catch[:, 3:].sum(axis=1))
    assert (fleet.catch_numbers * fleet.catch_weight)[:12].sum() == pytest.approx(
        0.875 * (catch * weight).sum()
    )
    assert (source.m == 0.25).all() and source.maturity[5].tolist() == [0, 0.5, 1, 1]
    assert source.f_before_spawning[7, 2] == 0.07
    assert at_age.values == pytest.approx(np.array([[5, np.nan], [2.5, 2]]), nan_ok=True)
    assert (at_age.timing, list(biomass.ages), biomass.values.tolist()) == ((0.5, 0.75), [], [[7]])


def test_a_lowestoft_file_that_lacks_a_row_is_refused(tmp_path, tables):
    lowestoft(tmp_path / "cn.dat", 2, tables["catage"][:-1])
    with pytest.raises(FishsimError, match=r"cn.dat, lines 6-16: 11 rows .* call for 12 rows of 5"):
        read_catch_at_age(tmp_path)


def test_two_files_for_one_quantity_are_not_chosen_between(tmp_path, tables):
    lowestoft(tmp_path / "cod-canum.txt", 2, tables["catage"])
    lowestoft(tmp_path / "had-canum.txt", 2, 2 * tables["catage"])
    with pytest.raises(FishsimError, match=r"both cod-canum.txt and had-canum.txt"):
        read_catch_at_age(tmp_path)


def test_real_surveys_come_with_their_timing():
    for name, last in (("cod-north-sea-2015-lowestoft", 2015), ("cod-north-sea-2016-taf", 2016)):
        source = read_catch_at_age(shared(f"assessments/{name}"))
        found = [(s.years[-1], s.ages[-1], s.timing) for s in source.surveys]
        assert found == [(last, 5, (0, 0.25)), (last - 1, 4, (0.5, 0.75))]


LAYOUTS = {
    "R's write.table": lambda frame: frame.to_csv(sep=" ", index_label=False),
    "Age in the corner": lambda frame: frame.to_csv(index_label="Age"),
    "long headers": lambda frame: frame.add_prefix("stock.value.").to_csv(index_label="year"),
    "turned, with a total": lambda frame: frame.assign(TOTAL=1.0).T.to_csv(index_label="Age"),
    "long, with bounds": lambda frame: (
        frame.rename_axis(index="year", columns="age").stack().to_frame("data").assign(iter=1, low=0).to_csv()
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_other_layouts_of_a_table(taf, tables, layout):
    folder = taf(tables)
    (folder / "natage.csv").write_text(
        LAYOUTS[layout](pd.DataFrame(tables["natage"], range(2001, 2013), range(1, 6)))
    )
    assert read_assessment(folder).numbers == pytest.approx(tables["natage"])


def test_names_after_the_stock_and_maturity_in_per_cent(taf, tables):
    names = {"stock.n": "natage", "harvest": "fatage", "m": "natmort", "stock.wt": "wstock"}
    saved = {f"cod347_{name}": tables[usual] for name, usual in names.items()}
    source = read_assessment(taf(saved | {"maturity_2013": 100 * tables["maturity"]}))
    assert source.m == pytest.approx(tables["natmort"])
    assert source.maturity == pytest.approx(tables["maturity"])


def test_a_lowestoft_file_in_boot_whose_rows_open_with_their_years(taf, tables):
    weights = tables.pop("wstock")
    raw = taf(tables) / "boot" / "data"
    raw.mkdir(parents=True)
    lowestoft(raw / "sw.dat", 4, np.column_stack([range(2001, 2013), weights]), ages="1 5+")
    assert read_assessment(raw.parent.parent).stock_weight == pytest.approx(weights)


def test_biology_that_is_mostly_filled_in_is_a_warning(taf, tables):
    tables["wstock"][4:] = np.nan
    assert "gaps-filled" in {warning.code for warning in read_assessment(taf(tables)).warnings}


def test_indices_of_biomass_from_icas_file_and_from_a_table_of_several(taf, tables):
    folder = taf(tables)
    (folder / "ssbII.txt").write_text("Larvae\n1 3 2\n'YEAR' 'VPA' 'MLAI'\n2001 1 4.5\n2002 1 -1\n2004 1 6")
    (folder / "indices.csv").write_text("Year,Spring,Spring CV,Autumn\n2001,1,0.2,3\n2002,2,0.2,4\n")
    found = {each.name: each for each in read_catch_at_age(folder, Given(absolute="MLAI")).surveys}
    assert list(found) == ["MLAI", "Spring", "Autumn"] and found["Autumn"].values.tolist() == [[3], [4]]
    assert found["MLAI"].values[:, 0] == pytest.approx([4.5, np.nan, np.nan, 6], nan_ok=True)
    assert found["MLAI"].of_spawners and found["MLAI"].absolute and not found["Spring"].absolute
    with pytest.raises(FishsimError, match="no index of biomass 'Winter'"):
        read_catch_at_age(folder, Given(absolute="Winter"))


def test_catch_weights_of_zero_are_filled_in_and_the_user_is_told(tables, taf):
    tables["wcatch"][3, 2] = 0
    assert "1 value(s) of catch weight" in " ".join(read_assessment(taf(tables)).notes)
    tables["wcatch"][:, 0] = tables["wstock"][:, 0] = 0
    source = read_assessment(taf(tables))
    assert source.fleets[0].catch_weight[:, 0] == pytest.approx(tables["wcatch"][:, 1])
    assert [warning.code for warning in source.warnings] == ["weights-of-another-age"]
