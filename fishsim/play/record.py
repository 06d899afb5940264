"""The manager's record against the scenario's policies, on the same years."""

from dataclasses import dataclass

import numpy as np

from fishsim.errors import FishsimError
from fishsim.evaluation.metrics import Totals
from fishsim.evaluation.results import Metrics
from fishsim.evaluation.tally import tally_block
from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.play.game import Play
from fishsim.play.zones import Low, low, low_groups
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import seasons
from fishsim.simulation.trajectories import Trajectories
from fishsim.spec import Array
from fishsim.words import amount, percent, quoted


@dataclass(frozen=True)
class Record:
    """One policy in the play's replicate, so that each risk in `metrics` is either 0 or 1."""

    metrics: Metrics
    run: Trajectories
    spawners: Array
    """At each opening, and then what the last season leaves, which the risks in `metrics` do not count."""
    ends: Low | None
    groups_end: dict[Low, list[str]]

    @classmethod
    def of(cls, om: OperatingModel, policy: Policy, metrics: Metrics) -> "Record":
        played = list(seasons(om, policy))
        run, left = Trajectories.of(om, played), played[-1].following.stock
        spawners = np.append(run.spawners[:, 0], weigh(left, om.model.spawning))
        return cls(metrics, run, spawners, low(om, left), low_groups(om, left))

    @property
    def years(self) -> range:
        """Of `spawners`."""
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
    """Over the seasons played: the manager first, then the scenario's policies and no fishing."""
    if not play.turns:
        raise FishsimError("No season has been played yet.")
    scenario = play.scenario.model_copy(update={"years": len(play.turns)})
    policies = [play.policy, *scenario.policies()]
    totals = Totals(scenario, policies)
    totals.add(tally_block(scenario, policies, range(1)))
    om = OperatingModel(scenario, range(1))
    return [Record.of(om, policy, totals.metrics(n)) for n, policy in enumerate(policies)]


def _left(record: Record, units: str | None) -> str:
    return amount(record.spawners[-1], units) + ("" if record.ends is None else f", {record.ends}")


def outcome(record: Record, scenario: Scenario, who: str = "You") -> str:
    """What was caught, and what became of the stock."""
    name, units = scenario.model.stock_name, scenario.units
    said = [f"{who} caught {amount(record.metrics.mean_catch, units)} a season and left a {name} of"]
    said.append(f"{_left(record, units)}.")
    if record.collapsed_in is not None:
        said.append(f"The stock collapsed in {record.collapsed_in}.")
    elif record.lost_groups:
        said.append(f"{quoted(record.lost_groups)} collapsed.")
    elif not record.ends_low:
        said.append("The stock never collapsed.")
    for zone, groups in record.groups_end.items():
        if record.collapsed_in is None and (others := [g for g in groups if g not in record.lost_groups]):
            said.append(f"{quoted(others)} ended {zone}.")
    return " ".join(said)


def ranking(found: list[Record], scenario: Scenario) -> str:
    """The first record, and how it compares with the best of the others."""
    mine, *others = found
    own, units = outcome(mine, scenario), scenario.units
    safe = [other for other in others if other.safe and other.metrics.mean_catch > 0]
    if not safe:
        return f"{own} None of the scenario's policies both fished and avoided collapse in these years."
    best = max(safe, key=lambda record: record.metrics.mean_catch)
    gap = mine.metrics.mean_catch / best.metrics.mean_catch - 1
    yours = "as much" if abs(gap) < 5e-4 else f"{percent(abs(gap))} {'more' if gap > 0 else 'less'}"
    return (
        f"{own} Of the policies that avoided collapse in these years, {quoted([best.metrics.policy])} caught "
        f"most, {amount(best.metrics.mean_catch, units)}, and left {_left(best, units)}; you caught {yours}."
    )
