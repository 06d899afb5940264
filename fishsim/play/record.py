"""The manager's record against the scenario's policies, on the same years."""

from dataclasses import dataclass

import numpy as np

from fishsim.errors import FishsimError
from fishsim.evaluation.metrics import Totals
from fishsim.evaluation.results import Metrics
from fishsim.evaluation.tally import tally_block
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play.game import Play
from fishsim.policies.base import Policy
from fishsim.simulation.season import seasons
from fishsim.simulation.trajectories import Trajectories
from fishsim.spec import Array
from fishsim.stability.zones import Low, low, low_groups


def remnant(size: float, levels: Levels) -> float:
    """The size to show for a stock: 0 if it has all but gone, rather than a long string of zeros."""
    return size if size > 1e-5 * levels.unfished[0] else 0.0


@dataclass(frozen=True)
class Record:
    """What one policy brought in the years that were played. Each risk in `metrics` is so either 0 or 1."""

    metrics: Metrics
    run: Trajectories
    spawners: Array
    """The spawning stock at each opening, and then what the last season leaves, which no risk counts."""
    ends: Low | None
    """The level that the stock ends below, if any."""
    groups_end: dict[Low, list[str]]
    """The species or groups that end below each level."""

    @classmethod
    def of(cls, om: OperatingModel, policy: Policy, metrics: Metrics) -> "Record":
        played = list(seasons(om, policy))
        run, left = Trajectories.of(om, played), played[-1].following.stock
        spawners = np.append(run.spawners[:, 0], remnant(weigh(left, om.model.spawning)[0], Levels.of(om)))
        # One low season of a cycle is no low ending, where the limit is judged on a mean over seasons.
        last = np.mean(
            [season.following.stock for season in played[-om.scenario.risk.limit_window :]], axis=0
        )
        return cls(metrics, run, spawners, low(om, last), low_groups(om, last))

    @property
    def years(self) -> range:
        """The years of `spawners`."""
        return range(self.run.years[0], self.run.years[-1] + 2)

    @property
    def ends_low(self) -> bool:
        """Whether the stock or a group is left below its collapse level."""
        return self.ends is Low.COLLAPSE or Low.COLLAPSE in self.groups_end

    @property
    def collapsed_in(self) -> int | None:
        season = self.metrics.time_to_collapse
        return None if season is None else self.run.years[int(season)]

    @property
    def lost_groups(self) -> list[str]:
        return [name for name, risk in self.metrics.collapse_risk_by_group.items() if risk]

    @property
    def safe(self) -> bool:
        return self.collapsed_in is None and not self.lost_groups


def records(play: Play) -> list[Record]:
    """The records of the seasons played: the manager's first, then the scenario's policies and no fishing."""
    if not play.turns:
        raise FishsimError("No season has been played yet.")
    scenario = play.scenario.model_copy(update={"years": len(play.turns), "replicates": 1})
    policies = [play.policy, *scenario.policies()]
    totals = Totals(scenario, policies)
    totals.add(tally_block(scenario, policies, range(1)))
    om = OperatingModel(scenario, range(1))
    return [Record.of(om, policy, totals.metrics(n)) for n, policy in enumerate(policies)]
