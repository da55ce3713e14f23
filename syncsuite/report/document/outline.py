"""A document as JSON's types, which is all that either template sees."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any, assert_never

from syncsuite.report import svg
from syncsuite.report.chart import Chart, Mark
from syncsuite.report.document.blocks import (
    Blank,
    Block,
    Cell,
    Details,
    Document,
    Fields,
    Figures,
    Notice,
    Paragraph,
    Phrase,
    Row,
    Section,
    Table,
    Tone,
    Words,
)
from syncsuite.report.figures import FULL_PX

Node = dict[str, Any]

#: So that a tone is never told by its colour alone.
SIGNS: dict[Tone, str] = {"good": "✓", "doubtful": "▲", "bad": "✕", "void": "✕", "neutral": "●"}
#: A word that may be broken, rather than widen its column.
_LONG_WORD = re.compile(r"\S{25}")
#: Control characters, halves of surrogate pairs and non-characters, which XML or UTF-8 forbid.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")


def outline(document: Document) -> Node:
    """Each block with its ``type``, all words as lists of phrases, and charts drawn as SVG."""
    return _writable(
        {
            "kind": document.kind,
            "title": document.title,
            "footer": document.footer,
            "signs": SIGNS,
            "full_px": FULL_PX,
            "blocks": _nodes(document.blocks, depth=1),
        }
    )


def _nodes(blocks: Sequence[Block], depth: int) -> list[Node]:
    nodes = ({"type": type(block).__name__.lower()} | _node(block, depth) for block in blocks)
    return [node for node in nodes if [] not in (node.get("blocks"), node.get("rows"))]


def _node(block: Block, depth: int) -> Node:
    match block:
        case Paragraph() | Notice():
            return vars(block) | {"words": _phrases(block.words)}
        case Blank():
            return asdict(block)
        case Fields():
            rows = [{"label": key, "words": _phrases(words)} for key, words in block.values.items()]
            return {"rows": rows, "tiles": block.tiles}
        case Table():
            return {
                "columns": [asdict(column) for column in block.columns],
                "headed": any(column.title for column in block.columns),
                "rows": [_row(row, block) for row in block.rows],
            }
        case Figures():
            shared = block.charts if block.shared_legend else ()
            return {
                "rows": [
                    [_figure(chart, block.shared_legend) for chart in row]
                    for row in _side_by_side(block.charts)
                ],
                "legend": _legend(mark for chart in shared for mark in chart.legend),
            }
        case Details():
            inner = _nodes(block.blocks, depth)
            return vars(block) | {"summary": _phrases(block.summary), "blocks": inner}
        case Section():
            inner = _nodes(block.blocks, depth + 1)
            return vars(block) | {"title": _phrases(block.title), "blocks": inner, "depth": depth}
        case _:
            assert_never(block)


def _phrases(words: Words) -> list[Node]:
    parts = [words] if isinstance(words, str | Phrase) else words
    return [vars(Phrase(part) if isinstance(part, str) else part) for part in parts]


def _row(row: Row, table: Table) -> Node:
    cells = [cell if isinstance(cell, Cell) else Cell(cell) for cell in row.cells]
    spare = len(table.columns) - sum(cell.span for cell in cells)
    if spare < 0:
        raise ValueError(f"A row is wider than its table's {len(table.columns)} columns.")
    cells[-1] = replace(cells[-1], span=cells[-1].span + spare)
    nodes, column = [], 0
    for cell in cells:
        phrases = _phrases(cell.words)
        unknown = isinstance(cell.sort, float) and not math.isfinite(cell.sort)
        nodes.append(
            vars(cell)
            | {
                "words": phrases,
                "long": any(_LONG_WORD.search(phrase["text"]) for phrase in phrases),
                "sort": None if unknown else cell.sort,
                "numeric": table.columns[column].numeric and cell.span == 1,
            }
        )
        column += cell.span
    return {"kind": row.kind, "cells": nodes}


def _side_by_side(charts: Sequence[Chart]) -> list[list[Chart]]:
    rows: list[list[Chart]] = []
    for chart in charts:
        if not rows or sum(each.size[0] for each in (*rows[-1], chart)) > FULL_PX:
            rows.append([])
        rows[-1].append(chart)
    return rows


def _figure(chart: Chart, shared_legend: bool) -> Node:
    return {
        "title": chart.title,
        "caption": chart.caption,
        "size": chart.size,
        "svg": svg.draw(chart),
        "legend": [] if shared_legend else _legend(chart.legend),
    }


def _legend(marks: Iterable[Mark]) -> list[Node]:
    by_label = {mark.pen.label: mark for mark in marks}
    return [
        {"label": label, "size": svg.SWATCH_SIZE, "svg": svg.swatch(mark)}
        for label, mark in by_label.items()
    ]


def _writable(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _writable(inner) for key, inner in value.items()}
    if isinstance(value, list | tuple):
        return [_writable(inner) for inner in value]
    return _UNWRITABLE.sub("\N{REPLACEMENT CHARACTER}", value) if isinstance(value, str) else value
