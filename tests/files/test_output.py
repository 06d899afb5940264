import errno

import pytest

from fishsim.errors import FishsimError
from fishsim.files.output import atomic, check_output, write_file, write_files


@pytest.mark.parametrize(
    ("failure", "raised"),
    [(OSError(errno.ENOSPC, "No space left"), FishsimError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, failure, raised):
    path = tmp_path / "a.csv"
    write_file(path, "old")
    with pytest.raises(raised), atomic(path) as file:
        file.write(b"half of the new")
        raise failure
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == "old"


def test_an_input_is_known_under_another_name(tmp_path):
    source, link = tmp_path / "data.csv", tmp_path / "link.csv"
    source.write_text("data")
    link.hardlink_to(source)
    with pytest.raises(FishsimError, match="is an input"):
        check_output(link, [source])


@pytest.mark.parametrize("locked", ["a.json", "b.csv", "c.csv"])
def test_a_locked_file_leaves_its_whole_set_as_it_was(tmp_path, lock, locked):
    before = {tmp_path / name: f"old {name}" for name in ("a.json", "b.csv", "c.csv")}
    write_files(before)
    lock(locked)
    with pytest.raises(FishsimError, match=f"{locked}: cannot be written.*Excel"):
        write_files(dict.fromkeys([tmp_path / "added.png", *before], "new"))
    assert {path: path.read_text() for path in tmp_path.iterdir()} == before


def test_a_set_replaces_the_old_one_and_leaves_nothing_else(tmp_path):
    for content in "old", "new":
        files = dict.fromkeys([tmp_path / "a.json", tmp_path / "b.csv"], content)
        write_files(files)
        assert {path: path.read_text() for path in tmp_path.iterdir()} == files


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("a.csv", "policy\nplain\n", "ascii"),
        ("a.CSV", "policy\n" + "plain\n" * 9 + "Треска\n", "utf-8-sig"),
        ("a.csv", "\ufeffТреска\n", "utf-8"),
        ("a.json", '"Треска"', "utf-8"),
    ],
)
def test_a_csv_file_is_marked_for_excel_if_any_of_it_is_not_ascii(
    tmp_path, monkeypatch, name, text, encoding
):
    monkeypatch.setattr("fishsim.files.output._CHUNK", 16)
    write_file(tmp_path / name, text)
    assert (tmp_path / name).read_bytes() == text.encode(encoding)
