"""Spawning groups that breed apart and are fished together."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, field_validator

from fishsim.bounds import MAX_CLASSES
from fishsim.errors import FishsimError, choices
from fishsim.kinds import among, by_kind
from fishsim.models.base import ALL, Model, Parameters, Weights
from fishsim.models.hybrid import Hybrid
from fishsim.models.stock_recruit import StockRecruit
from fishsim.spec import Array, Name

_RESERVED = (ALL, "depletion", "process", "group")  # words that stand where a class's name may


def _usable_as_key(name: str) -> str:
    if name in _RESERVED or name.isdecimal() or set(name) & set(".[]"):
        raise ValueError(
            f"found '{name}'; a group's name must hold no dots or square brackets, "
            f"and be neither a number nor one of {', '.join(_RESERVED)}"
        )
    return name


GroupName = Annotated[Name, AfterValidator(_usable_as_key)]


class HybridGroup(Hybrid):
    """A group with the keys of the hybrid model."""

    name: GroupName
    """The name of the group, and of its class."""


class CurveGroup(StockRecruit):
    """A group with kind = "stock-recruit" and the keys of that model."""

    name: GroupName
    """The name of the group, and of its class."""


def _group(table: Any, info: ValidationInfo) -> Any:
    table = {"kind": "hybrid"} | table if isinstance(table, dict) else table
    return by_kind(Model, among(hybrid=HybridGroup, stock_recruit=CurveGroup))(table, info)


class SpawningGroups(Model):
    """Each group has its own curve. One fraction falls on all, and the spawning stock is their sum."""

    kind: str = "spawning-groups"
    group: Annotated[
        list[Annotated[HybridGroup | CurveGroup, BeforeValidator(_group)]],
        Field(min_length=1, max_length=MAX_CLASSES),
    ]
    """The groups: each a `name` and the keys of the hybrid model, or of kind = "stock-recruit"."""

    max_fraction: ClassVar[float] = 0.5

    @field_validator("group")
    @classmethod
    def _distinct(cls, groups: list[HybridGroup | CurveGroup]) -> list[HybridGroup | CurveGroup]:
        name, count = Counter(group.name for group in groups).most_common(1)[0]
        if count > 1:
            raise ValueError(f"{count} groups are called '{name}'; give each its own name")
        return groups

    @property
    def classes(self) -> tuple[str, ...]:
        return tuple(group.name for group in self.group)

    @property
    def shocks(self) -> int:
        return len(self.group)

    @property
    def spawning(self) -> Weights:
        return dict.fromkeys(range(len(self.group)), 1.0)

    @property
    def groups(self) -> dict[str, Weights]:
        return {name: {row: 1.0} for row, name in enumerate(self.classes)}

    @property
    def recruit_row(self) -> None:
        return None

    @property
    def targets(self) -> tuple[str, ...]:
        return (self.whole,)

    def target(self, name: str | None) -> str:
        return name if name is not None and name in self.classes else super().target(name)

    def parameters(self) -> dict[str, float]:
        return {f"{g.name}.{name}": value for g in self.group for name, value in g.parameters().items()}

    def with_values(self, values: Mapping[str, float]) -> Self:
        table, own = self.model_dump(exclude_none=True), self.parameters()
        for key, value in values.items():
            if key not in own:
                raise FishsimError(f"The model has no parameter '{key}'. {choices(key, own)}")
            group, name = key.split(".")
            table["group"][self.row(group)][name] = value
        return self.model_validate(table)

    def _each(self, p: Parameters) -> Iterator[tuple[HybridGroup | CurveGroup, Parameters]]:
        """Each group, with its own parameters from `p` under their names without the group's prefix."""
        split: dict[str, Parameters] = {name: {} for name in self.classes}
        for key, values in p.items():
            group, name = key.split(".")
            split[group][name] = values
        return zip(self.group, split.values(), strict=True)

    def derive(self, p: Parameters) -> Parameters:
        return {
            f"{g.name}.{name}": values for g, own in self._each(p) for name, values in g.derive(own).items()
        }

    def grow(self, opening: Array, left: Array, p: Parameters, shock: Array) -> Array:
        out = np.empty_like(left)
        for row, (group, own) in enumerate(self._each(p)):
            rows = slice(row, row + 1)
            out[rows] = group.grow(opening[rows], left[rows], own, shock[rows])
        return out

    def typical_stock(self, p: Parameters) -> Array:
        return np.concatenate([group.typical_stock(own) for group, own in self._each(p)])

    def equations(self) -> list[str]:
        own = (line for group in self.group for line in group.equations())
        shared = (
            "Each group grows apart, by its own parameters; a pooled quota takes the same fraction of each."
        )
        if len({tuple(group.equations()) for group in self.group}) == 1:
            return [shared, *dict.fromkeys(own)]
        return [shared, *(f"{group.name}: {line}" for group in self.group for line in group.equations())]

    def cautions(self) -> list[str]:
        return list(dict.fromkeys(caution for group in self.group for caution in group.cautions()))
