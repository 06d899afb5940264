import json
from pathlib import Path

import numpy as np
import pytest

import fishsim
from fishsim.evaluation.saved import load_results
from fishsim.play import load_play
from tests.build import SCHAEFER, cli

FORMATS = Path(__file__).parent / "formats"


def test_every_public_name_exists_and_report_stays_a_function():
    from fishsim.reporting import build

    assert build.FORMS
    assert all(getattr(fishsim, name) for name in fishsim.__all__)
    assert callable(fishsim.report)


def test_compare_gives_the_command_s_numbers_and_warnings():
    shown = json.loads(cli("compare", "cod-collapse", "--replicates", 200, "--json").stdout)
    with pytest.warns(fishsim.FishsimWarning):
        table = fishsim.compare(fishsim.load("cod-collapse", {"replicates": np.int64(200)}))
    assert table.mean_catch.tolist() == [row["mean_catch"] for row in shown["results"]]
    assert table.attrs == {key: shown[key] for key in ("verdict", "warnings", "warning_codes")}


def test_stepping_equals_the_first_replicate_of_a_run():
    scenario = fishsim.load("shelf-stock", {"years": 5, "replicates": 3})
    play = fishsim.Play(scenario, "FMSY")
    stepped = [play.step().catch.item() for _ in range(5)]
    assert play.finished
    assert stepped == fishsim.run(scenario, "FMSY").query("replicate == 1").catch.tolist()


def test_a_policy_class_of_the_caller_s_needs_no_file():
    class Fixed(fishsim.Policy):
        kind: str = "fixed"

        def advise(self, seen):
            return fishsim.Advice(catch=7.0)

    scenario = fishsim.load({"model": SCHAEFER}, policies=[Fixed()])
    assert fishsim.compare(scenario).mean_catch.tolist() == pytest.approx([7, 0])
    assert fishsim.load(scenario, {"model.r": 0.3}).policy == [Fixed()]


@pytest.mark.parametrize("path", sorted(FORMATS.glob("scenario-*")), ids=lambda path: path.stem)
def test_a_scenario_of_format_1_opens_whole(path):
    import tomllib

    def holds(written, loaded):
        if isinstance(written, dict):
            return all(holds(value, loaded[key]) for key, value in written.items())
        return all(map(holds, written, loaded)) if isinstance(written, list) else written == loaded

    scenario = fishsim.load(path)
    assert holds(tomllib.loads(path.read_text("utf-8")), scenario.model_dump())
    assert fishsim.run(fishsim.load(scenario, {"years": 3, "replicates": 2})).catch.any()


@pytest.mark.parametrize("path", sorted(FORMATS.glob("results-*")), ids=lambda path: path.stem)
def test_results_of_format_1_open_whole(path):
    stored = json.loads(path.read_text("utf-8"))

    def known(found, then):
        """Without the keys that have been added since."""
        if isinstance(then, dict):
            return {key: known(found[key], value) for key, value in then.items()}
        return [known(*pair) for pair in zip(found, then, strict=True)] if isinstance(then, list) else found

    assert known(json.loads(load_results(path).model_dump_json(exclude_none=True)), stored) == stored


def test_a_play_of_format_1_opens_whole():
    play = load_play(FORMATS / "play-1.json")
    assert [len(branch.turns) for branch in play.branches] == [5, 3]
    assert play.scenario.warnings == []  # the same random years, and the same stocks
    assert play.seasons[2].quota[0] == 0
    assert play.redo().quota[0] == 12_000
    assert play.on(play.branches[0]).seasons[1].quota[0] == 15_000


def test_numpy_s_numbers_and_arrays_do_for_python_s():
    model = {"kind": "surplus-production", "r": np.float32(0.5), "K": np.int64(100)}
    made = fishsim.load({"model": model, "years": np.int64(5), "uncertainty": {"draws": {"r": np.ones(2)}}})
    assert (made.years, made.model.K, made.uncertainty.draws) == (5, 100, {"r": [1, 1]})


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"sweep": {"model.r": 0.3}}, "needs a list"),
        ({"sweep": {"model.form": "fox"}}, "needs a list"),
        ({"sweep": {"model.table": ["a.csv", "b.csv"]}}, "already holds its life history"),
        ({"policy": {"kind": "escapement"}}, "give a name"),
    ],
)
def test_a_wrong_sweep_or_policy_is_explained(keys, message):
    with pytest.raises(fishsim.FishsimError, match=message):
        fishsim.compare("flatfish-ages", **keys)


def test_a_notebook_may_change_its_globals_and_redefine_its_classes():
    capacity = 100.0

    class Capped(fishsim.Model):
        kind: str = "capped"
        a: float = 4.0

        def grow(self, opening, left, p, shock):
            return self.a * left / (1 + left / capacity) * shock

    def taking(u):
        class Own(fishsim.Policy):
            kind: str = "own"

            def advise(self, seen):
                return fishsim.Advice(fraction=u)

        return fishsim.load({"model": Capped(), "policy": [Own()], "initial": {"stock": 10}, "years": 3})

    first = taking(0.1)
    assert fishsim.optimum(first)["yield"][0] == pytest.approx(100)  # (√a − 1)² × capacity
    capacity = 300.0
    assert fishsim.optimum(first)["yield"][0] == pytest.approx(300)
    taking(0.3)
    assert fishsim.run(fishsim.load(first, {"seed": 2})).catch[0] == pytest.approx(1)
    step = {"kind": "step", "parameter": "a", "year": 2028, "value": 0.5}
    with pytest.warns(fishsim.FishsimWarning, match=r"must read p\['a'\]"):
        fishsim.run(fishsim.load(first, {"environment": [step]}))
