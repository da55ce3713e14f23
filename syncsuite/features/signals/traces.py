"""A signal to show with any test that has none of its own."""

import numpy as np

from syncsuite.dsp.filters import lowpass
from syncsuite.dsp.plates import total_load_n
from syncsuite.dsp.resample import grid, resample
from syncsuite.features.results import Trace
from syncsuite.features.signals.markers import feet_of, pelvis_of
from syncsuite.model import Recording, Span

#: This keeps each step and drops the jolts within it, at a rate that draws it smoothly.
CORNER_HZ = 6.0
RATE_HZ = 50.0


def acceleration_trace(recording: Recording, span_s: Span | None = None) -> Trace | None:
    """The smoothed magnitude of the acceleration, if there is one."""
    acc = recording.first("acc")
    if acc is None or not len(acc):
        return None
    start_s, end_s = span_s or acc.span_s
    time_s = grid((max(start_s, acc.span_s[0]), min(end_s, acc.span_s[1])), RATE_HZ)
    size = np.linalg.norm(lowpass(resample(acc, time_s), RATE_HZ, CORNER_HZ), axis=1)
    return Trace("Acceleration", acc.unit, time_s, size)


def lab_trace(recording: Recording) -> Trace | None:
    """The height of the pelvis, or else of a foot, or else the load on all the plates."""
    tracks = {"pelvis": pelvis_of(recording)}
    tracks |= {f"{side} foot": foot for side, foot in feet_of(recording).items()}
    for part, track in tracks.items():
        if track is not None:
            return Trace(f"Height of the {part}", "m", track.time_s, track.height_m)
    if not (forces := recording.all("force")):
        return None
    time_s = grid(forces[0].span_s, RATE_HZ)
    return Trace("Load on the plates", "N", time_s, total_load_n(recording, time_s))
