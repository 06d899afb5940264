import re
import shlex

import pytest

from fishsim.data.series import ReadOptions, read_catch_index
from fishsim.errors import FishsimError
from fishsim.question import Question


def pasted(answer, options):
    """The options of a command to which the answer's flags are added, as a shell would pass them."""
    options, parts = dict(options), shlex.split(str(answer))
    for flag, value in zip(parts[::2], parts[1::2], strict=True):
        name = flag[2:].removesuffix("-column")
        many = getattr(ReadOptions, name) == ()
        options[name] = [*getattr(ReadOptions(**options), name), value] if many else value
    return options


def check_answers(reader, paths, options, question, asked=()):
    """Every answer must lead to a reading, perhaps by way of other questions, and never to a refusal."""
    assert question.doubt not in asked
    for answer in question.answers:
        try:
            reader(paths, ReadOptions(**pasted(answer, options)))
        except Question as further:
            check_answers(reader, paths, pasted(answer, options), further, (*asked, question.doubt))
        except FishsimError as error:
            # The files may lack another series, or a wrong answer may have taken its only column.
            assert re.search("no (index|column) of", str(error)), f"{answer} was offered and then refused"


@pytest.fixture
def read(tmp_path):
    """Reads texts as files. Whenever that raises a question, all of its answers are tried too."""

    def read(*texts, reader=read_catch_index, **options):
        paths = [tmp_path / f"file{number}.csv" for number in range(len(texts))]
        for path, text in zip(paths, texts, strict=True):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        try:
            return reader(paths, ReadOptions(**options))
        except Question as question:
            check_answers(reader, paths, options, question)
            raise

    return read
