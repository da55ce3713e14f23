"""Telling the files that we wrote, and may replace, from those that a user added or changed."""

import hashlib
import json
import zlib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from syncsuite.session.atomic import atomic_path

#: A file's path within its folder, with forward slashes, and its checksum.
Entry = tuple[str, str]

#: The length of a CRC-32, which is what release 0.1.0 kept of a simulation's files.
_CRC_DIGITS = 8


def sha256_of(path: Path) -> str | None:
    """None if it is no file, or cannot be read."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return hashlib.file_digest(file, "sha256").hexdigest()
    return None


@dataclass(frozen=True)
class Manifest:
    """The files that were written into a ``folder``, as the ``file`` listed them when it was read.

    That has the lines of `sha256sum`, below one such as ``# csv`` if the files are of a ``kind``.
    """

    folder: Path
    file: Path
    kind: str
    checksums: dict[str, set[str]]

    @classmethod
    def read(cls, folder: Path, file: Path) -> "Manifest":
        """If it is missing or damaged, every file in the folder is the user's."""
        kind, checksums = "", dict[str, set[str]]()
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            kind, entries = _parse(file.read_text("utf-8", "replace"))
            for name, checksum in entries:
                checksums.setdefault(name, set()).add(checksum)
        return cls(folder, file, kind, checksums)

    def vouches_for(self, name: str) -> bool:
        """Whether this file is there, and is as it was written."""
        path, known = self.folder / name, self.checksums.get(name, ())
        if not known or not path.is_file():
            return False
        if any(len(checksum) == _CRC_DIGITS for checksum in known):
            return f"{zlib.crc32(path.read_bytes()):08x}" in known
        return sha256_of(path) in known

    def remove(self, name: str) -> bool:
        """Remove a file that it vouches for, unless that lies elsewhere. Whether it did."""
        path = self.folder / name
        if path.resolve().is_relative_to(self.folder.resolve()) and self.vouches_for(name):
            path.unlink()
            return True
        return False

    def write(self, entries: Iterable[Entry], kind: str = "") -> None:
        """List these files instead. One that may be in either of two states is given twice."""
        lines = [f"# {kind}\n"] * bool(kind) + [f"{sha256}  {name}\n" for name, sha256 in entries]
        with atomic_path(self.file) as temporary:
            temporary.write_bytes("".join(lines).encode("utf-8", "replace"))

    def record(self, paths: Iterable[Path]) -> None:
        """List these files instead, as they are now."""
        self.write((p.relative_to(self.folder).as_posix(), sha256_of(p) or "") for p in paths)


def _parse(text: str) -> tuple[str, list[Entry]]:
    if text.startswith("{"):  # as release 0.1.0 listed an export
        listed = json.loads(text)
        entries = [(name, each) for name, sums in listed["files"].items() for each in sums]
        return listed["format"], entries
    lines = text.splitlines()
    kind = lines.pop(0).removeprefix("# ") if text.startswith("# ") else ""
    return kind, [(name, checksum) for checksum, _, name in (x.partition("  ") for x in lines)]
