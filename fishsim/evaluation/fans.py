"""The course of a policy season by season, as fan charts show it: quantiles and a few whole runs."""

from collections.abc import Iterable

import numpy as np

from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.results import QUANTILES, Fan, Outlook
from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import Season, seasons
from fishsim.simulation.trajectories import quoted_pressure
from fishsim.spec import Array

REPLICATES = 1000
RUNS = 3
_VALUES = 1_000_000  # stocks kept at once


def fan(values: Array, ordered: Array | None = None, per: Array | float = 1.0) -> Fan:
    """The yearly quantiles and first few runs of an array of shape (years, lanes).

    `ordered` is the array with each year sorted, if the caller has that already. The fan is of the values
    divided by `per`, which has one positive number for each year.
    """
    # Interpolating in a sorted copy is several times faster than np.quantile.
    ordered = np.sort(values, axis=1) if ordered is None else ordered
    place = np.array(QUANTILES) * (values.shape[1] - 1)
    low, high = (ordered[:, each.astype(int)] / per for each in (np.floor(place), np.ceil(place)))
    quantiles = low + (high - low) * (place % 1)
    return Fan(quantiles=quantiles.T.tolist(), runs=(values[:, :RUNS] / per).T.tolist())


def _ratio_fan(values: Array, ordered: Array, reference: Array) -> Fan:
    """The fan of some values over a positive reference point."""
    shared = (reference == reference[:, :1]).all()  # dividing then keeps the order, which saves a sort
    return fan(values, ordered, reference[:, :1]) if shared else fan(values / reference)


def _median(ordered: Array, step: int = 32) -> float:
    """The median of all of an array whose rows are sorted, several times faster than by np.median.

    A sample of every `step`-th column tells the rank of any value to within a step in each row. So it gives
    two values that the median must lie between, and only what lies between those needs sorting.
    """
    sample = np.concatenate([[-np.inf], np.sort(ordered[:, step - 1 :: step], axis=None), [np.inf]])
    middle = np.array([ordered.size - 1, ordered.size]) // 2
    low, high = sample[np.clip(middle // step + [-len(ordered), 1], 0, len(sample) - 1)]
    reached = ordered >= low
    between = np.sort(ordered[reached & (ordered <= high)])
    return float(between[middle - (ordered.size - np.count_nonzero(reached))].mean())


def pooled_metrics(spawners: Array, catch: Array) -> dict[str, float]:
    """The metrics that are no sum over replicates. The arrays are (years, lanes), with each year sorted."""
    return {"median_catch": _median(catch), "median_spawners": _median(spawners)}


def outlook_lanes(scenario: Scenario) -> int:
    """How many replicates to keep whole: the first 1,000, or fewer if those would take too much memory."""
    affordable = max(RUNS, _VALUES // (scenario.years * len(scenario.model.classes)))
    return min(distinct_replicates(scenario), REPLICATES, affordable)


def outlook_om(scenario: Scenario) -> OperatingModel:
    """The operating model of the replicates that are kept whole."""
    return OperatingModel(scenario, range(outlook_lanes(scenario)))


def outlook(om: OperatingModel, policy: Policy) -> Outlook:
    """Run a policy in every replicate of `om`, and give its fans."""
    return outlook_of(om.scenario, policy, outlook_series(om, policy, seasons(om, policy, weather=om.years)))


def outlook_series(om: OperatingModel, policy: Policy, each: Iterable[Season]) -> Array:
    """The quantities of an outlook, in the order that `outlook_of` reads: (quantities, years, lanes)."""
    model = om.model
    series = np.empty((6 + len(model.groups) + len(model.fleets), om.scenario.years, om.lanes))
    for number, season in enumerate(each):
        best = om.truth.optimum(om.fished(policy.in_force(season.year).rule))
        quantities = [
            season.spawners,
            season.total_catch,
            quoted_pressure(om, season),
            season.opening[model.recruit_row or 0],
            best.spawners,
            model.rate(best.fraction),
            *(weigh(season.opening, measure) for measure in model.groups.values()),
            *(season.fishing.by_fleet if model.fleets else ()),
        ]
        for row, values in zip(series[:, number], quantities, strict=True):
            row[:] = values
    return series


def outlook_of(scenario: Scenario, policy: Policy, series: Array) -> Outlook:
    """The fans of the quantities that `outlook_series` gathered."""
    model, (spawners, catch, pressure, recruits, bmsy, fmsy, *parts) = scenario.model, series
    groups, fleets = parts[: len(model.groups)], parts[len(model.groups) :]
    viable = bool((bmsy > 0).all() and (fmsy > 0).all())
    by_stock, by_catch, by_pressure = np.sort(series[:3])
    return Outlook(
        replicates=series.shape[-1],
        target=policy.in_force(scenario.start_year).rule.fished(model, reference_points(scenario)),
        spawners=fan(spawners, by_stock),
        catch=fan(catch, by_catch),
        pressure=fan(pressure, by_pressure),
        recruits=None if model.recruit_row is None else fan(recruits),
        groups=dict(zip(model.groups, map(fan, groups), strict=True)),
        fleets=dict(zip(model.fleets, map(fan, fleets), strict=True)),
        stock_ratio=_ratio_fan(spawners, by_stock, bmsy) if viable else None,
        pressure_ratio=_ratio_fan(pressure, by_pressure, fmsy) if viable else None,
        pooled=pooled_metrics(by_stock, by_catch),
    )
