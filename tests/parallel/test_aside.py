import multiprocessing
import os
import time

import pytest

from fishsim.errors import FishsimError
from fishsim.parallel import pools
from fishsim.parallel.aside import aside, run_forked
from fishsim.question import Answer, Question


@pytest.fixture
def forking(monkeypatch):
    if not pools.FORKS:
        pytest.skip("this system does not fork")
    monkeypatch.setattr(pools, "can_fork", lambda: True)  # the test runner may have threads of its own


def test_work_that_cannot_be_pickled_is_done_in_other_processes(forking):
    with aside(lambda: os.getpid(), 2) as result:
        assert result() == result() != os.getpid()
    found = run_forked([lambda n=n: (n, os.getpid()) for n in range(5)], 2)
    assert [n for n, _ in found] == [0, 1, 2, 3, 4]
    assert len({pid for _, pid in found} - {os.getpid()}) == 2


@pytest.mark.parametrize(("workers", "forks"), [(1, True), (2, False)])
def test_without_a_second_process_the_work_is_done_here_once_and_only_if_asked_for(
    workers, forks, monkeypatch
):
    monkeypatch.setattr(pools, "FORKS", forks)
    done = []
    with aside(lambda: done.append(1) or len(done), workers) as result:
        assert not done
        assert result() == result() == 1
    assert run_forked([os.getpid, lambda: 2], workers) == [os.getpid(), 2]


def test_a_question_comes_back_with_its_answers(forking):
    def ask():
        raise Question("Which?", [Answer("the first", "--sheet", 1)])

    with aside(ask, 2) as result, pytest.raises(Question) as raised:
        result()
    assert raised.value.answers[0].flags == ("--sheet", "1")


def test_a_process_that_dies_is_an_error(forking):
    with aside(lambda: os._exit(1), 2) as result, pytest.raises(FishsimError, match="died"):
        result()


def test_an_interrupt_ends_the_work(forking):
    before = multiprocessing.active_children()
    with pytest.raises(KeyboardInterrupt), aside(lambda: time.sleep(600), 2):
        raise KeyboardInterrupt
    assert multiprocessing.active_children() == before
