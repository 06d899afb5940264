"""What a season's regime leaves out, and whether the policy's own run without noise bears the regime out."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Literal

from fishsim.caution import Caution, caution
from fishsim.errors import FishsimError
from fishsim.management.estimators.direct import Survey
from fishsim.management.manager import Manager
from fishsim.policies.base import Policy
from fishsim.policies.constant import NoFishing
from fishsim.policies.estimator import Estimator
from fishsim.scenario.environment import Shift, Trend
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import held_at_fractions
from fishsim.simulation.noise_free import resumed, standing_policy, until_settled
from fishsim.simulation.season import Season
from fishsim.stability.refits import stand_in, without_refits
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.stability.stock_status import StockStatus

_AHEAD = 200  # seasons at least, since a slow fall may outlast the scenario


class Omitted(StrEnum):
    ESTIMATOR = "estimator"
    HYPERSTABILITY = "hyperstability"
    LAG = "lag"
    INTERVAL = "interval"
    BIAS = "survey-bias"
    MEMORY = "memory"
    CAP = "change-cap"
    TRIGGERS = "triggered-closures"
    EVENTS = "planned-events"
    STEPS = "later-steps"
    ENVIRONMENT = "environment"


@dataclass(frozen=True)
class Omissions:
    left_out: list[Omitted]
    estimator: Estimator | None
    """The manager's estimator, or None if the survey is taken as it is."""
    stand_in: Estimator | None
    """The estimator that takes its place in trial runs, if it refits an assessment."""
    followed: int
    """For how many seasons the policy's own run was followed."""
    held: bool
    """Whether the regime is that of this season's fraction, in place of the rule."""
    reprieve: Literal["survives", "recovers"] | None = None
    """What that run does, if it holds up although the regime is collapsed or dying out."""
    collapse_year: int | None = None
    """The year in which that run collapses, if the regime gives no sign of it."""
    warning: Caution | None = None
    """The warning that tells of that collapse."""

    @property
    def planned(self) -> bool:
        """Whether the policy has something in store that the regime leaves out."""
        return Omitted.EVENTS in self.left_out or Omitted.STEPS in self.left_out


def uncertain(scenario: Scenario) -> bool:
    """Whether replicates differ in their parameters or opening stock."""
    noise, past = scenario.uncertainty, scenario.history.simulated
    return bool(noise.draws or any(noise.parameters.values()) or (past and (past.drawn or noise.process)))


def last_change(scenario: Scenario) -> int:
    """The last season that a dated change of environment sets apart from the one before."""
    years = [scenario.start_year]
    for change in scenario.environment:
        if isinstance(change, Shift):
            years.append(change.until if isinstance(change, Trend) else change.year)
        elif change.year is not None:
            years.append(change.seasons.stop)
    return max(years)


def _estimator(scenario: Scenario, season: Season) -> Estimator | None:
    found = Manager(scenario).estimator(season.in_force.standing)
    return None if isinstance(found, Survey) else found


def _data_left_out(scenario: Scenario, season: Season, triggered: bool) -> list[Omitted]:
    """The ways in which the manager's information is less perfect than a regime takes it to be."""
    standing, management = season.in_force.standing, scenario.management
    reads = standing.rule.reads_stock or triggered
    hides = [scenario.observation.hyperstability, *(index.hyperstability for index in scenario.indices)]
    found = {
        Omitted.ESTIMATOR: reads and _estimator(scenario, season),
        Omitted.HYPERSTABILITY: (reads or standing.memory) and any(hides),
        Omitted.LAG: management.lag,
        Omitted.INTERVAL: max(management.interval, standing.rule.interval) > 1,
        Omitted.BIAS: scenario.uncertainty.observation_bias,
    }
    return [code for code, there in found.items() if there]


def left_out(scenario: Scenario, season: Season, policy: Policy) -> list[Omitted]:
    """The features of the scenario and the policy that this season's regime takes no account of."""
    year, standing = season.year, season.in_force.standing
    later = [policy.in_force(each) for each in range(year, max(scenario.calendar.stop, year + 1))]
    events = [event for in_force in later for event in in_force.events]
    fishes = not isinstance(standing.rule, NoFishing) or standing.limits is not None
    triggered = any(event.year is None for event in events)
    found = {
        Omitted.MEMORY if standing.rule.memory else Omitted.CAP: standing.memory,
        Omitted.TRIGGERS: triggered,
        Omitted.EVENTS: any(e.seasons and e.seasons.stop > year for e in events),
        Omitted.STEPS: later[-1].since != later[0].standing.since,
        Omitted.ENVIRONMENT: last_change(scenario) > year,
    }
    of_data = _data_left_out(scenario, season, triggered) if fishes else []
    return [*of_data, *(code for code, there in found.items() if there)]


def omissions(
    status: StockStatus, season: Season, regime: LongRun, policy: Policy | None = None
) -> Omissions:
    """Check a season's regime against the policy's own run without noise, which leaves nothing out.

    `season` has one lane, and `status` holds the noise-free model that the run is made in. If no `policy` is
    given, whatever is in force in that season goes on.
    """
    om, state = status.om, season.following
    if policy is None:
        policy, state = standing_policy(season, list(season.in_force.standing.events)), resumed(state, season)
    scenario, run = om.scenario, [season]
    omitted, estimator = left_out(scenario, season, policy), _estimator(scenario, season)
    try:
        least = max(_AHEAD - 1, scenario.calendar.stop - state.year)
        run.extend(until_settled(om, without_refits(scenario, policy), state, least))
    except FishsimError:
        # A plug-in need only serve the scenario's own years.
        if run[-1].following.year in scenario.calendar:
            raise
    low = status.collapsed(run)[..., 0]
    falls, holds = low[1:] & ~low[:-1], status.holds(regime)[:, 0]
    sinks = falls.any(axis=0) | low[-1]

    reprieve: Literal["survives", "recovers"] | None = None
    if omitted and regime.kind[0] != Kind.UNRESOLVED and not holds[0] and not sinks[0]:
        reprieve = "recovers" if low[0, 0] else "survives"
    held = held_at_fractions(season.in_force.standing)
    found = Omissions(omitted, estimator, stand_in(scenario, estimator), len(run), held, reprieve)
    if not (sinks & holds).any():
        return found
    first = int((sinks & holds).argmax())
    fell = falls[:, first].any()
    year = season.year + (1 + int(falls[:, first].argmax()) if fell else 0)
    key = f"hidden-collapse/{'group' if first else 'stock'}-{'falls' if fell else 'stays'}"
    warning = caution(key, year=year, group=list(scenario.model.groups)[first - 1 : first])
    return replace(found, collapse_year=year, warning=warning)
