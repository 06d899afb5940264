"""What a Stock Synthesis run says about management: its targets, its control rule and its forecast catches.

The catches and overfishing limits are in Report.sso. The rule is in Forecast-report.sso alone.
"""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from fishsim.data.assessments.assessment import Array, ControlRule, Management
from fishsim.data.assessments.synthesis_report import Report, to_number
from fishsim.data.assessments.synthesis_years import SynthesisYears
from fishsim.data.assessments.unpacking import unpacked

_BASES = ("spr", "biomass", "msy")  # in the order in which the file reports their F


def forecast_report(path: Path) -> Report | None:
    """The Forecast-report.sso that lies beside a Report.sso."""
    for other in sorted(path.parent.iterdir()):
        if re.fullmatch(r"forecast-report\.sso(\.gz)?", other.name, re.I):
            return Report(other, unpacked(other))
    return None


def _multipliers(forecast: Report) -> dict[str, float]:
    """What multiplies the fleets' shares of F at each of the three reference points."""
    return dict(zip(_BASES, map(to_number, re.findall(r"\n *Fmult +(\S+)", forecast.text)), strict=False))


def msy_multiplier(forecast: Report | None) -> float | None:
    found = _multipliers(forecast).get("msy", 0.0) if forecast else 0.0
    return found if found > 0 else None


def management(
    model: SynthesisYears, names: dict[str, str], forecast: Report | None, last_year: int
) -> Management:
    """The run's rule, and its catches after `last_year`. `names` names the fleets that fish, by number."""
    report, years = model.report, [year for year in model.fitted + model.projected if year > last_year]
    dead = {name: model.column(f"dead(b):_{number}", years) for number, name in names.items()}
    catches = {year: {name: float(dead[name][row]) for name in dead} for row, year in enumerate(years)}
    found = Management(
        spr_target=_spr_target(report, forecast),
        overfishing_limits={y: limit for y in years if (limit := report.value(f"oflcatch_{y}")) > 0},
        catches=catches,
        fixed_catches={
            y: catches[y] for y in years if y in model.fitted or _is_certain(report, f"forecatch_{y}")
        },
    )
    if forecast is None or not (rule := _rule(model, names, forecast)):
        return found
    fixed = {
        year: {names[number]: catches[year][names[number]] for number in numbers if number in names}
        for year, numbers in _fixed_fleets(model, forecast).items()
        if year in catches
    }
    return replace(
        found,
        rule=replace(
            rule, buffers=_buffers(forecast, rule, [n for n in names if n not in model.bycatch_fleets])
        ),
        fixed_catches=fixed | found.fixed_catches,
        # The report heads the catch at any forecast F as OFL, even where that F is only the recent one.
        overfishing_limits={} if rule.basis == "other" else found.overfishing_limits,
    )


def _spr_target(report: Report, forecast: Report | None) -> float | None:
    """The target spawning potential ratio, from the forecast or else from a label in the report."""
    stated = forecast.search(r"^ *SPR_target +(\S+)") if forecast else []
    in_label = report.search(r"^ *SPR_\w*basis:.*SPR_(\d+)%")
    return to_number(stated[0]) if stated else int(in_label[0]) / 100 if in_label else None


def _is_certain(report: Report, label: str) -> bool:
    """Whether a forecast catch has no standard error although the stock has one, so that it was an input."""
    value, sd = report.derived.get(label, (math.nan, math.nan))
    return sd < 1e-6 * value and any(sd > 0 for name, (_, sd) in report.derived.items() if "ssb_" in name)


def _basis(forecast: Report) -> str:
    """The reference point whose F the forecast uses: 'spr', 'biomass', 'msy' or 'other'."""
    [used] = forecast.search(r"^ *Annual_Forecast_Fmult: *(\S+)") or ["nan"]
    bases = [
        b for b, each in _multipliers(forecast).items() if math.isclose(each, to_number(used), rel_tol=1e-4)
    ]
    return bases[0] if bases else "other"


def _unfished_ssb(forecast: Report) -> float:
    """The SSB that the rule's ramp is scaled by: as stated, or else a forecast SSB over its depletion."""
    if anchor := forecast.search(r"HCR_anchor: *(\S+)"):
        return to_number(anchor[0])
    pairs = ([to_number(row.get(name, "")) for name in ("spawnbio", "depletion")] for row in _steps(forecast))
    return next((ssb / depletion for ssb, depletion in pairs if ssb > 0 and depletion > 0), math.nan)


def _rule(model: SynthesisYears, names: dict[str, str], forecast: Report) -> ControlRule | None:
    """Read the forecast's harvest control rule, or return None if the file does not give all of it."""
    ramp = forecast.search(r"^ *OY_Control_Rule:? +Inflection: *(\S+) +Intercept: *(\S+) +Scale: *([^\s;]+)")
    rates, steps = _limit_rates(model, forecast), _steps(forecast)
    if not (ramp and steps and model.projected and np.nansum(rates) > 0):
        return None
    upper, lower, buffer = map(to_number, ramp)
    [policy] = forecast.search(r"Policy \((\d)\)") or ["2" if forecast.search("(adjust_F_below)") else "1"]
    if policy == "0":
        upper, lower, buffer = 0.0, 0.0, 1.0
    [biomass] = forecast.search(r"^ *(?:Ratio_target|Btarget) +(\S+)") or ["nan"]
    unfished = _unfished_ssb(forecast)
    if not (unfished > 0 and math.isfinite(upper + lower + buffer)):
        return None
    at_limit = model.assessment(model.projected[:1], rates[:, np.newaxis], names)
    return ControlRule(
        basis=_basis(forecast),
        biomass_target=to_number(biomass),
        limit_f={fleet.name: fleet.f[0] for fleet in at_limit.fleets if fleet.f is not None},
        unfished_ssb=unfished,
        lower=lower,
        upper=upper,
        ramp_on="f" if policy in "24" else "catch",
        buffer=buffer,
        buffer_on="catch" if policy in "34" else "f",
    )


def _limit_rates(model: SynthesisYears, forecast: Report) -> Array:
    """F by fleet and season, in the first forecast year of the run that is fished at the limit.

    This file prints F for the length of a season. It is returned as a yearly rate, which Report.sso prints.
    """
    rows = _rows(forecast, "With_Constant_F=Fofl")
    rates = np.zeros((len(model.rate_columns), len(model.seasons)))
    for row in rows:
        if row["year"] == rows[0]["year"]:
            own = [to_number(row.get(f"f:_{n}") or row.get(f"hrate:_{n}", "")) for n in model.rate_columns]
            rates[:, int(row["season"]) - 1] += np.nan_to_num(own)
    return rates if model.harvest_rates else rates / model.durations


def _rows(forecast: Report, title: str) -> list[dict[str, str]]:
    """The rows of one of the forecasts, by header. A fleet's marker R/C is named 'how:_' and its number."""
    found = re.search(rf"FORECAST:_{title}.*\n(.*)\n((?: *\d.*\n)+)", forecast.text)
    if not found:
        return []
    # A run without a control rule prints the first headers twice.
    header = re.sub(r"^.*(?=pop year)", "", found[1].lower()).split()
    header = [
        f"how:_{header[at - 1].rpartition('_')[2]}" if name == "r/c" else name
        for at, name in enumerate(header)
    ]
    rows = [dict(zip(header, line.split(), strict=False)) for line in found[2].splitlines()]
    return [row for row in rows if {"year", "season", "spawnbio"} <= set(row)]


def _steps(forecast: Report, loop: str = "2") -> list[dict[str, str]]:
    """The rows in which the rule and the input catches are applied. Those of loop 3 have the final catch."""
    return [row for row in _rows(forecast, "With_F=Fabc") if row.get("abc_loop") == loop]


def _fixed_fleets(model: SynthesisYears, forecast: Report) -> dict[int, list[str]]:
    """For each forecast year, the numbers of the fleets whose catch was an input, which the file marks C."""
    found: dict[int, list[str]] = {}
    for row in _steps(forecast):
        for number in model.rate_columns:
            if row.get(f"how:_{number}") == "C":
                found.setdefault(int(row["year"]), []).append(number)
    return found


def _buffers(forecast: Report, rule: ControlRule, fleets: list[str]) -> dict[int, float]:
    """The buffer of each year, which may widen as the assessment ages.

    Only the newest versions print it. Otherwise a buffer on F is printed times the ramp, and a buffer on the
    catch is what turns the catch of these `fleets` in loop 2 into that in loop 3.
    """
    steps = _steps(forecast)
    if "buffer2" in steps[0]:
        return {int(row["year"]): to_number(row["buffer2"]) for row in steps}
    if rule.buffer_on == "catch":
        before, after = (
            _by_year(rows, [f"dead(b):_{number}" for number in fleets])
            for rows in (steps, _steps(forecast, "3"))
        )
        return {year: round(after[year] / before[year], 3) for year in after if before.get(year)}
    both = {int(row["year"]): to_number(row.get("ramp&buffer") or row.get("ctrl_rule", "")) for row in steps}
    ssb = {int(row["year"]): value for row in steps if (value := to_number(row["spawnbio"])) > 0}
    seasonal = any(row["season"] != "1" for row in steps)
    found = {}
    for year in both.keys() & ssb.keys():
        # The rule is applied as the year opens, so a stock that spawns later is judged by last year's SSB.
        ramps = {rule.ramp(ssb.get(each, math.nan)) for each in (year, year - seasonal)}
        if len(ramps) == 1 and (ramp := ramps.pop()) > 0.05:
            found[year] = round(both[year] / ramp, 3)
    return found


def _by_year(rows: list[dict[str, str]], columns: list[str]) -> dict[int, float]:
    """The sum of these columns over each year's seasons and areas."""
    found: dict[int, float] = {}
    for row in rows:
        own = float(np.nansum([to_number(row.get(name, "")) for name in columns]))
        found[int(row["year"])] = found.get(int(row["year"]), 0.0) + own
    return found
