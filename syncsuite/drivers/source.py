"""A file's bytes, read once and shared by every driver that looks at them."""

import errno
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial, wraps
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Concatenate, ParamSpec, TypeVar

from syncsuite.drivers import containers
from syncsuite.drivers.containers import COPY_AGAIN, Members
from syncsuite.drivers.text.encoding import to_utf8
from syncsuite.model import InputError

__all__ = ["COPY_AGAIN", "FilePath", "Source", "within_memory"]

FilePath = str | PathLike[str]
P = ParamSpec("P")
R = TypeVar("R")

#: Formats are recognised, and headers sought, in this much of the start of a file.
HEAD_LINES = 200
HEAD_BYTES = 2**20
#: A row of 5,000 numbers is shorter. Seeking a header in a longer line takes seconds.
MAX_LINE_BYTES = 2**17


@dataclass(eq=False)
class Source:
    """The contents of a file, unpacked, and the warnings that reading it has raised so far.

    A folder or a zip archive has ``members`` and no ``data``, unless it holds just one file. A
    workbook has its sheets as members, and the first of them as its data too.
    """

    file: str
    data: bytes = field(repr=False)
    stored: bytes = field(repr=False)
    members: Members = field(default_factory=dict, repr=False)
    warnings: list[str] = field(default_factory=list)
    _opened: dict[str, "Source"] = field(default_factory=dict, repr=False)

    @classmethod
    def load(cls, path: FilePath) -> "Source":
        """Read a file, which may be gzipped, zipped or a workbook; or list a folder."""
        file = str(path)
        if Path(path).is_dir():
            stored, data, members = b"", b"", containers.folder_members(Path(path))
        else:
            stored = containers.read_file(Path(path))
            data, members = _unpack(file, stored)
        if len(members) == 1 and not data:
            data = next(iter(members.values()))()
            stored = stored or data
        if not members and (not data or data.isspace()):
            raise InputError(
                file, f"The {'folder' if Path(path).is_dir() else 'file'} is empty.", COPY_AGAIN
            )
        return cls(file, data, stored, members)

    def member(self, name: str) -> "Source":
        """One of ``members``. Its warnings count as this source's."""
        if name not in self._opened:
            data = self.members[name]()
            self._opened[name] = Source(f"{self.file}/{name}", data, data, warnings=self.warnings)
        return self._opened[name]

    @property
    def sha256(self) -> str:
        """The checksum of the file as it is stored; of a folder, that of the members opened."""
        if self.stored:
            return self._checksum
        listing = "".join(f"{self._opened[n]._checksum}  {n}\n" for n in sorted(self._opened))
        return hashlib.sha256(listing.encode("utf-8", "replace")).hexdigest()

    @cached_property
    def _checksum(self) -> str:
        return hashlib.sha256(self.stored).hexdigest()

    @cached_property
    def text(self) -> bytes:
        """The contents as UTF-8, lines ending in LF or CR LF; empty if they are not text."""
        return to_utf8(self.data)

    @cached_property
    def head(self) -> list[str]:
        """The first lines of `text`."""
        lines = self.text[:HEAD_BYTES].split(b"\n", HEAD_LINES)[:HEAD_LINES]
        rows = takewhile(lambda line: len(line) <= MAX_LINE_BYTES, lines)
        return [line.decode("utf-8", "replace").rstrip("\r") for line in rows] or [""]

    def warn(self, sentence: str) -> None:
        """Note something that was assumed or left out."""
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def error(self, cause: str, remedy: str) -> InputError:
        """The error to raise about this file."""
        return InputError(self.file, cause, remedy)


def within_memory(
    reader: Callable[Concatenate[FilePath, P], R],
) -> Callable[Concatenate[FilePath, P], R]:
    """A reader that says so if it runs out of memory, even where a parser blamed the file."""

    @wraps(reader)
    def read(path: FilePath, /, *args: P.args, **kwargs: P.kwargs) -> R:
        try:
            return reader(path, *args, **kwargs)
        except Exception as error:
            if not _lacked_memory(error):
                raise
        # Raised out here, where the traceback no longer holds on to all that was read.
        raise InputError(
            path,
            "It is too large for this computer's free memory.",
            "Close other programs, or export a shorter stretch or fewer columns.",
        )

    return read


def _lacked_memory(error: BaseException | None) -> bool:
    """pandas reports it as a fault of parsing, or as a file or a thread that the system refused."""
    if error is None or isinstance(error, MemoryError):
        return error is not None
    said = "" if isinstance(error, InputError) else str(error)
    is_lack = "out of memory" in said or "can't start new thread" in said
    is_lack |= isinstance(error, OSError) and error.errno == errno.ENOMEM
    return is_lack or _lacked_memory(error.__cause__ or error.__context__)


def _unpack(file: str, stored: bytes) -> tuple[bytes, Members]:
    data = containers.gunzip(file, stored) if stored.startswith(containers.GZIP_MAGIC) else stored
    if data.startswith(containers.ZIP_MAGIC):
        if (members := containers.zip_members(file, data)) is not None:
            return b"", members
    elif not data.startswith(containers.XLS_MAGIC):
        return data, {}
    texts = containers.sheets(file, data)
    return next(iter(texts.values()), b""), {
        name: partial(bytes, text) for name, text in texts.items()
    }
