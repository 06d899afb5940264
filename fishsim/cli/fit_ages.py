"""What `fishsim fit --model catch-at-age` prints beside what every fit does."""

from typing import TYPE_CHECKING

from fishsim.cli.console import print_table, say
from fishsim.words import number

if TYPE_CHECKING:
    from fishsim.conditioning.catch_at_age import CatchAtAgeFit
    from fishsim.scenario.settings import Series

_YEARS = 10


def show_courses(found: "CatchAtAgeFit") -> None:
    years, units = found.ssb.years[-_YEARS:], found.draft.units
    columns = {
        f"SSB ({units})" if units else "SSB": found.ssb,
        "Fbar": found.fbar,
        "Recruits": found.recruits,
    }
    print_table(
        ["Year", *(header for name in columns for header in (name, "95% interval"))],
        [
            [str(year), *(cell for course in columns.values() for cell in _cells(course, year))]
            for year in years
        ],
    )
    say(f"The last {len(years)} of {len(found.ssb.years)} years; --json gives all.")
    say()


def _cells(course: "Series", year: int) -> list[str]:
    if year not in course.years or course.low is None or course.high is None:
        return ["", ""]
    row = course.years.index(year)
    return [number(course.values[row]), f"{number(course.low[row])}-{number(course.high[row])}"]
