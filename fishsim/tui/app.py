"""The application: the picker, then the play."""

import asyncio
import signal
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any, ClassVar

from textual import on
from textual.app import App, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen

from fishsim.errors import FishsimError
from fishsim.play.autosave import Autosave
from fishsim.tui.help_screen import HelpScreen
from fishsim.tui.keys import KEYS
from fishsim.tui.picker import Picker
from fishsim.tui.play_screen import PlayScreen
from fishsim.tui.reports import Reports
from fishsim.tui.themes import DARK, LIGHT

Opener = Callable[[str, bool], Autosave]
"""Opens a play, given a file or a bundled name and whether to play realistically."""


class PlayApp(App[None]):
    TITLE = "fishsim"
    CSS_PATH = "app.tcss"
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (120, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]  # noqa: RUF012
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", "Quit", show=False, priority=True),
        Binding("ctrl+p", "command_palette", "Menu", show=False),
    ]

    def __init__(self, opener: Opener, autosave: Autosave | None = None, realistic: bool = False) -> None:
        super().__init__()
        self.opener, self.autosave, self.realistic = opener, autosave, realistic
        self.reports = Reports(self)
        self.register_theme(DARK)
        self.register_theme(LIGHT)
        self.theme = DARK.name

    def on_mount(self) -> None:
        self.push_screen(Picker(self.realistic) if self.autosave is None else PlayScreen(self.autosave))
        for name in "SIGHUP", "SIGTERM", "SIGINT":
            if not self.is_headless and hasattr(signal, name):
                with suppress(NotImplementedError):
                    asyncio.get_running_loop().add_signal_handler(getattr(signal, name), self._stopped)

    def _stopped(self) -> None:
        """Handle a signal to stop. The play is saved first, as an orderly exit may never finish without a
        terminal.
        """
        if self.autosave is not None:
            with suppress(FishsimError):
                self.autosave.save()
        self.exit()

    @on(Picker.Picked)
    def picked(self, event: Picker.Picked) -> None:
        def opened(autosave: Autosave) -> None:
            self.autosave = autosave
            while self.screen is not picker:
                self.pop_screen()
            self.switch_screen(PlayScreen(autosave))

        if isinstance(picker := self.screen, Picker):
            picker.jobs.start(
                "open", partial(self.opener, event.source, event.realistic), opened, picker.complain
            )

    @on(PlayScreen.Left)
    def left(self) -> None:
        self.switch_screen(Picker(self.realistic))

    @on(PlayScreen.ReportAsked)
    def report(self, event: PlayScreen.ReportAsked) -> None:
        self.reports.write(event.play, event.path)

    async def action_quit(self) -> None:
        self.reports.quit()

    def action_help(self) -> None:
        self.push_screen(HelpScreen())

    def action_theme(self) -> None:
        self.theme = (LIGHT if self.current_theme.dark else DARK).name

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        for key in KEYS:
            if isinstance(screen, PlayScreen) or key.action.startswith("app."):
                title = f"{key.description} ({self.get_key_display(key)})"
                yield SystemCommand(title, key.tooltip, partial(screen.run_action, key.action))
