"""An interactive table's rows as compact data, from which the page's script draws them.

Each column lists its different ``cells`` in ascending order, and has for each of the ``rows`` an
index into that list. So the script sorts by index, and no sort value is written. The cells from
``known`` on have no value. Neighbours that look the same are one cell, and so tie.
"""

import json
import math
import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from syncsuite.report.document.blocks import Cell, Column, Phrase, Row, Table, Words
from syncsuite.report.wording import MINUS, UNKNOWN

#: Text, or (words, note, tone, span) without its last defaults. None lies under a wide cell.
Packed = str | tuple[Any, ...] | None
#: Numbers come before text.
Order = tuple[bool, float | str]

_DIGITS = re.compile(r"\d+")
_LEADING_NUMBER = re.compile(r"[-+]?\d+(\.\d+)?")


def packed(table: Table) -> str:
    """JSON that may stand in a script element, whatever the cells say."""
    by_column = zip(*(_slots(row, len(table.columns)) for row in table.rows), strict=True)
    columns = [_column(*both) for both in zip(table.columns, by_column, strict=True)]
    return json.dumps(columns, ensure_ascii=False, separators=(",", ":")).replace("<", r"\u003c")


def _slots(row: Row, width: int) -> Sequence[Cell | Words | None]:
    if row.kind != "plain":
        raise ValueError(f"Rows that can be sorted stand alone, but one is a {row.kind}.")
    if len(row.cells) == width:
        return row.cells
    return [slot for cell in row.filling(width) for slot in (cell, *[None] * (cell.span - 1))]


def _column(column: Column, slots: Sequence[Cell | Words | None]) -> dict[str, Any]:
    looks = [_look(slot) for slot in slots]
    values = [slot.sort if isinstance(slot, Cell) else None for slot in slots]
    if all(value is None for value in values):
        shown = {look: _shown_value(look, column.numeric) for look in set(looks)}
        values = [shown[look] for look in looks]
    orders = [_order(value) for value in values]
    known = {row: order for row, order in enumerate(orders) if order}

    cells: list[Packed] = []
    rows = [0] * len(slots)
    for row in sorted(known, key=known.__getitem__):
        if not cells or looks[row] != cells[-1]:
            cells.append(looks[row])
        rows[row] = len(cells) - 1
    unknown: dict[Packed, int] = {}
    for row, order in enumerate(orders):
        if order is None:
            rows[row] = unknown.setdefault(looks[row], len(cells) + len(unknown))
    return vars(column) | {"cells": [*cells, *unknown], "rows": rows, "known": len(cells)}


def _look(slot: Cell | Words | None) -> Packed:
    if slot is None or isinstance(slot, str):
        return slot
    cell = slot if isinstance(slot, Cell) else Cell(slot)
    words = cell.words if isinstance(cell.words, str) else _phrases(cell.words)
    if cell.tone or cell.span > 1:
        return words, cell.note, cell.tone, cell.span
    return (words, cell.note) if cell.note or not isinstance(words, str) else words


def _phrases(words: Words) -> tuple[tuple[str, ...], ...]:
    parts = [words] if isinstance(words, Phrase) else words
    return tuple(
        (part,) if isinstance(part, str) else (part.text, part.style, part.tone or "", part.link)
        for part in parts
    )


def _shown_value(look: Packed, numeric: bool) -> float | str | None:
    """What a cell is sorted by in a column that has no sort values."""
    words = look[0] if isinstance(look, tuple) else look or ""
    text = words if isinstance(words, str) else "".join(phrase[0] for phrase in words)
    if numeric:
        found = _LEADING_NUMBER.match(text.replace(MINUS, "-"))
        return float(found[0]) if found else None
    return None if text in ("", UNKNOWN) else text


def _order(value: float | str | None) -> Order | None:
    """Text is ordered without regard to case, and P2 comes before P10."""
    if isinstance(value, str):
        return True, _natural(value)
    return None if value is None or math.isnan(value) else (False, value)


@lru_cache(maxsize=4096)
def _natural(text: str) -> str:
    return _DIGITS.sub(lambda digits: digits[0].zfill(20), text.casefold()) + "\0" + text
