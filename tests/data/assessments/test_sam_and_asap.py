import numpy as np
import pytest

from fishsim.data.assessments import Given, read_assessment
from fishsim.data.assessments.totals import caught_numbers, caught_weight, spawning_stock, survivors
from fishsim.errors import FishsimError
from tests.data.assessments.invented import asap_text, sam_fit, serialised
from tests.shared_data import shared


@pytest.fixture
def saved(tmp_path):
    def write(value, name="fit.rds"):
        (tmp_path / name).write_bytes(serialised(value, workspace=not name.endswith(".rds")))
        return tmp_path / name

    return write


def test_a_sam_fit_gives_its_stock_surveys_and_uncertainty(saved, tables):
    source = read_assessment(saved(sam_fit(tables, last_catch=2011)).parent)
    assert (source.format, source.last_year, source.fbar_ages) == ("sam", 2011, (2, 4))
    assert source.numbers == pytest.approx(tables["natage"])
    assert source.f == pytest.approx(tables["fatage"][:, [0, 1, 2, 3, 3]])
    assert spawning_stock(source) == pytest.approx(source.summary["ssb"])
    assert [(survey.name, survey.ages) for survey in source.surveys] == [("IBTS", range(2, 3))]
    assert source.survival_sd == pytest.approx([0, 0.12, 0.12, 0.12, 0.12])
    assert np.log(source.draws).mean(axis=0) == pytest.approx(np.log(tables["natage"][-1]))
    assert np.log(source.draws).std(axis=0) == pytest.approx([0.4, 0.3, 0.2, 0.1, 0.1])


def test_a_sam_fit_that_ends_with_its_catch_is_carried_through_that_year(saved, tables):
    source = read_assessment(saved(sam_fit(tables)))
    logs = np.log(source.draws[:, 1:4])
    assert logs.mean(axis=0) == pytest.approx(np.log(survivors(source)[-1, 1:4]))
    assert logs.std(axis=0) == pytest.approx(np.hypot([0.4, 0.3, 0.2], 0.12), rel=0.1)
    assert np.isnan(source.draws[:, 0]).all()


def test_the_fleets_of_a_sam_fit_in_a_workspace(saved, tables):
    fit = sam_fit(tables, shares=(0.7, 0.3))
    source = read_assessment(saved({"fit": fit, "retro": {"2011": sam_fit(tables)}}, "model.RData"))
    assert [fleet.name for fleet in source.fleets] == ["A", "B"]
    assert source.fleets[1].f == pytest.approx(0.3 * tables["fatage"][:, [0, 1, 2, 3, 3]])
    assert source.fleets[1].catch_numbers == pytest.approx(caught_numbers(source)[1])
    assert spawning_stock(source) == pytest.approx(source.summary["ssb"])
    both = saved({"base": fit, "other": sam_fit(tables)}, "runs.RData")
    with pytest.raises(FishsimError, match="--stock: base, other"):
        read_assessment(both)
    assert len(read_assessment(both, Given(stock="other")).fleets) == 1


def test_maturity_that_sam_smooths_goes_before_the_data(saved, tables):
    fit = sam_fit(tables)
    fit["conf"]["matureModel"], fit["pl"]["logitMO"], fit["sdrep"] = 1, np.zeros((14, 5)), {}
    source = read_assessment(saved(fit))
    assert (source.maturity == 0.5).all() and source.given_until["maturity"] == 2014
    del fit["conf"]["keyLogFsta"]
    with pytest.raises(FishsimError, match=r"fit of SAM is incomplete.*keyLogFsta"):
        read_assessment(saved(fit))


def test_asap_gives_landings_discards_and_the_errors_beside_it(tmp_path, tables):
    (tmp_path / "cod.rdat").write_text(text := asap_text(tables))
    (tmp_path / "cod.std").write_text("index name value std.dev\n" + " 7 SSB 1.0e+004 1.0e+003\n" * 12)
    source = read_assessment(tmp_path)
    assert (source.format, source.last_year, source.fbar_ages) == ("asap", 2012, (2, 4))
    assert spawning_stock(source) == pytest.approx(source.summary["ssb"])
    assert caught_weight(source, caught_numbers(source)) == pytest.approx(source.summary["catch"])
    assert source.fleets[0].catch_numbers == pytest.approx(tables["catage"])
    assert source.fleets[0].landed == pytest.approx(0.75)
    assert source.summary["ssb_sd"] == pytest.approx(np.sqrt(np.log(1.01)))
    (tmp_path / "cod.rdat").write_text(text[: len(text) // 2])
    with pytest.raises(FishsimError, match="damaged or cut short"):
        read_assessment(tmp_path)


def test_published_fits():
    cod = read_assessment(shared("assessments/more/cod-2021-sam"))
    stock = read_assessment(shared("assessments/more/cod-2021"))
    assert cod.numbers == pytest.approx(stock.numbers) and cod.f == pytest.approx(stock.f)
    # The FLStock holds the maturity that was observed, and SAM's own SSB rests on the one that it smoothed.
    assert spawning_stock(cod) == pytest.approx(cod.summary["ssb"])
    assert spawning_stock(read_assessment(shared("assessments/more/asap")))[-1] == pytest.approx(
        575_637, abs=1
    )
