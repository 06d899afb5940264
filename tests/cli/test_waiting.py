import io
import os
import sys
import threading

import pytest

from fishsim.cli import waiting
from fishsim.progress import advance, stage, watching


class Terminal(io.StringIO):
    def isatty(self):
        return True

    def fileno(self):
        return 2

    def wait_for(self, text):
        for _ in range(2000):
            if text in self.getvalue():
                return
            threading.Event().wait(0.005)
        pytest.fail(f"'{text}' never appeared.")

    def screen(self):
        """The lines as they would look, where a carriage return goes back to write over a line."""
        lines = []
        for line in self.getvalue().split("\n"):
            shown = ""
            for part in line.split("\r"):
                shown = part + shown[len(part) :]
            lines.append(shown.rstrip())
        return lines


def on_a_terminal(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(sys, "stderr", terminal)
    monkeypatch.setattr(os, "get_terminal_size", lambda *_: os.terminal_size((80, 24)))
    monkeypatch.setattr(waiting, "_QUIET", 0.0)
    monkeypatch.setattr(waiting, "_TICK", 0.005)
    return terminal


def test_the_outermost_counted_stage_has_the_bar_and_otherwise_the_innermost_is_named():
    with watching() as stages:
        assert waiting.status_text(stages, 2) == "Working  2 s"
        with stage("Reporting"), stage("Tuning"):
            assert waiting.status_text(stages, 2) == "Tuning  2 s"
            advance(1, 3)
            with stage("Simulating"):
                advance(9, 10)
                assert waiting.status_text(stages, 7) == f"Tuning {'█' * 10}{'░' * 20} 33%  7 s"
        assert stages == []


@pytest.mark.parametrize("platform", [sys.platform, "win32"], ids=["here", "by a thread"])
def test_work_that_reports_nothing_is_shown_and_leaves_only_its_output(monkeypatch, platform):
    terminal = on_a_terminal(monkeypatch)
    monkeypatch.setattr(sys, "platform", platform)
    with waiting.progress_shown():
        with stage("Fitting the model"):
            terminal.wait_for("Fitting the model")
            print("one", end="")
            threading.Event().wait(0.03)  # the line must not be drawn over what is half written
            print(" line")
        with stage("Writing"):
            terminal.wait_for("Writing")
    assert terminal.screen() == ["one line", ""]


def test_redirected_output_gets_no_progress(monkeypatch, capsys):
    monkeypatch.setattr(waiting, "_QUIET", 0.0)
    monkeypatch.setattr(waiting, "_TICK", 0.001)
    with waiting.progress_shown(), stage("Fitting"):
        threading.Event().wait(0.02)
    assert capsys.readouterr().err == ""
