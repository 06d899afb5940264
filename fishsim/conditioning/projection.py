"""From a fitted stock to a scenario worth comparing: its policies, and the years in which risk counts."""

from typing import Any

import numpy as np

from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.policies.no_fishing import NoFishing
from fishsim.scenario.idle import drawn_values
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.simulation.season import seasons
from fishsim.spec import Array
from fishsim.words import number, percent

YEARS = 30
_OPENING_YEARS = 3
_LONGEST_GRACE = 30
_FEWEST_JUDGED = 20


def completed(draft: Scenario) -> Scenario:
    settings, warnings = _time_to_rebuild(draft)
    warnings = [*draft.warnings, *_lopsided(draft), *warnings]
    if draft.fit is not None:
        drawn = drawn_values(draft).items()
        settings["fit.drawn"] = {name: value for name, (_, value) in drawn if value is not None}
    return changed(draft, settings | {"policy": _policies(draft), "warnings": warnings})


def _lopsided(draft: Scenario) -> list[str]:
    """Data often rule out a small stock far more firmly than a large one, and the draws then lean high."""
    drawn, best = draft.uncertainty.draws.get("stock"), draft.initial.get("stock")
    if not (drawn and best) or 0.8 < (middle := float(np.median(drawn))) / best < 1.25:
        return []
    return [
        f"The best fit puts the present stock at {number(best)}, but the draws that allow for uncertainty "
        f"have a median of {number(middle)}. Projections and risks rest on the draws; --set "
        "'uncertainty.draws={}' gives them as if the best fit were certain."
    ]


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
        {"name": "ICES MSY rule", "kind": "ices-msy"} | aim,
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
    om = OperatingModel(draft.model_copy(update={"years": _LONGEST_GRACE + _FEWEST_JUDGED}))
    levels, risk = Levels.of(om), draft.risk
    stocks = np.array([weigh(s.opening, draft.model.spawning) for s in seasons(om, NoFishing())])
    below = (stocks < levels.limit).mean(axis=1)
    grace = _years_of_grace(below, risk.acceptable)
    years = max(YEARS, grace + _FEWEST_JUDGED)
    settings: dict[str, Any] = {"years": years}
    limit = f"its limit ({percent(risk.limit)} of the unfished stock)"
    warnings = []
    if grace:
        settings["risk.from_year"] = draft.start_year + grace
        warnings.append(
            f"Even unfished, the stock is below {limit} in its first years with a probability of "
            f"{percent(below[:_OPENING_YEARS].max())}. To give it time to rebuild, the risk limit is judged "
            f"only from {draft.start_year + grace} (risk.from_year)."
        )
    if (lasting := below[grace:years].max()) > risk.acceptable:
        warnings.append(
            f"With no fishing at all, up to {percent(lasting)} of futures are below {limit} in the years "
            "judged, so a policy can hardly meet the risk limit. Compare each with no fishing."
        )
    if (collapsed := float((stocks[0] < levels.collapse).mean())) > risk.acceptable:
        warnings.append(
            f"The stock is already below its collapse level ({percent(risk.collapse)} of the unfished stock) "
            f"with a probability of {percent(collapsed)}. A policy's collapse risk counts those futures "
            f"only if the mean of their first {risk.window} seasons, or a later one, is still that low."
        )
    return settings, warnings
