"""A study file's text, statement by statement, with the mark that a draft puts on each guess."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

#: A key with the tables that it lies in, such as ("devices", "phone", "site").
Key = tuple[str, ...]

#: Each guess follows a comment that begins with this.
CHECK = "CHECK:"
#: Ends the comment on a guess that is only an example.
COMPLETE_IT = "Complete the next line, and remove its #."
#: Stands for the evidence of the guess before.
LIKEWISE = "likewise"

_NAME = r"""(?:[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*')"""
_DOTTED = rf"{_NAME}(?:\s*\.\s*{_NAME})*"
_WRAPPED = "#   "


@dataclass(frozen=True)
class Statement:
    """Whole lines. An "example" is a value behind a #, and a "remark" any other comment or blank.

    ``key`` is that of the value, or else of the ``table`` in which it stands.
    """

    text: str
    kind: Literal["header", "value", "example", "remark"]
    table: Key
    key: Key

    @property
    def words(self) -> str:
        """A comment as one line."""
        return " ".join(line.strip().removeprefix("#").strip() for line in self.text.splitlines())


@dataclass(frozen=True)
class Mark:
    """Why a key was guessed, and which statements say so. One that ``is_open`` has no value yet."""

    evidence: str
    is_open: bool
    statements: range


def statements_in(text: str) -> list[Statement]:
    """Of valid TOML whose lines end in LF. Joined, they are the text."""
    found, table = [], Key()
    for own in _pieces(text):
        if header := re.match(rf"\s*\[+\s*({_DOTTED})", own):
            table = _key(header[1])
            found.append(Statement(own, "header", table, table))
        elif value := re.match(rf"\s*({_DOTTED})", own):
            found.append(Statement(own, "value", table, table + _key(value[1])))
        elif example := re.match(r"# ?([a-z_]+) = ", own):
            found.append(Statement(own, "example", table, (*table, example[1])))
        else:
            found.append(Statement(own, "remark", table, table))
    return found


def marks_in(statements: list[Statement]) -> dict[Key, Mark]:
    """By the key that follows each.

    >>> marks_in(statements_in("[a]\\n# CHECK: by its name.\\nsite = 'head'\\n"))
    {('a', 'site'): Mark(evidence='by its name.', is_open=False, statements=range(1, 2))}
    """
    marks, evidence = {}, ""
    for at, comment in enumerate(statements):
        if comment.kind == "remark" and comment.words.startswith(CHECK):
            said = comment.words.removeprefix(CHECK).removesuffix(COMPLETE_IT).strip()
            evidence = evidence if said == f"{LIKEWISE}." else said
            below = statements[at + 1 :]
            is_open = bool(below) and below[0].kind == "example"
            kinds = ("example",) if is_open else ("value", "header")
            if (guess := next((s for s in below if s.kind in kinds), None)) is not None:
                marks[guess.key] = Mark(evidence, is_open, range(at, at + 1 + is_open))
    return marks


def _pieces(text: str) -> Iterator[str]:
    """A value goes on until it can be parsed, and a comment for as long as it is wrapped."""
    piece, lines = "", re.findall(r".*\n|.+", text)
    for line, following in zip(lines, [*lines[1:], ""], strict=False):
        piece += line
        if not (piece.startswith("#") and following.startswith(_WRAPPED)):
            with suppress(tomllib.TOMLDecodeError):
                tomllib.loads(piece)
                yield piece
                piece = ""


def _key(dotted: str) -> Key:
    names, table = [], tomllib.loads(f"{dotted} = 0")
    while table:
        [(name, table)] = table.items()
        names.append(name)
    return tuple(names)
