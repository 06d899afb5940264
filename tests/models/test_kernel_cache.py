import importlib
import sys

import pytest

IMPORT = "from fishsim.models.kernel import inline, kernel\n"
FILES = {
    "k_top": IMPORT + "import k_far\nfrom k_near import near\n"
    "@kernel\ndef top(x): return later(x) + k_far.OFFSET[k_far.Row.USED.value]\n"
    "@inline\ndef later(x): return near(x)\n",
    "k_near": IMPORT + "from k_deep import deep\nfrom k_far import SCALE\n"
    "@inline\ndef near(x): return SCALE * deep(x)\n",
    "k_deep": IMPORT + "@kernel\ndef deep(x): return x + 1\n",
    "k_far": "import enum, numpy as np\nSCALE = 10.0\nOFFSET = np.array([0.5, 9])\nUNUSED = 1\n"
    "class Row(enum.IntEnum): USED = 0\n",
}


@pytest.fixture
def edit(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / f"{name}.py").write_text(text)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)

    def edit(name, old, new):
        path = tmp_path / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))

    yield edit
    forget()


def forget():
    for name in FILES:
        sys.modules.pop(name, None)


def start():
    """The kernel as a new process would find it."""
    forget()
    return importlib.import_module("k_top").top


def run():
    top = start()
    return top(1.0), bool(top.stats.cache_hits)


def test_a_kernel_is_compiled_again_just_when_something_that_it_uses_has_changed(edit):
    assert [run(), run()] == [(20.5, False), (20.5, True)]
    edit("k_far", "UNUSED = 1", "UNUSED = 2")
    assert run() == (20.5, True)
    edit("k_deep", "x + 1", "x + 2")
    assert run() == (30.5, False)
    edit("k_far", "10.0", "20.0")
    assert run() == (60.5, False)
    edit("k_far", "0.5", "0.25")
    assert run() == (60.25, False)
    edit("k_far", "USED = 0", "USED = 1")
    assert run() == (69, False)


def test_a_program_that_outlives_an_update_leaves_no_old_code_under_the_new_sources(edit):
    running = start()
    edit("k_near", "SCALE *", "SCALE +")
    assert running(1.0) == 20.5
    assert run() == (12.5, False)
