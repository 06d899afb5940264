"""Making an index from catch and effort, where the files have no other or --effort asks for one."""

from fishsim.caution import caution
from fishsim.data.series import terms
from fishsim.data.series.catches import catch_by_year
from fishsim.data.series.column import Column
from fishsim.data.series.columns import Columns
from fishsim.data.series.headers import Role, qualifiers, subject_words
from fishsim.data.series.values import by_year, split


def catch_per_effort(columns: Columns, parts: list[Column]) -> dict[str, dict[int, float]]:
    """An index for each fleet that has an effort, since the efforts of two fleets cannot be added."""
    name = columns.options.effort
    efforts = columns.having(Role.EFFORT) if name is None else [columns.named(name, "--effort")]
    catches = [*parts, *columns.having(Role.CATCH, Role.LANDINGS, Role.FLEET)]
    own = {effort: _own_catch(effort, catches) for effort in efforts}
    for catch in set(own.values()):
        columns.single([effort for effort in efforts if own[effort] is catch], "effort", "--effort")
    indices = {}
    for effort, catch in own.items():
        columns.take(effort, "effort")
        caught = [catch] if catch else parts
        for fleet in split(columns, effort, Role.EFFORT):
            own_catches = [_fleet_catch(columns, fleet, part) for part in caught]
            years = set.intersection(*map(set, own_catches))
            landed = {year: sum(one[year] for one in own_catches) for year in years}
            spent = by_year(columns, fleet, positive=False)
            title = f"{fleet.kind} {'+'.join(part.header for part in caught)}/{effort.header}".strip()
            indices[title] = {
                year: landed[year] / spent[year] for year in spent if spent[year] and landed.get(year)
            }
        columns.note(
            caution("catch-per-effort", catch=columns.labels(caught), effort=columns.labels([effort]))
        )
    return indices


def _own_catch(effort: Column, catches: list[Column]) -> Column | None:
    """The catch of the effort's own fleet, as 'Trawl catch' is for 'Trawl effort'; None if it has none."""
    fleet = subject_words(effort.header) - terms.EFFORT | {
        w for w in qualifiers(effort.header) if w in terms.FLEET
    }
    return next((catch for catch in catches if set() < qualifiers(catch.header) <= fleet), None)


def _fleet_catch(columns: Columns, fleet: Column, catch: Column) -> dict[int, float]:
    """The catch behind this effort: of its own fleet, if only one fleet has an effort or each has."""
    fished = fleet.whole.numbers() > 0
    for own in split(columns, catch, Role.CATCH):
        alone = own.table is fleet.table and own.rows[fished].all()
        if own.kind and (own.kind == fleet.kind or alone):
            return by_year(columns, own, positive=False)
    if not fleet.kind:
        return catch_by_year(columns, [catch])
    raise columns.error(
        f"there is an effort for '{fleet.kind}', but no catch of its own in {columns.labels([catch])}. "
        "Give catch and effort for the same fleets."
    )
