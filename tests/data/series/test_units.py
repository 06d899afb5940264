import pytest

from fishsim.errors import FishsimError

BODY = "\n1990;100;1.5\n1991;120;1.25\n"
SPELLINGS = {
    "t": "_t| (mt)| (metric tons)| (t, live weight)| (t per year)| 2J3KL (t)|¹ (tonnes of fish)",
    "thousand t": " ('000 t)| (000s t)| (10^3 t)| (×10³ t)| (1e3 t)| (1,000 t)| (t) x 1000|_1000t|, тыс. т",
    "100 t": " (100 t)| in hundreds of tonnes",
    "10,000 t": " (10000 t)| (10 000 t)| (10⁴ t)",
    "million lb": " (millions of pounds)| (10**6 lbs)",
    "thousand fish": " (thousands of fish)",
    "kg": "_kg",
}


@pytest.mark.parametrize(
    ("spelling", "units"), [(one, units) for units, all_ in SPELLINGS.items() for one in all_.split("|")]
)
def test_a_unit_keeps_its_multiplier(read, spelling, units):
    assert read(f"year;Catch{spelling};cpue" + BODY).units == units


@pytest.mark.parametrize(
    "spelling",
    [" (103 t)", " (M lb)", "_mill_t", " (Mt)", " (short tons)", " (10^-3 t)", " (t) (x103)", " (0.001 t)"],
)
def test_a_unit_half_understood_is_not_given(read, spelling):
    data = read(f"year;Catch{spelling};cpue" + BODY)
    assert data.units is None
    assert "not understood" in data.warnings[0]


def test_units_from_a_row_or_a_column(read):
    assert read("year;catch;cpue" + BODY).units is None
    assert read("year;catch (t);cpue\n;(x 1000);" + BODY).units == "thousand t"
    assert read("year;catch (kt);cpue\n;kt;" + BODY).units == "kt"
    assert read("year;catch;cpue;units\n1990;5;1;10^3 t\n").units == "thousand t"


@pytest.mark.parametrize("other", ["10^3 t", "M lb"])
def test_different_units_are_not_added(read, other):
    with pytest.raises(FishsimError, match="different units"):
        read(f"year;A (t);B ({other});cpue\n1990;5;1;1\n", catch=f"A (t)+B ({other})")
