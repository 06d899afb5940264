"""The footer, which names the main keys."""

from collections.abc import Iterator

from rich.cells import cell_len
from textual.widget import Widget
from textual.widgets import Footer


class KeyBar(Footer):
    """A footer with as many keys as fit whole. Textual's own cuts one short, and draws the menu's key over
    it.
    """

    def __init__(self, menu: bool = False) -> None:
        super().__init__(compact=True, show_command_palette=menu)

    def compose(self) -> Iterator[Widget]:
        room = self.app.size.width
        keys = list(super().compose())
        widths = [cell_len(f"{getattr(k, 'key_display', '')} {getattr(k, 'description', '')} ") for k in keys]
        if self.show_command_palette and sum(widths) + 2 > room:
            keys = [key for key in keys if not key.has_class("-command-palette")]
        for key, width in zip(keys, widths, strict=False):
            if (room := room - width) >= -1:
                yield key

    def on_resize(self) -> None:
        self.call_after_refresh(self.recompose)
