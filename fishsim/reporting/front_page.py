"""Page one, which stands alone; what was assumed; and the catch options."""

from collections.abc import Sequence

from fishsim.documents.advice import advice_document, option_rows
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.fallbacks import real_indices
from fishsim.evaluation.results import Comparison
from fishsim.play import Play
from fishsim.play.debrief import Replay
from fishsim.play.record import records
from fishsim.reporting import story_figures
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.wording import advice as words
from fishsim.wording import catch_options as options
from fishsim.wording.assessment import how_well_known
from fishsim.wording.debrief import luck_words, outcome, replay_notes
from fishsim.wording.regimes import sentences
from fishsim.wording.report import sections, story
from fishsim.wording.standards import goal_words
from fishsim.wording.verdict import overall_verdict

_ABREAST = 5  # fleets that fit across the page


def _answer(document: Document, advice: CatchAdvice) -> None:
    document.heading(words.heading(advice))
    rest = sentences(words.risk(advice), story.see_warnings(len(words.further_warnings(advice))))
    document.add("advice", rest, lead=words.headline(advice))


def _situation(document: Document, subject: Subject, lead: str = story.WHERE) -> None:
    status = story.status(subject.now, lead == story.BEGAN or not subject.advice.course)
    document.add("text", sentences(status, how_well_known(subject.advice)), lead)
    if goal := goal_words(subject.scenario):
        document.add("text", story.goal(goal), story.GOAL)
    if other := subject.alternative:
        said = story.contrast(subject.scenario, other.kind, other.metrics, subject.metrics)
        document.add("text", said, lead=story.contrast_lead(other.kind))


def _picture(document: Document, subject: Subject, label: str) -> None:
    labels = [label]
    if other := subject.alternative:
        labels.append(story.contrast_label(other.kind, other.metrics))
    figure = story_figures.standard_panels(subject, labels)
    document.figure(document.story, figure, story.caption(subject.now, labels))


def advised(document: Document, subject: Subject, most_robust: bool = False) -> None:
    advice = subject.advice
    if advice.method == "index-rule":
        by_index(document, advice)
        document.add("text", story.NO_QUOTA)
        return
    _answer(document, advice)
    if advice.metrics is None:
        document.add("text", story.NO_QUOTA)
    _situation(document, subject)
    named = story.MOST_ROBUST if most_robust else story.ASKED_FOR
    reason = words.reason(advice, commands=False)
    document.add("text", sentences(named if advice.method == "named" else "", reason), story.WHY)
    document.add("text", words.long_run(advice), "The long run.")
    document.add("text", words.doubted(advice, subject.doubts), story.DOUBTS)
    _picture(document, subject, story.advice_label(subject.followed.label, bool(advice.course)))
    document.warn(words.further_warnings(advice))


def by_index(document: Document, advice: CatchAdvice) -> None:
    """Page one for advice from an index rule. With no model, there are only the data to show."""
    scenario, indices = advice.scenario, real_indices(advice.scenario)
    series = {index.name: values for index in indices if (values := story_figures.index_values(index))}
    _answer(document, advice)
    document.add("text", story.index_status(series), lead=story.WHERE)
    document.add("text", words.reason(advice), lead=story.WHY)
    figure = story_figures.index_panels(scenario, series, advice.catch or 0.0)
    document.figure(document.story, figure, story.index_caption(len(series)))
    document.warn(advice.warnings)


def played(document: Document, subject: Subject, play: Play, replay: Replay) -> None:
    record = records(play)[0]
    so_far = sections.unfinished(subject.scenario, subject.metrics)
    headline, evidence = luck_words(replay, record) if play.finished else so_far
    document.heading(sections.PLAYED)
    document.add("advice", sentences(outcome(record, play.scenario), evidence), lead=headline)
    document.add("note", replay_notes(replay))
    _situation(document, subject, story.BEGAN)
    _picture(document, subject, "your decisions")
    document.warn(subject.result.warnings)


def across(document: Document, comparison: Comparison, subjects: Sequence[Subject]) -> None:
    deep = subjects[0].deep
    provisional = deep and any(subject.advice.provisional for subject in subjects)
    document.heading("Provisional advice" if provisional else "Advice")
    document.add("advice", lead=overall_verdict(comparison))
    if deep:
        advice = [subject.advice for subject in subjects]
        rows = [{k: v for k, v in advice_document(each).items() if k != "options"} for each in advice]
        shared = all(each.method == "named" for each in advice)
        document.table("advice", story.advice_columns(advice), rows, story.advice_caption(shared), words=2)
        document.add("text", story.EVENLY)
    figure, relative = story_figures.stocks(subjects)
    scenarios = [subject.scenario for subject in subjects]
    document.figure("summary", figure, story.caption_across(scenarios, len(figure.axes), relative))
    first, *others = comparison.scenarios
    document.warn([w for w in first.warnings if all(w in result.warnings for result in others)])


def assumed(document: Document, scenario: Scenario, simulated: bool = True) -> None:
    about, lines = story.assumed(scenario, simulated)
    if lines:
        document.heading(story.ASSUMED)
        document.add("text", about)
        document.add("list", items=lines)


def catch_options(document: Document, advice: CatchAdvice) -> None:
    if not advice.options:
        return
    document.heading(f"Catch options for {advice.year}")
    if columns := options.assumptions(advice):
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        document.table("forecast", columns, rows, story.FORECAST_CAPTION, words=2)
    columns, rows = options.columns(advice), option_rows(advice)
    document.table("catch-options", columns, rows, options.caption(advice), bold=0)
    if by_fleet := list(options.fleet_columns(advice).items()):
        names, *fleets = by_fleet
        for first in range(0, len(fleets), _ABREAST):
            columns = dict([names, *fleets[first : first + _ABREAST]])
            document.table("fleets", columns, None, story.FLEETS_CAPTION, bold=0)
