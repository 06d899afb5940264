"""Where a decision takes the stock in the long run, beside the alternative that the manager should weigh."""

from dataclasses import dataclass, replace
from typing import Literal

from fishsim.play.changes import kept, toggled
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.forecast import seasons_ahead
from fishsim.play.game import Play
from fishsim.play.situation import Situation
from fishsim.policies.events import Removal
from fishsim.stability.margin import Margin
from fishsim.stability.omissions import last_change
from fishsim.stability.regimes.regime import Regime

Contrast = Literal["closed", "quota", "pressure", "closure", "plan", "removal", "environment", "policy"]
"""What sets a second regime apart from the lasting one.

With "closed" it is the regime of reopening the fishery, and with "quota" or "pressure" that of keeping the
manager's own catch. With the others it is the regime of today's fishing, which will not last because of a
closure of set length, a later step of the plan, a removal, the environment or the policy's own reactions.
"""


@dataclass(frozen=True)
class Heading:
    lasting: Regime
    """The regime that the decision, and then the standing policy, reach without noise by the game's end."""
    situation: Situation
    """The first season that the standing policy governs, for its tipping points."""
    collapses_first: bool = False
    """Whether the stock is collapsed at some time on the way there."""
    other: Regime | None = None
    contrast: Contrast | None = None
    since: int | None = None
    """The year in which the last step of a plan starts."""
    margin: Margin | None = None
    """The least loss that would change today's regime, if no order is about to change it anyway."""


def _at_the_end(play: Play, decision: Decision) -> Situation:
    return Situation(play, decision, later=seasons_ahead(play) - 1)


def lasting_regime(play: Play, decision: Decision = ADVICE) -> Regime:
    """The regime that the decision leads to without noise, once all that is planned has happened."""
    return _at_the_end(play, decision).regime(after=True)


def _what_changes(now: Situation, end: Situation) -> Contrast:
    if end.season.in_force.standing.rule != now.season.in_force.standing.rule:
        return "plan"
    events = now.season.in_force.events
    if any(isinstance(event, Removal) and (event.year or 0) >= now.season.year for event in events):
        return "removal"
    return "environment" if last_change(now.scenario) > now.season.year else "policy"


def heading(play: Play, decision: Decision = ADVICE) -> Heading:
    """Where the stock is heading if this decision is played. It follows the same course as the preview."""
    orders, end, now = play.orders_after(decision), _at_the_end(play, decision), Situation(play, decision)
    sinks = bool(end.status.collapsed(end.run)[end.scenario.risk.window - 1 :, 0].any())
    found = Heading(end.regime(after=True), now, sinks)
    if orders.closed_since is not None:
        if play.finished:
            return found
        return replace(found, other=lasting_regime(play, toggled(decision, play)), contrast="closed")
    if decision.own_rule is not None:
        return replace(
            found,
            situation=Situation(play, decision, later=1),
            other=lasting_regime(play, kept(decision, play)),
            contrast="quota" if decision.fraction is None else "pressure",
        )
    if closed := orders.closed_for(play.year):
        reopened = Situation(play, decision, later=closed)
        return replace(found, situation=reopened, other=now.regime(), contrast="closure")
    margin = now.margin()
    if margin.regime.resembles(found.lasting):
        return replace(found, margin=margin)
    contrast = _what_changes(now, end)
    return replace(
        found,
        other=margin.regime,
        contrast=contrast,
        since=end.season.in_force.standing.since,
        margin=None if contrast == "removal" else margin,
    )
