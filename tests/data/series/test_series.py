import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fishsim.data.series import (
    ReadOptions,
    read_catch_index,
    read_spawner_recruit,
    read_two_class,
    stock_names,
)
from fishsim.errors import FishsimError

NAN = np.nan
BODY = "\n1990,100,1.5\n1991,120,1.25\n1992,90,0.5\n"
CATCH = "year,catch\n1990,100\n1991,120\n1992,90\n"


def assert_usual(data):
    assert_array_equal(data.years, [1990, 1991, 1992])
    assert_array_equal(data.catch, [100, 120, 90])
    assert_array_equal(list(data.indices.values()), [[1.5, 1.25, 0.5]])


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("YEAR,Total Catch (t),CPUE (kg per day)", "utf-8"),
        ("Fishing year,landings,Catch per unit effort", "utf-8"),
        ("yr,TotalCatch,SurveyBiomass", "utf-8"),
        ("Year,Catch (t per year),Catch rate", "utf-8"),
        ("Year,Yield,Biomass (kg/km2)", "utf-8"),
        ("Year,Catch,Std CPUE", "utf-8"),
        ("Year,Catch,Mean weight per tow", "utf-8"),
        ("Year,Catch,Index\ncalendar,tonnes,scaled", "utf-8"),
        ("t,C,I", "utf-8"),
        ("time,obsC,obsI", "utf-8"),
        ("Año,Captura,Índice", "cp1252"),
        ("Année,Débarquements,Indice d'abondance", "cp1252"),
        ("Jahr,Fänge,Bestandsindex", "cp1252"),
        ("År,Fangst (tonn),Toktindeks", "cp1252"),
        ("Год,Вылов,Индекс", "cp1251"),
        ('год,"улов, тыс. т",улов на усилие', "cp1251"),
        (",catch,cpue", "utf-8"),
    ],
)
def test_usual_headers(read, header, encoding):
    assert_usual(read((header + BODY).encode(encoding)))


def test_an_unusual_code_page_needs_its_flag(read):
    text = ("год,вылов,индекс" + BODY).encode("cp866")
    with pytest.raises(FishsimError, match="--encoding"):
        read(text)
    assert_usual(read(text, encoding="cp866"))


@pytest.mark.parametrize(
    "spelling",
    ["{0}/{1}", "{0}-01-01", "31.12.{0}", "{0}.0", "{0}a", "{0}¹", "{0} (prelim.)", "{0}/{1}ᵇ", '"1,{2}"'],
)
def test_spellings_of_years_in_any_order(read, spelling):
    rows = [(1992, "90,0.5"), (1990, "100,1.5"), (1991, "120,1.25")]
    lines = [f"{spelling.format(year, year - 1899, year - 1000)},{rest}" for year, rest in rows]
    assert_usual(read("\n".join(["year,catch,cpue", *lines])))


def test_years_with_a_thousands_point_are_not_ambiguous(read):
    assert_array_equal(read("yr;ct;cpue\n1.990;100;2\n1.991;120;1\n").years, [1990, 1991])


def test_flags_override_and_notes_account_for_every_column(read):
    data = read("a,catch,b,c,cpue\n1990,1,100,1.5,1\n1991,1,120,1.25,1\n1992,1,90,0.5,1\n",
                year="A", catch="b", index=("c",))  # fmt: skip
    assert_usual(data)
    assert set(data.notes) == {
        "year: column 'a'",
        "catch: column 'b'",
        "index: column 'c'",
        "columns not used: catch, cpue",
    }


@pytest.mark.parametrize(
    "extra",
    ["cpue_cv", "cpue_lo", "Upper 95% CI", "log_cpue", "survey_month", "sst", "TAC", "x"],
)
def test_columns_that_are_never_an_index(read, extra):
    assert list(read(f"year,catch,cpue,{extra}\n1990,5,2,1\n1991,6,1,3\n").indices) == ["cpue"]
    with pytest.raises(FishsimError, match="no index"):
        read(f"year,catch,{extra}\n1990,5,1\n1991,6,3\n")


def test_fractional_years_give_the_timing(read):
    data = read(CATCH, "year,spring,autumn\n1990.25,4,\n1990.75,,7\n1992.25,5,\n")
    assert_array_equal(data.indices["spring"], [4, NAN, 5])
    assert_array_equal(data.timing["spring"], [0.25, 0, 0.25])
    assert_array_equal(data.timing["autumn"], [0.75, 0, 0])


def test_indices_in_long_form(read):
    data = read(CATCH, "year,survey,value\n1990,North,4\n1990,South,7\n1991,North,5\n")
    assert_array_equal(data.indices["North value"], [4, 5, NAN])
    assert_array_equal(data.indices["South value"], [7, NAN, NAN])
    with pytest.raises(FishsimError, match=r"'Total value' of file1.csv may include"):
        read(CATCH, "year,survey,value\n1990,North,4\n1990,South,7\n1990,Total,11\n")


def test_files_with_the_same_header_are_separate_indices(read):
    data = read(CATCH, "year,index\n1990,4\n", "year,index\n1991,5\n")
    assert list(data.indices) == ["file1:index", "file2:index"]


def test_two_sheets(tmp_path):
    frame = pd.DataFrame({"year": [1990, 1991, 1992], "catch": [100, 120, 90], "cpue": [1.5, 1.25, 0.5]})
    with pd.ExcelWriter(tmp_path / "cod.xlsx") as book:
        frame[["year", "catch"]].to_excel(book, sheet_name="Catch")
        frame[["year", "cpue"]].to_excel(book, sheet_name="Survey")
    assert_usual(read_catch_index(tmp_path / "cod.xlsx", ReadOptions(sheet="catch+survey")))


def test_dataframes():
    frame = pd.DataFrame({"year": [1990, 1991, 1992], "catch": [100, 120, 90], "cpue": [1.5, 1.25, 0.5]})
    by_year = frame.set_index("year")
    for source in (
        frame,
        frame.reset_index(),
        by_year.rename_axis(None),
        [by_year[["catch"]], by_year[["cpue"]]],
    ):
        assert_usual(read_catch_index(source))


def test_catches_by_fleet(read):
    text = "year,catch_trawl,catch_line,cpue\n1990,60,40,1.5\n1991,100,20,1.25\n1992,90,0,0.5\n"
    with pytest.raises(FishsimError, match=r"line 2: '60' and '40'.*--catch"):
        read(text)
    assert_usual(read(text, catch="catch_trawl+catch_line"))
    with pytest.raises(FishsimError, match="no catch for 1992"):
        read(text.replace("90,0,", "90,,"), catch="catch_trawl+catch_line")
    rows = "\n1990,60,40,100,1.5\n1991,1,119,120,1.25\n1992,9,80,90,0.5\n"  # rounded in the last year
    assert_usual(read("year,catch_trawl,other,total,cpue" + rows))


def test_landings_without_their_discards_are_flagged(read):
    data = read("year,landings,discards,cpue\n1990,5,1,2\n1991,6,1,1\n")
    assert "--catch landings+discards" in data.warnings[0]


@pytest.mark.parametrize(("plain", "marked"), [("1992", "1992*"), (",90", ",90¹")])
def test_a_footnote_to_the_last_catch_is_flagged(read, plain, marked):
    data = read("year,catch,cpue" + BODY.replace(plain, marked))
    assert_usual(data)
    assert "whole of 1992" in data.warnings[0]


def test_zeros_and_codes_in_an_index_are_gaps_with_a_warning(read):
    data = read("year,catch,cpue\n1990,0,0\n1991,5,-999\n1992,5,2\n1993,5,9999\n")
    assert_array_equal(data.catch, [0, 5, 5, 5])
    assert_array_equal(data.indices["cpue"], [NAN, NAN, 2, NAN])
    assert "line 3, 5" in data.warnings[0]
    assert "line 2" in data.warnings[1]


def test_years_beyond_the_catches_are_left_out_with_a_warning(read):
    data = read("year,catch,cpue\n1989,,3" + BODY + "1999,NA,2\n")
    assert_usual(data)
    assert "1989, 1999" in data.warnings[0]
    assert "line 2, 6 left out (not within 1990-1992)" in data.notes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,catch,cpue\n1990,5,1\n1991,,1\n1993,5,1\n", "no catch for 1991-1992"),
        ("year,catch,cpue\n1990,5,1\n1991,-999,1\n1992,5,1\n", "no catch for 1991,"),
        ("year,catch,cpue\n1990,5,1\n1991,-4,1\n", "line 3, column 'catch': -4 is negative"),
        ("year,catch,cpue\n1990,5,1\n1991,4,-0.3\n", "line 3, column 'cpue': -0.3 is negative"),
        ("year,catch,cpue\n1990,5,1\n1990,6,1\n", "line 3.*second value for 1990.*line 2"),
        ("year,zone,catch,cpue\n1990,N,5,1\n1990,S,6,1\n", "--stock N.*--combine zone"),
        ("year,catch,cpue\n1990,5,1\n,6,1\n", "line 3.*has no year"),
        ("year,catch,cpue\n1990,5,1\n1991-1995,6,1\n", "line 3.*not a year"),
        ("year,catch,cpue\n1990,5,1\n1991 (Jan-Jun),6,1\n", "line 3.*not a year"),
        ("year,catch,cpue\n99,5,1\n00,6,1\n", "two digits"),
        ("year,time,catch,cpue\n1990,1995,5,1\n1991,1996,6,1\n", "could be the year"),
        ("year,catch,catch,cpue\n1990,5,7,1\n1991,6,8,1\n", "could be the catch"),
        ("year,catch_trawl,landings,cpue\n1990,5,7,1\n1991,6,8,1\n", "could be the catch"),
        ("year,catch,cpue,cpue_nominal\n1990,5,7,1\n1991,6,8,1\n", "--index"),
        ("year,catch,cpue_std,cpue_nominal\n1990,5,7,1\n1991,6,8,1\n", "--index"),
        ("year,catch,JPN_LL,ESP_PS\n1990,5,3,2\n1991,6,4,2\n", "no index"),
        ("year,catch,cpue\n1990,5,0\n1991,6,0\n", "no usable value"),
        ("year,catch,cpue,units\n1990,5,1,t\n1991,6,1,kg\n", "several units"),
        ("1990,5,1\n1991,6,1\n", "'column 2'.*--catch"),
    ],
)
def test_doubt_stops_the_reading(read, text, message):
    with pytest.raises(FishsimError, match=message):
        read(text)


def test_a_row_that_slipped_into_an_unnamed_column_is_flagged(read):
    assert "line 2" in read("year,catch,cpue,\n1990,1,200,1.5\n1991,980,2,\n").warnings[0]


def test_a_flag_of_another_model_is_refused(read):
    with pytest.raises(FishsimError, match="--recruits has no use"):
        read("year,catch,cpue" + BODY, recruits="cpue")


def test_long_files(read, tmp_path):
    text = "Species,year,catch,cpue\nling,1990,1,1" + BODY.replace("\n1", "\nCod,1")
    with pytest.raises(FishsimError, match=r"ling, Cod.*--stock ling"):
        read(text)
    with pytest.raises(FishsimError, match="Did you mean 'ling'"):
        read(text, stock="lng")
    assert_usual(read(text, stock="cod"))
    assert stock_names(tmp_path / "file0.csv") == ["ling", "Cod"]
    with pytest.raises(FishsimError, match="no column names the stock"):
        read("year,catch,cpue" + BODY, stock="cod")
    with pytest.raises(FishsimError, match="different stocks"):
        read("stock,year,catch\ncod,1990,1\n", "stock,year,cpue\nling,1990,1\n")


def test_spawners_and_recruits_keep_their_years_and_gaps(read):
    data = read("Year,SSB,R_age2,recruits_age2\n1993,30,1,3\n1990,10,1,1\n1991,,1,2\n",
                reader=read_spawner_recruit, recruits="recruits_age2")  # fmt: skip
    assert_array_equal(data.years, [1990, 1991, 1992, 1993])
    assert_array_equal([data.spawners, data.recruits], [[10, NAN, NAN, 30], [1, 2, NAN, 3]])
    assert data.recruit_age == 2


def test_year_classes_are_not_lagged_twice(read):
    assert read("year class,ssb,recruits age 3" + BODY, reader=read_spawner_recruit).recruit_age == 0


def test_spawners_and_recruits_without_years(read):
    data = read("stock,recruits\n30,3\n10,1\n", reader=read_spawner_recruit)
    assert data.years is None
    assert data.recruit_age is None
    assert_array_equal([data.spawners, data.recruits], [[30, 10], [3, 1]])


def test_two_classes(read):
    text = "year,juveniles,adults,juvenile_catch,catch_adults\n1990,9,4,1,2\n1991,,3,0,1\n"
    data = read(text, reader=read_two_class)
    assert_array_equal([data.juveniles, data.adults], [[9, NAN], [4, 3]])
    assert_array_equal([data.juvenile_catch, data.adult_catch], [[1, 0], [2, 1]])
    assert data.catch is None
    assert read("year,J,A,total\n1990,9,4,13\n", reader=read_two_class).catch is None
    assert_array_equal(read("year,J,A,catch\n1990,9,4,2\n", reader=read_two_class).catch, [2])
