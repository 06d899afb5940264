"""Warnings: a stable code beside a sentence.

Any layer may raise one by its code and values. The sentences are the TOML files of wording/, which also
hold the few others that a lower layer must store, such as a fit's method.
"""

import tomllib
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any, Self

from fishsim import words

OWN = "scenario"
"""The code of a warning that a user wrote into a scenario."""
_STYLES = {name: getattr(words, name) for name in ("number", "percent", "listing", "quoted")}


class Caution(str):
    """The text of a warning. Programs go by its `code`, which stays when the wording changes."""

    code: str

    def __new__(cls, text: str, code: str = OWN) -> Self:
        made = super().__new__(cls, text)
        made.code = code
        return made

    def about(self, subject: str) -> "Caution":
        """Headed by the policy or scenario that it concerns."""
        return Caution(f"{subject}: {self}", self.code)


class _Sentence(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return _STYLES[format_spec](value) if format_spec in _STYLES else format(value, format_spec)


@cache
def sentences() -> dict[str, str]:
    """By key: a code or, where a code has several wordings, `code/variant`."""
    files = sorted((Path(__file__).parent / "wording").rglob("*.toml"))
    return {key: text for path in files for key, text in tomllib.loads(path.read_text("utf-8")).items()}


def sentence(key: str, /, **values: Any) -> str:
    """It takes values as in {year}, {u:g}, {stock:number}, {risk:percent} or {names:quoted}."""
    return _Sentence().format(sentences()[key], **values)


def caution(key: str, /, **values: Any) -> Caution:
    return Caution(sentence(key, **values), key.partition("/")[0])


def code_of(warning: str) -> str:
    return warning.code if isinstance(warning, Caution) else OWN


def coded(warnings: Iterable[str]) -> dict[str, list[str]]:
    """As results and JSON hold them: two lists, side by side."""
    texts = list(warnings)
    return {"warnings": texts, "warning_codes": [code_of(text) for text in texts]}
