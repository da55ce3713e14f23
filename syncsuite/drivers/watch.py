"""Which files the drivers read or looked for, so that a caller can tell when to read again."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

#: A file's size, and when its content and its entry last changed; None if it is not there.
Signature = tuple[int, int, int] | None
#: No file ever has this one.
UNKNOWN: Signature = (-1, -1, -1)

_watched: ContextVar[dict[Path, Signature] | None] = ContextVar("watched", default=None)


@contextmanager
def watching() -> Iterator[dict[Path, Signature]]:
    """Collect each such file, with its signature from just before it was first used."""
    files: dict[Path, Signature] = {}
    token = _watched.set(files)
    try:
        yield files
    finally:
        _watched.reset(token)


def note(path: Path) -> None:
    """Say that a result depends on this file, or on its absence."""
    if (files := _watched.get()) is not None:
        files.setdefault(path, signature(path))


def note_failure(path: Path) -> None:
    """Say that the file could not be opened, which may be different next time."""
    if (files := _watched.get()) is not None:
        files[path] = UNKNOWN


def signature(path: Path) -> Signature:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
