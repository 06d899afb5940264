"""Remedies as policies, each with what it gains on doing nothing, its chance and its last season."""

from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Literal

import numpy as np

from fishsim.caution import caution
from fishsim.errors import FishsimError
from fishsim.policies.base import Policy
from fishsim.policies.events import Event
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

Need = Literal["dying", "low", "sinking", "risky", "improvable"]
"""The regime is dying out, or at or below a level; it is sound but the run without noise is not, or too many
random futures are not; or all is sound, but a better regime is within reach."""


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
    """Without noise."""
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
        return self.score.chance >= USEFUL


@dataclass(frozen=True)
class Rescue:
    scenario: Scenario = field(repr=False)
    year: int
    stock: float
    """The spawning stock now."""
    shortfall: Shortfall | None
    """The level that it is below."""
    regime: Regime
    axis: Axis = field(repr=False)
    """The present rule's pressure."""
    omissions: Omissions
    need: Need | None = None
    nothing: Score | None = None
    """Of this season's rule going on, by the aim of the first remedy. None if the regime is unresolved."""
    remedies: list[Remedy] = field(default_factory=list)
    """The best first."""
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
    """Whether that is past."""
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
        """The first, if it can be relied on or is clearly likelier to succeed than doing nothing."""
        if not self.remedies or self.nothing is None or self.optional:
            return None
        best = self.remedies[0]
        return best if best.useful or best.score.chance_low > self.nothing.chance_high else None

    def cost(self, remedy: Remedy) -> float:
        """The catch given up against doing nothing, over the horizon; negative for a gain."""
        assert self.nothing is not None
        return (self.nothing.catch - remedy.score.catch) * self.seasons


def rescue(scenario: Scenario, policy: Policy, year: int | None = None, futures: int = FUTURES) -> Rescue:
    """From a season of the noise-free run; by default the first in which the stock needs it."""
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
    """`season` is what the standing policy would do from `state`, in one lane, which is taken as known."""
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
    deadlines, need = Deadlines(trial), _need(trial, regime)

    moves = [*search.removals(), *search.moratoria(), *search.cuts()]
    unsound = need in ("sinking", "risky") or (
        need == "low" and status.holds(outcome)[0, 0] and trial.sinks()
    )
    if unsound and not any(move.kind == "cut" for move in moves):
        moves.append(Move("cut", home, pressure=axis.present))
    if need and scenario.random:
        moves += search.fractions()
    offers = _offers(trial, moves)

    span = max(trial.span(move, year) for move in [search.carrying_on, *offers])
    # A group that is lost already, and that no remedy aims to bring back, would hide every other collapse.
    watched = ~status.collapsed([season])[0, :, 0]
    goals = [home, *(move.goal for move in offers)]
    watched = np.any([watched, *(status.holds(goal.outcome)[:, 0] for goal in goals)], axis=0)
    watched[0] = True
    nothing = trial.score(search.carrying_on, span, watched)
    scores = {move: trial.score(move, span, watched) for move in offers}
    remedies = [
        _remedy(trial, deadlines, move, score, move in moves)
        for move, score in scores.items()
        if _gains(search, move, score, nothing)
    ]
    remedies.sort(key=lambda remedy: _rank(status, remedy), reverse=True)
    if remedies:
        nothing = trial.score(replace(search.carrying_on, goal=remedies[0].move.goal), span, watched)
        remedies[1:] = [
            each for each in remedies[1:] if each.useful or each.score.chance_low > nothing.chance_high
        ]
    delay = deadlines.closing
    return replace(
        found,
        need=need or ("improvable" if remedies else None),
        nothing=nothing,
        remedies=remedies,
        seasons=span,
        futures=trial.lanes,
        drawn=trial.scoring.drawn,
        as_known=policy is None,
        last_chance=None if delay is None or delay < 0 else year + delay,
        too_late=delay == -1,
        lost=tuple(compress(scenario.model.groups, ~watched[1:])),
    )


def _need(trial: RescueTrial, regime: Regime) -> Need | None:
    if regime.dying or regime.shortfall:
        return "dying" if regime.dying else "low"
    if trial.sinks():
        return "sinking"
    if not trial.scenario.random:
        return None
    move, lanes = trial.search.carrying_on, trial.lanes
    least, _ = wilson(trial.outcome(move, trial.scoring).limit_risk * lanes, lanes)
    holds = least <= trial.scenario.risk.acceptable and trial.chance(move, trial.scoring) >= USEFUL
    return None if holds else "risky"


def _offers(trial: RescueTrial, moves: list[Move]) -> list[Move]:
    """Each move as deep as it must be without noise, and the first of each kind as deep as noise demands."""
    search, offers = trial.search, list[Move]()
    for least in moves:
        move = least if trial.works(least) else trial.strengthened(least, trial.works)
        if move is None and least.goal is search.home:
            continue
        move, first = move or least, all(other.kind != least.kind for other in offers)
        unchanged = move.pressure == search.axis.present and not (move.lifted or search.axis.target)
        if move.goal is not search.home or not unchanged:
            offers.append(move)
        if first and trial.scenario.random and (surer := trial.surer(move)):
            offers.append(surer)
    cuts = {(m.pressure, m.lifted): m for m in reversed(offers) if m.kind == "cut"}

    def idle(move: Move) -> bool:
        """A cut to the same pressure does as well."""
        cut = cuts.get((move.pressure, move.lifted), move)
        if cut is move or move.windows:
            return False
        return trial.chance(cut, trial.choosing) >= trial.chance(move, trial.choosing)

    return [move for move in offers if not idle(move)]


def _gains(search: Search, move: Move, score: Score, nothing: Score) -> bool:
    """Whether it leaves more stock than doing nothing, or makes up for less by ending a collapse."""
    goal, home = (search.status.merit(each.outcome) for each in (move.goal, search.home))
    spares = (goal.kept > home.kept) | (home.dips & ~goal.dips)
    return score.stock > nothing.stock or score.collapse_risk < nothing.collapse_risk or bool(spares[0])


def _rank(status: StockStatus, remedy: Remedy) -> tuple[float, ...]:
    """Those to be relied on first: by what their regime keeps, the risk limit, then catch. Then by chance."""
    merit, score = status.merit(remedy.move.goal.outcome), remedy.score
    if not remedy.useful:
        return 0, score.chance, score.catch
    return (
        1,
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
