"""A plug-in gains an ability by defining its members, and works without any."""

import numpy as np
import pytest

import fishsim
from fishsim.models import abilities
from tests.build import scenario


class Plain(fishsim.Model):
    kind: str = "plain"
    a: float = 4.0

    def grow(self, opening, left, p, shock):
        return shock * p["a"] * left / (1 + left)


class Solved(Plain):
    """It claims a fraction that is not the best, so that a test can tell who was asked."""

    def known_optimum(self, target, p):
        return np.full_like(p["a"], 0.25), (p["a"] - 4 / 3)[np.newaxis]

    def benchmarks(self):
        return {"Fcrash": 1 - 1 / self.a}


class Aged(Plain):
    @property
    def classes(self):
        return ("age_1", "age_2")

    @property
    def ages(self):
        return range(1, 3)

    @property
    def plus_groups(self):
        return range(1, 2)

    @property
    def body_weights(self):
        return np.array([[0.5], [2.0]])

    def numbers(self, stock):
        return stock / self.body_weights

    def grow(self, opening, left, p, shock):
        return np.stack([shock[0] * p["a"] * left[1] / (1 + left[1]), 0.5 * left.sum(axis=0)])


def test_a_model_with_no_ability_gets_the_optimum_of_beverton_and_holt():
    found = fishsim.optimum(scenario(model=Plain(), forecast={"recruits": 5.0}))
    assert found["fraction"][0] == pytest.approx(1 - 4**-0.5, rel=1e-6)
    assert not isinstance(Plain(), abilities.KnowsOptimum | abilities.HasAges | abilities.HasBenchmarks)


def test_a_model_that_knows_its_optimum_is_asked_for_it():
    found = fishsim.optimum(scenario(model=Solved()))
    assert found["fraction"][0] == 0.25
    assert found.attrs["benchmarks"] == {"Fcrash": 0.75}


def test_a_model_with_ages_has_numbers_in_its_results_but_keeps_its_scale_of_pressure():
    fishsim.check(Aged())
    made = scenario({"kind": "constant-fraction", "u": 0.1}, model=Aged(), years=3)
    found = fishsim.run(made, detail=True)
    old = found[found["class"] == "age_2"]
    assert old["numbers"].tolist() == pytest.approx((old["stock"] / 2).tolist())
    assert "fbar" not in found


def test_a_model_that_quotes_f_takes_it_in_a_policy():
    class Rated(Plain):
        instantaneous = True

    made = scenario({"kind": "constant-fraction", "f": 0.5}, model=Rated(), years=3)
    found = fishsim.run(made, detail=True)
    assert (found["catch"] / found["stock"])[0] == pytest.approx(1 - np.exp(-0.5))
    assert found["fbar"][0] == pytest.approx(0.5)
