import numpy as np
import pytest
from pytest import approx

from fishsim.conditioning.hindcast import hindcast
from fishsim.errors import FishsimError
from tests.conditioning.stocks import Q, schaefer

DATA = schaefer(years=30, observation=0.02)


def test_a_forecast_follows_the_true_stock_and_never_sees_what_it_forecasts():
    found = hindcast(DATA, years=8, state_space=True)
    table = found.summary
    assert (found.last_fitted_year, list(table.year)) == (2001, list(range(2002, 2010)))
    assert list(table.no_change) == approx([DATA.cpue[21]] * 8, rel=1e-5)
    assert list(table.forecast) == approx(list(Q * DATA.truth[22:]), rel=0.2)
    assert found.median_error < found.no_change_error and found.coverage == 1

    spoiled = hindcast(
        DATA.assign(cpue=DATA.cpue * np.where(DATA.year > 2001, 9, 1)), years=8, state_space=True
    )
    assert list(spoiled.summary.forecast) == approx(list(table.forecast), rel=1e-9)
    assert spoiled.coverage == 0


def test_the_catches_really_taken_drive_the_forecast():
    closed = hindcast(DATA.assign(catch=DATA.catch * (DATA.year < 2005))).summary.forecast
    fished = hindcast(DATA).summary.forecast
    assert closed[0] == approx(fished[0], rel=0.01) and closed[4] > 1.2 * fished[4]


def test_the_years_left_out_are_the_last_with_an_index():
    assert hindcast(DATA.assign(cpue=DATA.cpue.where(DATA.year < 2007)), years=2).last_fitted_year == 2004


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"years": 30}, "leaves nothing"),
        ({"years": 27}, "found 3 values"),
        ({"years": 0}, "--years"),
        ({"model": "ricker"}, "Allowed: schaefer"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(FishsimError, match=message):
        hindcast(DATA, **options)
