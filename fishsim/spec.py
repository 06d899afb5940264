"""The base class and the value types of the tables that users write in scenario files."""

import ast
import inspect
import textwrap
from collections.abc import Iterator, Sized
from contextlib import suppress
from functools import cache
from itertools import pairwise
from typing import Annotated, Any
from unicodedata import category

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, GetJsonSchemaHandler, Tag

from fishsim.bounds import MAX_STOCK

Array = NDArray[np.float64]

Positive = Annotated[float, Field(gt=0, le=MAX_STOCK)]
NonNegative = Annotated[float, Field(ge=0, le=MAX_STOCK)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Deviation = Annotated[float, Field(ge=0, le=5)]
Rate = Annotated[float, Field(ge=0, le=20)]
Year = Annotated[int, Field(ge=-100_000, le=100_000)]

_LONGEST_REPR = 100


class Spec(BaseModel):
    """Immutable and strict: no unknown keys, no NaN or infinity, no text or booleans taken for numbers."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        validate_default=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    def __setstate__(self, state: dict[Any, Any]) -> None:
        self.model_rebuild()  # a worker has validated none, and older pydantic cannot dump an unbuilt class
        super().__setstate__(state)

    @classmethod
    def __get_pydantic_json_schema__(cls, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        made = handler(schema)
        for key, field in handler.resolve_ref_schema(made).get("properties", {}).items():
            if meaning := meanings(cls).get(key):
                field["description"] = meaning
        return made


class BulkySpec(Spec):
    """A table that may hold long series, such as draws or data. Its repr gives only the size of each."""

    def __repr_args__(self) -> Iterator[tuple[str | None, Any]]:
        for key, value in super().__repr_args__():
            if value is not None and value != [] and value != {}:
                yield key, value if len(repr(value)) <= _LONGEST_REPR else _Outline(value)


class _Outline:
    """Stands in a repr for a value that is too long to read."""

    def __init__(self, value: object) -> None:
        self.value = value

    def __repr__(self) -> str:
        if isinstance(self.value, str):
            return repr(self.value[:60] + "…")
        size = f" of {len(self.value):,}" if isinstance(self.value, Sized) else ""
        return f"<{type(self.value).__name__}{size}>"


@cache
def meanings(cls: type) -> dict[str, str]:
    """The docstring under each field of a class, by the field's name, for the JSON schema and the reference.

    Pydantic can collect these too, but it would do so for every class each time the program starts.
    """
    found = {}
    for base in (base for base in reversed(cls.__mro__) if issubclass(base, Spec)):
        with suppress(OSError, TypeError):  # a class made in a notebook has no source
            (definition,) = ast.parse(textwrap.dedent(inspect.getsource(base))).body
            for field, after in pairwise(getattr(definition, "body", ())):
                match field, after:
                    case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(
                        value=ast.Constant(value=str(text))
                    ):
                        found[key] = inspect.cleandoc(text)
    return found


def _number_or_table(value: object) -> str:
    return "[table]" if isinstance(value, dict) else "[number]"


FractionByClass = Annotated[
    Annotated[Fraction, Tag("[number]")]
    | Annotated[dict[str, Fraction], Field(min_length=1), Tag("[table]")],
    Discriminator(_number_or_table),
]
AmountByClass = Annotated[
    Annotated[NonNegative, Tag("[number]")]
    | Annotated[dict[str, NonNegative], Field(min_length=1), Tag("[table]")],
    Discriminator(_number_or_table),
]


def _printable(text: str) -> str:
    if any(category(letter) in ("Cc", "Cs") and letter not in "\n\t" for letter in text):
        raise ValueError("text must not hold control characters")
    return text


def _one_line(text: str) -> str:
    if not text.strip() or "\n" in text:
        raise ValueError("a name must be one line that is not blank")
    return text


Text = Annotated[str, Field(max_length=20_000), AfterValidator(_printable)]
Name = Annotated[str, Field(max_length=500), AfterValidator(_printable), AfterValidator(_one_line)]


class Dated(Spec):
    """An event or a change of environment."""

    kind: str
    year: Year | None = None

    @property
    def seasons(self) -> range:
        """The seasons in which it applies: none if it has no `year`, and one unless it gives `years`."""
        return (
            range(0) if self.year is None else range(self.year, self.year + (getattr(self, "years", 1) or 1))
        )
