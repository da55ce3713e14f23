"""CSV that a spreadsheet and a script read alike."""

import re
from itertools import chain
from pathlib import Path

import numpy as np
import pandas as pd

from syncsuite.model.cells import guarded
from syncsuite.session import atomic_path

NEEDS_QUOTES = re.compile(r'[,"\r\n]')


def write_csv(table: pd.DataFrame, path: Path) -> None:
    """Numbers keep every digit, unknown is an empty cell, and text stays text."""
    rows = zip(*(_cells(column) for _, column in table.items()), strict=True)
    lines = map(",".join, chain([map(_quoted, table.columns)], rows))
    text = "".join([(line or '""') + "\r\n" for line in lines])
    # Excel needs a byte-order mark to read accents, but a script may take it for part of a header.
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    with atomic_path(path) as temporary:
        temporary.write_bytes(text.encode(encoding, errors="backslashreplace"))


def _cells(column: pd.Series) -> list[str]:
    """As `DataFrame.to_csv` writes them, which spends most of its time on repeats and blanks."""
    if column.dtype == np.float64:
        numbers, cells = column.to_numpy(), np.full(len(column), "", dtype=object)
        known = ~np.isnan(numbers)
        cells[known] = [*map(repr, numbers[known].tolist())]
        return cells.tolist()
    codes, values = column.factorize()
    texts = [_quoted(guarded(v)) if isinstance(v, str) else str(v) for v in np.asarray(values)]
    return np.array([*texts, ""], dtype=object)[codes].tolist()


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if NEEDS_QUOTES.search(text) else text
