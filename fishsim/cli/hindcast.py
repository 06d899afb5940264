"""The command `fishsim hindcast`, which tests a fit on years that it did not see."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fishsim.cli import data_options as flags
from fishsim.cli import options
from fishsim.cli.console import announce_compiling, note, print_json, print_table, say, warn
from fishsim.conditioning.choices import PRODUCTION, title
from fishsim.words import number, percent

if TYPE_CHECKING:
    from fishsim.conditioning.hindcast import Hindcast


@flags.reads_data()
def command(
    data: flags.Files,
    model: Annotated[str, typer.Option(metavar="NAME", help=f"One of {', '.join(PRODUCTION)}.")] = "schaefer",
    years: Annotated[int, typer.Option(min=1, help="The last years to leave out and forecast.")] = 5,
    state_space: flags.StateSpace = False,
    fix: flags.Fix = None,
    prior: flags.Priors = None,
    seed: flags.Seed = 1,
    *,
    reading: dict[str, Any],
    as_json: options.Json = False,
) -> None:
    """Fit without the last years, and show how the forecast did."""
    from fishsim.conditioning.hindcast import hindcast

    announce_compiling()
    found = hindcast(
        data, model, years=years, state_space=state_space, fix=flags.fixed(fix), priors=flags.priors(prior),
        seed=seed, **reading,
    )  # fmt: skip
    for line in found.notes:
        note(line)
    if as_json:
        print_json(found.to_dict())
    else:
        _show(found, "state-space" if state_space else "observation error")
    warn(found.warnings)


def _show(found: "Hindcast", method: str) -> None:
    from fishsim.conditioning.hindcast import LEVEL

    inside = sum(f.inside for f in found.forecasts)
    ours, naive = (f"{math.exp(error):.2f}" for error in (found.median_error, found.no_change_error))
    verdict = "better than" if found.median_error < found.no_change_error else "no better than"
    say(
        f"The forecast was typically off by a factor of {ours}, {verdict} “no change” ({naive}). "
        f"Its interval held {inside} of {len(found.forecasts)} values."
    )
    say()
    say(
        f"{title(found.model)} model ({method}) fitted to {found.data} up to {found.last_fitted_year}, "
        "then projected with the catches really taken."
    )
    print_table(
        ["Index", "Year", "Observed", "Forecast", f"{percent(LEVEL)} interval", "Inside", "No change"],
        [
            [
                f.index,
                str(f.year),
                number(f.observed),
                number(f.forecast),
                f"{number(f.low)} to {number(f.high)}",
                "yes" if f.inside else "no",
                number(f.no_change),
            ]
            for f in found.forecasts
        ],
    )
