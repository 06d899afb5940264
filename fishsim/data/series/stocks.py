"""Cutting the user's tables down to the rows, or the columns, of the stock that --stock names."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from itertools import compress

from fishsim.caution import caution
from fishsim.data.series.dating import year_columns
from fishsim.data.series.headers import UNCLEAR, Role, names_stocks, role
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.sources import Source, Sources, encoding_hint, open_tables
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.across import VALUE
from fishsim.data.tables.cells import Cell, as_text
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.question import Answer, Question

_NO_YEAR = {"-999", "-9999"}  # Stock Synthesis's catch before the first year, and the end of its list


def stock_names(source: Source, options: ReadOptions | None = None) -> list[str]:
    """The stocks of a long file in the order in which they appear; none if it has no column of stocks."""
    table = open_tables(source, options or ReadOptions())[0]
    header = _stock_column(table)
    return kinds(table, header) if header else []


def stock_tables(sources: Sources, options: ReadOptions) -> tuple[list[Table], set[str]]:
    """Open the files and cut each table down to the stock that --stock names.

    Also returns the headers, without case or accents, of the columns whose kinds of row are to be combined.
    """
    tables = [_filled_down(_with_years(table)) for table in open_tables(sources, options)]
    wanted = [_wanted(table, options.stock) for table in tables]
    combined = {fold(header) for own in wanted for header, values in own.items() if len(values) > 1}
    combined |= set(map(fold, options.combine))
    cut = [_rows_of(table, own) for table, own in zip(tables, wanted, strict=True)]
    for stock in options.stock:
        homes = [next((h for h, values in own.items() if stock in values), None) for own in wanted]
        narrowed = [None if home else _columns_of(t, stock) for t, home in zip(cut, homes, strict=True)]
        for table, own, home, part in zip(tables, wanted, homes, narrowed, strict=True):
            if not home and not part:
                _check_absence(table, stock, own, [h for h in homes if h], any(narrowed))
        if not any(homes) and not any(narrowed):
            raise _no_such_stock(tables, stock, None)
        cut = [part or table for part, table in zip(narrowed, cut, strict=True)]
    _check_one_stock(cut, options, combined)
    return cut, combined


def _with_years(table: Table) -> Table:
    """The table without the rows whose year is a code for none."""
    for header in (header for header in table.headers if role(header) is Role.YEAR):
        if _NO_YEAR.intersection(kinds(table, header)):
            coded = [text in _NO_YEAR for text in table.texts(header)]
            table.note(caution("line-left-out/code", lines=spans(compress(table.lines, coded))))
            table = table.rows([row for row, is_coded in enumerate(coded) if not is_coded])
    return table


def _filled_down(table: Table) -> Table:
    """Repeat a name through its block where it stands only as the years start again, as in merged cells."""
    gapped = [h for h in table.headers if "" in table.columns[h] and not table.holds_numbers(h)]
    for year in year_columns(table)[:1] if gapped else ():
        seen: set[str] = set()
        starts = []
        for row, text in enumerate(table.texts(year)):
            if row == 0 or text in seen:
                starts.append(row)
                seen.clear()
            seen.add(text)
        for header in gapped if 1 < len(starts) <= len(table.lines) / 3 else ():
            texts = table.texts(header)
            named = [row for row, text in enumerate(texts) if text]
            whole = len(named) == len(starts) or names_stocks(header)
            if whole and named[1:] and named[0] == 0 and set(named) <= set(starts):
                filled: list[Cell] = [texts[named[bisect(named, row) - 1]] for row in range(len(texts))]
                table = replace(table, columns=table.columns | {header: filled})
                table.note(caution("names-filled", column=header))
    return table


def kinds(table: Table, header: str) -> list[str]:
    """The distinct names in a column, in the order in which they appear."""
    return [name for name in dict.fromkeys(map(as_text, table.counts(header))) if name]


def selecting(table: Table, header: str, names: Sequence[str], options: ReadOptions) -> list[Answer]:
    """For each name, the answer that keeps its rows. It names the column too if another holds that name."""
    whole = table.whole or table
    texts = [h for h in whole.headers if h != header and not whole.holds_numbers(h)]
    elsewhere = {fold(name) for other in texts for name in kinds(whole, other)}
    given = [word for stock in options.stock for word in ("--stock", stock)]
    return [
        Answer(f"keep '{name}'", *given, "--stock", f"{header}={name}" if unclear else name)
        for name in names
        for unclear in [table.holds_numbers(header) or name.isdecimal() or fold(name) in elsewhere]
    ]


def _wanted(table: Table, stocks: Sequence[str]) -> dict[str, dict[str, str]]:
    """Find the column in which each name given with --stock occurs.

    The result maps each such header to its names, from the user's spelling to that without case or accents.
    """
    if not stocks:
        return {}
    usual = _stock_column(table)
    headers = [header for header in table.headers if names_stocks(header) or not table.holds_numbers(header)]
    codes = [h for h in table.headers if h not in headers and role(h) in (Role.OTHER, *UNCLEAR)]
    found: dict[str, dict[str, str]] = {}
    for stock in stocks:
        key, _, kind = stock.partition("=")
        places = [(header, stock) for header in ([usual] if usual else []) + headers]
        if len(coded := [h for h in codes if _count(table, h, stock) > 3]) == 1:  # area 7, say
            places.append((coded[0], stock))
        places += [(header, kind.strip()) for header in table.headers if fold(header) == fold(key.strip())]
        for header, name in places:
            if fold(name) in map(fold, kinds(table, header)):
                found.setdefault(header, {})[stock] = fold(name)
                break
    return found


def _count(table: Table, header: str, code: str) -> int:
    counts = table.counts(header)
    return counts[code] + (counts[float(code)] if code.isdecimal() else 0)


def _rows_of(table: Table, wanted: dict[str, dict[str, str]]) -> Table:
    for header, names in wanted.items():
        texts = table.texts(header)
        if "" in texts:
            raise FishsimError(
                f"{table.where(texts.index(''), header)}: the row names no stock. Give every row its stock."
            )
        spellings = [name for name in kinds(table, header) if fold(name) in names.values()]
        keep = [row for row, name in enumerate(texts) if name in spellings]
        if not keep:
            given = listed(f"'{stock}'" for own in wanted.values() for stock in own)
            raise FishsimError(f"{table.path}: --stock: no row has all of {given}.")
        others = len(texts) - len(keep)
        table.note(
            caution("stock-chosen", stock=listed(spellings), column=header, rows=len(keep), others=others)
        )
        table = table.rows(keep)
    return table


def _columns_of(table: Table, stock: str) -> Table | None:
    """The table without other stocks' columns, if some headers hold this one's name, as 'Cod catch' does."""
    name, years = set(words(stock)), year_columns(table)
    data = list(filter(table.holds_numbers, (header for header in table.headers if header not in years)))
    bare = [header for header in data if set(words(header)) == name and role(header) is Role.UNKNOWN]
    own = bare or [header for header in data if name and name < set(words(header))]
    others = [h for h in data if h not in own and any(_is_counterpart(h, ours, name) for ours in own)]
    if not others:
        return None
    table.note(caution("stock-chosen/columns", stock=stock, others=listed(others)))
    names = {h: VALUE if h in bare else h for h in table.headers if h not in others}
    units = {names[old]: unit for old, unit in table.units.items() if old in names}
    return replace(table, columns={names[old]: table.columns[old] for old in names}, units=units, whole=None)


def _is_counterpart(header: str, ours: str, name: set[str]) -> bool:
    """Whether a header is `ours` for another stock, as 'Ling catch' is to 'Cod catch' and 'Ling' to 'Cod'."""
    rest = set(words(ours)) - name
    return rest < set(words(header)) and (bool(rest) or role(header) is Role.UNKNOWN)


def _check_absence(
    table: Table, stock: str, own: dict[str, dict[str, str]], homes: list[str], wide: bool
) -> None:
    """Refuse a table that names stocks but not this one. It may lack another key, such as the region."""
    usual = _stock_column(table)
    same = next((header for header in table.headers if fold(header) in map(fold, homes)), None)
    if same and same not in own:
        raise _no_such_stock([table], stock, same)
    if usual and not own and (wide or any(map(names_stocks, homes))):
        raise _no_such_stock([table], stock, usual)
    if not own and table.whole is None:
        table.note(caution("stock-chosen/unnamed", stock=stock))


def _no_such_stock(tables: list[Table], stock: str, header: str | None) -> FishsimError:
    table = next((table for table in tables if _stock_column(table)), tables[0])
    key, _, kind = stock.partition("=")
    if kind and key in table.columns:
        header, stock = key, kind
    texts = [header] if header else [h for h in table.headers if not table.holds_numbers(h)]
    homes = {fold(name): (name, home) for home in texts for name in kinds(table, home)}
    near = [homes[name] for name in get_close_matches(fold(stock), homes, n=1)]
    header = near[0][1] if near else header or _stock_column(table)
    if header is None:
        return FishsimError(f"{table.path}: --stock: no column names the stock '{stock}'.")
    hint = f"Did you mean '{near[0][0]}'? " if near else ""
    return FishsimError(
        f"{table.path}: --stock: there is no '{stock}' in column '{header}'. {hint}"
        f"It has: {listed(kinds(table, header), 12)}.{encoding_hint([table])}"
    )


def _stock_column(table: Table) -> str | None:
    """The column that tells the most stocks apart. Numbers under plain 'stock' are a stock's size."""
    headers = [
        header
        for header in table.headers
        if names_stocks(header)
        and not table.is_empty(header)
        and (not table.holds_numbers(header) or words(header) in (("stockid",), ("stock", "id")))
    ]
    return max(headers, key=lambda header: len(kinds(table, header)), default=None)


def _check_one_stock(tables: list[Table], options: ReadOptions, combined: set[str]) -> None:
    named: dict[str, Table] = {}
    for table in tables:
        header = _stock_column(table)
        if header and not any(fold(key) in combined for key in table.headers if names_stocks(key)):
            names = kinds(table, header)
            if len({fold(name) for name in names}) > 1:
                doubt = f"{table.path}: column '{header}' names {len(names):,} stocks: {listed(names, 12)}."
                raise Question(doubt, selecting(table, header, names, options))
            named.setdefault(names[0], table)
    if len({fold(name) for name in named}) > 1 and not options.stock:
        found = listed(f"'{name}' in {table.path}" for name, table in named.items())
        raise FishsimError(f"The files are of different stocks: {found}. If they are one, give it one name.")
