import importlib
import json
import sys
from concurrent.futures import ThreadPoolExecutor
from typing import ClassVar

import pytest

from fishsim import Advice, FishsimError, Policy, check
from fishsim.files.bundled import bundled
from fishsim.plugin_files import Plugin
from fishsim.plugins import install
from tests.build import cli

POLICY = """
import numpy as np
from fishsim import Advice, Policy

class Mine(Policy):
    kind: str = "mine"
    u: float = 0.1

    def advise(self, seen):
        return {}
"""
MODEL = """
import numpy as np
from fishsim import Model

class Mine(Model):
    kind: str = "mine"
    a: float = 2

    def grow(self, opening, left, p, shock):
        return {}
"""
SCENARIO = 'years = 8\n[model]\nkind = "surplus-production"\nr = 0.4\nK = 1000\n[[policy]]\nkind = "mine"\n'


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "s.toml").write_text(SCENARIO)
    return tmp_path


@pytest.mark.parametrize("name", bundled("policies", ".py"))
def test_the_examples_keep_the_contract(name):
    assert "keeps the contract" in cli("check", name).stdout


def test_a_scenario_alone_runs_no_code(folder):
    (folder / "mine.py").write_text("open('ran', 'w').close()" + POLICY.format("Advice(fraction=self.u)"))
    result = cli("compare", "s.toml")
    assert result.exit_code == 2
    assert "--plugin" in result.stderr
    assert not (folder / "ran").exists()
    assert cli("compare", "s.toml", "--plugin", "mine.py").exit_code == 0


def test_an_installed_plug_in_is_found_by_its_entry_point(folder, monkeypatch):
    (folder / "their_rules.py").write_text(POLICY.format("Advice(catch=7.0)"))
    (folder / "theirs-1.dist-info").mkdir()
    (folder / "theirs-1.dist-info/METADATA").write_text("Name: theirs\nVersion: 1\n")
    (folder / "theirs-1.dist-info/entry_points.txt").write_text(
        "[fishsim.policies]\nmine = their_rules:Mine\n"
    )
    monkeypatch.syspath_prepend(folder)
    assert json.loads(cli("compare", "s.toml", "--json").stdout)["results"][0]["mean_catch"] == pytest.approx(
        7
    )
    del sys.modules["their_rules"]


def test_saved_work_is_reused_only_while_a_plug_in_s_helper_is_unchanged(folder, monkeypatch):
    (folder / "mine.py").write_text("import their_helper" + POLICY.format("Advice(catch=their_helper.CATCH)"))
    (folder / "lib").mkdir()
    (folder / "lib/their_helper.py").write_text("CATCH = 7.0")
    monkeypatch.syspath_prepend(folder / "lib")

    def again():
        result = cli("compare", "s.toml", "--plugin", "mine.py", "--out", "kept", "--json")
        return json.loads(result.stdout)["results"][0]["mean_catch"], "Reusing" in result.stderr

    assert [again(), again()] == [(7, False), (7, True)]
    (folder / "lib/their_helper.py").write_text("CATCH = 12.0")
    importlib.reload(sys.modules["their_helper"])
    assert again() == (12, False)
    assert json.loads(cli("compare", "kept", "--json").stdout)["results"][0]["mean_catch"] == 12
    del sys.modules["their_helper"]


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def mean_catch(*flags):
    result = cli("compare", "s.toml", "--json", *flags)
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)["results"][0]["mean_catch"]


@pytest.mark.parametrize(
    ("statement", "catch", "helpers"),
    [
        ("from quota import quota", "quota()", {"quota.py": "def quota():\n import base\n return base.C"}),
        ("import kit.deep", "kit.deep.C", {"kit/__init__.py": "", "kit/deep.py": "from base import C"}),
        ("from kit import C", "C", {"kit/__init__.py": "from .a import C", "kit/a.py": "from base import C"}),
        ("import bare.sub.a as a", "a.C", {"bare/sub/a.py": "from base import *"}),
        ("import base", "base.C", {"numpy.py": "1 / 0", "fishsim/__init__.py": "1 / 0"}),
    ],
    ids=["lazy", "package", "relative", "bare folder", "installed names"],
)
def test_a_plug_in_imports_the_helpers_beside_it_as_they_are_now(folder, statement, catch, helpers):
    write(folder / "rules", helpers | {"mine.py": statement + POLICY.format(f"Advice(catch={catch})")})
    for value in 7, 8:
        write(folder / "rules", {"base.py": f"C = {value}"})
        assert mean_catch("--plugin", "rules/mine.py", "--out", "kept") == value
    assert not {"base", "kit", "quota", "bare"} & sys.modules.keys()


def test_copies_of_a_plug_in_each_read_the_data_beside_them(folder):
    source = "C = float(__import__('pathlib').Path(__file__ + '.txt').read_text())" + POLICY.format(
        "Advice(catch=C)"
    )
    for value in 7, 8:
        write(folder / str(value), {"mine.py": source, "mine.py.txt": str(value)})
        assert mean_catch("--plugin", f"{value}/mine.py") == value


def test_a_fault_in_a_helper_is_told_with_its_file_and_line(folder):
    write(folder, {"mine.py": "import base" + POLICY.format("0"), "base.py": "\n1 / 0"})
    assert "base.py, line 2: the plug-in failed to load: ZeroDivisionError" in cli("check", "mine.py").stderr


def test_threads_wait_for_a_plug_in_that_is_slow_to_load(folder):
    write(folder, {"mine.py": "import time; time.sleep(0.2)" + POLICY.format("0")})
    with ThreadPoolExecutor(4) as threads:
        found = list(threads.map(install, [Plugin.read(folder / "mine.py")] * 4))
    assert found == [found[0]] * 4


def test_a_plug_in_model_gets_a_numerical_optimum(folder):
    (folder / "h.toml").write_text('[model]\nkind = "hassell"\nshape = 1\n')
    best = json.loads(cli("optimum", "h.toml", "--plugin", "hassell-model", "--json").stdout)["optima"][0]
    assert (best["fraction"], best["escapement"], best["yield"]) == pytest.approx((0.5, 1000, 1000), rel=1e-6)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (
            "Advice(fraction=np.nan if seen.year == 2030 else 0.1)",
            "failed in 2030: it advised a fraction of nan",
        ),
        ("Advice(catch=1 / (2029 - seen.year))", "failed in 2029: ZeroDivisionError"),
        ("Advice(catch=-1)", "failed in 2027: it advised a catch of -1"),
        ("Advice(catch=np.ones(3))", "shape (3,)"),
        ("__import__('sys').exit()", "failed in 2027: SystemExit"),
        ("Advice(fraction=seen.reference.optimum().fraction.__imul__(0.9))", "writes into an array"),
        ("Advice(catch=seen.spawners.__imul__(0.1))", "writes into an array"),
        ("0.1", "must return Advice"),
        ("Advice(catch=seen.index[-1])", "memory = True"),
    ],
)
def test_a_policy_that_fails_is_named_with_the_year(folder, answer, message):
    (folder / "mine.py").write_text(POLICY.format(answer))
    result = cli("compare", "s.toml", "--plugin", "mine.py")
    assert result.exit_code == 2
    assert "'mine'" in result.stderr
    assert message in result.stderr


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (POLICY.format("Advice(fraction=np.random.random())"), "draw no random numbers"),
        (POLICY.format("Advice(catch=seen.stock.mean())"), "depends on the others"),
        (POLICY.format("Advice(fraction=min(self.u, 0.5))"), "arrays in place of its settings"),
        (POLICY.format("Advice(catch=1 / seen.stock)"), "a catch of inf"),
        (MODEL.format("self.a * left / (1 + left) * shock"), "must read p['a']"),
        (MODEL.format("p['a'] * left / (1 + left)"), "ignores shock"),
        (MODEL.format("p['a'] * left * (1 - left) * shock"), "grow gives -"),
        (MODEL.format("np.multiply(left, shock, out=left)"), "writes into"),
        ("x = (", "failed to load: SyntaxError"),
        ("x = 1", "defines no subclass"),
    ],
    ids=range(10),
)
def test_the_checker_names_the_fault(folder, source, message):
    (folder / "mine.py").write_text(source)
    result = cli("check", "mine.py")
    assert result.exit_code == 2
    assert message in result.stderr


class Unsteady(Policy):
    kind: str = "unsteady"
    steady: ClassVar[bool] = True

    def advise(self, seen):
        return Advice(catch={"adults": 0.1 * seen.spawners})


def test_a_check_names_the_fault_and_not_the_class_that_one_trial_stock_lacks():
    with pytest.raises(FishsimError, match="says it is steady"):
        check(Unsteady())
