import re
import tomllib

import jsonschema
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.cli.new import TEMPLATE
from fishsim.errors import FishsimError
from fishsim.evaluation.warnings import cautions
from fishsim.files.bundled import bundled
from fishsim.scenario.json_schema import json_schema
from fishsim.scenario.loading import changed, from_table, load
from fishsim.scenario.sweep import sweep
from fishsim.scenario.writing import scenario_text
from tests.build import fraction, quota, scenario

SHIPPED = [*bundled("scenarios").values(), TEMPLATE]


@pytest.fixture(scope="module")
def schema():
    return jsonschema.Draft202012Validator(json_schema())


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_a_bundled_scenario_says_what_it_is_survives_rewriting_and_fits_the_schema(path, schema):
    loaded = load(path)
    assert loaded.description
    assert loaded.basis
    assert from_table(tomllib.loads(scenario_text(loaded))).model_dump() == loaded.model_dump()
    schema.validate(tomllib.loads(path.read_text("utf-8")))


def test_the_schema_refuses_an_unknown_key(schema):
    assert not schema.is_valid({"model": {"kind": "surplus-production", "r": 1, "K": 1, "k": 1}})


def test_the_optional_lines_of_the_template_are_valid(tmp_path):
    text = re.sub(r"(?m)^# (?=\w+ = |\[\[)", "", TEMPLATE.read_text("utf-8"))
    (tmp_path / "all.toml").write_text(text, "utf-8")
    assert load(tmp_path / "all.toml").environment[0].parameter == "r"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_files_saved_on_windows(tmp_path, encoding):
    text = TEMPLATE.read_text("utf-8").replace("My stock", "Треска")
    (tmp_path / "a.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert load(tmp_path / "a.toml").model_dump() == load(TEMPLATE, {"name": "Треска"}).model_dump()


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("model.rh", 1, "model.rh: unknown key. Did you mean 'rho'?"),
        ("uncertainty.proces", 1, "uncertainty.proces: unknown key. Did you mean 'process'?"),
        (
            "policy.2.events.1.fractoin",
            1,
            "policy[2].events[1].fractoin: unknown key. Did you mean 'fraction'?",
        ),
        ("model.kind", "fecundity", "Did you mean 'fecundity-limited'?"),
        ("model.r", -1, "model.r: found -1; must be greater than 0"),
        ("model.r", float("nan"), "model.r: found nan; must be a finite number"),
        ("model.r", "35", "model.r: found '35'; must be a number"),
        ("model.r", True, "model.r: found true; must be a number"),
        ("model.a0", 3, "give either r, rho (scaled units) or a0, alpha, beta, s (real units)"),
        ("years", 10**9, "years: found 1000000000; must be less than or equal to 10000"),
        ("format", 2, "reads format 1"),
        ("name", "a\x1b[2J", "control characters"),
        ("initial", {"adults": 1}, "missing: juveniles"),
        ("policy.1.u", 10, "policy[1].u: found 10; must be less than or equal to 1"),
        ("policy.1.u", {"adult": 0.1}, "Did you mean 'adults'?"),
        ("policy.1.name", "30 %", "2 policies are called '30 %'"),
        ("policy.9.u", 0.1, "numbered 1 to 4"),
        ("policy.catch", 1, "no entry has the name or setting 'catch'"),
        ("policy", [{"kind": "best-possible"}], "needs a model with one class"),
        ("policy", [{"kind": "schedule", "steps": [quota(1, year=2030)]}], "no rule holds in 2027"),
        (
            "policy",
            [{"kind": "schedule", "steps": [quota(-1, year=2027)]}],
            "policy[1].steps[1].catch: found -1",
        ),
        ("environment", [{"kind": "step", "parameter": "v", "year": 2030, "factor": 20}], "v: found 2.0"),
        ("uncertainty.parameters.K", 0.1, "no parameter 'K'"),
        ("uncertainty.draws", {"r": [1, 2], "v": [0.1]}, "one length"),
        ("history.catch", {"years": [2030], "values": [1]}, "start_year is 2027"),
    ],
)
def test_a_message_names_the_file_the_key_and_what_is_allowed(key, value, message):
    with pytest.raises(FishsimError, match=f"^three-year-cycle: .*{re.escape(message)}"):
        load("three-year-cycle", {key: value})


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "model: this key is required"),
        (b"a = " + b"[" * 5000 + b"]" * 5000, "nested"),
        (b"a" + b".a" * 40 + b" = 1", "nested"),
        (b'name = "\xd2\xf0"', "line 1: not UTF-8"),
        (b"\n[model", "not valid TOML"),
    ],
    ids=["empty", "deep lists", "deep tables", "code page", "cut short"],
)
def test_files_that_are_no_scenario(tmp_path, content, message):
    (tmp_path / "a.toml").write_bytes(content)
    with pytest.raises(FishsimError, match=message):
        load(tmp_path / "a.toml")


def test_settings_that_would_do_nothing_are_never_silent():
    late = scenario(fraction(0.1, events=[{"kind": "removal", "year": 2090, "fraction": 0.5}]))
    assert "the removal of 2090 never happens in 2027 to 2046" in cautions(late, late.policy)[0]
    with pytest.raises(FishsimError, match=r"uncertainty\.draws"):
        changed(scenario(uncertainty={"draws": {"r": [0.1, 0.2]}}), {"model.r": 0.3})


def test_policies_are_addressed_by_name_number_or_setting():
    made = scenario(fraction(0.1, name="u 0.1"), fraction(0.2), quota(5))
    assert [p.u for p in changed(made, {"policy.u 0.1.u": 0.4, "policy[2].u": 0.5}).policy[:2]] == [0.4, 0.5]
    assert [p.u for p in changed(made, {"policy.u": 0.3}).policy[:2]] == [0.3, 0.3]


def test_a_sweep_multiplies_scenarios_and_only_the_policies_that_it_touches():
    made = scenario(fraction(0.1, name="Fraction"), quota(5, name="Quota"), name="S")
    grid = sweep([made], {"model.r": [0.2, 0.3], "seed": [1, 2], "policy.u": [0.1, 0.2]})
    assert [(s.model.r, s.seed) for s in grid] == [(0.2, 1), (0.2, 2), (0.3, 1), (0.3, 2)]
    assert grid[1].name == "S (model.r=0.2, seed=2)"
    assert [p.label for p in grid[0].policy] == ["Fraction [u=0.1]", "Fraction [u=0.2]", "Quota"]
    with pytest.raises(FishsimError, match="the limit is 10,000"):
        sweep([made], {key: list(range(1, 200)) for key in ("seed", "years")})


ODD = [
    "nan",
    "inf",
    "-1",
    "0",
    '""',
    "[]",
    "{}",
    "true",
    "1e400",
    "[[1]]",
    "1979-05-27",
    "[{}]",
    "9" * 30,
    "{a=[]}",
]


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.sampled_from(SHIPPED), st.data())
def test_a_mutated_file_loads_or_raises_our_own_error(tmp_path_factory, path, data):
    text = path.read_text("utf-8")
    for _ in range(data.draw(st.integers(1, 2))):
        pattern = data.draw(st.sampled_from([r"(?<== )[^,}\n]+", r"(?m)^.+$", r"\w+(?= =)"]))
        start, end = data.draw(st.sampled_from([found.span() for found in re.finditer(pattern, text)]))
        text = (
            text[:start] + data.draw(st.sampled_from(["", "kind", *ODD]) | st.text(max_size=4)) + text[end:]
        )
    mutated = tmp_path_factory.getbasetemp() / "mutated.toml"
    mutated.write_text(text, "utf-8")
    try:
        assert load(mutated).policies()
    except FishsimError as error:
        assert str(mutated) in str(error)
