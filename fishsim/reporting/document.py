"""A report as a list of blocks. They reach Typst as JSON data, so no text is ever read as markup."""

import json
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd
import typst
from matplotlib.figure import Figure

from fishsim.reporting.style import picture
from fishsim.wording.report.terms import Term, needed

_TEMPLATE = Path(__file__).with_name("template.typ")


@dataclass
class Document:
    title: str
    subtitle: str
    undefined: list[Term] = field(default_factory=list)
    """The terms that have not yet appeared."""
    blocks: list[dict[str, Any]] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    """Unrounded, for export."""
    prefix: str = ""
    """Starts the names of figures and tables, to tell scenarios apart."""
    depth: int = 0
    """How far headings are set in: by one within the section of a scenario."""

    def add(self, kind: str, text: str = "", lead: str = "", **more: Any) -> None:
        """Kinds: text, advice, note, list, warning, code, attachment, contents. `lead` is set in bold."""
        if not (text or more or (lead and kind == "advice") or kind == "contents"):
            return
        cells = [*more.get("items", ()), *more.get("headers", ()), *map("|".join, more.get("rows", ()))]
        above = [block["text"] for block in self.blocks[-1:] if block["type"] == "heading"]
        shown = "" if kind in ("heading", "code", "attachment") else "|".join([*above, lead, text, *cells])
        new = needed(self.undefined, shown)
        self.undefined = [term for term in self.undefined if term not in new]
        terms = [(term.title, term.meaning) for term in new]
        self.blocks.append({"type": kind, "text": text, "lead": _breakable(lead), "terms": terms} | more)

    def heading(self, text: str, level: int = 1, new_page: bool = False) -> None:
        self.add("heading", _breakable(text), level=level + self.depth, new_page=new_page)

    def warn(self, warnings: Sequence[str]) -> None:
        if warnings:
            self.add("warning", items=list(warnings))

    @property
    def story(self) -> str:
        """The name of a scenario's first figure. That of page one is the summary."""
        return "outlook" if self.depth else "summary"

    def figure(self, name: str, figure: Figure, caption: str) -> None:
        self.figures[self.prefix + name] = figure
        self.add("figure", caption, file=f"{self.prefix}{name}.svg")

    def table(
        self,
        name: str,
        columns: Mapping[str, Sequence[str]],
        data: list[dict[str, Any]] | None,
        caption: str,
        words: int | Sequence[int] = 1,
        shades: Mapping[str, Sequence[float]] | None = None,
        bold: int | None = None,
    ) -> None:
        """The first `words` columns, or those listed, wrap. `shades` runs from 0 (worst) to 1 (best).

        `bold` is a row. `data` is for export; a table whose figures another holds has none.
        """
        if data is not None:
            self.tables[self.prefix + name] = pd.json_normalize(data)
        blank = [None] * len(next(iter(columns.values())))
        self.add(
            "table",
            caption,
            headers=list(columns),
            rows=[[_breakable(cell) for cell in row] for row in zip(*columns.values(), strict=True)],
            shades=list(zip(*((shades or {}).get(header, blank) for header in columns), strict=True)),
            words=list(range(words) if isinstance(words, int) else words),
            widths=[(4 + min(max(map(len, cells)), 80)) ** 0.7 for cells in columns.values()],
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
