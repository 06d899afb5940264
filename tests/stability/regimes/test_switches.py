import json

import numpy as np
import pytest

from fishsim.operating.model import OperatingModel
from fishsim.simulation.season import seasons
from fishsim.stability.regimes.switches import regime_history, summarise
from tests.build import CYCLING, NOISE, SCHAEFER, cli, fraction, quota, scenario

ON_THE_CYCLE = {"model": CYCLING, "initial": {"juveniles": 12.724312, "adults": 0.1036132}}
CULL = {"kind": "removal", "year": 2030, "fraction": 0.6}


def switches(policy, **keys):
    made = scenario(policy, **keys)
    om = OperatingModel(made)
    found = regime_history(om, list(seasons(om, made.policy[0]))).switches
    return [(s.year, s.before, s.after, s.cause) for s in found]


def schedule(first, second, **keys):
    return {"kind": "schedule", "steps": [first | {"year": 2027}, second | {"year": 2035}]} | keys


@pytest.mark.parametrize(
    "keys",
    [
        {"uncertainty": NOISE},
        {"uncertainty": NOISE | {"parameters": {"r": 0.1, "K": 0.5}}},
        {
            "uncertainty": NOISE,
            "environment": [{"kind": "trend", "parameter": "K", "year": 2028, "until": 2031, "factor": 0.3}],
        },
        ON_THE_CYCLE | {"uncertainty": {"process": 0.02}},
        {"model": CYCLING | {"r": 30, "rho": 2}, "uncertainty": {"process": 0.02}},
    ],
    ids=["noise", "draws", "trend", "cycle", "irregular"],
)
def test_a_noisy_run_in_one_basin_has_no_switch(keys):
    assert switches(fraction(0.1), replicates=40, **keys) == []


def test_a_rule_with_memory_drifts_without_switching():
    policy = fraction(0.1, limits={"max_change": 0.5})
    assert switches(policy, uncertainty={"observation": 0.2}, replicates=20) == []


@pytest.mark.parametrize("u", [0.12, 0.35])
def test_moving_along_one_branch_is_no_switch_however_far(u):
    assert switches(schedule(fraction(0.1), fraction(u))) == []


def test_a_policy_that_passes_the_fold():
    assert switches(schedule(quota(50), quota(101))) == [(2035, "steady", "dying out", "policy")]


def test_a_cull_ends_the_cycle_only_within_its_window():
    assert switches(fraction(0.1, events=[CULL]), **ON_THE_CYCLE) == [
        (2031, "3-year cycle", "steady", "event")
    ]
    assert switches(fraction(0.1, events=[CULL | {"fraction": 0.85}]), **ON_THE_CYCLE) == []


def test_a_moratorium_brings_the_stock_back_into_its_basin():
    policy = quota(64, events=[{"kind": "moratorium", "year": 2028}])
    assert switches(policy, initial={"stock": 190}) == [(2029, "dying out", "steady", "event")]


def test_the_environment_as_cause_even_when_the_rule_changes_harmlessly_in_the_same_year():
    step = [{"kind": "step", "parameter": "r", "year": 2035, "value": 2.3}]
    found = switches(schedule(fraction(0.1), fraction(0.11)), environment=step)
    assert found == [(2035, "steady", "2-year cycle", "environment")]
    bad = [{"kind": "bad-year", "year": 2030, "factor": 0.1}]
    assert switches(quota(64), environment=bad) == [(2031, "steady", "dying out", "environment")]


def test_two_equilibria_at_different_levels_are_two_regimes():
    model = {
        "kind": "stock-recruit",
        "form": "beverton-holt",
        "a": 6,
        "b": 0.002,
        "depensation": 1000,
        "release": 10,
    }
    keys = {"model": model, "initial": {"stock": 1200}}
    cull = fraction(0, events=[CULL | {"fraction": 0.95}])
    assert switches(cull, **keys) == [(2031, "steady (high)", "steady (low)", "event")]
    assert switches(schedule(fraction(0), fraction(0.6)), **keys) == [
        (2035, "steady (high)", "steady (low)", "policy")
    ]


def test_switches_are_the_crossings_of_the_unstable_equilibrium():
    # Under a catch of 64, Schaefer's stock lives above 200 and dies below it.
    made = scenario(
        quota(64), model=SCHAEFER, initial={"stock": 260}, uncertainty={"process": 0.2}, replicates=500
    )
    summary = summarise(made, made.policy[0])
    om = OperatingModel(made, range(summary.replicates))
    above = np.array([season.opening[0] > 200 for season in seasons(om, made.policy[0])])
    assert summary.switches == (above[1:] != above[:-1]).sum() / summary.replicates > 0.3
    assert summary.shares["steady"] == above.mean(axis=1).tolist()
    assert summary.by_cause["environment"] == summary.switches


def test_commands_say_when_why_and_from_how_many_replicates():
    flags = ("three-year-cycle", "--policy", "10 % and a 60 % cull", "--years", 20)
    row = json.loads(cli("compare", *flags, "--json").stdout)["results"][0]
    assert (row["regime_switches"], row["regime_replicates"]) == (1, 200)
    for command in "compare", "run":
        shown = cli(command, *flags, "--verbose").stdout
        assert "3-year cycle → steady (better), caused by an event, typically in 2040" in shown
        assert "first 200 replicates" in shown
