import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

import fishsim
from fishsim.files.bundled import bundled
from fishsim.simulation import trajectories
from tests.build import cli

SMALL = ("--years", 14, "--replicates", 100)
PROGRAM = [sys.executable, "-m", "fishsim"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_list_names_everything_bundled():
    shown = cli("list").stdout
    assert all(
        name in shown
        for name in (*bundled("scenarios"), *bundled("policies"), "escapement", "survival-limited")
    )


def loaded_by(code):
    command = [sys.executable, "-c", f"import sys; {code}; print(*sys.modules)"]
    return set(subprocess.run(command, capture_output=True, text=True, check=True).stdout.split())


@pytest.mark.parametrize("command", ["--help", "list"])
def test_the_quick_commands_import_nothing_heavy(command):
    loaded = loaded_by(f"from fishsim.cli.main import app; app([{command!r}], standalone_mode=False)")
    assert "typer" in loaded
    assert not {"numpy", "numba", "pandas", "scipy", "textual", "matplotlib"} & loaded


def test_a_production_fit_and_a_report_load_no_library_that_they_do_not_need():
    fit = "fishsim.fit('example-data', state_space=True)"
    fishsim.fit("example-data", state_space=True)  # so that its kernels are on disk
    loaded = loaded_by(f"import fishsim.conditioning.assess, fishsim.api.reports; {fit}")
    assert {"numba", "matplotlib"} <= loaded
    compiler = "numba.np.linalg"
    assert not {"pandas", "scipy.special", "scipy.linalg", "scipy.stats", "textual", compiler} & loaded


def test_a_new_scenario_runs_and_is_never_written_over():
    assert cli("new", "a.toml").exit_code == 0
    assert "catches most" in cli("compare", "a.toml", *SMALL).stdout.splitlines()[0]
    for command in ("new", "a.toml"), ("run", "a.toml", "--out", "a.toml"):
        result = cli(*command)
        assert (result.exit_code, "not written over" in result.stderr) == (2, True)


def test_the_table_the_json_and_the_trajectories_agree():
    from fishsim.words import number

    results = json.loads(cli("compare", "three-year-cycle", *SMALL, "--json").stdout)["results"]
    cli("run", "three-year-cycle", *SMALL, "--out", "run.csv")
    rows = pd.read_csv("run.csv")
    assert list(rows) == ["policy", "replicate", "year", "class", "stock", "catch"]
    assert (rows.year.min(), rows.year.max()) == (2027, 2040)
    means = rows.groupby("policy", sort=False).catch.sum() / 1400
    assert {row["policy"]: row["mean_catch"] for row in results} == pytest.approx(means.to_dict())
    shown = cli("compare", "three-year-cycle", *SMALL).stdout
    assert all(number(mean) in shown for mean in means)


def test_the_csv_is_the_same_however_it_is_cut_and_shared(monkeypatch):
    cli("run", "shelf-stock", *SMALL, "--out", "whole.csv", "--detail")
    monkeypatch.setattr(trajectories, "_ROWS", 500)
    cli("run", "shelf-stock", *SMALL, "--out", "cut.csv", "--detail", "--workers", 2)
    assert Path("cut.csv").read_bytes() == Path("whole.csv").read_bytes()


@pytest.mark.parametrize("name", bundled("policies"))
def test_a_policy_set_suits_models_of_one_class_and_two(name):
    found = cli("compare", "shelf-stock", "optimal-adults", "--policies", name, *SMALL, "--json")
    assert len(json.loads(found.stdout)["results"]) == 10


def test_names_stay_text():
    name = "=[bold]1+1[/] Треска"
    flags = ("shelf-stock", *SMALL, "--set", f"policy.1.name={name}", "--policy", name)
    assert name in cli("compare", *flags, "--out", "results").stdout
    cli("run", *flags, "--out", "run.csv")
    for path in "run.csv", "results/results.csv":
        with open(path, encoding="utf-8-sig") as file:  # marked, so that Excel reads it as UTF-8
            assert next(csv.DictReader(file))["policy"] == f"'{name}"


def test_warnings_go_to_standard_error_and_into_the_json():
    result = cli("compare", "shelf-stock", *SMALL, "--set", 'warnings=["Made up."]', "--json")
    assert "Warning: Made up." in result.stderr
    assert json.loads(result.stdout)["warnings"][0] == "Made up."


def test_optimum_as_json():
    found = {o["target"]: o for o in json.loads(cli("optimum", "optimal-adults", "--json").stdout)["optima"]}
    assert found["adults"]["yield"] == pytest.approx(0.02326923)
    assert found["adults"]["stable"] is False


def test_tune_begins_with_its_answer():
    assert (
        "catches most in the long term with Prob3 ≤ 5%"
        in cli("tune", "shelf-stock", *SMALL).stdout.splitlines()[0]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("compare", "shelf"), "Did you mean 'shelf-stock'?"),
        (("compare", "missing.toml"), "missing.toml: no such file"),
        (("run", "."), "cannot be read"),
        (("compare", "."), "holds no results.json"),
        (("compare", "shelf-stock", "--years", 5, "--sweep", "years=6,7"), "both set and swept"),
        (("run", "shelf-stock", "--out", "other.toml"), "must end in .csv"),
        (("compare", "shelf-stock", "--policy", "fmsy"), "Did you mean 'FMSY'?"),
        (("compare", "shelf-stock", "--set", "model.r"), "write it as in"),
        (("compare", "shelf-stock", "--set", "model.r=inf"), "finite"),
        (("compare", "shelf-stock", "--sweep", "model.r=0.1,,0.2"), "must be a number"),
        (("compare", "shelf-stock", "--replicates", 10**12), "--replicates"),
        (("compare", "shelf-stock", "--out", "no/such/folder"), "does not exist"),
        (("run", "shelf-stock", "--out", "no/such.csv"), "does not exist"),
        (("tune", "shelf-stock", "--risk", "nan"), "between 0 and 1"),
        (("tune", "shelf-stock", "--setting", "catch=5"), "write it as in"),
    ],
)
def test_bad_input_exits_with_status_two_and_a_cause(arguments, message):
    result = cli(*arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_gives_one_line():
    with open("/dev/full", "w") as full:
        done = subprocess.run([*PROGRAM, "list"], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr) == (2, "Error: the output: No space left on device.\n")


def test_a_closed_pipe_gives_one_line():
    command = [*PROGRAM, "run", "shelf-stock", "--out", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"policy,")
        process.stdout.close()
        lines = [line for line in process.stderr.read().decode().splitlines() if "Compiling" not in line]
    assert lines == ["Stopped: the output pipe was closed."]


def test_a_terminated_run_leaves_no_half_written_file(tmp_path):
    command = [*PROGRAM, "run", "shelf-stock", "--replicates", "50000", "--out", tmp_path / "big.csv"]
    with subprocess.Popen(command, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None and not any(path.stat().st_size for path in tmp_path.iterdir()):
            time.sleep(0.05)
        process.terminate()
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_a_sweep_takes_tables_and_settings_that_no_policy_has_given():
    sweeps = "--sweep", "uncertainty={process=0,observation=0},{process=0.1}", "--sweep", "policy.u=0.1,0.2"
    done = cli("compare", "shelf-stock", *SMALL, "--set", 'policy=[{kind="ices-msy"}]', *sweeps, "--json")
    rows = [(row["policy"], row["replicates"] > 1) for row in json.loads(done.stdout)["results"]]
    names = "Ices msy (u 0.1)", "Ices msy (u 0.2)", "No fishing"
    assert rows == [(name, random) for random in (False, True) for name in names]


def test_a_common_flag_with_no_effect_is_accepted_with_a_warning():
    result = cli("optimum", "shelf-stock", "--seed", 3)
    assert (result.exit_code, "--seed has no effect" in result.stderr) == (0, True)
