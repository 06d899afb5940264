import sys

from fishsim.parallel.fingerprint import CHANGED, MISSING, digest, fingerprint


def test_line_ends_and_bundled_examples_do_not_count_but_code_and_names_do(tmp_path):
    def of(files):
        folder = tmp_path / str(len(list(tmp_path.iterdir())))
        for name, text in files.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(text)
        return digest(folder)

    checkout = of({"a/b.py": b"x = 1\n"})
    assert of({"a/b.py": b"x = 1\r\n", "_bundled/policies/c.py": b"y"}) == checkout
    assert checkout not in (of({"a/b.py": b"x = 2\n"}), of({"a/c.py": b"x = 1\n"}))


def test_a_package_updated_under_a_running_process_matches_no_version(tmp_path, monkeypatch):
    (tmp_path / "updated_rules.py").write_text("x = 1")
    monkeypatch.syspath_prepend(tmp_path)
    assert fingerprint(["updated_rules"])["updated_rules"] == digest(tmp_path / "updated_rules.py")
    (tmp_path / "updated_rules.py").write_text("x = 2")
    monkeypatch.setitem(sys.modules, "one_more_import", sys)
    marks = fingerprint(["updated_rules", "absent_rules"])
    assert (marks["updated_rules"], marks["absent_rules"]) == (CHANGED, MISSING)
