import importlib
import json
import sys

import pytest

from fishsim.files.bundled import bundled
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
    (folder / "their_helper.py").write_text("CATCH = 7.0")
    monkeypatch.syspath_prepend(folder)

    def again():
        result = cli("compare", "s.toml", "--plugin", "mine.py", "--out", "kept", "--json")
        return json.loads(result.stdout)["results"][0]["mean_catch"], "Reusing" in result.stderr

    assert [again(), again()] == [(7, False), (7, True)]
    (folder / "their_helper.py").write_text("CATCH = 12.0")
    importlib.reload(sys.modules["their_helper"])
    assert again() == (12, False)
    assert json.loads(cli("compare", "kept", "--json").stdout)["results"][0]["mean_catch"] == 12
    del sys.modules["their_helper"]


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
