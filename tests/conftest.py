import os

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _plug_ins_last_one_test(monkeypatch):
    from fishsim.catalog import MODELS, POLICIES

    monkeypatch.setattr(MODELS, "plugged", dict(MODELS.plugged))
    monkeypatch.setattr(POLICIES, "plugged", dict(POLICIES.plugged))
    monkeypatch.setattr("fishsim.plugins.LOADED", {})
