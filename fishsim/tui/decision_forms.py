"""Dialogs that change the coming decision. The plots behind them follow each keystroke."""

from collections.abc import Callable, Iterator

from textual import on
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Checkbox, Input

from fishsim.errors import FishsimError
from fishsim.play import Decision, Play
from fishsim.play.changes import kept, with_catch
from fishsim.play.decision import Amounts
from fishsim.policies.events import Removal
from fishsim.tui.entries import Scale
from fishsim.tui.form import Form, Tick, field
from fishsim.wording.decisions import class_name


class DecisionForm(Form[Decision]):
    """A dialog that makes a decision. It calls `preview` with every valid entry, before that is confirmed."""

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
    def entries(self, unit: str, now: Amounts | None, scale: Scale) -> Iterator[Widget]:
        model = self.play.scenario.model
        values = [None if isinstance(now, dict) else now]
        values += [now.get(name) if isinstance(now, dict) else None for name in model.fish_classes]
        labels = [f"or {class_name(model, name)}" for name in model.fish_classes if len(model.classes) > 1]
        for label, value in zip(["Whole stock", *labels], values, strict=False):
            yield field(label, Input(scale.text(value), compact=True, max_length=40), unit)

    def amounts(self, scale: Scale) -> Amounts | None:
        whole, *parts = (entry.value.strip() for entry in self.query(Input))
        model = self.play.scenario.model
        given = {name: text for name, text in zip(model.fish_classes, parts, strict=False) if text}
        if whole and given:
            raise FishsimError("Fill in either the whole stock or its classes, not both.")
        if whole:
            return scale.read("Whole stock", whole)
        return {name: scale.read(class_name(model, name), text) for name, text in given.items()} or None


class CatchForm(_AmountsForm):
    def __init__(self, key: str, play: Play, pending: Decision, preview: Callable[[Decision], None]) -> None:
        """`key` is "fraction" or "quota"."""
        self.key = key
        self.scale = Scale.of_pressure(play.scenario.model) if key == "fraction" else Scale("amount")
        what = {
            "amount": "The catch to take",
            "percent": "The percentage of the estimated stock to take",
            "f": "The fishing mortality, F,",
        }[self.scale.kind]
        heading = "Set the pressure" if key == "fraction" else "Set a quota"
        super().__init__(heading, f"{what} in {play.year}. Empty: follow the advice.", play, pending, preview)

    def fields(self) -> Iterator[Widget]:
        unit = self.scale.unit or self.play.scenario.units or ""
        first, *by_class = self.entries(unit, getattr(self.pending, self.key), self.scale)
        # With many ages, the box would be out of sight below them.
        keep = Tick("Keep it in later seasons")
        yield from (first, keep, *by_class) if len(by_class) > 3 else (first, *by_class, keep)

    def decision(self) -> Decision:
        if (amounts := self.amounts(self.scale)) is None:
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
        yield from self.entries("", now, Scale("amount" if by_amount else "percent"))
        yield Tick("In % of what is left", not by_amount)

    def decision(self) -> Decision:
        percent = self.query_one(Checkbox).value
        events: list[object] = [event for event in self.pending.events if event not in self.ordered]
        if (amounts := self.amounts(Scale("percent" if percent else "amount"))) is not None:
            events.append(
                {"kind": "removal", "year": self.play.year, "fraction" if percent else "amount": amounts}
            )
        return self.pending.but(events=events)
