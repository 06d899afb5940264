"""Putting a report together, answer first, and writing it."""

from collections.abc import Iterable
from pathlib import Path

from fishsim.errors import FishsimError
from fishsim.evaluation.compare import compare
from fishsim.evaluation.ranking import robust
from fishsim.evaluation.results import Comparison
from fishsim.files.csv_text import csv_text
from fishsim.files.output import check_output, make_folder, write_files
from fishsim.play import Play
from fishsim.reporting import advice, policies
from fishsim.reporting.document import Document
from fishsim.reporting.fit import fit
from fishsim.reporting.method import method
from fishsim.reporting.play import record
from fishsim.reporting.regimes import regimes
from fishsim.reporting.style import picture, styled
from fishsim.reporting.subject import Subject
from fishsim.wording.verdict import overall_verdict

FORMS = (".pdf", ".png")
_PICTURED = 4  # scenarios that get figures; the rest get their table


def _comparison(source: Comparison | Play) -> Comparison:
    if isinstance(source, Comparison):
        return source.without_doubts()
    if source.hidden:
        raise FishsimError("This realistic play is not over, and a report would reveal the true stock.")
    if not source.turns:
        raise FishsimError("There is nothing to report until a season has been played.")
    return compare([source.export()])


def assemble(source: Comparison | Play, summary: bool = False) -> Document:
    """The whole report, or page one alone. The first scenario is treated in depth."""
    comparison, play = _comparison(source), source if isinstance(source, Play) else None
    results, first = comparison.scenarios, comparison.scenarios[0]
    names = list(dict.fromkeys(each.metrics.policy for result in results for each in result.policies))
    choice = robust(comparison) if len(results) > 1 else None
    lead = Subject(first, names, play.policy.label if play else choice.policy if choice else None)
    scenario = lead.scenario
    title = scenario.name if len(results) == 1 else f"Harvest policies across {len(results)} scenarios"
    runs = f"{scenario.replicates:,} replicates" if scenario.random else "no noise"
    about = f", {lead.years[0]} to {lead.years[-1]}, {runs}" if len(results) == 1 else ""
    document = Document(title, f"Simulation of harvest policies{about}")
    with styled():
        advice.front_page(document, comparison, lead, advised=choice is not None, played=play is not None)
        if summary:
            return document
        document.add("contents")
        if play:
            record(document, lead, play)
        if len(results) > 1:
            document.add("note", f"Sections that name no scenario are about “{scenario.name}”.")
        advice.catch_options(document, lead)
        document.add("heading", "Policies compared")
        if len(results) > 1:
            document.add("text", overall_verdict(comparison))
            policies.across_scenarios(document, comparison)
            document.add("subheading", scenario.name)
        policies.policy_table(document, lead)
        policies.policy_figures(document, lead)
        for place, result in enumerate(results[1:], 2):
            other, document.prefix = Subject(result, names), f"scenario-{place}-"
            document.add("subheading", result.scenario.name)
            policies.policy_table(document, other)
            if place <= _PICTURED:
                policies.policy_figures(document, other, fans=False)
        document.prefix = ""
        policies.collapse_risk(document, lead)
        regimes(document, lead)
        if scenario.fit is not None:
            fit(document, scenario.fit, scenario.units)
        method(document, comparison, lead)
    return document


def write_report(
    source: Comparison | Play, out: Path, folder: Path | None = None, inputs: Iterable[Path] = ()
) -> Document:
    """A PDF, or page one as a PNG. `folder` gets each figure as PNG and each table as CSV."""
    inputs = list(inputs)
    check_output(out, inputs, FORMS)
    form = out.suffix.lower()[1:]
    document = assemble(source, summary=form == "png")
    files = {out: document.typeset(form)}
    if folder is not None:
        make_folder(folder)
        whole = assemble(source) if form == "png" else document
        files |= {folder / f"{name}.png": picture(figure, "png") for name, figure in whole.figures.items()}
        files |= {folder / f"{name}.csv": csv_text(table) for name, table in whole.tables.items()}
    for path in files:
        check_output(path, inputs)
    write_files(files)
    return document
