import re

import pytest

from fishsim.data.assessments import read_assessment
from fishsim.errors import FishsimError
from tests.shared_data import shared


@pytest.fixture
def edited(tmp_path):
    def write(pattern, replacement, count=0):
        text = shared("assessments/ss3-simple-small/Report.sso").read_text()
        (tmp_path / "Report.sso").write_text(re.sub(pattern, replacement, text, count=count, flags=re.M))
        return tmp_path

    return write


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"^1( 1 1 1 1 1 1 2015 1 2015 B TIME)", r"2\1", "has 2 areas, which fishsim cannot represent"),
        (r"^1 1( 1 1 1 1 1 2015 1 2015 B TIME)", r"1 2\1", "2 growth patterns"),
        (r"^1 2015 TIME 1", "1 2015 TIME 2", "2 seasons"),
        (r"^NUMBERS_AT_AGE report:35[\s\S]*", "", "NUMBERS_AT_AGE is missing"),
        (r"^(1 2015 TIME 1 \S+ \S+) \S+", r"\1 -1.#IND", "not numbers"),
        (r"SR_sigmaR", "other", "damaged"),
    ],
)
def test_what_cannot_be_represented_or_read_is_refused_by_name(edited, pattern, replacement, message):
    with pytest.raises(FishsimError, match=message):
        read_assessment(edited(pattern, replacement))


def test_fleets_shares_at_msy_are_inferred_without_the_forecast_report(tmp_path):
    folder = shared("assessments/ss3-hake-adriatic")
    (tmp_path / "hake.gz").write_bytes((folder / "Report.sso.gz").read_bytes())
    alone, whole = read_assessment(tmp_path / "hake.gz"), read_assessment(folder)
    assert [note.code for note in alone.notes] == ["benchmark-shares-assumed"] and not whole.notes
    assert alone.benchmark.f == pytest.approx(whole.benchmark.f, rel=1e-4)
    assert (whole.sexes, whole.fbar_ages, whole.fleets[6].name) == (2, (1, 4), "ALB_OTB_18")
