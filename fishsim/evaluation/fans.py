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
from fishsim.simulation.trajectories import Trajectories
from fishsim.spec import Array

REPLICATES = 1000
RUNS = 3
_VALUES = 1_000_000  # stocks kept at once


def fan(values: Array) -> Fan:
    """The yearly quantiles and first few runs of an array of shape (years, lanes)."""
    # Interpolating in a sorted copy is several times faster than np.quantile.
    ordered = np.sort(values, axis=1)
    place = np.array(QUANTILES) * (values.shape[1] - 1)
    low, high = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return Fan(quantiles=(low + (high - low) * (place % 1)).T.tolist(), runs=values[:, :RUNS].T.tolist())


def pooled_metrics(spawners: Array, catch: Array) -> dict[str, float]:
    """The metrics that are no sum over replicates, and so come from whole runs of shape (years, lanes)."""
    return {"median_catch": float(np.median(catch)), "median_spawners": float(np.median(spawners))}


def outlook_lanes(scenario: Scenario) -> int:
    """How many replicates to keep whole: the first 1,000, or fewer if those would take too much memory."""
    affordable = max(RUNS, _VALUES // (scenario.years * len(scenario.model.classes)))
    return min(distinct_replicates(scenario), REPLICATES, affordable)


def outlook_om(scenario: Scenario) -> OperatingModel:
    return OperatingModel(scenario, range(outlook_lanes(scenario)))


def outlook(om: OperatingModel, policy: Policy) -> Outlook:
    return outlook_of(om.scenario, policy, outlook_series(om, policy, seasons(om, policy, weather=om.years)))


def outlook_series(om: OperatingModel, policy: Policy, each: Iterable[Season]) -> Array:
    """The quantities of an outlook, in the order that `outlook_of` reads: (quantities, years, lanes)."""
    model, run = om.model, Trajectories.of(om, each, detail=False)
    optima = [om.truth.optimum(om.fished(policy.in_force(year).rule)) for year in run.years]
    bmsy, fmsy = np.stack([o.spawners for o in optima]), model.rate(np.stack([o.fraction for o in optima]))
    by_class = run.stock.swapaxes(0, 1)
    groups = [weigh(by_class, measure) for measure in model.groups.values()]
    own = run.spawners, run.total_catch, run.pressure, by_class[model.recruit_row or 0]
    return np.stack(np.broadcast_arrays(*own, bmsy, fmsy, *groups, *run.by_fleet))


def outlook_of(scenario: Scenario, policy: Policy, series: Array) -> Outlook:
    model, (spawners, catch, pressure, recruits, bmsy, fmsy, *parts) = scenario.model, series
    groups, fleets = parts[: len(model.groups)], parts[len(model.groups) :]
    viable = bool((bmsy > 0).all() and (fmsy > 0).all())
    return Outlook(
        replicates=series.shape[-1],
        target=policy.in_force(scenario.start_year).rule.fished(model, reference_points(scenario)),
        spawners=fan(spawners),
        catch=fan(catch),
        pressure=fan(pressure),
        recruits=None if model.recruit_row is None else fan(recruits),
        groups=dict(zip(model.groups, map(fan, groups), strict=True)),
        fleets=dict(zip(model.fleets, map(fan, fleets), strict=True)),
        stock_ratio=fan(spawners / bmsy) if viable else None,
        pressure_ratio=fan(pressure / fmsy) if viable else None,
        pooled=pooled_metrics(spawners, catch),
    )
