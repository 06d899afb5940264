"""What a chart shows, said without colours or cells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

Ink = Literal["primary", "secondary", "accent", "warning", "error", "success", "foreground", "muted"]
INKS: tuple[Ink, ...] = ("primary", "accent", "secondary", "error", "success", "foreground")


@dataclass(frozen=True)
class Line:
    x: ArrayLike
    y: ArrayLike
    ink: Ink
    marker: str | None = None
    """Draws this character at each point, in place of a line."""


@dataclass(frozen=True)
class Band:
    """A range that is shaded behind the lines. Later bands are darker."""

    x: Sequence[float]
    low: Sequence[float]
    high: Sequence[float]
    ink: Ink


@dataclass(frozen=True)
class Level:
    y: float
    label: str
    ink: Ink


@dataclass(frozen=True)
class Ground:
    """A pattern that fills the plot: `cells[row][column]`, from the bottom left, indexes `patterns`."""

    cells: Sequence[Sequence[int]]
    patterns: Sequence[tuple[str, Ink]]


@dataclass
class Drawing:
    """All that one chart shows. `x` is the range of its x axis, and its y axis runs from zero to `top`."""

    x: tuple[float, float]
    top: float
    years: bool = True
    """Whether x is the calendar year."""
    lines: list[Line] = field(default_factory=list)
    bands: list[Band] = field(default_factory=list)
    levels: list[Level] = field(default_factory=list)
    ground: Ground | None = None
