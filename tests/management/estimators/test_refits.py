from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from fishsim.assessment.catch_at_age import fit_catch_at_age
from fishsim.assessment.priors import Priors
from fishsim.assessment.production import Posterior, fit_production
from fishsim.errors import FishsimError
from fishsim.management.estimators import catch_at_age, production
from fishsim.operating.model import OperatingModel
from fishsim.scenario.loading import changed, load
from fishsim.simulation.season import observe, seasons, step
from tests.build import NOISE, scenario

FMSY = {"kind": "optimal-fraction"}
REAL = {"years": list(range(2017, 2027))}
CATCH = [60.0, 80, 110, 130, 140, 130, 110, 90, 70, 60]
INDEX = [9.1, 8.3, 8.6, 7.1, 6.6, 5.4, 5.2, 4.6, 5.1, 5.3]


def with_history(policy=FMSY, **estimator):
    return scenario(
        policy,
        start_year=2027,
        years=8,
        initial={"stock": 560},
        uncertainty={"process": 0.1},
        management={"lag": 1, "estimator": {"kind": "production"} | estimator},
        history={"catch": REAL | {"values": CATCH}, "stock": {"years": [2027], "values": [560]}},
        observation={
            "index": [REAL | {"values": INDEX, "catchability": 0.01, "error": 0.15, "missing": 0.2}]
        },
    )


def aged(kind, **keys):
    keys = {"management.estimator": {"kind": kind}, "policy": [FMSY], "years": 8, "uncertainty": NOISE} | keys
    keys = {"observation": {}} | keys
    return changed(load("flatfish-ages"), keys)


def run(made, lanes=range(4)):
    return list(seasons(OperatingModel(made, lanes), made.policy[0]))


def test_the_quota_is_the_refits_own_fmsy_times_its_biomass():
    made = with_history()
    *earlier, last = run(made)
    assert earlier[0].quota == pytest.approx(0.2 * 560)  # the scenario's own assessment comes first
    samples = last.following.samples[-len(earlier) - 1 : -1]
    catch = np.vstack([np.tile(np.c_[CATCH], 4), [season.total_catch for season in earlier]])
    index = np.vstack([np.tile(np.c_[INDEX], 4), [sample.indices["index"] for sample in samples]])
    series = np.vstack([index, np.full(4, np.nan)]).T[..., np.newaxis]
    cold = fit_production(Posterior(catch.T, series, np.zeros(1), Priors({"p": (1, 0)})))
    assert np.isnan(index).any()
    assert last.quota == pytest.approx(cold.values["r"] / 2 * cold.biomass, rel=0.03)
    course = run(made, range(1))[-1].view.estimate.course  # a play has one lane, and shows every year
    assert len(course) == len(catch) + 1 and course[-1, 0] == last.view.estimate.stock[0, 0]


def test_on_an_age_structured_stock_fmsy_takes_the_refits_msy_times_its_status(monkeypatch):
    fits = []
    monkeypatch.setattr(
        production, "fit_production", lambda *given: fits.append(fit_production(*given)) or fits[-1]
    )
    last = run(aged("production", **{"management.lag": 1}))[-1]
    assert last.advised == pytest.approx(fits[-1].values["r"] / 2 * fits[-1].biomass)
    assert last.view.seen.status("bmsy") == pytest.approx(2 * fits[-1].biomass / fits[-1].values["K"])


def test_a_lane_whose_fit_fails_keeps_its_last_quota_and_starts_afresh(monkeypatch):
    def failing(posterior, start):
        found = fit_production(posterior, start)
        lost = (np.arange(4) == 2) & (len(posterior.timing) == 14)
        return replace(found, converged=~lost, biomass=np.where(lost, np.nan, found.biomass))

    usual = run(with_history())
    monkeypatch.setattr(production, "fit_production", failing)
    found = run(with_history())
    assert [int(season.view.failed.sum()) for season in found[1:]] == [0, 0, 1, 0, 0, 0, 0]
    assert found[3].quota[2] == found[2].quota[2] != found[4].quota[2]
    assert (found[-1].quota[[0, 1, 3]] == usual[-1].quota[[0, 1, 3]]).all()


@pytest.mark.parametrize("made", [with_history, lambda: aged("production"), lambda: aged("catch-at-age")])
def test_a_lane_gets_the_same_quota_alone_and_behind_another_truth(made):
    made = made()
    together = run(made)
    assert run(made, range(2, 3))[-1].quota[0] == together[-1].quota[2]
    om, policy = OperatingModel(made, range(4)), made.policy[0]
    state = observe(om, policy, together[-2].following, om.years[7])
    hidden = replace(state, stock=0.3 * state.stock)
    assert (step(om, policy, hidden, om.years[7]).quota == together[-1].quota).all()


def test_catch_at_age_finds_a_stock_that_is_observed_well_even_through_a_closure():
    closed = FMSY | {"events": [{"kind": "moratorium", "year": 2034, "years": 3}]}
    found = run(aged("catch-at-age", policy=[closed], years=20, uncertainty={"process": 0.4}, environment=[]))
    assert not found[8].quota.any()
    estimate, model = found[-1].view.estimate, found[-1].model
    truth = next(season for season in found if season.year == estimate.year)
    assert estimate.course[-1] == pytest.approx(truth.spawners, rel=0.1)
    assert model.numbers(estimate.stock)[2:] == pytest.approx(model.numbers(truth.opening)[2:], rel=0.2)


def test_a_lane_whose_catch_at_age_fit_fails_keeps_its_last_quota(monkeypatch):
    calls = count()

    def failing(*given):
        found = fit_catch_at_age(*given)
        return replace(found, cost=np.nan) if next(calls) == 13 else found

    monkeypatch.setattr(catch_at_age, "fit_catch_at_age", failing)
    found = run(aged("catch-at-age"))
    (number,) = [n for n, season in enumerate(found[1:], 1) if season.view.failed.any()]
    assert found[number].view.failed.tolist() == [False, True, False, False]
    assert found[number].quota[1] == found[number - 1].quota[1] != found[number + 1].quota[1]


def test_priors_can_hold_a_parameter():
    assert run(with_history(priors={"r": [0.3, 0]}))[-1].view.estimate.parameters["r"] == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("estimator", "message"),
    [
        ({"priors": {"k": [1, 1]}}, "no parameter 'k'"),
        ({"priors": {"r": [-1, 1]}}, "priors.r: found"),
        ({"kind": "catch-at-age"}, "needs an age-structured model"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(estimator, message):
    with pytest.raises(FishsimError, match=message):
        with_history(**estimator)
