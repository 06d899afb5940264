"""A policy season by season: quantiles and a few whole runs."""

import numpy as np

from fishsim.evaluation.results import QUANTILES, Fan, Outlook
from fishsim.models.base import weigh
from fishsim.operating.model import OperatingModel
from fishsim.policies.base import Policy
from fishsim.scenario.schema import Scenario
from fishsim.simulation.replicates import distinct_replicates
from fishsim.simulation.season import seasons
from fishsim.simulation.trajectories import Trajectories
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


def outlook_om(scenario: Scenario) -> OperatingModel:
    affordable = max(RUNS, _VALUES // (scenario.years * len(scenario.model.classes)))
    return OperatingModel(scenario, range(min(distinct_replicates(scenario), REPLICATES, affordable)))


def outlook(om: OperatingModel, policy: Policy) -> Outlook:
    model = om.model
    run = Trajectories.of(om, seasons(om, policy, weather=om.years))
    targets = [om.fished(policy.in_force(year).rule) for year in run.years]
    optima = [om.truth.optimum(target) for target in targets]
    bmsy, fmsy = np.stack([o.spawners for o in optima]), model.rate(np.stack([o.fraction for o in optima]))
    viable = bool((bmsy > 0).all() and (fmsy > 0).all())
    by_class = run.stock.swapaxes(0, 1)
    return Outlook(
        replicates=om.lanes,
        target=targets[0],
        spawners=fan(run.spawners),
        catch=fan(run.total_catch),
        pressure=fan(run.pressure),
        recruits=None if model.recruit_row is None else fan(by_class[model.recruit_row]),
        groups={name: fan(weigh(by_class, measure)) for name, measure in model.groups.items()},
        stock_ratio=fan(run.spawners / bmsy) if viable else None,
        pressure_ratio=fan(run.pressure / fmsy) if viable else None,
    )
