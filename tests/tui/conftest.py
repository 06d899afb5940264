from functools import partial

import pytest
from textual._wait import wait_for_idle


@pytest.fixture(autouse=True)
def _keys_do_not_wait_for_workers(monkeypatch):
    """Textual's pilot waits two seconds a key while any thread is busy. Tests that need a result `settle`."""
    for module in "textual.app", "textual.pilot":
        monkeypatch.setattr(f"{module}.wait_for_idle", partial(wait_for_idle, max_sleep=0.04))
