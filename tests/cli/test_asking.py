import io
import pickle
import sys

import pytest

from fishsim.cli.asking import run_asking, with_flags
from fishsim.errors import FishsimError
from fishsim.question import Answer, Question

STOCKS = Question("Which stock?", [Answer(f"stock {n}", "--stock", f"s {n}") for n in range(100)])
INDICES = Question("Which indices?", [Answer(name, "--index", name) for name in "abc"], several=True)


def program():
    if "--stock" not in sys.argv:
        raise STOCKS
    if "--index" not in sys.argv:
        raise INDICES


def run(monkeypatch, typed):
    monkeypatch.setattr(sys, "argv", ["fishsim", "fit", "--", "-a.csv"])
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed))
    run_asking(program)


def test_answers_become_flags_and_are_printed_for_next_time(monkeypatch, capsys):
    run(monkeypatch, "1 2\nstock 77\n1\n4\n1, 3\n")
    assert sys.argv[2:] == ["--stock", "s 77", "--index", "a", "--index", "c", "--", "-a.csv"]
    assert capsys.readouterr().err.endswith('add: --stock "s 77" --index a --index c\n')


def test_no_answer_stops_the_command(monkeypatch):
    with pytest.raises(FishsimError, match="not answered"):
        run(monkeypatch, "")


def test_a_script_gets_a_line_for_each_answer():
    lines = with_flags(pickle.loads(pickle.dumps(STOCKS))).splitlines()
    assert lines[1] == '  stock 0:  --stock "s 0"' and "88 more" in lines[-1]


def test_no_answer_to_an_optional_question_takes_the_first(monkeypatch):
    monkeypatch.setattr(INDICES, "optional", True)
    run(monkeypatch, "1\n\n")
    assert sys.argv[4:6] == ["--index", "a"]
