"""A document as one file that needs no other, and no network."""

import json
from importlib.resources import files
from os import PathLike
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from syncsuite.model import InputError
from syncsuite.report import svg
from syncsuite.report.document.blocks import Document
from syncsuite.report.document.outline import Node, outline
from syncsuite.session import atomic_path

#: The PDF's font. It comes with matplotlib, so every machine has the same.
FONT, FONT_FILE = "DejaVu Sans", "DejaVuSans.ttf"


def write_document(document: Document, path: str | PathLike[str]) -> None:
    """Write HTML or PDF, by the suffix. Equal documents give equal bytes."""
    check_document_path(path)
    content = _FORMATS[Path(path).suffix.lower()](outline(document))
    with atomic_path(path) as temporary:
        temporary.write_bytes(content)


def check_document_path(path: str | PathLike[str]) -> None:
    """Refuse a name that no report can have, which a caller may do before any long work."""
    if Path(path).suffix.lower() not in _FORMATS:
        raise InputError(path, "A report is HTML or PDF.", "End its name in .html or .pdf.")


def _html(document: Node) -> bytes:
    environment = Environment(
        loader=PackageLoader("syncsuite.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template("document.html").render(document).encode("utf-8")


def _pdf(document: Node) -> bytes:
    """Typeset the one fixed template, to which the document is only data."""
    import matplotlib
    import typst
    from matplotlib.ft2font import FT2Font

    fonts = Path(matplotlib.get_data_path(), "fonts", "ttf")
    data = json.dumps(_with_svg_files(document) | {"font": FONT}, ensure_ascii=False)
    covered = FT2Font(str(fonts / FONT_FILE)).get_charmap()
    # The wheel's stubs wrongly tie the type of the fonts' paths to that of the source.
    return typst.compile(  # type: ignore[call-overload]
        files("syncsuite.report").joinpath("templates", "document.typ").read_bytes(),
        format="pdf",
        font_paths=[str(fonts)],
        ignore_system_fonts=all(ord(character) in covered for character in set(data)),
        sys_inputs={"document": data},
    )


def _with_svg_files(node: Any) -> Any:
    if isinstance(node, list):
        return [_with_svg_files(inner) for inner in node]
    if not isinstance(node, dict):
        return node
    drawn = {"svg": svg.standalone(node["svg"], node["size"], FONT)} if "svg" in node else {}
    return {key: _with_svg_files(inner) for key, inner in node.items()} | drawn


_FORMATS = {".html": _html, ".htm": _html, ".pdf": _pdf}
