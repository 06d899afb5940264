import pytest

from fishsim.evaluation.compare import compare
from fishsim.evaluation.optima import optima
from fishsim.evaluation.warnings import cautions
from fishsim.scenario.loading import load
from tests.build import fraction, scenario

STICK = {"kind": "hockey-stick", "trigger": 0.4}
STEP = {"kind": "step", "parameter": "r", "year": 2030, "factor": 0.5}


def closed_until(year):
    first = fraction(0.1, year=2027, events=[{"kind": "moratorium", "year": 2028, "years": 2}])
    return {"kind": "schedule", "steps": [first, fraction(0.2, year=year)]}


@pytest.mark.parametrize(
    ("slip", "meant", "message"),
    [
        ({"policy": [STICK]}, {"policy": [STICK | {"relative_to": "unfished"}]}, "trigger = 0.4 is a stock"),
        (
            {"policy": [fraction(0.1, events=[{"kind": "moratorium", "below": 0.2}])]},
            {"policy": [fraction(0.1, events=[{"kind": "moratorium", "below": 200}])]},
            "add relative_to",
        ),
        ({"environment": [STEP | {"year": 10}]}, {"environment": [STEP]}, "holds from the first season"),
        ({"environment": [STEP | {"parameter": "depensation"}]}, {"environment": [STEP]}, "which is 0"),
        (
            {"policy": [closed_until(2029)]},
            {"policy": [closed_until(2030)]},
            "moratorium of 2028 is cut short",
        ),
        ({"risk": {"from_year": 5}}, {"risk": {"from_year": 2030}}, "calendar year"),
        (
            {"uncertainty": {"parameters": {"depensation": 0.5}}},
            {"uncertainty": {"parameters": {"r": 0.5}}},
            "which is 0",
        ),
    ],
)
def test_a_likely_slip_is_warned_of_and_what_was_meant_is_not(slip, meant, message):
    (warning,), none = (cautions(made, made.policy) for made in (scenario(**slip), scenario(**meant)))
    assert message in warning
    assert none == []


def test_a_policy_that_empties_the_sea_in_the_last_season_is_warned_of():
    raid = fraction(0.1, name="Raid", events=[{"kind": "removal", "year": 2046, "fraction": 1.0}])
    (warning,) = compare([scenario(raid, fraction(0.1))]).warnings
    assert warning.startswith("Raid meets the risk limit only because the run ends")


@pytest.mark.parametrize(("ceiling", "fmsy", "warned"), [(0.5, 0.5, True), (0.9, 1 - 12**-0.5, False)])
def test_the_optimum_is_sought_as_far_as_the_fleet_can_fish(ceiling, fmsy, warned):
    curve = {"kind": "stock-recruit", "form": "beverton-holt", "a": 12, "b": 0.001}
    model = {"kind": "spawning-groups", "group": [curve | {"name": name} for name in "ab"]}
    found = optima(scenario(model=model, management={"max_fraction": ceiling}))
    assert found.optima[0].fraction == pytest.approx(fmsy, rel=1e-6)
    assert any("still rising" in warning for warning in found.warnings) == warned


def test_an_optimum_that_all_but_loses_the_predator_says_so():
    assert "At the optimum on juveniles, the group 'predators' has collapsed." in (
        optima(load("predator-prey")).warnings
    )


@pytest.mark.parametrize(("low", "warned"), [(4, True), (6, True), (20, False)])
def test_a_risk_that_cannot_be_told_from_the_limit_is_warned_of(low, warned):
    draws = {"draws": {"stock": [150] * low + [800] * (100 - low)}}
    found = compare([scenario(fraction(0.01), uncertainty=draws, replicates=200)])
    assert any("within Monte Carlo error" in warning for warning in found.warnings) == warned


@pytest.mark.parametrize(
    ("rule", "warned"),
    [
        ({"kind": "ices-advice", "trigger": 299}, True),
        ({"kind": "ices-advice", "trigger": 299, "limit": 250}, False),
        ({"kind": "ices-advice"}, False),
        ({"kind": "ices-msy"}, True),  # half of BMSY is 250
        ({"kind": "ices-msy", "trigger": 300}, False),
        (STICK | {"relative_to": "bmsy"}, True),
        (STICK | {"relative_to": "unfished"}, False),
    ],
)
def test_a_trigger_below_the_limit_is_warned_of(rule, warned):
    made = scenario(rule, risk={"limit_stock": 300})
    assert [warning.code for warning in cautions(made, made.policy)] == ["trigger-below-limit"] * warned
