"""Luck or judgement: the manager's decisions, replayed in the scenario's other futures."""

from dataclasses import dataclass
from typing import Literal

from fishsim.evaluation import ranking
from fishsim.evaluation.compare import compare
from fishsim.evaluation.results import Metrics, PolicyResult, ScenarioResult
from fishsim.parallel.cancelling import stop_if_cancelled
from fishsim.play.beliefs import scenario_with
from fishsim.play.game import Play
from fishsim.play.heading import lasting_regime
from fishsim.play.record import Record
from fishsim.play.stand_in import for_futures, refits
from fishsim.stability.regimes.regime import Regime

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
    """The manager's decisions and the scenario's policies, in all the scenario's futures."""

    result: ScenarioResult
    """The manager's decisions first, and then the policies in the order of `records`."""
    fixed: bool
    """Whether some decisions are quotas or dated events, which cannot answer what another future brings."""
    shortcut: bool
    """Whether a shortcut stood in for a refitted assessment."""
    heading: Regime
    """Where the stock that was played is heading, under the last policy."""

    @property
    def mine(self) -> PolicyResult:
        return self.result.policies[0]

    @property
    def leaves_low(self) -> bool:
        """Whether the last seasons leave the stock lost or too low, which the standards do not see."""
        mine, acceptable = self.mine.metrics, self.result.scenario.risk.acceptable
        return self.heading.lost or mine.closing_risk > max(2 * acceptable, mine.prob3)

    @property
    def meets_goal(self) -> bool:
        """Whether the decisions land a catch, meet every standard and leave a sound stock."""
        mine = self.mine.metrics
        return bool(mine.meets_standards) and mine.mean_catch > 0 and not self.leaves_low

    @property
    def rivals(self) -> list[Metrics]:
        """The scenario's own policies that meet the standards, the highest score first."""
        return [each for each in ranking.passing(self.result) if each is not self.mine.metrics]

    @property
    def better(self) -> Metrics | None:
        """The scenario's best policy, unless the manager's own decisions are as good."""
        result, mine = self.result, self.mine.metrics
        if not self.rivals:
            return None
        best = ranking.choose(result, self.rivals)
        if not (self.meets_goal and ranking.keeps_groups(result, mine)):
            return best
        as_much = ranking.near(result, best, mine) and mine.catch_variability <= best.catch_variability + 0.05
        return None if as_much or ranking.best(result) is mine else best

    def luck(self, record: Record) -> Luck:
        """How the outcome of the years that were played compares with the risk that was run."""
        scenario, risk = self.result.scenario, worst_collapse(self.mine.metrics)[0]
        unfished = min(worst_collapse(each)[0] for each in self.result.metrics if each.baseline)
        if not scenario.random:
            return "no-chance"
        if risk <= scenario.risk.acceptable:
            if record.safe and (
                self.heading.lost or (record.ends_low and self.mine.metrics.closing_risk >= 0.5)
            ):
                return "emptied"  # in the last seasons, too late to count as a collapse
            return "sound" if record.safe else "unlucky"
        if risk <= unfished + scenario.risk.acceptable and unfished > scenario.risk.acceptable:
            return "unavoidable"
        held = record.safe and not record.ends_low
        if risk < 0.5:
            return "got-away" if held else "gamble-lost"
        return "lucky" if held else "foreseeable"


def replay(play: Play) -> Replay:
    """Compare the manager's decisions with the scenario's policies, as `fishsim compare` would the export."""
    scenario, policies = play.given, [play.policy, *play.given.policies()]
    shortcut = any(refits(scenario, policy) for policy in policies)
    replicates = min(max(scenario.replicates, _FEWEST), _MOST)
    scenario = scenario.model_copy(update={"policy": policies, "replicates": replicates})
    scenario = scenario_with(scenario, for_futures(play))
    fixed = any(d.quota or d.events or d.moratorium for d in (turn.decision for turn in play.turns))
    result = compare([scenario], progress=lambda *_: stop_if_cancelled()).scenarios[0]
    return Replay(result, fixed, shortcut, lasting_regime(play))
