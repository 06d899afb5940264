"""Text for the screen. Nothing here reads markup, so names from files stay as they were written."""

from collections.abc import Sequence

from rich.cells import cell_len
from textual.content import Content
from textual.widget import Widget
from textual.widgets import Static

from fishsim.scenario.schema import Scenario
from fishsim.stability.zones import Low

MUTED = "$foreground 65%"
SIGNS = {Low.COLLAPSE: "✗", Low.LIMIT: "!"}


def lines(*parts: Content | str) -> Content:
    return Content("\n").join(part for part in parts if part)


def columns(rows: Sequence[Sequence[str]], width: int) -> list[Content]:
    """Lay out rows of a name and figures in `width` cells. A name is cut to fit, but a figure never is."""
    widths = [max(cell_len(row[place]) for row in rows) + 1 for place in range(1, len(rows[0]))]
    room = max(width - sum(widths), 4)
    if (spare := room - max(cell_len(row[0]) for row in rows)) > 0:
        pad = min(spare // (len(widths) + 1), 3)
        widths, room = [each + pad for each in widths], room - pad * len(widths)
    return [
        Content(row[0]).truncate(room, ellipsis=True, pad=True)
        + "".join(cell.rjust(each) for cell, each in zip(row[1:], widths, strict=True))
        for row in rows
    ]


def in_units(title: str, units: str | None) -> str:
    return f"{title} ({units})" if units else title


def stock_title(scenario: Scenario, kind: str = "") -> str:
    """The title of a chart of the stock, such as "Surveyed biomass (t)"."""
    return in_units(f"{kind} {scenario.model.stock_name}".strip().capitalize(), scenario.stock_units)


def entitle(widget: Widget, *parts: Content | str | tuple[str, str]) -> None:
    """Set a widget's border title. One that is unchanged is left alone, as setting it repaints the whole
    widget.
    """
    if (title := Content.assemble(*parts)).markup != widget.border_title:
        widget.border_title = title


class Words(Static):
    def __init__(self, text: Content | str = "", id: str | None = None, classes: str | None = None) -> None:
        super().__init__(text, markup=False, id=id, classes=classes)

    def say(self, *parts: Content | str) -> None:
        if (text := lines(*parts)) != self.content or text.spans != getattr(self.content, "spans", None):
            self.update(text)
