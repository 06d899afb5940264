"""From the bytes of a workbook (xlsx, xls or ods) to the rows of its sheets."""

import io
import os
import pickle
import subprocess
import sys
import zipfile
from pathlib import Path

from fishsim.bounds import MAX_WORKBOOK_BYTES
from fishsim.data.tables.cells import Row, is_number
from fishsim.data.tables.hidden_marks import with_marks_shown
from fishsim.errors import FishsimError
from fishsim.files.text import read_bytes

_ZIP = b"PK\x03\x04"
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, OLD_EXCEL))


def workbook_sheets(path: Path) -> dict[str, list[Row]]:
    """Every visible sheet by name, as the rows that hold anything. A row's cells start at column A."""
    return sheets_in(str(path), read_bytes(path), None)


def sheets_in(name: str, data: bytes, wanted: str | None) -> dict[str, list[Row]]:
    """The visible sheets, or those `wanted`: a name or a position, or several joined by '+'."""
    damaged = f"{name}: damaged, protected by a password, or not a workbook"
    again = "Save it again as xlsx or CSV."
    try:
        data = _unpacked(name, data) if data.startswith(_ZIP) else data
    except FishsimError:
        raise
    except Exception:  # a damaged archive can make zipfile raise nearly anything
        raise FishsimError(f"{damaged}. {again}") from None
    # calamine lays a sheet out whole before its size can be asked, and ends the process if memory runs out.
    done = subprocess.run(
        [sys.executable, "-P", "-m", "fishsim.data.tables.sheets"],
        input=pickle.dumps((name, data, wanted)),
        capture_output=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), "RUST_BACKTRACE": "0"},
    )
    if done.returncode:
        cause = done.stderr.decode("ascii", "replace").strip().rpartition("\n")[2][:200]
        raise FishsimError(f"{damaged}, or a sheet is far beyond the limits of size ({cause}). {again}")
    found: dict[str, list[Row]] | FishsimError = pickle.loads(done.stdout)
    if isinstance(found, FishsimError):
        raise found
    return found


def _unpacked(name: str, data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile never unpacks more than a member declares, and calamine sees only what zipfile gave.
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK_BYTES:
            raise FishsimError(
                f"{name}: the workbook unpacks to more than the limit of {MAX_WORKBOOK_BYTES // 10**6} MB."
            )
        parts = {member: archive.read(member) for member in archive.namelist()}
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as copy:
        for member, part in parts.items():
            copy.writestr(member, with_marks_shown(part) if member.endswith(".xml") else part)
    return buffer.getvalue()


def holds_table(rows: list[Row]) -> bool:
    return sum(any(map(is_number, row.cells)) for row in rows) > 1
