"""`compare` and `tune`: which policy, or which setting of one, does best."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fishsim.api.caller import caller, inputs
from fishsim.api.scenarios import Names, Source, check_workers, load, names_of, optional_path
from fishsim.api.tables import returns, with_attrs
from fishsim.documents.comparison import comparison_notes, tuning_document
from fishsim.errors import FishsimError
from fishsim.evaluation import saved, tuning
from fishsim.evaluation.compare import compare as compare_policies
from fishsim.evaluation.estimators import side_by_side
from fishsim.evaluation.performance import workers_for
from fishsim.evaluation.results import Comparison
from fishsim.evaluation.robustness import compare_with_doubts
from fishsim.scenario.overrides import plain
from fishsim.scenario.schema import Scenario
from fishsim.scenario.sweep import sweep as swept

if TYPE_CHECKING:
    import pandas as pd


class NotSaved(FishsimError):
    """A comparison was finished but could not be written. The error holds it, so that it can be shown."""

    comparison: Comparison


def stored_among(sources: Iterable[object]) -> Path | None:
    """The first source that names saved results or a saved play, and not a scenario."""
    paths = (Path(each) for each in sources if isinstance(each, str | Path))
    return next(filter(saved.is_stored, paths), None)


def _grid(sweep: Mapping[str, Sequence[Any]]) -> dict[str, list[Any]]:
    for key, values in sweep.items():
        if isinstance(values, str | Mapping) or not isinstance(values, Iterable):
            raise FishsimError(f"The sweep of {key} needs a list of values; found {values!r}.")
    return {key: plain(list(values)) for key, values in sweep.items()}


def _note_reuse(count: int, total: int) -> None:
    caller().note(f"Reusing {count} of {total} jobs from an earlier run with the same inputs.")


def _save(comparison: Comparison, folder: Path) -> None:
    try:
        saved.save_results(comparison, folder)
    except FishsimError as error:
        failure = NotSaved(str(error))
        failure.comparison = comparison
        raise failure from None


def _comparison_table(found: Comparison) -> "pd.DataFrame":
    return with_attrs(found.table(), comparison_notes(found), found)


@returns(_comparison_table)
def compare(
    *scenarios: Source,
    policy: Names = (),
    sweep: Mapping[str, Sequence[Any]] | None = None,
    workers: int | None = 1,
    robustness: bool = False,
    estimator: Names = (),
    out: str | Path | None = None,
    scheduler: str | None = None,
) -> Comparison:
    """Simulate every policy in every scenario, in the same random years, and measure how each does.

    Args:
        *scenarios: The scenarios, or one folder of saved results to read.
        policy: The name of a policy, or a list of names; by default all. No fishing is always added.
        sweep: Values to try for some keys, as in {"model.r": [0.3, 0.5]}. Several keys make a grid.
        workers: The number of processes, or None for as many as the work is worth.
        robustness: Whether to add the five standard doubts as scenarios. `.attrs["robustness"]` then says
            what each doubt does to each policy.
        estimator: Kinds of estimator to run each policy under, as in ["shortcut", "production"].
        out: A folder to save the results in. A comparison that was cut short resumes from it.
        scheduler: The address of a Dask cluster to run on.

    Returns:
        A DataFrame with a row of metrics for each scenario and policy. `.attrs["verdict"]` names the best.

    Example:
        >>> import fishsim
        >>> scenario = fishsim.load("shelf-stock", {"years": 20, "replicates": 200})
        >>> table = fishsim.compare(scenario, policy="FMSY")
        >>> table.policy.tolist()
        ['FMSY', 'No fishing']
        >>> table.mean_catch.gt(0).tolist()
        [True, False]
    """
    check_workers(workers)
    if stored := stored_among(scenarios):
        if len(scenarios) > 1 or any([policy, sweep, robustness, estimator, out, scheduler]):
            raise FishsimError(f"{stored}: saved results are read as they are; give nothing else.")
        return saved.load_results(stored)
    loaded = swept([load(each) for each in scenarios], _grid(sweep or {}), names_of(policy))
    loaded = [side_by_side(each, names_of(estimator)) for each in loaded]
    if (folder := optional_path(out)) is not None:
        saved.prepare(folder, inputs(*scenarios))
    found = (compare_with_doubts if robustness else compare_policies)(
        loaded, workers=workers, scheduler=scheduler, folder=folder, reused=_note_reuse
    )
    if folder is not None:
        _save(found, folder)
    return found


@dataclass(frozen=True)
class Tuned:
    """A tuning, with the scenario whose standards and units it is read in."""

    scenario: Scenario
    tuning: tuning.Tuning


def _tuning_table(found: Tuned) -> "pd.DataFrame":
    import pandas as pd

    document = tuning_document(found.scenario, found.tuning)
    return with_attrs(pd.DataFrame(document.pop("trials")), document, found)


@returns(_tuning_table)
def tune(
    scenario: Source,
    policy: str | None = None,
    *,
    setting: str | None = None,
    between: tuple[float, float] | None = None,
    measure: tuning.Measure = "prob3",
    risk: float | None = None,
    workers: int | None = 1,
) -> Tuned:
    """Find the setting of a rule that catches most in the long term and still meets the standards.

    Args:
        scenario: The scenario that holds the rule.
        policy: The name of the policy to tune; by default the first.
        setting: The key to vary, such as "u" or "trigger"; by default the rule's main setting.
        between: The lowest and highest values to try.
        measure: The risk to hold down: "prob1", "prob2", "prob3" or "collapse".
        risk: The most of that risk to accept; by default the scenario's, which is usually 0.05.
        workers: The number of processes, or None for as many as the work is worth.

    Returns:
        A DataFrame of every value tried. `.attrs` holds the `best`, its `confirmation` in fresh random
        years, and a `verdict`.

    Example:
        >>> import fishsim
        >>> scenario = fishsim.load("shelf-stock", {"years": 20, "replicates": 100})
        >>> trials = fishsim.tune(scenario, "FMSY")
        >>> bool(trials.attrs["best"]["risk"] <= 0.05)
        True
    """
    if between is not None and np.shape(between) != (2,):
        raise FishsimError(f"between: found {between!r}; give the two ends, as in (0, 0.5).")
    check_workers(workers)
    loaded = load(scenario)
    count = workers_for(loaded, workers)
    return Tuned(loaded, tuning.tune(loaded, policy, setting, between, measure, risk, count))
