"""A letter or code neither gives a role nor takes one away, and no number goes unused without a word."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fishsim import fit
from fishsim.data.series import ReadOptions, read_catch_index, read_spawner_recruit, read_two_class
from fishsim.data.series.vocabulary import VOCABULARY
from fishsim.question import Question
from tests.build import cli
from tests.data.series.conftest import pasted
from tests.data.series.test_layouts import (
    CATCH,
    CATCHES,
    CV,
    FALL,
    LINE,
    LOG_SE,
    SPRING,
    THIRD,
    TRAWL,
    YEARS,
    across,
    assert_read,
    codes,
    offered,
    wide,
)

PLAIN = wide("year,catch,cpue", YEARS, CATCH, SPRING)
SURVEY = wide("year,survey", YEARS, SPRING)


@pytest.mark.parametrize(
    "parts",
    [
        "Catch 3L,Catch 3M",
        "Catch 4X,Catch 5Z",
        "Catch M,Catch F",
        "Catch NE,Catch SE",
        "Catch SD22,Catch SD24",
        "CP catch,CV catch",
        "Gulf catch,High seas catch",
        "Upper river catch,Lower river catch",
        "Catch night,Catch day",
        "Catch areas 1+2,Catch area 3",
        "Catch NO,Catch SE",
        "Catch N,Catch S",
        "4b,4c",
        "I,II",
    ],
)
def test_parts_of_the_catch_are_a_question(read, parts):
    text = wide(f"year,{parts},cpue", YEARS, TRAWL, LINE, SPRING)
    assert_read(read(text, **offered(read, text)[-1]), SPRING)


@pytest.mark.parametrize(
    "names", ["NW survey,SE survey", "Survey north,Survey SE", "Survey 3L,Survey 3M", "Survey N,Survey M"]
)
def test_two_surveys(read, names):
    data = read(wide(f"year,catch,{names}", YEARS, CATCH, SPRING, FALL))
    assert_read(data, SPRING, FALL)
    assert not data.errors and not data.warnings


@pytest.mark.parametrize(
    "name",
    [
        "Upper Bay survey",
        "Adult index",
        "Survey Z",
        "F trawl",
        "Biomass in mid-year",
        "IND",
        "PS",
        "Rec",
        "Area 2",
        "Charter boats index",
        "Post-recruit index",
        "YOY index",
        "I",
        "B+",
    ],
)
def test_what_may_be_a_catch_or_an_index_is_named_in_a_warning(read, name):
    data = read(wide(f"year,catch,cpue,{name}", YEARS, CATCH, SPRING, FALL))
    assert_read(data, SPRING)
    assert f"'{name}'" in data.warnings[0]


def test_se_may_be_errors_or_the_south_east(read):
    data = read(wide("year,catch,Gulf survey,SE survey", YEARS, CATCH, SPRING, CV))
    assert codes(data) == ["errors-or-index"]
    text = wide("year,catch,Gulf survey,SE survey", YEARS, CATCH, SPRING, 5 * FALL)
    assert_read(read(text, **offered(read, text)[-1]), SPRING, 5 * FALL)


@pytest.mark.parametrize(
    "name",
    ["Mean of surveys", "Mean index", "Indice medio", "Survey average", "3 survey mean", "Annual mean index"],
)
def test_an_average_of_surveys_is_not_fitted_beside_them(read, name):
    text = wide(f"year,catch,Spring survey,Fall survey,{name}", YEARS, CATCH, SPRING, FALL, THIRD)
    assert_read(read(text, **offered(read, text)[0]), SPRING, FALL)


@pytest.mark.parametrize("names", ["Spring survey mean,Fall survey mean", "Survey total biomass,CPUE"])
def test_a_survey_s_own_mean_or_total_is_an_index(read, names):
    assert_read(read(wide(f"year,catch,{names}", YEARS, CATCH, SPRING, FALL)), SPRING, FALL)


def test_forms_of_one_cpue_are_a_question(read):
    text = wide("year,catch,meat_cpue,nom_cpue_median,std_cpue", YEARS, CATCH, THIRD, FALL, SPRING)
    assert_read(read(text, **offered(read, text)[0]), SPRING)


def test_an_unknown_code_among_the_codes_of_surveys_is_a_question(read):
    texts = CATCHES, wide("year,IBTS1,UKBTS3", YEARS, SPRING, FALL)
    without, both = offered(read, *texts)[:2]
    assert_read(read(*texts, **without), SPRING)
    assert_read(read(*texts, **both), SPRING, FALL)
    with_mean = wide("year,IBTS1,UKBTS3,Index", YEARS, SPRING, FALL, (SPRING + FALL) / 2)
    assert offered(read, CATCHES, with_mean)[:2] == [without, both]
    assert codes(read(CATCHES, wide("year,IBTS1,Tbot", YEARS, SPRING, FALL))) == ["index-unnamed"]


def test_an_index_that_is_mostly_text_is_warned_of(read):
    text = wide("year,catch,cpue,RV biomass", YEARS, CATCH, SPRING, [*["no trip"] * 8, *FALL[8:]])
    assert codes(read(text)) == ["column-mostly-text"]


def test_a_column_with_errors_of_its_own_is_a_question(read):
    text = wide("year,catch,CPUE,Bsw,seCPUE,seBsw", YEARS, CATCH, SPRING, FALL[::-1], CV, CV)
    data = read(text, **offered(read, text)[1])
    assert_read(data, SPRING, FALL[::-1])
    assert list(data.errors) == ["CPUE", "Bsw"]


def test_errors_too_small_for_the_units_of_the_index_are_offered_as_cvs(read):
    text = wide("year,catch,survey,err", YEARS, CATCH, 1e4 * SPRING, CV)
    data = read(text, se="err", **offered(read, text, se="err")[0])
    assert_allclose(data.errors["survey"], LOG_SE)


def test_areas_are_no_series(read):
    rows = {"COD,27.4.b": TRAWL, "COD,27.4.c": LINE}
    text = across("Species,Area", **rows)
    assert_read(read(text, SURVEY, **offered(read, text, SURVEY)[-1]), SPRING)
    data = read(across("Species,Area", **rows, **{"COD,27.4": CATCH + 90}), SURVEY, combine="Area")
    assert codes(data) == ["areas-nested"]


@pytest.mark.parametrize("gap", ["   ", " ", ";"])
def test_rows_typed_with_another_delimiter_are_read(read, gap):
    lines = PLAIN.replace(",", "\t").splitlines()
    lines[-2:] = [line.replace("\t", gap) for line in lines[-2:]]
    assert_read(read("\n".join(lines)), SPRING)


@pytest.mark.parametrize("row", ["2002 812", "2002* 812 40.1 (prelim.)", "Forecast 812 40.1"])
def test_other_rows_of_numbers_are_warned_of(read, row):
    data = read(PLAIN + row)
    assert_read(data, SPRING)
    assert codes(data) == ["row-unused"]


def test_a_column_among_the_years_is_warned_of(read):
    text = across("year", [*YEARS, "2002 (Jan-Jun)"], catch=[*CATCH, 5], cpue=[*SPRING, 4])
    assert codes(read(text)) == ["row-unused"]


def test_a_marked_year_and_the_coded_years_of_stock_synthesis(read):
    data = read(PLAIN.replace("\n1990", "\n-999,0,\n1990").replace("\n1995", "\n1995#") + "-9999,0,0")
    assert_read(data, SPRING)
    assert "line 2, 15 left out (-999 and -9999 are codes, not years)" in data.notes


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        ([wide("year;catch;cpue", YEARS, CATCH, ["1.234"] * 12).replace(",", ";")], {}),
        ([wide("year,catch,North biomass,South biomass", YEARS, CATCH, SPRING, FALL)], {}),
        ([wide("year,catch,biomass,SSB", YEARS, CATCH, [*[""] * 6, *SPRING[6:]], FALL)], {}),
        ([wide("year,landings,catch,cpue", YEARS, CATCH, [*[""] * 6, *CATCH[6:]], SPRING)], {}),
        ([PLAIN, wide("year,catch", YEARS, LINE)], {"catch": "catch"}),
        (
            [wide("year,SSB", YEARS - 1989, FALL), wide("n,R", YEARS - 1989, LINE)],
            {"reader": read_spawner_recruit},
        ),
        ([wide("step,catch,cpue", YEARS - 1989, CATCH, SPRING)], {}),
        ([CATCHES.replace("catch", "landings"), SURVEY, wide("year,discards", YEARS, LINE)], {}),
        ([wide("year,catch a=b,cpue x=y,se", YEARS, CATCH, [4] * 12, CV)], {}),
        ([wide("year,young,Old", YEARS, SPRING, FALL)], {"reader": read_two_class}),
        ([wide("year,Cod catch,Cod cpue,Ling catch,Ling cpue", YEARS, TRAWL, SPRING, LINE, FALL)], {}),
    ],
)
def test_further_questions_have_answers_that_work(read, texts, options):
    with pytest.raises(Question):  # `read` tries every answer
        read(*texts, **options)


def test_any_of_very_many_indices_may_be_chosen(read):
    text = wide(",".join(["year", *(f"cpue {n}" for n in range(101))]), YEARS, *[SPRING] * 101)
    with pytest.raises(Question, match="more than 100") as asked:
        read_catch_index([pd.read_csv(io.StringIO(one)) for one in (CATCHES, text)])
    assert_read(read(CATCHES, text, **pasted(asked.value.answers[-1], {})), SPRING)


def test_sheets_may_be_joined(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "a.xlsx") as book:
        for sheet, text in {"All catch": CATCHES, "RV": SURVEY}.items():
            pd.read_csv(io.StringIO(text)).to_excel(book, sheet_name=sheet, index=False)
    with pytest.raises(Question) as asked:
        read_catch_index(path)
    assert_read(read_catch_index(path, ReadOptions(**pasted(asked.value.answers[-1], {}))), SPRING)


def test_a_confidential_catch_is_warned_of(read):
    text = across("Species,Units,Country", **{"COD,TLW,DK": CATCH, "COD,TLW,IE": [0] * 11 + ["0 c"]})
    data = read(text, SURVEY, combine="Country")
    assert_read(data, SPRING)
    assert data.units == "t" and "catch-confidential" in codes(data)


def test_a_script_gets_flags_that_the_command_accepts(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(wide("year,Catch 1+2,Catch 3M,cpue", YEARS, TRAWL, LINE, SPRING))
    done = cli("fit", path, "--show-data")
    assert done.exit_code == 2 and done.stderr.endswith(
        '  add them, as parts of the catch:  --catch "Catch 1+2+Catch 3M"\n'
    )
    assert f"1990 {CATCH[0]}" in " ".join(
        cli("fit", path, "--show-data", "--catch", "Catch 1+2+Catch 3M").stdout.split()
    )


@pytest.mark.parametrize(
    "part", ["Landings Unit 1", "Key West landings", "Quota landings", "TAC area landings"]
)
def test_a_word_in_the_name_of_a_part_does_not_hide_it(read, part):
    text = wide(f"year,Landings 3O,{part},cpue", YEARS, TRAWL, LINE, SPRING)
    assert_read(read(text, **offered(read, text)[-1]), SPRING)


@pytest.mark.parametrize("other", ["Catch quota (t)", "Landings samples", "Harvest guideline"])
def test_a_last_word_still_says_what_a_column_is(read, other):
    data = read(wide(f"year,ICES landings,{other},cpue", YEARS, CATCH, LINE, SPRING))
    assert_read(data, SPRING)
    assert not data.warnings


@pytest.mark.parametrize(
    "other",
    ["Unit 2 survey", "Smooth skate survey", "Upper Bay index", "Exploitation index", "Survey area (km2)"],
)
def test_what_may_or_may_not_be_an_index_gives_a_warning(read, other):
    data = read(wide(f"year,catch,Bay index,{other}", YEARS, CATCH, SPRING, FALL))
    assert_read(data, SPRING)
    assert codes(data) == ["index-unnamed"]


def test_the_code_of_a_place_is_no_lower_limit(read):
    data = read(wide("year,catch,CT trawl survey,LI trawl survey", YEARS, CATCH, SPRING, FALL))
    assert_read(data, SPRING, FALL)


def test_a_models_fit_to_an_index_is_not_a_second_index(read):
    text = wide("year,catch,Expected cpue,Observed cpue", YEARS, CATCH, FALL, SPRING)
    assert {"index": ["Observed cpue"]} in offered(read, text)


def test_the_ages_of_a_survey_are_a_question(read):
    with pytest.raises(Question, match="ages of a survey"):
        read(wide("year,catch,Survey age 2,Survey age 3", YEARS, CATCH, SPRING, FALL))


def test_a_change_of_vessel_gives_a_warning(read):
    vessels = ["Albatross" if year < YEARS[5] else "Bigelow" for year in YEARS]
    data = read(wide("year,catch,vessel,survey", YEARS, CATCH, vessels, SPRING))
    assert codes(data) == ["index-changes"]


def test_a_quota_among_the_fleets_is_not_added(read):
    kinds = {"Trawl": TRAWL, "Line": LINE, "Agreed TAC": 2 * CATCH}
    rows = [f"{year},{kind},{n}" for kind, own in kinds.items() for year, n in zip(YEARS, own, strict=True)]
    data = read("\n".join(["year,fleet,catch", *rows]), SURVEY)
    assert_read(data, SPRING)
    assert codes(data) == ["quota-rows"]


def test_the_data_file_of_spict(read):
    rows = [f"{year},{year + 1},1,{catch},1" for year, catch in zip(YEARS, CATCH, strict=True)]
    rows += [f"{year},{year + 0.5},2,{index},1" for year, index in zip(YEARS, SPRING, strict=True)]
    data = read("\n".join(["## SPiCT data file", "Time start,Time end,fleet,obs,stdevfac", *rows]))
    assert_read(data, SPRING)
    assert_allclose(data.timing["index 2"], 0.25)
    assert not data.warnings


def test_stock_synthesis_numbers_its_surveys(read):
    surveys = [2 if year < YEARS[5] else 3 for year in YEARS]
    data = read(CATCHES, wide("year,index,obs", YEARS, surveys, SPRING))
    assert list(data.indices) == ["index 2 obs", "index 3 obs"]
    assert_allclose(data.indices["index 3 obs"][5:], SPRING[5:])


@pytest.mark.parametrize("written", ["*{}", "({})"])
def test_a_year_marked_in_front(read, written):
    years = [*YEARS[:-1], written.format(YEARS[-1])]
    assert_read(read(wide("year,catch,cpue", years, CATCH, SPRING)), SPRING)


@pytest.mark.parametrize("spawners", ["SSB (t-2)", "SSB lag 2"])
def test_spawners_that_are_lagged_already_are_not_lagged_again(read, spawners):
    data = read(wide(f"year,{spawners},Recruits age 2", YEARS, SPRING, FALL), reader=read_spawner_recruit)
    assert data.recruit_age == 0


@pytest.mark.parametrize("other", ["Recruits/Spawner", "Recruitment success", "rec_dev"])
def test_what_is_worked_out_from_recruits_is_not_the_recruits(read, other):
    data = read(wide(f"year,SSB,{other},R", YEARS, SPRING, THIRD, FALL), reader=read_spawner_recruit)
    assert_allclose(data.recruits, FALL)


def test_an_age_is_offered_as_the_spawners(read):
    with pytest.raises(Question, match="--spawners age5"):
        read(wide("yrclass,age0,age5", YEARS, SPRING, FALL), reader=read_spawner_recruit)


def suggested(data, code):
    """The options that each run of flags in the only warning gives when it is pasted."""
    assert codes(data) == [code]
    return [pasted(flags, {}) for flags in re.findall(r'(?:--\w+ (?:"[^"]+"|\w+) ?)+', data.warnings[0])]


@pytest.mark.parametrize("names", ["Scomber,Sphyraena,Total", "Cod catch,Ling catch,Total catch"])
def test_a_total_that_may_be_of_several_species_is_warned_of(read, names):
    text = wide(f"year,{names},cpue", YEARS, TRAWL, LINE, CATCH, SPRING)
    whole, part = (read(text, **flags) for flags in suggested(read(text), "catch-names"))
    assert_read(whole, SPRING)
    assert not whole.warnings
    assert_read(part, SPRING, catch=TRAWL)


@pytest.mark.parametrize(
    ("names", "code"),
    [
        ("cod cpue,haddock cpue,survey", "index-names"),
        ("IBTS_1,IBTS_2,IBTS_3", "index-names"),
        ("Red hake survey,Silver hake survey,cpue", "index-names"),
        ("Biomass index,Survey n,cpue", "index-assumed"),
    ],
)
def test_indices_that_may_be_species_ages_or_counts_are_warned_of(read, names, code):
    text = wide(f"year,catch,{names}", YEARS, CATCH, SPRING, FALL, THIRD)
    confirmed = read(text, **suggested(read(text), code)[0])
    assert_read(confirmed, SPRING, FALL, THIRD)
    assert not confirmed.warnings


@pytest.mark.parametrize(
    "header",
    [
        "Trawl,Longline,Total,RV,Sentinel,cpue",
        "Landings,Discards,Catch,NEFSC spring survey,NEFSC fall survey,cpue (n per trip)",
        "Norway,Russia,Total,Japanese CPUE,Taiwanese CPUE,Dredge survey",
        "Area 1,Area 2,Total,index1,index2,index3",
        "Inshore,Offshore,Cod catch total,Campelen survey,Fish per 1000 hooks,Log-normal CPUE",
    ],
)
def test_plain_parts_and_indices_need_no_warning(read, header):
    assert not read(wide(f"year,{header}", YEARS, TRAWL, LINE, CATCH, SPRING, FALL, THIRD)).warnings


def test_a_lone_index_of_another_name_than_the_catch_is_warned_of(read):
    assert codes(read(wide("year,cod catch,haddock cpue", YEARS, CATCH, SPRING))) == ["index-names"]
    assert not read(wide("year,cod catch,cod cpue", YEARS, CATCH, SPRING)).warnings


@pytest.mark.parametrize("countries", ["DE,FR,IT", "NJ,NY,CT"])
def test_a_code_among_codes_is_no_symbol(read, countries):
    data = read(wide(f"year,{countries},Landings,cpue", YEARS, TRAWL, LINE, FALL, CATCH, SPRING))
    assert_read(data, SPRING)
    assert codes(data) == ["index-unnamed"]


def test_a_gear_code_makes_an_index_only_in_the_layout_of_jabba(read):
    assert_read(read(wide("year,catch,JPN_LL1,ESP_PS", YEARS, CATCH, SPRING, FALL)), SPRING, FALL)
    for header in ("LL1,LL2", "JPN_LL1,Other", "JPN_LL1,cpue"):
        assert offered(read, wide(f"year,catch,{header}", YEARS, CATCH, SPRING, FALL))


def test_the_rules_of_the_vocabulary_use_only_terms_that_it_defines():
    defined = {term for part in ("words", "phrases", "names") for term in VOCABULARY[part]}
    used = re.findall(r"\w+", " ".join(VOCABULARY["roles"])) + VOCABULARY["outside_brackets"]
    used += re.findall(r"@(\w+)", " ".join(VOCABULARY["words"].values()))
    assert set(used) - defined == {"only", "unit", "neutral"}


def test_a_number_that_may_be_the_age_of_recruits_is_warned_of_until_a_lag_is_given(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text(wide("year,SSB,Rec3", YEARS, SPRING, FALL))
    assert suggested_lags(read_spawner_recruit(path).warnings) == ["3", "0"]
    assert not suggested_lags(fit(path, model="ricker", lag=3).warnings)


def suggested_lags(warnings):
    return re.findall(r"give --lag (\d)", " ".join(warnings))


@pytest.mark.parametrize(
    "name", ["Recruits (10^6)", "R-E03", "Recruits (1e3)", "Recruits (1,000)", "R (x1000)"]
)
def test_a_unit_is_no_age(read, name):
    assert not read(wide(f'year,SSB,"{name}"', YEARS, SPRING, FALL), reader=read_spawner_recruit).warnings


def test_spawners_that_may_be_only_a_part_are_warned_of(read):
    text = wide("year,Hatchery spawners,Natural adults,Recruits", YEARS, THIRD, SPRING, FALL)
    _, natural = suggested(read(text, reader=read_spawner_recruit), "class-partial")
    data = read(text, reader=read_spawner_recruit, **natural)
    assert_allclose(data.spawners, SPRING)
    assert not data.warnings


@pytest.mark.parametrize(
    "other",
    [
        "No. of sets",
        "Exploitation rate",
        "Relative F",
        "Catch/Survey",
        "NAO index",
        "Hooks per set",
        "Days/trip",
    ],
)
def test_what_is_plainly_no_catch_or_index_needs_no_warning(read, other):
    data = read(wide(f"year,catch,cpue,{other}", YEARS, CATCH, SPRING, FALL))
    assert_read(data, SPRING)
    assert not data.warnings


@pytest.mark.parametrize("name", ["Fish per 1000 hooks", "Tonnes per hour of effort", "Captura/día"])
def test_a_catch_rate_is_not_an_effort(read, name):
    assert_read(read(wide(f"year,catch,{name}", YEARS, CATCH, SPRING)), SPRING)


@pytest.mark.parametrize(
    "name", ["Fish per million hooks", "kg/kW days", "Days/tonne", "Effort index", "Std effort"]
)
def test_what_may_be_a_catch_rate_or_an_effort_is_a_question(read, name):
    assert {"effort": name} in offered(read, wide(f"year,catch,{name}", YEARS, CATCH, SPRING))


def test_dead_discards_are_removals_and_no_rate(read):
    data = read(wide("year,Landings,Discard mortality,cpue", YEARS, CATCH, LINE, SPRING))
    assert codes(data) == ["catch-partial"]
    assert_read(read(wide("year,Landings,Total mortality (t),cpue", YEARS, TRAWL, CATCH, SPRING)), SPRING)


@pytest.mark.parametrize("names", ["WPUE,NPUE", "Biomass index (kg/km²),Density index (n/km²)"])
def test_one_survey_in_weight_and_numbers_counts_once(read, names):
    assert_read(read(wide(f"year,catch,{names}", YEARS, CATCH, SPRING, FALL)), SPRING)


def test_the_errors_of_sdmtmb_belong_to_the_estimate_and_not_its_logarithm(read):
    index = 1e3 * SPRING
    text = wide("year,index,lwr,upr,log_est,se", YEARS, index, index / 2, index * 2, np.log(index), CV)
    assert_allclose(read(CATCHES, text).errors["index"], CV)


@pytest.mark.parametrize(("second", "warned"), [("haddock.csv", ["index-names"]), ("m1.csv", [])])
def test_the_names_of_files_may_show_two_species(tmp_path, second, warned):
    (tmp_path / "cod.csv").write_text(wide("year,catch,survey", YEARS, CATCH, SPRING))
    (tmp_path / second).write_text(wide("year,survey", YEARS[1:], FALL[1:]))
    assert codes(read_catch_index([tmp_path / "cod.csv", tmp_path / second])) == warned


def test_short_independent_surveys_are_not_taken_for_a_mean(read):
    """The three were drawn independently. By chance the third is near a weighted mean of the others."""
    first, second = np.array([[61, 37, 50, 43, 33, 39, 44, 39], [40, 41, 76, 77, 103, 40, 56, 52]])
    chance = [42, 39, 66, 67, 92, 36, 77, 43]
    header = "year,catch,index1,index2,index3"
    assert len(read(wide(header, YEARS[:8], CATCH[:8], first, second, chance)).indices) == 3
    with pytest.raises(Question, match="a mean"):
        read(wide(header, YEARS[:8], CATCH[:8], first, second, (first + second) / 2))
