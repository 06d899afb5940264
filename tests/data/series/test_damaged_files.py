"""However a file is damaged, reading gives sound series or a FishsimError."""

import io
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishsim.data.series import read_catch_index, read_spawner_recruit, read_two_class
from fishsim.errors import FishsimError

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

ROWS = [
    ["stock", "year", "catch_t", "cpue", "ssb", "recruits", "juveniles", "adults", "JPN_LL"],
    *(["cod", 1990 + n, 1200 + n, 1.5, 30, 7, 9, 4, 0.5] for n in range(3)),
]
PIECES = [
    *(bytes([byte]) for byte in b'\n\r\t ,;."#-*/<>09\x00\xff\xe9'),
    *(
        text.encode()
        for text in ("NA", "1e308", "-999", "1.234", "year", "Total", "sep=", "\n\n", "²", "٣", "")
    ),
    b"\nyear,catch\n",
    b"\xff\xfe",
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10_000), st.integers(0, 12), st.sampled_from(PIECES) | st.binary(max_size=3)),
    min_size=1,
    max_size=6,
)


def edited(data, edits):
    for position, length, piece in edits:
        start = position % (len(data) + 1)
        data = data[:start] + piece + data[start + length :]
    return data


def check(path, data):
    path.write_bytes(data)
    with suppress(FishsimError):
        series = read_catch_index([path])
        assert (np.diff(series.years) == 1).all()
        assert (np.isfinite(series.catch) & (series.catch >= 0)).all()
        for values in series.indices.values():
            assert len(values) - len(series.years) in (0, 1)
            assert not any(timing[len(series.years) :].any() for timing in series.timing.values())
            assert 0 < np.nanmin(values) <= np.nanmax(values) < np.inf
    for reader in (read_spawner_recruit, read_two_class):
        with suppress(FishsimError):
            assert reader([path]).notes


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("damaged") / "data"


@pytest.fixture(scope="module")
def parts():
    """The members of a workbook."""
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(delimiter=st.sampled_from(",;\t "), edits=EDITS)
def test_damaged_text(path, delimiter, edits):
    check(path, edited("\n".join(delimiter.join(map(str, row)) for row in ROWS).encode(), edits))


SHAPES = [
    "year,fleet,catch,effort,when,cpue,cv,month\n"
    + "".join(
        f"{1990 + n // 2},{'AB'[n % 2]},{50 + n * n},{n + 1},{1990.5 + n // 2},{9 - n},0.{n + 1},7\n"
        for n in range(8)
    ),
    "Stock,Variable,Unit,1990,1991,1992\ncod,Catch,t,5,0 0,-\ncod,Survey,,3,...,2\ncod,SE,,0.3,0.2,0.2\n",
    "Stock,,cod,cod,cod\nParameter,Year,Catch,Abundance,Recruits\nUnit,,t,t,n\n,1990,5,3,1\n,1991,6,2,2\n",
]


@settings(derandomize=True, database=None, deadline=None, max_examples=80)
@given(shape=st.sampled_from(SHAPES), edits=EDITS)
def test_damaged_text_of_other_shapes(path, shape, edits):
    check(path, edited(shape.encode(), edits))


@settings(derandomize=True, database=None, deadline=None, max_examples=6)
@given(member=st.sampled_from([None, "xl/workbook.xml", "xl/worksheets/sheet1.xml"]), edits=EDITS)
def test_damaged_workbooks(path, parts, member, edits):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in parts.items():
            archive.writestr(zipfile.ZipInfo(name), edited(content, edits) if name == member else content)
    check(path, packed.getvalue() if member else edited(packed.getvalue(), edits))
