"""Other shapes of table than a row a year, and the flags that a question offers. The numbers are made up."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from fishsim.data.series import ReadOptions, read_catch_index, read_spawner_recruit, read_two_class
from fishsim.errors import FishsimError
from fishsim.question import Question
from tests.data.series.conftest import pasted

RNG = np.random.default_rng(3)
YEARS = np.arange(1990, 2002)
TRAWL, LINE = RNG.integers(300, 900, (2, 12))
CATCH = TRAWL + LINE
STOCK = np.linspace(90, 40, 12)
SPRING, FALL, THIRD = (np.round(STOCK * RNG.lognormal(0, 0.2, 12) * q, 2) for q in (1, 1.3, 0.8))
CV = np.round(RNG.uniform(0.1, 0.4, 12), 3)
LOG_SE = np.sqrt(np.log(1 + CV**2))


def wide(header, *columns):
    return "\n".join([header, *(",".join(map(str, row)) for row in zip(*columns, strict=True))]) + "\n"


def long(header, *blocks):
    """Each block is its columns, of which a single value stands in every row."""
    spread = ([np.broadcast_to(column, 12) for column in block] for block in blocks)
    return header + "".join(wide("", *block)[:-1] for block in spread) + "\n"


def across(header, years=YEARS, **rows):
    lines = [(header, years), *rows.items()]
    return "".join(f"{name},{','.join(map(str, values))}\n" for name, values in lines)


def codes(data):
    return [warning.code for warning in data.warnings]


def assert_read(data, *indices, catch=CATCH):
    assert_array_equal(data.years, YEARS)
    assert_allclose(data.catch, catch)
    assert_allclose(list(data.indices.values()), indices)


def offered(read, *texts, **options):
    """The options that each answer to the question gives."""
    with pytest.raises(Question) as error:
        read(*texts, **options)
    return [pasted(answer, {}) for answer in error.value.answers]


CATCHES = wide("year,catch", YEARS, CATCH)
SAME = {
    "transposed": [across("year", catch=CATCH, cpue=SPRING)],
    "transposed, no corner": [across("", Landings=CATCH, Survey=SPRING)],
    "transposed, newest first": [across("Year", YEARS[::-1], Catch=CATCH[::-1], Index=SPRING[::-1])],
    "transposed by R": [across("x", [f"X{y}" for y in YEARS], catch=CATCH, cpue=SPRING)[2:]],
    "transposed in two blocks": [
        "Table 1\n"
        + "".join(across("Year", YEARS[s], Catch=CATCH[s], CPUE=SPRING[s]) for s in (slice(6), slice(6, 12)))
    ],
    "gears across": [
        across("Gear,Unit", **{"OTB,t": TRAWL, "LLS,t": LINE, "Total,t": CATCH}),
        wide("year,cpue", YEARS, SPRING),
    ],
    "with flags": [
        across("Species,Unit", [f"[{y}],S" for y in YEARS], **{"Cod,Tonnes": [f"{c},E" for c in CATCH]}),
        across("Survey", North=SPRING),
    ],
    "tidy": [long("year,variable,value", (YEARS, "catch", CATCH), (YEARS, "cpue", SPRING))],
    "tidy, by fleet": [
        long(
            "year,type,fleet,value",
            (YEARS, "catch", "A", TRAWL),
            (YEARS, "catch", "B", LINE),
            (YEARS, "index", "RV", SPRING),
        )
    ],
    "rows by fleet": [long("year,fleet,catch,cpue", (YEARS, "A", TRAWL, SPRING), (YEARS, "B", LINE, ""))],
    "fleets spelt in two ways": [
        long("year,fleet,catch,cpue", (YEARS, "Net", TRAWL, SPRING), (YEARS, "B", LINE, "")).replace(
            "0,Net", "0,NET."
        )
    ],
    "fleets by number": [long("year,fleet,catch,cpue", (YEARS, 1, TRAWL, SPRING), (YEARS, 2, LINE, SPRING))],
    "fleets and their sum": [
        long(
            "year,gear,catch,cpue",
            (YEARS, "A", TRAWL, ""),
            (YEARS, "B", LINE, ""),
            (YEARS, "Both", CATCH, SPRING),
        )
    ],
    "years under any name": [wide("Periode,catch,cpue", YEARS, CATCH, SPRING)],
    "row numbers like years": [
        wide(",stock,year,catch,cpue", YEARS - 100, ["cod"] * 12, YEARS, CATCH, SPRING)
    ],
    "side by side": [wide("year,catch,when,cpue", YEARS, CATCH, YEARS[::-1], SPRING[::-1])],
    "years after their series": [wide("catch,year,cpue,year", CATCH, YEARS, SPRING[::-1], YEARS[::-1])],
    "an index twice": [wide("year,catch,cpue", YEARS, CATCH, SPRING), wide("year,survey", YEARS, SPRING)],
    "catch and effort": [wide("year,catch,days at sea", YEARS, CATCH, CATCH / SPRING)],
    "effort of one fleet": [
        long("year,fleet,catch,effort", (YEARS, "A", TRAWL, TRAWL / SPRING), (YEARS, "B", LINE, ""))
    ],
    "effort in a file": [CATCHES, wide("timeE,obsE", YEARS, CATCH / SPRING)],
}


@pytest.mark.parametrize("name", SAME)
def test_layouts_of_the_same_data(read, name):
    assert_read(read(*SAME[name]), SPRING)


def test_rows_of_unknown_name_are_named_by_flag(read):
    assert_read(read(across("Series", Saalis=CATCH, Runsaus=SPRING), catch="Saalis", index="Runsaus"), SPRING)


def test_the_names_of_files_and_sheets_say_what_they_hold(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        for sheet, cod in {"catch": CATCH, "cpue": SPRING, "cv": CV}.items():
            pd.DataFrame({"Cod": cod, "Ling": cod[::-1]}, YEARS).to_excel(book, sheet_name=sheet)
    data = read_catch_index(tmp_path / "a.xlsx", ReadOptions(sheet="catch+cpue+cv", stock="Cod"))
    assert_read(data, SPRING)
    assert_allclose(list(data.errors.values()), [LOG_SE])


def test_a_footnote_in_xls_is_warned_of():
    data = read_catch_index(Path(__file__).parents[1] / "cod.xls", ReadOptions(sheet="Marked"))
    assert codes(data) == ["number-as-text"]


def test_a_faulty_time_is_not_passed_over(read):
    with pytest.raises(FishsimError, match=r"line 13, column 'when'.*not a year"):
        read(wide("year,catch,when,cpue", YEARS, CATCH, [*YEARS[:-1] + 0.5, "2OO1.5"], SPRING))


def test_a_dataframe_with_years_across():
    assert_read(read_catch_index(pd.DataFrame([CATCH, SPRING], ["catch", "cpue"], YEARS)), SPRING)


def test_a_catch_beside_each_survey_is_not_added(read):
    text = long("year,survey,catch,index", (YEARS, "A", CATCH, SPRING), (YEARS, "B", CATCH, FALL))
    assert_read(read(text), SPRING, FALL)
    assert_read(read(text, index="B index"), FALL)


def test_equal_catches_of_fleets_are_added_unless_each_has_an_index(read):
    assert_read(read(long("year,fleet,catch,cpue", *[(YEARS, f, CATCH / 2, SPRING) for f in "AB"])), SPRING)
    text = long("year,fleet,catch,index", (YEARS, "A", CATCH, SPRING), (YEARS, "B", CATCH, FALL))
    once, each = offered(read, text)
    assert_read(read(text, **once), SPRING, FALL)
    assert_read(read(text, **each), SPRING, FALL, catch=2 * CATCH)
    with pytest.raises(FishsimError, match="twice"):
        read(text, catch="catch+Catch")


@pytest.mark.parametrize(
    ("header", "cell", "timing"),
    [
        ("month", "Oct", 9.5 / 12),
        ("survey quarter", "4", 0.875),
        ("survey date", "15/10/{}", 0.79),
        ("survey date", "{}-10-15", 0.79),
        ("survey date", "01/10/{}", 0),
    ],
)
def test_other_ways_to_give_the_time_of_a_survey(read, header, cell, timing):
    data = read(wide(f"year,catch,{header},survey", YEARS, CATCH, map(cell.format, YEARS), SPRING))
    assert_read(data, SPRING)
    assert_allclose(data.timing["survey"], timing, atol=0.005)


def test_a_file_of_unknown_names_is_fitted_with_a_warning_whatever_their_values(read):
    files = CATCHES, wide("year,North,Hajonta,seas", YEARS, SPRING, CV, [7] * 12)
    assert codes(read(*files)) == ["index-assumed"]
    assert_allclose(read(*files, cv="Hajonta").errors["North"], LOG_SE)


def test_a_catch_is_not_assumed_where_the_landings_are_known(read):
    text = wide("year,landings,catch,cpue", YEARS, CATCH, [*CATCH[:-1] + 5, ""], SPRING)
    assert_read(read(text, **offered(read, text)[0]), SPRING)


def test_both_year_and_year_class_are_a_question(read):
    text = wide("Yearclass,Year,SSB,Recruits (age 2)", YEARS, YEARS + 2, SPRING, FALL)
    answers = offered(read, text, reader=read_spawner_recruit)
    assert [read(text, reader=read_spawner_recruit, **answer).recruit_age for answer in answers] == [0, 2]


def test_each_fleet_has_its_own_catch_per_effort(read):
    rows = long(
        "year,gear,catch,effort", (YEARS, "A", TRAWL, TRAWL / SPRING), (YEARS, "B", LINE, LINE / FALL)
    )
    assert_read(read(rows), SPRING, FALL)
    header = "year,trawl catch,line catch,total catch,trawl effort,line effort"
    assert_read(read(wide(header, YEARS, TRAWL, LINE, CATCH, TRAWL / SPRING, LINE / FALL)), SPRING, FALL)


def test_one_of_two_measures_of_effort_is_chosen(read):
    text = wide("year,catch,hours,trips", YEARS, CATCH, CATCH / SPRING, CATCH / FALL)
    assert_read(read(text, **offered(read, text)[0]), SPRING)


@pytest.mark.parametrize(("key", "kinds"), [("country", ("A b", "C")), ("area", (4, 6)), ("quarter", (1, 2))])
def test_rows_of_other_kinds_are_a_question(read, key, kinds):
    text = long(f"year,{key},catch,cpue", (YEARS, kinds[0], TRAWL, SPRING), (YEARS, kinds[1], LINE, FALL))
    one, _, both = offered(read, text)
    assert_read(read(text, **one), SPRING, catch=TRAWL)
    assert_read(read(text, **both), SPRING, FALL)
    assert_read(read(text, stock=[f"{key}={kind}" for kind in kinds]), SPRING, FALL)


def test_a_fleet_without_a_row_or_with_a_blank_is_a_question(read):
    text = SAME["rows by fleet"][0]
    absent = text.replace(f"2001,B,{LINE[-1]},\n", "")
    data = read(absent, **offered(read, absent)[0])
    assert data.catch[-1] == TRAWL[-1] and codes(data) == ["fleet-absent"]
    blank = text.replace(f"1993,B,{LINE[3]}", "1993,B,")
    assert_array_equal(read(blank, **offered(read, blank)[0]).catch, CATCH[4:])
    with pytest.raises(FishsimError, match="not their sum"):
        read(text.replace(",B,", ",Total,"))
    with pytest.raises(FishsimError, match="several units"):
        read(
            long("year,fleet,catch,unit,cpue", (YEARS, "A", TRAWL, "t", SPRING), (YEARS, "B", LINE, "kg", ""))
        )


def test_a_stock_in_each_column(read):
    files = wide("year,Cod,Ling", YEARS, CATCH, LINE), wide("year,Cod,Ling", YEARS, SPRING, FALL)
    assert_read(read(*files, stock="cod", catch="file0.csv:value"), SPRING)
    assert_read(
        read(*files, **offered(read, *files, catch="file0.csv:Cod")[0], catch="file0.csv:Cod"), SPRING
    )
    text = wide("year,Cod catch,Cod cpue,Ling catch,Ling cpue", YEARS, CATCH, SPRING, LINE, FALL)
    assert_read(read(text, stock="Cod"), SPRING)
    merged = wide("Stock,Cod,,Ling,\nYear,Catch,Index,Catch,Index", YEARS, CATCH, SPRING, LINE, FALL)
    assert_read(read(merged, stock="Ling"), FALL, catch=LINE)


def test_a_file_may_lack_a_key_but_not_the_stock(read):
    catches = long(
        "year,species,zone,catch",
        (YEARS, "cod", "N", CATCH),
        (YEARS, "cod", "S", LINE),
        (YEARS, "ling", "N", LINE),
    )
    assert_read(read(catches, long("year,species,cpue", (YEARS, "cod", SPRING)), stock=["cod", "N"]), SPRING)
    with pytest.raises(FishsimError, match="no 'cod' in column 'species'"):
        read(catches, long("year,species,cpue", (YEARS, "ling", SPRING)), stock=["cod", "N"])


def test_stocks_of_one_species_are_offered_in_turn(read):
    rows = [
        (YEARS, code, name, CATCH, SPRING) for code, name in (("c1", "Cod"), ("c2", "Cod"), ("l1", "Ling"))
    ]
    text = long("year,Einheit,species,catch,cpue", *rows).replace("c2,Cod,", "c2,Cod,1")
    assert offered(read, text) == [{"stock": ["Cod"]}, {"stock": ["Ling"]}]
    assert_read(read(text, **offered(read, text, stock="Cod")[0]), SPRING)


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("timeC,obsC,timeI1,obsI1,timeI2,obsI2", "ycsSfF"),
        ("obsC,timeC,obsI1,timeI1,obsI2,timeI2", "cySsFf"),
        ("timeC,timeI1,timeI2,obsC,obsI1,obsI2", "ysfcSF"),
        ("year,catch,year.1,index1,year.2,index2", "ycsSfF"),
        ("year,catch,a,spring survey,b,fall survey", "ycsSfF"),
        ("year,spring survey,spring time,catch,fall survey,fall time", "ySscFf"),
        ("year,catch,spring survey,month,fall survey,month", "ycSmFn"),
        ("year,catch,fall timing,spring timing,spring survey,fall survey", "ycutSF"),
    ],
)
def test_each_index_has_its_own_time(read, header, order):
    times = 3.5 / 12, 9.5 / 12
    series = {"y": YEARS, "c": CATCH, "S": SPRING, "F": FALL, "s": YEARS + times[0], "f": YEARS + times[1]}
    series |= {"m": 4, "n": 10, "t": times[0], "u": times[1]}
    data = read(long(header, [series[letter] for letter in order]))
    assert_read(data, SPRING, FALL)
    assert_allclose(list(data.timing.values()), np.repeat([times], 12, axis=0).T)


def test_a_shorter_series_keeps_its_own_years(read):
    short = [[*values[4:], *[""] * 4] for values in (YEARS + 0.5, SPRING)]
    data = read(wide("timeC,obsC,timeI,obsI", YEARS, CATCH, *short))
    assert_read(data, [np.nan] * 4 + [*SPRING[4:]])


def test_years_that_may_date_nothing_are_a_question(read):
    text = wide("year,catch,cpue,published", YEARS, CATCH, SPRING, YEARS + 1)
    assert_read(read(text, **offered(read, text)[0]), SPRING)
    assert_allclose(read(text, year=["year", "cpue=published"]).indices["cpue"], [np.nan, *SPRING])


@pytest.mark.parametrize(("time", "last_catch"), [(2002, 2001), (2002.5, 2002), (2003, 2002), (2004, 2003)])
def test_a_survey_after_the_last_catch_is_kept(read, time, last_catch):
    data = read(CATCHES, wide("year,cpue", [*YEARS, time], [*SPRING, 7]))
    assert data.years[-1] == last_catch and (data.catch[11:] == CATCH[-1]).all()
    assert data.indices["cpue"][int(time) - 1990 :].tolist() == [7]
    assert codes(data) == (["catch-assumed"] if last_catch > 2001 else [])


def test_classes_after_the_last_catch_are_kept(read):
    data = read(
        "year,juveniles,adults,catch\n1990,60,40,10\n1991,50,30,20\n1992,10,10,\n", reader=read_two_class
    )
    assert_allclose([data.adults, data.catch], [[40, 30, 10], [10, 20, 5]])


def test_losing_most_years_is_a_question(read):
    late = [""] * 8
    text = wide("year,catch,cpue", YEARS, [*late, *CATCH[8:]], SPRING)
    assert_array_equal(read(text, **offered(read, text)[0]).years, YEARS[8:])
    text = wide("year,catch,Survey (kg/tow),Survey (number/tow)", YEARS, CATCH, [*late, *SPRING[8:]], FALL)
    assert_read(read(text, **offered(read, text)[0]), FALL)


@pytest.mark.parametrize(
    "copy",
    [
        np.round(SPRING / SPRING.mean(), 2),
        np.r_[SPRING[:-2], 9, 8],
        np.round(SPRING * RNG.lognormal(0, 0.015, 12), 2),
        ["", *np.round(np.convolve(SPRING, np.ones(3) / 3, "valid"), 2), ""],
    ],
    ids=["rescaled", "revised", "recalculated", "smoothed"],
)
def test_a_near_copy_is_a_question_even_in_another_file(read, copy):
    files = wide("year,catch,cpue", YEARS, CATCH, SPRING), wide("year,survey", YEARS, copy)
    assert_read(read(*files, **offered(read, *files)[0]), SPRING)


def test_a_copy_named_by_flag_is_warned_of(read):
    data = read(wide("year,catch,a,b", YEARS, CATCH, SPRING, 2 * SPRING), index=["a", "b"])
    assert codes(data) == ["index-counted-twice"]


@pytest.mark.parametrize(
    "mean",
    [
        (SPRING + FALL) / 2,
        np.sqrt(SPRING * FALL),
        0.2 * SPRING + 0.7 * FALL + THIRD,
    ],
)
def test_a_mean_of_other_indices_is_left_out_only_if_its_header_allows_that(read, mean):
    text = wide("year,catch,Index,IBTS Q1,IBTS Q3,RV", YEARS, CATCH, mean.round(2), SPRING, FALL, THIRD)
    assert_read(read(text), SPRING, FALL, THIRD)
    unsaid = text.replace("Index", "Acoustic")
    assert_read(read(unsaid, **offered(read, unsaid)[0]), SPRING, FALL, THIRD)


@pytest.mark.parametrize(
    ("header", "errors", "expected"),
    [
        ("cv", CV, LOG_SE),
        ("cpue_cv", CV, LOG_SE),
        ("CV (%)", 100 * CV, LOG_SE),
        ("C.V.", [f"{100 * cv:.1f}%" for cv in CV], LOG_SE),
        ("SE", CV * SPRING, LOG_SE),
        ("cpue variance", (CV * SPRING) ** 2, LOG_SE),
        ("se", CV, CV),
        ("se_log", CV, CV),
        ("logSE", CV, CV),
    ],
)
def test_errors_on_any_scale(read, header, errors, expected):
    data = read(wide(f"year,catch,cpue,tows,{header}", YEARS, CATCH, SPRING, LINE, errors))
    assert_read(data, SPRING)
    assert_allclose(data.errors["cpue"], expected)


@pytest.mark.parametrize(
    "texts",
    [
        [wide("year,catch,cv,index 1,cv,index 2,cv", YEARS, CATCH, CV / 4, SPRING, CV, FALL, CV[::-1])],
        [wide("year,catch,cpue1,cpue2,cv2,cv1,catch_cv", YEARS, CATCH, SPRING, FALL, CV[::-1], CV, CV / 4)],
        [CATCHES, long("year,survey,value,cv", (YEARS, "A", SPRING, CV), (YEARS, "B", FALL, CV[::-1]))],
        [
            CATCHES,
            wide("year,North,South", YEARS, SPRING, FALL),
            wide("year,South_cv,North_cv", YEARS[::-1], CV, CV[::-1]),
        ],
    ],
)
def test_each_index_gets_its_own_errors(read, texts):
    data = read(*texts)
    assert_read(data, SPRING, FALL)
    assert_allclose(list(data.errors.values()), [LOG_SE, LOG_SE[::-1]])
    assert not read(*texts, cv="none").errors


def test_the_same_headers_in_two_files_are_a_question(read):
    files = (
        CATCHES,
        wide("year,North,South", YEARS, SPRING, FALL),
        wide("year,North,South", YEARS, CV * SPRING, CV * FALL),
    )
    _, in_units, *_, surveys = offered(read, *files)
    data = read(*files, **in_units)
    assert_read(data, SPRING, FALL)
    assert_allclose(list(data.errors.values()), [LOG_SE, LOG_SE])
    assert len(read(*files, **surveys).indices) == 4


def test_errors_of_unclear_scale_are_a_question(read):
    index = np.full(12, 4.0)
    text = wide("year,catch,cpue,se", YEARS, CATCH, index, CV)
    as_cv, in_units, without = (read(text, **answer).errors for answer in offered(read, text))
    assert_allclose([as_cv["cpue"], in_units["cpue"]], [LOG_SE, np.sqrt(np.log1p((CV / 4) ** 2))])
    assert not without


def test_a_missing_error_is_flagged(read):
    data = read(wide("year,catch,cpue,cv", YEARS, CATCH, SPRING, ["", *CV[1:]]))
    assert data.errors["cpue"][0] == pytest.approx(np.median(LOG_SE[1:]))
    assert codes(data) == ["errors-missing"]


@pytest.mark.parametrize(
    ("header", "columns", "lag"),
    [
        ("Year,SSB,Recruits (age 2)", [YEARS], 2),
        *[
            (f"{name},SSB,Recruits (age 2)", [YEARS], 0)
            for name in ("YC", "BroodYr", "Årsklasse", "Spawning year")
        ],
        ("SSB,Recruits (age 2)", [], 0),
    ],
)
def test_rows_that_are_paired_are_not_lagged(read, header, columns, lag):
    assert read(wide(header, *columns, SPRING, FALL), reader=read_spawner_recruit).recruit_age == lag


def test_brood_and_return_years_give_the_lag(read):
    text = wide("Brood year,Spawners,Return year,Recruits", YEARS, SPRING, YEARS + 2, FALL)
    data = read(text, reader=read_spawner_recruit)
    assert data.recruit_age == 2
    assert_allclose([data.spawners[:-2], data.recruits[2:]], [SPRING, FALL])


@pytest.mark.parametrize("period", ["1990", "2000-1990", "x-y"])
def test_a_bad_period(tmp_path, period):
    with pytest.raises(FishsimError, match="--period"):
        _ = ReadOptions(period=period).span


SURVEYS = wide("year,North,South", YEARS, SPRING, FALL)
STRAY_ERRORS = {
    "a file, numbered": [CATCHES, SURVEYS, wide("year,se1,se2", YEARS, CV, CV[::-1])],
    "both after both": [wide("year,catch,a cpue,b cpue,CV,CV", YEARS, CATCH, SPRING, FALL, CV, CV[::-1])],
}


@pytest.mark.parametrize("name", STRAY_ERRORS)
def test_errors_of_unclear_owner_are_offered_in_their_order(read, name):
    paired, _, without = offered(read, *STRAY_ERRORS[name])
    assert_allclose(list(read(*STRAY_ERRORS[name], **paired).errors.values()), [LOG_SE, LOG_SE[::-1]])
    assert not read(*STRAY_ERRORS[name], **without).errors


def test_a_lone_cv_after_two_indices_is_a_question(read):
    text = wide("year,catch,a cpue,b cpue,CV", YEARS, CATCH, SPRING, FALL, CV)
    last, _, both, neither = (list(read(text, **answer).errors) for answer in offered(read, text))
    assert (last, both, neither) == (["b cpue"], ["a cpue", "b cpue"], [])


def test_errors_belong_to_the_index_and_not_to_its_count_of_stations(read):
    text = wide("year,catch,survey index,survey stations,survey cv", YEARS, CATCH, SPRING, LINE, CV)
    assert_allclose(read(text).errors["survey index"], LOG_SE)


ALIKE = np.round(SPRING * np.exp(np.resize([0.1, -0.1, 0.0], 12)), 2)


def test_an_unused_file_is_a_question(read):
    texts = wide("year,catch,cpue", YEARS, CATCH, SPRING), wide("year,biomass", YEARS, ALIKE)
    both, one = offered(read, *texts)
    assert_read(read(*texts, **both), SPRING, ALIKE)
    assert_read(read(*texts, **one), SPRING)


@pytest.mark.parametrize("values", [ALIKE, SPRING[::-1]], ids=["agrees", "disagrees"])
def test_a_column_of_unknown_name_is_pointed_out(read, values):
    text = wide("year,catch,cpue,NEFSC", YEARS, CATCH, SPRING, values)
    data = read(text)
    assert_read(data, SPRING)
    assert codes(data) == ["index-unnamed"]
    assert "--index cpue --index NEFSC" in data.warnings[0] and "--catch catch+NEFSC" in data.warnings[0]
    assert not read(text, index="cpue").warnings
    data = read(wide("year,catch,cpue", YEARS, CATCH, SPRING), wide("year,NEFSC", YEARS, values))
    assert_read(data, SPRING, values)
    assert codes(data) == ["index-assumed"]


@pytest.mark.parametrize(("header", "value"), [("cpue time", 0.75), ("cpue day of year", 275), ("DOY", 275)])
def test_days_and_shares_of_the_year_date_an_index(read, header, value):
    data = read(long(f"year,catch,cpue,{header}", (YEARS, CATCH, SPRING, value)))
    assert_allclose(data.timing["cpue"], 0.75)


def test_catches_that_follow_one_another_can_be_joined(read):
    early, late = [*CATCH[:6], *[""] * 6], [*[""] * 6, *CATCH[6:]]
    text = wide("year,old catch,new catch,cpue", YEARS, early, late, SPRING)
    assert_read(read(text, **offered(read, text)[-1]), SPRING)


def test_a_last_catch_of_zero_is_flagged(read):
    assert codes(read(wide("year,catch,cpue", YEARS, [*CATCH[:-1], 0], SPRING))) == ["last-catch-zero"]


def test_a_stock_named_once_for_its_block_and_an_area_named_by_its_number(read):
    cod, ling = ([name, *[""] * 11] for name in ("Cod", "Ling"))
    blocks = (cod, 4, YEARS, TRAWL, FALL), ("", 7, YEARS, CATCH, SPRING), (ling, 7, YEARS, LINE, THIRD)
    assert_read(read(long("species,area,year,catch,cpue", *blocks), stock=["Cod", "7"]), SPRING)


def test_recruits_of_a_later_year_are_paired_already(read):
    text = wide("year,SSB,Recruits (t+2)", YEARS, TRAWL, LINE)
    assert read(text, reader=read_spawner_recruit).recruit_age == 0


FLAT = np.resize([80, 95, 71, 88], 12)
LOW, HIGH = (np.round(SPRING * (1 + side * 2 * CV), 2) for side in (-1, 1))
NO_INDEX = {
    "a count of samples": [CATCHES, wide("year,Est,Lances", YEARS, SPRING, FLAT)],
    "bounds": [CATCHES, wide("year,Est,unten,oben", YEARS, SPRING, LOW, HIGH)],
    "a shifted copy": [wide("year,catch,cpue 1,cpue 2", YEARS, CATCH, SPRING, SPRING + 50)],
}


@pytest.mark.parametrize("name", NO_INDEX)
def test_what_may_be_no_index_is_a_question(read, name):
    texts = NO_INDEX[name]
    assert_read(read(*texts, **offered(read, *texts)[0]), SPRING)


def test_a_median_of_indices_is_a_question(read):
    three = SPRING, np.round(FALL / 1.3, 2), np.round(THIRD / 0.8, 2)
    text = wide("year,catch,cpue 1,cpue 2,cpue 3,cpue 4", YEARS, CATCH, *three, np.median(three, axis=0))
    assert_read(read(text, **offered(read, text)[0]), *three)


@pytest.mark.parametrize(("header", "value", "part"), [("mes", "agosto", 0.625), ("Q", "Q4", 0.875)])
def test_months_and_quarters_by_name(read, header, value, part):
    assert_allclose(
        read(long(f"year,catch,cpue,{header}", (YEARS, CATCH, SPRING, value))).timing["cpue"], part
    )


def test_one_series_below_another(read):
    assert_read(read(CATCHES + "\n" + wide("year,cpue", YEARS, SPRING)), SPRING)


@pytest.mark.parametrize(
    "header", ["BY,SSB,recruits age 3", "Year of spawning,SSB,recruits age 3", "year,SSB,lagged recruits"]
)
def test_other_names_for_paired_rows(read, header):
    assert read(wide(header, YEARS, TRAWL, LINE), reader=read_spawner_recruit).recruit_age == 0


def test_a_file_of_catches_cannot_change_a_recruitment_curve(read):
    texts = wide("year,SSB,recruits", YEARS, TRAWL, LINE), wide("year,Sweden,Total", YEARS, TRAWL, CATCH)
    assert codes(read(*texts, reader=read_spawner_recruit)) == ["file-unused"]
