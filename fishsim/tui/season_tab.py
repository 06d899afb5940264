"""The main tab: where the stock stands, the coming decision, and what it may bring."""

from dataclasses import dataclass

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content
from textual.message import Message
from textual.widgets import Button

from fishsim.play import Play
from fishsim.play.curves import RuleCurve, rule_curve
from fishsim.play.forecast import DecisionForecast, Forecaster
from fishsim.play.options import catch_options
from fishsim.play.perception import Perception
from fishsim.play.situation import switches_ahead
from fishsim.stability.regimes.switches import RegimeHistory
from fishsim.tui.chart import Chart
from fishsim.tui.decision_panel import decision_text, preview_text, quota_row
from fishsim.tui.log_tab import LogPanel
from fishsim.tui.options_panel import OptionsPanel
from fishsim.tui.regime_panel import RegimePanel
from fishsim.tui.stock_panel import StockPanel, seen_as, stock_heading
from fishsim.tui.text import MUTED, Words, entitle, in_units, lines, stock_title
from fishsim.tui.timelines import (
    catch_drawing,
    groups_drawing,
    groups_title,
    rule_drawing,
    seasons_drawn,
    stock_drawing,
)
from fishsim.tui.view import View
from fishsim.wording.journal import log_lines
from fishsim.wording.regimes import switch_risk
from fishsim.words import number

_DRAW_ANYWAY = 0.2  # seconds, as when a held key keeps replacing the forecast
_BUTTONS = {
    "step": "Step (space)",
    "ten": "Ten (t)",
    "autoplay": "Auto (g)",
    "undo": "Undo (u)",
    "catch('fraction')": "Pressure",
    "catch('quota')": "Quota",
    "removal": "Removal",
    "moratorium": "Moratorium",
    "policy": "Policy",
}


class SeasonTab(View):
    @dataclass
    class Previewed(Message):
        text: Content

    def __init__(self, play: Play) -> None:
        super().__init__(play)
        self.perception = Perception.of(play)
        self.forecast: DecisionForecast | None = None
        self.preview = Content()
        self._undrawn = self._switches = self._rule = False

    def compose(self) -> ComposeResult:
        with Vertical(id="plots"):
            yield Chart("stock")
            yield Chart("catch")
            with Horizontal(id="story"):
                with VerticalScroll(id="regime", classes="panel", can_focus=False):
                    yield RegimePanel()
                yield LogPanel(classes="panel", can_focus=False)
        with Vertical(id="desk"):
            with VerticalScroll(id="status", classes="panel"):
                yield StockPanel()
            with Vertical(id="decision", classes="panel"):
                yield Words(id="choice")
                buttons = [
                    Button(text, action=f"screen.{act}", compact=True) for act, text in _BUTTONS.items()
                ]
                for button in buttons:
                    button.can_focus = False
                buttons[0].variant = "primary"
                yield Horizontal(*buttons[4:], classes="buttons")
                yield Horizontal(*buttons[:4], classes="buttons")
            yield Words(id="preview", classes="panel")
            yield OptionsPanel()

    def on_mount(self) -> None:
        entitle(self.query_one(LogPanel), "Log")
        entitle(self.query_one("#regime"), "Where it is heading ", ("(i: details)", MUTED))

    @property
    def _short(self) -> bool:
        """Whether the terminal is so low that rows with nothing to say must give way to the catch options."""
        return self.app.size.height < 30

    def on_resize(self) -> None:
        self.query_one(StockPanel).on_resize()  # what it shows depends on the terminal's height

    def redraw(self, moved: bool) -> None:
        play, pending = self.play, self.pending
        if moved:
            self.perception = Perception.of(play)
            self._show_stock()
            self.jobs.start("log", lambda: log_lines(play), self.query_one(LogPanel).show, self._failed, 0.15)
        entitle(self.query_one("#decision"), "The end" if play.finished else f"Decision for {play.year}")
        self.query_one("#choice", Words).say(decision_text(play, pending, self._short))
        self.set_class(play.finished, "finished")
        options = self.query_one(OptionsPanel)
        options.pending = pending
        if not moved:  # after a move, new options are on their way
            options.mark(pending)
        self.query_one(RegimePanel).show(play, pending)
        self.jobs.cancel("switch")
        self._plot_rule()
        if play.finished:
            self.forecast = None
            self.jobs.cancel("preview")
            self.jobs.cancel("options")
        else:
            self.query_one("#preview").add_class("stale", update=False)
            self.jobs.start(
                "preview", lambda: Forecaster(play).forecast(pending), self._previewed, self._failed, 0.045
            )
            options.add_class("stale", update=False)
            self.jobs.start(
                "options",
                lambda: catch_options(Forecaster(play), pending),
                lambda table: options.show(play, table),
                self._failed,
                0.15,
            )
        if moved and (play.finished or self.forecast is None):
            self._plot()
        elif moved:
            # The forecast is moments away, and drawing costs more than all the rest of a step.
            self._undrawn = True
            self.set_timer(_DRAW_ANYWAY, lambda: self._plot() if self._undrawn else None)

    def _show_stock(self) -> None:
        perception = self.perception
        self.query_one(StockPanel).show(perception)
        entitle(self.query_one("#status"), stock_heading(perception))

    def _plot(self) -> None:
        self._undrawn = False
        ahead = 1 if self.play.finished else seasons_drawn(self.forecast)
        entitle(self.query_one("#preview"), f"Preview, from {self.play.year} on")
        self._plot_stock(ahead)
        if self._rule and not self.play.finished:
            return
        catches, units = self.perception.total_catch, self.play.scenario.units
        totals = f" {number(catches.sum())} in all, {number(catches.mean())} a year" if len(catches) else ""
        chart = self.query_one("#catch", Chart)
        entitle(chart, in_units("Catch", units), (totals, "not bold $foreground"), (" (v: rule)", MUTED))
        chart.show(catch_drawing(self.perception, self.forecast, ahead))

    def _plot_stock(self, ahead: int) -> None:
        perception, chart = self.perception, self.query_one("#stock", Chart)
        if perception.om.model.groups:
            drawing, inks = groups_drawing(perception, self.forecast, ahead)
            entitle(chart, *groups_title(inks))
        else:
            drawing = stock_drawing(perception, self.forecast, ahead)
            revised = perception.reassessment and perception.reassessment.revision
            key = [(" grey: last year's", MUTED)] if revised else []
            entitle(chart, stock_title(self.play.scenario, seen_as(perception)), *key)
        chart.show(drawing)

    def toggle_rule(self) -> None:
        """Draw the standing rule in place of the catches, or the other way round."""
        self._rule = not self._rule
        self._plot()
        self._plot_rule()

    def _plot_rule(self) -> None:
        play, pending, chart = self.play, self.pending, self.query_one("#catch", Chart)

        def drawn(curve: RuleCurve) -> None:
            title = "Quota by stock" if len(curve.sizes) else "The rule follows a trend"
            entitle(chart, title, (f" ◆ estimate {number(curve.estimate)}", "not bold $accent"))
            chart.show(rule_drawing(curve, self.perception))

        self.jobs.cancel("rule")
        if self._rule and not play.finished:
            self.jobs.start("rule", lambda: rule_curve(play, pending), drawn, self._failed)

    def _previewed(self, forecast: DecisionForecast) -> None:
        self.forecast = forecast
        self._plot()
        self.query_one(RegimePanel).previewed(forecast)
        play, levels = self.play, self.perception.levels

        def switched(history: RegimeHistory) -> None:
            self._switches = bool(history.switches) or not self._short
            said = switch_risk(history) if self._switches else ""
            self._say_preview(preview_text(play, levels, forecast, said))

        self._say_preview(preview_text(play, levels, forecast, "…" if self._switches else ""))
        self.jobs.start("switch", lambda: switches_ahead(Forecaster(play), forecast), switched, self._failed)

    def _say_preview(self, text: Content) -> None:
        self.query_one("#preview", Words).say(text)
        self.query_one("#preview").remove_class("stale", update=False)
        quota = "" if self.forecast is None else quota_row(self.play, self.forecast.decision)
        self.preview = lines(quota, text)
        self.post_message(self.Previewed(self.preview))

    def _failed(self, message: str) -> None:
        self.forecast = None
        self._plot()
        self._say_preview(Content.styled(f"✗ {message}", "$error"))
