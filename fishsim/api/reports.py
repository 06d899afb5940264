"""`report`: the whole story of scenarios, of a play or of a result that is already computed."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from matplotlib.figure import Figure

from fishsim.api.caller import inputs
from fishsim.api.comparing import stored_among
from fishsim.api.running import Play
from fishsim.api.scenarios import Names, Source, check_workers, load, names_of, optional_path
from fishsim.api.tables import changed_rows, result_of, returns
from fishsim.documents.advice import option_rows
from fishsim.errors import FishsimError
from fishsim.evaluation import saved
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.compare import compare
from fishsim.evaluation.results import Comparison
from fishsim.files.output import check_output, make_folder
from fishsim.files.text import read_text
from fishsim.play import Play as Game
from fishsim.play import load_play
from fishsim.reporting import build
from fishsim.reporting.document import Document
from fishsim.scenario.schema import Scenario

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Reported:
    """A report, with the warnings of what it is about."""

    document: Document
    warnings: list[str]


def _is_table(source: object) -> bool:
    """Whether this is a DataFrame. It cannot be one unless pandas, which is slow to import, is loaded."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def _computed(table: "pd.DataFrame") -> Comparison | CatchAdvice:
    import pandas as pd

    result = result_of(table)
    if not isinstance(result, Comparison | CatchAdvice):
        raise FishsimError(
            "report takes the table that compare, advise or assess returned, with its attrs. "
            "For the figure of another result, use fishsim.plot."
        )
    whole = result.table() if isinstance(result, Comparison) else pd.DataFrame(option_rows(result))
    if any(changed_rows(table, whole)):
        raise FishsimError(
            "Rows of this table were left out, added or changed, and a report is of the whole result. "
            "Give the table as it was returned."
        )
    return result


def _ready(sources: Sequence[Any], names: Sequence[str]) -> build.Source | None:
    """The play or the finished result among the sources, or None if they are all scenarios."""
    stored = stored_among(sources)
    if not (stored or any(isinstance(each, Play) or _is_table(each) for each in sources)):
        return None
    if len(sources) > 1 or names:
        raise FishsimError(
            f"{stored or 'A play or a result'} is reported alone, and whole; give no other source or policy."
        )
    if stored is None:
        return sources[0]._game if isinstance(sources[0], Play) else _computed(sources[0])
    played = stored.is_file() and '"fishsim-play"' in read_text(stored, saved.MAX_BYTES)
    return load_play(stored) if played else saved.load_results(stored)


def _scenario(source: Any) -> Scenario:
    """A fit or an imported assessment stands for the scenario that it makes."""
    return source.scenario() if callable(getattr(source, "scenario", None)) else load(source)


def _figures(found: Reported) -> dict[str, Figure]:
    return found.document.figures


@returns(_figures)
def report(
    *sources: "Source | Play | pd.DataFrame",
    out: str | Path | None = None,
    policy: Names = (),
    figures: str | Path | None = None,
    workers: int | None = 1,
) -> Reported:
    """Make the report: the advice, the policies compared, their risks and the stock's regimes.

    Args:
        *sources: Scenarios or fits, whose policies are compared first. Or one of these: the table that
            `compare`, `advise` or `assess` returned, a folder of saved results, a `Play`, or a saved play.
        out: The file to write: a .pdf, a .png of page one, or an .html page to explore.
        policy: For scenarios, the policies to compare; by default all. One that is named alone is followed.
        figures: A folder that gets, beside `out`, each figure as PNG and each table as CSV.
        workers: The number of processes, or None for as many as the work is worth.

    Returns:
        The report's matplotlib figures, by name.

    Example:
        >>> import fishsim
        >>> table = fishsim.compare(fishsim.load("shelf-stock", {"years": 20, "replicates": 200}))
        >>> figures = fishsim.report(table, out="shelf.html")
        >>> list(figures)
        ['summary']
    """
    check_workers(workers)
    names, path, folder = names_of(policy), optional_path(out), optional_path(figures)
    subject = _ready(sources, names)
    scenarios = list(map(_scenario, sources)) if subject is None else []
    spared = inputs(*sources)
    spared += [each / name for each in spared if each.is_dir() for name in (saved.RESULTS, saved.TABLE)]
    if path is not None:
        check_output(path, spared, build.FORMS)
    if folder is not None:
        if path is None:
            raise FishsimError("figures are written beside the report, so give out as well.")
        make_folder(folder)
    if subject is None:
        subject = compare(scenarios, names, workers=workers)
    follow = names[0] if len(set(names)) == 1 else None
    if path is None:
        document = build.assemble(subject, follow)
    else:
        document = build.write_report(subject, path, folder, spared, follow, workers)
    return Reported(document, subject.scenario.warnings if isinstance(subject, Game) else subject.warnings)
