from itertools import pairwise

import pytest

from fishsim.analysis.tuning import tune
from fishsim.errors import FishsimError
from tests.build import NOISE, fraction, metrics, quota, scenario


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
    found = tune(scenario(fraction(0.1), initial={"stock": 150}))
    assert found.best is None
    assert found.verdict.startswith("No value of u")


def test_a_setting_that_the_rule_lacks_is_refused():
    with pytest.raises(FishsimError, match="unknown key"):
        tune(scenario(fraction(0.1)), setting="trigger", span=(0, 1))
