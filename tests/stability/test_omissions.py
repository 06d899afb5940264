import pytest

from fishsim.simulation.noise_free import noise_free_season
from fishsim.stability.diagnosis import diagnose, misleading
from fishsim.stability.rescue.remedies import rescue
from fishsim.stability.tipping.points import tipping_points
from fishsim.wording.remedies import remedy_note, situation
from fishsim.wording.tipping import tipping_words
from tests.build import fraction, quota, scenario

HALVED = {"kind": "step", "parameter": "r", "year": 2030, "factor": 0.5}
RICH = {"kind": "stock-recruit", "form": "beverton-holt", "a": 4, "b": 3e-5}


@pytest.mark.parametrize(
    ("policy", "keys", "named"),
    [
        # Escapement leaves a third of the unfished stock, which doubles; the same quota again takes it all.
        ({"kind": "escapement"}, {"model": RICH, "management": {"lag": 1}}, "lag"),
        ({"kind": "escapement"}, {"model": RICH, "management": {"interval": 2}}, "interval"),
        (fraction(0.3), {"uncertainty": {"observation_bias": 0.5}}, "survey-bias"),  # 0.45 is more than r
        (quota(120, limits={"max_change": 0.2}), {}, "change-cap"),  # MSY is 100
        (quota(64), {"environment": [HALVED]}, "environment"),  # MSY becomes 50
    ],
)
def test_a_run_that_collapses_under_a_healthy_regime_is_warned_of(policy, keys, named):
    made = scenario(policy, **keys)
    found = diagnose(made, made.policy[0])
    assert found.reached.kind == "equilibrium"
    assert found.tipping.omissions.left_out == [named]
    assert tipping_words(found.tipping).startswith("Warning: the stock collapses in")
    assert [warning.code for warning in misleading([found])] == ["hidden-collapse"]


@pytest.mark.parametrize(
    "policy",
    [
        fraction(0.1, limits={"max_rise": 0.2}),
        fraction(0.1, limits={"max_rise": 0.2, "max_change": 0.5}),
        {"kind": "ices-advice", "u": 0.1, "limits": {"max_change": 0.2}},
    ],
)
def test_a_capped_rule_is_judged_without_its_cap(policy):
    # The cap holds the first quota far below the rule's 100, and the rule settles at K (1 - u / r).
    made = scenario(policy, history={"catch": {"years": [2026], "values": [20]}})
    found = tipping_points(made, noise_free_season(made, made.policy[0]))
    assert found.regime.level == pytest.approx(750)
    assert tipping_words(found).endswith("The regime leaves out the cap on change.")


def test_remedies_keep_a_cap_that_the_regime_leaves_out():
    made = scenario(quota(120, limits={"max_rise": 0.2}))
    rule = rescue(made, made.policy[0]).recommended.rule
    assert (rule.kind, rule.limits.max_rise) == ("constant-catch", 0.2)


def test_the_year_of_collapse_is_that_of_the_three_season_mean():
    made = scenario(quota(120, limits={"max_change": 0.2}))
    stocks = [1000.0]
    while len(stocks) < 3 or sum(stocks[-3:]) / 3 >= 100:
        stocks.append(max(stocks[-1] + 0.4 * stocks[-1] * (1 - stocks[-1] / 1000) - 120, 0))
    found = tipping_points(made, noise_free_season(made, made.policy[0]))
    assert found.omissions.collapse_year == 2026 + len(stocks)


def test_the_estimator_is_named_and_remedies_keep_it():
    # An assessment that is 50 % too high makes 0.3 into 0.45, which is more than r.
    biased = {"kind": "shortcut", "bias": 0.5, "error": 0}
    made = scenario(fraction(0.3, estimator=biased))
    found = rescue(made, made.policy[0])
    assert "leaves out the errors of the shortcut estimator" in situation(found)
    assert found.recommended.rule.estimator.bias == 0.5
    assert 0.21 <= 1.1 * found.recommended.rule.u < 0.32 / 1.5


def test_a_refit_has_a_stand_in_that_is_named_and_is_not_prescribed():
    made = scenario(fraction(0.38, estimator={"kind": "production"}), years=1, initial={"stock": 400})
    found = rescue(made, made.policy[0])
    assert "the index estimator stood in" in remedy_note(found)
    assert found.recommended.rule.estimator.kind == "production"


def test_a_stock_that_its_closures_save_is_said_to_survive():
    made = scenario(quota(120, events=[{"kind": "moratorium", "below": 400, "reopen": 600}]))
    for sentence in (
        tipping_words(diagnose(made, made.policy[0]).tipping),
        situation(rescue(made, made.policy[0])),
    ):
        assert "dying out" in sentence
        assert "leaves out triggered closures" in sentence
        assert "without noise survives" in sentence


def test_a_regime_that_leaves_nothing_out_has_no_caveat_but_its_level():
    made = scenario(fraction(0.38))  # settles at 50
    found = diagnose(made, made.policy[0]).tipping
    assert (found.omissions.left_out, found.omissions.warning) == ([], None)
    assert "at or below the collapse level (100)." in tipping_words(found)
