"""One system's files as recordings: whose they are, which sensor, and what belongs together."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from syncsuite.drivers import read_parts, worn_at
from syncsuite.model import InputError, Recording
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Files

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
    system = System()
    paths: set[Path] = set()
    for pattern in declared.files:
        if not (found := folder.files([pattern])):
            remedy = f"Put it in the visit's folder, or correct `files` in {table}."
            system.errors.append(InputError(pattern, "There is no such file.", remedy))
        paths.update(found)
    for path in sorted(paths):
        name = folder.relative(path)
        try:
            parts = _of_visit(read_parts(path, declared.options(day_first), checksum=True), folder)
            if declared.site:
                parts = worn_at(declared.site, parts)
            system.recordings += [replace(part, file=name) for part in parts]
        except InputError as error:
            system.unreadable.append(InputError(name, error.cause, error.remedy))
    system.errors += system.unreadable
    return system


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
    here = {"participant": folder.participant, "visit": folder.visit}
    own = [
        p
        for p in parts
        if all(p.labels.get(k, v).casefold() == v.casefold() for k, v in here.items())
    ]
    if not own:
        cause = f"It has no row for participant '{folder.participant}', visit '{folder.visit}'."
        raise InputError(parts[0].file, cause, "Add them, or check the spelling.")
    return own
