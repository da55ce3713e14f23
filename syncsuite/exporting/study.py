"""Many sessions into one folder, one at a time, with a list of what is there and what is not."""

import logging
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, fields, replace
from pathlib import Path

from syncsuite.exporting.aligned import REFERENCE, UnexportableError, align, is_called
from syncsuite.exporting.bids import BidsWriter
from syncsuite.exporting.c3d import C3dWriter
from syncsuite.exporting.choosing import trials_called
from syncsuite.exporting.folder import Folder
from syncsuite.exporting.tables import CsvWriter
from syncsuite.exporting.text import csv_rows
from syncsuite.exporting.writer import Outline, Writer
from syncsuite.model import Span, Trial
from syncsuite.session import Session, read_session

INDEX = "export.csv"
WRITERS: dict[str, type[Writer]] = {"csv": CsvWriter, "c3d": C3dWriter, "bids": BidsWriter}

_log = logging.getLogger("syncsuite")


@dataclass(frozen=True)
class Entry:
    """One system in one trial, or with no ``system`` a whole trial that was left out.

    It has a ``file``, or else a ``reason``. The reference's time is the file's plus ``zero_s``.
    ``ci95_s`` is the half-width of the alignment's 95 % interval, at the trial's worse end.
    """

    participant: str
    visit: str
    trial: str
    test: str | None
    status: str
    flags: str
    system: str | None = None
    file: str | None = None
    rate_hz: float | None = None
    zero_s: float | None = None
    ci95_s: float | None = None
    reason: str | None = None
    notes: str | None = None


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


def export_sessions(
    visits: Mapping[Path, Outline],
    out: Path,
    form: str,
    rate_hz: float | None,
    trials: Sequence[str] | None,
) -> Export:
    """Write the ``trials``, or all, of each session."""
    known = [trial for visit in visits.values() for trial in visit.trials]
    for name in trials or ():
        trials_called("trials", known, name)
    folder = Folder(out, form)
    writer = WRITERS[form](folder, list(visits.values()), one_rate=rate_hz is not None)
    entries: list[Entry] = []
    with folder.opened():
        for done, (path, visit) in enumerate(visits.items(), 1):
            chosen = [
                t for t in visit.trials if trials is None or any(is_called(t, n) for n in trials)
            ]
            if chosen:
                entries += _visit(writer, visit, read_session(path), chosen, rate_hz)
            _log.debug("Exported %s", path.name, extra={"progress": (done, len(visits))})
        writer.finish()
        header = [each.name for each in fields(Entry)]
        folder.write(INDEX, csv_rows([header, *map(astuple, entries)]))
    failed = (e for e in entries if e.system is None and e.status != "excluded")
    return Export(
        out,
        out / INDEX,
        exported=tuple(entry for entry in entries if entry.file),
        left_out=tuple(entry for entry in entries if not entry.file),
        problems=tuple(f"{e.participant}/{e.visit} trial {e.trial}: {e.reason}" for e in failed),
        warnings=tuple(_warnings(entries, folder)),
    )


def _visit(
    writer: Writer, visit: Outline, session: Session, trials: Sequence[Trial], rate_hz: float | None
) -> Iterator[Entry]:
    for trial in trials:
        whose = (visit.participant.name, visit.visit, trial.name)
        entry = Entry(*whose, trial.test, trial.status, " ".join(trial.flags))
        if trial.status == "excluded":
            yield replace(entry, reason="It was excluded.")
            continue
        try:
            aligned = align(session, trial, rate_hz)
            written = writer.add(visit, aligned)
        except UnexportableError as error:
            yield replace(entry, reason=str(error))
            continue
        notes = " ".join(written.notes) or None
        for system, file in written.files.items():
            yield replace(
                entry,
                system=system,
                file=file,
                rate_hz=aligned.timebase.rate_hz,
                zero_s=written.zero_s,
                ci95_s=None
                if system == REFERENCE
                else _ci95_s(trial, system, aligned.reference.span_s),
                notes=notes,
            )
            notes = None  # once for each trial
        for system, reason in aligned.left_out.items():
            yield replace(entry, system=system, reason=reason)


def _ci95_s(trial: Trial, device: str, span_s: Span) -> float:
    return max(map(trial.alignments[device].clock.inverse().ci95_at, span_s))


def _warnings(entries: Sequence[Entry], folder: Folder) -> Iterator[str]:
    if noted := {entry.file for entry in entries if entry.notes}:
        yield f"Read the notes in {INDEX} on {len(noted)} of the files."
    if folder.removed:
        yield f"Removed {len(folder.removed)} of the earlier export's files, which this one lacks."
    for name in folder.stale:
        yield f"{name} is not part of this export. It was kept, because it has been changed."
