"""The base class of the two models whose stock is juveniles and adults."""

from typing import ClassVar, Self

from pydantic import model_validator

from fishsim.models.base import Model


class TwoClassModel(Model):
    """A model of juveniles and adults, whose keys are either all in scaled units or all in real ones."""

    scaled_names: ClassVar[tuple[str, ...]]
    real_names: ClassVar[tuple[str, ...]]

    @model_validator(mode="after")
    def _one_set_of_units(self) -> Self:
        given = [name for name in self.scaled_names + self.real_names if getattr(self, name) is not None]
        if tuple(given) not in (self.scaled_names, self.real_names):
            raise ValueError(
                f"give either {', '.join(self.scaled_names)} (scaled units) or "
                f"{', '.join(self.real_names)} (real units); found {', '.join(given) or 'none of them'}"
            )
        return self

    @property
    def scaled(self) -> bool:
        return getattr(self, self.scaled_names[0]) is not None

    @property
    def classes(self) -> tuple[str, ...]:
        return ("juveniles", "adults")
