import numpy as np
import pytest

from fishsim.evaluation.warnings import cautions
from fishsim.play import Decision, Play
from fishsim.play.changes import kept, nudged, toggled
from fishsim.play.forecast import HORIZON, Forecaster
from fishsim.play.journal import journal
from fishsim.play.options import catch_options
from fishsim.play.perception import Perception
from fishsim.play.record import records
from fishsim.play.situation import Situation, switches_ahead
from fishsim.scenario.loading import changed, load
from fishsim.simulation.season import EVERYTHING, Needs
from fishsim.stability.regimes.switches import regime_history, summarise
from fishsim.wording.debrief import outcome
from fishsim.wording.journal import log_lines
from fishsim.wording.preview import option_name
from tests.build import CYCLING, NOISE, fraction, quota, scenario


def after(seasons, *policies, realistic=False, **keys):
    play = Play(scenario(*policies, **{"years": 40} | keys), realistic=realistic)
    for _ in range(seasons):
        play.step()
    return play


@pytest.mark.parametrize("realistic", [False, True])
@pytest.mark.parametrize("lag", [0, 1, 3])
@pytest.mark.parametrize("seasons", [0, 1, 6])
def test_without_noise_the_forecast_is_what_then_happens(seasons, lag, realistic):
    rule = {"kind": "two-over-three", "start_catch": 90}
    play = after(seasons, rule, realistic=realistic, management={"lag": lag, "interval": 2})
    decision = Decision.of(events=[{"kind": "removal", "year": play.year + 1, "fraction": 0.4}])
    forecast = Forecaster(play).forecast(decision)
    play.step(decision)
    while not play.finished:
        play.step()
    run = play.trajectories()
    assert forecast.spawners.median[:-1] == pytest.approx(run.spawners[seasons:, 0])
    assert forecast.catch.median == pytest.approx(run.total_catch[seasons:, 0])


@pytest.mark.parametrize("realistic", [False, True])
@pytest.mark.parametrize("lag", [0, 2])
def test_with_noise_the_quota_is_exact_but_the_years_are_others(lag, realistic):
    noise = NOISE | {"observation_bias": 0.3, "autocorrelation": 0.5}
    play = after(4, fraction(0.2), realistic=realistic, uncertainty=noise, management={"lag": lag})
    forecast = Forecaster(play).forecast(Decision())
    season = play.step()
    assert forecast.run[0].quota == pytest.approx(season.quota[0])
    assert not np.isclose(forecast.run[1].opening, play.state.stock, rtol=1e-9).any()


@pytest.mark.parametrize(("years", "ahead"), [(40, 40), (5, HORIZON)])
def test_collapse_risk_is_that_of_a_bad_year_in_the_rest_of_the_game(years, ahead):
    bad = {"kind": "bad-year", "chance": 0.03, "factor": 0}
    play = after(0, quota(0), environment=[bad], risk={"window": 1}, years=years)
    assert Forecaster(play).forecast(Decision()).collapse == pytest.approx(1 - 0.97**ahead, abs=0.07)


def test_a_realistic_play_shows_the_same_for_two_truths_behind_the_same_surveys():
    def shown(stock, bias, r, environment):
        draws = {"r": [r, *np.linspace(0.3, 0.5, 999).tolist()]}
        noise = {"observation_bias": bias, "observation": 0.1, "draws": draws}
        keys = {"initial": {"stock": stock}, "uncertainty": noise, "environment": environment}
        play = after(0, fraction(0.2), realistic=True, **keys)
        perception, forecast = Perception.of(play), Forecaster(play).forecast(Decision())
        levels = [perception.levels.limit[0], perception.optimum.catch[0], *perception.spawners]
        return levels, forecast.spawners.median

    fall = {"kind": "step", "parameter": "K", "year": 2028, "factor": 0.2}
    (levels, fan), (other_levels, other_fan) = shown(800, 0.0, 0.4, []), shown(400, 1.0, 0.1, [fall])
    assert levels == pytest.approx(other_levels)
    assert fan == pytest.approx(other_fan)


def test_a_realistic_play_hides_unreported_catch_and_the_environment_until_the_end():
    fall = {"kind": "step", "parameter": "r", "year": 2028, "factor": 0.5}
    play = after(3, quota(10), realistic=True, years=4, uncertainty={"unreported": 0.5}, environment=[fall])
    assert Perception.of(play).total_catch == pytest.approx([10] * 3)
    assert [entry.code for entry in journal(play)] == ["followed"]
    play.step()
    assert Perception.of(play).total_catch == pytest.approx([15] * 4)
    assert log_lines(play)[0].text == "The parameter r changes to 50% of its value."


def test_catch_options_follow_the_schaefer_equation():
    play = after(0, quota(100), initial={"stock": 400})
    options = {option_name(o.basis): o for o in catch_options(Forecaster(play), Decision()).options}
    assert {name: o.quota for name, o in options.items()} == pytest.approx(
        {"Advice": 100, "No catch": 0, "FMSY": 80}
        | {"50% less": 50, "25% less": 75, "25% more": 125, "50% more": 150}
    )
    for option in options.values():
        assert option.next_spawners == pytest.approx(400 + 0.4 * 400 * 0.6 - option.quota)
    assert (options["No catch"].kept.share, options["50% more"].kept.share) == (0, 1)


def test_changing_a_quota_keeps_its_split_between_classes():
    play = after(0, quota({"adults": 0.05}), model=CYCLING)
    assert nudged(Decision(), play, 1.1).quota == {"adults": pytest.approx(0.055)}


def test_toggling_and_keeping_see_to_a_moratorium():
    play = after(0, quota(10))
    closing = toggled(Decision(quota=5), play)
    assert (closing, toggled(closing, play)) == (Decision(moratorium=True), Decision())
    play.step(closing)
    assert toggled(Decision(), play) == Decision(moratorium=False)
    play.step(kept(Decision(quota=7), play))
    assert play.step().quota[0] == 7


def test_the_journal_and_the_record_agree_on_a_collapse():
    play = after(0, quota(50, name="Mild"), years=12)
    play.step(moratorium=True)
    play.step(quota=990)
    while not play.finished:
        play.step()
    found = records(play)
    # The stock opens 2029 at 10 and is then fished out, so the mean of 2029 to 2031 is the first under 100.
    assert [e.year for e in journal(play) if e.code == "collapse"] == [2031]
    assert [(r.metrics.policy, r.collapsed_in) for r in found] == [
        ("Your decisions", 2031),
        ("Mild", None),
        ("No fishing", None),
    ]
    assert found[0].metrics.mean_catch == pytest.approx(Perception.of(play).total_catch.mean())
    assert "collapsed in 2031" in outcome(found[0], play.scenario)


def test_a_quota_above_msy_is_a_switch_only_if_it_is_kept():
    play = after(0, quota(50))
    forecaster, once = Forecaster(play), Decision(quota=150)
    chances = [
        switches_ahead(forecaster, forecaster.forecast(each)).switched for each in (once, kept(once, play))
    ]
    assert chances == [0, 1]


@pytest.mark.parametrize(("catch", "switches"), [(150, []), (900, [(2028, "policy")])])
def test_one_season_s_quota_switches_only_by_the_stock_that_it_leaves(catch, switches):
    # Under a standing quota of 50, a stock below 146 dies out. The second quota leaves 100.
    play = after(0, quota(50), years=3)
    for decision in Decision(quota=catch), Decision(), Decision(quota=1):
        play.step(decision)
    assert [(s.year, s.cause) for s in regime_history(play.om, play.seasons).switches] == switches
    exported = play.export()
    assert summarise(exported, exported.policy[0]).switches == len(switches)
    assert not cautions(exported, exported.policy)


@pytest.mark.parametrize(
    ("last", "words"),
    [
        (100, "of 500. The stock never collapsed."),
        (450, "of 150, below the limit. The stock never collapsed."),
    ],
)
def test_the_record_counts_what_the_last_season_leaves(last, words):
    # At 500 the stock grows by 100 a season.
    play = after(3, quota(100), years=4, initial={"stock": 500})
    play.step(quota=last)
    found = records(play)
    assert found[0].spawners == pytest.approx([500] * 4 + [600 - last])
    assert words in outcome(found[0], play.scenario)


def test_a_group_emptied_in_the_last_season_is_named():
    play = Play(load("predator-prey").model_copy(update={"years": 1}))
    group = play.scenario.model.classes[-1]
    play.step(fraction={group: 1.0})
    said = outcome(records(play)[0], play.scenario)
    assert f"“{group}” ended below the collapse level." in said
    assert "never" not in said


def test_catch_options_take_the_place_of_a_closure():
    def quotas(pending):
        return {option_name(o.basis): o.quota for o in catch_options(Forecaster(play), pending).options}

    play = after(1, quota(100), initial={"stock": 500})
    closure = Decision.of(events=[{"kind": "moratorium", "year": play.year, "years": 3}])
    assert quotas(closure) == quotas(Decision())
    assert toggled(closure, play) == Decision()
    play.step(closure)
    assert quotas(Decision()) == pytest.approx(
        {"Stay closed": 0, "Quarter FMSY": 30, "Half FMSY": 60, "FMSY": 120}
    )


def test_after_a_season_of_no_catch_a_rule_with_memory_is_judged_by_its_own_advice():
    play = after(0, {"kind": "two-over-three"}, initial={"stock": 1000})
    later = Situation(play, Decision(quota=0), later=1)
    assert later.season.year == 2028
    assert later.season.regular[0, 0] == pytest.approx(0.2)  # MSY × stock / BMSY, of a stock of 1000
    assert later.regime().level == pytest.approx(500)


def test_the_spawning_stock_is_that_at_spawning_time():
    settings = {"model.f_before_spawning": 0.5, "management.lag": 0, "uncertainty": {}, "observation": {}}
    play = Play(changed(load("flatfish-ages"), settings))
    shown = [Perception.of(play, hidden).spawners[0] for hidden in (False, True)]
    shown.append(Forecaster(play).forecast(Decision()).spawners.median[0])
    model = play.scenario.model
    selected = np.add(model.landings_selectivity, model.discards_selectivity)
    f = 0.35 * selected / selected[2:6].mean()
    assert shown == pytest.approx([play.state.stock[:, 0] * model.maturity @ np.exp(-0.5 * f)] * 3)


@pytest.mark.parametrize("realistic", [False, True])
@pytest.mark.parametrize(
    "policy", [fraction(0.1), {"kind": "two-over-three"}, fraction(0.1, estimator={"kind": "index"})]
)
def test_a_look_ahead_drops_only_data_that_its_policy_never_reads(policy, realistic, monkeypatch):
    play = after(9, policy, realistic=realistic, uncertainty=NOISE, management={"lag": 2})
    lean = Forecaster(play).forecast(Decision())
    monkeypatch.setattr(Needs, "with_those_of", lambda *_: EVERYTHING)
    whole = Forecaster(play).forecast(Decision())
    assert (lean.catch, lean.spawners) == (whole.catch, whole.spawners)
    assert len(lean.run[0].following.samples) < len(whole.run[0].following.samples)
