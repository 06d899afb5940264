import numpy as np
import pytest

from fishsim.assessment.banded import Bordered


def test_a_bordered_band_is_solved_as_the_dense_matrix_is():
    rng = np.random.default_rng(1)
    dense = rng.standard_normal((15, 15))
    dense += dense.T + 20 * np.eye(15)
    dense[:12, :12] = np.triu(np.tril(dense[:12, :12], 3), -3)
    matrix = Bordered.zeros(12, 4, 3)
    matrix.border[:] = dense[:12, 12:]
    for k in range(4):
        matrix.band[: 12 - k, k] = np.diag(dense[:12, :12], k)
    for k in range(3):
        matrix.corner[: 3 - k, k] = np.diag(dense[12:, 12:], k)

    assert matrix.factor()
    vector = rng.standard_normal(15)
    assert matrix.solve(vector) == pytest.approx(np.linalg.solve(dense, vector))
    assert matrix.colour(vector) == pytest.approx(np.linalg.solve(np.linalg.cholesky(dense).T, vector))
    assert matrix.log_determinant() == pytest.approx(np.linalg.slogdet(dense)[1])


def test_a_singular_matrix_is_reported():
    assert not Bordered.zeros(3, 2, 1).factor()
