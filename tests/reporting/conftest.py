import pytest


@pytest.fixture
def no_tipping_points(monkeypatch):
    """Leaves out the section on tipping points and regimes, the slowest, for tests that do not read it."""
    monkeypatch.setattr("fishsim.reporting.build.diagnoses", lambda *_: tuple)
    monkeypatch.setattr("fishsim.reporting.build.regimes", lambda *_: None)
