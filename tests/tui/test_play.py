"""The terminal UI, driven by keys and clicks."""

import asyncio
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

import pytest
from textual.widgets import DataTable, DirectoryTree, Input, OptionList

from fishsim.cli.options import Loader
from fishsim.cli.play import open_play
from fishsim.evaluation.compare import compare
from fishsim.evaluation.metric_table import METRICS, keys_of
from fishsim.play import Decision, load_play
from fishsim.play.perception import Perception
from fishsim.reporting.document import Document
from fishsim.reporting.play import record
from fishsim.reporting.subject import Subject
from fishsim.scenario.loading import load
from fishsim.simulation.trajectories import simulate
from fishsim.tui.app import PlayApp
from fishsim.tui.chart import Chart
from fishsim.tui.end_screen import EndScreen
from fishsim.tui.help_screen import HelpScreen
from fishsim.tui.log_tab import LogPanel
from fishsim.tui.play_screen import PlayScreen
from fishsim.tui.regime_panel import RegimePanel
from fishsim.tui.text import Words
from fishsim.wording.journal import log_lines
from fishsim.words import number


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("fishsim.tui.regime_panel._PAUSE", 0.0)
    monkeypatch.delenv("NO_COLOR", raising=False)


def make(source=None, *settings, realistic=False):
    opener = partial(open_play, Loader(settings=list(settings)), None)
    return PlayApp(opener, source and opener(source, realistic))


async def until(pilot, condition):
    await pilot.pause()
    async with asyncio.timeout(180):  # so that a fault fails the test instead of hanging it
        while not condition():
            await asyncio.sleep(0.02)  # a pause of the pilot sends a message to every widget
    await pilot.pause()


async def settle(pilot):
    await until(pilot, lambda: all(worker.is_finished for worker in pilot.app.workers))


@asynccontextmanager
async def playing(*arguments, size=(80, 24), **options):
    async with make(*arguments, **options).run_test(size=size) as pilot:
        await pilot.pause()
        yield pilot, pilot.app.screen
        pilot.app.workers.cancel_all()


async def enter(pilot, key, text):
    await pilot.press(key)
    pilot.app.screen.query(Input).first().value = text
    await pilot.pause()
    await pilot.press("enter")


def words(screen):
    return "\n".join(str(each.content) for each in screen.query(Words))


@pytest.mark.usefixtures("no_forecasts")
async def test_the_picker_opens_a_scenario_and_help_explains_the_terms():
    async with playing() as (pilot, _):
        await pilot.press("question_mark")
        assert isinstance(pilot.app.screen, HelpScreen)
        await pilot.press("escape")
        await enter(pilot, "o", "shelf-stock")
        await settle(pilot)
        assert isinstance(pilot.app.screen, PlayScreen)
        assert "Shelf stock" in words(pilot.app.screen)


@pytest.mark.usefixtures("no_forecasts")
async def test_a_file_is_opened_from_the_tree():
    Path("notes.txt").write_text("not offered")
    Path("own.toml").write_text('name = "My own"\n[model]\nkind = "surplus-production"\nr = 0.4\nK = 100\n')
    async with playing() as (pilot, _):
        await pilot.press("o")
        tree = pilot.app.screen.query_one(DirectoryTree)
        await until(pilot, lambda: tree.root.children)
        assert [node.data.path.name for node in tree.root.children] == ["own.toml"]
        tree.focus()
        await pilot.press("down", "enter")
        await until(pilot, lambda: isinstance(pilot.app.screen, PlayScreen))
        assert "My own" in words(pilot.app.screen)


@pytest.mark.usefixtures("no_forecasts")
async def test_decisions_are_played_saved_and_exported_to_the_same_numbers():
    async with playing("shelf-stock") as (pilot, screen):
        await enter(pilot, "c", "-5")
        assert "give 0 or more" in words(pilot.app.screen)
        await pilot.press("escape")
        await enter(pilot, "c", "12,000")
        await pilot.press("space")
        await enter(pilot, "f", "10")
        await enter(pilot, "x", "20")
        await pilot.press("space", "m", "space", "space", "m", "space")
        seasons = screen.play.seasons
        assert [float(s.quota[0]) for s in seasons] == pytest.approx(
            [12_000, 0.1 * seasons[1].seen[0, 0], 0, 0, 22_000]
        )
        assert seasons[1].removed[0, 0] == pytest.approx(0.2 * seasons[1].haul.left[0, 0])
        await enter(pilot, "e", "mine.toml")
        await enter(pilot, "s", "mine.json")
    exported, catches = load("mine.toml"), [float(season.total_catch[0]) for season in seasons]
    assert simulate(exported, exported.policy[0], range(1)).total_catch[:5, 0].tolist() == catches
    assert [float(season.total_catch[0]) for season in load_play(Path("mine.json")).seasons] == catches


@pytest.mark.usefixtures("no_forecasts")
async def test_a_policy_s_settings_can_be_changed():
    async with playing("shelf-stock") as (pilot, screen):
        await pilot.press("p")
        await pilot.pause()
        entry = next(each for each in pilot.app.screen.query(Input) if "22" in each.value)
        entry.value = "9000"
        entry.focus()
        await pilot.press("enter", "space", "space")
        assert [season.quota[0] for season in screen.play.seasons] == [9000, 9000]


@pytest.mark.usefixtures("no_forecasts")
async def test_undo_redo_rewind_and_branches_with_the_mouse_too():
    async with playing("shelf-stock", size=(160, 50)) as (pilot, screen):
        await pilot.press("enter")
        await pilot.click("Button.-primary")
        await pilot.press("t", "u", "u", "r")
        assert screen.play.year == 2037
        first = screen.play.state.stock.copy()
        await enter(pilot, "w", "2027")
        await pilot.press("t", "3")
        await pilot.pause()
        assert (screen.play.state.stock == first).all()
        assert screen.query_one("#branches DataTable").row_count == 2


@pytest.mark.usefixtures("no_tipping_points", "brief_forecasts")
async def test_the_preview_follows_the_decision_and_an_option_can_be_chosen():
    async with playing("shelf-stock") as (pilot, screen):
        await settle(pilot)
        await pilot.press("c")
        assert "Quota    22,000 t" in words(pilot.app.screen)
        await pilot.press("escape")
        await enter(pilot, "c", "80000")
        await settle(pilot)
        assert "This quota once: ✗ dying out\nThis quota kept: ✗ dying out" in words(screen)
        assert "! below the limit\nCollapse" in words(screen)
        assert "Switch   100% to dying out (worse)" in words(screen)
        screen.query_one("OptionsPanel OptionList").focus()
        await pilot.press("down", "enter")
        await pilot.pause()
        assert screen.pending == Decision(quota=0)


@pytest.mark.usefixtures("no_options")
async def test_a_remedy_is_applied_with_one_key_and_the_log_records_the_switch():
    async with playing("three-year-cycle") as (pilot, screen):
        await settle(pilot)
        assert "From 16% to 16.9% the stock holds steady, which is better" in str(
            screen.query_one(RegimePanel).content
        )
        await pilot.press("2")
        await settle(pilot)
        assert {0, 1} <= {
            cell for row in screen.query_one("#phase-plot", Chart).drawing.ground.cells for cell in row
        }
        await pilot.press("5")
        await settle(pilot)
        assert screen.query_one("#remedy-list", OptionList).option_count == 4
        await pilot.press("enter")  # the recommended removal, which meets the goal
        await pilot.pause()
        await pilot.press("space", "space")
        await settle(pilot)
        assert "Switch: 3-year cycle → steady (better), caused by an event." in [
            e.text for e in screen.query(LogPanel).first().entries
        ]


@pytest.mark.usefixtures("no_forecasts")
async def test_the_comparison_sorts():
    async with playing("shelf-stock", "replicates=200", "years=10") as (pilot, screen):
        await pilot.press("4")
        await settle(pilot)
        table = screen.query_one("#compare DataTable", DataTable)
        orders = set()
        for _ in range(3):
            orders.add(tuple(str(cell) for cell in table.get_column_at(0)))
            await pilot.press("o")
        assert len(orders) > 1
        assert table.row_count >= 6
        headings = set()
        for _ in range(4):
            headings |= {heading.strip("\n▲▼") for heading in table.headers}
            await pilot.press("l")
        assert headings == {"Policy", *(METRICS[key].heading for key in keys_of())}


@pytest.mark.usefixtures("brief_forecasts")
async def test_a_realistic_play_shows_surveys_then_the_truth_and_a_report():
    settings = "years=4", "replicates=100", "name=[bold]Cod[/] $5", "initial.stock=91300"
    async with playing("shelf-stock", *settings, realistic=True) as (pilot, screen):
        await settle(pilot)
        assert "[bold]Cod[/] $5" in words(screen)
        assert "91,300" not in words(screen)
        await pilot.press("g")
        await until(pilot, lambda: screen.play.finished)
        await settle(pilot)
        assert isinstance(pilot.app.screen, EndScreen)
        assert pilot.app.screen.query_one(DataTable).row_count == 7
        await pilot.press("escape")
        await enter(pilot, "R", "play.png")
        await settle(pilot)
    assert Path("play.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(("size", "keys"), [((80, 24), "t"), ((160, 50), "td")], ids=["small", "large-light"])
def test_layout(snap_compare, size, keys):
    async def play(pilot):
        await pilot.press(*keys)
        await settle(pilot)

    assert snap_compare(make("shelf-stock"), terminal_size=size, run_before=play)


@pytest.mark.usefixtures("no_forecasts")
async def test_a_model_without_spawners_is_not_said_to_have_them():
    async with playing("shelf-stock", "years=6", "initial.stock=1000") as (pilot, screen):
        await pilot.press("F")
        await settle(pilot)
        titles = [
            str(each.border_title) for view in (screen, pilot.app.screen) for each in view.query(".panel")
        ]
        name = screen.play.scenario.model.stock_name
        assert titles.count(f"{name.capitalize()} (t)") == 2
        assert not [title for title in titles if "pawn" in title]
        assert f"The {name} has collapsed." in [entry.text for entry in log_lines(screen.play)]


@pytest.mark.usefixtures("no_forecasts")
async def test_the_end_screen_and_the_report_show_a_stock_emptied_in_the_last_season():
    async with playing("shelf-stock", "years=2", "uncertainty={}", "management.lag=0") as (pilot, screen):
        await pilot.press("space")
        await enter(pilot, "f", "100")
        await pilot.press("space")
        await settle(pilot)
        left, end = number(screen.play.state.stock[0, 0]), pilot.app.screen
        assert f"of {left} t, below the collapse level." in words(end)
        row = [str(cell) for cell in end.query_one(DataTable).get_row_at(0)]
        assert (row[3], row[4]) == (f"✗ {left}", "ends low")
    played, document = screen.play, Document("", "")
    (result,) = compare([played.export()]).scenarios
    record(
        document,
        Subject(result, [each.metrics.policy for each in result.policies], played.policy.label),
        played,
    )
    assert f"of {left} t, below the collapse level." in str(document.blocks)
    assert f"'{left}'" in str(document.blocks)


@pytest.mark.usefixtures("no_forecasts")
async def test_quitting_keeps_the_prepared_decision_but_not_an_unconfirmed_entry():
    async with playing("shelf-stock") as (pilot, screen):
        await enter(pilot, "c", "12345")
        await enter(pilot, "x", "5")
        prepared = screen.pending
        await pilot.press("c", "7")
        assert screen.pending != prepared
        screen.autosave.save()
    async with playing(str(screen.autosave.path)) as (pilot, screen):
        assert screen.pending == prepared
        assert "Take 12,300 t this season; remove 5% more" in words(screen)
        await pilot.press("space")
        assert (screen.play.seasons[0].quota[0], screen.pending) == (12345, Decision())


@pytest.mark.usefixtures("no_forecasts")
async def test_the_phase_plot_of_many_ages_is_a_yield_curve_that_peaks_at_msy():
    async with playing("flatfish-ages") as (pilot, screen):
        await pilot.press("2", "space", "space")
        await settle(pilot)
        curve, path, *_ = screen.query_one("#phase-plot", Chart).drawing.lines
    perception = Perception.of(screen.play)
    assert (curve.x[0], curve.y[0]) == pytest.approx((perception.levels.unfished[0], 0))
    assert curve.y.max() == pytest.approx(perception.optimum.catch[0], rel=1e-3)
    assert curve.x[curve.y.argmax()] == pytest.approx(perception.optimum.spawners[0], rel=0.05)
    assert (list(path.x), list(path.y[:2])) == (list(perception.spawners), list(perception.total_catch))


def visible(screen):
    return "\n".join(strip.text for strip in screen._compositor.render_strips())


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("hidden-spawning-group", ["✗ “small” below the collapse level", "small ", ", large "]),
        ("predator-prey", ["juveniles 0.", "adults 0.", "predators "]),
    ],
)
@pytest.mark.usefixtures("brief_forecasts")
async def test_a_small_terminal_shows_a_few_classes_and_names_a_lost_group(name, shown, monkeypatch):
    sentence = "A long sentence. " * 30 + "Its end."
    monkeypatch.setattr("fishsim.play.situation.Situation.tipping", lambda _: sentence)
    async with playing(name) as (pilot, screen):
        await pilot.press("t")
        await settle(pilot)
        assert [text for text in [*shown, "▶Advice"] if text not in visible(screen)] == []
        await pilot.press("i")
        await settle(pilot)
        assert "end." in visible(pilot.app.screen)


@pytest.mark.usefixtures("no_regimes", "brief_forecasts")
async def test_catch_options_name_a_group_that_is_lost():
    async with playing("predator-prey") as (pilot, screen):
        screen.play.step(fraction={"predators": 1})
        await pilot.press("space")
        await settle(pilot)
        assert "No option saves “predators”." in visible(screen)
        assert " predators 100% !" in visible(screen)
        assert "% of unfished: 1 prey 2 predators" in visible(screen)
        prey, predators = (line.y[-1] for line in screen.query_one("#stock", Chart).drawing.lines[-2:])
        assert predators == 0 < prey


@pytest.mark.usefixtures("no_forecasts")
async def test_the_standing_rule_is_drawn_with_this_season_s_estimate():
    async with playing("shelf-stock", "replicates=20", "years=6") as (pilot, screen):
        screen.play.step(policy="ICES MSY rule")
        await pilot.press("space", "v")
        await settle(pilot)
        _, curve, mark = screen.query_one("#catch", Chart).drawing.lines
        # FMSY is r/2, and falls in proportion below the trigger.
        assert curve.y == pytest.approx(0.2 * curve.x * (curve.x / 110_000).clip(max=1))
        season = screen.play.trial().season
        assert [*mark.x, *mark.y] == pytest.approx([season.seen.sum(), season.quota[0]])
