"""What a season's regime leaves out, and whether the policy's own run without noise bears the regime out."""

from dataclasses import dataclass

from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.no_fishing import NoFishing
from fishsim.scenario.environment import Shift, Trend
from fishsim.scenario.schema import Scenario
from fishsim.simulation.noise_free import noise_free_copies, resumed, standing_policy, until_settled
from fishsim.simulation.season import Season
from fishsim.stability.regimes.long_run import Kind, LongRun
from fishsim.stability.stock_status import StockStatus
from fishsim.words import listing, quoted

_AHEAD = 200  # seasons at least, since a slow fall may outlast the scenario
_EVENTS, _STEPS = "planned closures or removals", "later steps of the schedule"


@dataclass(frozen=True)
class Omissions:
    left_out: list[str]
    collapse_year: int | None
    """When the policy's own run collapses, if the regime gives no sign of that."""
    warning: str
    """That collapse in a sentence, or nothing."""
    note: str
    """What is left out, and whether the run survives a regime that does not; or nothing."""

    def around(self, sentence: str) -> str:
        return " ".join(filter(None, [self.warning and f"Warning: {self.warning}", sentence, self.note]))


def planned(left_out: list[str]) -> bool:
    """Whether the policy has something in store that the regime leaves out."""
    return _EVENTS in left_out or _STEPS in left_out


def last_change(scenario: Scenario) -> int:
    """The last season that a dated change of environment sets apart from the one before."""
    years = [scenario.start_year]
    for change in scenario.environment:
        if isinstance(change, Shift):
            years.append(change.until if isinstance(change, Trend) else change.year)
        elif change.year is not None:
            years.append(change.seasons.stop)
    return max(years)


def left_out(scenario: Scenario, season: Season, policy: Policy) -> list[str]:
    year, standing = season.year, season.in_force.standing
    later = [policy.in_force(each) for each in range(year, max(scenario.calendar.stop, year + 1))]
    events = [event for in_force in later for event in in_force.events]
    fishes = not isinstance(standing.rule, NoFishing) or standing.limits is not None
    cause = "the rule's memory" if standing.rule.memory else "the cap on change"
    found = {
        "the data lag": fishes and scenario.management.lag,
        "the interval between advice": fishes and scenario.management.interval > 1,
        "the survey's bias": fishes and scenario.uncertainty.observation_bias,
        f"{cause} (it keeps to this season's fraction)": standing.memory,
        "triggered closures": any(event.year is None for event in events),
        _EVENTS: any(e.seasons and e.seasons.stop > year for e in events),
        _STEPS: later[-1].since != later[0].standing.since,
        "coming changes in the environment": last_change(scenario) > year,
    }
    return [name for name, there in found.items() if there]


def omissions(scenario: Scenario, season: Season, regime: LongRun, policy: Policy | None = None) -> Omissions:
    """For one lane's season and its regime. With no `policy`, what is in force in that season goes on."""
    state = season.following
    if policy is None:
        policy, state = standing_policy(season, list(season.in_force.standing.events)), resumed(state, season)
    om, omitted = noise_free_copies(scenario, season), left_out(scenario, season, policy)
    status, run = StockStatus(om), [season]
    try:
        least = max(_AHEAD - 1, scenario.calendar.stop - state.year)
        run.extend(until_settled(om, policy, state, least))
    except FishsimError:
        # A plug-in need only serve the scenario's own years.
        if run[-1].following.year in scenario.calendar:
            raise
    low = status.collapsed(run)[..., 0]
    falls, holds = low[1:] & ~low[:-1], status.holds(regime)[:, 0]
    sinks = falls.any(axis=0) | low[-1]

    note = f"The regime leaves out {listing(omitted)}." if omitted else ""
    if omitted and regime.kind[0] != Kind.UNRESOLVED and not holds[0] and not sinks[0]:
        note += (
            f" With that included, the policy's own run without noise "
            f"{'recovers' if low[0, 0] else 'survives'} (followed for {len(run)} seasons)."
        )
    if not (sinks & holds).any():
        return Omissions(omitted, None, "", note)
    first = int((sinks & holds).argmax())
    what = quoted([list(scenario.model.groups)[first - 1]]) if first else "the stock"
    fell = falls[:, first].any()
    year = season.year + (1 + int(falls[:, first].argmax()) if fell else 0)
    outcome = f"collapses in {year}" if fell else "stays collapsed"
    warning = f"{what} {outcome} in the policy's own run without noise, though the regime does not show it."
    return Omissions(omitted, year, warning, note)
