"""What a report is made of. No string in it is ever markup."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from syncsuite.report.chart import Chart

#: Green, yellow, red, black and grey, each with a sign of its own.
Tone = Literal["good", "doubtful", "bad", "void", "neutral"]


@dataclass(frozen=True)
class Phrase:
    """Words that stand out. With a ``tone`` they are a badge; ``link`` names an anchor."""

    text: str
    style: Literal["plain", "strong", "emphasis", "code", "small"] = "plain"
    tone: Tone | None = None
    link: str = ""


Words = str | Phrase | Sequence[str | Phrase]


@dataclass(frozen=True)
class Paragraph:
    """Running text. A ``small`` one is a note on what stands above it."""

    words: Words
    small: bool = False


@dataclass(frozen=True)
class Notice:
    """A framed paragraph that must not be missed."""

    words: Words
    tone: Tone = "neutral"


@dataclass(frozen=True)
class Fields:
    """Values under their labels, in rows of four, or as one row of large ``tiles``."""

    values: Mapping[str, Words]
    tiles: bool = False


@dataclass(frozen=True)
class Column:
    """Text columns share the free width by ``weight``; at 0, or ``numeric``, they take none.

    An interactive table has a drop-down filter for each ``facet``.
    """

    title: str = ""
    numeric: bool = False
    weight: float = 1.0
    note: str = ""
    facet: bool = False


@dataclass(frozen=True)
class Cell:
    """A ``note`` stands small under the words. ``sort`` is the value that the words show.

    A column without any ``sort`` is sorted by its words. In another, a cell without one comes last.
    """

    words: Words
    note: str = ""
    tone: Tone | None = None
    sort: float | str | None = None
    span: int = 1


@dataclass(frozen=True)
class Row:
    """A ``group`` heads the rows below it, and a ``remark`` belongs to the row above it.

    The last cell of a short row reaches to the table's edge.
    """

    cells: Sequence[Cell | Words]
    kind: Literal["plain", "group", "remark"] = "plain"

    def filling(self, width: int) -> list[Cell]:
        """The cells, with the last as wide as a table of that many columns needs."""
        cells = [cell if isinstance(cell, Cell) else Cell(cell) for cell in self.cells]
        spare = width - sum(cell.span for cell in cells)
        if spare < 0:
            raise ValueError(f"A row is wider than its table's {width} columns.")
        if spare:
            cells[-1] = replace(cells[-1], span=cells[-1].span + spare)
        return cells


@dataclass(frozen=True)
class Table:
    """Its ``title`` says what its numbers are. Without rows it is unseen.

    Its columns' titles, if any, are repeated on each page.

    In HTML an ``interactive`` one can be sorted and filtered, and is shown a page at a time. It may
    have tens of thousands of rows, all of them plain ones. A PDF has every row, so fold a long one
    into `Details` that are not printed.
    """

    columns: Sequence[Column]
    rows: Sequence[Row]
    interactive: bool = False
    title: str = ""


@dataclass(frozen=True)
class Figures:
    """Charts side by side, as many to a row as their widths allow."""

    charts: Sequence[Chart]
    shared_legend: bool = False


@dataclass(frozen=True)
class Blank:
    """Room to write in by hand: some ruled ``lines`` under each label, side by side."""

    labels: Sequence[str]
    lines: int = 1


@dataclass(frozen=True)
class Details:
    """Blocks folded under a summary. Paper and PDF have them only if ``printed`` or ``open``.

    ``blocks`` may be a function, which is called only for a format that shows them.
    """

    summary: Words
    blocks: Sequence["Block"] | Callable[[], Sequence["Block"]]
    printed: bool = True
    open: bool = False
    anchor: str = ""


@dataclass(frozen=True)
class Section:
    """Blocks under a heading, whose rank follows from the nesting. Without any it is unseen.

    An outermost section with an ``anchor`` is in the page's menu.
    """

    title: Words
    blocks: Sequence["Block"]
    anchor: str = ""


Block = Paragraph | Notice | Fields | Table | Figures | Blank | Details | Section


@dataclass(frozen=True)
class Document:
    """``kind`` stands above the title. The ``footer`` ends the page, and each page of a PDF."""

    kind: str
    title: str
    blocks: Sequence[Block]
    footer: str = ""
