import gc
import json
import os
import signal

import pytest

from fishsim.errors import FishsimError
from fishsim.evaluation import compare as compare_module
from fishsim.evaluation.compare import compare
from fishsim.evaluation.saved import load_results, save_results
from fishsim.evaluation.tally import tally_block
from fishsim.operating.model import OperatingModel
from fishsim.plugins import load_plugin
from fishsim.scenario.loading import changed
from tests.build import NOISE, fraction, quota, scenario


@pytest.fixture
def made():
    load_plugin("smooth-rule")
    return scenario(
        fraction(0.2), quota(90), {"kind": "smooth"}, uncertainty=NOISE, replicates=160_000, years=10
    )


def test_workers_change_no_digit(made):
    assert compare([made], workers=1) == compare([made], workers=2)


def test_a_finished_block_frees_its_memory_without_the_garbage_collector(made):
    gc.disable()
    try:
        tally_block(made, made.policies(), range(77))
        assert not [each for each in gc.get_objects() if type(each) is OperatingModel and each.lanes == 77]
    finally:
        gc.enable()


def test_a_policy_s_results_do_not_depend_on_the_others(made):
    label = made.policy[1].label
    assert compare([made], [label]).scenarios[0][label] == compare([made]).scenarios[0][label]


def test_a_dask_cluster_gives_the_same_digits_though_a_worker_is_killed(made):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(
        **options, scheduler_kwargs={"dashboard_address": "127.0.0.1:0"}
    ) as cluster:
        victim, killed = next(iter(cluster.workers.values())).pid, []

        def kill_midway(done, total):
            if done == 3:
                os.kill(victim, signal.SIGKILL)
                killed.append(total)

        found = compare([made], scheduler=cluster.scheduler_address, progress=kill_midway)
    assert killed[0] > 10
    assert found == compare([made])


def test_an_interrupted_run_resumes_and_never_mixes_in_other_inputs(made, tmp_path, monkeypatch):
    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        compare([made], folder=tmp_path, progress=interrupt)
    saved = sorted(tmp_path.rglob("*.npz"))
    assert len(saved) == 4
    saved[0].write_bytes(saved[0].read_bytes()[:200])

    expected, computed, original = compare([made]), [], compare_module.tally_block
    monkeypatch.setattr(compare_module, "tally_block", lambda *job: computed.append(job) or original(*job))
    assert compare([made], folder=tmp_path) == expected
    assert sum(len(replicates) > 1 for *_, replicates in computed) == 8 - 3
    other = changed(made, {"model.r": 0.41})
    assert compare([other], folder=tmp_path) == compare([other])


def test_saved_results_open_whole(made, tmp_path):
    comparison = compare([made, made])
    assert [each.scenario.name for each in comparison.scenarios] == ["Scenario (1)", "Scenario (2)"]
    save_results(comparison, tmp_path)
    assert load_results(tmp_path).model_dump() == comparison.model_dump()


def test_warnings_keep_their_codes_in_saved_results_and_old_ones_open_without(tmp_path):
    save_results(compare([scenario(fraction(0.1), initial={"stock": 150}, warnings=["Ours."])]), tmp_path)
    assert [w.code for w in load_results(tmp_path).warnings] == ["scenario", "below-limit-unfished"]
    saved = json.loads((tmp_path / "results.json").read_text())
    del saved["scenarios"][0]["warning_codes"]
    (tmp_path / "results.json").write_text(json.dumps(saved))
    assert [w.code for w in load_results(tmp_path).warnings] == ["unknown", "unknown"]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda saved: saved.update(format=2), "reads format 1"),
        (lambda saved: saved["scenarios"][0]["policies"][0]["metrics"].update(prob3=float("nan")), "prob3"),
        (lambda saved: saved["scenarios"][0]["policies"][0]["risk"]["collapsed"].pop(), "do not match"),
        (lambda saved: saved.clear(), "not saved results"),
    ],
)
def test_damaged_results_are_refused(tmp_path, damage, message):
    save_results(compare([scenario(fraction(0.1))]), tmp_path)
    saved = json.loads((tmp_path / "results.json").read_text())
    damage(saved)
    (tmp_path / "results.json").write_text(json.dumps(saved))
    with pytest.raises(FishsimError, match=message):
        load_results(tmp_path)
