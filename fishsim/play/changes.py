"""Changes to the decision that is being made."""

from fishsim.errors import FishsimError
from fishsim.play.decision import Amounts, Decision
from fishsim.play.game import Play, Turn
from fishsim.play.journal import catch_words
from fishsim.policies.events import Moratorium


def with_catch(
    decision: Decision, year: int, fraction: Amounts | None = None, quota: Amounts | None = None
) -> Decision:
    """In place of any catch or closure that it had for `year`. With neither, the catch is the advice."""
    events = [
        event for event in decision.events if not (isinstance(event, Moratorium) and event.year == year)
    ]
    lifted = False if decision.moratorium is False else None
    return decision.but(fraction=fraction, quota=quota, moratorium=lifted, events=events)


def resized(turn: Turn, amount: float) -> Amounts:
    """Another quota, split between the classes as this turn's advice is."""
    standing = turn.season.following.advised
    split = None if standing is None else standing.quota.by_class
    if split is None or not (split.any() and amount):
        return amount
    parts = (split[:, 0] / split.sum() * amount).tolist()
    return {name: part for name, part in zip(turn.season.model.classes, parts, strict=True) if part}


def nudged(decision: Decision, play: Play, factor: float) -> Decision:
    turn = play.trial(decision)
    if not (quota := float(turn.season.quota[0])):
        raise FishsimError("There is no quota to raise or lower. Set one with c.")
    return with_catch(decision, play.year, quota=resized(turn, quota * factor))


def toggled(decision: Decision, play: Play) -> Decision:
    """Closes the fishery if the decision leaves it open, and the other way round."""
    plain = with_catch(decision, play.year).but(moratorium=None)
    closed = play.trial(decision).closed
    return plain if play.trial(plain).closed != closed else plain.but(moratorium=not closed)


def kept(decision: Decision, play: Play) -> Decision:
    """The decision with its own fraction or quota made the standing policy."""
    if (rule := decision.own_rule) is None:
        return decision
    name = f"{catch_words(decision, play.scenario.units)} a season"[:500]
    standing = decision.but(policy=rule.model_copy(update={"name": name}), fraction=None, quota=None)
    return standing.but(moratorium=False) if play.trial(standing).closed else standing
