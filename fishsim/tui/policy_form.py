"""The dialog that changes the standing policy and its settings."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import tomlkit
from textual import on
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, Select

from fishsim.catalog import ESTIMATORS, POLICIES
from fishsim.errors import FishsimError
from fishsim.play import Decision, Play
from fishsim.policies.base import Policy
from fishsim.policies.constant import ConstantFraction
from fishsim.policies.limits import Limits
from fishsim.scenario.overrides import parse_value
from fishsim.spec import meanings
from fishsim.tui.decision_forms import DecisionForm
from fishsim.tui.entries import Scale
from fishsim.tui.form import field
from fishsim.tui.text import Words
from fishsim.wording.decisions import BY_PRESSURE, class_name, policy_name
from fishsim.wording.policy_labels import kind_label, setting_label, with_labels

_LIMIT, _PRESSURE = "limits.", "pressure."


def _as_text(value: Any) -> str:
    """A setting's value as a scenario file has it, but without the quotes around words."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update(value)
        return value["kind"] if list(value) == ["kind"] else table.as_string()
    return tomlkit.item(value).as_string()


def _labelled(message: str) -> str:
    """An error about a policy's table, naming each entry as the dialog does."""
    named = re.sub(r"(?m)^policy(?:\.limits)?\.(\w+)", lambda key: setting_label(key[1]), message)
    return named.removeprefix("policy: ")


class PolicyForm(DecisionForm):
    def __init__(self, play: Play, pending: Decision, preview: Callable[[Decision], None]) -> None:
        super().__init__(
            "Change the standing policy", f"It advises from {play.year} on.", play, pending, preview
        )
        now = pending.policy or play.orders.standing
        self.ready = [now, *(policy for policy in play.scenario.policies() if policy != now)]
        self.kinds = [kind for kind in POLICIES.summaries() if kind not in ("schedule", "no-fishing")]
        self.shown, self.scale = 0, Scale.of_pressure(play.scenario.model)

    def fields(self) -> Iterator[Widget]:
        names = [
            *(policy_name(policy, self.play.scenario) for policy in self.ready),
            *(f"New: {kind_label(kind)}" for kind in self.kinds),
        ]
        choices = [(Content(name), number) for number, name in enumerate(names)]
        yield Select(choices, allow_blank=False, value=0, compact=True)
        yield Vertical(*self._settings(), id="settings")

    @property
    def _start(self) -> dict[str, Any]:
        """The settings of the chosen policy, as a table, before the entries change any."""
        if self.shown < len(self.ready):
            return self.ready[self.shown].model_dump(exclude_none=True)
        return {"kind": self.kinds[self.shown - len(self.ready)]}

    def _settings(self) -> Iterator[Widget]:
        table = self._start
        rule: type[Policy] = POLICIES.find(table["kind"])
        yield Words(f"{POLICIES.summaries()[table['kind']]}.", classes="hint")
        left_out = {*Policy.model_fields, "steps"}
        if issubclass(rule, BY_PRESSURE):
            left_out |= {"u", "f"}
            yield from self._pressure(table, required=rule is ConstantFraction)
        own = {key: info for key, info in rule.model_fields.items() if key not in left_out}
        own |= {_LIMIT + key: info for key, info in Limits.model_fields.items()}
        own |= {
            key: rule.model_fields[key] for key in ("estimator", "stock_year")[: 1 if "steps" in table else 2]
        }
        for key, info in own.items():
            name = key.removeprefix(_LIMIT)
            value, about = (
                (table if name == key else table.get("limits", {})).get(name),
                meanings(rule if name == key else Limits).get(name),
            )
            if key == "estimator" and info.annotation == Policy.model_fields[key].annotation:
                about = f"{', '.join(ESTIMATORS.summaries())}; the scenario's if empty."
            elif key == "stock_year":
                about = "data, for the stock last surveyed, or advice, for its forecast."
            default = (
                "needed" if info.is_required() else _as_text(info.get_default(call_default_factory=True))
            )
            yield field(
                setting_label(name), Input(_as_text(value), default, name=key, compact=True, max_length=500)
            )
            if about:
                yield Words(with_labels(about), classes="hint about")

    def _pressures(self, table: dict[str, Any]) -> dict[str, str]:
        """What the entries for the rule's pressure start with, by their names."""
        model, u = self.play.scenario.model, table.get("u")
        if "f" in table:
            return {_PRESSURE: _as_text(table["f"])}
        by_class = u if isinstance(u, dict) else {}
        texts = {_PRESSURE: self.scale.text(None if by_class else u)}
        if table["kind"] == "constant-fraction" and (by_class or 1 < len(model.classes) <= 3):
            texts |= {_PRESSURE + name: self.scale.text(by_class.get(name)) for name in model.fish_classes}
        return texts

    def _pressure(self, table: dict[str, Any], required: bool) -> Iterator[Widget]:
        for key, text in self._pressures(table).items():
            name = key.removeprefix(_PRESSURE)
            label = f"or {class_name(self.play.scenario.model, name)}" if name else "Pressure"
            entry = Input(text, "" if required else "FMSY", name=key, compact=True, max_length=40)
            yield field(label, entry, self.scale.unit)

    def _read_pressure(self, table: dict[str, Any], texts: dict[str, str]) -> None:
        if texts == self._pressures(table) and (any(texts.values()) or table["kind"] != "constant-fraction"):
            return  # unchanged, so not rounded either
        table.pop("u", None)
        table.pop("f", None)
        whole = texts.pop(_PRESSURE)
        by_class = {key.removeprefix(_PRESSURE): text for key, text in texts.items() if text}
        if whole and by_class:
            raise FishsimError("Fill in either the pressure on the whole stock or its classes, not both.")
        if by_class:
            table["u"] = {name: self.scale.read(name, text) for name, text in by_class.items()}
        elif self.scale.kind == "f" and whole:
            table["f"] = self.scale.number("pressure", whole)
        elif whole or table["kind"] == "constant-fraction":
            table["u"] = self.scale.read("pressure", whole)

    @on(Select.Changed)
    async def chosen(self, event: Select.Changed) -> None:
        if isinstance(event.value, int) and event.value != self.shown:
            self.shown, settings = event.value, self.query_one("#settings")
            async with settings.batch():
                await settings.remove_children()
                await settings.mount_all(list(self._settings()))
            self.query(Input).first().focus()
        self.changed()

    def decision(self) -> Decision:
        table = {key: value for key, value in self._start.items() if key != "limits"}
        texts = {entry.name or "": entry.value.strip() for entry in self.query(Input)}
        if pressures := {key: texts.pop(key) for key in list(texts) if key.startswith(_PRESSURE)}:
            self._read_pressure(table, pressures)
        for key, text in texts.items():
            table.pop(key, None)
            if key == "estimator" and text in ESTIMATORS.summaries():
                table[key] = {"kind": text}
            elif text:
                within = table.setdefault("limits", {}) if key.startswith(_LIMIT) else table
                within[key.removeprefix(_LIMIT)] = parse_value(text)
        try:
            policy = Decision.of(policy=table).policy
        except FishsimError as error:
            raise FishsimError(_labelled(str(error))) from None
        assert policy is not None
        if policy not in self.ready:
            policy = policy.model_copy(update={"name": None})  # the old name would no longer be true
        unchanged = policy == self.play.orders.standing
        return self.pending.but(policy=None if unchanged else policy, fraction=None, quota=None)
