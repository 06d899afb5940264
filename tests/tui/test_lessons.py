"""What a new user must be able to read from the screen, at 80×24."""

import math
import threading
from pathlib import Path

import pytest
from textual.widgets import Input, Select

from fishsim.play.situation import Situation
from fishsim.tui.chart import Chart
from fishsim.tui.keys import KEYS
from fishsim.wording.decisions import policy_name
from fishsim.wording.journal import log_lines
from fishsim.wording.play_terms import REGIME_TERMS
from tests.tui.test_play import _in_an_empty_folder, enter, playing, settle, until, visible, words  # noqa: F401

SMALL = "replicates=50", "years=6"
LATE_SPAWNING = (
    "model.recruit_lag=3",
    "model.first_age=3",
    "model.fbar_ages=[5,8]",
    "model.f_before_spawning=0.5",
)
NUMBERS = "initial={numbers=[80000,50000,30000,20000,12000,7000,4000,7000]}"


def prose(screen):
    return " ".join(visible(screen).replace("│", " ").split())


@pytest.mark.usefixtures("no_forecasts")
async def test_a_play_opens_with_its_brief_and_ends_with_luck_against_judgement():
    async with playing("cod-collapse", "replicates=400") as (pilot, screen):
        assert "Your goal. Catch what you can in 60 seasons" in prose(screen)
        await until(pilot, lambda: "Quit" in visible(screen).splitlines()[-1])
        footer = visible(screen).splitlines()[-1].split()
        assert footer[-1] in [key.description for key in KEYS]
        assert {"Help", "Quit"} <= set(footer)
        await pilot.press("F")
        await settle(pilot)
        end = pilot.app.screen
        risk = f"{end.replay.mine.metrics.collapse_risk:.0%}"
        assert "The stock never collapsed. But it is dying out" in prose(end)
        assert f"You were lucky. The same decisions collapse the stock in {risk} of 400 futures." in prose(
            end
        )
        assert "The lesson. 22.5 % is just past a tipping point" in prose(end)


@pytest.mark.usefixtures("no_options", "brief_forecasts")
async def test_plain_words_come_first_and_the_details_define_the_others():
    async with playing("cod-collapse") as (pilot, screen):
        await pilot.press("enter")
        await settle(pilot)
        assert "You take 12%. Above 20.5% the stock crashes, and you would have to go below 4.7%" in words(
            screen
        )
        assert "From 2040 on: ✗ dying out\nToday's rule: steady at 1,030" in words(screen)
        assert "fold" not in visible(screen)
        await pilot.press("i")
        await settle(pilot)
        assert "vanishes at 20.5% (fold), giving way to chaotic" in words(pilot.app.screen)
        assert {"Fold", "Chaotic", "Attractor"} <= REGIME_TERMS.keys()


@pytest.mark.usefixtures("no_regimes", "brief_forecasts")
async def test_a_stock_with_ages_is_read_and_managed_in_f_numbers_and_real_ages():
    async with playing("flatfish-ages", *LATE_SPAWNING, NUMBERS, *SMALL) as (pilot, screen):
        await pilot.press("enter")
        await until(pilot, lambda: "No catch" in visible(screen))
        rows = [line[45:].split() for line in visible(screen).splitlines()]
        assert ["quota", "once", "if", "kept"] in rows
        assert next(row for row in rows if row[:2] == ["No", "catch"])[-1] == "0%"
        await pilot.press("i")
        details = words(pilot.app.screen)
        assert ["age", "10+", "5,740", "7,000"] in [line.split()[:4] for line in details.splitlines()]
        await pilot.press("escape", "f", *"0.2")
        assert "ssb" not in (details + words(pilot.app.screen))
        await pilot.press("down", "space", "enter")  # enter on the box confirms, and leaves it ticked
        assert screen.pending.policy.u == pytest.approx(1 - math.exp(-0.2))
        assert "Policy   F = 0.2 a season" in words(screen)
        await pilot.press("p")
        (entry,) = (each for each in pilot.app.screen.query(Input) if each.value == "0.2")
        entry.value = "F = 0.3"
        entry.focus()
        await pilot.press("enter")
        assert (screen.pending.policy.u, screen.pending.policy.f) == (None, 0.3)


@pytest.mark.usefixtures("no_forecasts")
async def test_the_policy_form_takes_percentages_new_rules_and_estimators():
    async with playing("shelf-stock", *SMALL) as (pilot, screen):
        await pilot.press("p")
        form = pilot.app.screen
        form.query_one(Select).value = len(form.ready) + form.kinds.index("ices-advice")
        await until(pilot, lambda: "percentile" in [entry.name for entry in form.query(Input)])
        for entry in form.query(Input):
            entry.value = {"pressure.": "15", "estimator": "shortcut", "percentile": "35"}.get(
                entry.name, entry.value
            )
        await pilot.press("enter")
        policy = screen.pending.policy
        assert (policy.kind, policy.u, policy.estimator.kind, policy.percentile) == (
            "ices-advice",
            0.15,
            "shortcut",
            35,
        )
        assert policy_name(policy, screen.play.scenario).endswith(" at 15%")
        await pilot.press("p", "down", "enter")
        assert screen.pending.policy == policy


@pytest.mark.usefixtures("no_forecasts")
async def test_tab_4_shows_the_loss_of_a_species_and_a_change_of_target_is_announced():
    async with playing("predator-prey", "replicates=20", "years=40") as (pilot, screen):
        await pilot.press("4")
        await settle(pilot)
        assert "*100%" in next(line for line in visible(screen).splitlines() if "30 % of adults  " in line)
        assert "* The risk of losing “predators”" in visible(screen)
        await pilot.press("down", "down", "enter")
        await pilot.pause()
        await pilot.press("space")
        notice = "it depends on what is fished, and that is now adults."
        assert [each for each in pilot.app._notifications if notice in each.message]
        assert [line.year for line in log_lines(screen.play) if notice in line.text] == [2027]
        assert "(adults)" in visible(screen)


@pytest.mark.usefixtures("no_forecasts")
async def test_remedies_are_a_table_from_doing_nothing_with_one_recommended():
    async with playing("sturgeon-moratorium") as (pilot, screen):
        await pilot.press("t", "5")
        await settle(pilot)
        assert "Catch Gain Last Do nothing → dying out no no missed yes" in prose(screen)
        assert "★ Recommended: from 2037 take 13.8% in place of 17.5%" in prose(screen)
        await pilot.press("enter")
        await pilot.pause()
        assert Situation(screen.play, screen.pending).regime().living


@pytest.mark.parametrize("insists", [False, True])
@pytest.mark.usefixtures("no_forecasts")
async def test_quitting_waits_for_a_report_unless_asked_twice(insists, monkeypatch):
    go = threading.Event()
    monkeypatch.setattr("fishsim.tui.reports._write", lambda _, path: (go.wait() and insists) or path.touch())
    async with playing("shelf-stock", *SMALL) as (pilot, _):
        await pilot.press("space")
        await enter(pilot, "R", "a.pdf")
        await pilot.press("q")
        assert pilot.app.return_code is None
        if insists:
            await pilot.press("q")
        else:
            go.set()
        await until(pilot, lambda: pilot.app.return_code is not None)
        reports = pilot.app.reports
        assert (reports.news, reports.unwritten) == (
            ([], [Path("a.pdf")]) if insists else (["Wrote a.pdf."], [])
        )
    go.set()
    assert Path("a.pdf").exists() != insists


@pytest.mark.usefixtures("no_forecasts")
async def test_the_end_screen_draws_each_group_of_the_chosen_row():
    async with playing("hidden-spawning-group", "replicates=20", "years=14") as (pilot, _):
        await pilot.press("F")
        await settle(pilot)
        await pilot.press("space")
        end = pilot.app.screen
        assert "You, % of unfished: 1 all 2 small" in visible(end)

        def last_sizes():
            return {line.marker: line.y[-1] for line in end.query(Chart).first().drawing.lines if line.marker}

        assert last_sizes()["2"] < 10 < 50 < last_sizes()["1"]
        await pilot.press("down", "down", "down")  # to the quota of 60
        assert last_sizes()["2"] > 50
