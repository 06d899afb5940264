import numpy as np
import pytest
from scipy import stats

from fishsim.operating.noise import Stream, box_muller


def test_draws_follow_the_formula_of_box_and_muller_to_the_ends_of_the_range():
    ends = np.array([0, 2**24 - 1, 2**64 - 2**24, 2**64 - 1], dtype=np.uint64)
    bits = np.concatenate([ends, np.random.SFC64(0).random_raw(100_000)])
    out = np.empty(2 * len(bits))
    box_muller(bits, out)
    radius = np.sqrt(-2 * np.log(((bits >> 24) + 0.5) / 2**40))
    angle = 2 * np.pi * ((bits % 2**24 + 0.5) / 2**24 - 0.5)
    np.testing.assert_allclose(out[0::2], radius * np.cos(angle), atol=1e-11, rtol=0)
    np.testing.assert_allclose(out[1::2], radius * np.sin(angle), atol=1e-11, rtol=0)


def test_the_bits_are_those_of_numpy_s_generator():
    stream, generator = (
        Stream(5, (7,), range(1024, 2048)),
        np.random.SFC64(np.random.SeedSequence(5, spawn_key=(7, 1))),
    )
    for _ in range(2):
        assert (stream.uniform() * 2**53).tolist() == (generator.random_raw(1024) >> 11).tolist()


def test_draws_are_normal_in_the_tails_too_and_neighbours_are_independent():
    draws = Stream(1, (0,), range(2_000_000)).normal()
    assert stats.kstest(draws, "norm").pvalue > 0.01
    for edge in 3, 4:
        assert stats.binomtest(int((draws < -edge).sum()), len(draws), stats.norm.cdf(-edge)).pvalue > 0.01
    assert np.abs(np.corrcoef([draws[::2], draws[1::2], draws[1::2] ** 2])[0, 1:]).max() < 0.004
    assert abs(np.corrcoef(draws[::2] ** 2, draws[1::2] ** 2)[0, 1]) < 0.004


@pytest.mark.parametrize("part", [range(1), range(1, 2), range(1023, 1026), range(1500, 2049)])
@pytest.mark.parametrize("kind", ["normal", "uniform"])
def test_a_replicate_s_draws_do_not_depend_on_the_range_asked_for(part, kind):
    whole, some = Stream(5, (0,), range(3000)), Stream(5, (0,), part)
    for _ in range(2):
        assert getattr(some, kind)().tolist() == getattr(whole, kind)()[part].tolist()
