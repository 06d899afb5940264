"""Choosing the columns that are indices of abundance, so that each index is fitted once and none is lost.

The candidates come from the headers. Of two plain forms of one index the better is kept, and any other sign
that the candidates are not separate indices of the stock is a question.
"""

import re
from collections.abc import Iterator
from itertools import combinations, permutations

import numpy as np

from fishsim.caution import caution
from fishsim.data.series.column import Column, file_role, may_be_species
from fishsim.data.series.columns import MOST_KINDS, Columns
from fishsim.data.series.headers import CATCHES, Role, qualifiers, stated_age
from fishsim.data.series.index_errors import KINDS_OF_ERROR
from fishsim.data.series.repeats import parts_of, sources_of
from fishsim.data.series.spelling import fold, words
from fishsim.data.series.values import kinds_named, split
from fishsim.data.series.vocabulary import plain_words, says_only, subject, words_for
from fishsim.data.series.years import listed
from fishsim.question import Answer

_LETTER = re.compile(r"^[A-Za-z][\s_.]|[\s_.][A-SU-Za-su-z]$")  # but not the t of tonnes
_PREFERRED = (("standardised", "nominal"), ("weight", "numbers"))


def named_indices(columns: Columns) -> list[Column]:
    """The indices that --index names: columns or, in a long table, single surveys as in 'North value'."""
    found: dict[tuple[Column, str], Column] = {}
    said = columns.options.index
    for name in said:
        named = kinds_named(columns, name, Role.INDEX) or columns.matches(name, "--index")
        named = [column for column in named if columns.is_free(column)] or named
        if not all(columns.spelt(column) in said for column in named):
            _check_twins(columns, named)
        found |= {(part.whole, part.kind): part for c in named for part in split(columns, c, Role.INDEX)}
    for column in found.values():
        if column.role is Role.SPREAD:
            columns.warn(caution("index-named-as-error", index=columns.labels([column])))
        columns.take(column, "index")
    for pair in combinations(found.values(), 2):
        if sources_of(pair[1], pair[:1]) or _preference(*pair) == "same":
            first, second = (columns.labels([column]) for column in pair)
            columns.warn(caution("index-counted-twice", first=first, second=second))
    return list(found.values())


def take_indices(columns: Columns, catch: list[Column]) -> list[Column]:
    """Take every observed index or, if there is none, an assessment's biomass or spawning stock."""
    found = _candidates(columns, catch)
    if not found and (best := columns.choose("index", *map(columns.having, (Role.BIOMASS, Role.SPAWNERS)))):
        found = [best]
    _check_twins(columns, found)
    found = [part for column in found for part in split(columns, column, Role.INDEX)]
    if len(found) > MOST_KINDS:
        raise columns.which_indices(f"there are more than {MOST_KINDS} indices.", found)
    found = _without_repeats(columns, found)
    for doubtful, doubt in _doubts(columns, catch, found):
        every = list(dict.fromkeys(found + doubtful))
        raise columns.which_indices(f"{columns.labels(doubtful)} {doubt}.", every, doubtful)
    for column in found:
        columns.take(column, "index")
        _warn_of_source(columns, column)
    _warn_of_names(columns, catch, found)
    return found


def _candidates(columns: Columns, catch: list[Column]) -> list[Column]:
    """The columns that are named as indices, and those that are indices in the two layouts of JABBA.

    In one layout a file without catches has an index in each column. In the other, the catch is followed by
    nothing but columns such as 'JPN_LL1'.
    """
    found = columns.having(Role.INDEX)
    labelled = {column.table for column in columns.having(Role.INDEX, Role.BIOMASS, Role.SPAWNERS)}
    unnamed = [column for column in columns.unclaimed() if column.role not in (Role.DOUBTFUL, Role.OTHER)]
    for table in columns.tables:
        own = [c for c in unnamed if c.table is table]
        if any(part.table is table for part in catch):
            found += own if not labelled and all(column.role is Role.FLEET for column in own) else []
        elif file_role(table) not in (*CATCHES, Role.DISCARDS, Role.EFFORT, Role.OTHER):
            found += [column for column in own if column.role is Role.FLEET or table not in labelled]
    found.sort(key=columns.all.index)
    return [column for column in found if not columns.holds_only_errors(column.table)] or found


def _check_twins(columns: Columns, found: list[Column]) -> None:
    """Ask about the same headers in two files, which may be indices and their errors."""
    for ours, theirs in combinations(columns.tables, 2):
        own = {column.header for column in found if column.table is ours}
        twins = [column for column in found if column.table is theirs and column.header in own]
        if len(twins) > 1 or any(Role.INDEX not in (twin.role, file_role(theirs)) for twin in twins):
            answers = [
                Answer(f"{table.name} holds {meaning}", flag, table.name)
                for table in (theirs, ours)
                for flag, meaning in KINDS_OF_ERROR.items()
            ]
            answers.append(columns.answer("all are separate surveys", "--index", *found))
            raise columns.ask(f"{ours.name} and {theirs.name} have the same headers.", answers)


def _without_repeats(columns: Columns, candidates: list[Column]) -> list[Column]:
    """The indices without lesser forms of another, the parts of a total, a plain mean, and duplicates."""
    found = list(candidates)

    def prefer(kept: list[Column], dropped: list[Column], why: str) -> None:
        if len(kept) == 1:
            columns.check_reach(kept[0], dropped, "--index")
        columns.repeats |= {column.whole for column in dropped}
        found[:] = [column for column in found if column not in dropped]
        labels = {"kept": columns.labels(kept), "dropped": columns.labels(dropped)}
        columns.note(caution("index-repeated", **labels, why=caution(f"index-repeated/{why}")))

    for first, second in permutations(candidates, 2):
        if first in found and second in found and (why := _preference(first, second)):
            prefer([first], [second], why)
    for column in reversed(candidates):
        if column not in found or not (column.says("average") or column.words == {"index"}):
            continue  # only a header that claims to be a total or a mean is checked for that
        if parts := parts_of(column, found):
            prefer([column], parts, "sum")
        elif len(parts := sources_of(column, found)) > 1 and all(part.role is Role.INDEX for part in parts):
            prefer(parts, [column], "mean")
    return found


def _preference(first: Column, second: Column) -> str:
    """The reason to fit the first and not the second, if the two are plainly forms of one index."""
    if len(first.annual) > 3 and first.annual == second.annual:
        return "same"
    for better, lesser in _PREFERRED if first.table is second.table else ():
        allowed = {"n"} if better == "weight" else {"n", "cpue", "lpue"}
        differences = set(_own_name(first)) ^ set(_own_name(second))
        if first.says(better) and second.says(lesser) and not second.says(better) and differences <= allowed:
            return better
    return ""


def _own_name(column: Column) -> tuple[str, ...]:
    """The words of an index's header that name its survey or fleet, without its units or treatment."""
    bare = plain_words(re.sub(r"\([^)]*/[^)]*\)", " ", column.name))
    return tuple(word for word in bare if word not in words_for("measure", "version") or word == "n")  # north


def _doubts(columns: Columns, catch: list[Column], found: list[Column]) -> Iterator[tuple[list[Column], str]]:
    """Each set of candidates that may not be separate indices of the stock, and a phrase that says why."""
    ours = qualifiers(catch[0].header)
    rivals = list(filter(None, (qualifiers(c.header) for c in columns.having(catch[0].role))))
    others = [c for c in found if not ours <= c.words and any(rival <= c.words for rival in rivals)]
    if len(catch) == 1 and others and any(ours <= column.words for column in found):
        yield others, f"may belong to another stock than the catch {columns.labels(catch)}"
    for column in columns.having(Role.SPREAD):
        if "std" in column.words and any(index.says("nominal") for index in found):
            yield [column], "may be the standardised index or a standard deviation"
    for column in found:
        others = [other for other in found if other is not column]
        beside = [c for c in others if c.table is column.table and c.role is Role.UNKNOWN and not c.kind]
        if beside and says_only(column.name, "estimate"):
            yield beside, f"may be more indices, or only describe {columns.labels([column])}"
        if len({stated_age(c.header) for c in _numbered_like(column, found)} - {""}) > 1:
            yield _numbered_like(column, found), "are ages of a survey. If you can, give its total biomass"
        if _may_include(column, others):
            yield [column], "may include the other indices, and so count them twice"
        forms = [c for c in others if "cpue" in c.words and not c.says("standardised")]
        if forms and column.says("standardised") and _own_name(column) == ("cpue",):
            yield forms, f"may be another form of {columns.labels([column])}"
    for column in reversed(found):
        if sources := sources_of(column, found):
            yield [column], f"is in most years a copy, a mean or a multiple of {columns.labels(sources)}"
    for first, second in permutations(found, 2):
        if how := _overlap(first, second):
            yield [second], f"{how} {columns.labels([first])}"


def _numbered_like(column: Column, found: list[Column]) -> list[Column]:
    """The columns, dated as this one is, whose headers differ from its own in nothing but a number."""
    same_years = [c for c in found if (c.table, c.clock, c.kind) == (column.table, column.clock, "")]
    return [other for other in same_years if all(map(str.isdigit, other.words ^ column.words))]


def _may_include(column: Column, others: list[Column]) -> bool:
    """Whether a header such as 'Mean of surveys' or 'Survey total' may stand for some of the others."""
    own, averages = column.words, column.words & words_for("average")
    parts = [other.words for other in others if not other.words & averages]
    if own & {"cpue", "survey", "surveys"}:  # a mean of surveys holds no CPUE, and one of CPUEs no survey
        parts = [part for part in parts if ("cpue" in part) == ("cpue" in own)]
    if len(parts) == 1:  # a 'mean' is then more likely a survey's mean over its tows
        return column.says("combined") and own - words_for("combined", "measure") <= parts[0]
    name = {word for word in _own_name(column) if not word.isdigit()} - words_for("any_average")
    return bool(averages and parts) and name <= set().union(*parts)


def _overlap(first: Column, second: Column) -> str:
    """A phrase that says how the second index may repeat the first, or nothing if the two are separate."""
    if first.table is not second.table or first.whole is second.whole:
        return ""
    name, other = _own_name(first), _own_name(second)
    # Beside 'cpue', 'cpue_x' may be a second index, or a weight or bound of the first. 'cpue_2' is an index.
    added = second.words - first.words if first.words < second.words else set()
    added |= set(other[len(name) :]) if name and not added and other[: len(name)] == name else set()
    if not all(word.isdigit() and len(word) == 1 for word in added):
        return "may be an index of its own, or only describe"
    return "may be another form of" if name == other else ""


def _warn_of_source(columns: Columns, index: Column) -> None:
    """Warn of an index that is an assessment's estimate, or that changes its vessel or unit."""
    label, table = columns.labels([index]), index.table
    estimated = index.role in (Role.BIOMASS, Role.SPAWNERS) and file_role(table) is not Role.INDEX
    assessed = any(words(header)[:1] == ("assessment",) for header in table.headers)  # as in Stock SMART
    if estimated or (assessed and words(index.header)[:1] == ("abundance",)):
        columns.warn(caution("index-from-assessment", index=label))
    for key in (key for key in columns.keys_of(table) if subject(key.header) & words_for("scale")):
        texts = np.array(table.texts(key.header))[index.numbers() > 0].tolist()
        if len(kinds := dict.fromkeys(map(fold, filter(None, texts)))) > 1:
            columns.warn(caution("index-changes", index=label, column=key.header, kinds=listed(kinds, 12)))


def _warn_of_names(columns: Columns, catch: list[Column], found: list[Column]) -> None:
    """Warn where the headers do not plainly say that these are indices, separate, and of the stock caught."""
    flags = columns.flags("--index", *found)
    if assumed := [column for column in found if _is_assumed(column, catch, found)]:
        columns.warn(caution("index-assumed", columns=columns.labels(assumed), flags=flags))
    elif may_be_species([*found, catch[0]]) or any(_may_be_one_survey(column, found) for column in found):
        labels = {"columns": columns.labels(found), "catch": columns.labels(catch)}
        columns.warn(caution("index-names", **labels, flags=flags))


def _may_be_one_survey(column: Column, found: list[Column]) -> bool:
    """Whether columns with just the same years may be this one's errors, or more ages of its survey."""
    alike = [other for other in found if other.annual.keys() == column.annual.keys()]
    most = 3 if column.says("any_index") else 2  # 'cpue1' to 'cpue3' are usual, and 'IBTS_3' is likely an age
    return sum(c.name == column.name for c in alike) > 1 or len(_numbered_like(column, alike)) > most


def _is_assumed(column: Column, catch: list[Column], found: list[Column]) -> bool:
    """Whether neither the header nor the file plainly says that the column is an index."""
    if column.role is Role.FLEET:
        return any(part.table is column.table for part in catch)
    if column.role in (Role.UNKNOWN, Role.TOTAL):
        alone = all(other.whole is column.whole for other in found if other.table is column.table)
        return not (alone and (column.kind or file_role(column.table) in (Role.INDEX, Role.BIOMASS)))
    return len(found) > 1 and [c for c in found if _LETTER.search(c.header)] == [column]  # 'Survey n'
