"""Users' text in a table's cells, where a spreadsheet must not run it."""

import re

#: Excel and LibreOffice may run a cell that starts like this as a formula.
_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")


def guarded(text: str) -> str:
    """With an apostrophe in front, if it looks like a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given.

    >>> unguarded(guarded("=A1")), unguarded("'t Hart")
    ('=A1', "'t Hart")
    """
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell[1:]) else cell
