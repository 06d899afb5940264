"""The columns and caption of the table of catch options, and of the forecast's assumptions."""

import math

import numpy as np

from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.agency import derived_points
from fishsim.evaluation.catch_options import Basis, Option, same_catch
from fishsim.evaluation.fallbacks import rb_working
from fishsim.evaluation.forecast_basis import IntermediateYear
from fishsim.evaluation.risk_counts import judged_seasons
from fishsim.scenario.schema import Scenario
from fishsim.wording.pressure import pressure_words
from fishsim.words import number, percent, quoted

_POINTS = {"ices": {"Blim", "Btrigger", "FMSY"}, "fmsy": {"FMSY"}, "limit": {"Blim"}, "trigger": {"Btrigger"}}
"""The reference points that set the catch of each kind of row."""
_CATCH_BASES = {
    "f": "From the fishing pressure",
    "catch": "Assumed",
    "last-catch": "Assumed to equal the last catch",
    "history": "From the history",
}


def pressure_name(scenario: Scenario) -> str:
    return pressure_words(scenario.model).name


def risk_years(scenario: Scenario) -> str:
    """The years that Prob3 counts, as in "2027–2066"."""
    seasons = judged_seasons(scenario)
    return "–".join(dict.fromkeys(str(scenario.calendar[each]) for each in (seasons[0], seasons[-1])))


def signed(change: float) -> str:
    if abs(change) < 0.005:
        return "0%"
    return f"{change:+.0%}".replace("-", "−") if change < 9 else f"× {number(1 + change, 2)}"


def basis_name(scenario: Scenario, basis: Basis) -> str:
    year, stock = scenario.start_year + 1, scenario.model.stock_name.capitalize()
    value = 1.0 if basis.value is None else basis.value
    times = "" if basis.value is None else f" {signed(value - 1)}"
    asked = ", ".join(f"{name} {amount:,.10g}" for name, amount in basis.fleets) or f"{value:,.10g}"
    return {
        "advice": f"Advice{times}",
        "ices": "ICES advice rule",
        "fmsy": "Fishing at FMSY",
        "overfishing": "Overfishing limit",
        "source": "The source's forecast",
        "zero": "No fishing",
        "risk": f"Risk of {percent(scenario.risk.acceptable)} in {year}",
        "status-quo": f"Status quo{times or ' (the last catch)'}",
        "intermediate-f": f"{pressure_name(scenario)} as in {year - 2}",
        "policy": f"Catch set by {quoted([str(basis.policy)])}",
        "limit": f"Stock at the limit in {year}",
        "trigger": f"Stock at MSY Btrigger in {year}",
        "bmsy": f"Stock at BMSY in {year}",
        "f": f"{pressure_name(scenario)} = {asked}",
        "catch": f"Catch = {asked}",
        "ssb": f"{stock} in {year} = {asked}",
    }[basis.kind]


def _name(advice: CatchAdvice, option: Option) -> str:
    asides = [str(option.target)] if option.catch and option.target != advice.options[0].target else []
    asides += (
        ["derived"] if _POINTS.get(option.basis.kind, set()) & {*derived_points(advice.scenario)} else []
    )
    asides += [] if option.reached else ["out of reach"]
    name = basis_name(advice.scenario, option.basis)
    if option.older_stock is not None:  # every other row is worked out from the forecast
        rule = quoted([option.basis.policy]) if option.basis.policy else name
        name = f"{rule} on the {option.older_stock} stock"
    return name + (f" ({', '.join(asides)})" if asides else "")


def _rows(advice: CatchAdvice) -> tuple[list[Option], list[str]]:
    """The options with different catches, and their names. A row is named after all that lead to it."""
    options, names = list[Option](), list[str]()
    for option in advice.options:
        place = next((place for place, each in enumerate(options) if same_catch(each, option)), None)
        if place is None:
            options.append(option)
            names.append(_name(advice, option))
        else:
            names[place] += f" = {_name(advice, option)}"
    return options, names


def _risk(value: float | None) -> str:
    return "" if value is None else percent(value)


def _figure(value: float | None) -> str:
    return "" if value is None else number(value, 4)


def _spawns_late(scenario: Scenario) -> bool:
    """Whether some of the catch comes before spawning."""
    return bool(np.any(getattr(scenario.model, "f_before_spawning", 0)))


def _once(advice: CatchAdvice) -> bool:
    """Whether to show the Prob3 of a catch that the policy follows.

    Where the advice quotes its rule's Prob3 with refits, the options' own, which lack them, would differ.
    """
    return not (advice.by_procedure and advice.refitted)


def columns(advice: CatchAdvice) -> dict[str, list[str]]:
    """The table of catch options as text, by heading. A column with nothing in it is left out."""
    scenario, (options, names), year = advice.scenario, _rows(advice), advice.year
    last, stock = scenario.status_quo, scenario.model.stock_name.capitalize().replace(" ", "\n")
    table = {
        "Basis": names,
        f"Catch\n{year}": [_figure(o.catch) for o in options],
        "Landings": [_figure(o.split.landings) for o in options],
        "Discards": [_figure(o.split.discards) for o in options],
        "Catch\nchange": [
            signed(o.catch / last - 1) if last and o.catch is not None else "" for o in options
        ],
        pressure_name(scenario): ["" if o.f is None else f"{o.f:.3f}" for o in options],
        f"{stock}\n{year}": [_figure(o.ssb) for o in options if _spawns_late(scenario)],
        f"{stock}\n{year + 1}": [_figure(o.ssb_next) for o in options],
        "Stock\nchange": [signed((o.ssb_next or 0) / o.ssb - 1) if o.ssb else "" for o in options],
        f"Risk\n{year + 1}": [_risk(o.risk_next) for o in options],
        "Prob3,\nonce": [_risk(o.risk) for o in options if _once(advice)],
        "Prob3,\nif kept": [_risk(o.risk_if_kept) for o in options],
        "Group lost,\nif kept": [_risk(o.group_risk_if_kept) for o in options],
    }
    return {heading: cells for heading, cells in table.items() if any(cells)}


def fleet_columns(advice: CatchAdvice) -> dict[str, list[str]]:
    """Each fleet's catch with its F, by heading; nothing for a stock without fleets."""
    rows = [(name, o.split.fleets) for o, name in zip(*_rows(advice), strict=True) if o.split.fleets]
    if not rows:
        return {}
    return {"Catch (F) by fleet": [name for name, _ in rows]} | {
        name: [f"{_figure(fleets[name]['catch'])} ({fleets[name]['f']:.3f})" for _, fleets in rows]
        for name in rows[0][1]
    }


_Assumption = tuple[str, str, str]
"""What is assumed, on what basis, and its value."""


def _mean_f_name(scenario: Scenario) -> str:
    ages = getattr(scenario.model, "fbar_ages", None)
    if not ages:
        return pressure_name(scenario)
    return f"{pressure_name(scenario)} at " + (
        f"age {ages[0]}" if ages[0] == ages[1] else f"ages {ages[0]}–{ages[1]}"
    )


def _recruits_basis(scenario: Scenario) -> str:
    return "Assumed" if scenario.forecast and scenario.forecast.recruits else "Geometric mean of the history"


def _of_year(scenario: Scenario, each: IntermediateYear, recruits_assumed: bool) -> list[_Assumption]:
    """The assumptions for one of the years between the last data and the advice."""
    year, opening = each.year, each.year == scenario.opening_year
    rows = [
        (
            f"{_mean_f_name(scenario)} in {year}",
            "Assumed" if each.given == "f" else "From the catch",
            f"{each.f:.3f}",
        ),
        (f"Catch in {year}", _CATCH_BASES[each.given], _figure(each.catch)),
    ]
    for name, own in (each.split.fleets or {}).items():
        rows.append((f"Catch of {name}", f"F = {own['f']:.3f} on its own ages", _figure(own["catch"])))
    if each.split.discards is not None:
        rows.append(
            (f"Discards in {year}", "As in the years of the selectivity", _figure(each.split.discards))
        )
    stock = scenario.model.stock_name.capitalize()
    rows.append((f"{stock} in {year}", "From the assessment" if opening else "Forecast", _figure(each.ssb)))
    if each.recruits is not None and opening:
        basis = _recruits_basis(scenario) if recruits_assumed else "From the assessment"
        rows.append((f"Recruits in {year}", basis, _figure(each.recruits)))
    return rows


def _of_biology(scenario: Scenario) -> list[_Assumption]:
    """The years from which the forecast takes weights, maturity, natural mortality and selectivity."""
    rows, past = [], getattr(scenario.model, "past", None)
    if known := sorted(scenario.known_years):
        span = "–".join(map(str, dict.fromkeys([known[0], known[-1]])))
        rows.append(("Biology and selectivity", "Each year's own, where given", span))
    for what, key in (("Weights, maturity and M", "weight_years"), ("Selectivity", "selectivity_years")):
        if past and (count := getattr(scenario.forecast, key, None)):
            first, *later = past.years[-count:]
            rows.append(
                (what, "Their mean", f"{first}–{later[-1]}") if later else (what, "As they were", str(first))
            )
    return rows


def assumptions(advice: CatchAdvice) -> dict[str, list[str]]:
    """The basis of the forecast, by heading; nothing if the stock is known as the advice year opens."""
    scenario, basis, forecast = advice.scenario, advice.basis, advice.scenario.forecast
    if basis is None or not basis.years:
        return {}
    recruits_assumed = bool(forecast and forecast.opening_recruits and basis.recruits)
    rows = [row for each in basis.years for row in _of_year(scenario, each, recruits_assumed)]
    if basis.recruits is not None:
        rows.append(
            (f"Recruits from {scenario.opening_year + 1}", _recruits_basis(scenario), _figure(basis.recruits))
        )
    rows += _of_biology(scenario)
    if forecast and forecast.following_f is not None and _spawns_late(scenario):
        rows.append(
            (f"{_mean_f_name(scenario)} in {advice.year + 1}", "Assumed", f"{forecast.following_f:.3f}")
        )
    return dict(
        zip(("The forecast assumes", "Basis", "Value"), map(list, zip(*rows, strict=True)), strict=True)
    )


def _rb_row(advice: CatchAdvice) -> list[str]:
    """The working of ICES's rb rule, if it is the advice or the table has a row for it."""
    rb = rb_working(advice.scenario)
    in_table = rb is not None and any(option.basis.policy == rb.policy for option in advice.options)
    if rb is None or not (in_table or advice.method == "index-rule"):
        return []
    product = rb.last * rb.trend * rb.safeguard * 0.5
    capped = (
        "" if math.isclose(product, rb.catch) else f", which its caps on change make {number(rb.catch, 4)}"
    )
    return [
        f"The rb rule uses no model: the last {'quota' if advice.scenario.history.last_quota else 'catch'} "
        f"({number(rb.last, 4)}) × the index's trend ({rb.trend:.2f}) × a safeguard for a low index "
        f"({rb.safeguard:.2f}) × 0.5 = {number(product, 4)}{capped}."
    ]


def caption(advice: CatchAdvice) -> str:
    scenario, first, year = advice.scenario, advice.options[0], advice.year
    said = [f"Catches and stocks are in {scenario.units}."] if scenario.units else []
    if scenario.spawning_units:
        said = [f"Catches are in {scenario.units}."] if scenario.units else []
        said.append(f"Stocks are in {scenario.spawning_units}.")
    if first.ssb is None or advice.policy is None:
        return " ".join([*said, "With no model, nothing can be forecast.", *_rb_row(advice)])
    once = f"“Once” takes the catch in {year} and then follows {quoted([advice.policy.label])}"
    courses = f"{once}; “if kept”" if _once(advice) else "“If kept”"
    soon = "" if first.risk_next is None else f": in {year + 1}, and"
    said.append(
        f"The forecast is from central estimates, with a {scenario.model.stock_name} of "
        f"{number(first.ssb, 4)} in {year}. Risks are of being below the limit{soon} in the "
        f"worst year of {risk_years(scenario)} (Prob3). {courses} takes the same catch every year."
    )
    if first.group_risk_if_kept is not None:
        said.append("“Group lost” is the risk that the species or group in most danger ever collapses.")
    said += _rb_row(advice)
    if first.target != scenario.model.whole:
        said.append(f"Catches are of {first.target}, unless the row says otherwise.")
    if _spawns_late(scenario):
        given = scenario.forecast and scenario.forecast.following_f is not None
        then = "the assumed F, unless the fishery is closed" if given else "the same F again"
        said.append(f"Some fishing comes before spawning, so the stock of {year + 1} is under {then}.")
    if any(option.basis.fleets for option in advice.options):
        said.append(
            "Fleets that an option leaves out fish as in the advice. Its risks are those of its total catch, "
            "split between fleets as usual."
        )
    if scenario.model.recruit_row is not None:
        said.append(f"The effect on recruitment reaches the spawning stock only after {year + 1}.")
    return " ".join(said)
