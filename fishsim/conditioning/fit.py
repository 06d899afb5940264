"""From data files to a fit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fishsim.caution import code_of, sentence
from fishsim.conditioning.choices import AT_AGE, AT_LENGTH, PRODUCTION, RECRUITMENT, FitOptions, title
from fishsim.conditioning.data import Data
from fishsim.conditioning.length_fit import LengthFit, fit_lengths
from fishsim.conditioning.production import Index, Problem
from fishsim.conditioning.production_fit import fit_production
from fishsim.conditioning.recruitment_fit import fit_recruitment
from fishsim.conditioning.result import Fit
from fishsim.conditioning.two_class_fit import fit_two_class
from fishsim.data.series import CatchIndex, SpawnerRecruit, TwoClass
from fishsim.data.series.sources import Sources
from fishsim.progress import stage


@stage("Fitting the model")
def fit(
    sources: Sources,
    model: str = "schaefer",
    *,
    state_space: bool = False,
    fix: Mapping[str, float] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    lag: int | None = None,
    depensation: bool = False,
    seed: int = 1,
    **reading: Any,
) -> Fit | LengthFit:
    """Fit a model to one stock's data.

    Args:
        sources: A CSV file, workbook or DataFrame, or a list of them that are joined by year.
        model: A production model such as "schaefer", a recruitment curve such as "ricker", a two-class
            model, "catch-at-age" (from a folder or workbook) or "lbspr" (from the lengths of a catch).
        state_space: Whether a production model estimates process error as well as observation error.
        fix: Parameters to hold at a value, as in {"B0/K": 1}.
        priors: Lognormal priors as (median, standard deviation of the log), as in {"r": (0.3, 0.5)}.
        lag: For a recruitment curve, the years from spawners to their recruits.
        depensation: Whether recruitment may fail at a low stock.
        seed: Chooses the random draws.
        **reading: How to read the data, as for `read_data`. "catch-at-age" takes `fbar`, as in (2, 4), and
            the other flags for data by age; "lbspr" takes `linf`, `mk`, `l50`, `l95` and those for lengths.

    Returns:
        A fit, with `parameters`, `msy`, `summary`, `warnings`, `determined` and `scenario()`. One by age
        also has `ssb`, `fbar` and `recruits`. One of lengths has `spr`, `f_over_m`, `sl50`, `sl95` and
        `indicators` instead, and gives no scenario.

    Example:
        >>> import fishsim
        >>> found = fishsim.fit("example-data", "schaefer", fix={"B0/K": 1})
        >>> found.scenario().start_year
        2026
    """
    options = FitOptions(model, state_space, fix or {}, priors or {}, lag, depensation, seed)
    if model == AT_AGE:
        from fishsim.conditioning.catch_at_age import fit_ages  # its readers load pandas

        return fit_ages(sources, seed, reading)
    if model == AT_LENGTH:
        return fit_lengths(sources, reading)
    data = Data(sources, reading)
    if model in PRODUCTION:
        return fit_catch_and_index(data, data.catch_index(), options)
    if model in RECRUITMENT:
        pairs = data.spawner_recruit()
        pairs.warnings = [w for w in pairs.warnings if lag is None or code_of(w) != "age-unstated"]
        return _labelled(fit_recruitment(pairs, options, data.label), data, pairs, model)
    classes = data.two_class()
    return _labelled(fit_two_class(classes, options, data.label), data, classes, model)


@stage("Fitting the model")
def fit_catch_and_index(
    data: Data, series: CatchIndex, options: FitOptions, lengths: Index | None = None
) -> Fit:
    """Fit a production model to the `series` that were read from `data`, and to any evidence from lengths."""
    found, _ = fit_production(replace(Problem.of(series, options), lengths=lengths), data.label)
    return _labelled(found, data, series, options.model)


def _labelled(found: Fit, data: Data, series: CatchIndex | SpawnerRecruit | TwoClass, model: str) -> Fit:
    """The fit with the name and units of its data, and with what the reading of them noted or warned of."""
    about = {
        "name": data.name,
        "description": sentence("fit/description", model=title(model), data=data.label),
        "basis": "fitted",
        "units": series.units if isinstance(series, CatchIndex) else None,
    }
    return replace(
        found,
        warnings=[*found.warnings, *series.warnings, *data.warnings],
        notes=[*series.notes, *found.notes],
        draft=found.draft.model_copy(update=about),
    )
