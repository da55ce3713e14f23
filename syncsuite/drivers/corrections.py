"""The table of corrections: plain columns that a spreadsheet may open, sort and save again.

Columns are found by name and unknown ones are passed over, so a later release can add some.
"""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any

from syncsuite.drivers.text.encoding import to_utf8
from syncsuite.drivers.text.layout import Layout, find_header, key
from syncsuite.model import InputError
from syncsuite.model.cells import guarded, unguarded
from syncsuite.model.correction import Correction, MalformedError

COLUMNS = tuple(field.name for field in fields(Correction))
#: Excel rounds a number to this many characters when it saves, but leaves text as it is.
EXCEL_CHARACTERS = 11
#: Enough of a file to find the header in.
_HEAD_BYTES = 1024
_REQUIRED = {"number", "action", "by", "why"}
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE]-\d+)?) ?s?")


def read_corrections(path: Path) -> list[Correction]:
    """Every row, in the order of their numbers."""
    lines = _lines(_bytes(path))
    rows: dict[int, Correction] = {}
    for line, cells in _rows(path, lines, _layout(path, lines)):
        try:
            correction = _correction(cells)
            if correction.number in rows:
                raise MalformedError(f"repeats the number {correction.number}.", "Renumber it.")
        except MalformedError as problem:
            raise InputError(path, f"Line {line} {problem.cause}", problem.remedy) from None
        rows[correction.number] = correction
    for row in rows.values():
        if row.undoes is not None and not (row.undoes in rows and row.undoes < row.number):
            cause = f"Correction {row.number} undoes {row.undoes}, which is no earlier row."
            raise InputError(path, cause, "Correct its `undoes`, or remove it.")
    return [rows[number] for number in sorted(rows)]


def append_correction(path: Path, correction: Correction) -> None:
    """Add a row in the file's own columns, separator and encoding. No earlier byte is touched."""
    header = f"{','.join(COLUMNS)}\r\n".encode("utf-8-sig")  # by the mark Excel knows UTF-8
    stored = _bytes(path) if path.exists() else b""
    lines = _lines(stored or header)
    layout, cells = _layout(path, lines), _cells(correction)
    if lacking := [name for name in cells if cells[name] and key(name) not in layout.keys]:
        raise InputError(path, f"It has no column '{lacking[0]}'.", "Add one with that name.")
    by_key = {key(name): _localised(name, cell, layout) for name, cell in cells.items()}
    row = io.StringIO("" if lines[-1].endswith("\n") else "\r\n", newline="")
    row.seek(0, io.SEEK_END)
    csv.writer(row, delimiter=layout.separator).writerow(by_key.get(k, "") for k in layout.keys)
    added = (b"" if stored else header) + _encoded(path, stored, row.getvalue())
    try:
        with path.open("ab") as file:
            file.write(added)
    except OSError:
        cause = "It cannot be written, because it is open in another program or is read-only."
        raise InputError(path, cause, "Close it there, and make the correction again.") from None


def lists_corrections(path: Path) -> bool:
    """Whether a file begins as this table does."""
    try:
        with path.open("rb") as file:
            return _header(_lines(file.read(_HEAD_BYTES))) is not None
    except OSError:
        return False


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        remedy = "Put it back, or remove `corrections` from the study file to do without them."
        raise InputError(path, "There is no such file.", remedy) from None
    except OSError as error:
        cause = f"It cannot be opened: {error.strerror}."
        raise InputError(path, cause, "Close it in any other program.") from None


def _lines(data: bytes) -> list[str]:
    return io.StringIO(to_utf8(data).decode(), newline="\n").readlines()


def _header(lines: list[str]) -> Layout | None:
    first = [line.rstrip("\r\n") for line in lines[:2]]  # Excel may be told "sep=;" above it
    layout = find_header(first, lambda cells: set(map(key, cells)) >= _REQUIRED)
    return layout if layout and layout.separator in ",;\t" else None


def _layout(path: Path, lines: list[str]) -> Layout:
    if layout := _header(lines):
        return layout
    remedy = f"Save it as CSV, beginning with the line: {','.join(COLUMNS)}"
    raise InputError(path, "It is not a table of corrections.", remedy)


def _rows(path: Path, lines: list[str], layout: Layout) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that is not blank, with its line."""
    reader = csv.reader(lines[layout.skip :], delimiter=layout.separator, strict=True)
    line = layout.skip + 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells[len(layout.header) :]):
                cause = f"Line {line} has more cells than the header."
                raise InputError(path, cause, f"Put text with '{layout.separator}' in quotes.")
            if any(cell.strip() for cell in cells):
                by_key = dict(zip(layout.keys, cells, strict=False))
                yield line, {name: unguarded(by_key.get(key(name), "").strip()) for name in COLUMNS}
            line = layout.skip + reader.line_num + 1
    except csv.Error:
        cause = f"Line {line} has a quotation mark that is not closed at the end of its cell."
        raise InputError(path, cause, "Correct or remove it.") from None


def _correction(cells: Mapping[str, str]) -> Correction:
    values: dict[str, Any] = dict(cells)
    values |= {name: _number(name, cells[name]) for name in COLUMNS if name.endswith("_s")}
    values |= {name: _count(name, cells[name]) for name in ("number", "undoes")}
    if values["number"] is None:
        raise MalformedError("has no number.", "Give it one that is higher than all the others.")
    values |= {"action": cells["action"].casefold(), "side": cells["side"].casefold() or None}
    return Correction(**values).checked()


def _number(name: str, cell: str) -> float | None:
    if not cell:
        return None
    if (number := _NUMBER.fullmatch(cell)) is None:
        remedy = "Write seconds in full, with one decimal mark and no thousands separator."
        raise MalformedError(f"has '{cell[:60]}' as its `{name}`, which is no time.", remedy)
    return float(number[1].replace(",", "."))


def _count(name: str, cell: str) -> int | None:
    if cell and not re.fullmatch(r"[0-9]{1,9}", cell):
        raise MalformedError(f"has '{cell[:60]}' as its `{name}`.", "Write a whole number.")
    return int(cell) if cell else None


def _cells(correction: Correction) -> dict[str, str]:
    def cell(name: str, value: Any) -> str:
        if value is None or not name.endswith("_s"):
            return "" if value is None else guarded(str(value))
        number = f"{value:.6f}".rstrip("0").removesuffix(".")
        return number if len(number) <= EXCEL_CHARACTERS else guarded(f"{number} s")

    return {name: cell(name, getattr(correction, name)) for name in COLUMNS}


def _localised(name: str, cell: str, layout: Layout) -> str:
    """Spreadsheets turn to semicolons just where the comma is the decimal mark."""
    return cell.replace(".", ",") if name.endswith("_s") and layout.separator == ";" else cell


def _encoded(path: Path, stored: bytes, row: str) -> bytes:
    """In the first encoding that leaves the file reading as before, and then as this row."""
    marks = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
    for encoding in (marks.get(stored[:2], "utf-8"), "cp1252"):
        with suppress(UnicodeEncodeError):
            added = row.encode(encoding)
            if to_utf8(stored + added) == to_utf8(stored) + to_utf8(row.encode()):
                return added
    cause = "Its encoding cannot hold the letters of this correction."
    raise InputError(path, cause, 'Save it as "CSV UTF-8", and make the correction again.')
