"""The minimum standards, and how a policy misses them."""

from fishsim.evaluation.results import Judged, Metrics
from fishsim.evaluation.standards import Standard, standards
from fishsim.scenario.schema import Scenario
from fishsim.words import amount, listing, number, percent, quoted

SHORT_NAMES = {
    "risk": "risk",
    "blim": "Blim",
    "first-pressure": "first catch",
    "long-pressure": "pressure",
    "swing": "swing",
    "closure": "closure",
    "collapse": "collapse",
    "kobe-green": "Kobe green",
    "catch": "catch",
}
# What a standard asks, and what a policy that misses it does
_PHRASES = {
    "risk": ("Prob3 ≤ {}", "its Prob3 is {}"),
    "blim": ("no first catch that leaves less than Blim, {}", "its first catch leaves only {}"),
    "first-pressure": ("a first catch at no more than {}", "its first catch is at {}"),
    "long-pressure": ("long-term pressure at most {}", "its long-term pressure is {}"),
    "swing": ("a catch swing of at most {}", "its catch swings by {}"),
    "closure": ("no needless closure", "it closes the fishery though the stock is clear of its limit"),
    "collapse": ("a collapse risk of at most {}", "its collapse risk is {}"),
    "kobe-green": ("at least {} of seasons in Kobe green", "only {} of its seasons are in Kobe green"),
    "catch": ("a long-term catch of at least {}", "its long-term catch is only {}"),
}


def _figure(scenario: Scenario, standard: Standard, value: float) -> str:
    if standard.code in ("first-pressure", "long-pressure"):
        return "FMSY" if value == 1 else f"{number(value)} times FMSY"
    if standard.code in ("blim", "catch"):
        return amount(value, scenario.units, 4)
    # A miss by a hair must not read as the limit itself.
    alike = value != standard.limit and percent(value) == percent(standard.limit)
    return f"{100 * value:.4g}%" if alike else percent(value)


def since(scenario: Scenario) -> str:
    """What follows Prob3 where the first years do not count."""
    return "" if scenario.risk.from_year is None else f" from {scenario.risk.from_year}"


def _asks(scenario: Scenario, standard: Standard) -> str:
    asked = _PHRASES[standard.code][0].format(_figure(scenario, standard, standard.limit))
    return asked + since(scenario) if standard.code == "risk" else asked


def risk_limit(scenario: Scenario) -> str:
    return f"the risk limit ({_asks(scenario, standards(scenario)[0])})"


def the_standards(scenario: Scenario) -> str:
    return "the standards" if len(standards(scenario)) > 1 else risk_limit(scenario)


def listed(scenario: Scenario) -> str:
    return f"The standards: {'; '.join(_asks(scenario, each) for each in standards(scenario))}."


def missed(scenario: Scenario, metrics: Metrics) -> list[str]:
    """A clause for each standard that the policy misses."""
    return [
        _PHRASES[each.code][1].format(_figure(scenario, each, getattr(metrics, each.figure)))
        for each in standards(scenario)
        if each.code in metrics.standards_missed
    ]


def ruled_out(result: Judged) -> list[str]:
    """A line for each policy that fishes and misses a standard."""
    out = [m for m in result.metrics if m.standards_missed and not m.baseline]
    return [f"{quoted([m.policy])} is out: {listing(missed(result.scenario, m))}." for m in out]


def leads(figure: str) -> tuple[str, str]:
    """The words around "most", for the figure that is ranked."""
    verb = "earns" if figure == "discounted_income" else "catches"
    return verb, " in the long term" if figure == "catch_long" else ""


def scored(scenario: Scenario, figure: str, value: float) -> str:
    if figure == "discounted_income":
        return f"a discounted {number(value)}"
    return f"{amount(value, scenario.units)} a season"


def periods(scenario: Scenario) -> str:
    calendar = scenario.calendar
    short, long = (calendar[each.start : each.stop] for each in scenario.objectives.periods(calendar))
    return (
        f"The short term is {short[0]} to {short[-1]}. The long term starts in {long[0]}; its catch counts "
        f"to {long[-1]}."
    )
