"""Which columns are taken from tables laid out as agencies publish them. The numbers are made up."""

import pytest
from numpy.testing import assert_array_equal

from fishsim.data.series import read_spawner_recruit
from fishsim.errors import FishsimError

# A layout is a header, then ' = ' and a letter for the series in each column.
SERIES = {
    "y": range(1990, 1999),
    "a": [510, 620, 480, 700, 655, 590, 430, 385, 402],
    "b": [190, 230, 320, 150, 245, 110, 270, 215, 98],
    "L": [700, 850, 800, 850, 900, 700, 700, 600, 500],  # a + b
    "d": [41, 77, 63, 120, 95, 58, 84, 36, 52],
    "C": [741, 927, 863, 970, 995, 758, 784, 636, 552],  # L + d
    "Q": [1200, 1200, 1500, 1500, 1300, 1100, 1000, 900, 950],
    "i": [2.5, 3.1, 2.2, 1.9, 2.8, 1.4, 1.1, 1.6, 0.9],
    "j": [7.2, 5.5, 6.8, 4.1, 3.9, 4.6, 2.7, 3.3, 3.8],
    "S": [9.7, 8.6, 9.0, 6.0, 6.7, 6.0, 3.8, 4.9, 4.7],  # i + j
    "2": [5.0, 6.2, 4.4, 3.8, 5.6, 2.8, 2.2, 3.2, 1.8],  # twice i
    "x": [0.31, 0.22, 0.45, 0.38, 0.27, 0.52, 0.19, 0.33, 0.41],
    "B": [9100, 8800, 8300, 7700, 7400, 6900, 6100, 5800, 5900],
    "_": [""] * 9,
    "E": ["SSB"] * 9,
    "I": ["Biomass index"] * 9,
}


def table(layout):
    header, letters = layout.split(" = ")
    rows = zip(*(SERIES[letter] for letter in letters), strict=True)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def assert_taken(data, catch, indices):
    assert_array_equal(data.catch, SERIES[catch])
    assert_array_equal(list(data.indices.values()), [SERIES[letter] for letter in indices])


@pytest.mark.parametrize(
    "name",
    [
        "Total Allowable Catch (t)",
        "Recommended catch",
        "Catch corresp. to advice",
        "Annual catch limit",
        "Catch (ACL)",
        "Acceptable Biological Catch",
        "OFL catch",
        "Total catch value (kEUR)",
        "Landings ($)",
        "Landed value",
        "Captura total permisible",
        "Общий допустимый улов",
        "Total quota",
        "Price per trip",
    ],
)
def test_an_allowance_or_a_value_is_never_the_catch(read, name):
    assert_taken(read(table(f"Year,{name},Landings (t),CPUE = yQLi")), "L", "i")
    with pytest.raises(FishsimError, match="no column of catches"):
        read(table(f"Year,{name},CPUE = yQi"))


@pytest.mark.parametrize(
    "name",
    [
        "Survey 2.5%",
        "Survey 97.5%",
        "Survey q025",
        "Survey 97.5",
        "Survey C.V.",
        "Survey minimum",
        "Survey standard deviation",
        "Survey 5th percentile",
        "Survey mean weight (kg)",
        "Condition index",
        "NAO index",
        "Age-0 index",
        "Recruitment (n/tow)",
        "Survey 3-yr mean",
        "Smoothed survey",
        "Effort (hours/day)",
        "Survey % mature",
        "Survey area occupied",
    ],
)
def test_what_describes_an_index_is_not_one(read, name):
    assert_taken(read(table(f"Year,Catch,Survey index,{name} = yCix")), "C", "i")


LAYOUTS = {
    "ICES SAG": (
        "Year,Low_TBiomass,TBiomass,StockSize,Catches,Landings,OfficialLandings,Discards,IBC,"
        "Unallocated_Removals,FishingPressure = yQBjCLad__x",
        "C",
        "B",
    ),
    "ICES SAG, no catches": ("Year,StockSize,StockSizeDescription,Catches,Landings = yBE_L", "L", "B"),
    "ICES SAG, an index": ("Year,TBiomass,StockSize,StockSizeDescription,Catches = yBiIC", "C", "i"),
    "ICES advice": (
        "Year,Recruitment,,,SSB,,,Landings,Discards,Catch\n,Age 1,High,Low,Value,97.5%,2.5%,,, = yjSxBQaLdC",
        "C",
        "B",
    ),
    "ICES wanted catch": ("Year,Wanted catch,Unwanted catch,Total catch,IBTS Q1,IBTS Q3 = yLdCij", "C", "ij"),
    "ICES official": ("Year,Official landings,ICES landings,Discards,ICES catch,Survey = yaLdCi", "C", "i"),
    "Environment": ("Year,Catch,CPUE,Upwelling index = yCij", "C", "i"),
    "ICES countries": ("Year,Denmark,Norway,Total landings,Agreed TAC,Index (kg/h) = yabLQi", "L", "i"),
    "ICES merged": ("Year,Catch (t),,,Survey index,\n,Landings,Discards,Total,Mean,CV = yLdCix", "C", "i"),
    "NOAA catch": (
        "Year,Commercial landings (mt),Recreational landings (mt),Total landings (mt),Discards (mt),"
        "Total catch (mt),NEFSC Spring (kg/tow),NEFSC Spring (number/tow) = yabLdCij",
        "C",
        "i",
    ),
    "NOAA assessment": ("Year,Total Landings,Total Discards,Catch for Assessment,Survey = yLdCi", "C", "i"),
    "NOAA groups": (
        ",Commercial,,,NEFSC Fall survey,\nYear,Landings,Discards,Total catch,kg/tow,CV = yLdCix",
        "C",
        "i",
    ),
    "NOAA Alaska": ("Year,OFL,ABC,TAC,Catch,Bottom trawl survey biomass,LCI,UCI = yBQQCixj", "C", "i"),
    "NOAA landings": ("Year,Metric Tons Landed,Dollars,Headboat CPUE,Headboat CV = yLBix", "L", "i"),
    "DFO": (
        "Year,TAC (t),Landings (t),RV biomass (t),RV abundance (millions),RV 3-yr geometric mean,"
        "Sentinel index = yQLBxSi",
        "L",
        "Bi",
    ),
    "DFO French": ("Année,Total autorisé des captures,Débarquements (t),PUE (kg/h) = yQLi", "L", "i"),
    "DFO gears": ("Year,Landings (t),,,RV survey\n,Fixed,Mobile,Total,(kg/tow) = yabLi", "L", "i"),
    "ICCAT index": ("Year,Catch,N,Nominal CPUE,Standardized CPUE,CV,LCI,UCI = yCQjixxS", "C", "i"),
    "ICCAT groups": ("Year,Catch,JPN LL,,,CTP LL,\n,,Nominal,Standardized,CV,Index,CV = yCSixjx", "C", "ij"),
    "ICCAT gears": ("YearC,Longline,Purse seine,TOTAL,Std. CPUE = yabLi", "L", "i"),
    "RAM": (
        "year,TCbest,TBbest,ERbest,TBdivTBmsy,TB,SSB,R,TC,TL,RecC,TAC,Cadvised = yCBxxBQjCLdQQ",
        "C",
        "B",
    ),
    "RAM series": ("tsyear,TL-MT,SSB-MT,R-E00,survB-MT = yLBji", "L", "i"),
    "areas": ("Year,Catch,CPUE_N,CPUE_S,CPUE (Faroes),Survey 1,Survey 2 = yCijxBQ", "C", "ijxBQ"),
    "parts of a survey": ("Year,Landings,Survey north,Survey south,Survey total = yLijS", "L", "S"),
    "a bare total of them": ("Year,Landings,Survey north,Survey south,Total = yLijS", "L", "ij"),
    "catch in numbers too": ("Year¹,Catch (numbers),Landings (t),CPUE = yBLi", "L", "i"),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_published_layouts(read, name):
    layout, catch, indices = LAYOUTS[name]
    assert_taken(read(table(layout)), catch, indices)


def test_a_total_in_a_file_of_surveys_is_not_the_catch(read):
    assert_taken(read(table("Year,Catch = yC"), table("Year,North,South,Total = yijS")), "C", "S")


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ("Year,Total landings,ICES estimated catch,Survey = yLCi", "could be the catch.*--catch"),
        ("Year,Total landings,Recreational catch,Survey = yLdi", "could be the catch"),
        ("Year,Landings N,Landings S,Total landings,Sport catch,Survey = yabLdi", "could be the catch"),
        ("Year,Cod catch,Total catch,Survey = yaCi", "could be the catch"),
        ("Year,Catch (recreational),Landings,Survey = yLdi", "could be the catch"),
        ("Year,Catch,Landings,Survey = ydLi", "could be the catch"),
        ("Year,Catch (t),,Survey\n,Canada,USA, = yabi", r"'Catch \(t\) Canada', 'Catch \(t\) USA'"),
        ("Year,Catch,Survey north,Survey total = yCiS", "may include.*--index"),
        ("Year,Catch,Spring survey,Fall survey,Combined index = yCijx", "may include"),
        ("Year,Catch,Survey index,Survey score = yCiQ", "only describe"),
        ("Year,Catch,CPUE (kg/day),CPUE (kg/hour) = yCij", "another form"),
        ("Year,Catch,Spring (kg/tow),Fall (kg/tow),Average (kg/tow) = yCijx", "may include"),
        ("Year,Catch,GLM index,VAST index = yCij", "another form"),
        ("Year,Catch,Survey index,Swept-area biomass = yCi2", "a multiple of"),
    ],
)
def test_rival_columns_stop_the_reading(read, layout, message):
    with pytest.raises(FishsimError, match=message):
        read(table(layout))


@pytest.mark.parametrize(
    ("layout", "warning"),
    [
        ("Year,Landings,Bycatch,Unreported,CPUE = yLdbi", "--catch Landings+Bycatch+Unreported"),
        ("Year,Total landings,Recreational (t),CPUE = yLdi", '--catch "Total landings+Recreational (t)"'),
        ("Year,Commercial (t),Sport catch,CPUE = yQLi", '--catch "Sport catch+Commercial (t)"'),
        ("Year,Landings,Teleost biomass,CPUE = yLBi", "assessment: 'Teleost biomass'"),
    ],
)
def test_a_column_that_may_belong_is_not_left_out_quietly(read, layout, warning):
    data = read(table(layout))
    assert_taken(data, "L", "i")
    assert warning in data.warnings[0]


@pytest.mark.parametrize(
    "layout",
    [
        "Year,Recruitment,TBiomass,StockSize = yjBL",
        "year,R,RecC,TBbest,SSB = yjdBL",
        "Brood year,Escapement,Total return,Recruits per spawner = yLjx",
        "Year,Female spawners,Male spawners,Total spawners,Recruits = yabLj",
    ],
)
def test_published_spawners_and_recruits(read, layout):
    data = read(table(layout), reader=read_spawner_recruit)
    assert_array_equal([data.spawners, data.recruits], [SERIES["L"], SERIES["j"]])
