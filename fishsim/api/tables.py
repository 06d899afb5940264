"""How a result reaches Python as a plain DataFrame, and how `plot` and `report` get it back from one."""

import functools
import inspect
import pickle
import warnings
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, ParamSpec, Protocol, TypeVar, cast

from fishsim.errors import FishsimWarning

if TYPE_CHECKING:
    import pandas as pd

P = ParamSpec("P")
Result = TypeVar("Result", covariant=True)
Returned = TypeVar("Returned", covariant=True)
Table = TypeVar("Table", "pd.DataFrame", "pd.Series[float]")


class Verb(Protocol[P, Result, Returned]):
    """A public function. Calling it gives what Python users get; a command prints its `result`."""

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> Returned: ...

    def result(self, *args: P.args, **kwargs: P.kwargs) -> Result: ...


def returns(
    convert: Callable[[Result], Returned],
) -> Callable[[Callable[P, Result]], Verb[P, Result, Returned]]:
    """Make a public function of one that computes a result, which `convert` turns into what is returned.

    Commands take the result before it is converted, and so need not import pandas or hold a large table.
    """

    def decorate(compute: Callable[P, Result]) -> Verb[P, Result, Returned]:
        @functools.wraps(compute)
        def public(*args: P.args, **kwargs: P.kwargs) -> Returned:
            return convert(compute(*args, **kwargs))

        returned = inspect.signature(convert).return_annotation
        signature = inspect.signature(compute).replace(return_annotation=returned)
        vars(public).update(result=compute, __signature__=signature)
        return cast(Verb[P, Result, Returned], public)

    return decorate


class _WithResult(list[str]):
    """The list in `attrs["warnings"]`, which also holds the result that the table was made from.

    pandas hands `attrs` on to copies and slices, compares them in `concat`, and writes them as JSON in
    `to_parquet`. To all of these this is a list of text, so a table needs no class or key of its own.
    """

    def __init__(self, texts: Iterable[str] = (), result: object = None) -> None:
        super().__init__(texts)
        self.result = result

    def __deepcopy__(self, memo: object) -> "_WithResult":
        return _WithResult(self, self.result)

    def __reduce__(self) -> tuple[Any, ...]:
        """Pickle the result apart, so that a user's class in it never stops the table from loading."""
        try:
            packed = self.result if isinstance(self.result, bytes) else pickle.dumps(self.result)
        except (pickle.PicklingError, AttributeError, TypeError):
            packed = None
        return _WithResult, (list(self), packed)


def warn(texts: Iterable[str], depth: int) -> None:
    """Issue each as a `FishsimWarning`, blamed on the line that is `depth` calls above the one that asks."""
    for text in texts:
        warnings.warn(text, FishsimWarning, stacklevel=depth + 2)


def with_attrs(table: Table, attrs: dict[str, Any], result: object) -> Table:
    """The table, holding its attrs and its result. The warnings among the attrs are issued."""
    warn(attrs["warnings"], depth=3)
    table.attrs.update(attrs | {"warnings": _WithResult(attrs["warnings"], result)})
    return table


def result_of(table: object) -> object | None:
    """The result that a table was made from, or None if the table has lost it or never had one."""
    holder = getattr(table, "attrs", {}).get("warnings")
    if not isinstance(holder, _WithResult):
        return None
    if isinstance(holder.result, bytes):
        try:
            holder.result = pickle.loads(holder.result)
        except (AttributeError, ImportError):  # it holds a class of the user's that is not defined here
            return None
    return holder.result


def changed_rows(table: "pd.DataFrame", original: "pd.DataFrame") -> tuple[bool, bool]:
    """Whether the table has rows that the original lacks, and whether it lacks any of the original's.

    Only the columns of both count, and the order of the rows does not.
    """
    shared = [name for name in original.columns if name in table.columns]
    now, then = (
        set(map(repr, each[shared].itertuples(index=False, name=None))) for each in (table, original)
    )
    return not now <= then, not then <= now or len(table) < len(original)
