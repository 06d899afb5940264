import re

import pytest

from fishsim.data.assessments import read_assessment
from fishsim.errors import FishsimError
from tests.data.assessments.invented import Synthesis, ricker
from tests.shared_data import shared


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    return (Synthesis().write(tmp_path_factory.mktemp("ricker")) / "Report.sso").read_text()


@pytest.fixture
def edited(report, tmp_path):
    def write(pattern, replacement):
        (tmp_path / "Report.sso").write_text(re.sub(pattern, replacement, report, flags=re.M))
        return tmp_path

    return write


def test_rickers_beta_becomes_the_share_of_r0_that_a_fifth_of_the_spawners_give(edited):
    curve = read_assessment(edited("nothing", "")).curve
    assert (curve.form, curve.r0, curve.regime) == ("ricker", pytest.approx(5000), 1)
    assert curve.steepness == pytest.approx(ricker(0.2))


def test_recruits_that_a_forecast_assumes_are_no_regime(edited):
    assert read_assessment(edited(r"^(201[234] \S+ \S+) \S+$", r"\1 100 Late")).curve.regime == 1
    assert read_assessment(edited(r"^(201[1234] \S+) \S+ \S+$", r"\1 400 100")).curve.regime == 0.25


def test_the_rule_and_the_fixed_catches_of_the_forecast(edited):
    folder = edited("^SSB_MSY", "OFLCatch_2014 900 0\nSSB_MSY")
    header = "pop year ABC_Loop season Ramp&Buffer SpawnBio Depletion F:_1 R/C"
    (folder / "Forecast-report.sso").write_text(
        "SPR_target 0.45\nFmult 0.3\nFmult 0.35\nFmult 0.5\nAnnual_Forecast_Fmult: 0.3\n"
        "OY_Control_Rule Inflection: 0.4 Intercept: 0.1 Scale: 0.9; Policy (1): ramp scales catch\n"
        f"FORECAST:_With_Constant_F=Fofl\n{header}\n1 2013 1 1 1 1000 0.25 0.3 R\n"
        f"FORECAST:_With_F=Fabc\n{header}\n1 2013 2 1 0.72 1000 0.25 0.2 C\n1 2014 2 1 0.64 1000 0.25 0.2 R\n"
    )
    found = read_assessment(folder).management
    assert (found.spr_target, found.overfishing_limits, list(found.fixed_catches)) == (
        0.45,
        {2014: 900},
        [2013],
    )
    assert (found.rule.basis, found.rule.buffers) == ("spr", {2013: 0.9, 2014: 0.8})
    assert found.rule.limit_f["fleet_1"].max() == pytest.approx(0.3)
    assert [found.rule.ramp(ssb) for ssb in (400, 1000, 1600)] == pytest.approx([0, 0.8, 1])


@pytest.mark.parametrize(
    ("pattern", "replacement", "message"),
    [
        (r"Season_Durations: 1", "Season_Durations: 0.3", "do not add up to a year"),
        (r"^1 SR_sigmaR", "1 Herm_Infl_age 3 _\n1 SR_sigmaR", "fish that change sex"),
        (r"^NUMBERS_AT_AGE[\s\S]*", "", "NUMBERS_AT_AGE is missing"),
        (r"^1 1 1 1 2005 .*\n", "", "lacks some years"),
        (r"^(1 2005 TIME 1) \S+", r"\1 -1.#IND", "not numbers"),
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
