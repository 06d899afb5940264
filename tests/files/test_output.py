import errno

import pytest

from fishsim.errors import FishsimError
from fishsim.files.output import atomic, check_output, write_file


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
