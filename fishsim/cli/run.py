"""The command `fishsim run`, which prints, writes or draws a simulation season by season."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note, print_columns, say, warn
from fishsim.errors import FishsimError
from fishsim.files.output import atomic, check_output, write_file
from fishsim.progress import stage
from fishsim.words import amount, number, percent, quoted

if TYPE_CHECKING:
    from fishsim.api.running import Run
    from fishsim.evaluation.results import Outlook
    from fishsim.policies.base import Policy
    from fishsim.scenario.schema import Scenario
    from fishsim.stability.regimes.summary import RegimeSummary

_PICTURES = (".png", ".pdf")


def command(
    scenario: options.Source,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="F.csv|F.png|F.pdf",
            help="Write every replicate as CSV (- for standard output), or draw the time courses by class.",
        ),
    ] = None,
    detail: Annotated[
        bool,
        typer.Option(
            "--detail", help="Add to the CSV what was observed and advised, and the limit that bound."
        ),
    ] = False,
    totals: Annotated[
        bool,
        typer.Option("--totals", help="Write a row for each year, not each class, with any simulated past."),
    ] = False,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
    verbose: options.Verbose = False,
) -> None:
    """Simulate a scenario season by season."""
    from fishsim.api.running import run

    drawn = out is not None and out.suffix.lower() in _PICTURES
    if detail and (out is None or drawn):
        raise FishsimError("--detail adds columns to the CSV, so it needs --out F.csv.")
    if totals and (out is None or drawn):
        raise FishsimError("--totals chooses the rows of the CSV, so it needs --out F.csv.")
    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    found = run.result(loader.load(scenario), policy or (), detail=detail, totals=totals)
    if out is not None and str(out) != "-":
        device = out.exists() and not out.is_file()
        check_output(out, loader.inputs, [] if device else [".csv", *_PICTURES])
    warn(found.warnings)
    if out is None:
        _show(found.scenario, found.policies, in_full=verbose or bool(policy))
    elif drawn:
        _draw(found, out)
    else:
        _write(found, out, workers)


def _draw(found: "Run", out: Path) -> None:
    from fishsim.api.plotting import plot
    from fishsim.reporting.style import picture

    write_file(out, picture(plot(found), out.suffix.lower()[1:]))
    note(f"Wrote {out}.")


def _write(found: "Run", out: Path, workers: int | None) -> None:
    from fishsim.files.csv_text import csv_text
    from fishsim.simulation.trajectories import csv_parts, totals_parts

    scenario, policies, piped = found.scenario, found.policies, str(out) == "-"
    with (
        nullcontext(sys.stdout.buffer) if piped else atomic(out) as file,
        stage("Running"),
    ):
        if found.totals:
            rows = 0
            for table in totals_parts(scenario, policies):
                file.write(csv_text(table, header=not rows))
                rows += len(table)
        else:
            file.writelines(csv_parts(scenario, policies, found.detail, workers))
            rows = len(policies) * scenario.replicates * scenario.years * len(scenario.model.classes)
    if not piped:
        note(f"Wrote {rows:,} rows to {out}.")


def _likeliest(shares: dict[str, list[float]], season: int) -> str:
    name = max(shares, key=lambda name: shares[name][season])
    return name if shares[name][season] == 1 else f"{name} ({percent(shares[name][season])})"


def _show(scenario: "Scenario", policies: list["Policy"], in_full: bool) -> None:
    """A line on where each policy leads, and then the seasons of the first policy or, `in_full`, of each."""
    from fishsim.evaluation.fans import outlook, outlook_om
    from fishsim.stability.regimes.switches import summarise

    om, last = outlook_om(scenario), scenario.calendar[-1]
    courses = {each.label: (outlook(om, each), summarise(scenario, each)) for each in policies}
    say(f"{scenario.name}: the {scenario.model.stock_name} and its regime in {last}")
    for name, (seen, regimes) in courses.items():
        stock = amount(seen.spawners.median[-1], scenario.stock_units)
        say(f"{name}: {stock}; {_likeliest(regimes.shares, -1)}.", indent="  ")
    for name, (seen, regimes) in list(courses.items())[: None if in_full else 1]:
        say()
        say(f"Season by season under {quoted([name])}")
        _show_seasons(scenario, seen, regimes)
    say()
    basis = f"Medians of {om.lanes:,} replicates." if scenario.random else "Nothing here is random."
    others = "" if in_full or len(courses) == 1 else " --verbose shows the seasons of every policy."
    say(f"{basis}{others} --out F.png draws them, and --out F.csv writes every replicate and class.")


def _show_seasons(scenario: "Scenario", seen: "Outlook", regimes: "RegimeSummary") -> None:
    from fishsim.wording.pressure import pressure_words
    from fishsim.wording.regimes import transition_words

    units, stock_units = (f" ({each})" if each else "" for each in (scenario.units, scenario.stock_units))
    stock = scenario.model.stock_name.capitalize().replace(" ", "\n")
    columns = {
        "Year": [str(year) for year in scenario.calendar],
        "Regime": [_likeliest(regimes.shares, season) for season in range(scenario.years)],
    }
    for title, fan in {stock + stock_units: seen.spawners, f"Catch{units}": seen.catch}.items():
        columns[title] = [number(value) for value in fan.median]
        if scenario.random:
            ends = zip(fan.quantiles[0], fan.quantiles[-1], strict=True)
            columns[f"{title.split()[0]}\n90% range"] = [f"{number(a)} to {number(b)}" for a, b in ends]
    columns |= {f"Catch,\n{name}": list(map(number, fan.median)) for name, fan in seen.fleets.items()}
    columns[pressure_words(scenario.model).name] = [f"{u:.3f}" for u in seen.pressure.median]
    print_columns(columns, text_columns=2)
    sample = f" a run, in the first {regimes.replicates} replicates" if scenario.random else ""
    say(f"Regime switches: {regimes.switches:.3g}{sample}.")
    for transition in regimes.transitions:
        say(transition_words(transition, scenario.random), indent="  ")
