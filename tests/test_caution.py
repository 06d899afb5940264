import pickle
import re
import tomllib
from pathlib import Path

import fishsim
from fishsim.caution import caution, coded, sentences
from tests.build import scenario

PACKAGE = Path(fishsim.__file__).parent


def test_a_code_survives_a_worker_and_a_file(tmp_path):
    found = pickle.loads(pickle.dumps(caution("from-year-outside/early", first=2027)))
    fishsim.save(scenario(warnings=[found, "Our own."]), tmp_path / "s.toml")
    assert coded(fishsim.load(tmp_path / "s.toml", {"years": 5}).warnings) == {
        "warnings": [found, "Our own."],
        "warning_codes": ["from-year-outside", "scenario"],
    }


def test_every_warning_has_one_sentence():
    source = "".join(path.read_text("utf-8") for path in PACKAGE.rglob("*.py"))
    assert set(re.findall(r'\b(?:caution|sentence)\(\s*"([^"]+)"', source)) <= set(sentences())
    folder = PACKAGE / "wording" / "warnings"
    listed = {key for path in folder.glob("*.toml") for key in tomllib.loads(path.read_text("utf-8"))}
    assert set(re.findall(r'\bcaution\(\s*"([^"]+)"', source)) <= listed
    files = (PACKAGE / "wording").rglob("*.toml")
    assert sum(len(tomllib.loads(path.read_text("utf-8"))) for path in files) == len(sentences())
