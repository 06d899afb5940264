"""The course of a policy season by season, as fan charts show it: quantiles and a few whole runs."""

from collections.abc import Iterable

import numpy as np

from fishsim.equilibrium.reference import reference_points
from fishsim.evaluation.results import QUANTILES, Fan, Outlook
from fishsim.models.base import total, weigh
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


def fan(values: Array, ordered: Array | None = None) -> Fan:
    """The yearly quantiles and first few runs of an array of shape (years, lanes).

    `ordered` is the array with each year sorted, if the caller has that already.
    """
    # Interpolating in a sorted copy is several times faster than np.quantile.
    ordered = np.sort(values, axis=1) if ordered is None else ordered
    place = np.array(QUANTILES) * (values.shape[1] - 1)
    low, high = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return Fan(quantiles=(low + (high - low) * (place % 1)).T.tolist(), runs=values[:, :RUNS].T.tolist())


def _with_ratio(values: Array, reference: Array | None) -> tuple[Fan, Fan | None]:
    """The fans of some values and of their ratio to a positive reference point, if there is one."""
    ordered = np.sort(values, axis=1)
    if reference is None:
        return fan(values, ordered), None
    shared = (reference == reference[:, :1]).all()  # dividing then keeps the order, which saves a sort
    return fan(values, ordered), fan(values / reference, ordered / reference if shared else None)


def pooled_metrics(spawners: Array, catch: Array) -> dict[str, float]:
    """The metrics that are no sum over replicates, and so come from whole runs of shape (years, lanes)."""
    return {"median_catch": float(np.median(catch)), "median_spawners": float(np.median(spawners))}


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
            total(season.catch),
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
    stock_fan, stock_ratio = _with_ratio(spawners, bmsy if viable else None)
    pressure_fan, pressure_ratio = _with_ratio(pressure, fmsy if viable else None)
    return Outlook(
        replicates=series.shape[-1],
        target=policy.in_force(scenario.start_year).rule.fished(model, reference_points(scenario)),
        spawners=stock_fan,
        catch=fan(catch),
        pressure=pressure_fan,
        recruits=None if model.recruit_row is None else fan(recruits),
        groups=dict(zip(model.groups, map(fan, groups), strict=True)),
        fleets=dict(zip(model.fleets, map(fan, fleets), strict=True)),
        stock_ratio=stock_ratio,
        pressure_ratio=pressure_ratio,
        pooled=pooled_metrics(spawners, catch),
    )
