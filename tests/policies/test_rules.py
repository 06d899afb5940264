import math

import numpy as np
import pytest

from tests.build import CYCLING, SCHAEFER, fraction, quota, run


def first_catch(policy, stock, **keys):
    return run(policy, initial={"stock": stock}, years=1, **keys).total_catch[0, 0]


# The test stock has FMSY 0.2, BMSY 500 and an unfished level of 1000.
@pytest.mark.parametrize(
    ("policy", "stock", "expected"),
    [
        ({"kind": "no-fishing"}, 400, 0),
        ({"kind": "optimal-fraction", "multiple": 0.5}, 400, 0.1),
        ({"kind": "escapement"}, 500, 0.2),
        ({"kind": "escapement", "level": 300}, 400, 0.25),
        ({"kind": "escapement", "level": 300}, 200, 0),
        ({"kind": "proportional-escapement", "level": 300, "share": 0.4}, 400, 0.1),
        ({"kind": "ices-msy", "trigger": 400}, 100, 0.05),
        ({"kind": "ices-msy", "trigger": 400}, 900, 0.2),
        ({"kind": "ices-msy"}, 125, 0.1),
        ({"kind": "forty-ten"}, 250, 0.2 * 0.5),
        ({"kind": "forty-ten", "form": "catch-linear"}, 250, 0.2 * 0.8),
        ({"kind": "forty-ten", "form": "catch-linear"}, 700, 0.2),
        ({"kind": "forty-ten", "form": "catch-linear"}, 90, 0),
        ({"kind": "dfo-zones"}, 199, 0),
        ({"kind": "dfo-zones"}, 300, 0.1),
        ({"kind": "dfo-zones"}, 400, 0.2),
        ({"kind": "hockey-stick", "u": 0.3, "limit": 100, "trigger": 300, "floor": 0.2}, 200, 0.18),
        ({"kind": "hockey-stick", "u": 0.3, "limit": 100, "trigger": 300, "floor": 0.2}, 50, 0.06),
        ({"kind": "hockey-stick", "limit": 0.3, "trigger": 0.3, "relative_to": "unfished"}, 301, 0.2),
    ],
)
def test_fraction_advised(policy, stock, expected):
    assert first_catch(policy, stock) / stock == pytest.approx(expected)


def test_fractions_and_quotas_by_class():
    keys = {"model": CYCLING, "initial": {"juveniles": 2, "adults": 4}}
    assert run(fraction({"adults": 0.3}), **keys).catch[0, :, 0] == pytest.approx([0, 1.2])
    assert run(quota({"juveniles": 3, "adults": 1}), **keys).catch[0, :, 0] == pytest.approx([2, 1])
    assert run(quota(3), **keys).catch[0, :, 0] == pytest.approx([1, 2])


def test_two_over_three_follows_the_index_within_its_cap():
    history = {
        "stock": {"years": [2023, 2024, 2026], "values": [500, 480, 440]},  # 2025 is a gap
        "catch": {"years": [2026], "values": [90]},
    }
    found = run({"kind": "two-over-three", "cap": 0.1}, initial={"stock": 420}, history=history, years=30)
    index, advice = [500, 480, 460, 440, *found.spawners[:, 0]], 90
    for season in range(30):
        trend = np.mean(index[season + 3 : season + 5]) / np.mean(index[season : season + 3])
        advice *= min(max(trend, 0.9), 1.1)
        assert found.quota[season, 0] == pytest.approx(advice)


def test_the_buffer_falls_on_every_third_advice():
    policy = {"kind": "two-over-three", "start_catch": 100, "cap": 0, "buffer": True}
    assert run(policy, years=5).quota[:, 0] == pytest.approx([80, 80, 80, 64, 64])


def test_two_over_three_reopens_after_a_moratorium():
    closure = [{"kind": "moratorium", "year": 2028, "years": 2}]
    policy = {"kind": "two-over-three", "start_catch": 50, "cap": 0, "events": closure}
    assert run(policy, years=4).quota[:, 0] == pytest.approx([50, 0, 0, 50])


def test_a_schedule_changes_rule_at_once_even_between_assessments():
    steps = [quota(10, year=2020), quota(30, year=2029, limits={"max_catch": 20}), quota(40, year=2031)]
    policy = {"kind": "schedule", "steps": steps, "events": [{"kind": "moratorium", "year": 2030}]}
    assert run(policy, years=6, management={"interval": 5}).quota[:, 0].tolist() == [10, 10, 20, 0, 40, 40]


def test_the_best_possible_rule_is_constant_escapement_under_concave_growth():
    a, b, sd = 3.0, 0.002, 0.3
    model = {"kind": "stock-recruit", "form": "beverton-holt", "a": a, "b": b}
    found = run({"kind": "best-possible"}, model=model, uncertainty={"process": sd}, replicates=200)
    left = found.spawners - found.total_catch
    fished = found.total_catch > 1
    assert fished.mean() > 0.9
    assert np.ptp(left[fished]) < 1e-6
    # Reed (1979): leave the stock at which expected growth has slope 1.
    assert left[fished][0] == pytest.approx((math.sqrt(a) - 1) / b, rel=0.02)


def test_the_best_possible_rule_keeps_to_the_fleet_s_ceiling_and_ends_at_msy():
    found = run({"kind": "best-possible"}, model=SCHAEFER, management={"max_fraction": 0.3}, years=40)
    assert found.quota[0, 0] == pytest.approx(300, rel=1e-3)
    assert found.total_catch[-1, 0] == pytest.approx(100, rel=1e-4)


def test_two_over_three_keeps_its_start_catch_through_a_closure_at_the_start():
    closure = [{"kind": "moratorium", "year": 2027, "years": 2}]
    policy = {"kind": "two-over-three", "start_catch": 30, "cap": 0, "events": closure}
    assert run(policy, years=4).quota[:, 0] == pytest.approx([0, 0, 30, 30])
