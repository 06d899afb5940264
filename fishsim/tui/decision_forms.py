"""Dialogs that change the coming decision. The plots behind them follow each keystroke."""

import math
import re
from collections.abc import Callable, Iterator

from textual import on
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Checkbox, Input

from fishsim.bounds import MAX_STOCK
from fishsim.errors import FishsimError
from fishsim.play import Decision, Play
from fishsim.play.changes import kept, with_catch
from fishsim.play.decision import Amounts
from fishsim.policies.events import Removal
from fishsim.tui.form import Form, Tick, field


def read_number(label: str, text: str, percent: bool) -> float:
    """A percentage comes back as a share."""
    plain = text.strip().removesuffix("%" if percent else "").strip()
    if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?", plain):
        plain = re.sub("[, ]", "", plain)
    try:
        value = float(plain)
    except ValueError:
        value = math.nan
    if not 0 <= value <= (100 if percent else MAX_STOCK):
        wanted = "a percentage from 0 to 100, such as 12.5" if percent else "0 or more, such as 1500 or 0.25"
        raise FishsimError(f"{label}: found '{text.strip()}'; give {wanted}.")
    return float(f"{value / 100:.15g}") if percent else value


class DecisionForm(Form[Decision]):
    """`preview` is told of every valid entry, before it is confirmed."""

    def __init__(
        self, heading: str, intro: str, play: Play, pending: Decision, preview: Callable[[Decision], None]
    ) -> None:
        super().__init__(heading, intro)
        self.play, self.pending, self.preview = play, pending, preview
        self.valid = True
        self.previewed = Content()

    def decision(self) -> Decision:
        raise NotImplementedError

    def on_mount(self) -> None:
        self.tell(self.previewed)

    def show_preview(self, text: Content) -> None:
        self.previewed = text
        if self.valid and self.is_mounted:
            self.tell(text)

    def read(self) -> Decision:
        return self.play.trial(self.decision()).decision

    @on(Input.Changed)
    @on(Checkbox.Changed)
    def changed(self) -> None:
        if not self.is_active:  # a last keystroke must not outlive the dialog
            return
        try:
            decision = self.read()
        except FishsimError as error:
            self.valid = False
            self.complain(str(error))
        else:
            self.valid = True
            self.tell(self.previewed)
            self.preview(decision)


class _AmountsForm(DecisionForm):
    def entries(self, unit: str, now: Amounts | None, scale: float) -> Iterator[Widget]:
        classes = self.play.scenario.model.classes
        values = [None if isinstance(now, dict) else now]
        values += [now.get(name) if isinstance(now, dict) else None for name in classes]
        labels = ["Whole stock", *(f"or {name}" for name in classes if len(classes) > 1)]
        for label, value in zip(labels, values, strict=False):
            text = "" if value is None else f"{value * scale:.6g}"
            yield field(label, Input(text, compact=True, max_length=40), unit)

    def amounts(self, percent: bool) -> Amounts | None:
        whole, *parts = (entry.value.strip() for entry in self.query(Input))
        given = {
            name: text for name, text in zip(self.play.scenario.model.classes, parts, strict=False) if text
        }
        if whole and given:
            raise FishsimError("Fill in either the whole stock or its classes, not both.")
        if whole:
            return read_number("Whole stock", whole, percent)
        return {name: read_number(name, text, percent) for name, text in given.items()} or None


class CatchForm(_AmountsForm):
    def __init__(self, key: str, play: Play, pending: Decision, preview: Callable[[Decision], None]) -> None:
        """`key` is "fraction" or "quota"."""
        what = "share of the surveyed stock" if key == "fraction" else "catch"
        intro = f"The {what} to take in {play.year}. Empty: follow the advice."
        super().__init__(f"Set a {key}", intro, play, pending, preview)
        self.key, self.percent = key, key == "fraction"

    def fields(self) -> Iterator[Widget]:
        unit = "%" if self.percent else self.play.scenario.units or ""
        yield from self.entries(unit, getattr(self.pending, self.key), 100 if self.percent else 1)
        yield Tick("Keep it in later seasons")

    def decision(self) -> Decision:
        if (amounts := self.amounts(self.percent)) is None:
            return self.pending.but(fraction=None, quota=None)
        decision = with_catch(self.pending, self.play.year, **{self.key: amounts})
        return kept(decision, self.play) if self.query_one(Checkbox).value else decision


class RemovalForm(_AmountsForm):
    def __init__(self, play: Play, pending: Decision, preview: Callable[[Decision], None]) -> None:
        intro = f"A cull of what the regular catch leaves in {play.year}. Empty: none."
        super().__init__("Order an extra removal", intro, play, pending, preview)
        self.ordered = [e for e in pending.events if isinstance(e, Removal) and e.year == play.year]

    def fields(self) -> Iterator[Widget]:
        by_amount = bool(self.ordered) and self.ordered[0].fraction is None
        now = (self.ordered[0].amount if by_amount else self.ordered[0].fraction) if self.ordered else None
        yield from self.entries("", now, 1 if by_amount else 100)
        yield Tick("In % of what is left", not by_amount)

    def decision(self) -> Decision:
        percent = self.query_one(Checkbox).value
        events: list[object] = [event for event in self.pending.events if event not in self.ordered]
        if (amounts := self.amounts(percent)) is not None:
            events.append(
                {"kind": "removal", "year": self.play.year, "fraction" if percent else "amount": amounts}
            )
        return self.pending.but(events=events)
