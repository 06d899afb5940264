"""Auto-play, cancelling, bad entries and names that look like markup."""

import asyncio
import threading
from functools import partial

import pytest
from textual.app import App
from textual.widget import Widget
from textual.widgets import Input

from fishsim.cli.options import Loader
from fishsim.cli.play import open_play
from fishsim.play import Decision, Play, load_play
from fishsim.play.autosave import Autosave
from fishsim.tui.app import PlayApp
from fishsim.tui.end_screen import EndScreen
from fishsim.tui.jobs import Jobs
from fishsim.tui.regime_panel import RegimePanel
from fishsim.tui.text import Words
from tests.build import quota, scenario


@pytest.fixture
def app(tmp_path, monkeypatch, no_forecasts):
    monkeypatch.chdir(tmp_path)
    play = Play(scenario(quota(50, name="[/bold]x"), name="[red]Cod", years=2))
    return PlayApp(partial(open_play, Loader(), None), Autosave(play))


def said(app, selector):
    return str(app.screen.query_one(selector, Words).content)


async def test_names_stay_text_and_a_bad_entry_is_explained_in_place(app):
    async with app.run_test() as pilot:
        await pilot.press("d")
        assert not app.current_theme.dark
        assert "[red]Cod" in said(app, "#title")
        assert "[/bold]x" in said(app, "#choice")
        await pilot.press("f")
        app.screen.query_one(Input).value = "120"
        await pilot.press("enter")
        assert "from 0 to 100" in said(app, "#message")


async def test_auto_play_runs_to_the_end_and_is_saved(app, monkeypatch):
    monkeypatch.setattr("fishsim.tui.play_screen.AUTOPLAY_SECONDS", 0.01)
    async with app.run_test() as pilot:
        await pilot.press("g")
        for _ in range(200):
            if isinstance(app.screen, EndScreen) and not app.autosave.behind:
                break
            await pilot.pause(0.05)
        assert load_play(app.autosave.path).finished


async def test_a_comparison_can_be_cancelled(app, monkeypatch):
    release = threading.Event()

    def endless(scenarios, progress):
        while not release.wait(0.01):
            progress(1, 2)

    monkeypatch.setattr("fishsim.tui.compare_tab.compare", endless)
    async with app.run_test() as pilot:
        await pilot.press("4")
        assert said(app, "#doing") == "Comparing"
        await pilot.press("escape")
        assert said(app, "#doing") == "Cancelled."
    release.set()


async def test_a_job_that_ends_while_its_widget_closes_tells_it_nothing():
    told, release = [], threading.Event()

    class Child(Widget):
        async def on_unmount(self):
            release.set()
            await asyncio.gather(*(worker.wait() for worker in self.app.workers))

    async with App().run_test() as pilot:
        await pilot.app.mount(owner := Widget(Child()))
        Jobs(owner).start("early", lambda: "early", told.append, told.append)
        await pilot.app.workers.wait_for_complete()
        Jobs(owner).start("late", release.wait, told.append, told.append)
        await owner.remove()
    assert told == ["early"]


async def test_the_regime_under_a_closure_is_that_of_its_end():
    # Under a quota of 50 a stock below 146 dies out. From 70, it takes three closed seasons to get past that.
    play = Play(scenario(quota(50), initial={"stock": 70}))
    for years, regime in (2, "✗ dying out"), (3, "steady"):
        play.prepare(Decision.of(events=[{"kind": "moratorium", "year": 2027, "years": years}]))
        async with App().run_test() as pilot:
            await pilot.app.mount(panel := RegimePanel())
            panel.show(play, play.pending)
            await pilot.app.workers.wait_for_complete()
            assert f"After the closure: {regime}" in str(panel.content)
