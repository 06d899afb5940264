"""What a user says about a file of lengths: the species' growth, and how to read the file."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, Self

from fishsim.assessment.lbspr import Growth
from fishsim.caution import caution
from fishsim.data.lengths.layouts import NamedColumns
from fishsim.data.series.options import ReadOptions
from fishsim.errors import FishsimError, choices

_READING = ("sheet", "stock", "period", "encoding", "decimal", "year")
_USUAL_M_OVER_K = 1.5
_USUAL_L95 = 1.1  # times L50


@dataclass(frozen=True)
class LengthOptions:
    """Each field is a flag of `fishsim fit --model lbspr`, and a keyword of `fishsim.fit`."""

    reading: ReadOptions
    linf: float | None = None
    mk: float | None = None
    l50: float | None = None
    l95: float | None = None
    linf_cv: float | None = None
    lc: float | None = None
    class_width: float | None = None
    length_column: str | None = None
    count_column: str | Sequence[str] = ()

    @classmethod
    def of(cls, keywords: Mapping[str, Any]) -> Self:
        """The options among these keywords, all of which must be for lengths."""
        own = [each.name for each in fields(cls)[1:]]
        for name in keywords:
            if name not in (*own, *_READING):
                raise FishsimError(
                    f"There is no option '{name}' for lengths. {choices(name, [*own, *_READING])}"
                )
        given = {name: value for name, value in keywords.items() if value is not None}
        reading = ReadOptions(**{name: value for name, value in given.items() if name in _READING})
        return cls(reading, **{name: value for name, value in given.items() if name in own})

    def __post_init__(self) -> None:
        for name in "linf", "mk", "l50", "l95", "linf_cv", "lc", "class_width":
            value = getattr(self, name)
            is_number = isinstance(value, Real) and not isinstance(value, bool)
            if value is not None and not (is_number and 0 < value < math.inf):
                raise FishsimError(f"--{name.replace('_', '-')}: found {value!r}; give a number above 0.")

    @property
    def columns(self) -> NamedColumns:
        counts = [self.count_column] if isinstance(self.count_column, str) else self.count_column
        return NamedColumns(self.length_column, next(iter(self.reading.year), None), [*dict.fromkeys(counts)])

    def growth(self) -> Growth:
        """The species' growth and maturity, with the usual values where the user gave none."""
        if self.linf is None or self.l50 is None:
            raise FishsimError(
                "Lengths tell nothing without the species' growth. Give --linf, its mean asymptotic length, "
                "and --l50, the length at which half of the fish are mature, both in the units of the file."
            )
        growth = Growth(
            self.linf,
            self.mk or _USUAL_M_OVER_K,
            self.l50,
            self.l95 or _USUAL_L95 * self.l50,
            self.linf_cv or 0.1,
        )
        if not 0.1 * growth.linf <= growth.l50 < growth.linf:
            raise FishsimError(
                f"--l50 is {growth.l50:g} and --linf is {growth.linf:g}, but fish mature at between a tenth "
                "of Linf and Linf. Give both in the same units."
            )
        if not growth.l50 < growth.l95 < 2 * growth.linf:
            raise FishsimError(
                f"--l95: found {growth.l95:g}; give a length above --l50 ({growth.l50:g}), in the same units."
            )
        if not 0.1 <= growth.m_over_k <= 10:
            raise FishsimError(f"--mk: found {growth.m_over_k:g}; give M/K from 0.1 to 10. It is often 1.5.")
        if growth.linf_cv > 0.3:
            raise FishsimError(f"--linf-cv: found {growth.linf_cv:g}; give a share up to 0.3, such as 0.1.")
        return growth

    def assumed(self) -> list[str]:
        """A note for each value of the growth that the user left to us."""
        notes: list[str] = []
        if self.mk is None:
            notes.append(caution("growth-assumed/mk", value=_USUAL_M_OVER_K))
        if self.l95 is None:
            notes.append(caution("growth-assumed/l95", value=self.growth().l95))
        return notes
