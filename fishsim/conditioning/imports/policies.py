"""Reference points and policies for an imported stock."""

import math
from typing import Any

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.conditioning.ices_points import Settings, ices_points
from fishsim.conditioning.imports.choices import Choices
from fishsim.conditioning.imports.model_keys import rounded
from fishsim.conditioning.imports.recruitment import BUFFER
from fishsim.conditioning.recruitment_curves import OWN, Pairs, bootstrap
from fishsim.errors import FishsimError
from fishsim.models.abilities import HasBenchmarks
from fishsim.models.age_structured import AgeStructured
from fishsim.models.recruitment import recruits
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.scenario.schema import Scenario

ICES_RULE = "ICES advice rule"
_GOOD_YEARS = 3
_LEAST_SHARE = 0.2  # of the highest SSB seen, after the usual limit of 20 % of the unfished stock
_UNLIKE = "biology-unlike-past"
_REPLICATES = 200


def reference_points(
    draft: Scenario, choices: Choices, pairs: Pairs | None, whole: AgeStructured, agency_f: float | None
) -> tuple[dict[str, float], list[Caution], list[Caution]]:
    """Blim, Btrigger and FMSY, with notes and warnings. Those that are given stand as they are.

    `whole` is the model with any unmanaged fleets. `agency_f` is the source's own limit on F, if it has one.
    That stands for FMSY, and spares the long simulations of ICES's method.
    """
    blim, btrigger, fmsy = choices.blim, choices.btrigger, choices.fmsy or agency_f
    notes, warnings = list[Caution](), list[Caution]()
    if not blim:
        level, basis = _blim(draft, whole, pairs)
        blim = rounded(min(level, btrigger or level), 4)
        notes.append(caution(f"blim-assumed/{basis}", blim=blim))
    found: dict[str, Any] = {"btrigger": blim * BUFFER, "fmsy": None}
    if pairs and not agency_f and not (btrigger and fmsy):
        points = ices_points(
            draft, Settings.given(curves=[OWN], replicates=_REPLICATES, blim=blim, btrigger=btrigger)
        )
        found = {"btrigger": points.btrigger, "fmsy": points.fmsy}
        warnings = [] if fmsy or points.fp05 == 0 else points.warnings
        if any(warning.code == _UNLIKE for warning in warnings):  # it names a flag of `refpoints`
            warnings = [warning for warning in warnings if warning.code != _UNLIKE]
            notes.append(caution("recent-biology-differs", ratio=points.spawning_ratio))
    if not btrigger:
        btrigger = rounded(found["btrigger"], 4)
        notes.append(caution("btrigger-assumed", btrigger=btrigger))
    if not fmsy:
        fmsy = rounded(found["fmsy"] or _proxy(draft), 3)
        notes.append(caution("fmsy-assumed" if found["fmsy"] else "fmsy-assumed/proxy", fmsy=fmsy))
    return {"blim": blim, "btrigger": btrigger, "fmsy": fmsy}, notes, warnings


def _blim(draft: Scenario, model: AgeStructured, pairs: Pairs | None) -> tuple[float, str]:
    """The stock below which recruitment is impaired, and the evidence for it as a code."""
    assert draft.history.stock
    lowest = min(draft.history.stock.values)
    if model.steepness is not None:
        p = model.lanes(1)
        stocks = model.per_recruit(p).spawners(np.zeros(1)) * p["r0"] * np.linspace(0, 0.2, 2001)[1:]
        sound = stocks[recruits(model.form, stocks, p) >= 0.75 * p["r0"]]
        return float(min(max(lowest, min(sound, default=np.inf)), stocks[-1])), "curve"
    if pairs is None:
        return lowest / BUFFER, "short"
    # A breakpoint is poorly determined, and is belied by good year classes from smaller stocks.
    bend = float(bootstrap(pairs, ["segmented"], 1).fits["segmented"]["b"][0])
    good = float(np.sort(pairs.spawners[pairs.recruits >= np.median(pairs.recruits)])[:_GOOD_YEARS].mean())
    if bend < 1.001 * pairs.spawners.min():
        return bend, "lowest"
    # A few good year classes as a stock recovers from a collapse do not show that so small a stock is safe.
    belied = max((good, "good-recruits"), (_LEAST_SHARE * float(pairs.spawners.max()), "share-of-highest"))
    return min((bend, "breakpoint"), belied)


def _proxy(draft: Scenario) -> float:
    benchmarks = draft.model.benchmarks() if isinstance(draft.model, HasBenchmarks) else {}
    if found := [benchmarks[name] for name in ("FMSY", "F40%SPR") if name in benchmarks]:
        return min(found)
    raise FishsimError(f"{draft.name}: no FMSY, nor any proxy for it, can be derived. Give --fmsy.")


def standards(draft: Scenario, points: dict[str, float]) -> dict[str, Any]:
    """The scenario's limit, collapse level and greatest long-term F, set to agree with the points."""
    om = OperatingModel(draft, range(_REPLICATES))
    unfished = float(np.quantile(Levels.of(om).unfished, 0.9))
    found = {"risk.limit_stock": points["blim"]}
    if 0.5 * points["blim"] < draft.risk.collapse * unfished:  # a collapse must be worse than Blim
        found["risk.collapse"] = rounded(0.5 * points["blim"] / unfished, 2)
    own = float(np.median(draft.model.rate(om.truth.optimum().fraction)))
    if points["fmsy"] > own > 0:
        found["objectives.max_long_pressure"] = math.ceil(100 * points["fmsy"] / own) / 100
    return found


def policies(points: dict[str, float], catch: float) -> list[dict[str, Any]]:
    """ICES's rule, steadier and more cautious forms of it, and going on with the last catch."""
    rule = {
        "kind": "ices-advice",
        "f": points["fmsy"],
        "trigger": points["btrigger"],
        "limit": points["blim"],
    }
    found: list[dict[str, Any]] = [
        {"name": ICES_RULE} | rule,
        {"name": "ICES rule, 20% cap"} | rule | {"limits": {"max_change": 0.2}},
        *({"name": f"ICES rule, {k} FMSY"} | rule | {"multiple": k} for k in (0.75, 0.5)),
    ]
    return found + ([{"name": "Status quo catch", "kind": "constant-catch", "catch": catch}] if catch else [])
