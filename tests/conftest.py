import errno
import gc
import os
from pathlib import Path

import pytest

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("TEXTUAL_ANIMATIONS", "none")
gc.set_threshold(100_000, 20, 20)  # the default walks the objects of numba, pandas and Textual too often


@pytest.fixture(autouse=True)
def _plug_ins_last_one_test(monkeypatch):
    from fishsim.catalog import CATALOGS

    for catalog in CATALOGS:
        monkeypatch.setattr(catalog, "plugged", dict(catalog.plugged))
    monkeypatch.setattr("fishsim.plugins.LOADED", {})


@pytest.fixture(autouse=True)
def _one_worker_unless_more_are_asked_for(monkeypatch):
    """The tests already share the cores, and a forked worker loses whatever it compiles or caches."""
    for module in "workers", "aside":
        monkeypatch.setattr(f"fishsim.parallel.{module}.cores", lambda: 1)


@pytest.fixture
def lock(monkeypatch):
    """Given a name, makes that file impossible to replace: as on Windows, while Excel has it open."""
    replace, names = Path.replace, set()

    def guarded(source, target):
        if names & {source.name, Path(target).name}:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", guarded)
    return names.add


@pytest.fixture
def few_futures(monkeypatch):
    """`assess` has no flag for its replicates, and the tests need far fewer than advice does."""
    monkeypatch.setattr("fishsim.conditioning.assess.REPLICATES", 200)
    monkeypatch.setattr("fishsim.conditioning.assess._REFITTED", {"production": 40, "catch-at-age": 4})
