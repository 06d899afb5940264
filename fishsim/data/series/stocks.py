"""Keeping the rows, or the columns, of one stock."""

from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches

from fishsim.caution import caution
from fishsim.data.series.dating import year_columns
from fishsim.data.series.headers import Role, names_stocks, names_surveys, role
from fishsim.data.series.options import ReadOptions
from fishsim.data.series.sources import Source, Sources, encoding_hint, open_tables
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.years import listed
from fishsim.data.tables.across import VALUE
from fishsim.data.tables.cells import Cell, is_blank
from fishsim.data.tables.table import Table
from fishsim.errors import FishsimError
from fishsim.files.shell import command_line


def stock_names(source: Source, options: ReadOptions | None = None) -> list[str]:
    """The stocks of a long file in the order in which they appear; none if it has no column of stocks."""
    table = open_tables(source, options or ReadOptions())[0]
    header = _stock_column(table)
    return kinds(table, header) if header else []


def stock_tables(sources: Sources, options: ReadOptions) -> tuple[list[Table], set[str]]:
    """Each table cut down to what --stock names, and the folded headers of the columns to combine."""
    tables = [_filled_down(table) for table in open_tables(sources, options)]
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


def _filled_down(table: Table) -> Table:
    """A name that stands only where the years start again, as in merged cells, holds for its whole block."""
    for year in year_columns(table)[:1]:
        seen: set[str] = set()
        starts = []
        for row, text in enumerate(table.texts(year)):
            if row == 0 or text in seen:
                starts.append(row)
                seen.clear()
            seen.add(text)
        for header in table.headers if 1 < len(starts) <= len(table.lines) / 3 else ():
            texts = table.texts(header)
            named = [row for row, text in enumerate(texts) if text]
            whole = len(named) == len(starts) or names_stocks(header)
            if (
                whole
                and named[1:]
                and named[0] == 0
                and set(named) <= set(starts)
                and not table.holds_numbers(header)
            ):
                filled: list[Cell] = [texts[named[bisect(named, row) - 1]] for row in range(len(texts))]
                table = replace(table, columns=table.columns | {header: filled})
                table.note(caution("names-filled", column=header))
    return table


def kinds(table: Table, header: str) -> list[str]:
    return [name for name in dict.fromkeys(table.texts(header)) if name]


def selecting(table: Table, header: str, kind: str, options: ReadOptions) -> str:
    """The flags that keep one kind of row, with those given already."""
    whole = table.whole or table
    plain = header in whole.columns and not kind.isdecimal() and _wanted(whole, [kind]).keys() == {header}
    stocks = [*options.stock, kind if plain else f"{header}={kind}"]
    return " ".join(command_line("--stock", stock) for stock in stocks)


def _wanted(table: Table, stocks: Sequence[str]) -> dict[str, dict[str, str]]:
    """For each column that holds any of the names, those names: as given, and as they stand in it."""
    if not stocks:
        return {}
    usual = _stock_column(table)
    headers = [header for header in table.headers if names_stocks(header) or not table.holds_numbers(header)]
    codes = [
        h for h in table.headers if h not in headers and role(h) in (Role.OTHER, Role.UNKNOWN, Role.FLEET)
    ]
    found: dict[str, dict[str, str]] = {}
    for stock in stocks:
        key, _, kind = stock.partition("=")
        places = [(header, stock) for header in ([usual] if usual else []) + headers]
        if len(coded := [h for h in codes if table.texts(h).count(stock) > 3]) == 1:  # area 7, say
            places.append((coded[0], stock))
        places += [(header, kind.strip()) for header in table.headers if fold(header) == fold(key.strip())]
        for header, name in places:
            if fold(name) in map(fold, kinds(table, header)):
                found.setdefault(header, {})[stock] = fold(name)
                break
    return found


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
    """Without the columns of other stocks, if some headers hold this one's name, as 'Cod catch' does."""
    name, years = set(words(stock)), year_columns(table)
    data = [header for header in table.headers if header not in years and table.holds_numbers(header)]
    own = [header for header in data if set(words(header)) == name and role(header) is Role.UNKNOWN]
    own = own or [header for header in data if name and name < set(words(header))]
    rests = [set(words(header)) - name for header in own]
    others = [
        header
        for header in data
        if header not in own
        and any(rest < set(words(header)) and (rest or role(header) is Role.UNKNOWN) for rest in rests)
    ]
    if not others:
        return None
    table.note(caution("stock-chosen/columns", stock=stock, others=listed(others)))
    names = {h: VALUE if h in own and not all(rests) else h for h in table.headers if h not in others}
    return replace(
        table,
        columns={new: table.columns[old] for old, new in names.items()},
        units={new: table.units[old] for old, new in names.items() if old in table.units},
        whole=None,
    )


def _check_absence(
    table: Table, stock: str, own: dict[str, dict[str, str]], homes: list[str], wide: bool
) -> None:
    """A table may lack a key, such as the region, that another has; but not the stock, if it names any."""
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
        and not all(map(is_blank, table.columns[header]))
        and (not table.holds_numbers(header) or words(header) in (("stockid",), ("stock", "id")))
    ]
    named = max(headers, key=lambda header: len(kinds(table, header)), default=None)
    if named is None or len(kinds(table, named)) < 2:
        return named
    finer = [header for header in table.headers if _divides(table, header, named)]
    return max([named, *finer], key=lambda header: len(kinds(table, header)))


def _divides(table: Table, header: str, species: str) -> bool:
    """Whether a column of any name splits the species into stocks, each with one row a year."""
    if names_surveys(header) or role(header) is Role.OTHER or table.holds_numbers(header):
        return False
    names, years = table.texts(header), [table.texts(year) for year in year_columns(table)[:1]]
    count = len(set(names))
    nested = len(set(zip(names, table.texts(species), strict=True))) == count <= len(names) / 3
    if not nested or "" in names:
        return False
    rows = [len(set(zip(key, *years, strict=True))) for key in (table.texts(species), names)]
    return rows[0] < rows[1] == len(names)


def _check_one_stock(tables: list[Table], options: ReadOptions, combined: set[str]) -> None:
    named: dict[str, Table] = {}
    for table in tables:
        header = _stock_column(table)
        if header and not any(
            fold(key) in combined for key in table.headers if names_stocks(key) or key == header
        ):
            names = kinds(table, header)
            if len({fold(name) for name in names}) > 1:
                raise FishsimError(
                    f"{table.path}: column '{header}' names {len(names)} stocks: {listed(names, 12)}. "
                    f"Choose one, as in {selecting(table, header, names[0], options)}."
                )
            named.setdefault(names[0], table)
    if len({fold(name) for name in named}) > 1 and not options.stock:
        found = listed(f"'{name}' in {table.path}" for name, table in named.items())
        raise FishsimError(f"The files are of different stocks: {found}. If they are one, give it one name.")
