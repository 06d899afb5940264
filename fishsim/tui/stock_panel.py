"""The stock, as a whole and by class, against its reference points."""

from textual.content import Content

from fishsim.models.abilities import HasAges
from fishsim.play.perception import Perception
from fishsim.play.record import remnant
from fishsim.stability.zones import low_groups, zone_of
from fishsim.tui.text import MUTED, SIGNS, Words, columns, lines
from fishsim.wording.decisions import class_name
from fishsim.wording.journal import fished_words
from fishsim.wording.preview import data_words, status_words
from fishsim.wording.regimes import BELOW
from fishsim.words import amount, number, percent, quoted

_ROOM_FOR_ALL = 36  # rows of the terminal
_FEW = 3


def seen_as(perception: Perception) -> str:
    """What kind of stock is shown, to go before its name."""
    if not perception.hidden:
        return ""
    return "Estimated" if perception.estimated else "Surveyed"


def stock_heading(perception: Perception) -> str:
    name = f"{seen_as(perception)} {perception.om.model.stock_name}".strip().capitalize()
    return f"{name} in {perception.years[-1]}"


def _zone(perception: Perception) -> tuple[str, str]:
    said = status_words(perception)
    if (zone := zone_of(perception.spawners[-1], perception.levels)) is not None:
        return f"{SIGNS[zone]} {said}", "$error"
    return (f"▽ {said}", "$warning") if perception.below_bmsy else (f"✓ {said}", "$success")


def _alarms(perception: Perception) -> Content:
    zones = low_groups(perception.om, perception.stock[:, -1:]).items()
    return lines(
        *(Content.styled(f"{SIGNS[z]} {quoted(names)} {BELOW[z]}", "bold $error") for z, names in zones)
    )


def _share(part: float, whole: float) -> str:
    return percent(part / whole) if whole > 0 and part < 1000 * whole else "-"


class StockPanel(Words):
    """The panel of the stock. What matters most comes first, as a small terminal shows only its top."""

    def __init__(self, whole: bool = False) -> None:
        """With `whole`, the panel leaves nothing out, however small the terminal is."""
        super().__init__()
        self.whole = whole
        self.perception: Perception | None = None

    def show(self, perception: Perception) -> None:
        self.perception = perception
        self.on_resize()

    def on_resize(self) -> None:
        if (perception := self.perception) is None:
            return
        scenario, model, now = perception.om.scenario, perception.om.model, perception.spawners[-1]
        head = Content.assemble(
            (amount(remnant(now, perception.levels), scenario.stock_units), "bold"), " ", _zone(perception)
        )
        levels = {
            "BMSY": perception.optimum.spawners[0],
            "limit": perception.levels.limit[0],
            "unfished": perception.levels.unfished[0],
        }
        fished = fished_words(scenario, perception.optimum.target) if len(model.targets) > 1 else ""
        first = head, _alarms(perception)
        data = Content.styled(data_words(perception), MUTED)
        if self.whole or self.app.size.height >= _ROOM_FOR_ALL:
            rows = [["", *levels], ["Level", *map(number, levels.values())]]
            rows.append(["Now at", *(_share(now, level) for level in levels.values())])
            basis = Content.styled(f"BMSY is that of fishing {fished}." if fished else "", MUTED)
            self.say(*first, data, self._table(rows), basis, self._by_class(perception))
            return
        brief = f"Limit {number(levels['limit'])}, BMSY {number(levels['BMSY'])}"
        if fished and perception.optimum.target != model.whole:
            brief += f" ({fished})"
        few = not isinstance(model, HasAges) and 1 < len(model.classes) <= _FEW
        sizes = zip(model.classes, perception.stock[:, -1], strict=True) if few else ()
        classes = ", ".join(f"{name} {number(size)}" for name, size in sizes)
        self.say(*first, "" if few else data, Content.styled(brief, MUTED), classes)

    def _table(self, rows: list[list[str]]) -> Content:
        header, *body = columns(rows, self.size.width or 34)
        return lines(header.stylize(MUTED), *body)

    def _by_class(self, perception: Perception) -> Content | str:
        model, now, best = perception.om.model, perception.stock[:, -1:], perception.optimum.stock
        if len(model.classes) == 1:
            return ""
        figures = {"now": now, "at MSY": best, "unfished": perception.om.truth.unfished_mean}
        if isinstance(model, HasAges):
            figures = {"biomass": now, "numbers": model.numbers(now), "MSY numbers": model.numbers(best)}
        rows = [
            [class_name(model, name), *(number(values[row, 0]) for values in figures.values())]
            for row, name in enumerate(model.fish_classes)
        ]
        if isinstance(model, HasAges):
            for row in model.plus_groups:
                rows[row][0] += "+"
        return self._table([["Class", *figures], *rows])
