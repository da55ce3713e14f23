"""A trial as a C3D file: the reference's markers, plates and events, and the rest as analogs."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from syncsuite.exporting.aligned import REFERENCE, AlignedTrial, Track, check_size
from syncsuite.exporting.c3d_format import MAX_BYTE, MAX_WORD, Groups, Value, encode
from syncsuite.exporting.names import distinct
from syncsuite.exporting.plates import KINDS, Plate, locate_plate
from syncsuite.exporting.timebase import SAME_RATE, SAME_TIME, WORN, Timebase
from syncsuite.exporting.writer import Outline, Writer, Written
from syncsuite.model import Array, Event

MM = 1000.0
#: 255 labels of this length, with a number to tell them apart, fit into one parameter.
MAX_LABEL_BYTES = 60
#: What a C3D calls the points that are a model's outputs, by their unit.
MODEL_POINTS = {"deg": "ANGLE", "N": "FORCE", "Nmm": "MOMENT", "W": "POWER", "mm": "SCALAR"}
EVENT_LABELS = {"initial_contact": "Foot Strike", "final_contact": "Foot Off"}


class Channel(NamedTuple):
    label: str
    unit: str
    values: Array


class C3dWriter(Writer):
    """Unless all are to have one rate, the analog channels are as fast as the fastest of them."""

    def add(self, visit: Outline, aligned: AlignedTrial) -> Written:
        frames, reference = aligned.timebase, aligned.reference
        sensors = dict.fromkeys(force.sensor for force in reference.all("force"))
        located = {sensor: locate_plate(reference, sensor) for sensor in sensors}
        plates = {sensor: plate for sensor, plate in located.items() if plate}
        points = [track for track in aligned.tracks if _is_point(track)]
        analogs = [track for track in aligned.tracks if not _is_point(track)]
        fastest_hz = max((track.signal.rate_hz for track in analogs), default=0.0)
        ratio = 1 if self.one_rate else _ratio(fastest_hz / frames.rate_hz)
        samples = frames.finer(ratio)
        check_size(samples, sum(len(track.axes) for track in analogs))

        channels = [c for plate in plates.values() for c in _plate_channels(plate, samples)]
        for track in analogs:
            is_plate = track.system == REFERENCE and track.signal.kind in KINDS
            if not (is_plate and track.signal.sensor in plates):
                channels += _channels(track, samples)
        zero_s = _zero_s(frames)
        groups: Groups = {
            "POINT": _point_group(points, reference.up),
            "ANALOG": _analog_group(channels),
            "FORCE_PLATFORM": _plate_group(list(plates.values())),
            "EVENT": (events := _event_group(aligned, zero_s)),
            "SYNCSUITE": {"ZERO_S": repr(zero_s)},
        }
        scales = [MM if track.signal.kind == "marker" else 1.0 for track in points]
        positions = [frames.read(t.signal) * scale for t, scale in zip(points, scales, strict=True)]
        shifted = replace(frames, start_s=frames.start_s - zero_s)
        name = f"{self.stem(visit, aligned)}.c3d"
        self.folder.write(
            name, encode(groups, positions, [c.values for c in channels], shifted, ratio)
        )
        notes = [*_plate_notes(list(located), list(plates))]
        if any(np.isnan(channel.values).any() for channel in channels):
            notes.append("Gaps in analog channels are NaN, which some programs cannot read.")
        if frames.count >= MAX_WORD:
            notes.append("Some programs read only the first 65,535 frames.")
        if max(len(points), len(channels), np.size(events["LABELS"])) > MAX_BYTE:
            notes.append("Some programs read only the first 255 points, channels or events.")
        return Written(dict.fromkeys(aligned.systems, name), zero_s, notes)


def _is_point(track: Track) -> bool:
    signal = track.signal
    is_output = signal.kind == "model" and signal.unit in MODEL_POINTS and len(track.axes) == 3
    return track.system == REFERENCE and (signal.kind == "marker" or is_output)


def _ratio(needed: float) -> int:
    """A frame holds a whole number of analog samples."""
    nearest = max(round(needed), 1)
    return nearest if needed <= nearest * SAME_RATE else nearest + 1


def _zero_s(frames: Timebase) -> float:
    """A C3D keeps the reference's times only if its frame numbers can express them."""
    before = frames.start_s * frames.rate_hz
    is_whole = abs(before - round(before)) < SAME_TIME
    return 0.0 if is_whole and 0 <= round(before) < MAX_WORD - frames.count else frames.start_s


def _channels(track: Track, samples: Timebase) -> Iterator[Channel]:
    signal = track.signal
    is_own = track.system == REFERENCE and len(track.axes) == 1 and signal.kind not in WORN
    labels = [signal.name] if is_own else track.columns
    for label, values in zip(labels, samples.read(signal).T, strict=True):
        yield Channel(label, signal.unit, values)


def _plate_channels(plate: Plate, samples: Timebase) -> Iterator[Channel]:
    for signal, letter, unit, scale in ((plate.force, "F", "N", 1), (plate.moment, "M", "Nmm", MM)):
        own = samples.read(signal) @ plate.axes * scale
        for axis, values in zip("xyz", own.T, strict=True):
            yield Channel(f"{signal.sensor}_{letter}{axis}", unit, values)


def _plate_notes(sensors: Sequence[str], declared: Sequence[str]) -> Iterator[str]:
    if declared:
        yield (
            f"The force platforms are, in order: {', '.join(declared)}. Their centres are true, "
            "but their corners only enclose where they were stood on."
        )
    if others := [sensor or "the plate" for sensor in sensors if sensor not in declared]:
        yield f"These are plain analog channels, as their place is unknown: {', '.join(others)}."


def _point_group(points: Sequence[Track], up: Sequence[float]) -> dict[str, Value]:
    labels = distinct([track.signal.name for track in points], _label)
    axis = int(np.abs(up).argmax())
    group: dict[str, Value] = {
        "LABELS": labels,
        "DESCRIPTIONS": [""] * len(labels),
        "UNITS": "mm",
        "X_SCREEN": "+Y" if axis == 0 else "+X",
        "Y_SCREEN": ("+" if up[axis] > 0 else "-") + "XYZ"[axis],
    }
    for unit, name in MODEL_POINTS.items():
        kinds = ((track.signal.kind, track.signal.unit) for track in points)
        if outputs := [n for n, kind in zip(labels, kinds, strict=True) if kind == ("model", unit)]:
            group |= {f"{name}S": outputs, f"{name}_UNITS": unit}
    return group


def _analog_group(channels: Sequence[Channel]) -> dict[str, Value]:
    return {
        "LABELS": distinct([channel.label for channel in channels], _label),
        "DESCRIPTIONS": [""] * len(channels),
        "UNITS": [_label(channel.unit) for channel in channels],
    }


def _plate_group(plates: Sequence[Plate]) -> dict[str, Value]:
    """Plates of type 2, which have the first channels, with their moments about the centre."""
    return {
        "USED": len(plates),
        "TYPE": np.full(len(plates), 2),
        "ZERO": np.array([0, 0]),  # no frames to take a baseline from
        "CORNERS": np.reshape([plate.corners_m * MM for plate in plates], (-1, 4, 3)),
        "ORIGIN": np.zeros((len(plates), 3)),
        "CHANNEL": np.arange(6 * len(plates)).reshape(-1, 6) + 1,
    }


def _event_group(aligned: AlignedTrial, zero_s: float) -> dict[str, Value]:
    """A C3D's events are instants, so a phase becomes two. Times are minutes and seconds."""
    events = [event for event, _ in aligned.events]
    events += [Event(f"{e.kind}_end", e.end_s, side=e.side) for e in events if e.end_s is not None]
    return {
        "USED": len(events),
        "LABELS": [_label(EVENT_LABELS.get(event.kind, event.kind)) for event in events],
        "CONTEXTS": [(event.side or "general").title() for event in events],
        "DESCRIPTIONS": [""] * len(events),
        "SUBJECTS": [""] * len(events),
        "TIMES": np.reshape([_minutes(event.start_s - zero_s) for event in events], (-1, 2)),
    }


def _minutes(time_s: float) -> tuple[float, float]:
    return float(math.trunc(time_s / 60)), math.fmod(time_s, 60)


def _label(text: str) -> str:
    return text.encode()[:MAX_LABEL_BYTES].decode(errors="ignore").strip()
