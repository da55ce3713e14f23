"""A figure, what it rests on, and the tables that hold figures in the manual."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

Kind = Literal["real", "real, altered", "simulated"]
Fit = Literal["tuned on these data", "each person left out", "nothing fitted"]
TUNED: Fit = "tuned on these data"
LEFT_OUT: Fit = "each person left out"
UNFITTED: Fit = "nothing fitted"


@dataclass(frozen=True)
class Basis:
    """The set and its reference. ``people`` is 0 where no one group of people was measured.

    Data count as tuned on if they were looked at while the method or its constants were chosen.
    """

    data: str
    kind: Kind
    people: int
    fit: Fit

    def __str__(self) -> str:
        people = {0: "", 1: "1 person; "}.get(self.people, f"{self.people} people; ")
        return f"**{self.data}.** {self.kind.capitalize()}; {people}{self.fit}."

    def column(self, values: Mapping[str, str], title: str = "syncsuite") -> Iterator["Figure"]:
        return (Figure(self, row, title, value) for row, value in values.items())

    def row(self, title: str, values: Mapping[str, str]) -> Iterator["Figure"]:
        return (Figure(self, title, column, value) for column, value in values.items())


@dataclass(frozen=True)
class Figure:
    """``value`` is written as the manual states it, with its unit."""

    basis: Basis
    row: str
    column: str
    value: str


def markdown(figures: Iterable[Figure]) -> str:
    """One table for each basis. Rows and columns are in the order of their first figures."""
    tables = defaultdict(list)
    for figure in figures:
        tables[figure.basis].append(figure)
    return "\n\n".join(f"{basis}\n\n{_table(own)}" for basis, own in tables.items())


def _table(figures: Sequence[Figure]) -> str:
    cells = {(figure.row, figure.column): figure.value for figure in figures}
    rows, columns = (list(dict.fromkeys(titles)) for titles in zip(*cells, strict=True))
    lines = [["", *columns], ["---"] * (1 + len(columns))]
    lines += [[row, *(cells.get((row, column), "") for column in columns)] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def share(hits: Iterable[object]) -> str:
    """Such as "3 of 4"."""
    found = [bool(hit) for hit in hits]
    return f"{sum(found)} of {len(found)}"


def spread(values: ArrayLike, form: str, unit: str = "") -> str:
    """Such as "2.3 to 8.0 s", or one value where both ends read the same."""
    ends = dict.fromkeys(format(end, form) for end in (np.min(values), np.max(values)))
    return f"{' to '.join(ends)} {unit}".strip()


def mae(errors: ArrayLike) -> float:
    """The mean absolute error of those that are known."""
    return float(np.nanmean(np.abs(errors)))


def rms(errors: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))
