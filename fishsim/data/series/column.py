"""One column of a user's table."""

from dataclasses import dataclass

from fishsim.data.series.headers import Role, role
from fishsim.data.series.series import Values
from fishsim.data.series.spelling import words
from fishsim.data.tables.cells import is_blank
from fishsim.data.tables.table import Table


@dataclass(frozen=True, eq=False)
class Column:
    table: Table
    header: str

    @property
    def role(self) -> Role:
        if self.header in self.table.unnamed:
            return Role.OTHER
        if words(self.header) == ("stock", "size"):
            # ICES says in another column whether this is SSB, total biomass, an index or a ratio.
            for header in self.table.headers:
                if words(header) == ("stock", "size", "description"):
                    described = role(self.table.texts(header)[0])
                    return described if described in (Role.INDEX, Role.SPAWNERS) else Role.BIOMASS
        return role(self.header)

    @property
    def is_empty(self) -> bool:
        return all(map(is_blank, self.table.columns[self.header]))

    @property
    def is_numeric(self) -> bool:
        return self.table.holds_numbers(self.header)

    def numbers(self) -> Values:
        return self.table.numbers(self.header)
