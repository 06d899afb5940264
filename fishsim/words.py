"""Numbers and lists written for people to read, the same way in the terminal and in reports."""

import math
from collections.abc import Sequence


def number(value: float, digits: int = 3) -> str:
    """A number rounded to significant digits, with commas between thousands."""
    if abs(value) < 1e-150:
        return "0"
    if not 1e-4 <= abs(value) < 1e12:
        return f"{value:.{digits - 1}e}"
    rounded = float(f"{value:.{digits - 1}e}")
    return f"{rounded:,.{max(digits - 1 - math.floor(math.log10(abs(rounded))), 0)}f}"


def amount(value: float, units: str | None, digits: int = 3) -> str:
    """A number followed by its units, if it has any."""
    if not units:
        return number(value, digits)
    return f"{number(value, digits)} {'× ' if units[0].isdigit() else ''}{units}"


def percent(share: float) -> str:
    """A share as a percentage. A small risk is never rounded to 0%, nor a large one to 100%."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    fine = 0 < abs(share) < 0.1 or 0.99 < share < 1
    return f"{100 * share:.1f}%".replace(".0%", "%") if fine else f"{100 * share:.0f}%"


def listing(items: Sequence[str]) -> str:
    """Items joined as in "a, b and c"."""
    return " and ".join([", ".join(items[:-1]), items[-1]] if len(items) > 1 else items)


def quoted(names: Sequence[str]) -> str:
    """Names in quotation marks, joined as by `listing`."""
    return listing([f"“{name}”" for name in names])
