"""The regime that a play is in, as far as the manager may know it."""

from functools import cached_property

from fishsim.models.growth import no_shock
from fishsim.operating.model import OperatingModel, Weather
from fishsim.play.beliefs import policy_with, scenario_with
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.forecast import DecisionForecast, Forecaster
from fishsim.play.game import Play
from fishsim.play.perception import Perception
from fishsim.play.possible_stocks import possible_stocks
from fishsim.play.stand_in import for_futures
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies
from fishsim.simulation.season import EVERYTHING, step
from fishsim.stability.margin import Margin, safety_margin
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.switches import RegimeHistory, regime_history
from fishsim.stability.rescue.remedies import Rescue, rescue_from
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.points import Tipping, tipping_points


class Situation:
    """The coming season under a decision, with no noise. A realistic play takes its estimate as true."""

    def __init__(self, play: Play, decision: Decision = ADVICE, later: int = 0) -> None:
        """`later` moves on by so many seasons, in today's environment."""
        self.perception = perception = Perception.of(play)
        om, year, swap = perception.om, play.year, for_futures(play)
        if (quick := scenario_with(om.scenario, swap)) is not om.scenario:
            om = OperatingModel(quick, range(1), values=om.values, exact=True)
        self.scenario, self.state = om.scenario, play.state
        weather = Weather(om.parameters(year), no_shock(om.model.shocks, 1), 1.0, 1.0)
        if perception.hidden:
            self.state = possible_stocks(play, om, EVERYTHING, lambda first: [weather] * (year - first + 1))[
                0
            ]
        policy = policy_with(play.orders_after(decision).schedule(year + later + 1), swap)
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


def switches_ahead(forecaster: Forecaster, forecast: DecisionForecast) -> RegimeHistory:
    """The regime switches of the futures, counting one that the decision itself makes."""
    return regime_history(forecaster.om, [forecaster.first_season(ADVICE), *forecast.run])
