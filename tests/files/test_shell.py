import subprocess
import sys
from pathlib import PureWindowsPath

import pytest

from fishsim.files.shell import command_line, quote

COMMON = [
    "Landings (t)",
    "cod's",
    "a&b|c>d",
    "a,b",
    "x={}",
    "50%",
    "US$",
    "@a",
    "~",
    "*",
    "#1",
    "-a.b",
    "a;b",
]
AWKWARD = ["$HOME", "`id`", 'say "a"', "%PATH%", "a!b", "dir\\", "\\\\server\\a b"]


def test_plain_words_stay_bare_and_others_get_double_quotes():
    assert command_line("fishsim", "--set", "model.r=0.3", "A+B", "Треска", 2) == (
        "fishsim --set model.r=0.3 A+B Треска 2"
    )
    assert [quote(word) for word in COMMON] == [f'"{word}"' for word in COMMON]
    assert quote(PureWindowsPath("C:/data/cod.csv")) == '"C:\\data\\cod.csv"'


def test_this_machine_s_shell_hands_every_word_over_unchanged():
    words = [*COMMON, *AWKWARD, "", "C:\\data\\cod.csv"]
    line = command_line(sys.executable, "-S", "-c", "import sys; print(sys.argv[1:])", *words)
    assert subprocess.check_output(line, shell=True, text=True).strip() == str(words)


@pytest.mark.parametrize(
    ("word", "quoted"),
    [("$a b", '"$a b"'), ('6" net', '"6"" net"'), ("a b\\", '"a b\\\\"'), ("%OS% x", '^%"OS"^%" x"')],
)
def test_on_windows_awkward_words_are_quoted_for_cmd(monkeypatch, word, quoted):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        found = quote(word)
    assert found == quoted
