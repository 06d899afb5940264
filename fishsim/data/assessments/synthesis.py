"""A Stock Synthesis report as an assessment, with its recruitment curve, reference points and forecast."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment, Given
from fishsim.data.assessments.quantities import year_written
from fishsim.data.assessments.synthesis_curve import read_curve
from fishsim.data.assessments.synthesis_forecast import forecast_report, management, msy_multiplier
from fishsim.data.assessments.synthesis_quarters import in_years
from fishsim.data.assessments.synthesis_report import Report, to_number
from fishsim.data.assessments.synthesis_years import SynthesisYears
from fishsim.data.assessments.totals import spawning_stock
from fishsim.data.tables.cells import clean
from fishsim.errors import FishsimError

_BY_YEAR = ("numbers", "f", "stock_weight", "catch_weight", "m", "maturity")
_OWN = ("m", "maturity", "f_before_spawning", "m_before_spawning", "weights", "plus_group", "stock")


def read_synthesis(path: Path, data: bytes, given: Given) -> Assessment:
    for name in _OWN:
        if getattr(given, name) is not None:
            raise FishsimError(f"--{name.replace('_', '-')} has no effect on a Stock Synthesis report.")
    try:
        return _assessment(SynthesisYears(Report(path, data)), given)
    except (ValueError, IndexError, KeyError, ArithmeticError) as error:
        raise FishsimError(
            f"{path}: the report is damaged, or not laid out as versions 3.24 and 3.30 write it ({error})."
        ) from None


def _assessment(model: SynthesisYears, given: Given) -> Assessment:
    """Assemble the estimates, recruitment curve, benchmark and forecast of a report into an assessment."""
    report, beside = model.report, forecast_report(model.report.path)
    source, forecast, names = _estimates(model)
    if given.last_year is not None and model.steps_a_year == 1:
        source, forecast = _ending_in(given.last_year, source, forecast)
    source.summary["catch"][-1] = np.nan
    _add_errors(source, report)
    shares, origin = _benchmark_shares(model, beside)
    # Only a pooled model's selectivity depends on the level of F, and it should be right near MSY.
    pooled = model.divisions or model.steps_a_year > 1
    level = (msy_multiplier(beside) or _recent_rates(model).sum()) if pooled else 0.1
    virgin = model.assessment([model.virgin_year], 0 * shares[:, np.newaxis], names)
    following = _recruits(forecast, 1) if forecast and len(forecast.years) > 1 else 0.0
    basis = report.search(r"^ *F_\w*basis:.*?for_ages_\D*(\d+)_(\d+)")
    source = replace(
        source,
        files=(*source.files, *([origin] if origin else [])),
        fbar_ages=(max(int(basis[0]), model.ages[0]), int(basis[1])) if basis else None,
        has_forecast=True,
        next_recruits=following if following > 0 else None,
        curve=read_curve(report, _recruits(virgin, 0)),
        benchmark=model.assessment([model.benchmark_year], level * shares[:, np.newaxis], names),
        forecast=forecast,
        given_until=dict.fromkeys(_BY_YEAR, forecast.years[-1] if forecast else source.last_year),
        management=management(model, names, beside, source.last_year),
        spawning_unit=_spawning_unit(source, report),
        published=_published(report),
        made_in=year_written("".join(report.search(r"^ *StartTime:(.*)"))),
        last_year_is_given=given.last_year is not None,
    )
    if len(names) > 1 and not origin:
        source = source.noting(caution("benchmark-shares-assumed"))
    if model.steps_a_year > 1:
        source = in_years(source, model.steps_a_year, given.last_year)
    if source.pooling:
        source = source.noting(caution("pooled", divisions=list(source.pooling.divisions)))
    if source.spawning_unit:
        source = source.noting(caution("ssb-is-output"))
    return replace(source, fbar_ages=given.fbar or source.fbar_ages)


def _add_errors(source: Assessment, report: Report) -> None:
    """Add the standard errors of ln SSB and ln recruits to the summary, as sqrt(ln(1 + CV²))."""
    for name, label in (("ssb_sd", "ssb"), ("recruits_sd", "recr")):
        pairs = np.array([report.derived.get(f"{label}_{year}", (np.nan, np.nan)) for year in source.years])
        if (pairs[:, 1] > 0).any():
            source.summary[name] = np.sqrt(np.log1p((pairs[:, 1] / pairs[:, 0]) ** 2))


def _recent_rates(model: SynthesisYears) -> Array:
    """F by fleet and season in the last year that had any."""
    return next(year for year in model.rates(model.fitted).swapaxes(0, 1)[::-1] if year.any())


def _estimates(model: SynthesisYears) -> tuple[Assessment, Assessment | None, dict[str, str]]:
    """The fitted years with the one after them, the forecast, and the names of the fleets by number."""
    report, years = model.report, [*model.fitted, model.fitted[-1] + 1]
    rates, ahead = model.rates(years), model.rates(model.projected)
    if not np.isfinite(rates[:, :-1]).all() or not np.nansum(rates) > 0:
        raise FishsimError(f"{report.path}: TIME_SERIES gives no F for its fleets. Did the model converge?")
    # The forecast's own level of F is a management option, so only its split between fleets is kept.
    recent = _recent_rates(model)
    split = rates[:, -1] if np.nansum(rates[:, -1]) > 0 else recent
    rates[:, -1] = split / split.sum() * recent.sum()
    names = _fleet_names(model, np.nansum(np.hstack([rates, ahead]), axis=(1, 2)))
    source = _with_usable_fecundity(model.assessment(years, rates, names))
    if not np.isfinite(source.summary["ssb"][:-1]).all():
        raise FishsimError(f"{report.path}: some of its SSB are not numbers. Did the model converge?")
    forecast = model.assessment(model.projected, np.nan_to_num(ahead), names) if model.projected else None
    assert source.fecundity is not None
    if forecast and (source.notes or not model.divisions):
        forecast = replace(forecast, fecundity=np.tile(source.fecundity[-1], (len(forecast.years), 1)))
    return source, forecast, names


def _ending_in(
    last: int, source: Assessment, forecast: Assessment | None
) -> tuple[Assessment, Assessment | None]:
    """Move the boundary between the estimates and the forecast, so that `last` is the last year of data.

    A preliminary last catch then opens the forecast, or catches that the forecast fixes count as taken.
    """
    whole = source.during(source.years[:-1])
    whole = whole.followed_by(forecast) if forecast else whole
    allowed = range(source.last_year - 1, max(whole.years[-1], source.last_year + 1))
    if last not in allowed:
        raise FishsimError(f"--last-year: found {last}; must be from {allowed[0]} to {allowed[-1]}.")
    if last == source.last_year:
        return source, forecast
    whole = replace(whole, last_year=last)
    past = whole.during(range(whole.years.start, last + 2))
    summary = {name: values.copy() for name, values in past.summary.items()}
    return replace(past, summary=summary), whole.during(range(last + 1, whole.years.stop))


def _spawning_unit(source: Assessment, report: Report) -> str | None:
    """What SSB counts, or None if it is a weight.

    No report says which, so an old female's spawning output is compared with her weight.
    """
    assert source.fecundity is not None
    oldest = len(source.ages) - 1
    output, weight = source.fecundity[-1, oldest], source.stock_weight[-1, oldest]
    eggs, weighing = (
        [value for label, (value, _) in report.parameters.items() if label.startswith(start)][:2]
        for start in ("eggs", "wtlen")
    )
    if eggs == [1, 0] and any(label.startswith("eggs_exp") for label in report.parameters):
        return "mature fish" if 0.4 < output < 1.001 else None if 0.4 < output / weight < 1.5 else "eggs"
    least, most = (0.4, 1.5) if eggs in ([1, 0], [1, 1], [0, 1], weighing) else (0.9, 1.1)
    return None if least < output / weight < most else "eggs"


def _recruits(source: Assessment, row: int) -> float:
    assert source.numbers is not None
    return float(source.numbers[row, :: len(source.ages)].sum())


def _fleet_names(model: SynthesisYears, fishing: Array) -> dict[str, str]:
    """The name of each fleet that ever fishes, by its number."""
    report = model.report
    table = report.find("DEFINITIONS", "fleet_type", "fleet_name", within=200)
    listed = "".join(report.search(r"^ *fleet_names?:(.*)$")).split()
    if table and not listed:
        listed = table.texts("fleet_name")
    known = {str(number): clean(name) for number, name in enumerate(listed, 1)}
    numbers = [number for number, fishes in zip(model.rate_columns, fishing, strict=True) if fishes]
    names = {number: known.get(number, f"fleet_{number}") for number in numbers}
    return names if len(set(names.values())) == len(names) else {n: f"{names[n]}_{n}" for n in names}


def _with_usable_fecundity(source: Assessment) -> Assessment:
    """Mend the spawning output of the first forecast year, if it does not give that year's SSB.

    Where weights are given by year, the report prints another row than the forecast used. The mean of recent
    years that comes closest takes its place.
    """
    assert source.fecundity is not None
    fecundity, theirs = source.fecundity, source.summary["ssb"][-1]

    def misfit(row: Array) -> float:
        return abs(
            spawning_stock(replace(source, fecundity=np.vstack([fecundity[:-1], row])))[-1] / theirs - 1
        )

    if not misfit(fecundity[-1]) > 1e-3:
        return source
    means = {count: fecundity[-1 - count : -1].mean(axis=0) for count in range(1, min(11, len(fecundity)))}
    count = min(means, key=lambda count: misfit(means[count]))
    if misfit(means[count]) > 0.5 * misfit(fecundity[-1]):
        return source
    source = replace(source, fecundity=np.vstack([fecundity[:-1], means[count]]))
    return source.noting(caution("forecast-fecundity-assumed", years=count))


def _benchmark_shares(model: SynthesisYears, forecast: Report | None) -> tuple[Array, Path | None]:
    """The share of F at the reference points by fleet and season, and the file that gives them."""
    report, last = model.report, model.fitted[-1]
    lines = forecast.search(r"^ *Bmark_relF.*" + r"\n(.*)" * len(model.seasons)) if forecast else []
    listed = [line.split() for line in lines]
    if forecast and min(map(len, listed), default=0) >= max(map(int, model.rate_columns)):
        shares = np.array(
            [[to_number(row[int(number) - 1]) for row in listed] for number in model.rate_columns]
        )
        if shares.sum() > 0:
            return shares / shares.sum(), forecast.path
    span = report.search(r"^ *Benchmark_years: +(?:\d+ +){4}(\d+) +(\d+)")
    first, end = map(int, span or report.search(r"With_MeanSel_From: *(\d+) *- *(\d+)") or (last, last))
    shares = np.nansum(model.rates(range(max(first, model.fitted[0]), min(end, last) + 1)), axis=1)
    shares = shares if shares.any() else model.rates(model.fitted).sum(axis=1)
    return shares / shares.sum(), None


def _published(report: Report) -> dict[str, float]:
    labels = {"virgin_ssb": "ssb_virgin", "msy": "dead_catch_msy", "ssb_msy": "ssb_msy"}
    published = {name: report.value(label) for name, label in labels.items() if report.value(label) > 0}
    proxies = (report.value("ssb_spr"), report.value("ssb_btgt"))
    if any(math.isclose(report.value("ssb_msy"), proxy, rel_tol=1e-5) for proxy in proxies):
        published = {name.replace("msy", "proxy"): value for name, value in published.items()}
    return published
