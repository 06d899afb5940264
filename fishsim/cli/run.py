"""fishsim run"""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fishsim.cli import options
from fishsim.cli.console import note, print_table, progress_bar, say, warn
from fishsim.files.output import atomic, check_output
from fishsim.words import number, percent

if TYPE_CHECKING:
    from fishsim.policies.base import Policy
    from fishsim.scenario.schema import Scenario


def command(
    scenario: options.Source,
    out: Annotated[
        Path | None, typer.Option(metavar="F.csv", help="Write every replicate here; - for standard output.")
    ] = None,
    detail: Annotated[
        bool,
        typer.Option(
            "--detail", help="Add to the CSV what was observed and advised, and the limit that bound."
        ),
    ] = False,
    policy: options.PolicyNames = None,
    years: options.Years = None,
    replicates: options.Replicates = None,
    seed: options.Seed = None,
    settings: options.Settings = None,
    policies: options.PolicySet = None,
    plugin: options.Plugins = None,
    workers: options.Workers = None,
) -> None:
    """Simulate a scenario season by season."""
    from fishsim.errors import FishsimError
    from fishsim.evaluation.warnings import cautions

    if detail and out is None:
        raise FishsimError("--detail adds columns to the CSV, so it needs --out.")
    loader = options.Loader(years, replicates, seed, settings, policies, plugin)
    loaded = loader.load(scenario)
    chosen = loaded.policies(policy or (), baseline=not policy)
    if out is not None and str(out) != "-":
        device = out.exists() and not out.is_file()
        check_output(out, loader.inputs, [] if device else [".csv"])
    warn(cautions(loaded, chosen))
    if out is None:
        _show(loaded, chosen)
    else:
        _write(loaded, chosen, out, detail, workers)


def _write(
    scenario: "Scenario", policies: list["Policy"], out: Path, detail: bool, workers: int | None
) -> None:
    from fishsim.simulation.trajectories import csv_parts

    piped = str(out) == "-"
    with (
        nullcontext(sys.stdout.buffer) if piped else atomic(out) as file,
        progress_bar("Running") as progress,
    ):
        for part in csv_parts(scenario, policies, detail, workers, progress):
            file.write(part)
    if not piped:
        rows = len(policies) * scenario.replicates * scenario.years * len(scenario.model.classes)
        note(f"Wrote {rows:,} rows to {out}.")


def _likeliest(shares: dict[str, list[float]], season: int) -> str:
    name = max(shares, key=lambda name: shares[name][season])
    return name if shares[name][season] == 1 else f"{name} ({percent(shares[name][season])})"


def _show(scenario: "Scenario", policies: list["Policy"]) -> None:
    from fishsim.evaluation.fans import outlook, outlook_om
    from fishsim.stability.regimes.switches import summarise
    from fishsim.wording.regimes import transition_words

    om = outlook_om(scenario)
    units = f" ({scenario.units})" if scenario.units else ""
    stock = scenario.model.stock_name.capitalize().replace(" ", "\n")
    for policy in policies:
        seen = outlook(om, policy)
        say(f"{scenario.name}: {policy.label}")
        fans = {stock + units: seen.spawners, f"Catch{units}": seen.catch}
        columns = {"Year": [str(year) for year in scenario.calendar]}
        for title, fan in fans.items():
            columns[title] = [number(value) for value in fan.median]
            if scenario.random:
                ends = zip(fan.quantiles[0], fan.quantiles[-1], strict=True)
                columns[f"{title.split()[0]}\n90% range"] = [f"{number(a)} to {number(b)}" for a, b in ends]
        columns |= {f"Catch,\n{name}": list(map(number, fan.median)) for name, fan in seen.fleets.items()}
        columns["F" if scenario.model.instantaneous else "Fraction"] = [
            f"{u:.3f}" for u in seen.pressure.median
        ]
        regimes = summarise(scenario, policy)
        regime = [_likeliest(regimes.shares, season) for season in range(scenario.years)]
        columns = {"Year": columns.pop("Year"), "Regime": regime} | columns
        print_table(list(columns), zip(*columns.values(), strict=True), text_columns=2)
        sample = f" a run, in the first {regimes.replicates} replicates" if scenario.random else ""
        say(f"Regime switches: {regimes.switches:.3g}{sample}.")
        for transition in regimes.transitions:
            say(transition_words(transition, scenario.random), indent="  ")
        say()
    basis = f"Medians of {om.lanes:,} replicates." if scenario.random else "Nothing here is random."
    say(f"{basis} --out F.csv writes every replicate and class.")
