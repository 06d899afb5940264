"""Sentences and tables about a fit to lengths."""

import math
from collections.abc import Callable
from typing import NamedTuple

from fishsim.conditioning.length_fit import LengthFit
from fishsim.scenario.settings import Series
from fishsim.words import amount, number, percent

SPR_TARGET, SPR_LIMIT = 0.4, 0.2


class Indicator(NamedTuple):
    """A length indicator's heading, and the least value that ICES expects of a stock in good state."""

    heading: str
    expected: float


INDICATORS = {
    "lc_lmat": Indicator("Lc/Lmat", 1),
    "l25_lmat": Indicator("L25/Lmat", 1),
    "lmax5_linf": Indicator("Lmax5%/Linf", 0.8),
    "pmega": Indicator("Pmega", 0.3),
    "lmean_lopt": Indicator("Lmean/Lopt", 0.9),
    "lmean_lfm": Indicator("Lmean/LF=M", 1),
}
HEADINGS = {"spr": "SPR", "f_over_m": "F/M", "sl50": "SL50", "sl95": "SL95"}
ESTIMATES_KEY = (
    "SPR is the stock's egg output per recruit, as a share of that without fishing. F/M is fishing over "
    "natural mortality. The gear takes 50% of the fish at the length SL50, and 95% at SL95. In brackets are "
    "95% intervals of the sampling error alone."
)
INDICATORS_KEY = (
    "These are ICES's length indicators; * marks a value below what ICES expects of a stock in good state. "
    "The first two ratios ask whether immature fish are spared, the next two whether large fish remain, and "
    "the last two whether the catch is near the best yield. Lc is the length at first capture, and Lmean the "
    "mean length above it."
)


def sample_name(year: int) -> str:
    """A calendar year, or the number of a sample that has none."""
    return str(year) if year > 1000 else f"sample {year}"


def answer(fit: LengthFit) -> list[str]:
    """What the last year's lengths say, and how much that rests on the growth that the user gave."""
    year, spr, low, high = fit.summary.reset_index().iloc[-1][["year", "spr", "spr_low", "spr_high"]]
    ranges = {name: " to ".join(map(percent, ends)) for name, ends in fit.sensitivity.items()}
    return [
        f"In {sample_name(int(year))} the spawning potential ratio (SPR) is {percent(spr)} ({percent(low)} "
        f"to {percent(high)}), {_status(spr)}. F/M is {fit.f_over_m.values[-1]:.2f}.",
        f"This takes the stock to be in a steady state, with Linf {amount(fit.growth.linf, fit.units)} and "
        f"M/K {fit.growth.m_over_k:.3g}. If Linf is off by 5%, the SPR is {ranges['linf']}; if M/K is off by "
        f"20%, it is {ranges['mk']}.",
    ]


def _status(spr: float) -> str:
    target, limit = f"the usual target of {percent(SPR_TARGET)}", f"the usual limit of {percent(SPR_LIMIT)}"
    if spr < SPR_LIMIT:
        return f"below {limit}"
    return f"between {limit} and {target}" if spr < SPR_TARGET else f"at or above {target}"


def estimates_table(fit: LengthFit) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of the yearly estimates."""
    forms: dict[str, Callable[[float], str]]
    forms = {"spr": percent, "f_over_m": "{:.2f}".format, "sl50": number, "sl95": number}

    def cell(name: str, row: int) -> str:
        series: Series = getattr(fit, name)
        assert series.low is not None and series.high is not None
        value, low, high = (forms[name](each[row]) for each in (series.values, series.low, series.high))
        return f"{value} ({low}-{high})"

    rows = [[str(year), *(cell(name, row) for name in HEADINGS)] for row, year in enumerate(fit.spr.years)]
    return ["Year", *HEADINGS.values()], rows


def indicators_table(fit: LengthFit) -> tuple[list[str], list[list[str]]]:
    """The headings and rows of the length indicators, with what ICES expects in the last row."""

    def cell(value: float, expected: float) -> str:
        return "-" if math.isnan(value) else f"{value:.2f}{'*' if round(value, 2) < expected else ' '}"

    rows = [
        [
            str(year),
            *("-" if math.isnan(found[key]) else number(found[key]) for key in ("lc", "mean_length")),
            *(cell(found[key], indicator.expected) for key, indicator in INDICATORS.items()),
        ]
        for year, found in fit.indicators.iterrows()
    ]
    rows.append(["Expected", "", "", *(f"{indicator.expected:.2f} " for indicator in INDICATORS.values())])
    return ["Year", "Lc", "Lmean", *(indicator.heading for indicator in INDICATORS.values())], rows
