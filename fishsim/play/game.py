"""A play: the first replicate of a scenario, managed one decision at a time."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import count
from threading import Lock
from typing import TYPE_CHECKING, Any

from fishsim.bounds import MAX_BRANCHES
from fishsim.errors import FishsimError, choices
from fishsim.models.fishing import Quota
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.play.central import centred
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.orders import Orders
from fishsim.policies.base import Policy
from fishsim.policies.limits import Bound
from fishsim.policies.schedule import Schedule
from fishsim.scenario.consistency import check_policy
from fishsim.scenario.loading import from_table, to_table
from fishsim.scenario.schema import Scenario
from fishsim.simulation import season as engine
from fishsim.simulation.season import Season, State
from fishsim.simulation.trajectories import Trajectories, table

if TYPE_CHECKING:
    import pandas as pd

YOURS = "Your decisions"


@dataclass(frozen=True)
class Turn:
    """One season of a play: the decision that was made, and what came of it."""

    decision: Decision
    orders: Orders
    """All that has been ordered, up to and with this decision."""
    season: Season
    memo: dict[str, Any] = field(default_factory=dict, compare=False, repr=False)
    """A cache for slow results about the opening that follows this season."""

    @property
    def bound(self) -> Bound:
        return Bound.NONE if self.season.bound is None else Bound(self.season.bound[0])

    @property
    def advised(self) -> Quota:
        """The quota before any moratorium."""
        assert self.season.following.advised is not None
        return self.season.following.advised.quota

    @property
    def quota(self) -> Quota:
        return self.advised.closed(self.closed)

    @property
    def closed(self) -> bool:
        """Whether a moratorium held."""
        return self.bound is Bound.MORATORIUM


@dataclass(frozen=True)
class Branch:
    """One line of decisions. All branches meet the same weather."""

    name: str
    turns: tuple[Turn, ...] = ()
    undone: tuple[Decision, ...] = ()
    """What redo would play, the next first."""


class _Years:
    """The weather of the play, drawn as it is first needed."""

    def __init__(self, om: OperatingModel) -> None:
        self._coming, self._lock = om.weather(), Lock()
        self._drawn: list[Weather] = []

    def __getitem__(self, season: int) -> Weather:
        with self._lock:
            while len(self._drawn) <= season:
                self._drawn.append(next(self._coming))
        return self._drawn[season]


class Play:
    """A game in which a scenario's first replicate is managed season by season, with undo and branches.

    `policy` is the first standing policy, or its name; by default it is the scenario's first.
    In a `realistic` play the terminal UI shows only what surveys show, until the last season is played.
    A `central` one has the scenario's own values in place of its first draw.
    """

    def __init__(
        self,
        scenario: Scenario,
        policy: str | Policy | None = None,
        realistic: bool = False,
        central: bool = False,
    ) -> None:
        self.given = scenario
        self.scenario = scenario = centred(scenario) if central else scenario
        """The scenario whose first replicate is played."""
        self.realistic, self.central = realistic, central
        self.first_policy = self._policy(policy or scenario.policies()[0])
        check_policy(scenario, self.first_policy)
        self.om = OperatingModel(scenario, range(1))
        self.branches: tuple[Branch, ...] = (Branch("Branch 1"),)
        self.branch = self.branches[0]
        self.pending = ADVICE
        """The decision being prepared for the coming season. It is saved, and any move drops it."""
        self._start = engine.start(self.om, needs=engine.EVERYTHING)
        self._years = _Years(self.om)
        self._memo: dict[str, Any] = {}

    def _policy(self, policy: str | Policy) -> Policy:
        return self.scenario.policies([policy])[0] if isinstance(policy, str) else policy

    def __repr__(self) -> str:
        return f"<Play of {self.scenario.name!r}: {len(self.turns)} of {self.scenario.years} seasons played>"

    # Where the play stands

    @property
    def turns(self) -> tuple[Turn, ...]:
        return self.branch.turns

    @property
    def seasons(self) -> list[Season]:
        return [turn.season for turn in self.turns]

    @property
    def state(self) -> State:
        """The opening of the season to be decided."""
        return self.turns[-1].season.following if self.turns else self._start

    @property
    def year(self) -> int:
        return self.state.year

    @property
    def finished(self) -> bool:
        return len(self.turns) == self.scenario.years

    @property
    def hidden(self) -> bool:
        """Whether the truth is being kept from the manager."""
        return self.realistic and not self.finished

    @property
    def orders(self) -> Orders:
        return self.turns[-1].orders if self.turns else Orders.first(self.first_policy, self.year)

    @property
    def memo(self) -> dict[str, Any]:
        """A cache for slow results that depend only on the seasons played so far."""
        return self.turns[-1].memo if self.turns else self._memo

    def weather(self, year: int) -> Weather:
        return self._years[year - self.scenario.start_year]

    def on(self, branch: Branch | None = None) -> "Play":
        """A copy that later moves do not change, on this branch or another. It costs next to nothing."""
        other = copy.copy(self)
        if branch is not None and branch is not self.branch:
            other.branch, other.pending = branch, ADVICE
        return other

    def after(self, seasons: int) -> "Play":
        """A copy of this branch as it stood after so many seasons."""
        return self.on(Branch(self.branch.name, self.turns[:seasons]))

    # Moves

    def orders_after(self, decision: Decision) -> Orders:
        forgone = None
        if decision.no_catch:
            forgone = float(self.trial(decision.but(fraction=None, quota=None)).advised.total[0]) or None
        return self.orders.after(decision, self.year, forgone)

    def trial(self, decision: Decision = ADVICE) -> Turn:
        """What this decision would bring, without making it."""
        if self.finished:
            raise FishsimError(f"The last season, {self.year - 1}, has been played. Undo or rewind to go on.")
        if decision == ADVICE and "advice" in self.memo:
            return self.memo["advice"]
        if decision.policy is not None:
            check_policy(self.scenario, decision.policy)
        for event in decision.events:
            if event.year is not None and event.year < self.year:
                raise FishsimError(f"The {event.kind} of {event.year} is in the past: it is now {self.year}.")
        if decision.events or decision.own_rule:
            rule = decision.own_rule or self.first_policy
            check_policy(self.scenario, rule.model_copy(update={"events": decision.events}))
        orders = self.orders_after(decision)
        season = engine.step(self.om, orders.schedule(self.year + 1), self.state, self.weather(self.year))
        turn = Turn(decision, orders, season)
        if decision == ADVICE:
            self.memo["advice"] = turn
        return turn

    def prepare(self, decision: Decision) -> None:
        """Make this the pending decision, if it could be played."""
        self.pending = self.trial(decision).decision

    def step(self, decision: Decision = ADVICE, /, **orders: Any) -> Season:
        """Play one season: on the standing advice, or with a `Decision` or its keys, as in step(quota=50)."""
        if isinstance(orders.get("policy"), str):
            orders["policy"] = self._policy(orders["policy"])
        turn = self.trial(decision.but(**orders) if orders else decision)
        undone = self.branch.undone
        self._put(turns=(*self.turns, turn), undone=undone[1:] if undone[:1] == (turn.decision,) else ())
        return turn.season

    def undo(self) -> None:
        if not self.turns:
            raise FishsimError("There is nothing to undo.")
        self._put(turns=self.turns[:-1], undone=(self.turns[-1].decision, *self.branch.undone))

    def redo(self) -> Season:
        if not self.branch.undone:
            raise FishsimError("There is nothing to redo.")
        return self.step(self.branch.undone[0])

    def rewind(self, year: int, name: str | None = None) -> Branch:
        """Start a new branch at the opening of `year`. The present one is kept as it is."""
        first, last = self.scenario.start_year, min(self.year, self.scenario.calendar[-1])
        if not isinstance(year, int) or year not in range(first, last + 1):
            raise FishsimError(f"Found the year {year!r}; it must be from {first} to {last}.")
        if len(self.branches) >= MAX_BRANCHES:
            raise FishsimError(f"A play holds at most {MAX_BRANCHES} branches.")
        names = [branch.name for branch in self.branches]
        if name in names:
            raise FishsimError(f"There is already a branch called '{name}'.")
        name = name or _unused((f"Branch {number}" for number in count(len(names) + 1)), names)
        self.branch = Branch(name, self.turns[: year - first])
        self.branches += (self.branch,)
        self.pending = ADVICE
        return self.branch

    def switch(self, name: str) -> None:
        """Go on with another branch."""
        by_name = {branch.name: branch for branch in self.branches}
        if name not in by_name:
            raise FishsimError(f"The play has no branch '{name}'. {choices(name, by_name)}")
        self.branch, self.pending = by_name[name], ADVICE

    def _put(self, **changes: Any) -> None:
        self.branch, self.pending = replace(self.branch, **changes), ADVICE
        self.branches = tuple(self.branch if b.name == self.branch.name else b for b in self.branches)

    # Results

    @property
    def policy(self) -> Schedule:
        """This branch's decisions as one policy. The standing policy governs the seasons not yet played."""
        taken = [policy.label for policy in self.scenario.policies()]
        name = _unused((YOURS if number == 1 else f"{YOURS} {number}" for number in count(1)), taken)
        return self.orders.schedule(self.scenario.calendar.stop, name)

    def export(self) -> Scenario:
        """The scenario with `policy` before its own. Its first replicate is this play, to the last digit."""
        policies = [self.policy, *self.scenario.policies(baseline=False)]
        return from_table(to_table(self.scenario.model_copy(update={"policy": policies})), "The export")

    def trajectories(self) -> Trajectories:
        """The seasons played on this branch, in one lane."""
        if not self.turns:
            raise FishsimError("No season has been played yet.")
        return Trajectories.of(self.om, self.seasons)

    def table(self) -> "pd.DataFrame":
        """The seasons played on this branch, as `fishsim run --detail` gives them."""
        so_far = self.scenario.model_copy(update={"years": len(self.turns) or 1})
        rows = table(so_far, self.policy, range(1), detail=True)
        return rows[rows["year"] < self.year]


def _unused(names: Iterable[str], taken: list[str]) -> str:
    return next(name for name in names if name not in taken)
