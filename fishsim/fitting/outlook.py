"""From a fitted stock to a scenario worth comparing: its policies, and the years in which risk counts."""

from typing import Any

import numpy as np

from fishsim.analysis.levels import Levels
from fishsim.engine.season import seasons
from fishsim.engine.world import World
from fishsim.models.base import weigh
from fishsim.policies.no_fishing import NoFishing
from fishsim.scenario.loading import changed
from fishsim.scenario.schema import Scenario
from fishsim.words import percent

YEARS = 30
_LONGEST_REBUILDING = 25
_FEWEST_JUDGED = 20


def completed(draft: Scenario) -> Scenario:
    settings, warnings = _time_to_rebuild(draft)
    return changed(draft, settings | {"policy": _policies(draft), "warnings": [*draft.warnings, *warnings]})


def _policies(draft: Scenario) -> list[dict[str, Any]]:
    policies: list[dict[str, Any]] = []
    if draft.status_quo:
        policies.append({"name": "Status quo catch", "kind": "constant-catch", "catch": draft.status_quo})
    if len(classes := draft.model.classes) > 1:
        for name in classes:
            policies.append(
                {"name": f"Optimal fraction of {name}", "kind": "optimal-fraction", "target": name}
            )
    whole = {"kind": "optimal-fraction"} | ({"target": "all"} if len(classes) > 1 else {})
    return [
        *policies,
        {"name": "FMSY"} | whole,
        *({"name": f"{share} FMSY", "multiple": share} | whole for share in (0.75, 0.5, 0.25)),
        {"name": "ICES MSY rule", "kind": "ices-msy"},
        {"name": "40-10 rule", "kind": "forty-ten"},
        {"name": "Escapement", "kind": "escapement"},
    ]


def _time_to_rebuild(draft: Scenario) -> tuple[dict[str, Any], list[str]]:
    """A stock that may open below its limit would fail every policy in the first year, whatever it did.

    It gets twice the time that it needs with no fishing, as in New Zealand's harvest strategy standard.
    """
    world = World(draft.model_copy(update={"years": YEARS}))
    levels, risk = Levels.of(world), draft.risk
    stocks = np.array([weigh(s.opening, draft.model.spawning) for s in seasons(world, NoFishing())])
    below = (stocks < levels.limit).mean(axis=1)
    limit = f"its limit ({percent(risk.limit)} of the unfished stock)"
    settings: dict[str, Any] = {"years": YEARS}
    warnings = []
    if len(unsafe := np.flatnonzero(below > risk.acceptable)):
        needed = int(unsafe[-1]) + 1
        opening = f"The stock opens below {limit} with a probability of {percent(below[0])}"
        if needed > _LONGEST_REBUILDING:
            warnings.append(
                f"Even with no fishing, the stock is below {limit} in {percent(below[-1])} of futures after "
                f"{YEARS} years, so a policy can hardly meet the risk limit. Compare each with no fishing."
            )
        if needed <= _LONGEST_REBUILDING or below[0] > max(below[-1], risk.acceptable):
            grace = min(2 * needed, _LONGEST_REBUILDING)
            first = draft.start_year + grace
            settings = {"years": max(YEARS, grace + _FEWEST_JUDGED), "risk.from_year": first}
            unfished = f", and with no fishing is safe from {draft.start_year + needed}" * (needed <= grace)
            warnings.append(
                f"{opening}{unfished}. To give it time to rebuild, the risk limit is judged only from "
                f"{first} (risk.from_year)."
            )
    if (collapsed := float((stocks[0] < levels.collapse).mean())) > risk.acceptable:
        warnings.append(
            f"The stock has already collapsed (below {percent(risk.collapse)} of the unfished stock) with a "
            f"probability of {percent(collapsed)}; every policy's collapse risk includes that."
        )
    return settings, warnings
