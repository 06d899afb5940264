import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishsim
from fishsim.assessment.lbspr import Fishing, Growth, LengthModel
from fishsim.conditioning.assess import _rehearse
from fishsim.conditioning.knowledge import Known
from fishsim.conditioning.procedure import adopted
from fishsim.errors import FishsimError
from fishsim.evaluation.first_season import FirstSeason
from fishsim.progress import watching
from fishsim.scenario.loading import changed
from fishsim.wording.advice import headline, reason
from fishsim.wording.catch_options import caption
from fishsim.wording.report.story import contrast
from fishsim.words import number, percent
from tests.build import cli
from tests.conditioning.stocks import holds
from tests.shared_data import shared

pytestmark = [
    pytest.mark.filterwarnings("ignore::fishsim.FishsimWarning"),
    pytest.mark.usefixtures("few_futures"),
]
CASES = Path(__file__).parents[1] / "cases" / "assess"
YEARS = np.arange(2000, 2020)


@pytest.fixture
def no_refits(monkeypatch):
    """Leaves out the test with yearly refits, which is the slowest part of `assess`."""
    monkeypatch.setattr("fishsim.conditioning.assess._confirmed", lambda found, *_: found)


def flat():
    """A steady catch and an index without a trend, which could come from a stock of any size."""
    noise = np.exp(np.random.default_rng(1).normal(0, 0.3, 20))
    noise[-5:] = [1.0, 1.0, 1.0, 1.5, 1.5]
    return pd.DataFrame({"year": YEARS, "catch": 100.0, "cpue": 1000 * noise})


def test_from_a_spreadsheet_to_a_report_and_a_scenario_that_gives_the_same_advice(tmp_path):
    from pypdf import PdfReader

    report, scenario = tmp_path / "advice.pdf", tmp_path / "stock.toml"
    result = cli("assess", "example-data", "--out", report, "--scenario", scenario, "--json", "--workers", 2)
    found, again = json.loads(result.stdout), fishsim.advise(scenario, options="f=0.2").attrs
    assert found["method"] == "production"
    assert (again["catch"], again["prob3"]) == (found["catch"], found["prob3"])
    estimates = {each["name"]: each for each in found["estimates"]}
    assert estimates["MSY"]["low"] < 10_000 < estimates["MSY"]["high"]  # the stock that was simulated
    assert 0 < found["catch"] <= estimates["FMSY"]["value"] * estimates["B"]["value"] * 1.001
    assert found["prob3_refit"] < 0.3
    draws = {name: np.array(values) for name, values in fishsim.load(scenario).uncertainty.draws.items()}
    stock, shapes = draws["stock"], draws["p"]
    trigger = draws["K"] * (1 + shapes) ** (-1 / shapes) / 2
    by_rule = draws["r"] / (1 + shapes) * stock * np.minimum(stock / trigger, 1)
    assert found["catch"] == pytest.approx(np.percentile(by_rule, 40), rel=1e-3)
    assert found["risk_now"] == pytest.approx(np.mean((stock < 0.2 * draws["K"])[:200]), abs=0.02)
    assert min(shapes) < 0 < 1 < max(shapes)  # Fox's curve and Schaefer's both lie among the draws
    text = " ".join(" ".join(page.extract_text() for page in PdfReader(report).pages).split())
    assert number(found["catch"], 4) in text
    assert "The catches are complete" in text
    assert (
        f"with a new fit every year, the risk of being below the limit is {percent(found['prob3_refit'])}"
        in text
    )
    assert f"runs from {number(estimates['B/BMSY']['low'], 2)} to" in text


def test_the_catch_that_meets_five_per_cent_is_an_option(no_refits):
    options = fishsim.assess(flat(), depletion=0.6).set_index("kind")
    assert options.risk_next["risk"] == pytest.approx(0.05, abs=0.006)


def test_a_stock_near_bmsy_is_eased_down_and_told_why(no_refits):
    result = cli("assess", CASES / "textbook-recovery.csv", "--last-quota", 6000, "--workers", 1)
    text = " ".join(result.stdout.split())
    assert "gives a catch of 5,700 in 2025" in text
    assert "moves towards that figure by 5% a year" in text


@pytest.fixture(scope="module")
def recovered():
    """The advice on a stock near BMSY, and the catches at the rule's lower and upper percentiles."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("fishsim.conditioning.assess._confirmed", lambda found, *_: found)
        patch.setattr("fishsim.conditioning.assess.REPLICATES", 200)
        advice = fishsim.assess.result(CASES / "textbook-recovery.csv", workers=1).advice
    draws = {name: np.array(values) for name, values in advice.scenario.uncertainty.draws.items()}
    stock, shapes = draws["stock"], draws["p"]
    trigger = draws["K"] * (1 + shapes) ** (-1 / shapes) / 2
    by_rule = draws["r"] / (1 + shapes) * stock * np.minimum(stock / trigger, 1)
    return advice, *np.percentile(by_rule, [20, 40])


def after_quota(advice, quota, **keys):
    """The advice as it would be after another last quota, without its simulations being run again."""
    scenario = changed(advice.scenario, {"history.last_quota": quota})
    rule = advice.policy.model_copy(update=keys)
    catch = float(FirstSeason(scenario).quota(rule).total[0])
    return replace(advice, scenario=scenario, policy=rule, catch=catch)


def test_each_way_of_setting_the_catch_has_its_own_true_sentence(recovered):
    advice, least, most = recovered
    middle, capped = (least + most) / 2, advice.policy.limits.model_copy(update={"max_catch": least / 2})
    for quota, keys, catch, said in [
        (2 * most, {}, most, "So the catch is cut to that figure."),
        (middle, {}, 0.95 * middle, "moves towards that figure by 5% a year."),
        (1.02 * least, {}, least, "moves down to that figure."),
        (middle, {"easing": 0.0}, middle, "so the catch stands."),
        (0.9 * least, {}, least, "so the catch goes no higher."),
        (0.5 * least, {}, 0.6 * least, "may rise by only 20% a year."),
        (0.0, {}, advice.policy.limits.reopen, "restarts at no more than"),
        (middle, {"limits": capped}, least / 2, "limits then make the catch"),
    ]:
        found = after_quota(advice, quota, **keys)
        assert found.catch == pytest.approx(catch, rel=2e-3)
        assert said in reason(found)
    assert headline(after_quota(advice, 0.0)).endswith("), where the last quota was nothing.")


def test_a_collapse_that_the_advice_risks_too_is_not_blamed_on_the_last_catch_alone(recovered):
    advice = recovered[0]
    kept, own = (advice.metrics.model_copy(update={"collapse_risk": risk}) for risk in (0.43, 0.4))
    assert "“Cautious ICES rule” it does so in 40%" in contrast(advice.scenario, "last-catch", kept, own)


def test_odd_flags_and_failed_refits_are_warned_of(monkeypatch):
    monkeypatch.setattr("fishsim.assessment.production._NEAR_ENOUGH", 0.0)  # no refit then converges
    monkeypatch.setattr("fishsim.conditioning.assess._REFITTED", {"production": 2})
    found = fishsim.assess(flat(), last_quota=100_000, first_depletion=0.5, fix={"B0/K": 1}).attrs
    assert {"last-quota-high", "flag-overridden", "refits-failed"} <= set(found["warning_codes"])


def test_without_a_model_the_advice_is_the_index_rules_and_has_no_risk():
    few = flat().assign(cpue=lambda data: data.cpue.where(data.year >= 2015))
    found = fishsim.assess(few).attrs
    assert (found["method"], found["prob3"], found["risk_now"]) == ("index-rule", None, None)
    assert found["estimates"]
    assert found["catch"] == pytest.approx(100 * 1.5 * 0.5)
    assert "No risk can be stated" in found["advice"]
    working = "the last catch (100.0) × the index's trend (1.50) × a safeguard for a low index (1.00) × 0.5"
    assert working in caption(fishsim.assess.result(few).advice)


def test_rb_is_a_row_with_its_working_and_a_rise_counts_from_the_last_quota(no_refits):
    result = cli("assess", CASES / "textbook-recovery.csv", "--last-quota", 2000, "--workers", 1)
    text = " ".join(result.stdout.split())
    assert "gives a catch of 2,400 in 2025" in text
    trend = (40.569 + 32.985) / 2 / ((22.012 + 36.258 + 26.873) / 3)
    assert f"the last quota (2,000) × the index's trend ({trend:.2f})" in text
    assert "which its caps on change make 1,400" in text


@pytest.mark.parametrize(
    ("name", "keys", "status", "least", "most"),
    [
        ("collapsed-then-surveyed", {"resilience": "medium", "priors": {"K": (160_000, 0.5)}}, None, -1, 0),
        ("overfished-before-data", {"index_is_biomass": True, "first_depletion": 0.1}, 0.27, -1, -0.1),
        ("textbook-recovery", {}, 1.06, 0, 0.2),
        ("depleted-one-way", {}, 0.3, -1, -0.2),
        ("healthy-light", {}, 2.2, 0, 0.2),
        ("flat", {}, None, -0.15, 0.15),
        ("seed-flip", {}, 1.6, 0, 0.2),
        ("long-one-way", {}, 0.45, -1, -0.4),
    ],
)
def test_the_interval_holds_the_truth_and_the_advice_goes_the_right_way(name, keys, status, least, most):
    known = Known(**keys)
    fit = fishsim.fit(
        CASES / f"{name}.csv", "pella-tomlinson", state_space=True, priors=known.as_priors(["survey"])
    )
    scenario = adopted(fit.scenario())
    change = FirstSeason(scenario).quota(scenario.policy[0]).total[0] / scenario.status_quo - 1
    assert least <= change <= most + 1e-9
    assert status is None or holds(fit, "B/BMSY", status)


def test_a_collapsed_stock_is_told_so_once_and_its_json_keeps_every_warning():
    file = CASES / "collapsed-then-surveyed.csv"
    result, found = cli("assess", file, "--workers", 1), fishsim.assess(file).attrs
    text = " ".join(result.stdout.split())
    order = "gives a catch of", "The stock opens", "the level of collapse", "with a new fit every year"
    assert sorted(order, key=text.index) == list(order)
    assert "“Once”" not in text and "collapse" not in result.stderr
    assert {"already-collapsed", "time-to-rebuild"} <= set(found["warning_codes"])


@pytest.mark.parametrize(
    ("name", "keys", "warned"),
    [
        ("overfished-before-data", {"index_is_biomass": True}, True),
        ("overfished-before-data", {"first_depletion": 0.9}, False),
        ("depleted-one-way", {}, False),
    ],
)
def test_a_steady_stock_whose_fishery_is_older_than_its_data_is_doubted(no_refits, name, keys, warned):
    assert ("start-unknown" in fishsim.assess(CASES / f"{name}.csv", **keys).attrs["warning_codes"]) == warned


@pytest.mark.parametrize(("last", "said"), [(0, "Nothing was caught in 2019."), (10, "the year is complete")])
def test_a_last_year_with_little_or_no_catch_is_named(no_refits, tmp_path, last, said):
    flat().assign(catch=[100] * 19 + [last]).to_csv(tmp_path / "stock.csv", index=False)
    result = cli("assess", tmp_path / "stock.csv", "--workers", 1)
    assert said in " ".join((result.stdout + result.stderr).split())


def test_lengths_move_the_pressure_towards_what_they_show(no_refits):
    growth, edges = Growth(100, 1.5, 55, 60, 0.1), np.arange(0.0, 145, 5)
    pressures = []
    for f_over_m in 0.2, 3.0:
        counts = (3000 * LengthModel(growth, edges).catch_shares(Fishing(45, 55, f_over_m))).round()
        lengths = pd.DataFrame({"year": 2019, "length": edges[:-1] + 2.5, "count": counts})
        found = fishsim.assess(flat(), lengths=lengths, linf=100, l50=55, l95=60).attrs
        pressures.append(next(each["value"] for each in found["estimates"] if each["name"] == "F/FMSY"))
    assert pressures[0] < 0.6 and pressures[1] > 1.3


def test_what_the_user_knows_moves_the_fit():
    known = Known("medium", 0.8, True)
    fit = fishsim.fit(flat(), "pella-tomlinson", state_space=True, priors=known.as_priors(["cpue"]))
    values = fit.summary.value
    assert fit.determined
    assert values["q"] == pytest.approx(1, rel=0.3)
    assert values["B"] / values["K"] == pytest.approx(0.8, rel=0.2)
    assert 0.1 < values["FMSY"] < 0.4


def test_a_flag_that_a_named_prior_overrides_is_not_listed_as_assumed():
    known = Known("high", 0.5, False, {"B0/K": 1, "B/K": 0.3}, {"r": (0.05, 0.2)}, 0.2)
    assert [line for line in known.assumptions() if "As given" in line] == [
        "As given, the fit holds B0/K at 1 and B/K at 0.3.",
        "As given, the fit expects r near 0.05 (SD 0.2).",
    ]
    flags = [warning.split()[0] for warning in known.overridden()]
    assert flags == ["--resilience", "--depletion", "--first-depletion"]
    assert "may drift" not in " ".join(Known(fix={"drift": 0}).assumptions())


def test_an_index_that_cannot_be_a_biomass_is_refused_in_the_words_of_the_flag():
    with pytest.raises(FishsimError, match=r"--index-is-biomass: 'cpue'.*same units"):
        fishsim.assess(flat().assign(catch=1e9), index_is_biomass=True)


def test_an_index_that_plunges_under_steady_catches_is_not_put_down_to_drift():
    noise = np.exp(np.random.default_rng(0).normal(0, 0.2, 20))
    status = []
    for left in 0.3, 0.1:
        data = flat().assign(cpue=noise * np.r_[np.ones(13), np.geomspace(1, left, 7)])
        status.append(fishsim.fit(data, "pella-tomlinson", state_space=True).summary.value["B/BMSY"])
    assert status[1] < 0.7 * status[0] < 0.5


@pytest.mark.parametrize(("units", "warned"), [(1, False), (0.001, True)])
def test_a_biomass_in_other_units_than_the_catch_is_warned_of(units, warned):
    data = flat().assign(cpue=lambda data: data.cpue * units)
    fit = fishsim.fit(data, state_space=True, priors=Known(index_is_biomass=True).as_priors(["cpue"]))
    assert ("catchability-unlike-prior" in fit.to_dict()["warning_codes"]) == warned


def test_a_known_depletion_is_that_of_the_last_year():
    fit = fishsim.fit("example-data", state_space=True, fix={"B/K": 0.3}).summary
    assert fit.loc["B/BMSY", ["low", "high"]].tolist() == pytest.approx([0.6, 0.6], rel=0.03)


def test_a_lightly_fished_stock_is_not_mined(no_refits):
    found = fishsim.assess(shared("ram_stocks.csv"), stock="DSOLEPCOAST").attrs
    assert 0.9 * found["last_catch"] <= found["catch"] <= 1.2 * found["last_catch"]


def test_data_by_age_are_assessed_by_age():
    found = fishsim.assess("example-assessment", fbar=(3, 6), blim=45_000, btrigger=63_000, fmsy=0.35)
    assert (found.attrs["method"], found.attrs["refits_failed"]) == ("catch-at-age", 0)
    assert 0 < found.f[0] <= 0.35 * 1.001


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"resilience": "med"}, "Did you mean 'medium'"),
        ({"depletion": 40}, "share of the unfished"),
        ({"max_rise": 0}, "share above 0"),
        ({"last_quota": -1}, "quota in force"),
        ({"first_depletion": 50}, "stock of the first year"),
        ({"linf": 80}, "name one with --lengths"),
        ({"blim": 3000}, "catches and an index. Leave out --blim"),
        ({"out": "advice.docx"}, "pdf"),
    ],
)
def test_bad_input_is_refused_before_any_work(keys, message):
    with pytest.raises(FishsimError, match=message):
        fishsim.assess("example-data", **keys)


def test_the_rehearsal_beside_a_fit_is_not_shown_as_progress(monkeypatch):
    shown = []
    with watching() as stages:
        monkeypatch.setattr("fishsim.evaluation.performance.advance", lambda *_: shown.append(list(stages)))
        _rehearse()
    assert shown == [[]]
