"""The dialog that changes the standing policy and its settings."""

from collections.abc import Callable, Iterator
from typing import Any

import tomlkit
from pydantic.fields import FieldInfo
from textual import on
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Input, Select

from fishsim.catalog import POLICIES
from fishsim.errors import FishsimError
from fishsim.play import Decision, Play
from fishsim.policies.base import Policy
from fishsim.policies.limits import Limits
from fishsim.scenario.overrides import parse_value
from fishsim.tui.decision_forms import DecisionForm
from fishsim.tui.form import field
from fishsim.tui.text import Words

_LIMIT = "limits."


def _as_text(value: Any) -> str:
    """As in a scenario file, but for the quotes around words."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{tomlkit.key(name).as_string()} = {v}' for name, v in value.items())} }}"
    return tomlkit.item(value).as_string()


class PolicyForm(DecisionForm):
    def __init__(self, play: Play, pending: Decision, preview: Callable[[Decision], None]) -> None:
        super().__init__(
            "Change the standing policy", f"It advises from {play.year} on.", play, pending, preview
        )
        now = pending.policy or play.orders.standing
        self.ready = [now, *(policy for policy in play.scenario.policies() if policy != now)]
        self.kinds = [kind for kind in POLICIES.summaries() if kind not in ("schedule", "no-fishing")]
        self.shown = 0

    def fields(self) -> Iterator[Widget]:
        names = [*(policy.label for policy in self.ready), *(f"New: {kind}" for kind in self.kinds)]
        choices = [(Content(name), number) for number, name in enumerate(names)]
        yield Select(choices, allow_blank=False, value=0, compact=True)
        yield Vertical(*self._settings(), id="settings")

    @property
    def _start(self) -> dict[str, Any]:
        """The table that the entries change."""
        if self.shown < len(self.ready):
            return self.ready[self.shown].model_dump(exclude_none=True)
        return {"kind": self.kinds[self.shown - len(self.ready)]}

    def _settings(self) -> Iterator[Widget]:
        table = self._start
        own: dict[str, FieldInfo] = POLICIES.find(table["kind"]).model_fields  # type: ignore[attr-defined]
        yield Words(f"{POLICIES.summaries()[table['kind']]}.", classes="hint")
        keys = [("", key, info) for key, info in own.items() if key not in (*Policy.model_fields, "steps")]
        for prefix, key, info in [*keys, *((_LIMIT, *entry) for entry in Limits.model_fields.items())]:
            value = (table.get("limits", {}) if prefix else table).get(key)
            default = (
                "needed" if info.is_required() else _as_text(info.get_default(call_default_factory=True))
            )
            entry = Input(_as_text(value), default, name=prefix + key, compact=True, max_length=500)
            yield field(key, entry)
            if info.description:
                yield Words(info.description.replace("`", ""), classes="hint about")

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
        for entry in self.query(Input):
            key, text = entry.name or "", entry.value.strip()
            table.pop(key, None)
            if text:
                within = table.setdefault("limits", {}) if key.startswith(_LIMIT) else table
                within[key.removeprefix(_LIMIT)] = parse_value(text)
        try:
            policy = Decision.of(policy=table).policy
        except FishsimError as error:
            raise FishsimError(str(error).removeprefix("policy.").removeprefix("policy: ")) from None
        assert policy is not None
        if policy not in self.ready:
            policy = policy.model_copy(update={"name": None})  # the old name would no longer be true
        unchanged = policy == self.play.orders.standing
        return self.pending.but(policy=None if unchanged else policy, fraction=None, quota=None)
