"""Every view reads the one table of metrics. The HTML page is tried in tests/reporting/test_explorer.py."""

from pathlib import Path

import numpy as np
import pytest

from fishsim.evaluation.compare import compare
from fishsim.evaluation.metric_table import METRICS, MISSING, keys_of
from fishsim.evaluation.saved import load_results
from fishsim.reporting.document import Document
from fishsim.reporting.policies import policies_compared
from fishsim.reporting.subject import Subject
from fishsim.simulation.trajectories import simulate
from tests.build import NOISE, fraction, scenario

FIRST_RELEASE = Path(__file__).parents[1] / "formats" / "results-1.json"


@pytest.fixture(scope="module")
def result():
    return compare([scenario(fraction(0.15), uncertainty=NOISE, replicates=50)]).scenarios[0]


def first_row_in_report(result):
    document = Document("", "")
    policies_compared(document, Subject(result, [m.policy for m in result.metrics], deep=False), [])
    tables = [block for block in document.blocks if block["type"] == "table"]
    return {
        name: cell for each in tables for name, cell in zip(each["headers"], each["rows"][0], strict=True)
    }


def test_medians_are_pooled_over_years_and_replicates(result):
    run, metrics = simulate(result.scenario, result.scenario.policy[0]), result.metrics[0]
    assert metrics.median_catch == pytest.approx(np.median(run.total_catch))
    assert metrics.median_spawners == pytest.approx(np.median(run.spawners))
    assert metrics.median_catch != pytest.approx(metrics.catch_p50)


def test_no_two_metrics_share_a_heading():
    assert len({metric.name for metric in METRICS.values()}) == len(METRICS)


def test_the_report_shows_every_metric_of_performance(result):
    shown = first_row_in_report(result)
    assert not {"Prob1", "Prob2"} & shown.keys()
    for key in keys_of(besides=["prob1", "prob2"]):
        assert shown[METRICS[key].heading] == METRICS[key].format(getattr(result.metrics[0], key))


def test_a_result_saved_without_a_metric_shows_a_dash():
    shown = first_row_in_report(load_results(FIRST_RELEASE).scenarios[0])
    assert shown["Median\ncatch"] == shown["Catch,\nlong"] == MISSING
