"""A Stock Synthesis report as an assessment, with its recruitment curve, reference points and forecast."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from fishsim.caution import caution
from fishsim.data.assessments.assessment import Array, Assessment, Curve, Given
from fishsim.data.assessments.synthesis_forecast import forecast_report, management
from fishsim.data.assessments.synthesis_report import Report, to_number
from fishsim.data.assessments.synthesis_years import SynthesisYears
from fishsim.data.assessments.totals import spawning_stock
from fishsim.data.tables.cells import clean
from fishsim.errors import FishsimError

_CURVES = {
    2: "Ricker",
    3: "Beverton-Holt",
    4: "constant recruitment",
    5: "hockey stick",
    6: "flat-topped Beverton-Holt",
    7: "survival-based",
    8: "Shepherd",
    9: "Ricker power",
}
_BY_YEAR = ("numbers", "f", "stock_weight", "catch_weight", "m", "maturity")
_FLAT = 0.9999  # the steepness that stands for 1
_OWN = (
    "m",
    "maturity",
    "f_before_spawning",
    "m_before_spawning",
    "weights",
    "plus_group",
    "last_year",
    "stock",
)


def read_synthesis(path: Path, data: bytes, given: Given) -> Assessment:
    for name in _OWN:
        if getattr(given, name) is not None:
            raise FishsimError(f"--{name.replace('_', '-')} has no effect on a Stock Synthesis report.")
    try:
        return _assessment(SynthesisYears(Report(path, data)), given)
    except (ValueError, IndexError, KeyError) as error:
        raise FishsimError(
            f"{path}: the report is damaged, or not laid out as versions 3.24 and 3.30 write it ({error})."
        ) from None


def _assessment(model: SynthesisYears, given: Given) -> Assessment:
    report, last = model.report, model.fitted[-1]
    years = [*model.fitted, last + 1]
    rates, ahead = model.rates(years), model.rates(model.projected)
    if not np.isfinite(rates[:, :-1]).all() or not np.nansum(rates) > 0:
        raise FishsimError(f"{report.path}: TIME_SERIES gives no F for its fleets. Did the model converge?")
    # The forecast's own level of F is a management option, so only its split between fleets is kept.
    recent = next(column for column in rates.T[-2::-1] if column.any())
    split = rates[:, -1] if np.nansum(rates[:, -1]) > 0 else recent
    rates[:, -1] = split / split.sum() * recent.sum()
    names = _fleet_names(model, np.nansum(np.hstack([rates, ahead]), axis=1))
    source = _with_usable_fecundity(model.assessment(years, rates, names))
    if not np.isfinite(source.summary["ssb"][:-1]).all():
        raise FishsimError(f"{report.path}: some of its SSB are not numbers. Did the model converge?")
    source.summary["catch"][-1] = np.nan
    for name, label in (("ssb_sd", "ssb"), ("recruits_sd", "recr")):
        pairs = np.array([report.derived.get(f"{label}_{year}", (np.nan, np.nan)) for year in years])
        if (pairs[:, 1] > 0).any():
            source.summary[name] = np.sqrt(np.log1p((pairs[:, 1] / pairs[:, 0]) ** 2))
    beside = forecast_report(report.path)
    shares, origin = _benchmark_shares(model, beside)
    benchmark = model.assessment([model.benchmark_year], 0.1 * shares[:, np.newaxis], names)
    forecast = model.assessment(model.projected, np.nan_to_num(ahead), names) if model.projected else None
    assert source.fecundity is not None
    if forecast:
        forecast = replace(forecast, fecundity=np.tile(source.fecundity[-1], (len(forecast.years), 1)))
    basis = report.search(r"^ *F_\w*basis:.*?for_ages_\D*(\d+)_(\d+)")
    fbar = (max(int(basis[0]), model.ages[0]), int(basis[1])) if basis else None
    source = replace(
        source,
        files=(*source.files, *([origin] if origin else [])),
        fbar_ages=given.fbar or fbar,
        has_forecast=True,
        next_recruits=_recruits(model, last + 2),
        curve=_curve(model),
        benchmark=benchmark,
        forecast=forecast,
        given_until=dict.fromkeys(_BY_YEAR, max(model.projected, default=last)),
        management=management(model, names, beside),
        spawning_unit=_spawning_unit(source, report),
    )
    if len(names) > 1 and not origin:
        source = source.noting(caution("benchmark-shares-assumed"))
    if source.spawning_unit:
        source = source.noting(caution("ssb-is-output"))
    return _with_published(source, report)


def _spawning_unit(source: Assessment, report: Report) -> str | None:
    """None if SSB is a weight. No report says, so an old female's output is set beside her weight."""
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


def _recruits(model: SynthesisYears, year: int) -> float | None:
    return float(model.numbers[year][:, model.ages[0]].sum()) or None if year in model.numbers else None


def _fleet_names(model: SynthesisYears, fishing: Array) -> dict[str, str]:
    """By number, of those that ever fish."""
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
    """Where weights are given by year, the row printed for the forecast is not the one that it used."""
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
    """Each fleet's share of F at the reference points, and the file that gives them."""
    report, last = model.report, model.fitted[-1]
    listed = "".join(forecast.search(r"^ *Bmark_relF.*\n(.*)")).split() if forecast else []
    if forecast and len(listed) >= max(map(int, model.rate_columns)):
        shares = np.array([to_number(listed[int(number) - 1]) for number in model.rate_columns])
        if shares.sum() > 0:
            return shares / shares.sum(), forecast.path
    span = report.search(r"^ *Benchmark_years: +(?:\d+ +){4}(\d+) +(\d+)")
    first, end = map(int, span or report.search(r"With_MeanSel_From: *(\d+) *- *(\d+)") or (last, last))
    shares = np.nansum(model.rates(range(max(first, model.fitted[0]), min(end, last) + 1)), axis=1)
    shares = shares if shares.any() else model.rates(model.fitted).sum(axis=1)
    return shares / shares.sum(), None


def _curve(model: SynthesisYears) -> Curve:
    report = model.report
    code = int(
        (report.search(r"^ *SPAWN_RECRUIT.*Function: *(\d+)") or report.search(r"^ *(\d+) *# *SR_Function"))[
            0
        ]
    )
    own = {label: pair for label, pair in report.parameters.items() if label.startswith("sr_")}
    (_, r0_sd), (steepness, spread), *_ = own.values()
    virgin = model.virgin_recruits
    # The numbers at age count recruits as the year opens, which is not always when they settle.
    r0 = report.value("recr_unfished") * virgin / report.value("recr_virgin")
    r0 = r0 if r0 > 0 else virgin
    form = {2: "ricker", 3: "beverton-holt", 4: "beverton-holt", 6: "beverton-holt"}.get(code)
    # With this switch the curve stays as it is when biology changes, and its steepness moves instead.
    per_recruit = 1.0
    if report.search(r"^ *(1) *# *timevary_bio_4SRR") and report.value("ssb_unfished") > 0:
        now, then = (
            report.value(f"ssb_{when}") / report.value(f"recr_{when}") for when in ("unfished", "virgin")
        )
        per_recruit = now / then
    if code == 2:
        slope = 0.2 * math.exp(0.8 * steepness)
        steepness, spread = slope * per_recruit**0.8, 0.8 * slope * spread
    elif form:
        steepness = _FLAT if code == 4 else min(steepness, _FLAT)
        steepness = per_recruit * steepness / (1 - steepness + per_recruit * steepness)
    return Curve(
        form=form,
        name=_CURVES.get(code, f"number {code}"),
        steepness=steepness,
        r0=r0,
        virgin_recruits=virgin,
        sigma=own["sr_sigmar"][0],
        autocorrelation=own.get("sr_autocorr", (0.0,))[0],
        r0_sd=r0_sd if r0_sd > 0 else 0.0,
        steepness_sd=spread if spread > 0 and code != 4 else 0.0,
    )


def _with_published(source: Assessment, report: Report) -> Assessment:
    labels = {"virgin_ssb": "ssb_virgin", "msy": "dead_catch_msy", "ssb_msy": "ssb_msy"}
    published = {name: report.value(label) for name, label in labels.items() if report.value(label) > 0}
    proxies = (report.value("ssb_spr"), report.value("ssb_btgt"))
    if any(math.isclose(report.value("ssb_msy"), proxy, rel_tol=1e-5) for proxy in proxies):
        published = {name.replace("msy", "proxy"): value for name, value in published.items()}
    return replace(source, published=published)
