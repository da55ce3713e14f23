"""Each reference recording with what the study knows of it before its signals are matched."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePosixPath

from syncsuite.features import recognise
from syncsuite.model import Event, Recording
from syncsuite.study.folders import VisitFolder
from syncsuite.study.studyfile import Study, TrialRuling
from syncsuite.sync import Capture, Device, Ruling


def captures_of(
    study: Study, folder: VisitFolder, references: Sequence[Recording], devices: Sequence[Device]
) -> tuple[Capture, ...]:
    master = study.settings.master
    continuous = {device.name for device in devices if _is_continuous(device, references)}
    captures = []
    for reference in references:
        ruling = _ruling(study, folder, reference.name)
        same_clock = {
            device.name: file
            for device in devices
            if ruling.start_s is None and (reference.signals or master in (None, device.name))
            if (file := _file_with(reference, device, continuous=device.name in continuous))
        }
        captures.append(_capture(reference, ruling, same_clock))
    return tuple(captures)


def _capture(reference: Recording, ruling: Ruling, same_clock: dict[str, Recording]) -> Capture:
    if not (reference.signals or reference.events or reference.strides):
        # A stopwatch's value is of the whole file that it names; a visit's file has many trials.
        named = [file for file in same_clock.values() if _is_named(reference, file)]
        same_clock = {name: file for name, file in same_clock.items() if file in named}
        reference = replace(reference, events=tuple(Event("trial", *f.span_s) for f in named[:1]))
    movement = recognise(reference)
    if movement is None and not reference.signals:
        movement = next(
            (recognise(f.between(*reference.span_s)) for f in same_clock.values()), None
        )
    return Capture(reference, movement, ruling, {name: f.name for name, f in same_clock.items()})


def applies(ruling: TrialRuling, participant: str, visit: str, reference: str) -> bool:
    """Whether a [[trials]] entry can be about this reference file, or this part of one.

    A further visit such as 'V1 (2)' may be a folder that calls itself V1.
    """
    visits = visit, re.sub(r" \(\d+\)$", "", visit)
    return ruling.names(reference) and any(ruling.concerns(participant, name) for name in visits)


def _ruling(study: Study, folder: VisitFolder, reference: str) -> Ruling:
    """All that the study file says about a reference file. A later entry outranks an earlier."""
    ruling = Ruling()
    for entry in study.settings.trials:
        if entry.names(reference) and folder.is_of(entry.participant, entry.visit):
            said = entry.model_dump(exclude_unset=True, exclude={"participant", "visit", "file"})
            ruling = replace(ruling, **said)
    return ruling


def _file_with(reference: Recording, device: Device, *, continuous: bool) -> Recording | None:
    """The device's file that is on the reference's own clock, if there is one.

    That is the very same file. Or the reference is a table with no signals to match, whose
    times are on the clock of the file that it names, or else on that of a continuous recording.
    """
    if reference.signals:
        return next((file for file in device.recordings if file.name == reference.name), None)
    files = [file for file in device.recordings if _is_named(reference, file)]
    if not files and continuous and "file" not in reference.labels:
        middle_s = sum(reference.span_s) / 2
        files = [file for file in device.recordings if file.span_s[0] <= middle_s <= file.span_s[1]]
    return files[0] if len(files) == 1 else None


def _is_continuous(device: Device, references: Sequence[Recording]) -> bool:
    """Whether a device's files are of the whole visit, and not one for each trial."""
    spans_s = sorted(file.span_s for file in device.recordings)
    named = any(_is_named(table, file) for table in references for file in device.recordings)
    return not named and all(one[1] < other[0] for one, other in pairwise(spans_s))


def _is_named(reference: Recording, file: Recording) -> bool:
    """Whether the table's trial is a whole word of the file's name, as walk1 is of walk1_back."""
    labels = reference.labels
    trial = PurePosixPath(labels.get("file", reference.file).replace("\\", "/")).stem
    trial = trial if "file" in labels else labels.get("trial", trial)
    pattern = rf"(?<![^\W_]){re.escape(trial)}(?![^\W_])"
    return re.search(pattern, PurePosixPath(file.file).stem, re.IGNORECASE) is not None
