"""Output files as Excel and cmd.exe meet them."""

from pathlib import Path

import pytest

from tests.build import cli

SMALL = ("shelf-stock", "--years", 3, "--replicates", 2)
RULES = ("--set", 'policy=[{kind="ices-msy", name="Plain"}, {kind="ices-msy", name="Треска"}]')


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_locked_table_is_still_printed_and_the_saved_pair_still_matches(lock):
    def saved():
        return {path.name: path.read_bytes() for path in Path("my out").iterdir() if path.is_file()}

    assert 'fishsim report "my out"' in cli("compare", *SMALL, "--out", "my out").stderr
    before = saved()
    lock("results.csv")
    result = cli("compare", *SMALL, *RULES, "--out", "my out")
    assert (result.exit_code, "Треска" in result.stdout, saved()) == (2, True, before)
    assert "results.csv: cannot be written" in result.stderr


def test_a_name_that_comes_late_in_a_streamed_file_still_marks_it_for_excel():
    cli("run", *SMALL, *RULES, "--out", "run.csv")
    piped = cli("run", *SMALL, *RULES, "--out", "-").stdout
    assert piped.startswith("policy,") and "Треска" in piped
    assert Path("run.csv").read_bytes() == piped.encode("utf-8-sig")
