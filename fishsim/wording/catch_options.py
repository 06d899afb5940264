"""The table of catch options."""

from typing import Any

from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.catch_options import Basis, Option
from fishsim.scenario.schema import Scenario
from fishsim.words import number, percent, quoted


def pressure_name(scenario: Scenario) -> str:
    return "F" if scenario.model.instantaneous else "Fraction"


def signed(change: float) -> str:
    if abs(change) < 0.005:
        return "0%"
    return f"{change:+.0%}".replace("-", "−") if change < 9 else f"× {number(1 + change, 2)}"


def basis_name(scenario: Scenario, basis: Basis) -> str:
    year, stock = scenario.start_year + 1, scenario.model.stock_name.capitalize()
    value = 1.0 if basis.value is None else basis.value
    times = "" if basis.value is None else f" {signed(value - 1)}"
    return {
        "advice": f"Advice{times}",
        "ices": "ICES advice rule",
        "fmsy": "Fishing at FMSY",
        "zero": "No fishing",
        "status-quo": f"Status quo{times or ' (the last catch)'}",
        "policy": f"Policy: {basis.policy}",
        "limit": f"Stock at the limit in {year}",
        "bmsy": f"Stock at BMSY in {year}",
        "f": f"{pressure_name(scenario)} = {value:.10g}",
        "catch": f"Catch = {value:,.10g}",
        "ssb": f"{stock} in {year} = {value:,.10g}",
    }[basis.kind]


def rows(advice: CatchAdvice) -> list[dict[str, Any]]:
    """As JSON and CSV hold them."""
    return [
        {"basis": basis_name(advice.scenario, option.basis), "kind": option.basis.kind}
        | {key: value for key, value in vars(option).items() if key != "basis"}
        for option in advice.options
    ]


def _name(advice: CatchAdvice, option: Option) -> str:
    asides = [str(option.target)] if option.catch and option.target != advice.options[0].target else []
    asides += [] if option.reached else ["out of reach"]
    return basis_name(advice.scenario, option.basis) + (f" ({', '.join(asides)})" if asides else "")


def columns(advice: CatchAdvice) -> dict[str, list[str]]:
    """As people read them, by heading. A column with nothing in it is left out."""
    scenario, options, year = advice.scenario, advice.options, advice.year
    last, stock = scenario.status_quo, scenario.model.stock_name.capitalize().replace(" ", "\n")
    table = {
        "Basis": [_name(advice, option) for option in options],
        f"Catch\n{year}": ["" if o.catch is None else number(o.catch, 4) for o in options],
        "Catch\nchange": [
            signed(o.catch / last - 1) if last and o.catch is not None else "" for o in options
        ],
        pressure_name(scenario): ["" if o.f is None else f"{o.f:.3f}" for o in options],
        f"{stock}\n{year + 1}": ["" if o.ssb_next is None else number(o.ssb_next, 4) for o in options],
        "Stock\nchange": [signed((o.ssb_next or 0) / o.ssb - 1) if o.ssb else "" for o in options],
        f"Risk\n{year + 1}": ["" if o.risk_next is None else percent(o.risk_next) for o in options],
        "Prob3": ["" if o.risk is None else percent(o.risk) for o in options],
    }
    return {heading: cells for heading, cells in table.items() if any(cells)}


def caption(advice: CatchAdvice) -> str:
    scenario, first, year = advice.scenario, advice.options[0], advice.year
    said = [f"Catches and stocks are in {scenario.units}."] if scenario.units else []
    if first.ssb is None or advice.policy is None:
        return " ".join([*said, "With no model, nothing can be forecast."])
    said.append(
        f"The forecast is from central estimates, with a {scenario.model.stock_name} of "
        f"{number(first.ssb, 4)} in {year}. Risks are of being below the limit, in {year + 1} and in the "
        f"worst year, if that catch is taken and {quoted([advice.policy.label])} is followed after it."
    )
    if first.target != scenario.model.whole:
        said.append(f"Catches are of {first.target}, unless the row says otherwise.")
    if scenario.model.recruit_row is not None:
        said.append(f"The effect on recruitment reaches the spawning stock only after {year + 1}.")
    return " ".join(said)
