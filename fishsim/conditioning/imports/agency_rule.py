"""The harvest rule of a Stock Synthesis run: its limit on F, its ramp and its buffer, as a policy."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.conditioning.imports.checks import Check
from fishsim.conditioning.imports.model_keys import fbar_by_year, rounded
from fishsim.conditioning.imports.own_forecast import catch_in, first_ruled_year, gives, is_fixed, year_ahead
from fishsim.data.assessments import Assessment
from fishsim.evaluation.first_season import FirstSeason
from fishsim.models.age_structured import AgeStructured
from fishsim.models.fishing import Quota
from fishsim.scenario.schema import Scenario
from fishsim.solvers import bisect

NAME = "Stock Synthesis rule"
_NO_RAMP = 0.05  # of the unfished stock; a ramp that starts lower was only put out of the way


@dataclass(frozen=True)
class AgencyRule:
    f: float
    """The F whose catch is the overfishing limit."""
    policy: dict[str, Any]
    """The keys of its `[[policy]]` table."""
    source_limit: float | None
    """The source's own overfishing limit for the advice year."""
    note: Caution
    warnings: list[Caution] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def basis_of(source: Assessment) -> str | None:
    """What gives the source's limit on F; None if nothing does.

    It is 'rule' where the run's forecast fishes at one of its targets. Without Forecast-report.sso it is
    'limit', the F that takes the report's overfishing limit. Otherwise it is 'spr', the run's SPR target.
    Every run must state such a target, so it does not count if the authors switched off ramp and buffer too.
    """
    if (management := source.management) is None:
        return None
    if (rule := management.rule) and rule.basis != "other":
        return "rule"
    if rule and rule.upper < _NO_RAMP and rule.buffer >= 1:
        return None
    year = source.last_year + 2
    if not management.rule and year in management.overfishing_limits and gives(source, "f", year):
        return "limit"
    return "spr" if management.spr_target else None


def fishing_at_limit(source: Assessment) -> Assessment | None:
    """One year that shows how the limit's F is split between fleets and ages; None for the forecast's way."""
    basis = basis_of(source)
    if basis != "rule":
        return source.benchmark if basis == "spr" else None
    assert source.management and source.management.rule
    part, by_fleet = year_ahead(source, source.last_year + 2), source.management.rule.limit_f
    return replace(part, fleets=tuple(replace(f, f=by_fleet[f.name][np.newaxis]) for f in part.fleets))


def _source_limit(source: Assessment, year: int) -> float | None:
    """The source's overfishing limit, less the share of any unmanaged fleets."""
    assert source.management
    limit, catches = source.management.overfishing_limits.get(year), source.management.catches.get(year, {})
    if limit is None or not sum(catches.values()):
        return limit
    return limit * (catch_in(source, year) or 0.0) / sum(catches.values())


def _f_at_spr(model: AgeStructured, whole: AgeStructured, target: float) -> float:
    """The F at which a recruit spawns `target` times what it would if no fleet of `whole` fished."""
    level, steady = target * whole.per_recruit({}).spawners(np.zeros(1)), model.per_recruit({})
    low, high = np.array([1e-6]), np.array([-np.log1p(-model.max_fraction)])
    return float(bisect(lambda f: steady.spawners(f) > level, low, high, 50, log=True)[0])


def agency_rule(source: Assessment, draft: Scenario, whole: AgeStructured) -> AgencyRule:
    """The rule of a source that has a `basis_of` one. `whole` is the model with any unmanaged fleets."""
    management, basis, year = source.management, basis_of(source), draft.start_year
    assert management and isinstance(draft.model, AgeStructured)
    first, limit, checks = FirstSeason(draft), _source_limit(source, year), []
    f = np.inf
    if basis == "spr":
        f = _f_at_spr(draft.model, whole, management.spr_target or 0.0)
    elif at_limit := fishing_at_limit(source):
        f = float(fbar_by_year(at_limit)[0])
    if basis == "rule" and whole.fleets != draft.model.fleets:
        limit = None  # the source's limit has the unmanaged fleets fishing at the limit too
    if limit:
        target = first.model.whole
        if np.isfinite(f):
            ours = first.at_fraction(np.full(1, first.model.fraction(f)), target).total[0]
            checks.append(Check("overfishing limit", year, limit, float(ours)))
        # Whatever small difference there is, our limit must not lie above the source's.
        f = min(f, float(first.model.rate(first.outcome(Quota(np.array([limit])), target).fraction)[0]))
    f = rounded(f * (1 - 1e-6), 7)
    policy: dict[str, Any] = {"name": NAME, "kind": "acceptable-catch", "f": f}
    about = {"f": f, "spr": management.spr_target or 0.0, "year": year}
    if (rule := management.rule) is None:
        # The report shows what the rule's ramp and buffer together left of the limit, though not the rule.
        catch = None if is_fixed(source, year) else catch_in(source, year)
        share = rounded(catch / limit, 6) if catch and limit and catch < 0.999 * limit else None
        policy |= {"buffer": share, "buffer_on": "catch"} if share else {}
        warning = caution(f"rule-incomplete/{'share' if share else basis}", share=share, **about)
        return AgencyRule(f, policy, limit, caution("agency-rule/no-ramp", **about), [warning], checks)
    policy |= {
        "trigger": rounded(rule.upper * rule.unfished_ssb, 6),
        "limit": rounded(min(rule.lower, rule.upper) * rule.unfished_ssb, 6),
        "form": f"{rule.ramp_on}-linear",
        # A year whose catch is fixed has a buffer of 1 as a rule, which says nothing of the agency's.
        "buffer": min(rule.buffers.get(first_ruled_year(source), rule.buffer), 1.0),
        "buffer_on": rule.buffer_on,
    }
    key = "spr" if basis == "spr" else rule.basis
    note = caution(f"agency-rule/{key}", rule=rule, buffer=policy["buffer"], **about)
    warnings = [caution("rule-incomplete/forecast-off-target", **about)] if basis == "spr" else []
    return AgencyRule(f, policy, limit, note, warnings, checks)
