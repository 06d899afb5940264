"""The sentences that `assess` adds to its advice: the state of the stock, and what was assumed."""

from fishsim.conditioning.assess import AssessedStock
from fishsim.words import amount, listing, number, percent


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
    untaught = [each.prior.name for each in found.fit.record.learned if not each.taught]
    untaught = [name for name in untaught if name in ("FMSY", "MSY", "r", "K")]
    on_priors = (
        f" The data say little of {listing(untaught)}, so the prior counts for much." if untaught else ""
    )
    return (
        f"The stock opens {scenario.start_year} at {stock} times BMSY, the size that gives the greatest "
        f"steady catch ({percent(found.fit.record.level)} interval {span('B/BMSY')}). That catch, MSY, is "
        f"{amount(by_name['MSY'].value, scenario.units)} ({span('MSY')}). In {scenario.start_year - 1} the "
        f"stock was fished at {pressure} times FMSY, the pressure that takes MSY "
        f"({span('F/FMSY')}).{on_priors}"
    )
