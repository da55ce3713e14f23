"""The participants' table, cell by cell, with all else in it kept as the lab wrote it."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from syncsuite.drivers import read_participants
from syncsuite.drivers.sheets import participant_field
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.encoding import encoding_of
from syncsuite.drivers.text.layout import BLANKS, find_header
from syncsuite.drivers.text.numbers import decimal_mark
from syncsuite.model import InputError
from syncsuite.model.labels import closest
from syncsuite.session import atomic_path
from syncsuite.study.editing import changed_meanwhile
from syncsuite.study.statements import CHECK

#: What can be filled in, and how a table that lacks the column is shown to head it.
FIELDS = {
    "height_m": "Height (m)",
    "sensor_height_m": "Sensor height (m)",
    "mass_kg": "Mass (kg)",
    "age": "Age (years)",
    "sex": "Sex",
    "group": "Group",
}
_WORDS = ("sex", "group")

#: A participant, and one of the `FIELDS`.
Cell = tuple[str, str]


@dataclass(frozen=True)
class Sizes:
    """By field. Cells are as written, and so in the units that the ``headers`` give."""

    headers: dict[str, str]
    rows: dict[str, dict[str, str]]


def sizes_in(path: Path, people: Iterable[str] = ()) -> Sizes:
    """The table's rows, and an empty one for each of the people whom it lacks."""
    table = _Table(path)
    own = {f: table.header[at] for f in FIELDS if (at := table.column(f)) is not None}
    names = [*table.rows, *(name for name in people if not closest(name, table.rows))]
    return Sizes(
        {
            field: label if own.get(field, field) == field else own[field]
            for field, label in FIELDS.items()
        },
        {name: {field: table.cell(name, field) for field in FIELDS} for name in names},
    )


def set_sizes(path: Path, changes: Mapping[Cell, str], seen: Mapping[Cell, str]) -> None:
    """Write cells into the table as it now is, or into a new one. That settles a draft's notes.

    Raises `InputError`, and changes nothing, if a cell is no longer what was ``seen``, or if the
    result cannot be used.
    """
    table = _Table(path)
    for (name, field), text in seen.items():
        if table.cell(name, field) != text:
            raise changed_meanwhile(path, f"The {field} of {name}")
    for (name, field), text in changes.items():
        table.put(name, field, " ".join(text.split()))
    table.settle()
    if not table.rows or (written := table.written()) == table.stored:
        return
    with atomic_path(path) as draft:
        draft.write_bytes(written)
        try:
            read_participants(draft)
        except InputError as error:
            raise InputError(path.name, error.cause, error.remedy) from None
        if _stored(path) != table.stored:
            raise changed_meanwhile(path, "It")


class _Table:
    """A record that is not changed keeps its very text."""

    def __init__(self, path: Path) -> None:
        self._path, self.stored = path, _stored(path)
        stored = self.stored or b"participant,height_m\n"
        self._encoding = encoding_of(stored)
        text = stored.decode(self._encoding, "replace")
        self._mark, text = ("\ufeff", text[1:]) if text[0] == "\ufeff" else ("", text)
        lines = io.StringIO(text, newline="").readlines()
        layout = find_header(
            [line.rstrip("\r\n") for line in lines],
            lambda cells: "participant" in map(participant_field, cells),
        )
        is_intact = (self._mark + text).encode(self._encoding, "replace") == stored
        if not layout or not is_intact or (layout.separator in (BLANKS, " ") and layout.header[1:]):
            cause = "Only a CSV table with a column 'participant' can be filled in here."
            raise InputError(path.name, cause, "Edit it in your spreadsheet program.")
        self._separator = layout.separator if layout.header[1:] else ","
        self._above = "".join(lines[: layout.skip - 1])
        self._ending = ending[0] if (ending := re.search(r"\r\n?|\n", text)) else "\n"
        self._as_read = list(self._records(lines[layout.skip - 1 :]))
        self._cells = [list(cells) for cells, _ in self._as_read]
        self.header = self._cells[0]
        who = self.column("participant") or 0
        self.rows = {r[who].strip(): r for r in self._cells[1:] if "".join(r[who:][:1]).strip()}
        said = decimal_mark((cell for row in self._cells[1:] for cell in row), self._separator)
        self._decimal = said or ("," if self._separator == ";" else ".")

    def column(self, field: str) -> int | None:
        """Of several, the one that has our own name, as when it is read."""
        alike = [
            n for n, cell in enumerate(self.header) if participant_field(cell.strip()) == field
        ]
        return min(alike, key=lambda n: self.header[n].strip() != field, default=None)

    def cell(self, name: str, field: str) -> str:
        row, column = self.rows.get(name, []), self.column(field)
        return row[column].strip() if column is not None and column < len(row) else ""

    def put(self, name: str, field: str, text: str) -> None:
        if name not in self.rows:
            self.rows[name] = [""] * len(self.header)
            self.rows[name][self.column("participant") or 0] = name
            self._cells.append(self.rows[name])
        if (column := self.column(field)) is None:
            column = max(map(len, self._cells))
            for row in filter(any, self._cells):
                row += [""] * (column + 1 - len(row))
            self.header[column] = field
        row = self.rows[name]
        row += [""] * (column + 1 - len(row))
        row[column] = text if field in _WORDS else re.sub("[.,]", self._decimal, text)

    def settle(self) -> None:
        for row in self.rows.values():
            row[:] = [re.sub(rf"^{CHECK} (?=from )", "", cell) for cell in row]

    def written(self) -> bytes:
        text = io.StringIO(newline="")
        writer = csv.writer(text, delimiter=self._separator, lineterminator=self._ending)
        for at, cells in enumerate(self._cells):
            if at < len(self._as_read) and cells == self._as_read[at][0]:
                own = self._as_read[at][1]
                text.write(own if own.endswith(("\r", "\n")) else own + self._ending)
            else:
                writer.writerow(cells)
        whole = self._above + text.getvalue()
        # Excel needs the byte-order mark to show accents.
        mark = "\ufeff" if (self.stored or b"").isascii() and not whole.isascii() else self._mark
        try:
            return (mark + whole).encode(self._encoding)
        except UnicodeEncodeError as error:
            cause = f"Its encoding has no letter {error.object[error.start]!r}."
            raise InputError(self._path.name, cause, 'Save it as "CSV UTF-8" first.') from None

    def _records(self, lines: Sequence[str]) -> Iterator[tuple[list[str], str]]:
        """The cells of each, and its text, which is several lines if a cell is."""
        reader, done = csv.reader(lines, delimiter=self._separator, skipinitialspace=True), 0
        for cells in reader:
            yield cells, "".join(lines[done : reader.line_num])
            done = reader.line_num


def _stored(path: Path) -> bytes | None:
    return Source.load(path).stored if path.exists() else None
