"""The screen on which a play is played. It alone changes the play; tabs only propose."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from textual import on
from textual.app import ComposeResult
from textual.binding import BindingType
from textual.content import Content
from textual.message import Message
from textual.screen import Screen
from textual.widgets import TabbedContent, TabPane

from fishsim.errors import FishsimError
from fishsim.files.shell import quote
from fishsim.play import Decision, Play
from fishsim.play.autosave import Autosave
from fishsim.play.changes import kept, nudged, toggled
from fishsim.play.journal import target_change
from fishsim.tui import outputs
from fishsim.tui.branches_tab import BranchesTab
from fishsim.tui.brief import Brief, warnings_of
from fishsim.tui.compare_tab import CompareTab
from fishsim.tui.decision_forms import CatchForm, DecisionForm, RemovalForm
from fishsim.tui.details_screen import DetailsScreen
from fishsim.tui.end_screen import EndScreen
from fishsim.tui.form import Prompt
from fishsim.tui.key_bar import KeyBar
from fishsim.tui.keys import KEYS, TAB_KEYS, TABS
from fishsim.tui.log_tab import LogTab
from fishsim.tui.phase_tab import PhaseTab
from fishsim.tui.policy_form import PolicyForm
from fishsim.tui.remedies_tab import RemediesTab
from fishsim.tui.season_tab import SeasonTab
from fishsim.tui.text import Words
from fishsim.tui.view import BranchChosen, Proposed, View
from fishsim.wording.journal import target_words

_VIEWS = SeasonTab, PhaseTab, BranchesTab, CompareTab, RemediesTab, LogTab
AUTOPLAY_SECONDS = 0.5
_SAVE_SECONDS = 0.4


class PlayScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS, *TAB_KEYS]

    class Left(Message):
        """The manager wants another scenario."""

    @dataclass
    class ReportAsked(Message):
        play: Play
        path: Path

    def __init__(self, autosave: Autosave) -> None:
        super().__init__()
        self.autosave, self.play = autosave, autosave.play
        self._draft: Decision | None = None
        self.autoplaying = False
        self.unsaved = False

    @property
    def pending(self) -> Decision:
        """The decision that is previewed: that of an open dialog, which is not saved, or
        else the play's own.
        """
        return self._draft or self.play.pending

    def compose(self) -> ComposeResult:
        yield Words(id="title")
        with TabbedContent():
            for place, (name, view) in enumerate(zip(TABS, _VIEWS, strict=True), 1):
                yield TabPane(f"{place} {name}", view(self.play), id=name.lower())
        yield Brief()
        yield KeyBar(menu=True)

    def on_mount(self) -> None:
        self._clock = self.set_interval(AUTOPLAY_SECONDS, self._tick, pause=True)
        self.set_interval(_SAVE_SECONDS, self._save)
        self._show()
        if not (self.play.turns or self.play.pending != Decision()):
            self.action_brief()
        elif warnings := warnings_of(self.play):
            more = f" ({len(warnings) - 1} more in tab 6)" if len(warnings) > 1 else ""
            self._tell(warnings[0].plain + more, "warning")
        if self.play.finished:
            self._end()

    # Showing

    def _tell(self, text: str, severity: Any = "information") -> None:
        self.notify(text, severity=severity, markup=False)

    def _show(self) -> None:
        play = self.play
        notes = ["ended" if play.finished else f"season {len(play.turns) + 1} of {play.scenario.years}"]
        flags = [
            (play.branch.name, len(play.branches) > 1),
            ("surveys only", play.hidden),
            ("central estimate", play.central),
            ("▶ auto", self.autoplaying),
            ("✗ NOT SAVED", self.unsaved),
        ]
        notes += [note for note, holds in flags if holds]
        name = Content(play.scenario.name).truncate(
            max(self.app.size.width - 12 - sum(len(n) + 3 for n in notes), 8), ellipsis=True
        )
        year = (f" {play.year} ", "bold $background on $accent")
        self.query_one("#title", Words).say(
            Content.assemble(year, " ", name.stylize("bold"), *(f" · {n}" for n in notes))
        )
        if (pane := self.query_one(TabbedContent).active_pane) is not None:
            pane.query_one(View).show(play, self.pending)

    @on(TabbedContent.TabActivated)
    def tab_shown(self) -> None:
        self._show()
        self._focus()

    def _focus(self) -> None:
        if (pane := self.query_one(TabbedContent).active_pane) and not self.query_one(Brief).display:
            lists = [widget for widget in pane.query("OptionList, DataTable, LogPanel") if widget.can_focus]
            self.set_focus(lists[0] if lists else None)

    def action_brief(self) -> None:
        self._autoplay(False)
        self.query_one(Brief).open(self.play)

    def action_begin(self) -> None:
        if (brief := self.query_one(Brief)).display:
            brief.display = False
            self._focus()

    def action_tab(self, name: str) -> None:
        self.query_one(Brief).display = False
        if self.query_one(TabbedContent).active == name:
            self._focus()
        else:
            self.set_focus(None)  # or the tab that holds the focus would come forward again
            self.query_one(TabbedContent).active = name

    def action_details(self) -> None:
        self._try(lambda: self.app.push_screen(DetailsScreen(self.play, self.query_one(SeasonTab).forecast)))

    def _try(self, move: Callable[[], object]) -> None:
        """Do the work of a key. This stops auto-play, and shows a refusal as a message."""
        self._autoplay(False)
        self.action_begin()
        try:
            move()
        except FishsimError as error:
            self._tell(str(error), "warning")
        self._show()

    def _save(self) -> None:
        try:
            self.autosave.save()
        except FishsimError as error:
            if not self.unsaved:
                self._tell(f"{error} Press s to save elsewhere.", "error")
        if self.unsaved != (unsaved := self.autosave.behind):
            self.unsaved = unsaved
            self._show()

    # Deciding

    @on(Proposed)
    def proposed(self, event: Proposed) -> None:
        self._try(lambda: self.play.prepare(event.decision))
        if self.query_one(TabbedContent).active != "season":
            self.action_tab("season")

    def _ask(self, form: Callable[..., DecisionForm], *first: str) -> None:
        before = self.pending

        def preview(decision: Decision) -> None:
            self._draft = decision
            self._show()

        def closed(decision: Decision | None) -> None:
            self._draft = None
            self._try(lambda: self.play.prepare(decision or before))

        def open_form() -> None:
            self.play.trial(before)
            if self.query_one(TabbedContent).active != "season":
                self.action_tab("season")
            dialog = form(*first, self.play, before, preview)
            dialog.show_preview(self.query_one(SeasonTab).preview)
            self.app.push_screen(dialog, closed)

        self._try(open_form)

    @on(SeasonTab.Previewed)
    def previewed(self, event: SeasonTab.Previewed) -> None:
        if isinstance(form := self.app.screen, DecisionForm):
            form.show_preview(event.text)

    def action_catch(self, key: str) -> None:
        self._ask(CatchForm, key)

    def action_removal(self) -> None:
        self._ask(RemovalForm)

    def action_policy(self) -> None:
        self._ask(PolicyForm)

    def action_moratorium(self) -> None:
        self._try(lambda: self.play.prepare(toggled(self.pending, self.play)))

    def action_advice(self) -> None:
        self._try(lambda: self.play.prepare(Decision()))

    def action_nudge(self, factor: float) -> None:
        self._try(lambda: self.play.prepare(nudged(self.pending, self.play, factor)))

    def action_keep(self) -> None:
        self._try(lambda: self.play.prepare(kept(self.pending, self.play)))

    def action_rule(self) -> None:
        self.action_tab("season")
        self.query_one(SeasonTab).toggle_rule()

    # Moving through time

    def _advance(self, seasons: int) -> None:
        before = self.play.on()
        for _ in range(min(seasons, self.play.scenario.years - len(self.play.turns))):
            self.play.step(self.pending)
        if self.play.finished:
            self._end()
        elif change := target_change(before, self.play):
            self._tell(target_words(self.play.scenario, **change))

    def _end(self) -> None:
        self.app.push_screen(EndScreen(self.play), lambda action: action and self.run_action(action))

    def action_step(self) -> None:
        self._try(lambda: self._advance(1))

    def action_ten(self) -> None:
        self._try(lambda: self._advance(10))

    def action_finish(self) -> None:
        self._try(lambda: self._advance(self.play.scenario.years))

    def action_autoplay(self) -> None:
        self.action_begin()
        self._autoplay(not self.autoplaying)
        self._show()

    def _autoplay(self, on: bool) -> None:
        self.autoplaying = on
        (self._clock.resume if on else self._clock.pause)()

    def _tick(self) -> None:
        def advance() -> None:
            self._advance(1)
            self._autoplay(not self.play.finished)

        if self.is_active and self.autoplaying:
            self._try(advance)

    def action_undo(self) -> None:
        self._try(self.play.undo)

    def action_redo(self) -> None:
        self._try(self.play.redo)

    def action_rewind(self) -> None:
        def rewind(text: str) -> bool:
            self.play.rewind(int(text) if text.removeprefix("-").isdecimal() else text)  # type: ignore[arg-type]
            return True

        first = self.play.scenario.start_year
        intro = "A new branch starts in that year, with the same weather. This one is kept: see tab 3."
        prompt = Prompt("Rewind", intro, "Year", str(max(first, self.play.year - 5)), rewind)
        self._try(lambda: self.app.push_screen(prompt, lambda _: self._show()))

    @on(BranchChosen)
    def branch_chosen(self, event: BranchChosen) -> None:
        self._try(lambda: self.play.switch(event.name))

    # Files

    def _write(self, prompt: Callable[[Autosave], Prompt[Path]], then: Callable[[Path], None]) -> None:
        self._try(
            lambda: self.app.push_screen(prompt(self.autosave), lambda path: then(path) if path else None)
        )

    def action_save(self) -> None:
        self._write(outputs.save_prompt, lambda path: self._tell(f"Saved to {path}."))

    def action_export(self) -> None:
        self._write(
            outputs.export_prompt,
            lambda path: self._tell(f"Wrote {path}. Try: fishsim compare {quote(path)}"),
        )

    def action_report(self) -> None:
        def write(path: Path) -> None:
            self.post_message(self.ReportAsked(self.play.on(), path))

        self._write(outputs.report_prompt, write)

    def action_new(self) -> None:
        self._save()
        if not self.unsaved:
            self.post_message(self.Left())
