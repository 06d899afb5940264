"""What a scenario's [agency] table means for advice: the overfishing limit, and the derived points."""

import numpy as np

from fishsim.evaluation.first_season import FirstSeason
from fishsim.policies.base import Policy
from fishsim.policies.ices_advice import IcesAdvice
from fishsim.scenario.schema import Scenario


def overfishing_limit(first: FirstSeason) -> float | None:
    """The catch of the advice year at the agency's limit on F, if it has one."""
    if (f := first.scenario.agency.overfishing_f) is None:
        return None
    fraction = min(float(first.model.fraction(f)), first.scenario.max_fraction)
    return float(first.at_fraction(np.array([fraction]), first.model.whole).total[0])


def derived_points(scenario: Scenario, policy: Policy | None = None) -> list[str]:
    """The names of the reference points that fishsim derived and that the scenario, or one policy, uses.

    A point that the user has since given another value no longer counts as derived.
    """
    blim = scenario.risk.limit_stock
    rules = [part for each in ([policy] if policy else scenario.policy) for part in each.parts()]
    limits = [blim if rule.limit is None else rule.limit for rule in rules if isinstance(rule, IcesAdvice)]
    used = {
        "Blim": limits if policy else [blim, *limits],
        "Btrigger": [getattr(rule, "trigger", None) for rule in rules],
        "FMSY": [getattr(rule, "f", None) for rule in rules],
    }
    return [name for name, value in scenario.agency.derived.items() if value in used[name]]
