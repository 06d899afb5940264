"""The manager's record in words."""

from fishsim.play.record import Record
from fishsim.scenario.schema import Scenario
from fishsim.wording.regimes import BELOW
from fishsim.words import amount, quoted


def _left(record: Record, units: str | None) -> str:
    return amount(record.spawners[-1], units) + ("" if record.ends is None else f", {BELOW[record.ends]}")


def outcome(record: Record, scenario: Scenario, who: str = "You") -> str:
    """What was caught, and what became of the stock."""
    name, units = scenario.model.stock_name, scenario.units
    said = [f"{who} caught {amount(record.metrics.mean_catch, units)} a season and left a {name} of"]
    said.append(f"{_left(record, scenario.stock_units)}.")
    if record.collapsed_in is not None:
        said.append(f"The stock collapsed in {record.collapsed_in}.")
    elif record.lost_groups:
        said.append(f"The stock held, but {quoted(record.lost_groups)} collapsed.")
    elif not record.ends_low:
        said.append("The stock never collapsed.")
    for zone, groups in record.groups_end.items():
        if record.collapsed_in is None and (others := [g for g in groups if g not in record.lost_groups]):
            said.append(f"{quoted(others)} ended {BELOW[zone]}.")
    return " ".join(said)
