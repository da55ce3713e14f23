"""A typed table's cells under our names for its columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from syncsuite.drivers.events import SIDES
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.dates import holds_dates, to_seconds
from syncsuite.drivers.text.grid import Grid
from syncsuite.drivers.text.layout import key, name_and_unit
from syncsuite.drivers.text.numbers import MISSING
from syncsuite.drivers.units import factor, to_si
from syncsuite.model import Array, Mask, Side

LABELS = ("participant", "visit", "trial", "file", "test")
#: Nobody's usual step or stride is as long as this, and even a shuffle's is over 5 cm.
MAX_LENGTH_M = 4.0
#: Walkways number the feet, the left one first.
SIDE_CODES = ({"0", "1"}, {"1", "2"})
#: As in `1.0`, `left foot`, and `Left 3` for that foot's third footfall.
_AFTER_SIDE = re.compile(r"[.,]0+$| ?foot$|(?<=[a-z]) ?\d+$")


@dataclass(frozen=True)
class Cells:
    """``names`` has our name for each column. A column that is absent reads as blank."""

    source: Source
    options: ReadOptions
    grid: Grid
    names: list[str]

    @property
    def lines(self) -> list[int]:
        return list(self.grid.frame.index)

    def header(self, name: str) -> str:
        return self.grid.layout.header[self.names.index(name)]

    def texts(self, name: str) -> list[str]:
        if self.names.count(name) > 1:
            raise self.source.error(f"Several columns stand for '{name}'.", "Keep one.")
        return (
            list(self.grid.cells(self.names.index(name)))
            if name in self.names
            else [""] * len(self.lines)
        )

    def numbers(self, name: str) -> Array:
        if not any(self.texts(name)):
            return np.full(len(self.lines), np.nan)
        return self.grid.numbers(self.names.index(name))

    def seconds(self, name: str) -> Array:
        """Dates, or numbers in seconds unless the header or the user says otherwise."""
        if name not in self.names:
            return self.numbers(name)
        if holds_dates(cells := self.grid.cells(self.names.index(name))):
            return to_seconds(cells, self.source.file, self.options.day_first)
        unit = unit_in(self.header(name)) or self.options.units.get("time", "s")
        return self.numbers(name) * to_si(self.source, self.options, "time", unit, f"'{name}'")

    def metres(self, name: str) -> Array:
        """The lengths of steps or strides, whose size shows a unit that nobody states."""
        lengths = self.numbers(name)
        if not (lengths > 0).any():
            return lengths
        quantity = "marker" if "marker" in self.options.units else "length"
        unit = unit_in(self.header(name)) or self.options.units.get(quantity)
        if not unit:
            usual = np.median(lengths[lengths > 0])
            unit = "m" if usual < MAX_LENGTH_M else "cm" if usual < 100 * MAX_LENGTH_M else "mm"
            if unit != "m":
                self.source.warn(
                    f"Its lengths have no unit. From their size, {unit} was taken; "
                    "--unit length=UNIT gives another."
                )
        return lengths * to_si(self.source, self.options, quantity, unit, f"'{name}'")

    def sides(self) -> list[Side | None]:
        """From words, or from numbers. A column ``left`` has its higher number for that foot."""
        name = "left" if "left" in self.names else "side"
        texts = [_AFTER_SIDE.sub("", text.casefold()) for text in self.texts(name)]
        used, known = set(texts) - {*MISSING, ""}, dict(SIDES)
        if codes := next((sorted(each) for each in SIDE_CODES if used and used <= each), None):
            left, right = codes[::-1] if name == "left" else codes
            known = {left: "left", right: "right"}
            if name == "side":
                self.source.warn(
                    f"In '{self.header(name)}', {left} was taken as the left foot. If {right} is, "
                    f'give --column "left={self.header(name)}" in place of side.'
                )
        self.refuse(
            np.array([text in used and text not in known for text in texts]),
            "has a side that is neither left nor right",
        )
        return [known.get(text) for text in texts]

    def parts(self) -> dict[tuple[tuple[str, str], ...], list[int]]:
        """The rows of each trial, under its labels."""
        columns = {label: self.texts(label) for label in LABELS if label in self.names}
        parts: dict[tuple[tuple[str, str], ...], list[int]] = {}
        for label, texts in columns.items():
            self.refuse(np.array([not text for text in texts]), f"names no {label}")
        for row in range(len(self.lines)):
            parts.setdefault(tuple((k, texts[row]) for k, texts in columns.items()), []).append(row)
        return parts

    def refuse(self, wrong: Mask, problem: str) -> None:
        if wrong.any():
            raise self.source.error(
                f"Line {self.lines[wrong.argmax()]} {problem}.", "Correct or remove it."
            )


def columns_called(wanted: str, header: Sequence[str]) -> list[int]:
    """The columns that a user's word means: by exact name, by number, or by a like name."""
    if wanted.isdecimal() and wanted not in header:
        return [int(wanted) - 1] if 0 < int(wanted) <= len(header) else []
    exact = [column for column, cell in enumerate(header) if cell == wanted]
    return exact or [column for column, cell in enumerate(header) if key(cell) == key(wanted)]


def named(header: Sequence[str], spellings: Mapping[str, str], options: ReadOptions) -> list[str]:
    """Our name for each column. The user's choice outranks a column that is called so."""
    chosen = {
        column: spellings.get(key(ours), ours)
        for ours, theirs in options.columns.items()
        for column in columns_called(theirs, header)
    }
    usual = (spellings.get(word, word) for word in map(key, map(_without_unit, header)))
    return [
        chosen.get(column, "" if name in chosen.values() else name)
        for column, name in enumerate(usual)
    ]


def unit_in(header: str) -> str:
    """
    >>> unit_in("Length (cm)"), unit_in("Step Time(sec) L"), unit_in("Velocity, km/h")
    ('cm', 'sec', 'km/h')
    """
    inside = re.search(r"[\[(]([^\[\]()]*)[\])]|, *(\S+)$", header)
    return name_and_unit(header)[1] or (inside[1] or inside[2] or "" if inside else "")


def _without_unit(header: str) -> str:
    name, _, unit = header.rpartition(",")
    return name if name and (factor("length", unit) or factor("time", unit)) else header
