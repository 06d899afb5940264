"""Remedies as policies, each with what it gains on doing nothing, its chance and its last season.

The first remedy of each kind that works without noise is deepened, in random futures, to meet as many of
these demands as it can, in this order:

- It succeeds in 90 % of futures, beyond Monte Carlo error.
- It does so even if every catch is 10 % too great.
- It ends with at most 0.7 of the acceptable risk of being below the limit.
- It meets the scenario's goal.

The figures that are shown come from other futures. The estimator and triggered closures stay in force.
"""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal

import numpy as np

from fishsim.caution import caution
from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.events import Event
from fishsim.progress import stage
from fishsim.scenario.schema import Scenario
from fishsim.simulation.dynamics import Dynamics, held_at_fractions
from fishsim.simulation.noise_free import noise_free_copies, noise_free_om
from fishsim.simulation.replicates import wilson
from fishsim.simulation.season import Season, State, seasons, start
from fishsim.stability.omissions import Omissions, omissions
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.long_run import LongRun
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.switches import regime_history
from fishsim.stability.rescue.deadlines import Deadlines
from fishsim.stability.rescue.search import Move, Search
from fishsim.stability.rescue.trial import USEFUL, RescueTrial, Score
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.axis import Axis, axis_of
from fishsim.stability.zones import Shortfall

FUTURES = 300
_FEWEST_FUTURES, _MOST_FUTURES = 100, 20_000

Need = Literal["dying", "low", "sinking", "risky", "goal", "improvable"]
"""Why a remedy is sought.

The regime is "dying" out, or "low": at or below the limit. Or it is sound, but the run without noise is
"sinking", too many random futures are "risky", or the scenario's "goal" is missed. Or all is well, but the
regime is "improvable".
"""


@dataclass(frozen=True)
class Remedy:
    move: Move
    axis: Axis = field(repr=False)
    """What the move's pressure is a value of."""
    year: int
    regime: Regime
    """Where it leads without noise."""
    level: float
    """The mean spawning stock of the run itself, which includes what the regime leaves out."""
    works: bool
    """Whether it succeeds without noise."""
    score: Score
    last_year: int | None
    """The last season in which it works, without noise and in most futures.

    None if that is not in sight, or its chance is poor.
    """
    rule: Policy | None = field(repr=False)
    """The standing policy from now on, if it must change."""
    events: list[Event] = field(repr=False)

    @property
    def useful(self) -> bool:
        """Whether it succeeds often enough, if its quota is taken as it is set."""
        return self.score.chance >= USEFUL

    @property
    def reliable(self) -> bool:
        """Whether it also succeeds often enough with a realistic error in the quota."""
        return self.useful and self.score.chance_if_overshot >= USEFUL


@dataclass(frozen=True)
class Rescue:
    scenario: Scenario = field(repr=False)
    year: int
    stock: float
    """The spawning stock now."""
    shortfall: Shortfall | None
    """The level that the stock is below now, if any."""
    regime: Regime
    axis: Axis = field(repr=False)
    """The present rule's pressure."""
    omissions: Omissions
    need: Need | None = None
    nothing: Score | None = None
    """The score of doing nothing, held to the first remedy's aim. None if the regime is unresolved."""
    remedies: list[Remedy] = field(default_factory=list)
    """The remedies that were found, the best first."""
    seasons: int = 0
    """The horizon of every score."""
    futures: int = 1
    drawn: bool = False
    """Whether the futures cover the scenario's uncertain parameters and opening stock."""
    as_known: bool = False
    """Whether they are copies of one stock instead, as in a play."""
    last_chance: int | None = None
    """For a dying stock, the last season in which closing for good saves it."""
    too_late: bool = False
    """Whether even closing for good now would not save it."""
    lost: tuple[str, ...] = ()
    """The groups that are collapsed already, and that no remedy aims to bring back. No score counts them."""

    @property
    def needed(self) -> bool:
        """Whether there is anything to mend, even if nothing can mend it."""
        return self.need is not None

    @property
    def warnings(self) -> list[str]:
        few = self.scenario.random and self.nothing is not None and self.futures < _FEWEST_FUTURES
        return [caution("few-futures", futures=self.futures, least=_FEWEST_FUTURES)] if few else []

    @property
    def optional(self) -> bool:
        """Whether all is sound, and the best remedy only buys a steadier stock with less stock and catch."""
        if self.need != "improvable" or self.nothing is None:
            return False
        best, nothing = self.remedies[0].score, self.nothing
        less = best.stock < nothing.stock and best.catch < nothing.catch
        return less and best.collapse_risk >= nothing.collapse_risk

    @property
    def recommended(self) -> Remedy | None:
        """The first remedy, if it usually succeeds or is clearly likelier to succeed than doing nothing."""
        if not self.remedies or self.nothing is None or self.optional:
            return None
        best = self.remedies[0]
        return best if best.useful or best.score.chance_low > self.nothing.chance_high else None

    def cost(self, remedy: Remedy) -> float:
        """The catch given up against doing nothing, over the horizon; negative for a gain."""
        assert self.nothing is not None
        return (self.nothing.catch - remedy.score.catch) * self.seasons


@stage("Searching for remedies")
def rescue(scenario: Scenario, policy: Policy, year: int | None = None, futures: int = FUTURES) -> Rescue:
    """Seek remedies from a season of the policy's run without noise: by default the first that needs one."""
    calendar = scenario.calendar
    if futures > _MOST_FUTURES:
        raise FishsimError(f"Found {futures:,} replicates; the limit for remedies is {_MOST_FUTURES:,}.")
    if year is not None and year not in calendar:
        raise FishsimError(f"The year {year} is outside the scenario's {calendar[0]} to {calendar[-1]}.")
    om = noise_free_om(scenario)
    status, run = StockStatus(om), list(seasons(om, policy, start(om)))

    def at(year: int) -> Rescue:
        number = calendar.index(year)
        state = run[number - 1].following if number else start(om)
        return _rescue(scenario, status, run[number], state, futures, policy)

    first = at(calendar[0] if year is None else year)
    if year is not None or first.needed:
        return first
    years = {switch.year for switch in regime_history(om, run).switches[:3]}
    # A step of a schedule can sink the stock with no switch, by drift along one branch.
    step = policy.in_force(first.omissions.collapse_year or calendar[-1]).standing.since
    years |= {step} if step is not None and step in calendar[1:] else set()
    return next((found for found in map(at, sorted(years)) if found.needed), first)


def rescue_from(scenario: Scenario, season: Season, state: State, futures: int = FUTURES) -> Rescue:
    """Seek remedies for a stock that is taken as known. `season` is what its policy does from `state`."""
    return _rescue(scenario, StockStatus(noise_free_copies(scenario, season)), season, state, futures, None)


def _rescue(
    scenario: Scenario, status: StockStatus, season: Season, state: State, futures: int, policy: Policy | None
) -> Rescue:
    axis, year, stock = axis_of(scenario, season), season.year, season.opening
    if axis.target is not None:  # remedies may prescribe this fraction, so it must be a round one
        present = axis.rounded(axis.present)
        axis = replace(axis, present=present, base=replace(axis.base, rule=axis.rule(present)))
    # A rule with memory has no regime of its own, so the fraction that it takes now stands in for it.
    memory = held_at_fractions(season.in_force.standing)
    dynamics = axis.base if memory else Dynamics.of_season(scenario, season)
    home = Atlas(dynamics).attractor_of(stock)
    outcome = LongRun.unresolved(stock) if home is None else home.outcome
    size, regime = float(season.spawners[0]), status.regime(outcome)
    doubts = omissions(status, season, outcome, policy)
    found = Rescue(scenario, year, size, status.shortfall(season), regime, axis, doubts)
    if home is None:
        return found
    search = Search(dynamics, axis, stock, home, status, axis.present if memory else None)
    trial = RescueTrial(scenario, season, state, search, futures, policy)
    need = _need(trial, regime)
    return _scored(replace(found, need=need, as_known=policy is None), trial, _moves(trial, need))


def _moves(trial: RescueTrial, need: Need | None) -> list[Move]:
    """The least moves of each kind that might meet the need, as the search without noise has them."""
    search = trial.search
    moves = [*search.removals(), *search.moratoria(), *search.cuts()]
    unsound = need in ("sinking", "risky", "goal") or (
        need == "low" and search.status.holds(search.home.outcome)[0, 0] and trial.sinks()
    )
    if unsound and not any(move.kind == "cut" for move in moves):
        moves.append(Move("cut", search.home, pressure=search.axis.present))
    if need and trial.scenario.random:
        moves += search.fractions(moves)
    return moves


def _watched(trial: RescueTrial, offers: list[Move]) -> np.ndarray:
    """The measures whose collapse counts: the whole stock, and then each group.

    A group that is lost already, and that no remedy aims to bring back, would hide every other collapse.
    """
    status, goals = trial.search.status, [trial.search.home, *(move.goal for move in offers)]
    sound = ~status.collapsed([trial.season])[0, :, 0]
    watched = np.any([sound, *(status.holds(goal.outcome)[:, 0] for goal in goals)], axis=0)
    watched[0] = True
    return np.asarray(watched)


def _scored(found: Rescue, trial: RescueTrial, moves: list[Move]) -> Rescue:
    """Add the remedies that these moves give, the best first, and the score of doing nothing."""
    search, deadlines, offers = trial.search, Deadlines(trial), _offers(trial, moves)
    if found.need == "goal" and all(trial.outcome(move, trial.choosing).goal_missed for move in offers):
        offers += search.escapements()
    span, watched = (
        max(trial.span(move, found.year) for move in [search.carrying_on, *offers]),
        _watched(trial, offers),
    )
    nothing = trial.score(search.carrying_on, span, watched)
    scores = {move: trial.score(move, span, watched) for move in offers}
    remedies = [
        _remedy(trial, deadlines, move, score, move in moves)
        for move, score in scores.items()
        if _gains(search, move, score, nothing)
    ]
    remedies.sort(key=lambda remedy: _rank(search.status, remedy), reverse=True)
    if remedies:
        nothing = trial.score(replace(search.carrying_on, goal=remedies[0].move.goal), span, watched)
        remedies[1:] = [
            each for each in remedies[1:] if each.useful or each.score.chance_low > nothing.chance_high
        ]
    delay = deadlines.closing
    return replace(
        found,
        need=found.need or ("improvable" if remedies else None),
        nothing=nothing,
        remedies=remedies,
        seasons=span,
        futures=trial.lanes,
        drawn=trial.scoring.drawn,
        last_chance=None if delay is None or delay < 0 else found.year + delay,
        too_late=delay == -1,
        lost=tuple(compress(trial.scenario.model.groups, ~watched[1:])),
    )


def _need(trial: RescueTrial, regime: Regime) -> Need | None:
    if regime.dying or regime.shortfall:
        return "dying" if regime.dying else "low"
    if trial.sinks():
        return "sinking"
    move, lanes = trial.search.carrying_on, trial.lanes
    outcome = trial.outcome(move, trial.scoring)
    if regime.collapsed_groups and outcome.goal_missed:
        return "goal"
    if trial.scenario.random:
        least, _ = wilson(outcome.limit_risk * lanes, lanes)
        if least > trial.scenario.risk.acceptable or trial.chance(move, trial.scoring) < USEFUL:
            return "risky"
    return "goal" if outcome.goal_missed else None


def _offers(trial: RescueTrial, moves: list[Move]) -> list[Move]:
    """Each move as deep as it must be without noise, and the first of each kind as deep as is safe."""
    search, offers = trial.search, list[Move]()
    for least in moves:
        move = least if trial.works(least) else trial.strengthened(least, trial.works)
        if move is None and least.goal is search.home:
            continue
        move, first = move or least, all(other.kind != least.kind for other in offers)
        unchanged = move.pressure == search.axis.present and not (move.lifted or search.axis.target)
        if move.goal is not search.home or not unchanged:
            offers.append(move)
        if first and (surer := trial.surer(move)):
            offers.append(surer)
    cuts = {(m.pressure, m.lifted): m for m in reversed(offers) if m.kind == "cut"}

    def idle(move: Move) -> bool:
        """Whether a plain cut to the same pressure does as well as this move."""
        cut = cuts.get((move.pressure, move.lifted), move)
        if cut is move or move.windows:
            return False
        both = trial.choosing, trial.choosing.overshot
        return all(trial.chance(cut, futures) >= trial.chance(move, futures) for futures in both)

    return [move for move in offers if not idle(move)]


def _gains(search: Search, move: Move, score: Score, nothing: Score) -> bool:
    """Whether a move leaves more stock than doing nothing, or makes up for less in some other way."""
    if nothing.goal_missed and not score.goal_missed:
        return True
    goal, home = (search.status.merit(each.outcome) for each in (move.goal, search.home))
    spares = (goal.kept > home.kept) | (home.dips & ~goal.dips)
    return score.stock > nothing.stock or score.collapse_risk < nothing.collapse_risk or bool(spares[0])


def _rank(status: StockStatus, remedy: Remedy) -> tuple[float, ...]:
    """The key that remedies are sorted by, the best highest.

    Those that stand an error in the quota come first, and then those that only succeed without one. Within
    each, they go by the scenario's goal, what their regime keeps, the risk limit and the catch. The rest go
    by their chance.
    """
    merit, score = status.merit(remedy.move.goal.outcome), remedy.score
    if not remedy.useful:
        return 0, score.chance, score.catch
    return (
        1 + remedy.reliable,
        not score.goal_missed,
        merit.kept[0],
        merit.grade[0],
        score.limit_risk <= status.om.scenario.risk.acceptable,
        score.catch,
    )


def _remedy(trial: RescueTrial, deadlines: Deadlines, move: Move, score: Score, searched: bool) -> Remedy:
    works, now = trial.works(move), trial.season.year
    delay = deadlines.of(move) if works and score.chance >= USEFUL else None
    goal, level = trial.destination(move, searched)
    year, regime = now + move.wait, trial.search.status.regime(goal.outcome)
    last = None if delay is None else year + delay
    return Remedy(
        move,
        trial.search.axis_of(move),
        year,
        regime,
        level,
        works,
        score,
        last,
        trial.rule(move),
        trial.events(move, now),
    )
