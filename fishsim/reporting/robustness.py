"""The section on what would break the advice."""

from fishsim.documents.comparison import doubts_document
from fishsim.evaluation.estimators import costly
from fishsim.evaluation.ranking import best, passing
from fishsim.evaluation.results import Comparison, ScenarioResult
from fishsim.evaluation.robustness import compare_with_doubts, holding
from fishsim.reporting.document import Document
from fishsim.reporting.subject import Subject
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.wording import robustness as words
from fishsim.wording.regimes import sentences
from fishsim.wording.report import sections

_RIVALS, _QUICK = 4, 200_000  # with more of either policies or values, the advised policy is tried alone
_LARGEST = 20_000_000


def _values(scenario: Scenario) -> int:
    """That the run of one policy computes."""
    return distinct_replicates(scenario) * scenario.years * len(scenario.model.classes)


def _tried(subject: Subject) -> tuple[Comparison, ScenarioResult]:
    own, rivals = subject.followed, [subject.result.policy(m.policy) for m in passing(subject.result)]
    rivals = [policy for policy in rivals if policy.label != own.label]
    quick = len(rivals) <= _RIVALS and (1 + len(rivals)) * _values(subject.scenario) <= _QUICK
    policies = [own, *rivals] if quick and not costly(subject.scenario, rivals) else [own]
    scenario = subject.scenario.model_copy(update={"policy": policies})
    doubted = compare_with_doubts([scenario], workers=subject.workers)
    return doubted, doubted.scenarios[0]


def what_would_break_it(document: Document, subject: Subject, given: Comparison) -> None:
    """From the doubts that `given` holds for the advised policy, or else from trying them now."""
    scenario, name, doubted, base = subject.scenario, subject.followed.label, given, subject.result
    document.heading("What would break it")
    if base.skipped_doubts is None or not subject.advised:
        if subject.refits or _values(scenario) > _LARGEST:
            document.add("text", sections.doubts_not_tried("refits" if subject.refits else "size"))
            return
        doubted, base = _tried(subject)
    document.add("text", words.tipped(doubted, base, name))
    top, sound = best(base), {metrics.policy for metrics in passing(base)}
    complete = sound >= {metrics.policy for metrics in passing(subject.result)}
    if complete and len(sound) > 1 and top and top not in holding(doubted, base):
        document.add("text", sentences(sections.ranks_best(top.policy), words.conclusion(doubted, base)))
    rows = [row for row in doubts_document(doubted)["robustness"] if row["scenario"] == base.scenario.name]
    caption = sections.doubts_caption(all_tried=len(base.policies) >= len(subject.policies))
    document.table("robustness", words.columns(doubted, base), rows, caption)
    document.add("note", words.LEGEND)
    document.add("text", sections.DOUBTS)
    document.add("list", items=words.tried(doubted, base))
