import pytest


@pytest.fixture
def no_regimes(monkeypatch):
    """For tests that do not read the regimes, which take longer than all else on the screen."""
    monkeypatch.setattr("fishsim.tui.regime_panel.RegimePanel.show", lambda *_: None)
    monkeypatch.setattr("fishsim.tui.season_tab.SeasonTab._previewed", lambda *_: None)
