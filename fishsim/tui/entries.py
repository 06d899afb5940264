"""Numbers as a manager types them. Pressure is a percentage or, on a stock with ages, F."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from fishsim.bounds import MAX_STOCK
from fishsim.errors import FishsimError
from fishsim.models.base import Model

_WANTED = {
    "amount": (MAX_STOCK, "0 or more, such as 1500 or 0.25"),
    "percent": (100, "a percentage from 0 to 100, such as 12.5"),
    "f": (20, "an F from 0 to 20, such as 0.25"),
}


@dataclass(frozen=True)
class Scale:
    """Converts between what is typed and what is stored. A percentage and F are both stored as a fraction."""

    kind: Literal["amount", "percent", "f"]

    @classmethod
    def of_pressure(cls, model: Model) -> "Scale":
        return cls(model.pressure_scale.unit)

    @property
    def unit(self) -> str:
        return {"amount": "", "percent": "%", "f": "F"}[self.kind]

    def text(self, value: float | None) -> str:
        if value is None:
            return ""
        if self.kind == "f":
            return f"{min(-math.log1p(-min(value, 1 - 1e-16)), 20):.4g}"
        return f"{value * (100 if self.kind == 'percent' else 1):.6g}"

    def number(self, label: str, text: str) -> float:
        """The number in an entry, on the scale that it was typed in."""
        plain = text.strip().removesuffix("%" if self.kind == "percent" else "").strip()
        if self.kind == "f":
            plain = re.sub(r"^[Ff] *=? *", "", plain)
        if re.fullmatch(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d*)?", plain):
            plain = re.sub("[, ]", "", plain)
        try:
            value = float(plain)
        except ValueError:
            value = math.nan
        most, wanted = _WANTED[self.kind]
        if not 0 <= value <= most:
            raise FishsimError(f"{label}: found '{text.strip()}'; give {wanted}.")
        return value

    def read(self, label: str, text: str) -> float:
        """The number in an entry, converted to the scale that a decision stores."""
        value = self.number(label, text)
        if self.kind == "amount":
            return value
        return -math.expm1(-value) if self.kind == "f" else float(f"{value / 100:.15g}")
