"""All that can be said of a policy's regimes in one season."""

from dataclasses import dataclass, field, replace

from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies, noise_free_season
from fishsim.simulation.season import Season
from fishsim.stability.margin import Margin, safety_margin
from fishsim.stability.refits import without_refits
from fishsim.stability.regimes.attractors import Attractor
from fishsim.stability.regimes.basins import Atlas, Box
from fishsim.stability.regimes.equilibria import Equilibrium, equilibria
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.timeline import quick
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.points import Tipping, tipping_points


@dataclass(frozen=True)
class Diagnosis:
    """The regimes of one policy in one season, as `fishsim regimes` shows them."""

    policy: str
    season: Season = field(repr=False)
    atlas: Atlas = field(repr=False)
    box: Box
    shares: list[tuple[Attractor, float]]
    """Each attractor and the share of the box that leads to it, the largest first."""
    reached: Attractor | None
    equilibria: list[Equilibrium]
    margin: Margin
    tipping: Tipping
    planned: Regime | None = None
    """The regime in which the policy's later steps, closures and removals leave the stock, if it has any."""

    @property
    def unresolved(self) -> float | None:
        """The share of the box that leads to no attractor found; None if there is no such stock."""
        share = 1 - sum(share for _, share in self.shares)
        return max(share, 0.0) if share > 1e-9 or self.reached is None else None


def diagnose(
    scenario: Scenario, policy: Policy, year: int | None = None, along: str | None = None
) -> Diagnosis:
    """Find the attractors, basins, margin and tipping points of a policy.

    They are those of one season of its run without noise: that of `year`, or else the first. `along` names
    what is varied in the search for tipping points, in place of fishing pressure.
    """
    season = noise_free_season(scenario, policy, year)
    found = diagnose_season(scenario, season, policy.label, tipping_points(scenario, season, along, policy))
    return replace(
        found, planned=_final_regime(scenario, policy) if found.tipping.omissions.planned else None
    )


def diagnose_season(scenario: Scenario, season: Season, name: str, tipping: Tipping) -> Diagnosis:
    """Add the attractors, basins and margin of a season to its tipping points. `name` is its policy's."""
    atlas = Atlas(Dynamics.of_season(scenario, season))
    reached, box = atlas.attractor_of(season.opening), Box.around(atlas.dynamics)
    atlas.explore()
    margin = safety_margin(atlas, season.opening, tipping.status)
    shares = atlas.shares(box, 10_000 if len(box.high) <= 3 else 1000)
    ranked = sorted(zip(atlas.attractors, shares, strict=True), key=lambda pair: -pair[1])
    # A stock far beyond the box may overshoot to nothing, which is no regime of a real one.
    ranked = [(a, share) for a, share in ranked if share or a is reached or not a.regime.dying]
    return Diagnosis(name, season, atlas, box, ranked, reached, equilibria(atlas.dynamics), margin, tipping)


def _final_regime(scenario: Scenario, policy: Policy) -> Regime:
    """The regime that the policy's run without noise is in when the scenario ends."""
    last = noise_free_season(scenario, without_refits(scenario, policy), scenario.calendar[-1])
    status = StockStatus(noise_free_copies(scenario, last))
    return status.regime(quick(Dynamics.of_season(scenario, last), last.following.stock))


def misleading(diagnoses: list[Diagnosis]) -> list[str]:
    """A warning for each policy whose own run collapses in spite of its regime."""
    return [warning.about(each.policy) for each in diagnoses if (warning := each.tipping.omissions.warning)]
