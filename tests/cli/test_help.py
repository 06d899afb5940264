"""The help pages, and the length of what the commands print."""

import re
import shlex

import pytest
from typer.main import get_command

from fishsim.cli.help import COMMANDS
from fishsim.cli.main import app
from fishsim.evaluation.metric_table import METRICS, keys_of
from tests.build import cli


@pytest.mark.parametrize("name", COMMANDS)
def test_a_help_page_has_a_valid_example_and_every_flag(name):
    command, page = get_command(app).commands[name], cli(name, "--help").stdout
    assert COMMANDS[name]
    for example in COMMANDS[name]:
        first, *arguments = shlex.split(example)
        assert (first, f"fishsim {example}\n" in page) == (name, True)
        command.make_context(name, arguments)  # raises for an unknown flag or a missing argument
    flags = [flag for each in command.params if not each.hidden for flag in each.opts if flag[0] == "-"]
    assert [flag for flag in flags if flag not in page] == []
    assert not re.search(r"<(int|float|str|path|list)|\.\.\.}", page)  # Python's types mean nothing to a user


def test_the_first_page_lists_every_command():
    listed = {line.split()[0] for line in cli("--help").stdout.splitlines() if line.startswith("  ")}
    assert set(get_command(app).commands) <= listed


def test_a_batch_gives_its_answer_first_and_the_rest_on_request(tmp_path):
    batch = "shelf-stock --policy FMSY --sweep model.r=0.3,0.5 --robustness"
    brief = cli("compare", *batch.split(), "--years", 6, "--replicates", 20, "--out", tmp_path).stdout
    assert "both scenarios" in brief.splitlines()[0]
    assert (len(brief.splitlines()) < 20, brief.count("\n─")) == (True, 1)

    whole = cli("compare", tmp_path, "--verbose").stdout
    assert whole.splitlines()[0] == brief.splitlines()[0]
    assert whole.count("Unreported catch: ") == 1
    assert whole.count("Prob3: the chance") == whole.count("Collapse risk: the chance") == 1
    words = set(whole.split())
    assert all(set(METRICS[key].heading.split()) <= words for key in keys_of())
