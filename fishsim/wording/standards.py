"""The minimum standards, and how a policy misses them."""

from collections.abc import Mapping, Sequence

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
    "groups": "a group",
    "stock": "stock",
    "stock-swing": "stock swing",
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
    "groups": ("a risk of at most {} of losing any species or group", "the risk of losing {groups} is {}"),
    "stock": ("a long-term stock of at least {}", "its long-term stock is only {}"),
    "stock-swing": ("a steady stock, which swings by at most {}", "the stock swings by {} a year"),
}


def _figure(scenario: Scenario, standard: Standard, value: float) -> str:
    if standard.code in ("first-pressure", "long-pressure"):
        return "FMSY" if value == 1 else f"{number(value)} times FMSY"
    if standard.code in ("blim", "catch", "stock"):
        units = scenario.units if standard.code == "catch" else scenario.stock_units
        return amount(value, units, 3 if value == float(f"{value:.3g}") else 4)
    # A miss by a hair must not read as the limit itself.
    alike = value != standard.limit and percent(value) == percent(standard.limit)
    return f"{100 * value:.4g}%" if alike else percent(value)


def since(scenario: Scenario) -> str:
    """The words " from YEAR" to follow Prob3 where the first years do not count, and otherwise nothing."""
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
    lost = [
        name for name, risk in metrics.collapse_risk_by_group.items() if risk == metrics.group_collapse_risk
    ]
    return [
        _miss_words(scenario, each, getattr(metrics, each.figure), lost)
        for each in standards(scenario)
        if each.code in metrics.standards_missed
    ]


def _miss_words(scenario: Scenario, standard: Standard, value: float, groups: Sequence[str] = ()) -> str:
    """How a standard is missed, such as "its catch swings by 57%". `groups` are those in most danger."""
    return _PHRASES[standard.code][1].format(
        _figure(scenario, standard, value), groups=quoted(groups) or "a species or group"
    )


def goal_misses(scenario: Scenario, figures: Mapping[str, float]) -> str:
    """How a remedy misses the scenario's goal, as a phrase, given its figures by the codes that it misses."""
    return listing(
        [_miss_words(scenario, s, figures[s.code]) for s in standards(scenario) if s.code in figures]
    )


def goal_words(scenario: Scenario) -> str:
    """The scenario's own goal in figures, as a phrase; nothing if it has none beyond the usual standards."""
    return listing(
        [_asks(scenario, Standard(*aim)) for aim in scenario.objectives.goal(scenario.risk.acceptable)]
    )


def ruled_out(result: Judged, verdict: str = "is out") -> list[str]:
    """A line for each policy that fishes and misses a standard."""
    out = [m for m in result.metrics if m.standards_missed and not m.baseline]
    return [f"{quoted([m.policy])} {verdict}: {listing(missed(result.scenario, m))}." for m in out]


def leads(figure: str) -> tuple[str, str]:
    """The verb and the ending of a phrase such as "catches most in the long term", for the ranked figure."""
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
