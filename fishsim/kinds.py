"""Fields whose class is chosen by the `kind` key of a table."""

from collections.abc import Callable
from typing import Any

from pydantic import BaseModel, ValidationError, ValidationInfo
from pydantic_core import InitErrorDetails, PydanticCustomError

from fishsim.errors import FishsimError, choices


def build(cls: type[BaseModel], table: Any, info: ValidationInfo) -> Any:
    """Validate a table, adding to the error for an unknown key the keys that this class has."""
    try:
        return cls.model_validate(table, context=info.context)
    except ValidationError as error:
        details = []
        for entry in error.errors():
            kind, message = entry["type"], entry["msg"]
            if kind == "extra_forbidden" and (owner := _owner(cls, entry["loc"][:-1])):
                kind, message = "unknown_key", choices(str(entry["loc"][-1]), owner.model_fields)
            problem = PydanticCustomError(kind, "{message}", {"message": message})
            details.append(InitErrorDetails(type=problem, loc=entry["loc"], input=entry["input"]))
        raise ValidationError.from_exception_data(cls.__name__, details) from None


def _owner(cls: type[BaseModel], location: tuple[int | str, ...]) -> type[BaseModel] | None:
    """The class that holds the keys at `location`."""
    for key in location:
        if key in cls.model_fields:
            annotations = [cls.model_fields[str(key)].annotation]
            for annotation in annotations:
                annotations += getattr(annotation, "__args__", ())
            inner = [a for a in annotations if isinstance(a, type) and issubclass(a, BaseModel)]
            if not inner:
                return None
            cls = inner[0]
    return cls


def by_kind(base: type, find: Callable[[str], type]) -> Callable[[Any, ValidationInfo], Any]:
    """A validator that builds the subclass of `base` which `find` gives for the table's kind."""

    def validate(table: Any, info: ValidationInfo) -> Any:
        if isinstance(table, base):
            return table
        if not isinstance(table, dict):
            raise PydanticCustomError("dict_type", "Input should be a table")
        if not isinstance(table.get("kind"), str):
            raise ValueError('needs a kind in quotes, as in kind = "..."; `fishsim list` shows the kinds')
        try:
            cls = find(table["kind"])
        except FishsimError as error:
            raise ValueError(str(error)) from None
        if not (isinstance(cls, type) and issubclass(cls, base) and issubclass(cls, BaseModel)):
            raise ValueError(f"the plug-in '{table['kind']}' is not a subclass of fishsim.{base.__name__}")
        return build(cls, table, info)

    return validate


def among(**classes: type) -> Callable[[str], type]:
    """A function that finds a class by its kind among a fixed set of classes, for `by_kind` to use."""
    kinds = {name.replace("_", "-"): cls for name, cls in classes.items()}

    def find(kind: str) -> type:
        if kind not in kinds:
            raise FishsimError(f"Unknown kind '{kind}'. {choices(kind, kinds)}")
        return kinds[kind]

    return find
