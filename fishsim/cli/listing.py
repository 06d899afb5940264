"""The command `fishsim list`, which shows what ships with the program."""

import shutil
import textwrap
import tomllib
from pathlib import Path

from fishsim.catalog import ESTIMATORS, MODELS, POLICIES
from fishsim.cli import options
from fishsim.files.bundled import bundled


def _gist(path: Path) -> str:
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    return str(table["description"]).split(". ")[0].rstrip(".")


def command(plugin: options.Plugins = None) -> None:
    """Show the bundled scenarios, the models and the policies."""
    if plugin:
        options.Loader(plugins=plugin)
    examples = {
        name: path.read_text("utf-8").split('"""')[1].rstrip(".")
        for name, path in bundled("policies", ".py").items()
    }
    sections = {
        "Scenarios (fishsim play NAME)": {name: _gist(path) for name, path in bundled("scenarios").items()},
        "Simulated data": {
            "example-data": "Catches and an index (fishsim assess example-data)",
            "example-assessment": "An age-based assessment and its data (fishsim import example-assessment)",
        },
        "Models ([model] kind)": MODELS.summaries(),
        "Policies ([[policy]] kind)": POLICIES.summaries(),
        "Estimators ([management] estimator)": ESTIMATORS.summaries(),
        "Policy sets (--policies NAME)": {name: _gist(path) for name, path in bundled("policies").items()},
        "Example plug-ins (--plugin NAME)": examples,
    }
    column = 4 + max(len(name) for entries in sections.values() for name in entries)
    width = max(min(shutil.get_terminal_size().columns, 120), column + 30)
    for place, (title, entries) in enumerate(sections.items()):
        print(f"\n{title}" if place else title)
        for name, summary in entries.items():
            print(
                textwrap.fill(
                    summary, width, initial_indent=f"  {name}".ljust(column), subsequent_indent=" " * column
                )
            )
