import multiprocessing
import os
from functools import partial

import pytest

from fishsim.errors import FishsimError
from fishsim.parallel.jobs import run_jobs


def test_results_come_in_order_and_each_is_announced():
    heard = {}
    jobs = [partial(pow, number, 2) for number in range(30)]
    assert list(run_jobs(jobs, 2, done=heard.__setitem__)) == [number**2 for number in range(30)]
    assert heard == {number: number**2 for number in range(30)}


def test_stopping_while_workers_are_sending_leaves_none_behind():
    before = set(multiprocessing.active_children())
    results = run_jobs([partial(bytes, 20_000_000)] * 8, 2)
    assert len(next(results)) == 20_000_000
    results.close()
    assert set(multiprocessing.active_children()) <= before


def test_a_worker_s_death_is_an_error_not_a_hang():
    with pytest.raises(FishsimError, match="A worker process died"):
        list(run_jobs([partial(os._exit, 1), int], 2))
