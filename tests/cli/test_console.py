import io
import os
import subprocess
import sys

import pytest

from fishsim.cli import console
from fishsim.files.bundled import bundled

TEXT = "Треска: Prob3 ≤ 5%"


@pytest.mark.parametrize(
    "machine",
    [{"PYTHONIOENCODING": "cp1252"}, {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}],
    ids=["cp1252", "C"],
)
def test_redirected_output_is_utf8_on_any_machine(tmp_path, machine):
    source = bundled("policies", ".py")["smooth-rule"].read_text("utf-8")
    (tmp_path / "loud.py").write_text(f"print({TEXT!r})\n{source}\nraise ValueError({TEXT!r})", "utf-8")
    command = [sys.executable, "-m", "fishsim", "check", tmp_path / "loud.py"]
    done = subprocess.run(command, env=os.environ | machine, capture_output=True, encoding="utf-8")
    assert done.stdout == f"{TEXT}\n"
    assert done.stderr.endswith(f"ValueError: {TEXT}\n")


@pytest.mark.parametrize(
    ("terminal", "text", "written"),
    [
        (True, "é ≤ 5% ш", b"\xe9 <= 5% \\u0448"),
        (False, "a\udcff.csv \ud800", b"a\xff.csv \\ud800"),
    ],
    ids=["terminal", "broken text"],
)
def test_what_an_encoding_lacks_is_spelt_out(monkeypatch, terminal, text, written):
    raw = type("Device", (io.BytesIO,), {"isatty": lambda self: terminal})()
    with monkeypatch.context() as patch:
        patch.setenv("PYTHONIOENCODING", "cp1252")
        patch.setattr(sys, "stdout", io.TextIOWrapper(raw, "cp1252"))
        patch.setattr(sys, "stderr", io.StringIO())
        console.prepare_streams()
        print(text, end="", flush=True)
        assert raw.getvalue() == written
