"""A report as plain blocks, written as HTML or PDF."""

from syncsuite.report.document.blocks import (
    Blank,
    Block,
    Cell,
    Column,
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
from syncsuite.report.document.writing import check_document_path, write_document

__all__ = [
    "Blank",
    "Block",
    "Cell",
    "Column",
    "Details",
    "Document",
    "Fields",
    "Figures",
    "Notice",
    "Paragraph",
    "Phrase",
    "Row",
    "Section",
    "Table",
    "Tone",
    "Words",
    "check_document_path",
    "write_document",
]
