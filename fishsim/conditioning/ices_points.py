"""ICES's reference points for a stock with an age-based assessment.

The method is that of ICES's program eqsim. The F taken is the target × exp(x), where x' = fphi × x + fcv × a
standard normal draw. Recruitment residuals are cut off at three standard deviations. The depensatory curve,
if it is asked for, must win by one unit of log likelihood. Flim is simulated with no advice error, and with
recruitment that falls from Blim. A point above F = 3 is left out.

The method differs from eqsim's in four ways:

- The values of F are chosen as it goes, about 5 % apart near each point, and the top of the yield curve is
  smoothed.
- A breakpoint is the best one within the stocks seen, not a local optimum. Other curves must bend within ten
  times the largest stock seen.
- Autocorrelation is corrected for the bias of a short series (Marriott and Pope 1954).
- Spawning and the catch use the same year's F and weights.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, ValidationError

from fishsim.caution import Caution, caution, coded
from fishsim.conditioning.recruitment_curves import (
    OWN,
    USUAL,
    Curves,
    Pairs,
    bootstrap,
    likeliest_shift,
    own_curves,
    pairs_of,
)
from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError, choices
from fishsim.evaluation.long_term import LongTerm, LongTermTrial
from fishsim.models.age_keys import CURVE_KEYS, SELECTIVITIES, Span
from fishsim.models.age_structured import AgeStructured
from fishsim.progress import advance, stage
from fishsim.scenario.loading import from_table
from fishsim.scenario.messages import explain
from fishsim.scenario.overrides import plain
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import Deviation
from fishsim.spec import NonNegative, Positive, Spec, Year

_Z95 = 1.645  # one-sided
_USUAL_SSB_ERROR = 0.2
_RECENT = 5  # years


class Settings(Spec):
    """The flags of `fishsim refpoints`."""

    blim: Positive | None = None
    bpa: Positive | None = None
    btrigger: NonNegative | None = None
    curves: list[str] = Field(default_factory=list)
    breakpoint: Positive | None = None
    shift: Year | Literal["auto"] | None = None
    recruit_years: Span | None = None
    biology_years: Span | None = None
    selectivity_years: Span | None = None
    resample: bool = True
    autocorrelation: bool = True
    fcv: Deviation = 0.212
    fphi: Annotated[float, Field(gt=-1, lt=1)] = 0.423
    ssbcv: Deviation = 0.0
    replicates: Annotated[int, Field(ge=20, le=20_000)] = 1000

    @classmethod
    def given(cls, **keys: Any) -> "Settings":
        """Make checked settings from keywords. None stands for a default, and `curves` may be one text with
        commas.
        """
        for name in keys.keys() - cls.model_fields.keys():
            raise FishsimError(f"There is no setting '{name}'. {choices(name, cls.model_fields)}")
        if isinstance(curves := keys.get("curves"), str):
            keys["curves"] = [name.strip().lower() for name in curves.split(",")]
        if isinstance(shift := keys.get("shift"), str) and shift != "auto":
            raise FishsimError(f"shift: found '{shift}'; give a year, or auto.")
        try:
            return cls.model_validate({key: plain(value) for key, value in keys.items() if value is not None})
        except ValidationError as error:
            raise FishsimError(explain(error)) from None


@dataclass(frozen=True)
class IcesPoints:
    """ICES's reference points for one stock, with the simulations that they were read from."""

    scenario: Scenario
    settings: Settings
    """The settings, with the years and the shift filled in as they were used."""
    curves: Curves
    constant: LongTerm
    """The long run under each constant target F."""
    with_rule: LongTerm
    """The long run under each target F when F is cut in proportion below Btrigger."""
    falling: LongTermTrial
    """The trial behind Flim: no advice error, and recruitment that falls in proportion below Blim."""
    blim: float
    bpa: float
    btrigger: float
    b5: float
    """The 5th percentile of the spawning stock at FMSY, without error in F."""
    bases: dict[str, str]
    """How blim, bpa and btrigger were set, as codes."""

    @property
    def fp05(self) -> float | None:
        """Fp05: the F at which the advice rule gives a 5 % risk of a stock below Blim."""
        return self.with_rule.f_at_risk(0.05)

    @cached_property
    @stage("Finding Flim")
    def flim(self) -> float | None:
        """Flim: the F that gives a 50 % risk of a stock below Blim.

        It is simulated only when asked for, as an import needs only the other points.
        """
        least = (self.constant.f_at_risk(0.05) or 0.0) / 2
        return self.falling.scan(lambda found: [found.f_at_risk(0.5)], least).f_at_risk(0.5)

    @property
    def fmsy(self) -> float:
        return _capped(self.constant.fmsy, self.fp05)

    def values(self) -> dict[str, float | None]:
        constant, (lower, upper) = self.constant, self.constant.fmsy_range()
        return {
            "fmsy": self.fmsy,
            "fmsy_lower": min(lower, self.fmsy),
            "fmsy_upper": _capped(upper, self.fp05),
            "fmsy_uncapped": constant.fmsy,
            "fmsy_upper_uncapped": upper,
            "fp05": self.fp05,
            "fp05_no_trigger": constant.f_at_risk(0.05),
            "flim": self.flim,
            "msy": constant.at(self.fmsy, constant.landings[:, 1]),
            "bmsy": constant.at(self.fmsy, constant.spawners[:, 1]),
            "bmsy_low": self.b5,
            "blim": self.blim,
            "bpa": self.bpa,
            "btrigger": self.btrigger,
        }

    @cached_property
    def spawning_ratio(self) -> float:
        """Unfished spawning per recruit with the chosen years' biology, over the same
        with that of all years.
        """
        model = self.scenario.model
        assert isinstance(model, AgeStructured)
        spans = (
            self.settings.biology_years,
            [model.past.years[0], model.past.years[-1]] if model.past else None,
        )
        each = [model.model_validate(model.averaged(span, None)).per_recruit({}) for span in spans]
        return float(np.divide(*(steady.spawners(np.zeros(1))[0] for steady in each)))

    @property
    def warnings(self) -> list[Caution]:
        found, peak, constant = list(self.curves.warnings), self.constant.fmsy, self.constant
        if self.fp05 == 0:
            found.append(caution("no-precautionary-f", risk=self.with_rule.risk[0]))
        if peak == constant.f[-1]:
            found.append(caution("yield-never-peaks", f=peak))
        if self.bases["blim"] == "breakpoint" and self.blim > 0.999 * self.curves.pairs.spawners.max():
            found.append(caution("blim-at-the-top"))
        if self.btrigger and self.btrigger < self.blim:
            found.append(caution("trigger-below-blim"))
        if not self.curves.pairs:
            found.append(caution("no-recruit-history"))
        elif abs(math.log(self.spawning_ratio)) > 0.2:
            found.append(caution("biology-unlike-past", ratio=self.spawning_ratio))
        if self.scenario.environment:
            found.append(caution("refpoints-ignore-environment"))
        return found

    def document(self) -> dict[str, Any]:
        curves, constant = self.curves, self.constant
        fitted = ("a", "b", "depensation", "sd", "autocorrelation")
        return {
            "scenario": self.scenario.name,
            **self.values(),
            "bases": self.bases,
            "curves": [
                {"curve": name, "share": curves.shares[name]} | {key: float(fit[key][0]) for key in fitted}
                for name, fit in curves.fits.items()
            ],
            "by_f": [
                {"f": f, "landings": landings[1], "ssb": spawners[1], "risk": risk}
                for f, landings, spawners, risk in zip(
                    *(each.tolist() for each in vars(constant).values()), strict=True
                )
            ],
            "settings": self.settings.model_dump(),
            **coded(self.warnings),
        }


def _capped(f: float, highest: float | None) -> float:
    return f if highest is None else min(f, highest)


@stage("Finding reference points")
def ices_points(scenario: Scenario, settings: Settings) -> IcesPoints:
    """Fit recruitment, set Blim and Bpa, and read the other points off long simulations at each F."""
    if not isinstance(scenario.model, AgeStructured):
        raise FishsimError(
            f"{scenario.name}: ICES's method needs an age-structured model, and this is "
            f"'{scenario.model.kind}'. `fishsim optimum` gives the reference points of any model."
        )
    model, settings = _simulated_model(scenario.model, settings)
    pairs, settings = _recruitment(scenario, model.lag, settings)
    own, shift = settings.curves == [OWN], settings.shift
    assert not isinstance(shift, str)

    def fitted(curves: list[str], breakpoint: float | None, draws: int = settings.replicates) -> Curves:
        return bootstrap(pairs, curves, draws, scenario.seed, breakpoint, shift)

    def trial(curves: Curves) -> LongTermTrial:
        draws = curves.draws | {"autocorrelation": curves.draws["autocorrelation"] * settings.autocorrelation}
        return LongTermTrial(model, draws, float(usual.mean()), blim, scenario.seed)

    usual = (
        pairs.recruits
        if pairs
        else scenario.model.recruits(scenario.model.typical_stock(scenario.model.lanes(1)))
    )
    blim, bases = settings.blim or scenario.risk.limit_stock or 0.0, {}
    bases["blim"] = "given" if settings.blim else "scenario"
    if not blim and pairs:
        blim = float(fitted(["segmented"], settings.breakpoint, 1).fits["segmented"]["b"][0])
        bases["blim"] = "lowest" if blim < 1.001 * pairs.spawners.min() else "breakpoint"
    elif not blim:
        blim, bases["blim"] = scenario.risk.limit * float(reference_points(scenario).unfished[0]), "unfished"
    error = max(_ssb_error(scenario), settings.ssbcv)
    bpa, bases["bpa"] = settings.bpa or blim * math.exp(_Z95 * error), "given" if settings.bpa else "error"
    if bpa < blim:
        raise FishsimError(f"Bpa ({bpa:g}) must not be below Blim ({blim:g}).")

    curves = (
        own_curves(scenario, pairs, settings.replicates)
        if own
        else fitted(settings.curves, settings.breakpoint)
    )
    exact = trial(curves)
    erring = replace(exact, f_error=settings.fcv, f_autocorrelation=settings.fphi, ssb_error=settings.ssbcv)
    constant = erring.scan(_around_fmsy)
    advance(1, 2)
    b5 = float(exact.run([constant.fmsy]).spawners[0, 0])
    btrigger, bases["btrigger"] = settings.btrigger, "given"
    if btrigger is None:
        btrigger, bases["btrigger"] = _trigger(scenario, constant.fmsy, bpa, b5, error)
    with_rule, least = constant, (constant.f_at_risk(0.05) or 0.0) / 2
    if btrigger:
        with_rule = replace(erring, trigger=btrigger).scan(lambda found: [found.f_at_risk(0.05)], least)
    falling = trial(fitted(["segmented"], blim)) if pairs else exact
    return IcesPoints(
        scenario, settings, curves, constant, with_rule, falling, blim, bpa, btrigger, b5, bases
    )


def _recruitment(scenario: Scenario, lag: int, settings: Settings) -> tuple[Pairs, Settings]:
    """The stock-recruit pairs, and the settings with the curves and shift filled in.

    With too few pairs to fit, the default is the scenario's own curve.
    """
    fitting = settings.shift or settings.breakpoint or settings.recruit_years
    if OWN in settings.curves and (fitting or len(settings.curves) > 1):
        raise FishsimError(
            f"The curve '{OWN}' is not fitted, so it goes with no other curve or setting of a fit."
        )
    try:
        pairs = pairs_of(scenario.history, lag, settings.recruit_years)
    except FishsimError:
        if fitting or settings.curves not in ([], [OWN]):
            raise
        return Pairs(np.zeros(0, int), np.zeros(0), np.zeros(0)), settings.model_copy(
            update={"curves": [OWN]}
        )
    curves = settings.curves or list(USUAL)
    if settings.breakpoint and "segmented" not in curves:
        raise FishsimError("A breakpoint has no effect unless 'segmented' is among the curves.")
    shift = likeliest_shift(pairs, curves)[0] if settings.shift == "auto" else settings.shift
    return pairs, settings.model_copy(update={"curves": curves, "shift": shift})


def _around_fmsy(found: LongTerm) -> list[float | None]:
    best = found.f[found.landings[:, 1].argmax()]
    return [best * 0.999, best * 1.001, *found.fmsy_range(), found.f_at_risk(0.05)]


def _simulated_model(model: AgeStructured, settings: Settings) -> tuple[AgeStructured, Settings]:
    """The model to simulate, and the settings with its years filled in.

    The model has the biology and selectivity of the years asked for, and its catch leaves out discards.
    """
    spans, past = {}, model.past
    for name in ("biology_years", "selectivity_years"):
        span, what = getattr(settings, name), name.replace("_", " ").capitalize()
        if past is None:
            if span:
                raise FishsimError(f"{what} have no effect: the scenario has no [model.past].")
            continue
        usual = past.years[-_RECENT - 1 : -1] or past.years
        spans[name] = span = span or getattr(past, name) or [usual[0], usual[-1]]
        if not (span[0] <= span[1] and {*span} <= {*past.years}):
            raise FishsimError(
                f"{what}: found {span[0]}-{span[1]}; the scenario's [model.past] has "
                f"{past.years[0]}-{past.years[-1]}."
            )
    keys = model.averaged(spans.get("biology_years"), spans.get("selectivity_years"))
    keys = {key: value for key, value in keys.items() if key not in CURVE_KEYS}
    keys |= {"a": 1.0, "b": 1.0, "discards_in_catch": False}
    if past:
        keys["past"] |= spans if settings.resample else dict.fromkeys(spans)
    simulated = from_table({"model": keys}).model
    assert isinstance(simulated, AgeStructured)
    return simulated, settings.model_copy(update=spans)


def _ssb_error(scenario: Scenario) -> float:
    """The standard error of the last log spawning stock. Assessments understate it, so it has a floor."""
    stock = scenario.history.stock
    if stock and stock.low and stock.high and stock.low[-1] and stock.high[-1]:
        return max(math.log(stock.high[-1] / stock.low[-1]) / (2 * 1.96), _USUAL_SSB_ERROR)
    return _USUAL_SSB_ERROR


def _trigger(scenario: Scenario, fmsy: float, bpa: float, b5: float, error: float) -> tuple[float, str]:
    """MSY Btrigger, and the code of its basis.

    It is Bpa until the stock has been fished at or below FMSY for five years. It is then `b5`, the 5th
    percentile of the stock at FMSY, held between Bpa and the 5th percentile of the present stock.
    """
    model, stock = scenario.model, scenario.history.stock
    assert isinstance(model, AgeStructured)
    life = model.life
    partial = [past for name, past in life.past.items() if name.endswith(SELECTIVITIES)]
    fbar = np.sum(partial, axis=0)[life.fbar_rows].mean(axis=0) if partial else []
    if stock is None or len(fbar) < _RECENT or max(fbar[-_RECENT:]) > fmsy:
        return bpa, "bpa"
    now = stock.values[-1] * math.exp(-_Z95 * error)
    return max((bpa, "bpa-higher"), min((b5, "percentile"), (now, "present")))
