"""What the manager may be shown. Every screen reads the stock from here, so a realistic play cannot leak."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fishsim.management.estimation import View
from fishsim.models.base import Model, Weights, take, weigh
from fishsim.models.fishing import Quota, fish
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play.beliefs import believed, reassessed
from fishsim.play.game import Play, Turn
from fishsim.policies.observation import Observation, Optimum
from fishsim.scenario.schema import Scenario
from fishsim.scenario.settings import History, Series
from fishsim.simulation import season as engine
from fishsim.simulation.noise_free import central_om
from fishsim.simulation.season import Needs, Season, State
from fishsim.spec import Array


def latest_view(play: Play) -> View:
    """The stock as the standing policy's estimator has it for the coming decision."""
    if "view" not in play.memo:
        policy = play.orders.schedule(play.year + 1)
        play.memo["view"] = engine.look(play.om, policy, play.state, play.weather(play.year))
    return play.memo["view"]


def _views(play: Play) -> list[View]:
    """The manager's view of the stock as each season opened.

    The views that the seasons hold will not do, as a rule that needed no assessment keeps an old one.
    """
    later = (turn.memo.get("view") or latest_view(play.after(n)) for n, turn in enumerate(play.turns, 1))
    return [latest_view(play.after(0)), *later]


def latest_beliefs(play: Play) -> Scenario:
    estimate = latest_view(play).estimate
    return reassessed(believed(play.scenario), estimate.parameters if estimate else {})


def observed_state(play: Play, lanes: int, needs: Needs) -> State:
    """Copies of the coming season's opening. Its data have been collected, and the advice rests on them.

    A play keeps all data, since its policy may change. The copies keep and collect only these `needs`.
    """
    state = engine.observe(play.om, play.orders.schedule(play.year + 1), play.state, play.weather(play.year))
    first = 0 if needs.whole_history else -1 - needs.earlier(play.scenario.management.lag)
    return replace(state, needs=needs, samples=state.samples[first:]).take(np.zeros(lanes, dtype=int))


def reported_catch(season: Season) -> Quota:
    catch = season.following.samples[-1].catch
    assert catch is not None
    return catch


def fished(play: Play) -> str:
    """The class, or the whole stock, that the standing policy fishes."""
    return play.orders.standing.in_force(play.year).rule.fished(play.scenario.model, play.om.known)


def stock_read(play: Play, season: Season) -> Observation:
    """The stock as the rule of the coming season reads it, or would read it if it looked."""
    view = season.view
    return (view if view.estimate is None or view.fresh else latest_view(play)).seen


def intended_pressure(play: Play, turn: Turn) -> tuple[str, float]:
    """The target of the coming season's quota, and the fraction of it that the manager means to take."""
    rule, seen = turn.season.in_force.rule, stock_read(play, turn.season)
    model, stock, target = seen.model, seen.by_class, rule.fished(seen.model, play.om.known)
    haul = fish(model, stock, turn.quota, 1.0, play.scenario.max_fraction, seen.parameters)
    return target, float(model.pressure(stock, haul.taken, target)[0])


@dataclass(frozen=True)
class PerceivedStatus:
    """The spawning stock over the years, as one assessment has it."""

    years: list[int]
    spawners: Array

    @classmethod
    def of(cls, view: View, scenario: Scenario) -> "PerceivedStatus | None":
        estimate, past = view.estimate, scenario.history.stock
        if estimate is not None and estimate.given and past:
            return cls(past.years, np.array(past.values))
        if estimate is None or estimate.course is None or np.isnan(estimate.course).any():
            return None
        return cls(
            list(range(estimate.year + 1 - len(estimate.course), estimate.year + 1)), estimate.course[:, 0]
        )


@dataclass(frozen=True)
class Reassessment:
    """This season's assessment against the last."""

    now: PerceivedStatus | None
    """This season's assessment, or None if it failed."""
    before: PerceivedStatus | None

    @property
    def revision(self) -> tuple[int, float, float] | None:
        """The latest year that both assessments cover, with the old and the new estimate of its stock."""
        now, before = self.now, self.before
        if now is None or before is None or not (shared := set(now.years) & set(before.years)):
            return None
        year = max(shared)
        return year, before.spawners[before.years.index(year)], now.spawners[now.years.index(year)]


@dataclass(frozen=True)
class Perception:
    """The truth or, while a realistic play lasts, the estimates and the manager's own reference points."""

    play: Play
    hidden: bool
    om: OperatingModel
    """An operating model of one lane, with the parameters that the manager may know of."""
    years: range
    """The years of `stock`. They end before the present if surveys arrive late."""
    stock: Array
    """The stock by class and year."""
    total_catch: Array
    """The catch of each season that has been played."""
    levels: Levels
    optimum: Optimum
    """MSY, BMSY and FMSY for the class that the standing policy fishes."""
    reassessment: Reassessment | None = None

    @classmethod
    def of(cls, play: Play, hidden: bool = False) -> "Perception":
        """What the manager may be shown now. `hidden` keeps the truth back even in a play that is over."""
        play, scenario, seasons = play.on(), play.scenario, play.seasons
        target = fished(play)
        if not (hidden or play.hidden):
            om, years = play.om, range(scenario.start_year, play.year + 1)
            stock = np.hstack([*(season.opening for season in seasons), play.state.stock])
            catch = np.array([season.total_catch[0] for season in seasons])
            return cls(play, False, om, years, stock, catch, Levels.of(om), om.truth.optimum(target))

        om, views = central_om(latest_beliefs(play), exact=True), _views(play)
        view, levels = views[-1], Levels.of(om)
        estimate, change = view.estimate, None
        if estimate is not None and estimate.course is not None:
            before = PerceivedStatus.of(views[-2], scenario) if seasons else None
            change = Reassessment(PerceivedStatus.of(view, scenario), before)
        if estimate is not None and (scale := estimate.scale) is not None:
            limit = levels.limit * (scale if scenario.risk.limit_stock is None else 1.0)
            levels = Levels(levels.unfished * scale, levels.collapse * scale, limit)
        return cls(
            play,
            True,
            om,
            range(view.year - len(seasons), view.year + 1),
            np.hstack([each.seen.by_class for each in views]),
            np.array([reported_catch(season).total[0] for season in seasons]),
            levels,
            view.seen.reference.optimum(target),
            change,
        )

    @property
    def estimated(self) -> bool:
        """Whether the advice reads an estimate of the stock, and not just the survey."""
        return latest_view(self.play).estimate is not None

    @cached_property
    def told(self) -> "Perception":
        """The same season as the manager's data have it."""
        return self if self.hidden else Perception.of(self.play, hidden=True)

    @property
    def below_bmsy(self) -> bool:
        return bool(self.spawners[-1] < self.optimum.spawners[0] * 0.995)  # or it would be shown as 100 %

    def measure(self, weights: Weights | None) -> Array:
        """The size in each year of the group that `weights` picks out, or else of the spawning stock."""
        return self.spawners if weights is None else weigh(self.stock, weights)

    @cached_property
    def spawners(self) -> Array:
        """The spawning stock in each year, at spawning time.

        Where some fishing comes before spawning, it is that year's catch or, in the coming year, the advice.
        """
        play, model, p = self.play, self.om.model, self.om.p
        if self.hidden:  # by the weights and maturity of the manager's forecast
            model, p = latest_view(play).seen.model, latest_view(play).seen.parameters
        if type(model).spawners is Model.spawners:
            return weigh(self.stock, model.spawning)
        catches = dict(zip(self.catch_years, self.total_catch, strict=True))
        catches[play.year] = 0.0 if play.finished else play.trial().season.quota[0]
        quota = Quota(np.array([catches.get(year, play.scenario.status_quo or 0.0) for year in self.years]))
        p = take(p, np.zeros(len(self.years), dtype=int))
        found = model.spawners(
            self.stock, fish(model, self.stock, quota, 1.0, play.scenario.max_fraction, p).left, p
        )
        if not self.hidden:
            found[:-1] = [season.spawners[0] for season in play.seasons]
        return found

    @cached_property
    def history(self) -> History:
        """The years before the play. Of a simulated past, a realistic play shows only the reported catch."""
        if (past := self.play.om.past) is None:
            return self.om.scenario.history
        if not self.hidden:
            return past.as_history()
        years = range(self.play.scenario.observed_from, past.years.stop)
        reported = past.catch[-len(years) :, 0] / (1 + self.play.scenario.uncertainty.unreported)
        return History(catch=Series(years=list(years), values=reported.tolist()))

    @property
    def catch_years(self) -> range:
        return self.om.scenario.calendar[: len(self.total_catch)]


def believed_start(play: Play) -> Scenario:
    """The scenario that the Compare tab uses in a realistic play.

    It opens with the stock of the first survey and meets other random years, so it gives no truth away.
    """
    scenario = believed(play.scenario).model_copy(update={"seed": play.scenario.seed ^ 1})
    view = latest_view(play.after(0))
    if scenario.history.simulated or (view.estimate and view.estimate.given):
        return scenario  # whose draws, or other pasts, are all that the manager knows
    classes, noise = scenario.model.classes, scenario.uncertainty
    draws = {name: values for name, values in noise.draws.items() if name not in (*classes, "numbers")}
    return scenario.model_copy(
        update={
            "initial": dict(zip(classes, view.seen.by_class[:, 0].tolist(), strict=True)),
            "uncertainty": noise.model_copy(update={"draws": draws}),
            "initial_year": None,
        }
    )
