"""A report as a list of blocks. They reach Typst as JSON data, so no text is ever read as markup."""

import json
import tempfile
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typst
from matplotlib.figure import Figure

from fishsim.parallel.aside import run_forked
from fishsim.reporting.fonts import BUNDLED, lacking
from fishsim.reporting.style import picture
from fishsim.wording.report.commands import without_commands
from fishsim.wording.report.terms import Term, needed

if TYPE_CHECKING:
    import pandas as pd

_TEMPLATE = Path(__file__).with_name("template.typ")


def pictures(figures: Mapping[str, Figure], form: str, workers: int | None = 1) -> dict[str, bytes]:
    """Draw a report's figures as files, by name. `workers=None` uses every core that it can."""
    names = sorted(figures, key=lambda name: -len(figures[name].axes))  # so that the workers end together
    jobs = [partial(picture, figures[name], form, for_typst=True) for name in names]
    drawn = dict(zip(names, run_forked(jobs, workers if len(jobs) > 3 else 1), strict=True))
    return {f"{name}.{form}": drawn[name] for name in figures}


@dataclass
class Document:
    """The blocks of a report in order, with its figures and the data of its tables."""

    title: str
    subtitle: str
    undefined: list[Term] = field(default_factory=list)
    """The terms that have not yet appeared."""
    blocks: list[dict[str, Any]] = field(default_factory=list)
    figures: dict[str, Figure] = field(default_factory=dict)
    data: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """The unrounded rows of each table."""
    prefix: str = ""
    """A prefix for the names of figures and tables, which tells scenarios apart."""
    depth: int = 0
    """How far headings are set in: by one within the section of a scenario."""

    def add(self, kind: str, text: str = "", lead: str = "", **more: Any) -> None:
        """Add a block, unless it is empty, and define the terms that first appear in it.

        The kinds are text, advice, note, list, warning, code, attachment and contents. `lead` is set in bold.
        """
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
            self.add("warning", items=list(map(without_commands, warnings)))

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
        """Add a table. The first `words` columns, or those that `words` lists, hold text and may wrap.

        `shades` colours the cells of some columns, from 0 (worst) to 1 (best), and `bold` is the number of a
        row. `data` is for export; it is None if another table holds the same figures.
        """
        if data is not None:
            self.data[self.prefix + name] = data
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

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        """The unrounded data of the tables, for export as CSV."""
        import pandas as pd

        return {name: pd.json_normalize(rows) for name, rows in self.data.items()}

    def typeset(self, form: str, workers: int | None = 1) -> bytes:
        """Typeset the report as a "pdf", or as a "png" of one page that is as long as it needs to be."""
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
            for file, drawn in pictures(self.figures, "svg", workers).items():
                (folder / file).write_bytes(drawn)
            compiler = typst.Compiler(
                folder / "report.typ",
                root=folder,
                font_paths=[BUNDLED],
                ignore_system_fonts=not lacking(text),
            )
            result = (
                compiler.compile(format="png", ppi=150) if form == "png" else compiler.compile(format="pdf")
            )
        assert result is not None
        return result if isinstance(result, bytes) else result[0]


def _breakable(text: str) -> str:
    """Let a very long word break instead of running over its neighbours.

    A word with combining marks, as in Thai or Devanagari, is left whole, since a break would tear them off.
    """

    def broken(word: str) -> str:
        if len(word) <= 22 or any(unicodedata.category(each).startswith("M") for each in word):
            return word
        return "\u200b".join(word[i : i + 8] for i in range(0, len(word), 8))

    return " ".join(map(broken, text.split(" ")))
