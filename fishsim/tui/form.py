"""A small dialog whose mistakes are explained in place."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, TypeVar

from textual import on
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.screen import ModalScreen
from textual.widget import Widget
from textual.widgets import Button, Checkbox, Input

from fishsim.errors import FishsimError
from fishsim.tui.text import Words, entitle

T = TypeVar("T")


def field(label: str, entry: Widget, unit: str = "") -> Horizontal:
    return Horizontal(Words(label, classes="label"), entry, Words(unit, classes="unit"), classes="field")


class Tick(Checkbox, inherit_bindings=False):
    """A tick box that only space toggles.

    Textual's own shows an X whether or not it is ticked, and takes enter, which here confirms the dialog.
    """

    BINDINGS: ClassVar[list[BindingType]] = [Binding("space", "toggle_button", show=False)]

    def __init__(self, label: str, value: bool = False) -> None:
        super().__init__(f"{label} (space)", value, compact=True)

    @property
    def BUTTON_INNER(self) -> str:  # type: ignore[override]
        return "✓" if self.value else " "


class Form(ModalScreen[T | None]):
    """A dialog of entries. It is dismissed with what `read` returns, or with None if it is cancelled."""

    AUTO_FOCUS = "Input, Select"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "dismiss(None)", "Cancel"),
        Binding("enter", "submit", show=False),
        Binding("down", "app.focus_next", show=False),
        Binding("up", "app.focus_previous", show=False),
    ]

    def __init__(self, heading: str, intro: str) -> None:
        super().__init__()
        self.heading, self.intro = heading, intro

    @abstractmethod
    def fields(self) -> Iterator[Widget]: ...

    @abstractmethod
    def read(self) -> T:
        """The answer that the entries give. A bad entry raises FishsimError, which the dialog shows."""

    def compose(self) -> ComposeResult:
        with Vertical(id="form") as box:
            entitle(box, self.heading)
            with VerticalScroll(id="fields", can_focus=False):
                yield Words(self.intro, classes="hint")
                yield from self.fields()
            with Vertical(id="foot"):
                yield Words(id="message")
                with Horizontal(classes="buttons"):
                    yield Button("OK (enter)", "primary", id="ok", compact=True)
                    yield Button("Cancel (esc)", id="cancel", compact=True, action="screen.dismiss(None)")

    def tell(self, text: Content | str) -> None:
        self.query_one("#message", Words).say(text)

    def complain(self, message: str) -> None:
        self.tell(Content.styled(f"✗ {message}", "$error"))

    @on(Input.Submitted)
    @on(Button.Pressed, "#ok")
    def action_submit(self) -> None:
        try:
            answer = self.read()
        except FishsimError as error:
            self.complain(str(error))
        else:
            self.dismiss(answer)


class Prompt(Form[T]):
    """A dialog that asks for one line of text, which `use` turns into the answer."""

    def __init__(self, heading: str, intro: str, label: str, value: str, use: Callable[[str], T]) -> None:
        super().__init__(heading, intro)
        self.label, self.value, self.use = label, value, use

    def fields(self) -> Iterator[Widget]:
        yield field(self.label, Input(self.value, compact=True, max_length=1000))

    def read(self) -> T:
        if not (text := self.query_one(Input).value.strip()):
            raise FishsimError(f"{self.label}: nothing is entered.")
        return self.use(text)
