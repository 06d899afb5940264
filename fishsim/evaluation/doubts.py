"""The standard doubts: five ways in which the truth may be worse than a scenario says.

The doubt of productivity lowers the first of `r`, `a0`, `a`, `r0` and `fecundity` that the model has. It and
depensation begin in the second season. `advise` tries no doubts where replicates × seasons × classes exceeds
20 million.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishsim.evaluation.results import DoubtCode, SkipReason
from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.scenario.environment import Shift
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates

FALL = 0.3
"""The share by which productivity falls."""
DEPENSATION = 0.4
"""The stock, as a share of BMSY, at which depensation halves production."""
HYPERSTABILITY = 0.5
UNREPORTED = 0.2
EXTRA_LAG = 2
NAMES: dict[DoubtCode, str] = {
    "productivity": "lower productivity",
    "depensation": "depensation",
    "hyperstability": "a hyperstable index",
    "unreported": "unreported catch",
    "lag": "a longer lag",
}
"""The name of each doubt, as it follows the word "with"."""
OF_BIOLOGY: tuple[DoubtCode, ...] = ("productivity", "depensation")
"""The doubts that change the stock itself, and so can harm it even if it is not fished."""

_PRODUCTIVITY = ("r", "a0", "a", "r0", "fecundity")  # in order of preference
Changes = dict[str, Any] | SkipReason


def productivity_parameters(scenario: Scenario) -> dict[str, str]:
    """The parameter that scales the production of young: of the model under "", or of each group by name."""
    own, found = scenario.model.parameters(), dict[str, str]()
    for wanted in _PRODUCTIVITY:
        for name in own:
            group, _, plain = name.rpartition(".")
            if plain == wanted:
                found.setdefault(group, name)
    return found


def onset(scenario: Scenario) -> int:
    """The year in which a doubt changes the biology: the second, so that a switch of regime can be seen."""
    return scenario.calendar[:2][-1]


def _productivity(scenario: Scenario) -> Changes:
    names = productivity_parameters(scenario).values()
    steps = [Shift(parameter=name, year=onset(scenario), factor=1 - FALL) for name in names]
    return {"environment": [*scenario.environment, *steps]} if steps else "no-parameter"


def _depensation(scenario: Scenario) -> Changes:
    """Multiply production by S / (S + d), and rescale it so that only a low stock suffers."""
    model, own, steps = scenario.model, scenario.model.parameters(), list[Shift]()
    om = OperatingModel(scenario, range(min(distinct_replicates(scenario), 200)))
    reason: SkipReason = "no-parameter"
    bmsy, whole = om.known.optimum().spawners[0], om.known.unfished[0]
    share = DEPENSATION * (float(bmsy / whole) if 0 < bmsy < whole else 0.5)  # of the unfished stock
    for group, name in productivity_parameters(scenario).items():
        key = f"{group}.depensation".lstrip(".")
        if key in own:
            unfished = float(
                np.median(weigh(om.truth.unfished_mean, model.groups.get(group, model.spawning)))
            )
            if own[key] or key in scenario.uncertainty.draws:
                reason = "already"
            elif not unfished:
                reason = "dies-unfished"
            else:
                steps.append(Shift(parameter=key, year=onset(scenario), value=share * unfished))
                steps.append(Shift(parameter=name, year=onset(scenario), factor=1 + share))
    return {"environment": [*scenario.environment, *steps]} if steps else reason


def _hyperstability(scenario: Scenario) -> Changes:
    seen = scenario.observation
    own = [seen.hyperstability if each.hyperstability is None else each.hyperstability for each in seen.index]
    if min(own or [seen.hyperstability]) >= HYPERSTABILITY:
        return "already"
    indices = [
        index.model_copy(update={"hyperstability": max(power, HYPERSTABILITY)})
        for index, power in zip(seen.index, own, strict=True)
    ]
    update = {"hyperstability": max(seen.hyperstability, HYPERSTABILITY), "index": indices}
    return {"observation": seen.model_copy(update=update)}


def _unreported(scenario: Scenario) -> Changes:
    more = (1 + scenario.uncertainty.unreported) * (1 + UNREPORTED) - 1
    update = {"unreported": round(more, 12)}
    return {"uncertainty": scenario.uncertainty.model_copy(update=update)} if more <= 100 else "already"


def _lag(scenario: Scenario) -> Changes:
    lag = scenario.management.lag + EXTRA_LAG
    return {"management": scenario.management.model_copy(update={"lag": lag})} if lag <= 100 else "already"


_CHANGES: dict[DoubtCode, Callable[[Scenario], Changes]] = {
    "productivity": _productivity,
    "depensation": _depensation,
    "hyperstability": _hyperstability,
    "unreported": _unreported,
    "lag": _lag,
}


@dataclass(frozen=True)
class Doubts:
    scenarios: dict[DoubtCode, Scenario]
    skipped: dict[DoubtCode, SkipReason]


def doubts(scenario: Scenario) -> Doubts:
    """A copy of the scenario for each standard doubt, and the reason for each that it cannot bear.

    A doubt changes only the truth or the data. The manager's model and reference points stay as they are.
    """
    found = Doubts({}, {})
    for code, change in _CHANGES.items():
        if isinstance(update := change(scenario), str):
            found.skipped[code] = update
        else:
            name = f"{scenario.name[:450]}, with {NAMES[code]}"
            found.scenarios[code] = scenario.model_copy(update=update | {"name": name})
    return found
