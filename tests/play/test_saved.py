import json
from pathlib import Path

import pytest

from fishsim.errors import FishsimError
from fishsim.files.bundled import bundled
from fishsim.play import Play, is_play_file, load_play, save_play
from fishsim.play.autosave import Autosave
from fishsim.scenario.loading import load
from tests.build import NOISE, fraction, scenario

FORMAT_1 = Path(__file__).parents[1] / "formats" / "play-1-realistic.json"


def decisions(branch):
    return [turn.decision for turn in branch.turns]


def test_a_play_of_format_1_opens_whole():
    play = load_play(FORMAT_1)
    first, second = play.branches
    assert (play.branch is second, play.realistic, play.first_policy.label) == (True, True, "Cautious")
    assert (play.scenario.name, play.scenario.units, play.scenario.management.lag) == ("Two classes", "t", 1)
    assert [(len(b.turns), len(b.undone)) for b in play.branches] == [(7, 0), (3, 2)]
    assert [turn.closed for turn in first.turns] == [False] * 4 + [True, False, False]
    assert first.turns[1].season.quota[0] == 0.25
    assert first.turns[2].decision.fraction == {"adults": 0.2}
    assert first.turns[3].season.extra.ravel().tolist() == [0.5, 0.5]
    assert first.turns[-1].orders.standing.limits.max_change == 0.2
    assert play.pending.quota == 0.5
    play.redo()
    assert play.redo().quota[0] == 0.125
    assert play.scenario.warnings == []  # the same random years, and the same stocks


def test_a_play_that_comes_out_otherwise_than_it_was_played_says_so(tmp_path):
    play = Play(scenario(fraction(0.1), initial={"stock": 500}))
    play.step()
    save_play(play, path := tmp_path / "a.json")
    path.write_text(json.dumps(changed(json.loads(path.read_text()), ["policy", "u"], 0.2)))
    (warning,) = load_play(path).scenario.warnings
    assert f"after 2027 the {play.scenario.model.stock_name} was 550, and is now 500." in warning


@pytest.mark.parametrize("name", bundled("scenarios"))
def test_every_bundled_scenario_comes_back_as_it_was_saved(name, tmp_path):
    play = Play(load(name))
    play.step(fraction=0.1)
    play.step(policy=play.scenario.policies()[1])
    play.rewind(play.year - 1)
    play.step(moratorium=True)
    play.step(quota=1 / 3)
    play.undo()
    save_play(play, tmp_path / "a.json")
    again = load_play(tmp_path / "a.json")
    assert again.scenario == play.scenario
    assert (again.branch.name, again.branch.undone) == (play.branch.name, play.branch.undone)
    for old, new in zip(play.branches, again.branches, strict=True):
        assert decisions(new) == decisions(old)
        assert again.on(new).state.stock.tolist() == play.on(old).state.stock.tolist()


def changed(document, path, value):
    *parents, last = path
    inner = document
    for key in parents:
        inner = inner[key]
    inner[last] = value
    return document


@pytest.mark.parametrize(
    ("path", "value", "message"),
    [
        (["format"], 2, "found 2; this version of fishsim reads format 1"),
        (["kind"], "results", "not a saved play"),
        (["branch"], "Branch 9", "no branch 'Branch 9'"),
        (["branches"], [], "branches"),
        (["branches", 1, "name"], "Branch 1", "same name"),
        (["branches", 0, "seasons"], 99, r"branches\[1\]: found 99 seasons"),
        (["branches", 0, "decisions", "1999"], {}, "'1999'"),
        (["branches", 0, "decisions", "2028"], {"quota": -1}, "quota: found -1"),
        (["branches", 0, "decisions", "2028"], {"quota": float("nan")}, "finite"),
        (["branches", 0, "decisions", "2028"], {"quota": {"eggs": 1}}, "no class 'eggs'"),
        (["pending"], {"quota": {"eggs": 1}}, "pending: .*no class 'eggs'"),
        (["scenario", "model", "r"], "many", "scenario: model.r"),
        (["policy", "kind"], "mine", "--plugin"),
    ],
)
def test_a_damaged_play_is_explained(path, value, message, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(changed(json.loads(FORMAT_1.read_text()), path, value)))
    with pytest.raises(FishsimError, match=f"a.json: .*{message}"):
        load_play(tmp_path / "a.json")


@pytest.mark.parametrize(
    "text", ["", FORMAT_1.read_text()[:300], "[" * 100_000], ids=["empty", "cut", "deep"]
)
def test_what_is_no_json_is_called_damaged(text, tmp_path):
    (tmp_path / "a.json").write_text(text)
    assert is_play_file(tmp_path / "a.json")
    with pytest.raises(FishsimError, match="damaged"):
        load_play(tmp_path / "a.json")


def test_scenarios_are_not_taken_for_plays(tmp_path):
    assert not any(map(is_play_file, [bundled("scenarios")["shelf-stock"], "shelf-stock", tmp_path, "\0"]))


@pytest.fixture
def play(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Play(scenario(fraction(0.1), name="../My stock", uncertainty=NOISE))


def test_autosave_waits_for_a_move_and_keeps_clear_of_other_plays(play):
    Path("my-stock.play.json").write_text("another")
    autosave = Autosave(play)
    autosave.save()
    assert autosave.path is None
    for _ in range(2):
        play.step()
        autosave.save()
    assert sorted(path.name for path in Path().iterdir()) == ["my-stock-2.play.json", "my-stock.play.json"]
    assert Path("my-stock.play.json").read_text() == "another"
    assert load_play(autosave.path).year == 2029


def test_one_play_resumed_twice_ends_in_two_files(play):
    save_play(play, "a.json")
    one, other = (Autosave(load_play("a.json"), Path("a.json")) for _ in range(2))
    for autosave, catch in (one, 1.0), (other, 2.0), (one, 3.0):
        autosave.play.step(quota=catch)
        autosave.save()
    assert [d.quota for d in decisions(load_play("a.json").branch)] == [1, 3]
    assert [d.quota for d in decisions(load_play(other.path).branch)] == [2]


def test_a_play_whose_folder_has_gone_is_saved_elsewhere(play):
    autosave = Autosave(play, Path("gone/a.json"))
    play.step()
    autosave.save()
    assert load_play("my-stock.play.json").year == 2028


def test_saving_by_name_never_writes_over_a_file(play):
    for name in "in.json", "other.json":
        Path(name).write_text("kept")
    autosave = Autosave(play, inputs=[Path("in.json")])
    for name, message in ("in.json", "an input"), ("other.json", "exists"), ("a.toml", "must end in .json"):
        with pytest.raises(FishsimError, match=message):
            autosave.save_as(Path(name))
    assert {path.read_text() for path in Path().iterdir()} == {"kept"}
