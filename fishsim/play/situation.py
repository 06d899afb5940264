"""The regime that a play is in, as far as the manager may know it."""

from functools import cached_property
from itertools import islice

from fishsim.models.growth import no_shock
from fishsim.operating.model import OperatingModel
from fishsim.operating.weather import Weather
from fishsim.play.beliefs import policy_with, scenario_with
from fishsim.play.decision import ADVICE, Decision
from fishsim.play.forecast import DecisionForecast, Forecaster
from fishsim.play.game import Play
from fishsim.play.perception import Perception, observed_state
from fishsim.play.possible_stocks import possible_stocks
from fishsim.play.stand_in import for_futures
from fishsim.simulation.dynamics import Dynamics
from fishsim.simulation.noise_free import noise_free_copies, noise_free_om
from fishsim.simulation.season import EVERYTHING, seasons
from fishsim.stability.margin import Margin, safety_margin
from fishsim.stability.regimes.basins import Atlas
from fishsim.stability.regimes.regime import Regime
from fishsim.stability.regimes.switches import RegimeHistory, regime_history
from fishsim.stability.rescue.remedies import Rescue, rescue_from
from fishsim.stability.stock_status import StockStatus
from fishsim.stability.tipping.points import Tipping, tipping_points


class Situation:
    """A season of a play as it would be without noise, for finding its regime, tipping points and remedies.

    It is the coming season under `decision`, or the one that opens `later` seasons after it. A realistic play
    takes the manager's estimate as the true stock.
    """

    def __init__(self, play: Play, decision: Decision = ADVICE, later: int = 0) -> None:
        self.perception = perception = Perception.of(play)
        om, year, swap = perception.om, play.year, for_futures(play)
        if (quick := scenario_with(om.scenario, swap)) is not om.scenario:
            om = OperatingModel(quick, range(1), values=om.values, exact=True)
        self.scenario, self.state = om.scenario, play.state
        weather = [Weather(om.parameters(year), no_shock(om.model.shocks, 1), 1.0, 1.0)]
        if perception.hidden:
            self.state, _ = possible_stocks(play, om, EVERYTHING, lambda first: weather * (year - first + 1))
        elif later:  # the catch of the coming season rests on its real survey
            self.state = observed_state(play, 1, EVERYTHING)
        if later:
            calm = OperatingModel(noise_free_om(om.scenario).scenario, range(1), values=om.values, exact=True)
            weather = list(islice(calm.weather(year), later + 1))
        orders = play.orders_after(decision)
        policy = policy_with(orders.schedule(year + later + 1), swap)
        self.run = [orders.governing(season) for season in seasons(om, policy, self.state, weather)]
        """The seasons from the coming one to this one."""
        self.season = self.run[-1]
        if later:
            self.state = self.run[-2].following

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(Dynamics.of_season(self.scenario, self.season))

    @cached_property
    def status(self) -> StockStatus:
        return StockStatus(noise_free_copies(self.scenario, self.season))

    def regime(self, after: bool = False) -> Regime:
        """The regime that this season's rule leads to, from its opening stock or the one `after` it."""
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
    without = forecaster.play.orders.governing(forecaster.first_season(ADVICE))
    return regime_history(forecaster.om, [without, *forecast.run])
