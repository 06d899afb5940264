import math

import numpy as np
import pytest
from scipy.special import lambertw

from fishsim.equilibrium.reference import reference_points
from fishsim.errors import FishsimError
from tests.build import fraction, quota, run, scenario

RICKER = {"kind": "stock-recruit", "a": 4, "b": 1e-3}
HOLT = RICKER | {"form": "beverton-holt"}
SHEPHERD = {"kind": "stock-recruit", "form": "shepherd", "a": 4, "k": 1000, "c": 2}


@pytest.mark.parametrize(
    ("model", "wild", "unfished"),
    [
        (RICKER, 2000 * math.exp(-0.5), 1000 * math.log(4)),
        (HOLT, 2000 / 1.5, 3000),
        (SHEPHERD, 2000 / 1.25, 1000 * math.sqrt(3)),
    ],
)
def test_curves_and_their_additions(model, wild, unfished):
    assert run(quota(100), model=model, initial={"stock": 600}).stock[1] == pytest.approx(wild)
    assert reference_points(scenario(model=model)).unfished == pytest.approx(unfished)
    full = model | {"depensation": 125, "survival": 0.2, "stocking": 0.1, "release": 7}
    assert run(quota(100), model=full, initial={"stock": 600}).stock[1] == pytest.approx(0.8 * wild + 157)
    made = scenario(model=full).model
    extreme = np.array([[0, 5e-324, 1e100]])
    assert made.grow(extreme, extreme, made.lanes(3), np.ones((1, 3)))[0] == pytest.approx([7, 7, 3e99])


def test_optima_match_their_closed_forms():
    ricker = reference_points(scenario(model=RICKER)).optimum()
    u = 1 - lambertw(math.e / 4).real  # Scheuerell 2016
    assert (ricker.fraction[0], ricker.escapement[0]) == pytest.approx((u, 1000 * u), rel=1e-6)
    holt = reference_points(scenario(model=HOLT)).optimum()
    assert (holt.fraction[0], holt.catch[0]) == pytest.approx((0.5, 1000), rel=1e-6)


def test_depensation_makes_a_threshold():
    model = HOLT | {"depensation": 300}
    threshold = min(np.roots([1e-3, 1 + 0.3 - 4, 300]))  # 4 S = (1 + b S)(S + d)
    ends = [
        run(fraction(0.0), model=model, initial={"stock": float(threshold * f)}, years=60)
        for f in (0.99, 1.01)
    ]
    assert ends[0].stock[-1] < 1e-6 and ends[1].stock[-1] > 2000


def test_a_bad_year_spares_survivors_and_hatchery_fish():
    model = RICKER | {"survival": 0.2, "stocking": 0.1, "release": 7}
    failure = [{"kind": "bad-year", "year": 2027, "factor": 0}]
    assert run(quota(0), model=model, initial={"stock": 500}, environment=failure).stock[1] == pytest.approx(
        157
    )


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (RICKER | {"k": 1}, "takes a, b; found a, b, k"),
        (RICKER | {"form": "shepherd"}, "takes a, k, c"),
        (RICKER | {"survival": 0.6, "stocking": 0.4}, "must be below 1"),
    ],
)
def test_bad_keys_are_refused(model, message):
    with pytest.raises(FishsimError, match=message):
        scenario(model=model)
