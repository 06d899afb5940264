"""A report as a list of blocks. They reach Typst as JSON data, so no text is ever read as markup."""

import json
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
import typst
from matplotlib.figure import Figure

from fishsim.reporting.style import picture

_TEMPLATE = Path(__file__).with_name("template.typ")


@dataclass
class Document:
    title: str
    subtitle: str
    blocks: list[dict[str, Any]] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Unrounded, for export."""
    prefix: str = ""
    """Starts the names of figures and tables, to tell scenarios apart."""

    def add(self, kind: str, text: str = "", **more: Any) -> None:
        """Kinds: heading, subheading, text, advice, warning, note, code, attachment, contents."""
        self.blocks.append({"type": kind, "text": text} | more)

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        self.figures[self.prefix + name] = figure
        self.add("figure", caption, file=f"{self.prefix}{name}.svg")

    def table(
        self,
        name: str,
        columns: dict[str, Sequence[str]],
        data: list[dict[str, Any]],
        caption: str,
        words: int = 1,
        shades: dict[str, Sequence[float]] | None = None,
        bold: int | None = None,
    ) -> None:
        """The first `words` columns wrap. `shades` runs from 0 (worst) to 1 (best); `bold` is a row."""
        self.tables[self.prefix + name] = pd.json_normalize(data)
        blank = [None] * len(data)
        self.add(
            "table",
            caption,
            headers=list(columns),
            rows=[[_breakable(cell) for cell in row] for row in zip(*columns.values(), strict=True)],
            shades=list(zip(*((shades or {}).get(header, blank) for header in columns), strict=True)),
            words=words,
            bold=bold,
        )

    def typeset(self, form: str) -> bytes:
        """ "pdf", or "png" for one page as long as it needs to be."""
        content = {
            "title": _breakable(self.title),
            "subtitle": self.subtitle,
            "blocks": self.blocks,
            "single": form == "png",
        }
        text = json.dumps(content, ensure_ascii=False, allow_nan=False)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "content.json").write_text(text, "utf-8")
            (folder / "report.typ").write_bytes(_TEMPLATE.read_bytes())
            for key, figure in self.figures.items():
                (folder / f"{key}.svg").write_bytes(picture(figure, "svg"))
            compiler = typst.Compiler(
                folder / "report.typ",
                root=folder,
                font_paths=[Path(matplotlib.get_data_path(), "fonts", "ttf")],
                # The fonts that ship give the same pages everywhere, but have no East Asian scripts.
                ignore_system_fonts=max(text) < "\u2e80",
            )
            result = (
                compiler.compile(format="png", ppi=150) if form == "png" else compiler.compile(format="pdf")
            )
        assert result is not None
        return result if isinstance(result, bytes) else result[0]


def _breakable(text: str) -> str:
    """Lets a very long word break instead of running over its neighbours."""
    words = (
        "\u200b".join(word[i : i + 8] for i in range(0, len(word), 8)) if len(word) > 22 else word
        for word in text.split(" ")
    )
    return " ".join(words)
