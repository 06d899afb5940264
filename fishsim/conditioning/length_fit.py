"""From a file of lengths to spawning potential, fishing pressure and ICES's length indicators, by year."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np

from fishsim.assessment.lbspr import Fishing, Growth, LengthModel, SampleFit, fit_sample
from fishsim.assessment.length_indicators import length_indicators
from fishsim.caution import caution, code_of, coded
from fishsim.conditioning.choices import AT_LENGTH_KEYS
from fishsim.conditioning.length_options import LengthOptions
from fishsim.data.lengths.frequencies import LengthFrequencies
from fishsim.data.lengths.reading import read_lengths
from fishsim.data.series.sources import Sources
from fishsim.data.series.years import spans
from fishsim.errors import FishsimError
from fishsim.question import Answer, Question
from fishsim.scenario.settings import Series
from fishsim.spec import Array

if TYPE_CHECKING:
    import pandas as pd

ESTIMATES = ("spr", "f_over_m", "sl50", "sl95")
_MOST_CLASSES = 2000
_MOST_YEARS = 200
_FEW_FISH = 100
_POOR_FIT = 0.12  # a gap between the cumulative shares of a sample and of its fit
_NARROW = 0.01  # a width of class, as a share of Linf, that leaves the SPR with little bias
_IMPLAUSIBLE_F_OVER_M = 5.0
_LINF_ERROR, _M_OVER_K_ERROR = 0.05, 0.2


@dataclass(frozen=True, repr=False)
class LengthFit:
    """What the lengths of a catch say of the stock, with each year fitted alone.

    `spr`, `f_over_m`, `sl50` and `sl95` each have years, values, and the low and high of a 95 % interval. The
    intervals cover sampling error, and take the growth and a steady state as true.
    """

    spr: Series
    """The spawning potential ratio: egg output per recruit, as a share of that without fishing."""
    f_over_m: Series
    """Fishing mortality of fully selected fish, over natural mortality."""
    sl50: Series
    """The length at which the gear takes half of the fish that it meets."""
    sl95: Series
    """The length at which it takes 95 %."""
    indicators: "pd.DataFrame"
    """ICES's length indicators, a row for each year."""
    sensitivity: dict[str, tuple[float, float]]
    """The least and greatest SPR of the last year if `linf` is off by 5 %, or `mk` by 20 %."""
    growth: Growth
    units: str | None
    edges: Array
    """The edges of the length classes."""
    observed: Array
    """The numbers by year and class."""
    fitted: Array
    """The same, as the model has them."""
    warnings: list[str]
    notes: list[str]

    def __repr__(self) -> str:
        return f"<LengthFit of {spans(self.spr.years)}: last SPR {self.spr.values[-1]:.2f}>"

    @property
    def summary(self) -> "pd.DataFrame":
        """A row for each year, with each estimate and the ends of its interval."""
        import pandas as pd

        parts = {"": "values", "_low": "low", "_high": "high"}
        columns = {
            name + ending: getattr(getattr(self, name), part)
            for name in ESTIMATES
            for ending, part in parts.items()
        }
        return pd.DataFrame(columns, index=self.indicators.index)

    def to_dict(self) -> dict[str, Any]:
        """What `fishsim fit --model lbspr --json` prints."""
        indicators = self.indicators.reset_index().astype(object)
        return {
            "model": "lbspr",
            **{name: getattr(self, name).model_dump() for name in ESTIMATES},
            "indicators": indicators.where(indicators.notna(), None).to_dict("records"),
            "sensitivity": {name: list(ends) for name, ends in self.sensitivity.items()},
            "growth": vars(self.growth),
            "units": self.units,
            "notes": self.notes,
            **coded(self.warnings),
        }

    def scenario(self) -> NoReturn:
        """Lengths give no scenario, so this raises a FishsimError that says what does."""
        raise FishsimError(
            "Lengths tell how hard a stock is fished but not how large it is, so they give no scenario. With "
            "catches and an index, use them in fishsim assess DATA --lengths FILE."
        )


def fit_lengths(sources: Sources, keywords: Mapping[str, Any]) -> LengthFit:
    """Fit LBSPR to each year of a table of lengths. `keywords` are those of `LengthOptions`."""
    import pandas as pd

    options = LengthOptions.of(keywords)
    growth = options.growth()
    read = _without_giants(_read(sources, options), growth)
    _check_one_unit(read)
    _check_units(read, growth)
    data, width = _in_classes(read, growth, options.class_width)
    edges, counts = data.filled(width, growth.longest)
    model = LengthModel(growth, edges)
    _check_long_fish(model, counts)
    fits = [_fit_year(model, year) for year in counts]
    # The indicators need no classes, so they keep the fish's own lengths unless the user asked for classes.
    for_indicators = data if options.class_width or not read.step else read
    indicators = [
        length_indicators(for_indicators.lengths, year, growth, options.lc) for year in for_indicators.counts
    ]
    return LengthFit(
        **{name: _series(data.years, fits, name) for name in ESTIMATES},
        indicators=pd.DataFrame(indicators, index=pd.Index(data.years, name="year")),
        sensitivity=_sensitivity(data, growth, width),
        growth=growth,
        units=data.units,
        edges=edges,
        observed=counts,
        fitted=np.array([fit.shares for fit in fits]) * counts.sum(axis=1, keepdims=True),
        warnings=[*read.warnings, *_warnings(data, growth, fits), *_wide_classes(growth, width, fits[-1])],
        notes=[*read.notes, caution("lengths-read/classes", width=width), *options.assumed()],
    )


def fit_lengths_beside_catches(sources: Sources, keywords: Mapping[str, Any]) -> LengthFit:
    """`fit_lengths` for a command that also reads catches, to which flags such as --sheet then belong."""
    try:
        return fit_lengths(sources, keywords)
    except Question as question:
        flags = {answer.flags[0] for answer in question.answers}
        if all(flag[2:].replace("-", "_") in AT_LENGTH_KEYS for flag in flags):
            raise
        raise FishsimError(
            f"--lengths: {question.doubt} Here {min(flags)} is for the file of catches, so save the lengths "
            "that you want in a CSV file of their own."
        ) from None


def length_table(sources: Sources, keywords: Mapping[str, Any]) -> "pd.DataFrame":
    """The numbers that a fit would read, with a row for each length and a column for each year."""
    import pandas as pd

    read = _read(sources, LengthOptions.of(keywords))
    table = pd.DataFrame(read.counts.T, pd.Index(read.lengths, name="length"), list(map(str, read.years)))
    table.attrs.update(coded(read.warnings), notes=read.notes, note_codes=list(map(code_of, read.notes)))
    return table


def _read(sources: Sources, options: LengthOptions) -> LengthFrequencies:
    """The length frequencies of the one file or DataFrame that the user named."""
    named: list[Any] = list(sources) if isinstance(sources, list | tuple) else [sources]
    if len(named) != 1:
        raise FishsimError(f"Lengths are read from one file, and {len(named)} were given.")
    read = read_lengths(named[0], options.reading, options.columns)
    if len(read.years) > _MOST_YEARS:
        raise FishsimError(f"Found lengths for {len(read.years):,} years; a fit takes at most {_MOST_YEARS}.")
    return read


def _without_giants(data: LengthFrequencies, growth: Growth) -> LengthFrequencies:
    """Leave out a few lengths that no fish reaches: typing errors, or codes such as 999. Many are kept.

    They hardly move the fit, but one can raise the mean length enough to hide overfishing.
    """
    giants = data.lengths > max(1.5 * growth.linf, 1.25 * growth.longest)
    by_year = data.counts[:, giants].sum(axis=1) / data.counts.sum(axis=1)
    if not 0 < by_year.max() < 0.05:
        return data
    found = data.lengths[giants & data.counts.any(axis=0)]
    warning = caution("lengths-left-out/giants", shortest=found[0], linf=growth.linf)
    lengths, counts = data.lengths[~giants], data.counts[:, ~giants]
    return replace(data, lengths=lengths, counts=counts, warnings=[*data.warnings, warning])


def _check_one_unit(data: LengthFrequencies) -> None:
    """Refuse a file in which the fish of one year are many times as long as those of another."""
    longest = {year: data.of_year(row).quantile(0.99) for row, year in enumerate(data.years)}
    low, high = min(longest, key=longest.__getitem__), max(longest, key=longest.__getitem__)
    if longest[high] > 6 * longest[low]:
        raise FishsimError(
            f"The longest fish measure about {longest[high]:g} in {high}, but {longest[low]:g} in {low}. "
            "Are all years in the same units? Convert them, or keep some with --period."
        )


def _check_units(data: LengthFrequencies, growth: Growth) -> None:
    """Ask about lengths so far from Linf that they must be in other units.

    In inches, even an unfished stock's longest fish reach only 0.42 of a Linf in centimetres.
    """
    longest, metric = data.quantile(0.99), data.units in ("cm", "mm")
    if (0.3 if metric else 0.45) < longest / growth.linf < 2:
        return
    factors = {10: "mm for cm", 0.1: "cm for mm", 2.54: "cm for inches", 1 / 2.54: "inches for cm"}
    factors |= {100: "cm for m", 0.01: "m for cm", 1000: "mm for m", 0.001: "m for mm"}
    offers = [
        Answer(f"the file has {meaning}", *_growth_flags(growth, factor))
        for factor, meaning in factors.items()
        if 0.4 < longest / (growth.linf * factor) < 1.2
    ]
    doubt = (
        f"The longest 1 % of the fish measure {longest:g} or more, but --linf is {growth.linf:g}. Are they "
        "in the same units? --linf, --l50 and --l95 must be in the units of the file."
    )
    if 0.3 < longest / growth.linf < 1:
        doubt += " If the fish are really this short, name the unit in the header, as in 'length (cm)'."
    raise Question(doubt, offers) if offers else FishsimError(doubt)


def _growth_flags(growth: Growth, factor: float) -> list[str]:
    lengths = {"--linf": growth.linf, "--l50": growth.l50, "--l95": growth.l95}
    return [word for flag, length in lengths.items() for word in (flag, f"{length * factor:.4g}")]


def _in_classes(
    data: LengthFrequencies, growth: Growth, asked: float | None
) -> tuple[LengthFrequencies, float]:
    """The data in classes of one width, and that width. Single fish get about 100 classes up to Linf."""
    step = data.step
    if asked is None and data.in_classes and step and growth.linf / step <= 200:
        if data.widest_class > 1.5 * step:
            widest = f"{data.widest_class:g}"
            offer = Answer(f"pool them in classes of {widest}", "--class-width", widest)
            raise Question(f"The length classes differ in width, from {step:g} to {widest}.", [offer])
        pooled, width = data, step
    else:
        width = asked or _round_width(_NARROW * growth.linf, step)
        # Classes that held unequal numbers of the file's lengths would make a saw of the frequencies.
        if (
            step
            and width < 10 * step
            and not math.isclose(width / step, max(round(width / step), 1), rel_tol=0.01)
        ):
            raise FishsimError(
                f"--class-width: found {width:g}; give a multiple of the file's own, {step:g}."
            )
        pooled = data.pooled(width)
    if width > growth.linf / 6:
        raise FishsimError(f"Classes of {width:g} are too wide to fit; they may be a sixth of Linf at most.")
    if (longest := max(pooled.lengths[-1], growth.longest)) / width > _MOST_CLASSES:
        raise FishsimError(
            f"Classes of {width:g} up to a length of {longest:g} are more than "
            f"the limit of {_MOST_CLASSES:,}. Look for a mistyped length, or give a greater --class-width."
        )
    return pooled, width


def _round_width(wanted: float, step: float | None) -> float:
    """The nearest of 1, 2 and 5 times a power of ten, made a multiple of the step of the measurements."""
    power = 10.0 ** math.floor(math.log10(wanted))
    width = min((power * each for each in (1, 2, 5, 10)), key=lambda each: abs(math.log(each / wanted)))
    return max(round(width / step), 1) * step if step else width


def _check_long_fish(model: LengthModel, counts: Array) -> None:
    """Ask about more fish above Linf than even an unfished stock would have. They would hide overfishing."""
    growth, lengths = model.growth, model.midpoints
    shares = (counts / counts.sum(axis=1, keepdims=True)).mean(axis=0)
    first = min(lengths[np.argmax(shares >= shares.max() / 2)], 0.8 * growth.linf)
    unfished = model.catch_shares(Fishing(first, 1.1 * first, 0.0))
    above, beyond = lengths > growth.linf, model.edges[:-1] >= growth.longest
    if shares[above].sum() > unfished[above].sum() + 0.05 or shares[beyond].sum() > 0.02:
        long = f"{lengths[np.argmax(np.cumsum(shares) >= 0.99)]:.3g}"
        raise Question(
            f"Of the fish, {shares[above].sum():.0%} are longer than --linf {growth.linf:g}, where even an "
            f"unfished stock would have {unfished[above].sum():.0%}. Is Linf too low, or for another measure "
            "of length? A low Linf hides overfishing, so take it from a growth study if you can.",
            [Answer("the length that 1 % of the fish reach", "--linf", long)],
        )


def _are_counts(numbers: Array) -> bool:
    """Whether these can be numbers of fish. Shares and percentages cannot."""
    return bool(numbers.sum() > 101 or (numbers == numbers.round()).all())


def _fit_year(model: LengthModel, counts: Array) -> SampleFit:
    return fit_sample(model, counts, _are_counts(counts))


def _series(years: list[int], fits: list[SampleFit], name: str) -> Series:
    values, low, high = map(list, zip(*(getattr(fit, name) for fit in fits), strict=True))
    return Series(years=years, values=values, low=low, high=high)


def _sensitivity(data: LengthFrequencies, growth: Growth, width: float) -> dict[str, tuple[float, float]]:
    def last_spr(changed: Growth) -> float:
        edges, counts = data.filled(width, changed.longest)
        return _fit_year(LengthModel(changed, edges), counts[-1]).spr.value

    tried = {
        "linf": [replace(growth, linf=growth.linf * (1 + sign * _LINF_ERROR)) for sign in (1, -1)],
        "mk": [replace(growth, m_over_k=growth.m_over_k * (1 + sign * _M_OVER_K_ERROR)) for sign in (-1, 1)],
    }
    found = {name: [last_spr(each) for each in changed] for name, changed in tried.items()}
    return {name: (min(values), max(values)) for name, values in found.items()}


def _wide_classes(growth: Growth, width: float, last: SampleFit) -> list[str]:
    """A warning if the last estimates give a much lower SPR when it is summed over narrow classes."""
    step = _NARROW * growth.linf / 4
    narrow = LengthModel(growth, np.arange(0, growth.longest + step, step))
    spr = narrow.spr(Fishing(last.sl50.value, last.sl95.value, last.f_over_m.value))
    if last.spr.value < 1.15 * spr:
        return []
    return [caution("wide-classes", width=width, published=last.spr.value, narrow=spr)]


def _warnings(data: LengthFrequencies, growth: Growth, fits: list[SampleFit]) -> list[str]:
    faults = {
        "few-fish": [_are_counts(year) and year.sum() < _FEW_FISH for year in data.counts],
        "lengths-misfit": [fit.misfit > _POOR_FIT for fit in fits],
        "high-f-over-m": [fit.f_over_m.value > _IMPLAUSIBLE_F_OVER_M for fit in fits],
        "no-fishing-seen": [fit.f_over_m.value < 0.01 for fit in fits],
        "late-selectivity": [fit.sl50.value > 0.85 * growth.linf for fit in fits],
    }
    years = {code: np.compress(found, data.years).tolist() for code, found in faults.items()}
    return [caution(code, years=spans(found)) for code, found in years.items() if found]
