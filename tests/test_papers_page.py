"""The commands of docs/papers.md can still be run, and the page shows the pictures that they draw."""

import re
import runpy
from pathlib import Path

import pytest
import typer

from fishsim.cli.main import app
from fishsim.cli.options import Loader
from fishsim.stability.maps.axes import Plane

SCRIPT = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "make_papers.py"))
COMMANDS = SCRIPT["commands"]()


def test_each_command_is_followed_by_its_picture_and_no_picture_is_left_over():
    shown = re.findall(r"--out (\S+)\n```\n\n!\[.+\]\(papers/\1\)", SCRIPT["PAGE"].read_text("utf-8"))
    assert shown == list(COMMANDS)
    assert sorted(path.name for path in SCRIPT["FOLDER"].iterdir()) == sorted(shown)


@pytest.mark.parametrize("picture", COMMANDS)
def test_the_flags_settings_policies_and_axes_of_a_command_exist(picture):
    verb, *arguments = COMMANDS[picture]
    given = typer.main.get_command(app).get_command(None, verb).make_context(verb, arguments).params
    loaded = Loader(given["years"], given["replicates"], settings=given["settings"]).load(given["scenario"])
    names = list(given["policy"] or ())
    policies = loaded.policies(names, baseline=False)
    assert not names or [policy.label for policy in policies] == names
    if axes := [given[name] for name in "xy" if given.get(name)]:
        assert len(Plane.of(loaded, policies[0], axes).axes) == len(axes)
