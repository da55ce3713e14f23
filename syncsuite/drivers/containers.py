"""Files that hold others: gzip and zip archives, workbooks and folders."""

import csv
import datetime
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import IO

from syncsuite.drivers import watch
from syncsuite.model import InputError

#: Each member's name, with / between folders, and what loads its bytes.
Members = Mapping[str, Callable[[], bytes]]

#: A day of nine channels at 200 Hz is under 2 GB of text.
MAX_BYTES = 4 * 2**30
#: Text of measurements packs about 4 to 1, and even constant columns stay far below this.
MAX_EXPANSION = 500
#: An app's export has a file for each sensor. A folder with more than this is not one recording.
MAX_MEMBERS = 1000
#: A sheet is loaded as the rectangle around its cells. Beyond this size, at most...
ROOMY_SHEET_CELLS = 10**6
#: ...this many places of it may be there for each cell that is filled.
MAX_PLACES_PER_CELL = 20

COPY_AGAIN = "Copy or export it again."

GZIP_MAGIC = b"\x1f\x8b"
ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
XLS_MAGIC = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_CHUNK_BYTES = 2**20
_FILLED_CELL = re.compile(rb""" r=["']([A-Z]{1,3})(\d{1,9})["'][^<>]*(?<!/)>""")


def read_file(path: Path) -> bytes:
    """The bytes of an ordinary file."""
    watch.note(path)
    try:
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(path, "This is not an ordinary file.", "Save the data to a file.")
        if size > MAX_BYTES:
            raise InputError(path, f"It is larger than {MAX_BYTES >> 30} GB.", "Split it.")
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(path, "There is no such file.", "Check the name and the folder.") from None
    except OSError as error:
        watch.note_failure(path)
        raise InputError(
            path,
            f"It could not be opened ({error.strerror}).",
            "Close any program that has it open, and check that you may read it.",
        ) from error


def gunzip(file: str, packed: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(packed)) as stream:
            return _unpack(file, stream, _limit(packed))
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(file, "The gzip archive is cut off or damaged.", COPY_AGAIN) from error


def folder_members(folder: Path) -> Members:
    """The files in a folder and in its subfolders, one level down."""
    paths = [path for pattern in ("*", "*/*") for path in folder.glob(pattern) if path.is_file()]
    members = {path.relative_to(folder).as_posix(): partial(read_file, path) for path in paths}
    return _tidy(str(folder), members)


def zip_members(file: str, packed: bytes) -> Members | None:
    """The files in a zip archive; None if it is a workbook."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(packed))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        cause = "The zip archive or workbook is cut off or damaged."
        raise InputError(file, cause, COPY_AGAIN) from error
    entries = [entry for entry in archive.infolist() if not entry.is_dir()]
    # zipfile never gives more than an entry declares, so this holds for a lying archive too.
    if sum(entry.file_size for entry in entries) > _limit(packed):
        raise _too_large(file)
    if _WORKBOOK_PARTS & {entry.filename for entry in entries}:
        return None

    def extract(entry: zipfile.ZipInfo) -> bytes:
        try:
            return archive.read(entry)
        except Exception as error:  # each method of compression has errors of its own
            cause = f"Its member '{entry.filename}' is damaged or locked with a password."
            raise InputError(file, cause, "Unpack it yourself, or export it again.") from error

    return _tidy(file, {e.filename.replace("\\", "/"): partial(extract, e) for e in entries})


def sheets(file: str, stored: bytes) -> dict[str, bytes]:
    """Each sheet that is not empty, as tab-separated text with ISO dates, in the book's order."""
    from python_calamine import CalamineWorkbook  # only workbooks need it

    try:
        if stored.startswith(ZIP_MAGIC):
            _check_extents(file, stored)
        book = CalamineWorkbook.from_filelike(io.BytesIO(stored))
        texts = {
            name: _as_text(book.get_sheet_by_name(name).to_python(skip_empty_area=False))
            for name in book.sheet_names
        }
    except InputError:
        raise
    except Exception as error:  # calamine has an error for each way to be damaged
        cause = "It is not a workbook that can be opened: it may be damaged or have a password."
        raise InputError(file, cause, "Save it again as .xlsx or CSV.") from error
    return {name: text for name, text in texts.items() if text.strip()}


def _check_extents(file: str, stored: bytes) -> None:
    """One stray cell far from the table would take more memory than the computer has."""
    archive = zipfile.ZipFile(io.BytesIO(stored))
    for name in (name for name in archive.namelist() if "/worksheets/" in name):
        filled, last_row, columns = 0, 0, {b"A"}
        for cell in _FILLED_CELL.finditer(archive.read(name)):
            filled, last_row = filled + 1, max(last_row, int(cell[2]))
            columns.add(cell[1])
        last_column = max(columns, key=lambda letters: (len(letters), letters)).decode()
        width = sum((ord(c) - ord("A") + 1) * 26**n for n, c in enumerate(reversed(last_column)))
        if width * last_row > max(ROOMY_SHEET_CELLS, MAX_PLACES_PER_CELL * filled):
            raise InputError(
                file,
                f"A sheet reaches to column {last_column} and row {last_row}, but is nearly empty.",
                "Delete the cells that lie far from the table, or copy it to a new workbook.",
            )


def _as_text(rows: Iterable[Iterable[object]]) -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(map(_cell, r) for r in rows)
    return text.getvalue().encode()


def _cell(value: object) -> object:
    if isinstance(value, float) and value.is_integer():
        return int(value)  # a participant called 7 is not called 7.0
    if type(value) is datetime.date:
        return f"{value} 00:00:00"
    return value.replace("\n", " ") if isinstance(value, str) else value


def _tidy(file: str, members: Members) -> Members:
    """In order of name, without system files and without a folder that holds all the rest."""
    names = sorted(
        name
        for name in members
        if not any(part.startswith((".", "__MACOSX", "~$")) for part in name.split("/"))
        and name.rpartition("/")[2].casefold() not in ("thumbs.db", "desktop.ini")
    )
    if len(names) > MAX_MEMBERS:
        raise InputError(file, f"It holds over {MAX_MEMBERS} files.", "Name one recording in it.")
    wrapped = len({name.partition("/")[0] for name in names}) == 1 and "/" in names[0]
    return {name.partition("/")[2] if wrapped else name: members[name] for name in names}


def _limit(packed: bytes) -> int:
    return min(MAX_BYTES, MAX_EXPANSION * len(packed))


def _unpack(file: str, stream: IO[bytes] | gzip.GzipFile, limit: int) -> bytes:
    unpacked = io.BytesIO()
    while chunk := stream.read(_CHUNK_BYTES):
        if unpacked.write(chunk) and unpacked.tell() > limit:
            raise _too_large(file)
    return unpacked.getvalue()


def _too_large(file: str) -> InputError:
    return InputError(
        file, "It unpacks to far more than a recording would.", "Unpack it yourself first."
    )


def stored_text(value: object) -> str:
    """A string of an HDF5 file, which may come as bytes."""
    return (value.decode("utf-8", "replace") if isinstance(value, bytes) else str(value)).strip()
