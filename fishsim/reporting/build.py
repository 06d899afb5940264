"""Putting a report together, answer first, and writing it."""

from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from fishsim.errors import FishsimError
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.compare import compare, with_courses
from fishsim.evaluation.ranking import robust
from fishsim.evaluation.results import Comparison, ScenarioResult
from fishsim.files.csv_text import csv_text
from fishsim.files.output import check_output, make_folder, write_files
from fishsim.parallel.aside import aside
from fishsim.play import Play
from fishsim.play.debrief import Replay, replay
from fishsim.progress import stage
from fishsim.reporting import FORMS, front_page, policies
from fishsim.reporting.document import Document, pictures
from fishsim.reporting.explorer.page import page
from fishsim.reporting.fit import fit
from fishsim.reporting.method import attach, method
from fishsim.reporting.play import record
from fishsim.reporting.regimes import Diagnoses, diagnoses, regimes
from fishsim.reporting.robustness import what_would_break_it
from fishsim.reporting.style import styled
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.version import __version__
from fishsim.wording.report import story
from fishsim.wording.report.terms import terms

_DEEP = 4  # with more scenarios than this, each gets only its table

Source = Comparison | CatchAdvice | Play


@dataclass
class _Report:
    """The report of one source. Nothing is simulated until a section asks for it, and then only once."""

    source: Source
    follow: str | None
    workers: int | None
    compared: Comparison | None = None
    """The whole comparison that goes with ready advice, if it has been made."""

    def __post_init__(self) -> None:
        self.play = self.source if isinstance(self.source, Play) else None
        self.ready = self.source if isinstance(self.source, CatchAdvice) else None
        self._diagnoses: dict[Subject, Callable[[], Diagnoses]] = {}
        if self.play and self.play.hidden:
            raise FishsimError("This realistic play is not over, and a report would reveal the true stock.")
        if self.play and not self.play.turns:
            raise FishsimError("There is nothing to report until a season has been played.")

    @cached_property
    def replay(self) -> Replay:
        assert self.play is not None
        return replay(self.play)

    @cached_property
    def comparison(self) -> Comparison:
        source = self.compared or self.source
        if isinstance(source, Comparison):
            return source
        if isinstance(source, Play):
            return Comparison(scenarios=[self.replay.result])
        if isinstance(source.compared, ScenarioResult):
            return Comparison(scenarios=[source.compared])
        if source.compared:
            return with_courses(source.compared, self.workers)
        return compare([source.scenario], workers=self.workers)

    @cached_property
    def subjects(self) -> list[Subject]:
        given = self.comparison.without_doubts()
        results = given.scenarios
        names = list(dict.fromkeys(metrics.policy for result in results for metrics in result.metrics))
        choice = robust(given) if len(results) > 1 else None
        focus = self.play.policy.label if self.play else self.follow or (choice.policy if choice else None)
        subjects, deep = list[Subject](), len(results) <= _DEEP
        for each in results:
            first = subjects[0] if subjects else None
            subjects.append(
                Subject(each, names, focus, self.ready, self.workers, deep, self.comparison, first)
            )
        return subjects

    @cached_property
    def scenarios(self) -> list[Scenario]:
        return [self.ready.scenario] if self.ready else [subject.scenario for subject in self.subjects]

    @cached_property
    def by_index(self) -> CatchAdvice | None:
        """The advice, if the report is of one stock that has no model to project."""
        if self.play or len(self.scenarios) > 1:
            return None
        advice = self.ready or self.subjects[0].advice
        return advice if advice.method == "index-rule" else None

    def page_one(self) -> Document:
        document = Document(*story.titles(self.scenarios, not self.by_index), terms(self.scenarios))
        if self.by_index:
            front_page.by_index(document, self.by_index)
            return document
        if self.play:
            front_page.played(document, self.subjects[0], self.play, self.replay)
        elif len(self.subjects) == 1:
            front_page.advised(document, self.subjects[0])
        else:
            front_page.across(document, self.comparison.without_doubts(), self.subjects)
        document.add("note", story.footing(self.scenarios))
        return document

    def whole(self) -> Document:
        if advice := self.by_index:
            document = self.page_one()
            front_page.assumed(document, advice.scenario, simulated=False)
            front_page.catch_options(document, advice)
            fit(document, advice.scenario)
            attach(document, self.scenarios, __version__)
            return document
        with ExitStack() as stack:
            # A diagnosis cannot be shared out, so it is made while the sections before it are written.
            for subject in (each for each in self.subjects if each.deep):
                workers = 1 if subject.scenario.plugins else self.workers  # their states may not pickle
                self._diagnoses[subject] = stack.enter_context(aside(diagnoses(subject, self.play), workers))
            return self._simulated()

    def _simulated(self) -> Document:
        """The whole report of scenarios that have a model to simulate."""
        document = self.page_one()
        if len(self.subjects) == 1:
            document.add("contents")
            self._sections(document, self.subjects[0])
        else:
            policies.across_scenarios(document, self.comparison.without_doubts())
            document.add("contents")
            for place, subject in enumerate(self.subjects, 1):
                document.prefix = f"scenario-{place}-" if place > 1 else ""
                self._chapter(document, subject)
        attach(document, self.scenarios, self.comparison.version)
        return document

    def explorer(self, front: Document) -> bytes:
        """The HTML page: page one, each scenario's catch options and doubts, and its results to explore."""
        if advice := self.by_index:
            front_page.assumed(front, advice.scenario, simulated=False)
            front_page.catch_options(front, advice)
            return page(front, [], [], terms(self.scenarios))
        details = [
            Document(subject.scenario.name, "") for subject in self.subjects if subject.deep and not self.play
        ]
        for document, subject in zip(details, self.subjects, strict=False):
            front_page.catch_options(document, subject.advice)
            if subject.advice.course:
                what_would_break_it(document, subject)
        return page(front, details, self.subjects, terms(self.scenarios))

    def _chapter(self, document: Document, subject: Subject) -> None:
        document.heading(subject.scenario.name, new_page=subject.deep and subject is not self.subjects[0])
        if not subject.deep:
            policies.policy_table(document, subject)
            shared = set.intersection(*(set(each.result.warnings) for each in self.subjects))
            document.warn([warning for warning in subject.result.warnings if warning not in shared])
            return
        document.depth += 1
        front_page.advised(document, subject, most_robust=not self.follow)
        self._sections(document, subject)
        document.depth -= 1

    def _sections(self, document: Document, subject: Subject) -> None:
        front_page.assumed(document, subject.scenario)
        if self.play:
            record(document, subject, self.play)
        else:
            front_page.catch_options(document, subject.advice)
        policies.policies_compared(document, subject, advised=not self.play)
        policies.collapse_risk(document, subject)
        if subject.advice.course and not self.play:
            what_would_break_it(document, subject)
        regimes(document, subject, self._diagnoses[subject](), self.play)
        fit(document, subject.scenario)
        method(document, subject)


def assemble(source: Source, follow: str | None = None) -> Document:
    """The whole report, with its figures and tables, without writing it."""
    with styled():
        return _Report(source, follow, 1).whole()


@stage("Writing the report")
def write_report(
    source: Source,
    out: Path,
    folder: Path | None = None,
    inputs: Iterable[Path] = (),
    follow: str | None = None,
    workers: int | None = 1,
    compared: Comparison | None = None,
) -> Document:
    """Write a PDF, its first page as a PNG, or an HTML page. `folder` gets each figure and table as a file.

    Advice that is given ready is printed as it is, with the comparison `compared` or its own if that is
    whole. Otherwise the advice follows the policy named by `follow`, or else the best.
    """
    inputs = list(inputs)
    check_output(out, inputs, FORMS)
    form, report = out.suffix.lower()[1:], _Report(source, follow, workers, compared)
    with styled():
        document = report.whole() if form == "pdf" else report.page_one()
        whole = report.whole() if folder is not None and form != "pdf" else document
    files = {out: report.explorer(document) if form == "html" else document.typeset(form, workers)}
    if folder is not None:
        make_folder(folder)
        files |= {folder / name: drawn for name, drawn in pictures(whole.figures, "png", workers).items()}
        files |= {folder / f"{name}.csv": csv_text(table) for name, table in whole.tables.items()}
    for path in files:
        check_output(path, inputs)
    write_files(files)
    return document
