"""What `assess` did, around its advice."""

from typing import Any

from fishsim.conditioning.assess import AssessedStock
from fishsim.wording import advice
from fishsim.words import amount, number, percent


def assumptions(found: AssessedStock) -> list[str]:
    record = found.advice.scenario.fit
    return [] if record is None else list(record.assumptions)


def state(found: AssessedStock) -> str:
    """Where a production fit puts the stock; nothing for the other methods."""
    if found.method != "production":
        return ""
    scenario, by_name = found.advice.scenario, {each.name: each for each in found.fit.record.estimates}

    def span(name: str) -> str:
        each = by_name[name]
        return (
            ""
            if each.low is None or each.high is None
            else f"{number(each.low, 2)} to {number(each.high, 2)}"
        )

    stock, pressure = (number(by_name[name].value, 2) for name in ("B/BMSY", "F/FMSY"))
    return (
        f"The stock opens {scenario.start_year} at {stock} times the size that gives the greatest steady "
        f"catch ({percent(found.fit.record.level)} interval {span('B/BMSY')}). That catch, MSY, is "
        f"{amount(by_name['MSY'].value, scenario.units)} ({span('MSY')}). The last year was fished at "
        f"{pressure} times the pressure that takes it ({span('F/FMSY')})."
    )


def document(found: AssessedStock) -> dict[str, Any]:
    """As `--json` prints it."""
    refitted = found.refitted
    estimates = [] if found.method == "index-rule" else found.fit.record.estimates
    return advice.document(found.advice) | {
        "method": found.method,
        "assumptions": assumptions(found),
        "estimates": [each.model_dump() for each in estimates],
        "prob3_refit": refitted and refitted.prob3,
        "refits_failed": refitted and refitted.refits_failed,
    }
