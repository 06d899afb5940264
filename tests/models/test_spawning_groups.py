import numpy as np
import pytest

from fishsim.errors import FishsimError
from fishsim.models.hybrid import Hybrid
from fishsim.scenario.loading import changed
from tests.build import quota, run, scenario

SMALL = {"alpha": 4.2e-9, "alpha1": 3.18e-5, "alpha2": 9.39e-3, "g": 1.236e5, "sigma": 7.21e4}
START = {"small": 330, "large": 990}
CURVE = {"kind": "stock-recruit", "form": "beverton-holt", "a": 3, "b": 0.01}


def groups(*tables):
    return {"kind": "spawning-groups", "group": list(tables)}


def pair(**small):
    return groups({"name": "small"} | SMALL | small, {"name": "large"})


def test_the_small_group_dies_while_the_catch_holds():
    small = Hybrid(**SMALL)
    assert small.psi(np.array([200.0]), small.lanes(1)) == pytest.approx(210.210414, abs=6e-7)
    result = run(quota(160), model=pair(), initial=START)
    expected = [[162.234, 1010.181], [0.051, 650.555], [0.001, 6.388]]
    np.testing.assert_allclose(result.stock[[3, 14, 18], :, 0], expected, atol=6e-4)
    assert result.total_catch[:15, 0] == pytest.approx(160)
    assert result.total_catch[18] == pytest.approx(0.5 * result.stock[18].sum())


def test_from_its_unfished_level_only_fishing_kills_the_small_group():
    assert run(quota(0), model=pair(), years=40).stock[-1, 0] > 250
    assert run(quota(160), model=pair(), years=40).stock[-1, 0] < 1e-3


def test_without_its_allee_disadvantage_the_small_group_lasts():
    result = run(quota(160), model=pair(c=9 * 1.15e-5), initial=START, years=200)
    assert result.stock[-1, :, 0] == pytest.approx([338.5, 1017.4], abs=0.05)


def test_parameters_go_by_group():
    made = scenario(model=pair())
    by_values = made.model.with_values({"small.c": 1e-4})
    assert by_values == changed(made, {"model.small.c": 1e-4}).model == scenario(model=pair(c=1e-4)).model
    step = {"kind": "step", "year": 2027, "parameter": "small.c", "value": 1e-4}
    stepped = run(quota(160), model=pair(), initial=START, environment=[step])
    np.testing.assert_allclose(stepped.stock, run(quota(160), model=pair(c=1e-4), initial=START).stock, 1e-8)


def test_groups_may_follow_classical_curves_and_have_their_own_noise():
    model = groups(CURVE | {"name": "north"}, CURVE | {"name": "south"}, {"name": "river"})
    assert run(quota(0), model=model).stock[-1, :, 0] == pytest.approx([200, 200, 997.43928])
    noisy = run(quota(0), model=model, uncertainty={"process": 0.1}, replicates=400, years=2).stock[1]
    assert abs(np.corrcoef(noisy[0], noisy[1])[0, 1]) < 0.2


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (groups({"name": "a"}, {"name": "a"}), "2 groups are called 'a'"),
        (groups({"name": "all"}), r"group\[1\].name: found 'all'"),
        (groups({"name": "a.b"}), "no dots"),
        (groups({"name": "a", "alpah": 1}), r"group\[1\].alpah: unknown key. Did you mean 'alpha'"),
        (groups({"name": "a", "kind": "ricker"}), "Allowed: hybrid, stock-recruit"),
        (groups({"c": 1}), "name: this key is required"),
        (groups(), "at least 1"),
    ],
)
def test_bad_groups_are_refused(model, message):
    with pytest.raises(FishsimError, match=message):
        scenario(model=model)
