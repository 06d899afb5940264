"""The command `fishsim fit`, which fits a model to a stock's data."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishsim.cli import data_options as flags
from fishsim.cli import options
from fishsim.cli.console import announce_compiling, note, print_json, print_table, say, warn
from fishsim.cli.fit_ages import show_courses
from fishsim.cli.fit_lengths import PICTURES, show_length_fit
from fishsim.conditioning.choices import AT_AGE, AT_LENGTH, MODELS
from fishsim.errors import FishsimError
from fishsim.files.bundled import locate
from fishsim.files.output import check_output, write_file
from fishsim.files.shell import quote
from fishsim.words import number, percent

if TYPE_CHECKING:
    from fishsim.conditioning.result import Fit
    from fishsim.scenario.fit_record import FitRecord


@flags.reads_data(classes=True, ages=True, lengths=True)
def command(
    data: flags.Files,
    model: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(MODELS)}.")] = "schaefer",
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a scenario (.toml) here; for lbspr, a picture.")
    ] = None,
    state_space: flags.StateSpace = False,
    fix: flags.Fix = None,
    prior: flags.Priors = None,
    lag: Annotated[
        int | None, typer.Option(metavar="YEARS", help="Years from spawners to their recruits.")
    ] = None,
    depensation: Annotated[
        bool, typer.Option("--depensation", help="Let recruitment fail at a low stock.")
    ] = False,
    seed: flags.Seed = 1,
    show_data: Annotated[
        bool, typer.Option("--show-data", help="Show what was read, as a table, and fit nothing.")
    ] = False,
    *,
    reading: dict[str, Any],
    verbose: options.Verbose = False,
    as_json: options.Json = False,
) -> None:
    """Fit a model to a stock's data, and write it as a scenario."""
    if show_data:
        if model == AT_AGE:
            raise FishsimError(f"--show-data is for tables of years, not for {AT_AGE}.")
        if out is not None:
            raise FishsimError(
                "--show-data fits nothing, so there is no scenario for --out. Give one of them."
            )
        _show_data(data, model, reading, as_json)
        return
    from fishsim.conditioning.fit import fit
    from fishsim.conditioning.length_fit import LengthFit
    from fishsim.scenario.writing import scenario_text

    if out is not None:
        check_output(
            out,
            [Path(name) if model == AT_AGE else locate(name, "scenarios", ".csv") for name in data],
            PICTURES if model == AT_LENGTH else [".toml"],
        )
    announce_compiling()
    found = fit(
        data, model, state_space=state_space, fix=flags.fixed(fix), priors=flags.priors(prior), lag=lag,
        depensation=depensation, seed=seed, **reading,
    )  # fmt: skip
    if isinstance(found, LengthFit):
        show_length_fit(found, out, as_json)
        return
    warnings = found.warnings
    if out is not None:  # before anything is printed, since the reader of a pipe may leave early
        scenario = found.scenario()
        write_file(out, scenario_text(scenario))
        warnings = scenario.warnings
    for line in [*found.notes, *(found.record.assumptions if out else ())]:
        note(line)
    if as_json:
        print_json(found.to_dict())
    else:
        _show(found, verbose)
    warn(warnings)
    if out is not None:
        note(f"Wrote {out}. Next: fishsim compare {quote(out)}")


def _show_data(data: list[str], model: str, reading: dict[str, Any], as_json: bool) -> None:
    from fishsim.conditioning.data import read_data

    frame = read_data(data, model, **reading)
    names = [str(frame.index.name), *frame.columns]
    rows = [[None if math.isnan(value) else value for value in row] for row in frame.itertuples(name=None)]
    for line in frame.attrs["notes"]:
        note(line)
    if as_json:
        print_json({"columns": names, "rows": rows} | frame.attrs)
    else:
        if units := frame.attrs.get("units"):
            names[1] += f" ({units})"
        print_table(names, [["" if value is None else f"{value:.10g}" for value in row] for row in rows])
    warn(frame.attrs["warnings"])


def _show(found: "Fit", verbose: bool) -> None:
    """Whether the fit can be trusted, then its estimates; with `verbose`, its checks in full."""
    from fishsim.conditioning.catch_at_age import CatchAtAgeFit

    record = found.record
    if not record.determined:
        say("NOT IDENTIFIABLE: the data do not determine these figures.")
    say(f"{found.draft.description} {_checks(record)}".strip())
    say()
    if isinstance(found, CatchAtAgeFit):
        show_courses(found)
    if verbose or not isinstance(found, CatchAtAgeFit):
        _show_estimates(record)
        say()
    say(record.method)
    if verbose:
        _show_checks(record)
    else:
        say("--verbose adds every estimate, test and model tried.")


def _checks(record: "FitRecord") -> str:
    """The outcome of the tests of the residuals and of the retrospective, in a sentence each."""
    said, count = [], len(record.diagnostics)
    if failed := [f"{each.series}, {each.test}" for each in record.diagnostics if not each.passed]:
        said.append(f"Its residuals fail {len(failed)} of {count} tests ({'; '.join(failed)}).")
    elif count:
        said.append("Its residuals pass every test.")
    if back := record.retrospective:
        peels = len(back.peels) - 1
        said.append(f"Mohn's rho of biomass is {back.mohns_rho:+.2f} over {peels} retrospective peels.")
    if record.skill:
        errors = ", ".join(f"{each.name} {each.mase:.2f}" for each in record.skill)
        said.append(f'Its hindcasts err by these multiples of the error of "no change": {errors}.')
    return " ".join(said)


def _show_estimates(record: "FitRecord") -> None:
    print_table(
        ["Estimate", "", "Value", f"{percent(record.level)} interval"],
        [
            [
                e.name,
                e.meaning,
                number(e.value, 4),
                "" if e.low is None or e.high is None else f"{number(e.low)} to {number(e.high)}",
            ]
            for e in record.estimates
        ],
        text_columns=2,
    )


def _show_checks(record: "FitRecord") -> None:
    if record.ranking:
        say()
        print_table(
            ["Model", "Parameters", "AICc", "Weight"],
            [[c.model, str(c.parameters), f"{c.aicc:.1f}", percent(c.weight)] for c in record.ranking],
        )
    if record.diagnostics:
        say()
        print_table(
            ["Residuals of", "Test", "Found", "p", "Result"],
            [
                [d.series, d.test, d.detail, f"{d.p_value:.3f}", "passed" if d.passed else "FAILED"]
                for d in record.diagnostics
            ],
            text_columns=3,
        )
