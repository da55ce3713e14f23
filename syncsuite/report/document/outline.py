"""A document as JSON's types, which is all that either template sees."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any, assert_never

from syncsuite.report import svg
from syncsuite.report.chart import Chart, Mark
from syncsuite.report.document.blocks import (
    Blank,
    Block,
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
from syncsuite.report.document.packing import packed
from syncsuite.report.figures import FULL_PX

Node = dict[str, Any]

#: So that a tone is never told by its colour alone.
SIGNS: dict[Tone, str] = {"good": "✓", "doubtful": "▲", "bad": "✕", "void": "✕", "neutral": "●"}
#: A word that may be broken, rather than widen its column.
_LONG_WORD = re.compile(r"\S{25}")
#: The rows of an interactive table that a browser without scripts shows.
UNSCRIPTED_ROWS = 300


def outline(document: Document, *, paper: bool) -> Node:
    """Each block with its ``type``, all words as lists of phrases, and charts drawn as SVG.

    For ``paper``, what is not printed is left out and no table is interactive.
    """
    return {
        "kind": document.kind,
        "title": document.title,
        "footer": document.footer,
        "signs": SIGNS,
        "full_px": FULL_PX,
        "blocks": _nodes(document.blocks, 1, paper),
    }


def _nodes(blocks: Sequence[Block], depth: int, paper: bool) -> list[Node]:
    nodes = ({"type": type(each).__name__.lower()} | _node(each, depth, paper) for each in blocks)
    return [node for node in nodes if [] not in (node.get("blocks"), node.get("rows"))]


def _node(block: Block, depth: int, paper: bool) -> Node:
    match block:
        case Paragraph() | Notice():
            return vars(block) | {"words": _phrases(block.words)}
        case Blank():
            return asdict(block)
        case Fields():
            rows = [{"label": key, "words": _phrases(words)} for key, words in block.values.items()]
            return {"rows": rows, "tiles": block.tiles}
        case Table():
            return _table(block, interactive=block.interactive and not paper)
        case Figures():
            shared = block.charts if block.shared_legend else ()
            return {
                "rows": [
                    [_figure(chart, block.shared_legend) for chart in row]
                    for row in _side_by_side(block.charts)
                ],
                "legend": _legend(mark for chart in shared for mark in chart.legend),
            }
        case Details(printed=False, open=False) if paper:
            return {"blocks": []}
        case Details():
            inner = _nodes(block.blocks() if callable(block.blocks) else block.blocks, depth, paper)
            return vars(block) | {"summary": _phrases(block.summary), "blocks": inner}
        case Section():
            inner = _nodes(block.blocks, depth + 1, paper)
            return vars(block) | {"title": _phrases(block.title), "blocks": inner, "depth": depth}
        case _:
            assert_never(block)


def _phrases(words: Words) -> list[Node]:
    parts = [words] if isinstance(words, str | Phrase) else words
    return [vars(Phrase(part) if isinstance(part, str) else part) for part in parts]


def _table(table: Table, interactive: bool) -> Node:
    return {
        "columns": [asdict(column) for column in table.columns],
        "title": table.title,
        "headed": any(column.title for column in table.columns),
        "rows": [
            _row(row, table) for row in table.rows[: UNSCRIPTED_ROWS if interactive else None]
        ],
        "count": len(table.rows),
        "packed": packed(table) if interactive and table.rows else None,
    }


def _row(row: Row, table: Table) -> Node:
    nodes, column = [], 0
    for cell in row.filling(len(table.columns)):
        phrases = _phrases(cell.words)
        nodes.append(
            {
                "words": phrases,
                "plain": isinstance(cell.words, str),
                "note": cell.note,
                "tone": cell.tone,
                "span": cell.span,
                "long": any(_LONG_WORD.search(phrase["text"]) for phrase in phrases),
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
