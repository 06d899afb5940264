"""Imports of invented Stock Synthesis runs, whose MSY was found by simulating them."""

import numpy as np
import pytest

import fishsim
from fishsim.models.recruitment import recruits
from tests.data.assessments.invented import R0, Synthesis, ricker

POINTS = {"blim": 1000, "btrigger": 1400, "fmsy": 0.3}


def beverton_holt(x):
    return 4 * 0.7 * x / (0.3 + 2.5 * x)


def imported(run, folder):
    found = fishsim.import_assessment(run.write(folder), **POINTS)
    return found, found.checks.set_index("quantity").difference


@pytest.mark.parametrize(
    ("code", "parameters", "curve", "regime", "highest", "tolerance"),
    [
        (2, [1.5], ricker, 1, 2, 1e-6),
        (2, [1.5], ricker, 0.6, 2, 1e-6),
        (3, [0.7], beverton_holt, 0.6, 2, 1e-6),
        (6, [0.7], lambda x: beverton_holt(np.minimum(x, 1)), 1, 2, 1e-6),
        (5, [0.3, 0], lambda x: np.minimum(x / 0.3, 1), 1.2, 2, 1e-4),
        # A steepness of 0.2 + 0.1 (25 − 1) / 4 = 0.8 with a power of 2 has s = 3 / 0.84.
        (8, [0.3, 2], lambda x: x * (1 + 3 / 0.84) / (1 + 3 / 0.84 * x**2), 1.2, 2, 1e-4),
        (9, [0.7, 1], lambda x: x * 3.5 ** ((1 - x) / 0.8), 1, 1, 1e-4),
    ],
)
def test_the_curve_and_its_regime_are_the_sources(
    tmp_path, code, parameters, curve, regime, highest, tolerance
):
    run = Synthesis(
        code, tuple((f"SR_{at}", value) for at, value in enumerate(parameters)), curve, regime=regime
    )
    found, differences = imported(run, tmp_path)
    model, x = found.made.scenario.model, np.linspace(0.05, highest, 9)
    ours = recruits(model.form, x * run.virgin_ssb, model.lanes(9))
    assert ours == pytest.approx(regime * R0 * curve(x), rel=tolerance)
    assert abs(differences["MSY"]) < 0.005
    assert ("recruitment-regime" in found.to_dict()["warning_codes"]) == (regime != 1)


def test_pooling_seasons_costs_little_and_areas_that_do_not_mix_cost_a_warning(tmp_path):
    found, differences = imported(Synthesis(effort=((1.8, 0.2),)), tmp_path)
    assert abs(differences["MSY"]) < 0.02 and found.notes[-1].code == "pooling-cost"
    found, differences = imported(Synthesis(effort=((2.0,), (0.1,))), tmp_path)
    assert differences["MSY"] > 0.05 and "After pooling the source's 2 areas" in found.warnings[0]


def test_without_a_stated_msy_that_of_the_divided_stock_is_worked_out(tmp_path):
    run = Synthesis(effort=((2.0,), (0.4,)))
    report = run.write(tmp_path) / "Report.sso"
    report.write_text(report.read_text().replace("_MSY", "_other"))
    checks = fishsim.import_assessment(report, **POINTS).checks.set_index("quantity")
    assert checks.source["MSY"] == pytest.approx(run.msy(run.virgin_ssb)[0], rel=0.005)
