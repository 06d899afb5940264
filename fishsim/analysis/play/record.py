"""The manager's record against the scenario's policies, on the same years."""

from dataclasses import dataclass

from fishsim.analysis.metrics import Totals
from fishsim.analysis.play.game import Play
from fishsim.analysis.results import Metrics
from fishsim.analysis.tally import tally_block
from fishsim.engine.trajectories import Trajectories, simulate
from fishsim.errors import FishsimError
from fishsim.words import amount, percent, quoted


@dataclass(frozen=True)
class Record:
    """One policy in the play's replicate, so that each risk in `metrics` is either 0 or 1."""

    metrics: Metrics
    run: Trajectories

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
    return [Record(totals.metrics(n), simulate(scenario, p, range(1))) for n, p in enumerate(policies)]


def standing(found: list[Record], units: str | None) -> str:
    """How the first record compares with the best of the others, in two sentences."""
    mine, *others = found
    catch = mine.metrics.mean_catch
    if mine.collapsed_in is not None:
        fate = f"the stock collapsed in {mine.collapsed_in}"
    else:
        fate = f"{quoted(mine.lost_groups)} collapsed" if mine.lost_groups else "the stock never collapsed"
    own = f"You caught {amount(catch, units)} a season, and {fate}."
    safe = [other.metrics for other in others if other.safe and other.metrics.mean_catch > 0]
    if not safe:
        return f"{own} None of the scenario's policies both fished and avoided collapse in these years."
    best = max(safe, key=lambda metrics: metrics.mean_catch)
    gap = catch / best.mean_catch - 1
    yours = "as much" if abs(gap) < 5e-4 else f"{percent(abs(gap))} {'more' if gap > 0 else 'less'}"
    return (
        f"{own} Of the policies that avoided collapse in these years, {quoted([best.policy])} caught most, "
        f"{amount(best.mean_catch, units)}; you caught {yours}."
    )
