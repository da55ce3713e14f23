"""Tables as text, which a spreadsheet and a script read alike."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from syncsuite.model import Array
from syncsuite.model.cells import guarded

#: More digits than any sensor resolves, and all that single precision holds.
VALUE = "%.9g"
#: Rows formatted at once, which bounds the memory that the text takes.
CHUNK_ROWS = 2000

Row = Sequence[str | float | None]


def csv_rows(rows: Iterable[Row]) -> bytes:
    """With the byte-order mark that Excel needs, if there is anything but ASCII."""
    text = io.StringIO()
    csv.writer(text).writerows([_cell(cell, "") for cell in row] for row in rows)
    return text.getvalue().encode("utf-8" if text.getvalue().isascii() else "utf-8-sig")


def tsv_rows(rows: Iterable[Row]) -> bytes:
    """As BIDS has them, with no quoting and ``n/a`` for what is unknown."""
    lines = ("\t".join(_unquoted(_cell(cell, "n/a")) for cell in row) for row in rows)
    return "".join(f"{line}\n" for line in lines).encode("utf-8")


def number_rows(blocks: Sequence[Array], line: str, missing: str) -> Iterator[bytes]:
    """Blocks of columns side by side, each row in the format of ``line``."""
    for start in range(0, len(blocks[0]), CHUNK_ROWS):
        rows = np.hstack([block[start : start + CHUNK_ROWS] for block in blocks])
        text = (line * len(rows)) % tuple(rows.ravel().tolist())
        yield text.replace("nan", missing).encode("ascii")


def _cell(cell: str | float | None, missing: str) -> str:
    if cell is None or cell == "":
        return missing
    return guarded(cell) if isinstance(cell, str) else str(cell)


def _unquoted(cell: str) -> str:
    return " ".join(cell.split()).replace('"', "'") or "n/a"
