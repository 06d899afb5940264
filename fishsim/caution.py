"""Warnings, each of which is a sentence with a stable code.

Any layer makes a warning from its key and some values. The sentences are kept in the TOML files of wording/,
with the few other sentences that a lower layer must store, such as the description of a fit's method.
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
        """A copy that begins with the name of the policy or scenario that it concerns."""
        return Caution(f"{subject}: {self}", self.code)


class _Sentence(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        return _STYLES[format_spec](value) if format_spec in _STYLES else format(value, format_spec)


@cache
def sentences() -> dict[str, str]:
    """All the sentence templates by key. A key is a code, or `code/variant` if a code has
    several wordings.
    """
    files = sorted((Path(__file__).parent / "wording").rglob("*.toml"))
    return {key: text for path in files for key, text in tomllib.loads(path.read_text("utf-8")).items()}


def sentence(key: str, /, **values: Any) -> str:
    """Fill in a template. Its fields may name a style, as in {stock:number}, {risk:percent} or
    {names:quoted}.
    """
    return _Sentence().format(sentences()[key], **values)


def caution(key: str, /, **values: Any) -> Caution:
    """The warning with the sentence of `key`, filled in with `values`."""
    return Caution(sentence(key, **values), key.partition("/")[0])


def code_of(warning: str) -> str:
    return warning.code if isinstance(warning, Caution) else OWN


def coded(warnings: Iterable[str]) -> dict[str, list[str]]:
    """Warnings as results and JSON hold them: a list of texts and a matching list of codes."""
    texts = list(warnings)
    return {"warnings": texts, "warning_codes": [code_of(text) for text in texts]}
