"""Aligned trials, for other programs and for Python."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd

from syncsuite.api.files import FilePath, as_names
from syncsuite.exporting.aligned import UnexportableError, align, is_called
from syncsuite.exporting.folder import Folder
from syncsuite.exporting.study import INDEX, WRITERS, Entry, export_sessions
from syncsuite.exporting.tables import data_frame
from syncsuite.model import InputError, Trial, suggest
from syncsuite.session import Session, read_outline, read_session
from syncsuite.session.atomic import UNFINISHED

#: No lab records faster, so a higher rate is a slip.
MAX_RATE_HZ = 100_000.0

_log = logging.getLogger("syncsuite")


@dataclass(frozen=True)
class Export:
    """``exported`` and ``left_out`` are the rows of the ``index`` with a file and without one.

    ``problems`` has a message for each resolved trial that could not be written.
    """

    folder: Path
    index: Path
    exported: tuple[Entry, ...] = field(repr=False)
    left_out: tuple[Entry, ...] = field(repr=False)
    problems: tuple[str, ...]
    warnings: tuple[str, ...]


def export(
    sessions: FilePath | Sequence[FilePath],
    out: FilePath,
    *,
    format: str = "csv",
    rate_hz: float | None = None,
    trials: Sequence[str | int] | int | None = None,
) -> Export:
    """Write every resolved trial on its reference's clock, as ``csv``, ``c3d`` or ``bids``.

    ``sessions`` are folders of results, or session files. ``rate_hz`` is by default the
    reference's. ``trials`` keeps to these numbers or tests. An earlier export in ``out`` is
    replaced, but no other file.
    """
    if format not in WRITERS:
        raise InputError("format", f"There is no format '{format}'.", suggest(format, WRITERS))
    _check_rate(rate_hz)
    visits = _visits([sessions] if isinstance(sessions, str | PathLike) else sessions)
    names = None if trials is None else _names(trials)
    known = [trial for visit in visits.values() for trial in visit.trials]
    for name in names or ():
        _called("trials", known, name)
    folder = Folder(Path(out).resolve(), format)
    entries = export_sessions(visits, folder, format, rate_hz, names)
    failed = (e for e in entries if e.system is None and e.status != "excluded")
    return Export(
        folder.path,
        folder.path / INDEX,
        exported=tuple(entry for entry in entries if entry.file),
        left_out=tuple(entry for entry in entries if not entry.file),
        problems=tuple(f"{e.participant}/{e.visit} trial {e.trial}: {e.reason}" for e in failed),
        warnings=tuple(_warnings(entries, folder)),
    )


def read_trial(
    session: FilePath, trial: str | int, *, rate_hz: float | None = None
) -> pd.DataFrame:
    """One trial of a session file, by its number or its test, with a column for each axis.

    The index is the reference's time in seconds, at ``rate_hz`` or else at the reference's rate.
    Gaps are NaN. ``attrs`` has the ``units``, the ``events``, and the devices ``left_out``.
    """
    _check_rate(rate_hz)
    chosen = _only(session, _called(session, read_outline(session).trials, str(trial)))
    try:
        aligned = align(read_session(session), chosen, rate_hz)
    except UnexportableError as error:
        raise InputError(session, f"Trial {chosen.name} cannot be read.", str(error)) from None
    for device, reason in aligned.left_out.items():
        _log.warning("Trial %s lacks the device '%s'. %s", chosen.name, device, reason)
    return data_frame(aligned)


def _check_rate(rate_hz: float | None) -> None:
    if rate_hz is not None and not (0 < rate_hz <= MAX_RATE_HZ):
        remedy = f"Give one above 0 and up to {MAX_RATE_HZ:g} Hz."
        raise InputError("rate_hz", f"{rate_hz:g} Hz is no usable rate.", remedy)


def _names(trials: Sequence[str | int] | int) -> list[str]:
    return as_names(str(trials) if isinstance(trials, str | int) else list(map(str, trials)))


def _visits(sources: Sequence[FilePath]) -> Mapping[Path, Session]:
    """Each session's outline, in an order that does not depend on how they were given."""
    paths = {path.resolve(): path for source in sources for path in _session_files(Path(source))}
    if not paths:
        raise InputError("sessions", "None was given.", "Give a run's folder of results.")
    found: dict[tuple[str, str], tuple[Path, Session]] = {}
    for path in paths.values():
        visit = read_outline(path)
        if (key := (visit.participant.name, visit.visit)) in found:
            cause = f"It is of the same participant and visit as {found[key][0]}."
            raise InputError(path, cause, "Export them into different folders.")
        found[key] = path, visit
    return dict(found[key] for key in sorted(found))


def _session_files(source: Path) -> list[Path]:
    if not source.is_dir():
        return [source]
    folder = source / "sessions" if (source / "sessions").is_dir() else source
    paths = [p for p in folder.glob("*.h5") if not (p.match(UNFINISHED) or p.match("._*"))]
    if not paths:
        raise InputError(source, "It holds no sessions.", "Give the folder that `run` wrote.")
    return sorted(paths)


def _called(source: FilePath, trials: Sequence[Trial], name: str) -> list[Trial]:
    if called := [trial for trial in trials if is_called(trial, name)]:
        return called
    numbers = sorted({trial.name for trial in trials})
    tests = sorted({trial.test for trial in trials if trial.test})
    remedy = f"There are: {', '.join(numbers + tests) or 'none'}."
    raise InputError(source, f"No trial has the number or the test '{name}'.", remedy)


def _only(session: FilePath, trials: Sequence[Trial]) -> Trial:
    """The one that is resolved. An excluded attempt does not make a test's name ambiguous."""
    resolved = [trial for trial in trials if trial.status != "excluded"]
    if not resolved:
        cause = " ".join(f"Trial {t.name} was excluded. {' '.join(t.flags)}" for t in trials)
        remedy = "If you know better, overrule it under [[trials]] in the study file and run again."
        raise InputError(session, cause.strip(), remedy)
    if len(resolved) > 1:
        cause = f"It has {len(resolved)} trials of {resolved[0].test}."
        remedy = f"Give one of their numbers: {', '.join(trial.name for trial in resolved)}."
        raise InputError(session, cause, remedy)
    return resolved[0]


def _warnings(entries: Sequence[Entry], folder: Folder) -> Iterator[str]:
    if noted := {entry.file for entry in entries if entry.notes}:
        yield f"Read the notes in {INDEX} on {len(noted)} of the files."
    if folder.removed:
        yield f"Removed {len(folder.removed)} of the earlier export's files, which this one lacks."
    for name in folder.stale:
        yield f"{name} is not part of this export. It was kept, because it has been changed."
