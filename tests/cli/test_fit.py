import json
import re
from pathlib import Path

import pytest

from fishsim.evaluation.warnings import cautions
from fishsim.scenario.loading import load
from tests.build import cli


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_from_the_bundled_data_to_a_comparison():
    done = cli("fit", "example-data", "--json", "--out", "stock.toml")
    found = json.loads(done.stdout, parse_constant=pytest.fail)
    assert list(found["parameters"]) == ["r", "K", "B0", "q", "sigma"]
    assert found["msy"] == pytest.approx(found["parameters"]["r"] * found["parameters"]["K"] / 4, rel=1e-5)
    assert "'catch_t'" in done.stderr and "simulated" in found["warnings"][0]
    assert load("stock.toml").model.r == found["parameters"]["r"]
    assert "simulated" in cli("compare", "stock.toml", "--years", 5, "--replicates", 100).stderr


def test_editing_what_the_draws_stand_for_is_warned_of():
    cli("fit", "example-data", "--out", "stock.toml")
    text = Path("stock.toml").read_text()
    assert not any("no longer" in warning for warning in cautions(load("stock.toml")))
    edited, count = re.subn(r"(?m)^stock = \S+ # the replicates take it from", "stock = 20 #", text)
    Path("stock.toml").write_text(edited)
    assert count == 1
    assert any(w.startswith("initial.stock is no longer the fitted") for w in cautions(load("stock.toml")))


def test_the_table_shows_what_was_fixed_and_the_diagnostics():
    shown = cli(
        "fit", "example-data", "--model", "fox", "--fix", "B0/K=1", "--prior", "r=0.2,0.5", "-v"
    ).stdout
    assert all(part in shown for part in ("Fixed: B0/K = 1", "median 0.2", "MSY", "runs", "Mohn's rho"))


def test_hindcast_shows_each_year_and_a_verdict():
    shown = cli("hindcast", "example-data", "--years", 3).stdout
    assert "up to 2022" in shown and "2025" in shown and "of 3 values" in shown
    assert len(json.loads(cli("hindcast", "example-data", "--json").stdout)["forecasts"]) == 5


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--fix", "r"], "write it as in --fix r=0.3"),
        (["--prior", "r=0.3"], "write it as in --prior r=0.3,0.5"),
        (["--fix", "r=0.3", "--fix", "r=0.4"], "twice"),
        (["--out", "stock.csv"], "must end in .toml"),
        (["--spawners", "survey"], "--spawners"),
    ],
)
def test_bad_flags(flags, message):
    done = cli("fit", "example-data", *flags)
    assert done.exit_code == 2 and message in done.stderr
