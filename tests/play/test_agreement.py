"""Whatever is decided, the regime that is named, the risks that are shown and a long simulation agree."""

import zlib
from itertools import islice

import numpy as np
import pytest

from fishsim.files.bundled import bundled
from fishsim.models.base import weigh
from fishsim.operating.levels import Levels
from fishsim.operating.model import OperatingModel
from fishsim.play import Decision, Play
from fishsim.play.changes import kept
from fishsim.play.forecast import Forecaster, seasons_ahead
from fishsim.play.heading import heading
from fishsim.play.perception import observed_state
from fishsim.scenario.loading import load
from fishsim.simulation.noise_free import noise_free_om
from fishsim.simulation.season import Needs, seasons

CALM_SEASONS, LANES, CHECKS = 250, 200, 3


def random_decision(play, rng):
    advised, policies = float(play.trial().advised.total[0]), play.scenario.policies()
    choices = [
        {},
        {"quota": advised * rng.uniform(0, 2)},
        {"fraction": rng.uniform(0, 0.4)},
        {"moratorium": play.orders.closed_since is None},
        {"events": [{"kind": "moratorium", "year": play.year, "years": int(rng.integers(1, 6))}]},
        {"events": [{"kind": "removal", "year": play.year, "fraction": rng.uniform(0.1, 0.7)}]},
        {"policy": policies[rng.integers(len(policies))]},
    ]
    decision = Decision.of(**choices[rng.integers(len(choices))])
    return kept(decision, play) if rng.random() < 0.15 else decision


def long_run(play, decision, noisy):
    """The stock and each group (measures, seasons, lanes), as shares of their collapse levels.

    The rest of the game has noise or not, in random years of its own. Centuries without noise follow.
    """
    lanes, ahead = range(LANES if noisy else 1), seasons_ahead(play)
    values = {name: np.repeat(value, len(lanes), axis=-1) for name, value in play.om.values.items()}
    calm = OperatingModel(noise_free_om(play.scenario).scenario, lanes, 77, values, exact=True)
    om = OperatingModel(play.scenario, lanes, 77, values) if noisy else calm
    last = play.weather(play.year - 1).deviation if noisy and play.turns else None
    weather = [*islice(om.weather(play.year, None if last is None else last.repeat(LANES, axis=1)), ahead)]
    weather += islice(calm.weather(play.year + ahead), CALM_SEASONS)
    policy = play.orders_after(decision).schedule(play.year + len(weather))
    state = observed_state(play, len(lanes), Needs().with_those_of(om, policy))
    run = list(seasons(om, policy, state, weather))
    measures = [om.model.spawning, *om.model.groups.values()]
    return np.array([[weigh(s.opening, m) / Levels.of(om, m).collapse for s in run] for m in measures])


def check(play, decision):
    regime, forecast = heading(play, decision).lasting, Forecaster(play).forecast(decision)
    scenario, risks = play.scenario, [each.ever for each in forecast.collapses.values()]
    calm = long_run(play, decision, noisy=False)
    settled = calm[:, -60:, 0].mean(axis=1)
    if regime.living or regime.dying:
        assert regime.lost == (settled[0] < 1)
    # A rule with memory goes on adjusting after the game, so its regime cannot give the final level.
    if regime.living and not regime.lost and not forecast.run[-1].in_force.rule.memory:
        assert regime.level == pytest.approx(settled[0] * Levels.of(play.om).collapse[0], rel=0.15)
        assert [name in regime.collapsed_groups for name in scenario.model.groups] == list(settled[1:] < 1)
    if regime.lost:
        assert risks[0] > scenario.risk.acceptable if scenario.random else risks[0] == 1

    sizes, window = long_run(play, decision, noisy=True) if scenario.random else calm, scenario.risk.window
    # Means that mix past seasons with coming ones are left to the tests of the forecast.
    if min(play.turns[-1].season.spawners[0] / Levels.of(play.om).collapse[0], sizes[0, 0, 0]) > 1:
        means = np.lib.stride_tricks.sliding_window_view(sizes, window, axis=1).mean(axis=-1)
        assert risks == pytest.approx((means < 1).any(axis=1).mean(axis=1), abs=0.13)


def played_at_random(name, seed):
    rng, play = np.random.default_rng([seed, zlib.crc32(name.encode())]), Play(load(name))
    for _ in range(CHECKS):
        for _ in range(rng.integers(1, play.scenario.years // CHECKS)):
            play.step(random_decision(play, rng) if rng.random() < 0.3 else Decision())
        yield play, random_decision(play, rng)


@pytest.mark.parametrize("name", bundled("scenarios"))
def test_the_regime_the_risks_and_a_long_simulation_agree(name):
    for play, decision in played_at_random(name, seed=1):
        check(play, decision)
