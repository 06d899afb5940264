"""Inputs of release 9d77a9e, the numbers that they give, and the names that programs may rely on.

`python -m tests.release.second.cases`, run with that release, wrote numbers.json and names.json. Neither is
ever rewritten.
"""

import inspect
import json
import warnings
from functools import partial
from pathlib import Path

import typer.main

import fishsim
from fishsim.cli.main import app
from tests.build import cli
from tests.release.cases import FORMATS, compared, played, stored

HERE = Path(__file__).parent
DATA = HERE / "example-data.csv"
SHELF = HERE.parent / "scenarios" / "shelf-stock.toml"
CYCLE = HERE.parent / "scenarios" / "three-year-cycle.toml"
SHORT = {"replicates": 24, "years": 15}
ICES = {"kind": "ices-advice", "name": "ICES"}


def columns(table, *names):
    return {name: table[name].astype(float).tolist() for name in names}


def with_manager(**management):
    changes = {f"management.{key}": value for key, value in management.items()}
    return compared(SHELF, SHORT | changes | {"forecast": {}}, policies=[ICES])


def fitted(model):
    return {name: [value] for name, value in fishsim.fit(DATA, model).parameters.items()}


def run():
    table = fishsim.run(fishsim.load(HERE / "flatfish-ages.toml", {"replicates": 2, "years": 3}), "FMSY")
    return columns(table, "stock", "catch")


def tuned():
    table = fishsim.tune(fishsim.load(SHELF, SHORT), "FMSY")
    return columns(table, *table.select_dtypes("number"))


CASES = {
    "flatfish-ages": partial(compared, HERE / "flatfish-ages.toml"),
    "ages-sample": partial(compared, FORMATS / "scenario-1-ages.toml"),
    "assessed-sample": partial(compared, FORMATS / "scenario-1-assessed.toml"),
    "fleets-sample": partial(compared, FORMATS / "scenario-1-fleets.toml"),
    "forecast": partial(with_manager, lag=2),
    "shortcut": partial(with_manager, estimator={"kind": "shortcut"}),
    "central-play": partial(played, FORMATS / "play-1-central.json"),
    "drawn-play": partial(played, FORMATS / "play-1-drawn.json"),
    "results-with-doubts": partial(stored, FORMATS / "results-1-robustness.json"),
    "schaefer-fit": partial(fitted, "schaefer"),
    "run": run,
    "tune": tuned,
}

FEW = ["--replicates", "12", "--years", "12"]
COMMANDS = {
    "compare": ["compare", SHELF, *FEW, "--robustness", "--policy", "FMSY"],
    "advise": ["advise", FORMATS / "scenario-1-fleets.toml", "--replicates", "12"],
    "optimum": ["optimum", SHELF],
    "regimes": ["regimes", CYCLE, "--policy", "10 %"],
    "rescue": ["rescue", CYCLE, *FEW],
    "tune": ["tune", SHELF, "--policy", "FMSY", *FEW],
    "fit": ["fit", DATA],
    "import": ["import", "example-assessment", "--blim", "500", "--btrigger", "700", "--fmsy", "0.3"],
}
FUNCTIONS = {
    "run": lambda: fishsim.run(fishsim.load(SHELF, SHORT), "FMSY", detail=True),
    "compare": lambda: fishsim.compare(fishsim.load(SHELF, SHORT), policy="FMSY", robustness=True),
    "advise": lambda: fishsim.advise(fishsim.load(SHELF, SHORT)),
    "optimum": lambda: fishsim.optimum(SHELF),
    "tune": lambda: fishsim.tune(fishsim.load(SHELF, SHORT), "FMSY"),
    "read_data": lambda: fishsim.read_data(DATA),
}


def key_paths(value, path=""):
    """Every key of a JSON document with the keys above it, as in "options.catch"."""
    if isinstance(value, dict):
        inner = [key_paths(item, f"{path}{key}.") for key, item in value.items()]
        return {f"{path}{key}" for key in value}.union(*inner)
    if isinstance(value, list):
        return set().union(*(key_paths(item, path) for item in value))
    return set()


def json_keys(arguments):
    result = cli(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return key_paths(json.loads(result.stdout))


def table_names(call):
    table = call()
    return {f"column {name}" for name in table.columns} | {f"attrs {name}" for name in table.attrs}


def flags():
    commands = typer.main.get_command(app).commands
    return {
        f"{name} {flag}"
        for name, command in commands.items()
        for parameter in command.params
        for flag in [*parameter.opts, *parameter.secondary_opts]
        if flag.startswith("-")
    }


def parameters():
    """The named parameters of the public functions, with the place of each that may be given by position."""
    found = set(fishsim.__all__)
    for name in fishsim.__all__:
        function = getattr(fishsim, name)
        if inspect.isfunction(function):
            for place, each in enumerate(inspect.signature(function).parameters.values()):
                if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
                    found.add(f"{name}({each.name}=)")
                if each.kind == each.POSITIONAL_OR_KEYWORD:
                    found.add(f"{name}: {each.name} at {place}")
    return found


NAMES = (
    {"flags": flags, "parameters": parameters}
    | {f"{name} --json": partial(json_keys, arguments) for name, arguments in COMMANDS.items()}
    | {f"fishsim.{name}": partial(table_names, call) for name, call in FUNCTIONS.items()}
)


def quietly(call):
    with warnings.catch_warnings(action="ignore", category=fishsim.FishsimWarning):
        return call()


def write(name, found):
    lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in found.items()]
    (HERE / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    write("numbers.json", {name: quietly(call) for name, call in CASES.items()})
    write("names.json", {name: sorted(quietly(call)) for name, call in NAMES.items()})
