"""The commands and examples in the manual work as written."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import pytest

from tests.build import cli, scenario

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These flags follow an example's own, and replace them. The examples must run, but need not run at full size.
SMALL = dict.fromkeys(("compare", "advise", "tune", "report"), ("--replicates", 20, "--years", 16))
SMALL["rescue"] = ("--replicates", 20)


def blocks(page):
    return re.findall(r"(?ms)^```(\w+)\n(.*?)^```", page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, tmp_path, monkeypatch, few_futures):
    monkeypatch.chdir(tmp_path)
    names = {}
    for language, text in blocks(page):
        if language == "python":
            exec(text, names)
        elif language == "toml" and text.startswith("[[policy]]"):
            assert scenario(*tomllib.loads(text)["policy"]).policy
        elif language == "sh":
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line, comments=True)
                if words[:1] == ["fishsim"]:
                    result = cli(*words[1:], *SMALL.get(words[1], ()))
                    # The terminal UI loads its scenario, and then finds that a test has no terminal.
                    assert result.exit_code == 0 or (words[1] == "play" and "terminal" in result.stderr), (
                        result.stderr
                    )
    prose = re.sub(r"(?ms)^```.*?^```", "", page.read_text("utf-8"))
    for target, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", prose):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", path.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


def test_the_scenario_reference_is_in_step_with_the_schema():
    script = runpy.run_path(str(ROOT / "docs" / "make_reference.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run `make reference`"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
