"""The section on what would break the advice."""

from dataclasses import replace

from fishsim.documents.comparison import effect_row
from fishsim.evaluation.detection import detections
from fishsim.evaluation.doubts import doubts
from fishsim.evaluation.ranking import passing
from fishsim.evaluation.robustness import Effect, affordable, breaking, run_size, try_doubts
from fishsim.parallel.workers import choose_workers
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.wording import robustness as words
from fishsim.wording.regimes import sentences
from fishsim.wording.report import sections

_QUICK = 1_000_000  # values to simulate under each doubt, above which the advised policy is tried alone


def _with_detection(subject: Subject, found: list[Effect]) -> list[Effect]:
    """Add how soon the data would show the gravest doubt, unless that is a lag, which a manager knows of."""
    gravest = next(iter(breaking(found)), None)
    if gravest is None or gravest.doubt == "lag":
        return found
    doubted = doubts(subject.scenario).scenarios[gravest.doubt]
    (detection,) = detections(subject.scenario, [doubted], subject.followed)
    return [replace(each, detection=detection) if each is gravest else each for each in found]


def _tried(subject: Subject) -> words.Effects:
    """The doubts' effects on the advised policy and, if that is quick, on all that meet the standards."""
    scenario, name = subject.scenario, subject.followed.label
    others = [m for m in subject.result.metrics if m.baseline or m in passing(subject.result)]
    others = [m for m in others if m.policy != name]
    policies = [subject.result.policy(m.policy) for m in others]
    found = {name: _with_detection(subject, subject.doubts)}
    if len(policies) * run_size(scenario) <= _QUICK and affordable(scenario, policies):
        seconds = 1e-7 * len(subject.doubts) * len(policies) * run_size(scenario)
        tried = try_doubts(
            scenario, policies, others, choose_workers(subject.workers, seconds, plugins=scenario.plugins)
        )
        found |= {m.policy: effects for m, effects in zip(others, tried, strict=True)}
    return found


def what_would_break_it(document: Document, subject: Subject) -> None:
    scenario, name = subject.scenario, subject.followed.label
    document.heading("What would break it")
    if not subject.doubts:
        document.add("text", sections.doubts_not_tried("refits" if subject.refits else "size"))
        return
    found = subject.saved_doubts or _tried(subject)
    document.add("text", sentences(words.harms(found[name]), words.safer_choice(subject.result, found, name)))
    rows = [effect_row(e) for each in found.values() for e in each if not e.usual.baseline]
    document.table("robustness", words.doubt_columns(found), rows, sections.doubts_caption(scenario))
    document.add("note", words.LEGEND if any(row["harm"] for row in rows) else "")
    document.add("text", sections.DOUBTS)
    document.add("list", items=words.doubt_lines(scenario, found, doubts(scenario).skipped))
