from itertools import pairwise

import pytest

from fishsim.errors import FishsimError
from fishsim.evaluation.tuning import tune
from fishsim.scenario.loading import load
from fishsim.wording.tuning import tuning_verdict
from tests.build import NOISE, fraction, metrics, quota, scenario


def said(made, **keys):
    return tuning_verdict(made, tune(made, **keys))


def test_with_no_noise_the_limit_sets_the_fraction():
    # Schaefer's stock settles at K (1 - u/r), which is 700 at u = 0.12.
    found = tune(scenario(fraction(0.01), risk={"limit_stock": 700}, years=80))
    assert found.best.value == pytest.approx(0.12, abs=0.002)
    assert found.best.value <= 0.12


def test_the_best_setting_meets_the_limit_in_the_scenario_s_years_and_in_fresh_ones():
    keys = {"uncertainty": NOISE, "replicates": 400}
    found = tune(scenario(quota(1), **keys), measure="collapse", limit=0.1)
    again = metrics(quota(found.best.value), **keys)
    assert (again.mean_catch, again.collapse_risk) == (found.best.mean_catch, found.best.risk)
    assert 0.05 < max(found.best.risk, found.confirmation.risk) <= 0.1
    assert found.confirmation.mean_catch != found.best.mean_catch
    assert all(a.risk < b.risk and a.mean_catch < b.mean_catch for a, b in pairwise(found.frontier))


def test_it_says_so_when_no_setting_passes():
    found = tune(made := scenario(fraction(0.1), initial={"stock": 150}))
    assert found.best is None
    assert tuning_verdict(made, found).startswith("No value of u")


def test_a_setting_that_the_rule_lacks_is_refused():
    with pytest.raises(FishsimError, match="unknown key"):
        tune(scenario(fraction(0.1)), setting="trigger", span=(0, 1))


def test_the_best_value_keeps_every_group():
    # Under u, a Beverton-Holt group settles at (a - 1/(1 - u))/b: a tenth of unfished at 1 - 1/(0.9a + 0.1).
    groups = [
        {"name": name, "kind": "stock-recruit", "form": "beverton-holt", "a": a, "b": 1e-3}
        for name, a in [("weak", 1.5), ("strong", 6)]
    ]
    found = tune(
        made := scenario(fraction(0.1), model={"kind": "spawning-groups", "group": groups}, years=200)
    )
    assert found.best.value == pytest.approx(1 - 1 / 1.45, abs=0.002)
    assert (found.greatest.group, found.greatest.group_risk) == ("weak", 1)
    assert "“weak” collapses in 100%" in tuning_verdict(made, found)
    assert f"u = {found.best.value:g} catches most of those that keep every group" in tuning_verdict(
        made, found
    )


def test_the_end_of_the_range_is_not_passed_off_as_a_peak():
    assert "30 is just the end of the range" in said(scenario(quota(1)), setting="catch", span=(10, 30))


@pytest.mark.parametrize(("replicates", "confirmed"), [(10, False), (100, True)])
def test_fresh_years_confirm_only_what_their_interval_does(replicates, confirmed):
    # With no failure in n, Wilson's interval ends at 3.84/(n + 3.84): 28 % and 3.7 %.
    made = scenario(quota(1), uncertainty={"process": 0.01}, replicates=replicates)
    assert ("years confirm it" in said(made, setting="catch", span=(10, 30))) == confirmed


def test_a_rule_written_with_f_is_tuned_in_f():
    made = load(
        "flatfish-ages",
        {"uncertainty": {}, "observation": {}, "years": 80, "policy": [{"kind": "ices-advice", "f": 0.3}]},
    )
    found = tune(made, grids=(7, 5, 5))
    fmsy = made.model.benchmarks()["FMSY"]
    assert (found.setting, found.rule.f) == ("f", pytest.approx(fmsy, abs=0.02))
