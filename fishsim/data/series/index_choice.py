"""Choosing the columns that are indices of abundance, so that each index is fitted once and none is lost."""

import re
from itertools import combinations, pairwise, permutations

import numpy as np

from fishsim.caution import Caution, caution
from fishsim.data.series import terms
from fishsim.data.series.column import Column, file_role, may_be_species, side_by_side
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import (
    CATCHES,
    Role,
    error_words,
    mentions_catch,
    qualifiers,
    stated_age,
    subject_words,
)
from fishsim.data.series.index_errors import only_errors, sized_as_cv
from fishsim.data.series.repeats import are_bounds, averaged, is_copy, is_smoothed, parts_of
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import fold, word_set, words
from fishsim.data.series.units import mentions_unit
from fishsim.data.series.values import MOST_KINDS, kinds_named, split
from fishsim.data.series.years import listed, spans
from fishsim.data.tables.cells import is_number
from fishsim.errors import FishsimError
from fishsim.question import Answer

_MEASURES = terms.WEIGHT | terms.NUMBERS | terms.FILLER | {"000", "1000", "per", "index"}
_NUMBERED = word_set("i obsi index cpue")  # a number after these only counts the indices
_LETTER = re.compile(r"(?<![^\s_.])[A-SU-Za-su-z](?![^\s_.])(?![^(]*\))")  # outside brackets; t is tonnes
_CODE = re.compile(r"[A-Z]{3}[A-Z\d _.-]*")
_AVERAGES = terms.COMBINED | {"mean", "median"}
_OF_ANY_AVERAGE = terms.OF_ANY_INDEX | terms.WITH | word_set("the two three four both weighted across")


def named_indices(columns: Columns) -> list[Column]:
    """The indices that --index names: columns or, in a long table, single surveys as in 'North value'."""
    found: dict[tuple[Column, str], Column] = {}
    said = columns.options.index
    for name in said:
        named = kinds_named(columns, name, Role.INDEX) or columns.matches(name, "--index")
        named = [column for column in named if columns.is_free(column)] or named
        if not all(columns.spelt(column) in said for column in named):
            _check_twins(columns, named)
        parts = [part for column in named for part in split(columns, column, Role.INDEX)]
        found |= {(part.whole, part.kind): part for part in parts}
    for column in found.values():
        if column.role is Role.SPREAD:
            columns.warn(caution("index-named-as-error", index=columns.labels([column])))
        columns.take(column, "index")
    for pair in combinations(found.values(), 2):
        if is_copy(*pair):
            first, second = (columns.labels([column]) for column in pair)
            columns.warn(caution("index-counted-twice", first=first, second=second))
    return list(found.values())


def take_indices(columns: Columns, catch: list[Column]) -> list[Column]:
    """Take every observed index or, if there is none, an assessment's biomass or spawning stock."""
    named = columns.having(Role.INDEX)
    implied = _implied_by_layout(columns, catch, named)
    found = [column for column in columns.all if column in named or column in implied]
    found = [column for column in found if not only_errors(columns, column.table)] or found
    if not found:
        return _take_assessment_output(columns)
    _check_twins(columns, found)
    _check_counts(columns, found)
    _check_stocks(columns, catch, found)
    found = [part for column in found for part in split(columns, column, Role.INDEX)]
    if len(found) > MOST_KINDS:
        raise _which(columns, f"there are more than {MOST_KINDS} indices.", found)
    found = _without_repeats(columns, found)
    _check_unnamed(columns, found)
    _check_names(columns, found)
    for column in found:
        columns.take(column, "index")
        _warn_of_change(columns, column)
        if _is_model_estimate(column):
            columns.warn(caution("index-from-assessment", index=columns.labels([column])))
    if assumed := [column for column in found if _is_assumed(column, catch, found)]:
        columns.warn(caution("index-assumed", columns=columns.labels(assumed), flags=_flags(columns, found)))
    if biomass := columns.having(Role.BIOMASS, Role.SPAWNERS):
        flags = _flags(columns, found + biomass)
        columns.warn(caution("biomass-unused", columns=columns.labels(biomass), flags=flags))
    return found


def warn_of_unclaimed(columns: Columns, catch: list[Column], indices: list[Column]) -> None:
    """Warn of each column that is left although it may be a catch or an index, unless flags have chosen."""
    options, left = columns.options, columns.unclaimed()
    left += columns.having(Role.JUVENILES, Role.ADULTS, Role.JUVENILE_CATCH, Role.ADULT_CATCH)
    if not any(column.role is Role.SPAWNERS for column in columns.all):  # 'rec' may be recreational
        left += [column for column in columns.having(Role.RECRUITS) if "rec" in words(column.header)]
    left = [c for c in left if c.header not in c.table.unnamed and not only_errors(columns, c.table)]
    if options.index or options.effort:
        caught = [c for c in left if mentions_catch(c.header) or file_role(c.table) in CATCHES]
        left = caught if options.catch is None else []
    if left:
        flags, add = _flags(columns, indices + left[:1]), str(columns.adding(catch + left[:1]))
        columns.warn(
            caution("index-unnamed", columns=columns.labels(left), first=left[0].name, flags=flags, add=add)
        )
    for column in columns.keys:
        numbers = sum(map(is_number, column.table.counts(column.header)))
        if column.role in (*CATCHES, Role.INDEX) and columns.is_free(column) and numbers > 2:
            columns.warn(caution("column-mostly-text", column=columns.labels([column])))


def no_index(columns: Columns, catch: Column, years: dict[int, float]) -> FishsimError:
    """The error for files without an index, which asks about any columns that may be one."""
    rest = columns.unclaimed() + columns.having(Role.JUVENILES, Role.ADULTS)
    rest = [column for column in rest if _is_usable(columns, column)]
    doubt = (
        f"there are catches for {spans(years)} (column {columns.labels([catch])}) but no index of abundance, "
        "and catches alone do not show the size of a stock. Add a column or a second file with a survey, "
        f"catch per unit effort or effort.{columns.hint}"
    )
    if spreads := columns.labels(columns.having(Role.SPREAD)):
        doubt += f" These were taken for errors or bounds, unless named with --index: {spreads}."
    boats = [c for c in columns.having(Role.OTHER) if terms.COUNTS & _words(c) and _is_usable(columns, c)]
    answers = columns.each("--index", rest) + columns.each("--effort", rest + boats)
    return columns.ask(doubt, answers, several=True)


def _flags(columns: Columns, indices: list[Column]) -> str:
    return str(columns.answer("", "--index", *indices))


def _is_usable(columns: Columns, column: Column) -> bool:
    """Whether the column has a positive value in a year with a catch."""
    return any(column.annual.get(year) for catch in columns.taken("catch") for year in catch.annual)


def _which(columns: Columns, doubt: str, found: list[Column], *doubtful: list[Column]) -> FishsimError:
    """Ask which of the indices to fit: all but some doubtful ones, all, or any that the user picks."""
    sets = [(f"all but {columns.labels(out)}", [c for c in found if c not in out]) for out in doubtful]
    sets += [("all of them", found)] if len(found) <= MOST_KINDS else []
    sets += [(columns.labels([c]), [c]) for c in found]
    sets = [(meaning, own) for meaning, own in sets if any(_is_usable(columns, c) for c in own)]
    meanings = {tuple(own): meaning for meaning, own in sets}  # the plainest wording of each set
    answers = [columns.answer(f"fit {meaning}", "--index", *own) for own, meaning in meanings.items()]
    return columns.ask(doubt, answers, several=True)


# Which columns are candidates


def _implied_by_layout(columns: Columns, catch: list[Column], named: list[Column]) -> list[Column]:
    """The indices that no plain word names, in the two layouts of JABBA.

    A file without catches has an index in each column. Beside the catch, columns named after fleets are
    indices unless they may be its parts.
    """
    found: list[Column] = []
    for table in columns.tables:
        own = [c for c in columns.unclaimed() if c.table is table and c.header not in table.unnamed]
        own = [c for c in own if c.role is Role.FLEET or terms.ALSO_IN_NAMES.isdisjoint(words(c.header))]
        fleets = [column for column in own if column.role is Role.FLEET]
        if any(part.table is table for part in catch):
            fleets = [c for c in fleets if not named or len(qualifiers(c.header)) > 1]  # not a bare 'PS'
            found += [] if _could_be_parts(fleets, catch) else fleets
        elif file_role(table) not in (*CATCHES, Role.DISCARDS, Role.EFFORT, Role.OTHER):
            labelled = [*named, *columns.having(Role.BIOMASS, Role.SPAWNERS)]
            found += fleets if any(column.table is table for column in labelled) else own
    return found


def _is_assumed(column: Column, catch: list[Column], found: list[Column]) -> bool:
    """Whether neither the header nor the file plainly says that the column is an index."""
    if column.role is Role.INDEX:
        return _has_stray_letter(column, found)
    if any(part.table is column.table for part in catch):
        return True
    alone = all(other.whole is column.whole for other in found if other.table is column.table)
    named_by_file = file_role(column.table) in (Role.INDEX, Role.BIOMASS)
    return column.role is not Role.FLEET and not (alone and (named_by_file or column.kind))


def _has_stray_letter(column: Column, found: list[Column]) -> bool:
    """Whether a header such as 'Survey n' is the only one with a letter, which then labels no survey."""
    lettered = [c for c in found if len(subject_words(c.header)) > 1 and _LETTER.search(c.header)]
    return len(found) > 1 and lettered == [column]


def _warn_of_change(columns: Columns, index: Column) -> None:
    """Warn if another column shows that an index changed its vessel or unit, and so perhaps its scale."""
    for key in columns.keys_of(index.table):
        if subject_words(key.header) & terms.SCALE_OF_INDEX:
            texts = np.array(index.table.texts(key.header))[index.numbers() > 0].tolist()
            if len(kinds := dict.fromkeys(map(fold, filter(None, texts)))) > 1:
                changes = {"column": key.header, "kinds": listed(kinds, 12)}
                columns.warn(caution("index-changes", index=columns.labels([index]), **changes))


def _is_model_estimate(column: Column) -> bool:
    """Whether this is the 'Abundance' of Stock SMART, which is an assessment's estimate and not a survey."""
    assessed = any(words(header)[:1] == ("assessment",) for header in column.table.headers)
    return assessed and words(column.header)[:1] == ("abundance",)


def _could_be_parts(fleets: list[Column], catch: list[Column]) -> bool:
    """Whether the columns stay within the catch, and make up much of it or are named only by a gear."""
    values = side_by_side([*catch, *fleets])
    total, summed = values[: len(catch)].sum(axis=0), values[len(catch) :].sum(axis=0)
    both = (total > 0) & (summed > 0)
    shares = summed[both] / total[both]
    if not both.any() or np.mean(shares <= 1.05) < 0.9:
        return False
    bare = all(len(words(column.header)) == 1 or mentions_unit(column.header) for column in fleets)
    return bare or bool(np.median(shares) > 0.3)


def _take_assessment_output(columns: Columns) -> list[Column]:
    column = columns.choose("index", columns.having(Role.BIOMASS), columns.having(Role.SPAWNERS))
    if column is None:
        return []
    columns.take(column, "index")
    if file_role(column.table) is not Role.INDEX:  # the 'biomass' of survey.csv was observed
        columns.warn(caution("index-from-assessment", index=columns.labels([column])))
    return split(columns, column, Role.INDEX)


# Questions about the candidates


def _check_twins(columns: Columns, found: list[Column]) -> None:
    """Ask about the same headers in two files, which may be indices and their errors."""
    for ours, theirs in permutations(columns.tables, 2):
        own = {column.header: column for column in found if column.table is ours}
        twins = [side_by_side([own[c.header], c]) for c in found if c.table is theirs and c.header in own]
        smaller = len(twins) > 1 and np.median([np.sum(twin - index) for index, twin in twins]) <= 0
        if smaller or any(_may_be_errors(twin, index) for index, twin in twins):
            answers = [
                Answer(f"{theirs.name} holds CVs, or errors of the logarithm", "--cv", theirs.name),
                Answer(f"{theirs.name} holds errors in the units of the index", "--se", theirs.name),
                columns.answer("all are separate surveys", "--index", *found),
            ]
            raise columns.ask(f"{ours.name} and {theirs.name} have the same headers.", answers)


def _may_be_errors(twin: Values, index: Values) -> bool:
    """Whether `twin` has values in most years of the index, and they are small beside it."""
    both = (twin > 0) & (index > 0)
    if both.sum() < max(3, 0.8 * np.count_nonzero(index)):
        return False
    shares = twin[both] / index[both]
    return bool(shares.max() < 0.7 or (twin.max() <= 1 and np.median(shares) < 1))


def _check_unnamed(columns: Columns, found: list[Column]) -> None:
    """Ask about the columns of unknown name that have errors of their own, or are headed as the surveys are.

    Where surveys go by codes such as 'IBTS1', another code is more likely a survey than anything else.
    """
    owners = {error_words(column.header)[1] for column in columns.having(Role.SPREAD)} - {frozenset()}
    coded = [c.table for c in found if _CODE.fullmatch(c.header) and not _words(c) & terms.OF_ANY_INDEX]
    left = [c for c in columns.unclaimed() if c.role is Role.UNKNOWN and all(c is not i.whole for i in found)]
    left = [column for column in left if not error_words(column.header)[0] & terms.BOUNDS]
    for why, likely in {
        "with errors or bounds of its own": [c for c in left if error_words(c.header)[1] in owners],
        "coded as the surveys are": [c for c in left if c.table in coded and _CODE.fullmatch(c.header)],
    }.items():
        if likely:
            doubt = f"a column {why} may be an index too: {columns.labels(likely)}."
            raise _which(columns, doubt, _without_repeats(columns, found + likely), likely)


def _check_counts(columns: Columns, found: list[Column]) -> None:
    """Ask about a column that is not plainly an index, and looks like errors or counts of the one before."""
    for before, column in pairwise(found):
        unnamed = column.role is Role.UNKNOWN and file_role(column.table) is not Role.INDEX
        unnamed |= "n" in _words(column) and _has_stray_letter(column, found)
        if unnamed and column.table is before.table and _is_count_or_cv(column) > _is_count_or_cv(before):
            doubt = f"{columns.labels([column])} may be an index, or errors or sample sizes."
            raise _which(columns, doubt, found, [column])


def _check_stocks(columns: Columns, catch: list[Column], found: list[Column]) -> None:
    """Ask about an index such as 'Haddock CPUE' if 'Cod catch' is taken and there is 'Haddock catch'."""
    ours, rivals = qualifiers(catch[0].header), [qualifiers(c.header) for c in columns.having(catch[0].role)]
    own = [column for column in found if ours <= set(words(column.header))]
    others = [c for c in found if c not in own and any(one and one <= set(words(c.header)) for one in rivals)]
    if len(catch) == 1 and own and others:
        doubt = (
            f"{columns.labels(others)} may belong to another stock than the catch {columns.labels(catch)}."
        )
        raise _which(columns, doubt, found, others)


def _check_names(columns: Columns, found: list[Column]) -> None:
    """Ask about the ages of one survey, and warn of indices that may be ages or may be of other species."""
    named = [c for c in found if c.role is Role.INDEX and not c.kind]
    doubtful = named if may_be_species(named) else []
    for column in named:
        alike = [c for c in named if all(map(str.isdigit, _words(c) ^ _words(column)))]
        if len({stated_age(c.header) for c in alike} - {""}) > 1:
            doubt = (
                f"{columns.labels(alike)} are ages of a survey, and not separate indices of the whole stock. "
                "If you can, give the survey's total biomass instead."
            )
            raise _which(columns, doubt, found, alike)
        doubtful = doubtful or (alike if len(alike) > 2 and subject_words(column.header) - _NUMBERED else [])
    if doubtful:
        columns.warn(caution("index-names", columns=columns.labels(doubtful), flags=_flags(columns, found)))


def _is_count_or_cv(column: Column) -> bool:
    return sized_as_cv(column) or all(value.is_integer() and value < 1000 for value in column.annual.values())


def _without_repeats(columns: Columns, candidates: list[Column]) -> list[Column]:
    """The indices without those that repeat others. It is a question if it is unclear which to keep."""
    found = list(candidates)

    def prefer(kept: list[Column], dropped: list[Column], why: Caution) -> None:
        if len(kept) == 1:
            columns.check_reach(kept[0], dropped, "--index")
        columns.repeats += [column.whole for column in dropped]
        found[:] = [column for column in found if column not in dropped]
        labels = {"kept": columns.labels(kept), "dropped": columns.labels(dropped)}
        columns.note(caution("index-repeated", **labels, why=why))

    for first, second in permutations(candidates, 2):
        if first in found and second in found and (why := _preference(first, second)):
            prefer([first], [second], why)
    for total in candidates:
        if total in found and (parts := parts_of(total, found)):
            prefer([total], parts, caution("index-repeated/sum"))
    for mean in reversed(candidates):
        if mean in found and (parts := averaged(mean, found)):
            if found.index(mean) < found.index(parts[0]) and are_bounds(parts, mean):
                doubt = f"{columns.labels([mean])} is a mean of {columns.labels(parts)}, or they bound it."
                raise _which(columns, doubt, found, parts, [mean])
            prefer(parts, [mean], caution("index-repeated/mean"))
    _check_overlap(columns, found)
    return found


def _check_overlap(columns: Columns, found: list[Column]) -> None:
    """Ask about indices that may repeat each other, where it is not plain which to keep."""
    for column in found:
        others = [other for other in found if other is not column]
        if _may_include(column, others):
            doubt = f"{columns.labels([column])} may include the other indices, and so count them twice."
            raise _which(columns, doubt, found, [column])
        forms = [c for c in others if "cpue" in _words(c) and not _words(c) & terms.STANDARDISED]
        if forms and _words(column) & terms.STANDARDISED and _own_name(column) == ("cpue",):
            doubt = f"{columns.labels([column])} may be the standardised form of {columns.labels(forms)}."
            raise _which(columns, doubt, found, forms)
    for column in columns.having(Role.SPREAD):
        if "std" in _words(column) and (forms := [c for c in found if _words(c) & terms.NOMINAL]):
            doubt = f"{columns.labels([column])} may be the standardised index or a standard deviation."
            raise _which(columns, doubt, [*found, column], forms, [column])
    for first, second in permutations(found, 2):
        if how := _doubt(first, second):
            doubt = f"{columns.labels([second])} {how} {columns.labels([first])}."
            raise _which(columns, doubt, found, [second], [first])


def _words(column: Column) -> set[str]:
    return set(words(column.name))


def _own_name(column: Column) -> tuple[str, ...]:
    """The words of an index's header that name its survey or fleet, without its units or treatment."""
    bare = words(re.sub(r"\([^)]*/[^)]*\)", " ", column.name))
    return tuple(word for word in bare if word not in _MEASURES | terms.VERSIONS or word == "n")  # or north


def _preference(first: Column, second: Column) -> Caution | None:
    """The reason to fit the first and not the second, if the two are plainly forms of one index."""
    if len(first.annual) > 3 and first.annual == second.annual:
        return caution("index-repeated/same")
    ours, theirs = _words(first), _words(second)
    differences = (set(_own_name(first)) ^ set(_own_name(second))) - {"n"}
    if first.table is not second.table:
        return None
    if ours & terms.STANDARDISED and theirs & terms.NOMINAL and differences <= {"cpue", "lpue"}:
        return caution("index-repeated/standardised")
    if ours & terms.WEIGHT and theirs & terms.NUMBERS and not theirs & terms.WEIGHT and not differences:
        return caution("index-repeated/weight")
    return None


def _may_include(column: Column, others: list[Column]) -> bool:
    """Whether a header such as 'Mean of surveys' or 'Survey total' may stand for some of the others."""
    own, names = _words(column), list(map(_words, others))
    stem = {word for word in _own_name(column) if not word.isdigit()} - _AVERAGES - _OF_ANY_AVERAGE
    if own & {"cpue", "survey", "surveys"}:  # a mean of surveys holds no CPUE, and one of CPUEs no survey
        names = [name for name in names if ("cpue" in name) == ("cpue" in own)]
    parts = [name for name in names if not name & own & _AVERAGES]
    if len(parts) == 1:  # a 'mean' is then more likely a survey's mean over its tows
        return bool(own & terms.COMBINED) and own - terms.COMBINED - _MEASURES <= parts[0]
    return bool(own & _AVERAGES and parts) and stem <= set().union(*parts)


def _doubt(first: Column, second: Column) -> str:
    """A phrase that says how the second index may repeat the first, such as 'is a running mean of'.

    It is empty if the two are plainly separate indices.
    """
    if is_copy(first, second):
        return "is in most years a copy or a multiple of"
    if is_smoothed(second, first):
        return "is a running mean of"
    if first.table is not second.table or first.whole is second.whole:
        return ""
    ours, theirs = _words(first), _words(second)
    name, other = _own_name(first), _own_name(second)
    # Beside 'cpue', 'cpue_x' may be a second index, or a weight or bound of the first. 'cpue_2' is an index.
    added = (
        theirs - ours if ours < theirs else other[len(name) :] if name and other[: len(name)] == name else ()
    )
    if not all(word.isdigit() and len(word) == 1 for word in added):
        return "may be an index of its own, or only describe"
    return "may be another form of" if name == other else ""
