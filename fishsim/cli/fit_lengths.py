"""What `fishsim fit --model lbspr` prints and writes."""

from pathlib import Path
from typing import TYPE_CHECKING

from fishsim.cli.console import note, print_json, print_table, say, warn
from fishsim.files.output import write_file

if TYPE_CHECKING:
    from fishsim.conditioning.length_fit import LengthFit

PICTURES = [".png", ".pdf", ".svg"]


def show_length_fit(found: "LengthFit", out: Path | None, as_json: bool) -> None:
    """Print the answer, the estimates and the indicators, and draw the fit in `out` if it is given."""
    from fishsim.wording import lengths as words

    if out is not None:
        from fishsim.reporting.length_figure import length_figure
        from fishsim.reporting.style import picture

        write_file(out, picture(length_figure(found), out.suffix[1:].lower()))
    for line in found.notes:
        note(line)
    if as_json:
        print_json(found.to_dict())
    else:
        for line in words.answer(found):
            say(line)
        tables = {
            words.ESTIMATES_KEY: words.estimates_table(found),
            words.INDICATORS_KEY: words.indicators_table(found),
        }
        for key, (headings, rows) in tables.items():
            say()
            print_table(headings, rows)
            say(key)
    warn(found.warnings)
    if out is not None:
        note(f"Wrote {out}.")
