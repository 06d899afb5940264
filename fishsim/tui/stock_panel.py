"""The stock, as a whole and by class, against its reference points."""

from textual.content import Content

from fishsim.analysis.play.sight import Sight
from fishsim.tui.text import MUTED, Words, columns, lines
from fishsim.words import amount, number, percent


def _zone(sight: Sight) -> tuple[str, str]:
    now = sight.spawners[-1]
    if now < sight.levels.collapse[0]:
        return "✗ below collapse level", "$error"
    if now < sight.levels.limit[0]:
        return "! below the limit", "$error"
    if now < sight.optimum.spawners[0] * 0.995:  # which would be shown as 100 %
        return "▽ below BMSY", "$warning"
    return ("✓ at or above BMSY" if sight.optimum.catch[0] else "✓ above the limit"), "$success"


def _share(part: float, whole: float) -> str:
    return percent(part / whole) if whole > 0 and part < 1000 * whole else "-"


class StockPanel(Words):
    sight: Sight | None = None

    def show(self, sight: Sight) -> None:
        self.sight = sight
        self.on_resize()

    def on_resize(self) -> None:
        if (sight := self.sight) is None:
            return
        scenario, now = sight.world.scenario, sight.spawners[-1]
        zone, colour = _zone(sight)
        head = Content.assemble((amount(now, scenario.units), "bold"), " ", (zone, colour))
        levels = {
            "BMSY": sight.optimum.spawners,
            "limit": sight.levels.limit,
            "unfished": sight.levels.unfished,
        }
        rows = [["", *levels], ["Level", *(number(level[0]) for level in levels.values())]]
        rows.append(["Now at", *(_share(now, level[0]) for level in levels.values())])
        self.say(head, self._table(rows), self._by_class(sight))

    def _table(self, rows: list[list[str]]) -> Content:
        header, *body = columns(rows, self.size.width or 34)
        return lines(header.stylize(MUTED), *body)

    def _by_class(self, sight: Sight) -> Content | str:
        classes = sight.world.model.classes
        if len(classes) == 1:
            return ""
        by_class = sight.stock[:, -1], sight.optimum.stock[:, 0], sight.world.truth.unfished_mean[:, 0]
        rows = [[name, *map(number, values)] for name, *values in zip(classes, *by_class, strict=True)]
        return self._table([["Class", "now", "at MSY", "unfished"], *rows])
