"""Completes the scenario of a fitted stock with policies to compare, and the years in which risk counts."""

from typing import Any

import numpy as np

from fishsim.caution import caution
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.policies.constant import NoFishing
from fishsim.scenario.idle import drawn_values
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import seasons
from fishsim.spec import Array

YEARS = 30
_OPENING_YEARS = 3
_LONGEST_GRACE = 30
_FEWEST_JUDGED = 20


def completed(draft: Scenario) -> Scenario:
    """The draft scenario with its years, its warnings and, if it has none, the usual policies."""
    settings, warnings = _time_to_rebuild(draft)
    warnings = [*draft.warnings, *_lopsided(draft), *warnings]
    if draft.fit is not None:
        drawn = drawn_values(draft).items()
        settings["fit.drawn"] = {name: value for name, (_, value) in drawn if value is not None}
    return changed(draft, settings | {"policy": draft.policy or _policies(draft), "warnings": warnings})


def _lopsided(draft: Scenario) -> list[str]:
    """A warning if the median of the drawn opening stocks is far from the best estimate.

    Data often rule out a small stock far more firmly than a large one, and the draws then lean high.
    """
    drawn, best = draft.uncertainty.draws.get("stock"), draft.initial.get("stock")
    if not (drawn and best) or 0.8 < (middle := float(np.median(drawn))) / best < 1.25:
        return []
    return [caution("draws-lopsided", best=best, middle=middle)]


def _policies(draft: Scenario) -> list[dict[str, Any]]:
    policies: list[dict[str, Any]] = []
    if draft.status_quo:
        catch = draft.history.like_the_last(draft.status_quo)
        policies.append({"name": "Status quo catch", "kind": "constant-catch", "catch": catch})
    aim = {}
    if len(classes := draft.model.classes) > 1:
        # Where the fleet takes one class alone, the rules are for that fleet.
        fished = list(draft.history.split or classes)
        aim = {"target": fished[0] if len(fished) == 1 else "all"}
        policies += [
            {"name": f"Optimal fraction of {name}", "kind": "optimal-fraction", "target": name}
            for name in classes
            if name != aim["target"]
        ]
    fmsy = {"kind": "optimal-fraction"} | aim
    return [
        *policies,
        {"name": "FMSY"} | fmsy,
        *({"name": f"{share} FMSY", "multiple": share} | fmsy for share in (0.75, 0.5, 0.25)),
        {"name": "ICES MSY rule", "kind": "ices-advice"} | aim,
        {"name": "40-10 rule", "kind": "forty-ten"} | aim,
        {"name": "Escapement", "kind": "escapement"} | aim,
    ]


def _years_of_grace(below: Array, acceptable: float) -> int:
    """Twice the time that the stock needs to be safe with no fishing, as in New Zealand's harvest strategy.

    Without it, a stock that opens below its limit would fail every policy, whatever the policy did.
    """
    worst = int(below[:_OPENING_YEARS].argmax())
    if below[worst] <= acceptable:
        return 0
    if len(safe := np.flatnonzero(below[worst:] <= acceptable)):
        return min(2 * (worst + int(safe[0])), _LONGEST_GRACE)
    return _LONGEST_GRACE if below[worst] > min(0.5, 2 * below[-1]) else 0


def _time_to_rebuild(draft: Scenario) -> tuple[dict[str, Any], list[str]]:
    """Simulate the stock unfished, to set the years of the scenario and the first in which risk counts."""
    om = OperatingModel(draft.model_copy(update={"years": _LONGEST_GRACE + _FEWEST_JUDGED}))
    levels, risk = Levels.of(om), draft.risk
    stocks = np.array([s.spawners for s in seasons(om, NoFishing())])
    below = (stocks < levels.limit).mean(axis=1)
    grace = _years_of_grace(below, risk.acceptable)
    years = max(YEARS, grace + _FEWEST_JUDGED)
    settings: dict[str, Any] = {"years": years}
    warnings, of = list[str](), "" if risk.limit_stock is None else "/blim"
    if grace:
        settings["risk.from_year"] = year = draft.start_year + grace
        warnings.append(
            caution(f"time-to-rebuild{of}", limit=risk.limit, risk=below[:_OPENING_YEARS].max(), year=year)
        )
    if (lasting := below[grace:years].max()) > risk.acceptable:
        warnings.append(caution(f"risk-unfished{of}", limit=risk.limit, risk=lasting))
    if (collapsed := float((stocks[0] < levels.collapse).mean())) > risk.acceptable:
        warnings.append(caution("already-collapsed", level=risk.collapse, risk=collapsed, window=risk.window))
    return settings, warnings
