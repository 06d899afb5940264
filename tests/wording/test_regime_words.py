import pytest

from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import load
from fishsim.simulation.season import seasons
from fishsim.stability.diagnosis import diagnose
from fishsim.stability.regimes.switches import regime_history, summarise
from fishsim.wording.diagnosis import diagnosis_words, tipping_columns
from fishsim.wording.pressure import pressure
from fishsim.wording.regimes import plain_name, switch_risk
from tests.build import CYCLING, fraction, quota, scenario


def words(policy, **keys):
    made = scenario(policy, **keys)
    return diagnosis_words(diagnose(made, made.policy[0]))


@pytest.mark.parametrize(("u", "shown"), [(0.12, "12%"), (0.205339, "20.5%"), (0.00123, "0.12%"), (0, "0%")])
def test_pressure_is_a_percentage(u, shown):
    assert pressure(scenario().model, u) == shown


def test_pressure_on_ages_is_f():
    assert pressure(load("flatfish-ages").model, 0.2953) == "F = 0.35"


def test_a_multiple_of_fmsy_is_written_as_the_share_that_it_takes():
    # FMSY is r/2 = 20 %; the stock settles on its limit at 32 %, and dies out at r.
    said = words({"kind": "optimal-fraction", "multiple": 0.5})
    assert "You take 10%. Above 32% the stock settles below the limit. Above 40% the stock dwindles" in said


def test_a_large_stock_that_is_dying_out_is_explained():
    said = words(quota(120))
    assert "dying out. The biomass is above its limit today, but" in said
    assert "The most that one can bear is 100." in said


def test_a_remnant_is_collapsed_with_no_margin_and_its_tipping_point_is_named():
    # The fleet can take no more than 35 %, which holds a remnant of K (1 - 0.35/r) = 125. MSY is 100.
    said = words(quota(120), management={"max_fraction": 0.35}, risk={"collapse": 0.15})
    assert "heading: collapsed, with 125 left." in said
    assert "The most that one can bear is 100." in said
    assert [claim for claim in ("steady", "no tipping point", "comes back") if claim in said] == []


def test_a_low_season_of_a_cycle_is_no_collapse():
    said = words(fraction(0.1), model=CYCLING, initial={"juveniles": 12.724312, "adults": 0.1036132})
    assert "This is a low season" in said
    assert "would switch it to steady at 2.05, which is better" in said


def test_a_switch_says_to_what_and_whether_that_is_good():
    def risk(first, second):
        steps = [quota(first, year=2027), quota(second, year=2030)]
        made = scenario({"kind": "schedule", "steps": steps})
        om = OperatingModel(made)
        return switch_risk(regime_history(om, list(seasons(om, made.policy[0]))))

    assert [risk(50, 120), risk(120, 50), risk(50, 51)] == [
        "100% to dying out (worse)",
        "100% to steady (better)",
        "0%",
    ]


def test_a_stored_name_keeps_all_but_its_jargon():
    assert plain_name("chaotic without chaotic fish (low)") == "erratic swings without chaotic fish (low)"


def test_a_regime_is_promised_only_for_the_pressures_and_the_plan_that_lead_to_it():
    made = load("three-year-cycle")
    found = diagnose(made, made.policies(["10 % and a 60 % cull"])[0])
    said = diagnosis_words(found)
    assert "2-year cycle → steady, both collapsed" in tipping_columns(found.tipping)["Change"]
    assert "From 16% to 16.9% the stock holds steady" in said
    assert "by the end of the plan: steady at 2.05. Under today's rule alone: 3-year cycle" in said


def test_a_fishery_that_is_closed_to_the_end_is_not_dying_out():
    closed = quota(120) | {"events": [{"kind": "moratorium", "year": 2030, "years": 7}]}
    made = scenario(closed, years=10)
    shares = summarise(made, made.policy[0]).shares
    assert shares == {"dying out": [1] * 3 + [0] * 7, "steady": [0] * 3 + [1] * 7}
