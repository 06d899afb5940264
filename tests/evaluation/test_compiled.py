"""The compiled run of large comparisons must agree with stepping the seasons one by one."""

import numpy as np
import pytest

from fishsim.errors import FishsimError
from fishsim.evaluation.compiled_tally import FEWEST, worth_compiling
from fishsim.evaluation.tally import SteppedRuns, tally_block
from fishsim.operating.model import OperatingModel
from fishsim.plugins import load_plugin
from tests.build import CYCLING, NOISE, SCHAEFER, fraction, quota, scenario

PREDATION = {"kind": "predator-prey", "r": 6, "rho": 0.5, "v": 0.1, "gamma": 1, "c": 0.8}
RULES = [
    fraction(0.3),
    {"kind": "optimal-fraction", "multiple": 1.7},
    {"kind": "hockey-stick", "u": 0.9, "limit": 0.3, "trigger": 1.1, "floor": 0.2, "relative_to": "bmsy"},
    {"kind": "ices-msy"},
    {"kind": "forty-ten", "u": 0.6},
    {"kind": "dfo-zones"},
    {"kind": "escapement"},
    {"kind": "proportional-escapement", "level": 0.5, "share": 0.4},
]
BY_CLASS = [
    fraction({"juveniles": 0.2, "adults": 0.7}),
    quota({"adults": 0.3}),
    {"kind": "ices-msy", "trigger": 0.7, "target": "adults"},
    {"kind": "escapement", "target": "juveniles", "level": 0.4},
]
CASES = {
    "changing world": {
        "policy": [*RULES, quota(110)],
        "model": SCHAEFER | {"depensation": 30},
        "uncertainty": NOISE
        | {"autocorrelation": 0.5, "unreported": 0.1, "parameters": {"r": 0.2, "K": 0.1}},
        "management": {"lag": 2, "max_fraction": 0.5},
        "history": {"stock": {"years": [2023, 2024, 2025, 2026], "values": [900, 700, 800, 600]}},
        "environment": [{"kind": "step", "parameter": "r", "year": 2035, "factor": 0.6}],
        "risk": {"window": 1, "limit_window": 5, "from_year": 2033},
        "start_year": 2027,
    },
    "chaos": {"policy": [*RULES, *BY_CLASS, quota(1.5)], "model": CYCLING, "uncertainty": NOISE, "years": 60},
    "groups": {
        "policy": [fraction(0.4), fraction({"predators": 0.8}), *BY_CLASS],
        "model": PREDATION,
        "uncertainty": {"process": 0.5},
        "objectives": {"max_stock_swing": 0.3},
    },
}
BY_LANE = (
    "catches",
    "catches_long",
    "collapsed",
    "recovery",
    "groups",
    "below",
    "ever_below",
    "closing",
    "states",
)


def large(**keys):
    return scenario(**{"replicates": FEWEST} | keys)


@pytest.mark.parametrize("case", CASES)
def test_the_compiled_run_gives_the_totals_of_the_stepped_one(case, monkeypatch):
    monkeypatch.setattr("fishsim.simulation.compiled._WEATHER_VALUES", 7000)  # a few seasons to a call
    made = large(**CASES[case])
    policies, replicates = made.policies(), range(900, 1201)
    stepped, original = [], SteppedRuns.sums
    policies.insert(1, large(policy=[fraction(0.2, limits={"max_change": 0.1})]).policy[0])  # always stepped
    monkeypatch.setattr(SteppedRuns, "sums", lambda *given: stepped.append(given) or original(*given))
    found = tally_block(made, policies, replicates)
    assert len(stepped) == 1
    monkeypatch.setattr("fishsim.evaluation.compiled_tally.FEWEST", np.inf)
    expected = tally_block(made, policies, replicates)
    for key, values in expected.items():  # the other sums are added in another order
        np.testing.assert_allclose(
            found[key], values, 0 if key in BY_LANE else 1e-11, err_msg=key, strict=True
        )
    assert all(expected[key].any() for key in ("collapsed", "recovery", "below", "closing"))


@pytest.mark.parametrize(
    "policy, keys",
    [
        (fraction(0.2, limits={"max_change": 0.1}), {}),
        (fraction(0.2, events=[{"kind": "moratorium", "year": 2030, "years": 2}]), {"start_year": 2027}),
        ({"kind": "forty-ten", "form": "catch-linear"}, {}),
        ({"kind": "ices-advice"}, {}),
        ({"kind": "two-over-three"}, {}),
        ({"kind": "smooth"}, {}),
        (fraction(0.2, stock_year="advice"), {"management": {"lag": 1}}),
        (fraction(0.2), {"management": {"interval": 2}}),
        (fraction(0.2), {"management": {"estimator": {"kind": "shortcut"}}}),
        (fraction(0.2), {"observation": {"hyperstability": 0.5}}),
        (fraction(0.2), {"model": CYCLING, "economics": {"prices": {"juveniles": 1, "adults": 3}}}),
        (fraction(0.2), {"replicates": 1000}),
        (fraction(0.2), {"uncertainty": {}}),
        (fraction(0.2), {"risk": {"window": 15}}),
    ],
)
def test_what_the_compiled_run_lacks_or_would_not_repay_is_stepped(policy, keys):
    load_plugin("smooth-rule")
    made = large(**{"policy": [policy], "uncertainty": NOISE} | keys)
    assert not worth_compiling(OperatingModel(made, range(2)), made.policy[0])


def test_an_overflow_in_the_compiled_run_is_reported_with_its_year():
    surge = {"kind": "step", "parameter": "r", "year": 2030, "factor": 1e98}
    made = large(
        policy=[fraction(0.1)],
        model=CYCLING | {"r": 99},
        uncertainty={"process": 2},
        environment=[surge],
        start_year=2027,
    )
    with pytest.raises(FishsimError, match="overflowed in 2030"):
        tally_block(made, made.policies(), range(5))


def test_a_mean_that_lies_on_the_limit_is_judged_alike(monkeypatch):
    # The stock is 3 and then 0, and 3 / 5 is not 3 × 0.2 in floating point.
    made = large(
        policy=[quota(10)],
        model=SCHAEFER | {"K": 3},
        initial={"stock": 3},
        uncertainty={"process": 0.1},
        management={"lag": 2},
        risk={"window": 1, "limit_window": 5, "limit_stock": 3 * 0.2},
    )
    found = tally_block(made, made.policy, range(2))["below"]
    monkeypatch.setattr("fishsim.evaluation.compiled_tally.FEWEST", np.inf)
    assert found.tolist() == tally_block(made, made.policy, range(2))["below"].tolist()
