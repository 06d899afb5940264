import numpy as np
import pytest

from fishsim.policies.limits import Bound
from tests.build import CYCLING, NOISE, fraction, metrics, quota, run


@pytest.mark.parametrize(
    ("removal", "extra"),
    [
        ({"fraction": 0.5}, [0.9, 1.8]),
        ({"fraction": {"adults": 0.5}}, [0, 1.8]),
        ({"amount": 2.7}, [0.9, 1.8]),
        ({"amount": {"juveniles": 1}}, [1, 0]),
        ({"amount": 99}, [1.8, 3.6]),
    ],
)
def test_a_removal_takes_from_what_the_regular_catch_leaves(removal, extra):
    policy = fraction(0.1, events=[{"kind": "removal", "year": 2027} | removal])
    found = run(policy, model=CYCLING, initial={"juveniles": 2, "adults": 4})
    x, y = np.array([1.8, 3.6]) - extra
    assert found.catch[0, :, 0] == pytest.approx(np.array([0.2, 0.4]) + extra)
    assert found.stock[1, 1, 0] == pytest.approx(x + 0.1 * y)
    assert found.catch[1] == pytest.approx(0.1 * found.stock[1])


def test_a_dated_moratorium_overrides_the_least_catch():
    policy = quota(5, events=[{"kind": "moratorium", "year": 2028, "years": 2}], limits={"min_catch": 8})
    found = run(policy, years=4)
    assert found.total_catch[:, 0] == pytest.approx([8, 0, 0, 8])
    assert found.bound[:, 0].tolist() == [
        Bound.MIN_CATCH,
        Bound.MORATORIUM,
        Bound.MORATORIUM,
        Bound.MIN_CATCH,
    ]


def test_a_triggered_moratorium_holds_until_the_reopening_level_in_each_replicate():
    policy = quota(150, events=[{"kind": "moratorium", "below": 300, "reopen": 600}])
    found = run(policy, uncertainty=NOISE, replicates=50, years=40)
    closed = np.zeros(50, dtype=bool)
    for seen, allowed in zip(found.observed[:, 0], found.quota, strict=True):
        closed = np.where(closed, seen < 600, seen < 300)
        np.testing.assert_array_equal(allowed, np.where(closed, 0, 150))
    assert ((found.quota == 0) & (found.observed[:, 0] > 300)).any()


def test_the_cap_on_change_starts_from_the_last_catch_and_results_say_which_limit_bound():
    policy = quota(100, limits={"max_change": 0.5, "max_catch": 80})
    keys = {"history": {"catch": {"years": [2026], "values": [30]}}, "years": 4}
    assert run(policy, **keys).quota[:, 0] == pytest.approx([45, 67.5, 80, 80])
    bound = metrics(policy, **keys).limits_bound
    assert bound == {"max_catch": 0.5, "min_catch": 0, "max_change": 0.5, "moratorium": 0}


@pytest.mark.parametrize(("reopen", "first"), [({}, 10), ({"reopen": 25}, 25)])
def test_a_percentage_cap_reopens_a_closed_fishery(reopen, first):
    policy = quota(100, limits={"max_change": 0.2} | reopen, events=[{"kind": "moratorium", "year": 2028}])
    assert run(policy, years=4).quota[:, 0] == pytest.approx([100, 0, first, 1.2 * first])


def test_a_least_catch_falls_on_the_rule_s_own_class():
    policy = {"kind": "escapement", "target": "adults", "level": 99, "limits": {"min_catch": 0.5}}
    found = run(policy, model=CYCLING, initial={"juveniles": 2, "adults": 4})
    assert found.catch[0, :, 0] == pytest.approx([0, 0.5])


def test_the_cap_on_change_holds_for_a_small_quota_too():
    keys = {"history": {"catch": {"years": [2026], "values": [2]}}, "years": 2}
    assert run(quota(80, limits={"max_change": 0.1}), **keys).quota[:, 0] == pytest.approx([2.2, 2.42])


def test_a_fishery_that_is_all_but_closed_reopens_too():
    keys = {"history": {"catch": {"years": [2026], "values": [0.5]}}, "years": 2}
    assert run(quota(80, limits={"max_change": 0.1}), **keys).quota[:, 0] == pytest.approx([10, 11])


def test_a_least_catch_falls_on_the_class_that_the_advice_names_with_nothing():
    policy = fraction({"adults": 0}, limits={"min_catch": 0.5})
    found = run(policy, model=CYCLING, initial={"juveniles": 2, "adults": 4})
    assert found.catch[0, :, 0].tolist() == [0, 0.5]
