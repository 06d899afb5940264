"""Changes that a key or a catch option makes to the decision for the coming season."""

import numpy as np

from fishsim.errors import FishsimError
from fishsim.models.fishing import Quota
from fishsim.play.decision import Amounts, Decision
from fishsim.play.game import Play, Turn
from fishsim.policies.constant import ConstantCatch
from fishsim.policies.events import Moratorium


def with_catch(
    decision: Decision, year: int, fraction: Amounts | None = None, quota: Amounts | None = None
) -> Decision:
    """The decision with this fraction or quota in place of any catch or closure that it had for `year`.

    If neither is given, the advice is taken.
    """
    events = [
        event for event in decision.events if not (isinstance(event, Moratorium) and event.year == year)
    ]
    lifted = False if decision.moratorium is False else None
    return decision.but(fraction=fraction, quota=quota, moratorium=lifted, events=events)


def amounts_of(turn: Turn, quota: Quota) -> Amounts:
    """A simulated quota in the form that a decision takes: one number, or a number for each class."""
    if quota.by_class is None or not quota.by_class.any():
        return float(quota.total[0])
    parts = zip(turn.season.model.classes, quota.by_class[:, 0].tolist(), strict=True)
    return {name: part for name, part in parts if part}


def resized(turn: Turn, amount: float) -> Amounts:
    """Another quota, split between the classes as this turn's advice is."""
    return amounts_of(turn, turn.advised.resized(np.array([amount]), np.zeros((1, 1))))


def nudged(decision: Decision, play: Play, factor: float) -> Decision:
    """The decision with its quota multiplied by `factor`."""
    turn = play.trial(decision)
    if not (quota := float(turn.season.quota[0])):
        raise FishsimError("There is no quota to raise or lower. Set one with c.")
    return with_catch(decision, play.year, quota=resized(turn, quota * factor))


def toggled(decision: Decision, play: Play) -> Decision:
    """The decision changed to close the fishery if it leaves it open, and to open it otherwise."""
    plain = with_catch(decision, play.year).but(moratorium=None)
    closed = play.trial(decision).closed
    return plain if play.trial(plain).closed != closed else plain.but(moratorium=not closed)


def kept(decision: Decision, play: Play) -> Decision:
    """The decision with this season's catch made the standing policy.

    What is kept is the manager's own pressure or quota or, if there is neither, the quota that is advised.
    """
    if (rule := decision.own_rule) is None:
        if (turn := play.trial(decision)).closed:
            return decision.but(moratorium=True) if play.orders.closed_since is None else decision
        rule = ConstantCatch(catch=amounts_of(turn, turn.quota))
    standing = decision.but(policy=rule, fraction=None, quota=None)
    return standing.but(moratorium=False) if play.trial(standing).closed else standing
