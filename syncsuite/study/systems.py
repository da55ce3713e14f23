"""One system's files as recordings: whose they are, which sensor, and what belongs together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter
from pathlib import Path

from syncsuite.drivers import ReadOptions, read_parts, worn_at
from syncsuite.model import InputError, Recording
from syncsuite.model.labels import differing, same_label
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import DeviceFiles, Files

#: An app that writes each sensor to its own file starts and ends them within this of each other.
SAME_RECORDING_S = 5.0


@dataclass
class System:
    """What could be read, and why the rest could not. Files are named from the visit's folder."""

    recordings: list[Recording] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    unreadable: list[InputError] = field(default_factory=list)


def read_system(
    folder: VisitFolder, declared: Files, table: str, *, day_first: bool | None
) -> System:
    """Read every file that a table of the study file names."""
    system, options = System(), declared.options(day_first)
    paths: set[Path] = set()
    for pattern in declared.files:
        if not (found := folder.files([pattern])):
            remedy = f"Put it in the visit's folder, or correct `files` in {table}."
            system.errors.append(InputError(pattern, "There is no such file.", remedy))
        paths.update(found)
    for path in sorted(paths):
        name = folder.relative(path)
        try:
            parts = _of_visit(read_declared(path, declared, options, checksum=True), folder)
            if declared.site:
                parts = worn_at(declared.site, parts)
            system.recordings += [replace(part, file=name) for part in parts]
        except InputError as error:
            system.unreadable.append(InputError(name, error.cause, error.remedy))
    system.errors += system.unreadable
    return system


def read_declared(
    path: Path, declared: Files, options: ReadOptions, *, checksum: bool = False
) -> list[Recording]:
    """Of a file with a lab's signals and an IMU's, the reference takes those and a device these."""
    is_device = isinstance(declared, DeviceFiles)
    parts = read_parts(path, options, checksum=checksum, as_lab=not (is_device or declared.site))
    return [_without_lab(part) if is_device and part.first("acc") else part for part in parts]


def _without_lab(part: Recording) -> Recording:
    kept = (s for s in part.signals if s.kind not in ("marker", "force", "moment", "cop", "model"))
    return replace(part, signals=tuple(kept))


def keep_wearables(system: System, table: str) -> None:
    """Give each accelerometer's file the gyroscope's that goes with it, and refuse the rest."""
    whole = [file for file in system.recordings if file.first("acc")]
    for file in (file for file in system.recordings if not file.first("acc")):
        mates = [k for k, other in enumerate(whole) if _same_recording(other, file)]
        if len(mates) == 1:
            mate = whole[mates[0]]
            note = f"It was read together with {file.file} (SHA-256 {file.sha256})."
            signals, warnings = mate.signals + file.signals, (*mate.warnings, *file.warnings, note)
            whole[mates[0]] = replace(mate, signals=signals, warnings=warnings)
        else:
            cause = "It has no acceleration that includes gravity."
            system.errors.append(InputError(file.name, cause, f"Check `files` in {table}."))
    system.recordings = whole


def _same_recording(whole: Recording, other: Recording) -> bool:
    kinds = {signal.kind for signal in other.signals} - {"analog"}
    alongside = all(
        abs(a - b) <= SAME_RECORDING_S for a, b in zip(whole.span_s, other.span_s, strict=True)
    )
    return (
        alongside and bool(kinds) and kinds <= {"gyr", "mag"} and not any(map(whole.first, kinds))
    )


def _of_visit(parts: Sequence[Recording], folder: VisitFolder) -> list[Recording]:
    """Of a table for the whole study, this visit's rows."""
    own = [p for p in parts if folder.is_of(p.labels.get("participant"), p.labels.get("visit"))]
    if not own:
        cause = f"It has no row for participant '{folder.participant}', visit '{folder.visit}'."
        raise InputError(parts[0].file, cause, "Add them, or check the spelling.")
    return _rejoined([with_spellings_noted(part, folder) for part in own])


def with_spellings_noted(part: Recording, folder: VisitFolder) -> Recording:
    """A table's rows, with a warning if they spell their participant or visit in another way."""
    notes = (
        f"{differing([said, used])}, and are taken as one {label}, '{used}'."
        for label, used in (("participant", folder.participant), ("visit", folder.visit))
        if (said := part.labels.get(label, used)) != used and same_label(said, used)
    )
    return replace(part, warnings=(*part.warnings, *notes))


def _rejoined(parts: Sequence[Recording]) -> list[Recording]:
    """A table is cut by its labels, so a second spelling of one cuts a trial in two."""
    whole: list[Recording] = []
    for part in parts:
        at = next((at for at, known in enumerate(whole) if _continues(known, part)), None)
        if at is None:
            whole.append(part)
            continue
        first = whole[at]
        events = dict.fromkeys(first.events + part.events)
        strides = dict.fromkeys(first.strides + part.strides)
        whole[at] = replace(
            first,
            events=tuple(sorted(events, key=attrgetter("start_s"))),
            strides=tuple(sorted(strides, key=attrgetter("start_s"))),
            values={**first.values, **part.values},
            warnings=tuple(dict.fromkeys(first.warnings + part.warnings)),
        )
    return whole


def _continues(first: Recording, part: Recording) -> bool:
    """Whether these are more rows of one trial. Another value of one feature is another trial."""
    differ = {label for label, said in part.labels.items() if first.labels.get(label) != said}
    repeats = any(first.values.get(name, value) != value for name, value in part.values.items())
    return bool(differ) and differ <= {"participant", "visit"} and not repeats
