"""Replacing a run's results all at once.

They are written aside first. Then all the old ones go before any new one comes, so that the
folder never holds some of each. If the process dies in that instant, the next run finishes it.
"""

import json
import logging
import shutil
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from syncsuite.model import InputError
from syncsuite.model.labels import same_label
from syncsuite.session import atomic_path, read_outline
from syncsuite.session.atomic import UNFINISHED, move
from syncsuite.session.checksums import Manifest
from syncsuite.study.output import FIGURES, FIGURES_RECORD, SESSIONS, Output, in_use

_log = logging.getLogger("syncsuite")


def clear_documents(output: Output) -> None:
    """Drop what an interrupted run had written aside, but for its sessions, which still serve."""
    staged = output.staged
    for path in (*staged.documents, staged.folder / FIGURES_RECORD):
        path.unlink(missing_ok=True)
    shutil.rmtree(staged.folder / FIGURES, ignore_errors=True)


def publish(output: Output, labels: Collection[str], *, documents: bool) -> None:
    """Make the folder hold the sessions of these visits alone, and any new ``documents``."""
    staged = output.staged
    for path in staged.sessions:
        if path.stem not in labels:
            path.unlink()
    old = [path for path in output.sessions if _is_outdated(path, output, labels)]
    new = staged.sessions
    if documents:
        figures = Manifest.read(output.folder / FIGURES, output.folder / FIGURES_RECORD)
        # A figure that somebody changed is theirs, unless a new one has its name.
        drawn = [figures.folder / name for name in figures.checksums if _is_ours(figures, name)]
        old = [*output.documents[::-1], *drawn, figures.file, *old]
        new += [*(staged.folder / FIGURES).glob("[!~]*"), staged.folder / FIGURES_RECORD]
        new += staged.documents
    old, new = ([path for path in paths if path.is_file()] for paths in (old, new))
    for path in old:
        _require_free(path)
    if old or new:
        _record(output, _names(old, output.folder), _names(new, staged.folder))
        try:
            finish_publishing(output)
        except KeyboardInterrupt:  # it takes a moment, and half of it is no use
            finish_publishing(output)
            raise
    _tidy(output, labels)


def finish_publishing(output: Output) -> None:
    """Carry out what the journal says, if there is one. Each step can be taken twice."""
    try:
        old, new = json.loads(output.journal.read_bytes())
    except (OSError, ValueError):
        return
    for path in _within(output.folder, old):
        try:
            path.unlink(missing_ok=True)
        except OSError:
            raise in_use(path) from None
    _record(output, [], new)
    for path in _within(output.staged.folder, new):
        if path.is_file():
            move(path, output.folder / path.relative_to(output.staged.folder))
    output.journal.unlink()


def _record(output: Output, old: list[str], new: list[str]) -> None:
    with atomic_path(output.journal) as temporary:
        temporary.write_text(json.dumps([old, new]), encoding="ascii")


def _names(paths: Collection[Path], folder: Path) -> list[str]:
    return [path.relative_to(folder).as_posix() for path in paths]


def _within(folder: Path, names: Collection[str]) -> list[Path]:
    """Results are passed around, so a journal may name nothing but results."""
    own = {*Output(folder).documents, folder / FIGURES_RECORD}
    kinds = {folder / SESSIONS: (".h5",), folder / FIGURES: (".png", ".svg")}
    paths = (folder / name for name in names)
    return [path for path in paths if path in own or path.suffix in kinds.get(path.parent, ())]


def _is_ours(figures: Manifest, name: str) -> bool:
    return Path(name).name == name and figures.vouches_for(name)


def _is_outdated(path: Path, output: Output, labels: Collection[str]) -> bool:
    """Whether a new session replaces this one, or its visit is gone or was skipped."""
    if (output.staged.folder / SESSIONS / path.name).exists():
        return True
    # Where letter case is ignored, a renamed visit's session has kept its old spelling.
    kept = (output.folder / SESSIONS / f"{label}.h5" for label in labels)
    if path.stem in labels or any(own.exists() and own.samefile(path) for own in kept):
        return False
    if gone := _is_as_named(path):
        _log.info("Removing %s, as its visit is gone or was skipped", path.name)
    return gone


def _is_as_named(path: Path) -> bool:
    """Whether this is a session with the name that a run gives it, and so not a user's copy."""
    try:
        visit = read_outline(path)
    except InputError:
        return False
    return same_label(path.stem, f"{visit.participant.name}_{visit.visit}")


def _require_free(path: Path) -> None:
    try:
        path.open("r+b").close()
    except OSError:
        raise in_use(path) from None


def _tidy(output: Output, labels: Collection[str]) -> None:
    """Remove what is remembered of other visits, and files that a run never finished."""
    for path in output.cache.glob("*.*"):
        if path.is_file() and not path.name.startswith(tuple(f"{label}." for label in labels)):
            with suppress(OSError):
                path.unlink()
    shutil.rmtree(output.staged.folder, ignore_errors=True)
    for folder in (output.folder, output.folder / SESSIONS, output.folder / FIGURES):
        for path in folder.glob(UNFINISHED):
            with suppress(OSError):
                path.unlink()
