"""What the public functions return: tables that behave as plain ones, and that can be drawn and reported."""

import copy
import doctest
import inspect
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.evaluation.compare import with_courses
from tests.build import CYCLING, NOISE, SCHAEFER, cli, fraction, scenario

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
FUNCTIONS = [name for name in fishsim.__all__ if name.islower() and name != "__version__"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="module")
def stock():
    policies = fraction(0.1, name="Low"), fraction(0.3, name="$High$")
    return scenario(*policies, uncertainty=NOISE, replicates=40, years=12)


@pytest.fixture(scope="module")
def compared(stock):
    return fishsim.compare(stock)


def dots(panel):
    return [tuple(line.get_xydata()[0]) for line in panel.lines if line.get_marker() == "o"]


@pytest.mark.parametrize("name", [*FUNCTIONS, "Play"])
def test_a_public_function_explains_its_parameters_and_its_example_runs(name, few_futures):
    function = getattr(fishsim, name)
    text = inspect.getdoc(function)
    assert [each for each in inspect.signature(function).parameters if f"{each}:" not in text] == []
    example = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(example)
    assert (failed, tried > 0) == (0, True)


def test_a_table_is_a_plain_one_with_plain_attrs(compared):
    assert type(compared) is pd.DataFrame
    assert json.loads(json.dumps(compared.attrs)) == compared.attrs
    rejoined = pd.concat([compared[:1], compared[1:]])
    for twin in compared.copy(), copy.deepcopy(compared), pickle.loads(pickle.dumps(compared)), rejoined:
        pd.testing.assert_frame_equal(twin, compared)
        assert twin.attrs == compared.attrs
        assert dots(fishsim.plot(twin).axes[0]) == list(zip(compared.prob3, compared.catch_long, strict=True))


def test_a_table_from_a_class_that_cannot_be_pickled_still_can_be():
    class Local(fishsim.Policy):
        kind: str = "local"

        def advise(self, seen):
            return fishsim.Advice(catch=7.0)

    table = fishsim.compare(fishsim.load({"model": SCHAEFER, "years": 3}, policies=[Local()]))
    twin = pickle.loads(pickle.dumps(table))
    assert twin.equals(table) and twin.attrs == table.attrs
    with pytest.raises(fishsim.FishsimError, match="no figure"):
        fishsim.plot(twin)


def test_a_report_of_advice_keeps_the_tie_break_that_the_advice_rests_on(monkeypatch):
    twins = fraction(0.1, name="A"), fraction(0.1001, name="B")
    advice = fishsim.advise.result(scenario(*twins, uncertainty=NOISE, replicates=40, years=12))
    assert set(advice.compared.tie_risks) == {"A", "B"}
    monkeypatch.setattr("fishsim.evaluation.compare.tie_risks", None)
    (result,) = with_courses(advice.compared).scenarios
    assert result.tie_risks == advice.compared.tie_risks
    assert [m.mean_catch for m in result.metrics] == [m.mean_catch for m in advice.compared.metrics]


def test_a_report_of_a_result_does_not_compare_again(compared, monkeypatch):
    for again in "fishsim.api.reports.compare", "fishsim.reporting.build.compare":
        monkeypatch.setattr(again, None)
    assert "summary" in fishsim.report(compared.sort_values("mean_catch").assign(mine=1), out="a.html")


def test_a_changed_table_is_never_shown_as_the_result_that_it_came_from(compared):
    assert dots(fishsim.plot(compared[1:2]).axes[0]) == [(compared.prob3[1], compared.catch_long[1])]
    with pytest.raises(fishsim.FishsimError, match="whole result"):
        fishsim.report(compared[1:])
    for show in fishsim.plot, fishsim.report:
        with pytest.raises(fishsim.FishsimError, match="changed"):
            show(compared.assign(prob3=0.5))
        with pytest.raises(fishsim.FishsimError, match="attrs"):
            show(pd.DataFrame(compared.to_dict()))


def test_a_run_is_drawn_by_class_from_its_own_rows():
    runs = fishsim.run(scenario(fraction(0.1), model=CYCLING, uncertainty=NOISE, replicates=9, years=6))
    late = runs[runs.year > 2028]
    juveniles, adults, catch, *unfished = fishsim.plot(late).axes
    fished = late[late.policy == late.policy.iloc[0]]
    for panel, name in (juveniles, "juveniles"), (adults, "adults"):
        expected = fished[fished["class"] == name].groupby("year").stock.median()
        assert panel.lines[-1].get_ydata() == pytest.approx(expected.to_numpy())
    totals = fished.groupby(["year", "replicate"]).catch.sum().groupby("year").median()
    assert (catch.lines[-1].get_ydata(), len(unfished)) == (pytest.approx(totals.to_numpy()), 3)


def test_runs_that_were_joined_under_one_name_are_not_added_up(stock):
    runs = fishsim.run(stock, "Low")
    with pytest.raises(fishsim.FishsimError, match="one name"):
        fishsim.plot(pd.concat([runs, runs]))


def test_the_command_draws_a_run(tmp_path):
    assert cli("run", "flatfish-ages", "--years", 4, "--replicates", 3, "--out", "a.png").exit_code == 0
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_advice_and_tuning_are_drawn_with_their_own_numbers(stock):
    options = fishsim.advise(stock)
    assert [bar.get_width() for bar in fishsim.plot(options).axes[0].patches] == options.catch.tolist()
    trials = fishsim.tune(stock)
    drawn = fishsim.plot(trials).axes[1].lines[0].get_xydata()
    assert drawn == pytest.approx(trials.sort_values("value")[["value", "risk"]].to_numpy())


def test_fits_and_hindcasts_are_drawn_with_their_data():
    fit, back = fishsim.fit("example-data"), fishsim.hindcast("example-data", years=2)
    assert list(fishsim.plot(fit).axes[0].lines[0].get_ydata()) == fit.record.series[0].observed
    assert list(fishsim.plot(back).axes[0].lines[0].get_ydata()) == back.summary.forecast.tolist()
    scenario = fit.scenario()
    assert max(len(f(each)) for f in (repr, str) for each in (fit, back, scenario, scenario.fit)) < 1000


def test_the_map_is_that_of_the_command():
    cells = fishsim.map("three-year-cycle", x=("r", 2, 40, 4), y="u=0:0.6:3")
    cli("map", "three-year-cycle", "--x", "r=2:40:4", "--y", "u=0:0.6:3", "--out", "map.csv")
    written = pd.read_csv("map.csv")
    assert (list(cells), cells.kind.tolist()) == (list(written), written.kind.tolist())
    assert np.allclose(cells.spawners, written.spawners, equal_nan=True)
    assert fishsim.plot(pickle.loads(pickle.dumps(cells)))._repr_png_().startswith(b"\x89PNG")
