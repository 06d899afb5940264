"""What `fishsim import` says of an assessment and of its checks."""

from fishsim.conditioning.imports.checks import CATCH_TOLERANCE, POOLED_TOLERANCE, TOLERANCE, Check
from fishsim.conditioning.imports.importing import Imported
from fishsim.words import listing, number, percent

ASSUMED = "Inferred or assumed:"


def headline(found: Imported) -> str:
    source, scenario = found.made.source, found.made.scenario
    parts = [f"ages {source.ages[0]}–{source.ages[-1]}+"]
    parts += ["two sexes"] if source.sexes == 2 else []
    parts += [f"{len(source.fleets)} fleets"] if len(source.fleets) > 1 else []
    parts += ["F over ages {}–{}".format(*source.fbar_ages)] if source.fbar_ages else []
    return (
        f"{scenario.name}: {source.years[0]}–{source.last_year}, {', '.join(parts)}. "
        f"The first advice is for {scenario.start_year}."
    )


def _shown(checks: list[Check]) -> list[Check]:
    """The checks to show: for each kind, the year that differs most and the last year."""
    shown: list[Check] = []
    for kind in dict.fromkeys(check.kind for check in checks):
        own = [check for check in checks if check.kind == kind]
        shown += dict.fromkeys([max(own[::-1], key=lambda check: round(abs(check.difference), 6)), own[-1]])
    return shown


def _difference(share: float) -> str:
    return "<0.001%" if abs(share) < 1e-5 else f"{100 * share:+.{3 if abs(share) < 1e-3 else 2}f}%"


def check_table(found: Imported) -> tuple[list[str], list[list[str]]]:
    return ["Check", "Source", "fishsim", "Difference"], [
        [check.quantity, number(check.source, 6), number(check.ours, 6), _difference(check.difference)]
        for check in _shown(found.compared)
    ]


def check_verdict(found: Imported) -> str:
    checks, limit = found.compared, percent(TOLERANCE)
    failed = list(dict.fromkeys(check.kind for check in checks if check.fails))
    shown = "Of each series, the table shows the last year and the one that differs most."
    if any(check.tolerance == CATCH_TOLERANCE for check in checks):
        limit += f" ({percent(CATCH_TOLERANCE)} for the reported catch)"
    if any(check.tolerance == POOLED_TOLERANCE for check in checks):
        limit += f" ({percent(POOLED_TOLERANCE)} for what pooling changes)"
    if failed:
        count = sum(check.fails for check in checks)
        return f"{count} of {len(checks)} figures differ by more than {limit}: {listing(failed)}. {shown}"
    return f"All {len(checks)} figures agree with the source within {limit} or its rounding. {shown}"
