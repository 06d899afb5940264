"""The regime that a play is in, as far as the manager may know it."""

from functools import cached_property

from fishsim.models.growth import no_shock
from fishsim.operating.model import Weather
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.forecast import Forecast, Forecaster
from fishsim.play.game import Play
from fishsim.play.perception import Perception
from fishsim.play.possible_stocks import possible_stocks
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import step
from fishsim.stability.margin import Margin, safety_margin
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.switches import regime_history
from fishsim.stability.rescue.remedies import Rescue, rescue_from
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.points import Tipping, tipping_points


class Situation:
    """The coming season under a decision, with no noise. A realistic play takes its estimate as true."""

    def __init__(self, play: Play, decision: Decision = ADVICE, later: int = 0) -> None:
        """`later` moves on by so many seasons, in today's environment."""
        self.perception = perception = Perception.of(play)
        om, year = perception.om, play.year
        self.scenario, self.state = om.scenario, play.state
        weather = Weather(om.parameters(year), no_shock(om.model.shocks, 1), 1.0, 1.0)
        if perception.hidden:
            self.state = possible_stocks(play, om, lambda first: [weather] * (year - first + 1))[0]
        policy = play.orders_after(decision).schedule(year + later + 1)
        for _ in range(later):
            self.state = step(om, policy, self.state, weather).following
        self.season = step(om, policy, self.state, weather)

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(Dynamics.of_season(self.scenario, self.season))

    @cached_property
    def status(self) -> StockStatus:
        return StockStatus(noise_free_copies(self.scenario, self.season))

    def regime(self, after: bool = False) -> Regime:
        """Of this season or, `after` its removals and moratoria, of the next under the same rule."""
        stock = self.season.following.stock if after else self.season.opening
        return self.status.regime(self.atlas.long_run(self.atlas.locate(stock), stock))

    def margin(self) -> Margin:
        return safety_margin(self.atlas, self.season.opening, self.status)

    def tipping(self) -> Tipping:
        return tipping_points(self.scenario, self.season)

    def rescue(self) -> Rescue:
        return rescue_from(self.scenario, self.season, self.state)


def switch_chance(forecaster: Forecaster, forecast: Forecast) -> float:
    """The share of futures with a regime switch, counting one that the decision itself makes."""
    play, om = forecaster.play, forecaster.om
    standing = play.orders.schedule(play.year + 1)
    before = step(om, standing, forecaster.state, forecaster.weather[0])
    return regime_history(om, [before, *forecast.run]).switched
