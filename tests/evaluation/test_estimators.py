import json
from dataclasses import replace

import numpy as np
import pytest

import fishsim
from fishsim.assessment.production import fit_production
from fishsim.evaluation.compare import compare
from fishsim.evaluation.estimators import side_by_side
from fishsim.evaluation.fans import outlook, outlook_om
from fishsim.evaluation.metrics import blocks
from fishsim.management.estimators import production
from tests.build import NOISE, cli, fraction, quota, scenario

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")


def refitting(replicates=450, **keys):
    keys = {"management": {"estimator": {"kind": "production"}}} | keys
    return scenario(fraction(0.15), quota(20), uncertainty=NOISE, replicates=replicates, years=5, **keys)


def test_the_shortcut_reports_the_bias_and_error_that_it_was_given():
    shortcut = {"kind": "shortcut", "bias": 0.2, "error": 0.3, "autocorrelation": 0}
    row = fishsim.compare(refitting(1000, management={"lag": 1, "estimator": shortcut})).iloc[0]
    assert (row.estimator, row.refits) == ("shortcut", 0)
    assert row.estimator_bias == pytest.approx(0.2, abs=0.02)
    assert row.estimator_error == pytest.approx(0.3, abs=0.01)


def test_each_refit_is_made_once_and_failures_are_counted(monkeypatch):
    fitted = []

    def failing(posterior, start):
        found = fit_production(posterior, start)
        lanes, years, _ = posterior.logs.shape
        fitted.append(lanes)
        return replace(found, converged=np.full(lanes, years != 4))

    monkeypatch.setattr(production, "fit_production", failing)
    (result,) = compare([refitting()]).scenarios
    first, second, _ = result.metrics
    assert sum(fitted) - 1 == first.refits == 450 * 5  # the one more is for the first advice
    assert (first.refits_failed, first.replicates, second.refits) == (450, 450, None)
    assert "refits-failed" in result.warning_codes


def test_fans_pieced_together_from_the_jobs_are_those_of_one_run():
    made = refitting()
    assert len(blocks(made, made.policy)) == 3
    assert compare([made]).scenarios[0].policies[0].outlook == outlook(outlook_om(made), made.policy[0])


def test_workers_a_cluster_and_resuming_change_no_digit(tmp_path):
    distributed = pytest.importorskip("distributed")
    made, reused = refitting(), []
    alone = compare([made], folder=tmp_path)
    assert compare([made], workers=2) == alone
    next(tmp_path.rglob("block-200*")).unlink()
    assert compare([made], folder=tmp_path, reused=lambda *counts: reused.append(counts)) == alone
    assert reused[0][0] == reused[0][1] - 1
    with distributed.LocalCluster(
        n_workers=1, processes=False, protocol="tcp", host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert compare([made], scheduler=cluster.scheduler_address) == alone


def test_estimators_side_by_side_keep_the_scenarios_settings():
    made = side_by_side(
        refitting(management={"estimator": {"kind": "shortcut", "bias": 0.1}}), ["shortcut", "index"]
    )
    assert [policy.label for policy in made.policy] == [
        "Constant fraction (u 0.15) [shortcut]",
        "Constant fraction (u 0.15) [index]",
        "Constant catch (catch 20)",
    ]
    assert made.policy[0].estimator.bias == 0.1


def test_a_sweep_of_the_kind_drops_only_the_keys_that_a_kind_does_not_take():
    made = refitting(3, management={"estimator": {"kind": "shortcut", "bias": 1.0, "error": 0.0}})
    table = fishsim.compare(made, sweep={"management.estimator.kind": ["shortcut", "production"]})
    assert table.estimator.dropna().tolist() == ["shortcut", "production"]
    assert table.estimator_bias[0] == pytest.approx(1.0)


def test_the_command_shows_and_saves_the_figures(tmp_path):
    flags = [
        "--estimator",
        "shortcut",
        "--estimator",
        "production",
        "--replicates",
        10,
        "--years",
        4,
        "--workers",
        1,
    ]
    assert "Failed" in cli("compare", "shelf-stock", *flags, "--out", tmp_path).stdout
    assert "estimator_bias" in next(tmp_path.glob("*.csv")).read_text()
    rows = json.loads(cli("compare", tmp_path, "--json").stdout)["results"]
    assert {row["estimator"] for row in rows} == {"shortcut", "production", None}
