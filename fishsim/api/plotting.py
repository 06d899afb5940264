"""`plot`: the natural figure of whatever a public function returned."""

from functools import partial, singledispatch

import pandas as pd
from matplotlib.figure import Figure

from fishsim.api.comparing import Tuned
from fishsim.api.running import Play, Run
from fishsim.api.stability import Mapped
from fishsim.api.tables import changed_rows, result_of
from fishsim.conditioning.catch_at_age import CatchAtAgeFit
from fishsim.conditioning.hindcast import Hindcast
from fishsim.conditioning.ices_points import IcesPoints
from fishsim.conditioning.length_fit import LengthFit
from fishsim.conditioning.result import Fit
from fishsim.documents.advice import option_rows
from fishsim.errors import FishsimError
from fishsim.evaluation.advice import CatchAdvice
from fishsim.evaluation.fallbacks import real_indices
from fishsim.evaluation.fans import outlook_lanes
from fishsim.evaluation.results import Comparison
from fishsim.reporting import result_figures, story_figures, style
from fishsim.reporting.fit import curve_figure, series_figure
from fishsim.reporting.length_figure import length_figure
from fishsim.reporting.map_figures import map_figure
from fishsim.reporting.refpoints_figure import refpoints_figure
from fishsim.simulation import trajectories

_RUN_COLUMNS = {"policy", "replicate", "year", "class", "stock", "catch"}
_CHANGED = "Rows of this table were changed or added since it was returned, so it no longer fits its result."


def plot(result: object) -> Figure:
    """Draw the figure that shows a result best. Its policies are not simulated again.

    Args:
        result: What `run`, `compare`, `advise`, `assess`, `tune`, `map`, `refpoints`, `fit` or `hindcast`
            returned, or a `Play`. A choice of rows from `run`, `compare` or `advise` draws only those.

    Returns:
        A matplotlib figure, which a notebook shows and `.savefig` writes.

    Example:
        >>> import fishsim
        >>> runs = fishsim.run(fishsim.load("three-year-cycle", {"years": 15, "replicates": 5}), "10 %")
        >>> figure = fishsim.plot(runs)
        >>> [panel.get_title("left").split()[0] for panel in figure.axes]
        ['Juveniles', 'Adults', 'Catch']
        >>> figure.savefig("cycle.png")
    """
    with style.styled():
        figure = _figure(result)
    # A notebook that has not imported pyplot would otherwise print only the figure's size.
    vars(figure)["_repr_png_"] = partial(style.picture, figure, "png")
    return figure


@singledispatch
def _figure(result: object) -> Figure:
    raise FishsimError(
        f"Found {type(result).__name__} with no figure of its own. plot takes what run, compare, advise, "
        "assess, tune, map, refpoints, fit or hindcast returned; a table must still have its attrs."
    )


@_figure.register(pd.Series)
def _of_series(values: "pd.Series[float]") -> Figure:
    result = result_of(values)
    return refpoints_figure(result) if isinstance(result, IcesPoints) else _figure.dispatch(object)(values)


@_figure.register
def _of_table(table: pd.DataFrame) -> Figure:
    result = result_of(table)
    if table.empty:
        raise FishsimError("This table has no rows to plot.")
    if any(table.index.names):  # columns that the user has made the index
        table = table.reset_index([name for name in table.index.names if name and name not in table])
        table = table.reset_index(drop=True)
    if isinstance(result, Run) and result.totals:
        table = table.rename(columns={"spawners": "stock"}).assign(
            **{"class": result.scenario.model.stock_name}
        )
    if _RUN_COLUMNS.issubset(table.columns):
        return _time_courses(table, result if isinstance(result, Run) else None, table["policy"].nunique())
    if isinstance(result, Comparison):
        return result_figures.policies_side_by_side(_chosen(result, table))
    if isinstance(result, CatchAdvice):
        return _of_advice(result, table)
    if isinstance(result, Tuned):
        _check_whole(table, len(result.tuning.trials))
        return result_figures.tuning_curves(result.scenario, result.tuning)
    if isinstance(result, Mapped):
        _check_whole(table, result.cells)
        return map_figure(result.maps, result.name)
    return _figure.dispatch(object)(table)


def _check_whole(table: pd.DataFrame, rows: int) -> None:
    if len(table) != rows:
        raise FishsimError(f"This figure is of all {rows:,} rows of the result; give the table whole.")


def _chosen(comparison: Comparison, table: pd.DataFrame) -> Comparison:
    """The scenarios and policies that the table still has rows for. Doubts are left out, unless alone."""
    if not {"scenario", "policy"}.issubset(table.columns):
        raise FishsimError("To plot some rows of a comparison, keep its columns scenario and policy.")
    if changed_rows(table, comparison.table())[0]:
        raise FishsimError(_CHANGED)
    rows, results = set(zip(table["scenario"], table["policy"], strict=True)), []
    for result in comparison.scenarios:
        if kept := [each for each in result.policies if (each.metrics.scenario, each.metrics.policy) in rows]:
            results.append(result.model_copy(update={"policies": kept}))
    given = [result for result in results if not result.doubt]
    return comparison.model_copy(update={"scenarios": given or results})


def _of_advice(advice: CatchAdvice, table: pd.DataFrame) -> Figure:
    if advice.method == "index-rule":
        values = {index.name: story_figures.index_values(index) for index in real_indices(advice.scenario)}
        indices = {name: each for name, each in values.items() if each}
        return story_figures.index_panels(advice.scenario, indices, advice.catch or 0.0)
    whole = pd.DataFrame(option_rows(advice))
    if "basis" not in table.columns or changed_rows(table, whole)[0]:
        raise FishsimError(_CHANGED)
    return result_figures.catch_options(advice, whole[whole["basis"].isin(table["basis"])])


def _time_courses(table: pd.DataFrame, run: Run | None, policies: int) -> Figure:
    if run is None:
        return result_figures.time_courses(table, "Time courses", None, policies)
    scenario = run.scenario
    fish = table[table["class"].isin(scenario.model.fish_classes)]
    return result_figures.time_courses(
        table if run.totals or fish.empty else fish, scenario.name, scenario.units, policies
    )


@_figure.register
def _of_run(run: Run) -> Figure:
    """The command never holds a whole run, so the replicates that fan charts use are simulated here."""
    replicates, policies = range(outlook_lanes(run.scenario)), run.policies[: result_figures.MOST_ROWS]
    table = pd.concat([trajectories.table(run.scenario, policy, replicates) for policy in policies])
    return _time_courses(table, run, len(run.policies))


@_figure.register
def _of_play(play: Play) -> Figure:
    if not play._game.turns:
        raise FishsimError("There is nothing to plot until a season has been played.")
    return _time_courses(play.table(), Run(play._game.scenario, [], False, []), 1)


@_figure.register
def _of_fit(fit: Fit) -> Figure:
    record = fit.record
    if record.recruitment:
        return curve_figure(record.recruitment)
    return series_figure(record.series)


@_figure.register
def _of_fit_by_age(fit: CatchAtAgeFit) -> Figure:
    stock = style.titled("Spawning stock", fit.draft.units)
    return result_figures.estimated_courses({stock: fit.ssb, "Fbar": fit.fbar, "Recruits": fit.recruits})


_figure.register(LengthFit, length_figure)


@_figure.register
def _of_hindcast(found: Hindcast) -> Figure:
    title = f"Forecasts from a fit to {found.data} up to {found.last_fitted_year}"
    return result_figures.hindcast_panels(found.summary, title)
