"""The management procedure: data → estimator → forecast → harvest rule → limits → quota.

Nothing here is given the true stock or a true parameter.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fishsim.management.decision import decide, limited, to_quota
from fishsim.management.estimation import View, view
from fishsim.management.manager import Manager
from fishsim.models.fishing import Quota
from fishsim.policies.base import InForce
from fishsim.policies.data import Sample
from fishsim.policies.estimator import Estimate
from fishsim.policies.events import Moratorium
from fishsim.policies.limits import Bound
from fishsim.policies.observation import Observation
from fishsim.spec import Array


@dataclass(slots=True)
class Advised:
    """The advice that holds until the next is due."""

    year: int
    since: int | None
    round: int
    advised: Array
    quota: Quota
    bound: NDArray[np.int8] | None


@dataclass(slots=True)
class Memory:
    """What a procedure carries from one season to the next."""

    advised: Advised | None = None
    last_quota: Array | None = None
    last_advice: Array | None = None
    """The last quota above zero, or zero where there has been none."""
    closed: dict[Moratorium, NDArray[np.bool_]] = field(default_factory=dict)
    """For each moratorium that a low stock triggers, the lanes in which it holds."""
    estimate: Estimate | None = None
    states: dict[str, Any] = field(default_factory=dict)
    """The `Advice.state` that each kind of rule last gave."""


@dataclass(slots=True)
class Decision:
    """One season's quota, the view of the stock that it rests on, and what to remember for the next."""

    view: View
    quota: Quota
    bound: NDArray[np.int8] | None
    memory: Memory


def _advise(
    in_force: InForce, memory: Memory, seen: Observation, failed: NDArray[np.bool_] | None
) -> tuple[Advised, dict[str, Any]]:
    rule, states = in_force.rule, memory.states
    seen.state = states.get(rule.kind, seen.state)
    advice = decide(rule, seen)
    if advice.state is not None:
        states = states | {rule.kind: advice.state}
    wanted = to_quota(seen, advice)
    quota, bound = limited(wanted, advice, in_force.limits, memory.last_quota, seen)
    if failed is not None and failed.any():
        last = np.zeros(len(failed)) if memory.last_quota is None else memory.last_quota
        quota = quota.resized(np.where(failed, last, quota.total), seen.by_class)
    return Advised(seen.year, in_force.since, seen.round, wanted.total, quota, bound), states


def manage(
    manager: Manager, in_force: InForce, memory: Memory, samples: Sequence[Sample], remembers: bool
) -> Decision:
    """Set this season's quota from the data in `samples`, of which the last is this season's.

    New advice is made only when it is due. `remembers` says whether any rule may later read its last advice.
    """
    year, rule, advised, states = samples[-1].year, in_force.rule, memory.advised, memory.states
    going_on = advised is not None and advised.since == in_force.since
    due = not (advised and going_on and year - advised.year < max(manager.interval, rule.interval))
    found = view(manager, in_force, samples, memory.estimate, due and rule.reads_stock)
    seen = found.seen
    seen.previous = memory.last_advice
    if due or advised is None:
        seen.round = advised.round + 1 if advised and going_on else 0
        advised, states = _advise(in_force, memory, seen, found.failed)

    quota, bound, closed = advised.quota, advised.bound, {}
    for event in in_force.events:
        if isinstance(event, Moratorium):
            shut = event.closes(seen, memory.closed.get(event, False))
            if isinstance(shut, np.ndarray):
                closed[event] = shut
            if np.any(shut):
                quota = quota.closed(shut)
                before = np.zeros(len(quota.total), np.int8) if bound is None else bound
                bound = np.where(shut, np.int8(Bound.MORATORIUM), before)

    last_advice = quota.total
    if remembers and not last_advice.all():
        # A rule whose first advice meets a closure resumes from that, not from what went before it.
        passed_over = advised.quota.total if advised.round == 0 and rule.memory else None
        for earlier in passed_over, memory.last_advice:
            if earlier is not None:
                last_advice = last_advice + (last_advice == 0) * earlier
    return Decision(
        found, quota, bound, Memory(advised, quota.total, last_advice, closed, found.estimate, states)
    )


def without_advice(memory: Memory, since: int | None = None) -> Memory:
    """Adapt the memory of a schedule for one of its rules to carry on alone.

    The standing advice is kept if the step that began in the year `since` gave it, and is dropped otherwise.
    """
    advised = memory.advised
    return replace(
        memory, advised=replace(advised, since=None) if advised and advised.since == since else None
    )
