"""What `fishsim compare` prints: the verdict and one table, and with --verbose every scenario in full."""

from collections.abc import Sequence

from fishsim.cli.console import print_columns, print_table, say
from fishsim.evaluation.metric_table import (
    METRICS,
    Metrics,
    goal_keys,
    keys_of,
    leading_catch,
    legend,
    metric_columns,
)
from fishsim.evaluation.ranking import worst_cases
from fishsim.evaluation.results import Comparison, ScenarioResult
from fishsim.wording import comparison as words
from fishsim.wording import robustness, standards
from fishsim.wording.comparison import ESTIMATOR_LEGEND, estimator_columns
from fishsim.wording.report.policies import GROUP_COLLAPSE, standards_missed, worst_columns
from fishsim.wording.verdict import attainable, verdict
from fishsim.words import number, percent

_ABREAST = 7  # columns of figures that fit a terminal beside the names
_PLAIN = ("mean_catch", "collapse_risk")  # their headings say enough, so only --verbose defines them


def show(whole: Comparison, verbose: bool) -> None:
    given = whole.without_doubts()
    say(robustness.final_verdict(whole))
    if len(whole.doubted()) > 1 and (doubted := words.safe_under_doubts(whole)):
        say(doubted)
    several, shared = len(given.scenarios) > 1, words.share_their_policies(given)
    for result in given.scenarios if not shared else ():
        say(f"{result.scenario.name}: {verdict(result)}", indent="  ")
    say()
    if several and shared:
        _worst_cases(whole)
        defined = ["prob3", "collapse_risk"]
        note = f"{legend(defined)} {words.CATCH_SHARE}"
    else:
        defined = [key for key in _main_table(whole, given.scenarios) if key not in _PLAIN]
        note = words.main_legend(given.scenarios, defined)
    say()
    say(note)
    if whole.doubted():
        say(words.doubts_legend(whole))
    if not verbose:
        say(words.MORE)
        return
    if whole.doubted():
        say()
        say("The doubts:")
        for line in dict.fromkeys(line for base in whole.doubted() for line in robustness.tried(whole, base)):
            say(line, indent="  ")
        say(robustness.LEGEND)
    for result in given.scenarios:
        say()
        if several:
            _main_table(whole, [result])
            say(verdict(result))
            say()
            say(standards.listed(result.scenario))
        _details(result)
        if result.skipped_doubts is not None:
            _doubts(whole, result)
    say()
    say(legend(keys_of(besides=defined)))


def _main_keys(rows: Sequence[Metrics]) -> list[str]:
    catches = dict.fromkeys(["mean_catch", leading_catch(rows[0])])
    return [*catches, "catch_variability", *goal_keys(rows[0]), "prob3", "collapse_risk"]


def _main_table(whole: Comparison, results: Sequence[ScenarioResult]) -> list[str]:
    """Print a row for each policy with the metrics that a choice rests on, and return their keys."""
    rows = [metrics for result in results for metrics in result.metrics]
    names = {"Scenario": [m.scenario for m in rows]} if len(results) > 1 else {}
    names |= {"Policy": [m.policy for m in rows], "Standards\nmissed": list(map(standards_missed, rows))}
    keys = _main_keys(rows)
    if estimator_columns(rows):
        keys += ["estimator_bias", "estimator_error", "refits_failed"]
    doubts = words.doubt_columns(whole, [([m.scenario], m.policy) for m in rows])
    if len(results) == 1:
        say(words.heading(results[0].scenario))
    figures = metric_columns(keys, rows)
    if any(m.collapse_risk_by_group for m in rows):
        figures[GROUP_COLLAPSE] = [
            percent(m.group_collapse_risk) if m.collapse_risk_by_group else "" for m in rows
        ]
    print_columns(names | figures | doubts, text_columns=len(names))
    return keys


def _worst_cases(whole: Comparison) -> None:
    given = whole.without_doubts()
    cases, names = worst_cases(given), [result.scenario.name for result in given.scenarios]
    say(f"Each policy's worst case in the {len(names)} scenarios")
    doubts = words.doubt_columns(whole, [(names, case.policy) for case in cases])
    print_columns(worst_columns(cases, len(names)) | doubts, text_columns=2)


def _details(result: ScenarioResult) -> None:
    scenario, rows = result.scenario, result.metrics
    for line in standards.ruled_out(result):
        say(line)
    if sentence := attainable(result):
        say(sentence)
    further = metric_columns(keys_of(besides=_main_keys(rows)), rows)
    if scenario.random:
        spans = [f"{percent(m.collapse_risk_low)[:-1]}-{percent(m.collapse_risk_high)}" for m in rows]
        further[f"{METRICS['collapse_risk'].name},\n95% interval"] = spans
    further["Regime\nswitches"] = [f"{policy.regimes.switches:.2f}" for policy in result.policies]
    columns = list(further.items())
    for first in range(0, len(columns), _ABREAST):
        say()
        print_columns({"Policy": [m.policy for m in rows]} | dict(columns[first : first + _ABREAST]))
    if rows[0].catch_long is not None:
        say(standards.periods(scenario))
    if figures := estimator_columns(rows):
        say()
        print_columns(figures, text_columns=2)
        say(ESTIMATOR_LEGEND)
    if lines := words.switch_lines(result):
        say()
        for text, indent in lines:
            say(text, indent)
    if scenario.model.fleets:
        say()
        catches = [[m.policy, *map(number, m.catch_by_fleet.values())] for m in rows if not m.baseline]
        print_table(["Mean catch by fleet", *scenario.model.fleets], catches)
    if scenario.model.groups:
        say()
        risks = [[m.policy, *map(percent, m.collapse_risk_by_group.values())] for m in rows]
        print_table(["Collapse risk by group", *scenario.model.groups], risks)


def _doubts(whole: Comparison, base: ScenarioResult) -> None:
    say()
    say("What would break it")
    print_columns(robustness.columns(whole, base))
    say()
    for metrics in base.metrics:
        if not metrics.baseline:
            say(robustness.tipped(whole, base, metrics.policy))
    if len(whole.doubted()) > 1:  # with one scenario, the verdict ends in this
        say(robustness.conclusion(whole, base))
