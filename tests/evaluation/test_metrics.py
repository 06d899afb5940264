import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest

from fishsim.evaluation.compare import compare
from fishsim.evaluation.ranking import best, worst_cases
from fishsim.scenario.loading import load
from fishsim.simulation.replicates import wilson
from fishsim.wording.verdict import overall_verdict, verdict
from tests.build import CYCLING, NOISE, SCHAEFER, fraction, metrics, quota, run, scenario


@pytest.mark.parametrize(("hits", "trials"), [(0, 50), (3, 1000), (500, 1000), (7, 7)])
def test_wilson_agrees_with_scipy(hits, trials):
    assert wilson(hits, trials) == pytest.approx(
        tuple(binomtest(hits, trials).proportion_ci(method="wilson"))
    )


def test_every_figure_equals_one_worked_out_from_the_trajectories(monkeypatch):
    monkeypatch.setattr("fishsim.evaluation.compare.blocks", lambda *_: [range(300), range(300, 700)])
    policy = quota(120, events=[{"kind": "moratorium", "below": 120, "reopen": 300}])
    keys = {
        "uncertainty": NOISE,
        "replicates": 700,
        "years": 40,
        "economics": {"prices": 2, "discount": 0.05},
        "risk": {"from_year": 2030},
    }
    result, paths = compare([scenario(policy, **keys)]).scenarios[0].policies[0], run(policy, **keys)
    found, stock, catch = result.metrics, paths.spawners, paths.total_catch
    green = (stock >= 499.5) & (catch / np.maximum(stock, 1e-300) <= 0.2002)
    assert result.yearly.catch == pytest.approx(catch.mean(axis=1))
    assert result.yearly.kobe_green == pytest.approx(green.mean(axis=1))
    assert result.yearly.closed == pytest.approx((paths.quota == 0).mean(axis=1))
    smooth = pd.DataFrame(stock).rolling(3).mean().to_numpy()
    collapsed = (smooth < 100).any(axis=0)
    when = (smooth < 100).argmax(axis=0)
    back = (smooth >= 200) & (np.arange(40)[:, np.newaxis] > when) & collapsed
    recovered = back.any(axis=0)
    below = stock[3:] < 200
    assert 0.2 < collapsed.mean() < 0.95
    expected = {
        "mean_catch": catch.mean(),
        "mean_catch_error": catch.mean(axis=0).std(ddof=1) / np.sqrt(700),
        "catch_p05": np.quantile(catch.mean(axis=0), 0.05),
        "catch_variability": (np.abs(np.diff(catch, axis=0)).sum(axis=0) / catch.sum(axis=0)).mean(),
        "discounted_income": (2 * 1.05 ** -np.arange(40) @ catch).mean(),
        "mean_spawners": stock.mean(),
        "final_depletion": stock[-1].mean() / 1000,
        "collapse_risk": collapsed.mean(),
        "time_to_collapse": np.median(when[collapsed]),
        "recovered_share": recovered.sum() / collapsed.sum(),
        "time_to_recovery": np.median((back.argmax(axis=0) - when)[recovered]),
        "prob1": below.mean(),
        "prob2": below.any(axis=0).mean(),
        "prob3": below.mean(axis=1).max(),
        "closing_risk": (run(policy, **keys | {"years": 41}).spawners[-1] < 200).mean(),
        "kobe_green": green.mean(),
        "catch_short": catch[:5].mean(),
        "catch_long": catch[20:36].mean(),
        "prob3_short": (stock[:5] < 200).mean(axis=1).max(),
        "prob3_long": (stock[20:] < 200).mean(axis=1).max(),
        "pressure_long": np.median(paths.pressure[20:36].mean(axis=0)) / 0.2,
        "closed_years": (paths.quota == 0).sum(axis=0).mean(),
    }
    assert {key: getattr(found, key) for key in expected} == pytest.approx(expected)
    assert found.prob1 <= found.prob3 <= found.prob2


def test_the_trough_of_a_healthy_cycle_is_no_collapse():
    keys = {"model": CYCLING, "initial": {"juveniles": 12.7, "adults": 0.1}}
    assert metrics(fraction(0.1), **keys).collapse_risk == 0
    assert metrics(fraction(0.1), risk={"window": 1}, **keys).collapse_risk == 1


def test_a_stock_that_dies_unfished_counts_as_collapsed_and_says_why():
    made = scenario(fraction(0), model=CYCLING | {"r": 0.5}, initial={"juveniles": 1, "adults": 1})
    result = compare([made]).scenarios[0]
    assert result.policies[0].metrics.collapse_risk == 1
    assert "dies out even unfished" in result.warnings[0]


def test_a_rule_that_ends_at_msy_is_green_and_gets_all_that_is_attainable():
    found = metrics({"kind": "optimal-fraction"}, initial={"stock": 500}, years=30)
    assert (found.kobe_green, found.attainable_share) == pytest.approx((1, 1), rel=1e-4)
    assert metrics(fraction(0.21), initial={"stock": 500}).kobe_green == 0


def result(*policies, **keys):
    return compare([scenario(*policies, **{"uncertainty": NOISE, "replicates": 300} | keys)]).scenarios[0]


def test_the_verdict_names_the_best_precautionary_policy_not_the_greatest_catch():
    found = result(fraction(0.03, name="Low"), fraction(0.08, name="Middle"), fraction(0.3, name="High"))
    assert found["High"].metrics.mean_catch > found["Middle"].metrics.mean_catch
    assert verdict(found).startswith(
        "“Middle” and “Low” meet the risk limit (Prob3 ≤ 5%); of these “Middle” catches"
    )


def test_the_verdict_when_none_passes():
    assert verdict(result(fraction(0.5))).startswith("No policy that fishes meets the risk limit")
    depleted = result(fraction(0.01), initial={"stock": 150})
    assert "even with no fishing" in verdict(depleted)
    assert "risk.from_year" in depleted.warnings[0]


def test_ties_are_judged_on_paired_replicates():
    found = result(fraction(0.1, name="A"), fraction(0.1, name="B"), fraction(0.101, name="C"))
    assert found.ties == [["A", "B"]]


def test_the_robust_choice_must_pass_everywhere():
    policies = fraction(0.05, name="Low"), fraction(0.2, name="High")
    comparison = compare(
        [scenario(*policies, model=SCHAEFER | {"r": r}, name=f"r {r}", years=60) for r in (0.6, 0.2)]
    )
    high = worst_cases(comparison)[1]
    assert (high.passes, high.riskiest, high.prob3) == (1, "r 0.2", 1)
    assert overall_verdict(comparison).startswith("Only “Low” meets the risk limit in both scenarios")


def test_a_warning_says_when_fmsy_lies_beyond_a_fold():
    # The cod curve's high state vanishes at a fraction of 0.205, but its greatest yield needs more than 0.5.
    cod = compare([scenario(fraction(0.1), model={"kind": "hybrid", "form": "cod"})])
    assert any("no guide to safety" in warning for warning in cod.warnings)
    assert compare([scenario(fraction(0.1))]).warnings == []


def test_the_advice_never_goes_to_a_policy_that_loses_a_group_if_another_keeps_it():
    found = compare([load("hidden-spawning-group", {"replicates": 100, "objectives": {}})]).scenarios[0]
    assert found["12 %"].metrics.precautionary
    assert found["12 %"].metrics.collapse_risk_by_group["small"] == 1
    assert best(found).policy == "120 from the large group"
    assert verdict(found).endswith("“120 from the large group” catches most of those that keep every group.")


@pytest.mark.parametrize(
    ("names", "ending"),
    [
        (["12 %"], "But under “12 %” the risk of collapse reaches 100% for “small”."),
        (["12 %", "Quota 60"], "“small”; “Quota 60” is the best of those that keep every group."),
    ],
)
def test_the_verdict_across_scenarios_tells_of_a_lost_group(names, ending):
    both = [
        load("hidden-spawning-group", {"replicates": 20, "seed": seed, "objectives": {}}) for seed in (1, 2)
    ]
    assert overall_verdict(compare(both, names)).endswith(ending)


def test_a_long_mean_is_judged_like_a_short_one():
    keys = {"uncertainty": NOISE, "replicates": 200, "years": 30, "risk": {"window": 7, "limit_window": 5}}
    found, stock = metrics(quota(110), **keys), pd.DataFrame(run(quota(110), **keys).spawners)
    assert 0 < found.collapse_risk == (stock.rolling(7).mean() < 100).any().mean()
    assert found.prob2 == (stock.rolling(5).mean() < 200).any().mean()
