"""System fonts for the scripts that the bundled fonts lack, such as Thai, Bengali, Devanagari and Chinese.

A report that needs none uses only the bundled fonts, and so looks the same on every machine.
"""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

BUNDLED = Path(matplotlib.get_data_path(), "fonts", "ttf")


@cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # FreeType cannot read this file
        return frozenset()


def lacking(text: str) -> set[int]:
    """The code points of the visible characters in `text` that the bundled font cannot draw."""
    wanted = {
        ord(character) for character in set(text) if character.isprintable() and not character.isascii()
    }
    return wanted and wanted - _characters(str(BUNDLED / "DejaVuSans.ttf"))


@cache
def _system_fonts() -> list[str]:
    """The font files of this machine, beginning with the regular sans-serif ones."""
    paths = sorted(font_manager.findSystemFonts())
    return sorted(paths, key=lambda path: ("Regular" not in Path(path).name, "Sans" not in Path(path).name))


@cache
def _family(code_point: int) -> str | None:
    """The family of the first system font that can draw a character, which matplotlib is told of."""
    for path in _system_fonts():
        if code_point in _characters(path):
            try:
                font_manager.fontManager.addfont(path)  # its own list may be older than the font
            except (NotImplementedError, RuntimeError):  # a font of bitmaps cannot be scaled
                continue
            return FT2Font(path).family_name
    return None


def add_system_fonts(figure: Figure) -> bool:
    """Give each text of a figure the system fonts that its characters need, and say whether any needs one."""
    wanting = [text for text in figure.findobj(Text) if lacking(text.get_text())]
    for text in wanting:
        families = dict.fromkeys(filter(None, map(_family, sorted(lacking(text.get_text())))))
        text.set_fontfamily([*text.get_fontfamily(), *families])
    return bool(wanting)
