"""`advise` and `assess`: next year's catch, from a scenario or straight from data."""

from collections.abc import Mapping
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fishsim.api.caller import inputs
from fishsim.api.scenarios import Names, Source, check_workers, load, names_of, optional_path
from fishsim.api.tables import returns, with_attrs
from fishsim.documents.advice import advice_document, assessment_document
from fishsim.evaluation import advice
from fishsim.evaluation.catch_options import Basis
from fishsim.evaluation.performance import workers_for
from fishsim.files.output import check_output, write_file
from fishsim.reporting import FORMS

if TYPE_CHECKING:
    import pandas as pd

    from fishsim.conditioning.assess import AssessedStock
    from fishsim.data.series.sources import Sources


def _advice_table(found: advice.CatchAdvice) -> "pd.DataFrame":
    import pandas as pd

    document = advice_document(found)
    return with_attrs(pd.DataFrame(document.pop("options")), document, found)


@returns(_advice_table)
def advise(
    scenario: Source,
    policy: Names = (),
    *,
    options: Names | Mapping[str, float] = (),
    workers: int | None = 1,
) -> advice.CatchAdvice:
    """Give next season's catch, its risk and the catch options.

    Args:
        scenario: The scenario of the stock.
        policy: The policies to choose from; by default all. One that is named alone is followed, even if it
            misses a standard.
        options: More catch options to forecast, as in ["f=0.36", "catch=4952"] or {"ssb": 2974}.
        workers: The number of processes, or None for as many as the work is worth.

    Returns:
        A DataFrame of the catch options, with the advice first. `.attrs` holds the `policy`, `catch` and
        `prob3` of the advice, and the rest of the command's JSON.

    Example:
        >>> import fishsim
        >>> scenario = fishsim.load("shelf-stock", {"years": 20, "replicates": 200})
        >>> options = fishsim.advise(scenario, "FMSY", options={"catch": 12_000})
        >>> options.attrs["policy"], options.basis.iloc[0], options.basis.iloc[-1]
        ('FMSY', 'Advice', 'Catch = 12,000')
    """
    check_workers(workers)
    if isinstance(options, Mapping):
        options = [f"{key}={value}" for key, value in options.items()]
    asked = [Basis.asked(str(each)) for each in np.ravel(np.array(options, dtype=object))]
    loaded = load(scenario)
    return advice.advise(loaded, names_of(policy), asked, workers_for(loaded, workers))


def _assessment_table(found: "AssessedStock") -> "pd.DataFrame":
    import pandas as pd

    document = assessment_document(found)
    return with_attrs(pd.DataFrame(document.pop("options")), document, found.advice)


@returns(_assessment_table)
def assess(
    data: "Sources",
    *,
    out: str | Path | None = None,
    scenario: str | Path | None = None,
    resilience: str | None = None,
    depletion: float | None = None,
    first_depletion: float | None = None,
    index_is_biomass: bool = False,
    lengths: "Sources | None" = None,
    last_quota: float | None = None,
    max_rise: float | None = None,
    fix: Mapping[str, float] | None = None,
    priors: Mapping[str, tuple[float, float]] | None = None,
    seed: int = 1,
    workers: int | None = 1,
    **reading: Any,
) -> "AssessedStock":
    """Go from a stock's data to catch advice: fit a model, apply a harvest rule, and state the risks.

    Args:
        data: A CSV file, workbook or DataFrame of catches and indices, a list of them, or data by age.
        out: A .pdf, .png or .html file to write the report to.
        scenario: A .toml file to write the fitted scenario to.
        resilience: The species' resilience as FishBase gives it, such as "low" or "medium".
        depletion: The present stock as a share of the unfished one, if that is roughly known.
        first_depletion: The same for the first year of the data: 1 for a fishery that began then.
        index_is_biomass: Whether the index is a biomass, in the units of the catch.
        lengths: A file or DataFrame of the lengths of the catch, which tell of the fishing pressure. It needs
            the keywords `linf` and `l50`, and takes the others that `fit` has for "lbspr".
        last_quota: The quota in force, from which the cap on a rise counts; by default the last catch.
        max_rise: The most that the catch may rise in a year, as a share.
        fix: Parameters to hold at a value, as in {"B0/K": 1}.
        priors: Lognormal priors as (median, standard deviation of the log), as in {"r": (0.3, 0.5)}.
        seed: Chooses the simulated futures. A production model's advice does not depend on it.
        workers: The number of processes, or None for as many as the work is worth.
        **reading: How to read the data, as for `read_data`.

    Returns:
        What `advise` gives, with the `method`, `estimates` and `assumptions` in `.attrs` as well.

    Example:
        >>> import fishsim
        >>> options = fishsim.assess("example-data")
        >>> options.attrs["method"], options.basis.iloc[0]
        ('production', 'Advice')
    """
    from fishsim.conditioning.assess import assess as assess_stock
    from fishsim.conditioning.knowledge import Known
    from fishsim.scenario.writing import scenario_text

    check_workers(workers)
    known = Known(resilience, depletion, index_is_biomass, fix or {}, priors or {}, first_depletion)
    report, written = optional_path(out), optional_path(scenario)
    named = [part if isinstance(part, list | tuple) else [part] for part in (data, lengths)]
    spared = inputs(*named[0], *named[1])
    if report is not None:
        check_output(report, spared, FORMS)
    if written is not None:
        check_output(written, spared, [".toml"])
    load_reporting = partial(import_module, "fishsim.reporting.build") if report else None  # which is slow
    found = assess_stock(data, known, reading, max_rise, seed, workers, last_quota, lengths, load_reporting)
    if written is not None:
        write_file(written, scenario_text(found.advice.scenario))
    if report is not None:
        from fishsim.reporting.build import write_report

        write_report(found.advice, report, inputs=spared, workers=workers, compared=found.comparison)
    return found
