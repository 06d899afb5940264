"""The sentences that `assess` adds to its advice: the state of the stock, and what was assumed."""

from typing import TYPE_CHECKING

from fishsim.evaluation.advice import CatchAdvice
from fishsim.scenario.fit_record import FitRecord
from fishsim.words import amount, listing, number, percent

if TYPE_CHECKING:
    from fishsim.conditioning.assess import AssessedStock


def assumptions(found: "AssessedStock") -> list[str]:
    record = found.advice.scenario.fit
    return [] if record is None else list(record.assumptions)


def _estimate(record: FitRecord, name: str) -> tuple[float, str]:
    """An estimate's value, and its interval in words."""
    each = next(each for each in record.estimates if each.name == name)
    if each.low is None or each.high is None:
        return each.value, "with no interval"
    return each.value, f"{number(each.low, 2)} to {number(each.high, 2)}"


def _pressure(record: FitRecord, year: int) -> str:
    """How hard the stock was fished in `year`, which is the last of its data."""
    pressure, span = _estimate(record, "F/FMSY")
    if not pressure:
        return f"Nothing was caught in {year}."
    return (
        f"In {year} the stock was fished at {number(pressure, 2)} times FMSY, the pressure that takes MSY "
        f"({span})."
    )


def _on_priors(record: FitRecord) -> str:
    untaught = [each.prior.name for each in record.learned if not each.taught]
    untaught = [name for name in untaught if name in ("FMSY", "MSY", "r", "K")]
    return f" The data say little of {listing(untaught)}, so the prior counts for much." if untaught else ""


def state(found: "AssessedStock") -> str:
    """Where a production fit puts the stock; nothing for the other methods."""
    if found.method != "production":
        return ""
    scenario, record = found.advice.scenario, found.fit.record
    (stock, stocks), (msy, yields) = _estimate(record, "B/BMSY"), _estimate(record, "MSY")
    return (
        f"The stock opens {scenario.start_year} at {number(stock, 2)} times BMSY, the size that gives the "
        f"greatest steady catch ({percent(record.level)} interval {stocks}). That catch, MSY, is "
        f"{amount(msy, scenario.units)} ({yields}). {_pressure(record, scenario.start_year - 1)}"
        f"{_on_priors(record)}"
    )


def how_well_known(advice: CatchAdvice) -> str:
    """The fit's intervals and last pressure, which a report adds to its account of the stock."""
    record = advice.scenario.fit
    if record is None or not advice.by_procedure or record.relative_pressure is None:
        return ""
    return (
        f"The fit's {percent(record.level)} interval runs from {_estimate(record, 'B/BMSY')[1]} times BMSY. "
        f"{_pressure(record, record.relative_pressure.years[-1])}{_on_priors(record)}"
    )
