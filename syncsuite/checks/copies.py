"""The same recording twice. Its samples tell, whatever its name, its times or its last digits."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from syncsuite.checks.sensors.signals import INERTIAL
from syncsuite.model import REFERENCE, Array, Device, Finding, Kind, Recording

#: A sketch has this many samples, of which half must differ, or any idle channel would match it.
SKETCHED = 64
#: Saving again with fewer digits moves a sample by less than this share of the signal's spread.
#: Two recordings of one movement, even from sensors taped together, differ by more.
ROUNDING = 0.005

_TELLING: tuple[Kind, ...] = ("acc", "marker", "force", "cop")


@dataclass(frozen=True, eq=False)
class Sketch:
    """Evenly spaced ``values`` of a signal with this many ``samples``."""

    samples: int
    values: Array

    def matches(self, other: "Sketch") -> bool:
        if self.samples != other.samples:
            return False
        spread = np.linalg.norm(self.values.std(axis=0))
        return bool(np.abs(self.values - other.values).max() <= ROUNDING * spread)


def sketch_of(recording: Recording) -> Sketch | None:
    """Of its first signal that moves; None if it has none, as a table of values has not."""
    for signal in (signal for kind in _TELLING for signal in recording.all(kind)):
        if len(rows := np.flatnonzero(signal.valid)) >= SKETCHED:
            values = signal.values[rows[np.linspace(0, len(rows) - 1, SKETCHED, dtype=int)]]
            if len(np.unique(values, axis=0)) > SKETCHED / 2:
                return Sketch(len(rows), values)
    return None


def copies_among(recordings: Iterable[Recording]) -> Iterator[tuple[Recording, Recording]]:
    """Each copy with its original, which is the one with the shortest name."""
    originals: list[tuple[Sketch, Recording]] = []
    for recording in sorted(recordings, key=lambda recording: len(recording.name)):
        if sketch := sketch_of(recording):
            if original := next((r for other, r in originals if sketch.matches(other)), None):
                yield recording, original
            else:
                originals.append((sketch, recording))


def without_copies(device: Device) -> tuple[Device, list[Finding]]:
    """The device with each of its recordings once."""
    copies = dict(copies_among(device.recordings))
    findings = [
        Finding(
            "duplicate",
            device.name,
            f"{copy.name} has the same samples as {original.name}, and was left out. Remove it, "
            "or replace it with the recording that it was meant to be.",
        )
        for copy, original in copies.items()
    ]
    kept = tuple(recording for recording in device.recordings if recording not in copies)
    return replace(device, recordings=kept), findings


def check_captures(references: Sequence[Recording], used: Collection[str | None]) -> list[Finding]:
    """Reference files with the same samples. Synchronisation has ``used`` at most one of them."""
    pairs = (sorted(pair, key=lambda file: file.name in used) for pair in copies_among(references))
    return [
        Finding(
            "duplicate",
            REFERENCE,
            f"It has the same samples as {kept.name}, and is not counted. Remove one of the two, "
            "or export the capture that is missing.",
            copy.name,
        )
        for copy, kept in pairs
    ]


def check_devices(
    devices: Sequence[Device], references: Sequence[Recording], misplaced: Collection[str]
) -> list[Finding]:
    """Two systems with the same samples. Those that are ``misplaced`` cannot be the original."""
    worn = tuple(reference for reference in references if reference.first("acc"))
    systems = [Device(REFERENCE, worn), *sorted(devices, key=lambda d: d.name in misplaced)]
    sketches = {file: sketch_of(file) for system in systems for file in system.recordings}
    findings: list[Finding] = []
    for kept, copy in combinations(systems, 2):
        twins = (
            (original, file)
            for original in kept.recordings
            for file in copy.recordings
            if original.name != file.name and _same(sketches[original], sketches[file])
        )
        if twin := next(twins, None):
            settled = kept.name == REFERENCE or copy.name in misplaced
            findings += _of_twins(kept, copy, *twin, settled=settled)
    return findings


def _same(one: Sketch | None, other: Sketch | None) -> bool:
    return bool(one and other and one.matches(other))


def _of_twins(
    kept: Device, copy: Device, original: Recording, file: Recording, *, settled: bool
) -> Iterator[Finding]:
    cause = f"{file.name} of '{copy.name}' has the same samples as {original.name} of '{kept.name}'"
    remedy = "Export each device's own recording again."
    message = f"{cause}, so '{copy.name}' was left out. {remedy}"
    yield Finding("duplicate", copy.name, message, meaningless=INERTIAL)
    if not settled:
        message = f"{cause}, and nothing shows which of the two recorded them. {remedy}"
        yield Finding("duplicate", kept.name, message, in_question=INERTIAL)
