"""The checks of a state-space fit that its report shows."""

import numpy as np
import pytest

import fishsim
from fishsim.reporting.document import Document
from fishsim.reporting.fit import fit
from fishsim.wording.report.fit_review import skill_caption


@pytest.fixture(scope="module")
def section():
    scenario = fishsim.fit("example-data", state_space=True).scenario()
    fit(document := Document("", ""), scenario)
    return scenario, document


def test_the_kobe_track_ends_at_the_last_year_of_catch_and_the_curve_peaks_at_msy(section):
    scenario, document = section
    kobe, production = document.figures["kobe-and-production"].axes
    stock, pressure = scenario.fit.relative_stock, scenario.fit.relative_pressure
    last = stock.values[stock.years.index(pressure.years[-1])], pressure.values[-1]
    assert tuple(kobe.lines[0].get_xydata()[-1]) == pytest.approx(last)
    assert production.lines[0].get_ydata().max() == pytest.approx(
        scenario.model.r * scenario.model.K / 4, 1e-3
    )


def test_the_parameters_that_the_data_left_alone_are_named(section):
    scenario, document = section
    (said,) = [block["text"] for block in document.blocks if "taught next to nothing" in block["text"]]
    for each in scenario.fit.learned:
        assert (each.prior.name in said.split(":")[0].replace(",", " ").split()) != each.taught


def test_the_retrospective_is_of_the_ratios_and_each_index_has_its_skill(section):
    scenario, document = section
    _, stock, pressure = document.figures["retrospective"].axes
    peels = scenario.fit.retrospective
    np.testing.assert_allclose(stock.lines[0].get_ydata(), peels.relative_stock[-1].values)
    np.testing.assert_allclose(pressure.lines[0].get_ydata(), peels.relative_pressure[-1].values)
    assert document.tables["skill"].name.tolist() == [each.name for each in scenario.fit.series]


def test_an_index_without_a_hindcast_is_named(section):
    record = section[0].fit
    assert "no score" not in skill_caption(record)
    unscored = record.model_copy(update={"skill": record.skill[1:]})
    assert f"There is no score for {record.series[0].name}," in skill_caption(unscored)


def test_each_mohn_s_rho_is_named(section):
    scenario, document = section
    back = scenario.fit.retrospective
    (said,) = [block["text"] for block in document.blocks if "Mohn's rho" in block["text"]]
    named = {"B/BMSY": back.stock_rho, "F/FMSY": back.pressure_rho, "the stock's tonnage": back.mohns_rho}
    assert all(f"{rho:+z.2f} for {name}" in said for name, rho in named.items())
