"""Luck or judgement: the manager's decisions, replayed in the scenario's other futures."""

from dataclasses import dataclass
from typing import Literal

from fishsim.evaluation import ranking
from fishsim.evaluation.compare import compare
from fishsim.evaluation.results import Metrics, PolicyResult, ScenarioResult
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play.beliefs import scenario_with
from fishsim.play.game import Play
from fishsim.play.record import Record
from fishsim.play.stand_in import for_futures, refits

_FEWEST, _MOST = 400, 2000

Luck = Literal[
    "no-chance", "unavoidable", "emptied",
    "sound", "unlucky", "got-away", "gamble-lost", "lucky", "foreseeable",
]  # fmt: skip
"""The last six pair no collapse and a collapse, at a risk that was acceptable, too high, or over a half."""


def worst_collapse(metrics: Metrics) -> tuple[float, str | None]:
    """The highest risk of collapse, and the group that runs it if that is not the whole stock."""
    groups = ((risk, name) for name, risk in metrics.collapse_risk_by_group.items())
    return max([(metrics.collapse_risk, None), *groups], key=lambda each: each[0])


@dataclass(frozen=True)
class Replay:
    result: ScenarioResult
    """The manager's decisions first, and then the policies in the order of `records`."""
    fixed: bool
    """Whether some decisions are quotas or dated events, which cannot answer what another future brings."""
    shortcut: bool
    """Whether a shortcut stood in for a refitted assessment."""

    @property
    def mine(self) -> PolicyResult:
        return self.result.policies[0]

    @property
    def better(self) -> Metrics | None:
        """The scenario's best policy, unless the manager's own decisions are as good."""
        best, mine = ranking.best(self.result), self.mine.metrics
        if best is None or best is mine:
            return None
        sound = mine.meets_standards and ranking.keeps_groups(self.result, mine)
        same = (
            ranking.near(self.result, best, mine) and mine.catch_variability <= best.catch_variability + 0.05
        )
        return None if sound and same else best

    def luck(self, record: Record) -> Luck:
        scenario, risk = self.result.scenario, worst_collapse(self.mine.metrics)[0]
        unfished = min(worst_collapse(each)[0] for each in self.result.metrics if each.baseline)
        if not scenario.random:
            return "no-chance"
        if risk <= scenario.risk.acceptable:
            if record.safe and record.ends_low and self.mine.metrics.closing_risk >= 0.5:
                return "emptied"  # in the last seasons, too late to count as a collapse
            return "sound" if record.safe else "unlucky"
        if risk <= unfished + scenario.risk.acceptable and unfished > scenario.risk.acceptable:
            return "unavoidable"
        held = record.safe and not record.ends_low
        if risk < 0.5:
            return "got-away" if held else "gamble-lost"
        return "lucky" if held else "foreseeable"


def replay(play: Play) -> Replay:
    """In the replicates of `fishsim compare`, with all that is uncertain about the stock."""
    scenario, policies = play.given, [play.policy, *play.given.policies()]
    shortcut = any(refits(scenario, policy) for policy in policies)
    replicates = min(max(scenario.replicates, _FEWEST), _MOST)
    scenario = scenario.model_copy(update={"policy": policies, "replicates": replicates})
    scenario = scenario_with(scenario, for_futures(play))
    fixed = any(d.quota or d.events or d.moratorium for d in (turn.decision for turn in play.turns))
    return Replay(compare([scenario], progress=lambda *_: stop_if_cancelled()).scenarios[0], fixed, shortcut)
