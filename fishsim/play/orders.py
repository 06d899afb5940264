"""Decisions add up to one schedule policy, so that the engine that plays them also replays them."""

from dataclasses import dataclass, replace

from fishsim.play.decision import Decision
from fishsim.policies.base import InForce, Policy
from fishsim.policies.constant import NoFishing
from fishsim.policies.events import Event, Moratorium
from fishsim.policies.schedule import Schedule, Step
from fishsim.simulation.season import Season


@dataclass(frozen=True)
class Orders:
    """All that has been decided, and the standing policy for the seasons after."""

    standing: Policy
    steps: tuple[Step, ...]
    events: tuple[Event, ...] = ()
    closed_since: int | None = None
    """The first season of a moratorium that holds until further notice."""

    @classmethod
    def first(cls, policy: Policy, year: int) -> "Orders":
        return cls(policy, (Step(year=year, policy=policy),))

    def after(self, decision: Decision, year: int, forgone: float | None = None) -> "Orders":
        """These orders with the decision of `year` added. What governs earlier seasons never changes.

        If the decision is to catch nothing, `forgone` is the advice that it passes over. An index rule builds
        its next advice on that.
        """
        orders, standing, own = self, decision.policy or self.standing, decision.own_rule
        if decision.moratorium is False or own is not None:
            orders = orders._reopened(year)
        if decision.moratorium is False:
            standing = _without_closures(standing, year)
        if decision.moratorium and orders.closed_since is None:
            orders = replace(orders, closed_since=year)

        steps = [step for step in orders.steps if step.year < year]
        # A new step gives new advice, and restarts the management interval: so only where something changes.
        if own is not None:
            resumed = standing.resumed(year, forgone)
            steps += [Step(year=year, once=True, policy=own), Step(year=year + 1, policy=resumed)]
        elif standing == self.standing:
            steps = list(orders.steps)
        elif decision.policy is not None:
            steps.append(Step(year=year, policy=standing))
        else:  # the policy's own moratorium is lifted
            started = orders.steps[-1].year < year
            going_on = (
                standing.resumed(year - 1) if started else _without_closures(orders.steps[-1].policy, year)
            )
            steps.append(Step(year=year, policy=going_on))
        return Orders(standing, tuple(steps), (*orders.events, *decision.events), orders.closed_since)

    def closed_for(self, year: int) -> int:
        """How many seasons from `year` on the ordered closures with a set end still hold."""
        closures = [e for e in self.events if isinstance(e, Moratorium) and _closes(e, year)]
        return max((e.seasons.stop - year for e in closures if e.seasons), default=0)

    def governing(self, season: Season) -> Season:
        """The season with the rule that defines its regime.

        A regime leaves out closures, since they end. One that holds until further notice does not end by
        itself, so here it takes the place of the standing policy.
        """
        if self.closed_since is None:
            return season
        return replace(season, in_force=InForce(NoFishing(), None, ()))

    def _reopened(self, year: int) -> "Orders":
        events = []
        for event in self._events(until=year + 1):
            if not (isinstance(event, Moratorium) and event.year is not None and _closes(event, year)):
                events.append(event)
            elif event.year < year:
                events.append(Moratorium(year=event.year, years=year - event.year))
        return replace(self, events=tuple(events), closed_since=None)

    def _events(self, until: int) -> list[Event]:
        if self.closed_since is None:
            return list(self.events)
        return [*self.events, Moratorium(year=self.closed_since, years=until - self.closed_since)]

    def schedule(self, until: int, name: str | None = None) -> Schedule:
        """The policy for the seasons before `until`."""
        return Schedule.model_construct(name=name, steps=list(self.steps), events=self._events(until))


def _closes(event: Event, year: int) -> bool:
    """Whether this is a moratorium that holds in `year`, or may be triggered then."""
    if not isinstance(event, Moratorium):
        return False
    return event.year is None or year in event.seasons


def _without_closures(policy: Policy, year: int) -> Policy:
    changes: dict[str, object] = {"events": [event for event in policy.events if not _closes(event, year)]}
    if isinstance(policy, Schedule):
        changes["steps"] = [
            s.model_copy(update={"policy": _without_closures(s.policy, year)}) for s in policy.steps
        ]
    return policy.model_copy(update=changes)
