"""What must hold for every model under every policy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.catalog import MODELS, POLICIES
from fishsim.equilibrium.reference import reference_points
from fishsim.files.bundled import bundled
from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import load
from fishsim.simulation.contract import check
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.season import start, step
from fishsim.simulation.trajectories import simulate
from tests.build import scenario

EXAMPLES = {made.model.kind: made.model for made in map(load, bundled("scenarios"))}
REQUIRED = {
    "constant-fraction": {"u": 0.3},
    "constant-catch": {"catch": 0.05},
    "hockey-stick": {"trigger": 0.5, "relative_to": "unfished"},
    "rfb": {"mean_length": 30, "lc": 25, "linf": 60},
    "schedule": {"steps": [{"year": 2027, "kind": "escapement"}, {"year": 2030, "kind": "dfo-zones"}]},
}


def rule(kind):
    return {"kind": kind} | REQUIRED.get(kind, {})


@pytest.mark.parametrize("kind", MODELS.built_in)
def test_every_model_has_a_bundled_scenario_and_keeps_the_contract(kind):
    assert check(EXAMPLES[kind]) is None


@pytest.mark.parametrize("kind", POLICIES.built_in)
def test_every_policy_keeps_the_contract(kind):
    assert check(scenario(rule(kind)).policy[0]) is None


@pytest.mark.parametrize("kind", MODELS.built_in)
@settings(derandomize=True, max_examples=3, deadline=None, database=None)
@given(
    sd=st.floats(0.01, 1.5),
    depletion=st.sampled_from([0.3, 0.0, 1e-12, 1.0, 4.0]),
    lag=st.integers(0, 3),
    interval=st.integers(1, 3),
    wrapped=st.booleans(),
    seed=st.integers(0, 2**32),
)
def test_any_model_under_any_policy(kind, sd, depletion, lag, interval, wrapped, seed):
    model = EXAMPLES[kind]
    wrapping = {
        "limits": {"max_change": 0.3, "min_catch": 0.01},
        "events": [
            {"kind": "removal", "year": 2029, "fraction": 0.9},
            {"kind": "moratorium", "below": 0.2, "relative_to": "unfished"},
        ],
    }
    kinds = [name for name in POLICIES.built_in if name != "best-possible" or len(model.classes) == 1]
    policies = [rule(name) | (wrapping if wrapped else {}) for name in kinds]
    keys = {"model": model, "years": 6, "initial": {"depletion": depletion}}
    noisy = scenario(
        *policies,
        **keys,
        uncertainty=dict.fromkeys(("process", "observation", "implementation"), sd),
        management={"lag": lag, "interval": interval},
        replicates=9,
        seed=seed,
    )
    for policy in noisy.policy:
        batch = simulate(noisy, policy)
        assert np.isfinite(batch.stock).all()
        assert (batch.stock >= 0).all()
        assert (batch.catch >= 0).all()
        assert ((batch.catch / heaviest_landing(model)) <= batch.stock * (1 + 1e-12)).all()
        om = OperatingModel(noisy, range(4, 5))
        state = start(om)
        for expected, weather in zip(batch.stock, om.weather(), strict=False):
            np.testing.assert_array_equal(state.stock[:, 0], expected[:, 4])
            state = step(om, policy, state, weather).following

    exact = scenario(*map(rule, kinds), **keys)
    for policy in exact.policy:
        if not policy.memory:
            stocks = simulate(exact, policy).stock
            for year, stock, following in zip(exact.calendar, stocks, stocks[1:], strict=False):
                dynamics = Dynamics.of(exact, policy.in_force(year), model.lanes(1), year)
                np.testing.assert_allclose(
                    dynamics.step(stock), following, rtol=1e-7, atol=1e-9 * stock.max()
                )


def heaviest_landing(model):
    """A landed fish may weigh more than the mean fish of its age in the stock."""
    one = np.ones((len(model.classes), 1))
    return np.maximum(model.landings(one, one, model.lanes(1)), 1)


@pytest.mark.parametrize("kind", MODELS.built_in)
def test_fishing_at_fmsy_from_bmsy_gives_ratios_of_one(kind):
    from fishsim.evaluation.compare import compare

    model = EXAMPLES[kind]
    best = reference_points(scenario(model=model)).optimum()
    initial = dict(zip(model.classes, best.stock[:, 0].tolist(), strict=True))
    made = scenario({"kind": "optimal-fraction", "target": "all"}, model=model, initial=initial, years=4)
    result = compare([made]).scenarios[0].policies[0]
    assert result.outlook.pressure_ratio.median == pytest.approx([1] * 4, rel=1e-5)
    assert result.outlook.stock_ratio.median == pytest.approx([1] * 4, rel=1e-5)
    assert result.metrics.kobe_green == 1
    assert result.metrics.mean_catch == pytest.approx(best.catch[0], rel=1e-5)
