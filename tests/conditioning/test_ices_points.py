"""Published values are from eqsim (R package msy): its own example, and ICES's turbot benchmark of 2018."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fishsim
from fishsim.conditioning.ices_points import Settings, _trigger, ices_points
from fishsim.errors import FishsimError
from fishsim.evaluation import long_term
from fishsim.evaluation.long_term import LongTerm
from fishsim.scenario.loading import changed, load
from fishsim.wording.refpoints import fpa_above_flim
from tests.build import cli, scenario
from tests.shared_data import shared

pytestmark = pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning")
GIVEN = {"btrigger": 1e6, "fmsy": 0.3}  # so that importing derives none
FEW = {"replicates": 300}


def imported(path, **keys):
    return fishsim.import_assessment(shared(f"assessments/{path}"), **GIVEN, **keys).scenario()


def test_saithe():
    made = imported("saithe-north-sea-eqsim/extracted/saiNS-flstock.csv", fbar=(3, 6), blim=106_000)
    years = {"biology_years": (2004, 2013), "selectivity_years": (2004, 2013)}
    found = fishsim.refpoints(
        made, curves="ricker,segmented", fcv=0.24, fphi=0.42, btrigger=0, **years, **FEW
    )
    published = {"fmsy": 0.3075, "fmsy_lower": 0.193, "fmsy_upper_uncapped": 0.410, "fp05": 0.3746}
    assert dict(found[list(published)]) == pytest.approx(published, abs=0.02)
    assert found["fmsy_upper"] == found["fp05"]
    assert [found["msy"], found["bmsy"]] == pytest.approx([129_109, 268_597], rel=0.02)


def test_turbot():
    made = imported("turbot-north-sea-2018/extracted/flstock.csv", fbar=(2, 6), blim=1)
    years = {"biology_years": (2012, 2016), "selectivity_years": (2012, 2016)}
    keys = {"curves": ["ricker", "segmented"], "autocorrelation": False, "ssbcv": 0.212}
    found = fishsim.refpoints(changed(made, {"risk": {}}), **years, **keys, **FEW)
    published = {"fmsy": 0.3614, "fmsy_lower": 0.2543, "fmsy_upper": 0.4815, "fp05_no_trigger": 0.4725}
    published |= {"fp05": 0.7796, "flim": 0.6063}
    assert dict(found[list(published)]) == pytest.approx(published, abs=0.02)
    tonnes = {"msy": 2827, "bmsy": 7549, "blim": 2974.077, "bpa": 4215.1, "btrigger": 6386.8}
    assert dict(found[list(tonnes)]) == pytest.approx(tonnes, rel=0.02)


@pytest.fixture
def brief(monkeypatch):
    monkeypatch.setattr(long_term, "YEARS", 60)


def test_without_noise_the_points_are_those_of_the_steady_states():
    made = changed(load("flatfish-ages"), {"uncertainty": {}})
    found = ices_points(made, Settings(fcv=0, btrigger=0, replicates=20))
    steady, values = made.model.per_recruit(made.model.lanes(1)), found.values()
    assert [values["fmsy"], values["msy"]] == pytest.approx(
        [made.model.benchmarks()[k] for k in ("FMSY", "MSY")], rel=2e-3
    )
    flim, lower = np.array([values["flim"]]), np.array([values["fmsy_lower"]])
    assert steady.spawners(flim) * steady.steady_recruits(flim) == pytest.approx(30_000, rel=0.05)
    assert steady.steady_landings(lower) == pytest.approx(0.95 * values["msy"], rel=2e-3)
    assert [warning.code for warning in found.warnings] == ["no-recruit-history"]


def test_points_are_read_between_the_values_of_f():
    f = np.arange(31) / 50
    bands = np.column_stack([f, 1 - (f - 0.33) ** 2 * 5, f])
    found = LongTerm(f, bands, bands, 0.01 + 0.16 * f)
    assert (found.fmsy, *found.fmsy_range()) == pytest.approx((0.33, 0.23, 0.43), abs=1e-3)
    assert [found.f_at_risk(risk) for risk in (0.005, 0.05, 0.5)] == [0, pytest.approx(0.25), None]


def with_history(**keys):
    generator, years = np.random.default_rng(0), list(range(1990, 2027))
    stock = generator.uniform(10_000, 90_000, len(years))
    recruits = 3 * np.minimum(np.roll(stock, 1), 25_000) * generator.lognormal(0, 0.2, len(years))
    history = {"stock": stock, "recruits": recruits}
    history = {name: {"years": years, "values": values} for name, values in history.items()}
    return changed(load("flatfish-ages"), {"history": history, "risk": {}} | keys)


def test_the_command_writes_the_points_and_curves_into_the_scenario(tmp_path, brief):
    rule = {"kind": "ices-advice", "f": 0.3, "trigger": 1000}
    policies = [
        rule | {"name": "Rule"},
        rule | {"name": "Half", "multiple": 0.5},
        rule | {"name": "Own", "f": 0.1},
    ]
    fishsim.save(with_history(policy=policies), path := tmp_path / "in.toml")
    flags = "--curves", "segmented,depensatory", "--replicates", 20, "--json"
    result = cli("refpoints", path, *flags, "--out", tmp_path / "out.toml", "--plot", tmp_path / "plot.svg")
    found, written = json.loads(result.stdout), load(tmp_path / "out.toml")
    assert found["blim"] == pytest.approx(25_000, rel=0.15)
    assert found["btrigger"] == found["bpa"] == pytest.approx(found["blim"] * np.exp(1.645 * 0.2))
    assert written.risk.limit_stock == pytest.approx(found["blim"], rel=1e-3)
    assert [each.f for each in written.policy] == pytest.approx([found["fmsy"]] * 2 + [0.1], rel=1e-3)
    assert [each.trigger for each in written.policy] == pytest.approx([found["btrigger"]] * 3, rel=1e-3)
    assert (written.model.form, len(written.uncertainty.draws["depensation"])) == ("segmented", 200)
    assert "Landings in the long run" in (tmp_path / "plot.svg").read_text()


def test_a_blim_that_even_the_unfished_stock_falls_below_is_warned_of(brief):
    result = cli("refpoints", "flatfish-ages", "--blim", 1e7, "--btrigger", 0, "--replicates", 20, "-v")
    assert "no F is precautionary" in result.stderr
    assert "held to Fp05" in result.stdout


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"curves": "rickr"}, "Did you mean 'ricker'"),
        ({"curves": "scenario,ricker"}, "goes with no other curve"),
        ({"curves": "ricker", "breakpoint": 5}, "no effect"),
        ({"shift": "soon"}, "give a year, or auto"),
        ({"recruit_years": (2020, 2022)}, "at least 5 years"),
        ({"biology_years": (2000, 2010)}, r"no \[model.past\]"),
        ({"blim": 100, "bpa": 50}, "must not be below Blim"),
        ({"fphi": 1}, "fphi: found 1"),
        ({"trigger": 1}, "Did you mean 'btrigger'"),
        ({"out": "points.csv"}, "must end in .toml"),
    ],
)
def test_bad_settings_are_refused(keys, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.refpoints(with_history(), **keys)


def test_other_models_are_sent_to_optimum():
    with pytest.raises(FishsimError, match="fishsim optimum"):
        fishsim.refpoints(scenario())


@pytest.mark.parametrize(
    ("f", "last", "expected"),
    [
        (0.31, 9000, (1000, "bpa")),
        (0.29, 9000, (3000, "percentile")),
        (0.29, 2000, (1439.3, "present")),  # 2,000 × exp(−1.645 × 0.2)
        (0.29, 1200, (1000, "bpa-higher")),
    ],
)
def test_btrigger_follows_the_steps_of_the_ices_guidelines(f, last, expected):
    """With an FMSY of 0.3, a Bpa of 1,000 and a 5th percentile at FMSY of 3,000."""
    past = {"years": list(range(2022, 2027)), "landings_selectivity": [[f] * 3] * 5}
    ages = {"kind": "age-structured", "a": 1.0, "b": 1.0, "m": 0.2, "maturity": 1.0, "past": past}
    ages |= {"stock_weight": [1, 2, 3], "landings_selectivity": 1.0}
    made = scenario(model=ages, history={"stock": {"years": [2026], "values": [last]}})
    trigger, basis = _trigger(made, fmsy=0.3, bpa=1000, b5=3000, error=0.2)
    assert (round(trigger, 1), basis) == expected


def test_an_fpa_above_flim_is_explained(brief):
    made = changed(load("flatfish-ages"), {"uncertainty": {}})
    steep = ices_points(made, Settings(fcv=0, btrigger=90_000, replicates=20))
    assert steep.fp05 > steep.flim and "Fpa is above Flim" in fpa_above_flim(steep)[0]
    assert not fpa_above_flim(replace(steep, with_rule=steep.constant, btrigger=0))
