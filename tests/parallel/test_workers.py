import pytest

from fishsim.parallel import pools, workers

OF_A_NOTEBOOK = type("Rule", (), {"__module__": "__main__"})


@pytest.mark.parametrize(
    ("asked", "work", "forked", "spawned"),
    [
        (None, {"seconds": 0.001}, 1, 1),
        (None, {"seconds": 1}, 8, 1),
        (None, {"seconds": 100}, 8, 8),
        (None, {"seconds": 100, "jobs": 3}, 3, 3),
        (100, {"seconds": 0}, 100, 100),
        (4, {"seconds": 100, "jobs": 0}, 1, 1),
        (4, {"seconds": 100, "plugins": [OF_A_NOTEBOOK]}, 4, 1),
    ],
)
def test_the_number_of_workers(monkeypatch, asked, work, forked, spawned):
    monkeypatch.setattr(workers, "cores", lambda: 8)
    for forks, expected in (True, forked), (False, spawned):
        monkeypatch.setattr(pools, "can_fork", lambda forks=forks: forks)
        assert workers.choose_workers(asked, **work) == expected
