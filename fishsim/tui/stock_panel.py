"""The stock, as a whole and by class, against its reference points."""

from textual.content import Content

from fishsim.play.perception import Perception
from fishsim.stability.zones import low_groups, zone_of
from fishsim.tui.text import MUTED, SIGNS, Words, columns, lines
from fishsim.wording.regimes import BELOW
from fishsim.words import amount, number, percent, quoted

_ROOM_FOR_ALL = 36  # rows of the terminal
_FEW = 3


def stock_heading(perception: Perception) -> str:
    name, year = perception.om.model.stock_name.capitalize(), perception.years[-1]
    return f"{name}, survey of {year}" if perception.hidden else f"{name} in {year}"


def _zone(perception: Perception) -> tuple[str, str]:
    now = perception.spawners[-1]
    if (zone := zone_of(now, perception.levels)) is not None:
        return f"{SIGNS[zone]} {BELOW[zone]}".replace("the collapse", "collapse"), "$error"
    if now < perception.optimum.spawners[0] * 0.995:  # which would be shown as 100 %
        return "▽ below BMSY", "$warning"
    return ("✓ at or above BMSY" if perception.optimum.catch[0] else "✓ above the limit"), "$success"


def _alarms(perception: Perception) -> Content:
    zones = low_groups(perception.om, perception.stock[:, -1:]).items()
    return lines(
        *(Content.styled(f"{SIGNS[z]} {quoted(names)} {BELOW[z]}", "bold $error") for z, names in zones)
    )


def _share(part: float, whole: float) -> str:
    return percent(part / whole) if whole > 0 and part < 1000 * whole else "-"


class StockPanel(Words):
    """What matters most comes first, as a small terminal shows only the top."""

    def __init__(self, whole: bool = False) -> None:
        """`whole` leaves nothing out, however small the terminal."""
        super().__init__()
        self.whole = whole
        self.perception: Perception | None = None

    def show(self, perception: Perception) -> None:
        self.perception = perception
        self.on_resize()

    def on_resize(self) -> None:
        if (perception := self.perception) is None:
            return
        scenario, now = perception.om.scenario, perception.spawners[-1]
        zone, colour = _zone(perception)
        head = Content.assemble((amount(now, scenario.units), "bold"), " ", (zone, colour))
        levels = {
            "BMSY": perception.optimum.spawners,
            "limit": perception.levels.limit,
            "unfished": perception.levels.unfished,
        }
        rows = [["", *levels], ["Level", *(number(level[0]) for level in levels.values())]]
        rows.append(["Now at", *(_share(now, level[0]) for level in levels.values())])
        alarms, classes = _alarms(perception), len(scenario.model.classes)
        if self.whole or self.app.size.height >= _ROOM_FOR_ALL:
            self.say(head, alarms, self._table(rows), self._by_class(perception))
        elif 1 < classes <= _FEW:
            brief = ", ".join(f"{name} {number(levels[name][0])}" for name in ("BMSY", "limit"))
            self.say(head, alarms or Content.styled(brief, MUTED), self._by_class(perception))
        else:
            self.say(head, alarms, self._table(rows))

    def _table(self, rows: list[list[str]]) -> Content:
        header, *body = columns(rows, self.size.width or 34)
        return lines(header.stylize(MUTED), *body)

    def _by_class(self, perception: Perception) -> Content | str:
        classes = perception.om.model.classes
        if len(classes) == 1:
            return ""
        by_class = (
            perception.stock[:, -1],
            perception.optimum.stock[:, 0],
            perception.om.truth.unfished_mean[:, 0],
        )
        rows = [[name, *map(number, values)] for name, *values in zip(classes, *by_class, strict=True)]
        return self._table([["Class", "now", "at MSY", "unfished"], *rows])
