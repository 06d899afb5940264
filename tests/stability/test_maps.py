import numpy as np
import pandas as pd
import pytest

from fishsim.equilibrium import steady
from fishsim.stability.maps.axes import Plane
from fishsim.stability.maps.boundaries import boundaries
from fishsim.stability.maps.grid import regime_map
from fishsim.stability.regimes.long_run import Kind
from tests.build import CYCLING, cli, fraction, scenario


def plane(policy, *axes, **keys):
    made = scenario(policy, **keys)
    return Plane.of(made, made.policy[0], list(axes))


def test_the_csv_follows_schaefer_s_thresholds(tmp_path):
    out = tmp_path / "map.csv"
    axes = "--x", "r=0.15:2.35:12", "--y", "u=0:0.4:3"
    assert cli("map", "shelf-stock", *axes, "--out", out).exit_code == 0
    cells = pd.read_csv(out)
    net = cells.r - cells.u
    assert len(cells) == 36
    assert cells.kind.tolist() == np.select([net < 0, net < 2], ["extinct", "equilibrium"], "cycle").tolist()
    assert cells.period.fillna(0).tolist() == np.select([net < 0, net < 2], [0, 1], 2).tolist()


def test_a_slow_cell_stays_unresolved_until_patience_outlasts_it(tmp_path):
    # Schaefer's steady state has the multiplier 1 - r, and 0.999 to the power 21,000 is 1e-9.
    def kinds(*flags):
        out = tmp_path / "map.csv"
        axis = "--x", "r=1:1.999:2", "--policy", "No fishing"
        shown = cli("map", "shelf-stock", *axis, *flags, "--out", out).stdout
        return pd.read_csv(out).kind.tolist(), "--patience" in shown

    assert kinds() == (["equilibrium", "unresolved"], True)
    assert kinds("--patience", 30_000) == (["equilibrium", "equilibrium"], False)


def test_workers_change_no_cell(monkeypatch):
    monkeypatch.setattr("fishsim.stability.maps.grid._VALUES", 200)
    found = plane(fraction(0), "r=2:80:20", "rho=0.05:1.5:10", model=CYCLING)
    np.testing.assert_equal(regime_map(found).cells, regime_map(found, workers=2).cells)


def test_a_basin_map_gives_the_published_share():
    found = regime_map(plane(fraction(0.1), "juveniles=0.05:9.95:100", "adults=0.05:9.95:100", model=CYCLING))
    assert (found.cells["period"] == 1).mean() == pytest.approx(0.554, abs=0.001)


def test_each_cell_has_its_own_optimum_and_the_formula_bounds_the_cycles():
    model = {"kind": "survival-limited", "a": 2, "rho": 4.5, "v": 0.1}
    keys = {"model": model, "initial": {"juveniles": 0.02, "adults": 0.02}}
    found = plane({"kind": "optimal-fraction", "target": "adults"}, "a=1.2:4:15", "rho=0:9:15", **keys)
    bound = boundaries(*found.at(found.coordinates(np.arange(225))))["period doubling"]
    clear = np.abs(bound) > 0.01
    assert regime_map(found).cells["period"][clear].tolist() == np.where(bound[clear] > 0, 2, 1).tolist()


def test_the_boundaries_drawn_are_where_the_jacobian_loses_stability():
    found = plane(fraction(0.2), "r=2:80:40", "rho=0.05:1.5:40", model=CYCLING)
    dynamics, stock = found.at(found.coordinates(np.arange(1600)))
    fractions = dynamics.taken(stock)
    state, _ = steady.equilibrium(dynamics.model, dynamics.p, np.ones_like(stock), fractions)
    stable = (
        np.abs(np.linalg.eigvals(steady.jacobian(dynamics.model, dynamics.p, state, fractions))).max(axis=1)
        < 1
    )
    np.testing.assert_array_equal(
        (np.array(list(boundaries(dynamics, stock).values())) < 0).all(axis=0), stable
    )


def test_the_income_surface_peaks_at_one_class_alone():
    model = {"kind": "survival-limited", "a": 1.8, "rho": 0.5, "v": 0.2}
    found = regime_map(
        plane(fraction(0), "u.juveniles=0:0.5:51", "u.adults=0:0.5:11", model=model), income=True
    )
    best = found.table(found.cells["income"].argmax(keepdims=True)).iloc[0]
    assert (best["u.juveniles"], best["u.adults"], best.income) == pytest.approx(
        (0.37, 0, 0.1200482), abs=1e-7
    )


def test_fishing_changes_where_predator_and_prey_coexist():
    model = {"kind": "predator-prey", "r": 26, "v": 0.79, "gamma": 0.33, "rho": 1.5, "c": 0.9}
    keys = {"model": model, "initial": {"juveniles": 3.3546, "adults": 0.0965, "predators": 0.01}}

    def coexistence(u, *axes):
        cells = regime_map(plane(fraction(u), *axes, **keys)).cells
        return (cells["absent"] == 0) & (cells["kind"] != Kind.UNRESOLVED), cells["period"] == 1

    shares = [
        np.logical_and(*coexistence(u, "r=0.5:60:60", "v=0.01:0.99:50")).mean()
        for u in (0, {"juveniles": 0.3})
    ]
    assert shares == pytest.approx([0.13, 0.28], abs=0.01)
    fished = [0, {"adults": 0.3}, {"juveniles": 0.3, "adults": 0.3}, {"predators": 0.3}]
    least = [
        coexistence(u, "r=0.5:60:120", "v=0.69:0.99:4")[0].reshape(4, -1).any(axis=0).argmax() for u in fished
    ]
    assert min(least[1:]) > least[0] > 0


@pytest.mark.parametrize(
    ("axes", "suffix", "start"),
    [(["--x", "u=0:0.5:20"], "png", b"\x89PNG"), (["--x", "r=2:30:8", "--y", "rho=0.4:1:8"], "pdf", b"%PDF")],
)
def test_pictures(tmp_path, axes, suffix, start):
    assert cli("map", "three-year-cycle", *axes, "--out", tmp_path / f"a.{suffix}").exit_code == 0
    assert (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        (["--x", "rh=0:1:5"], "Did you mean 'rho'?"),
        (["--x", "v=0:2:5"], "model.v: found 2.0"),
        (["--x", "r=2:80"], "NAME=LOW:HIGH:COUNT"),
        (["--x", "r=nan:80:5"], "lower number to a higher"),
        (["--x", "r=2:80:99999", "--y", "rho=0:1:99999"], "the limit is 25,000,000"),
    ],
)
def test_bad_axes(axes, message):
    result = cli("map", "three-year-cycle", *axes)
    assert (result.exit_code, message in result.stderr) == (2, True)
