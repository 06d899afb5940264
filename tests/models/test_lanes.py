from functools import reduce

import numpy as np
import pytest

from fishsim.models.lanes import total, weigh


@pytest.mark.parametrize("lanes", [slice(1), slice(2), slice(None), slice(None, None, 3)])
@pytest.mark.parametrize("order", "CF")
def test_classes_are_added_in_order_whatever_the_number_and_layout_of_lanes(lanes, order):
    stock = np.random.default_rng(1).lognormal(0, 5, (300, 50))
    weights = {row: 1 / (row + 1) for row in range(280, 3, -2)}
    for part in stock[:, lanes], stock[:, lanes].copy(order):
        assert (total(part) == reduce(np.add, stock)[lanes]).all()
        assert (weigh(part, weights) == sum(stock[row] * w for row, w in weights.items())[lanes]).all()
