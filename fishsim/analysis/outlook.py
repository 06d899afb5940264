"""A policy season by season: quantiles and a few whole runs."""

import numpy as np

from fishsim.analysis.metrics import distinct_replicates
from fishsim.analysis.results import QUANTILES, Fan, Outlook
from fishsim.engine.season import seasons
from fishsim.engine.trajectories import Trajectories
from fishsim.engine.world import World
from fishsim.models.base import weigh
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.spec import Array

REPLICATES = 1000
RUNS = 3
_VALUES = 1_000_000  # stocks kept at once


def fan(values: Array) -> Fan:
    """Of an array (years, lanes)."""
    # Interpolating in a sorted copy is several times faster than np.quantile.
    ordered = np.sort(values, axis=1)
    place = np.array(QUANTILES) * (values.shape[1] - 1)
    low, high = ordered[:, np.floor(place).astype(int)], ordered[:, np.ceil(place).astype(int)]
    return Fan(quantiles=(low + (high - low) * (place % 1)).T.tolist(), runs=values[:, :RUNS].T.tolist())


def outlook_world(scenario: Scenario) -> World:
    affordable = max(RUNS, _VALUES // (scenario.years * len(scenario.model.classes)))
    return World(scenario, range(min(distinct_replicates(scenario), REPLICATES, affordable)))


def outlook(world: World, policy: Policy) -> Outlook:
    model = world.model
    run = Trajectories.of(world, seasons(world, policy, weather=world.years))
    targets = [world.fished(policy.in_force(year).rule) for year in run.years]
    optima = [world.truth.optimum(target) for target in targets]
    bmsy, fmsy = np.stack([o.spawners for o in optima]), model.rate(np.stack([o.fraction for o in optima]))
    viable = bool((bmsy > 0).all() and (fmsy > 0).all())
    by_class = run.stock.swapaxes(0, 1)
    return Outlook(
        replicates=world.lanes,
        target=targets[0],
        spawners=fan(run.spawners),
        catch=fan(run.total_catch),
        pressure=fan(run.pressure),
        recruits=None if model.recruit_row is None else fan(by_class[model.recruit_row]),
        groups={name: fan(weigh(by_class, measure)) for name, measure in model.groups.items()},
        stock_ratio=fan(run.spawners / bmsy) if viable else None,
        pressure_ratio=fan(run.pressure / fmsy) if viable else None,
    )
