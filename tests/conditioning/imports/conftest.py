import pytest


@pytest.fixture(autouse=True)
def _few_draws_and_seasons(monkeypatch):
    monkeypatch.setattr("fishsim.conditioning.imports.scenario.DRAWS", 10)
    monkeypatch.setattr("fishsim.conditioning.imports.policies._REPLICATES", 20)
    monkeypatch.setattr("fishsim.conditioning.projection._LONGEST_GRACE", 2)
    monkeypatch.setattr("fishsim.conditioning.projection._FEWEST_JUDGED", 2)
