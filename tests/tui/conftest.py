"""Fixtures that leave out the screen's background work, for tests that do not read its results."""

import pytest

from fishsim.tui.jobs import Jobs


def _leave_out(monkeypatch, *names):
    start = Jobs.start

    def start_others(jobs, name, *arguments):
        if name not in names:
            start(jobs, name, *arguments)

    monkeypatch.setattr(Jobs, "start", start_others)


@pytest.fixture
def no_regimes(monkeypatch):
    _leave_out(monkeypatch, "regime", "tipping", "switch")


@pytest.fixture
def no_tipping_points(monkeypatch):
    _leave_out(monkeypatch, "tipping")


@pytest.fixture
def no_options(monkeypatch):
    _leave_out(monkeypatch, "options")


@pytest.fixture
def no_forecasts(no_regimes, no_options, monkeypatch):
    _leave_out(monkeypatch, "preview")


@pytest.fixture
def brief_forecasts(monkeypatch):
    monkeypatch.setattr("fishsim.play.forecast.FUTURES", 20)
