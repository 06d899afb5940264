"""A table of names and figures whose cells are never markup."""

from collections.abc import Sequence

from rich.text import Text
from textual.widgets import DataTable

from fishsim.tui.drawing import Ink


class Table(DataTable[Text]):
    """A table whose first column holds names and whose others hold figures. With `words=2` the last holds
    words.
    """

    def __init__(self, *headers: str, words: int = 1) -> None:
        super().__init__(cursor_type="row", cursor_foreground_priority="css")
        self.headers, self.words = list(headers), words

    def _cell(self, text: str, place: int, style: str = "") -> Text:
        figure = 0 < place <= len(self.headers) - self.words
        cell = Text(text, style, justify="right" if figure else "left", no_wrap=True)
        if place == 0 and text not in self.headers:
            cell.truncate(max(self.app.size.width // 4, 21), overflow="ellipsis")
        return cell

    def fill(self, rows: Sequence[Sequence[str]], cursor: int = 0, inks: Sequence[Ink] = ()) -> None:
        self.clear(columns=True)
        self.header_height = 1 + max(header.count("\n") for header in self.headers)
        self.add_columns(*(self._cell(header, place) for place, header in enumerate(self.headers)))
        for number, row in enumerate(rows):
            style = getattr(self.app.current_theme, inks[number]) if number < len(inks) else ""
            self.add_row(*(self._cell(text, place, "" if place else style) for place, text in enumerate(row)))
        self.move_cursor(row=cursor)
