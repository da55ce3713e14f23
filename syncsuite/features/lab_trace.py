"""A signal to show with any test that markers or plates recorded."""

import numpy as np

from syncsuite.dsp.resample import grid, resample
from syncsuite.features import markers, plates
from syncsuite.features.results import Trace
from syncsuite.features.traces import RATE_HZ
from syncsuite.model import Recording, Signal


def lab_trace(recording: Recording) -> Trace | None:
    """The height of the pelvis, or else of a foot, or else the load on all the plates."""
    tracks = {"pelvis": markers.pelvis_of(recording)}
    tracks |= {f"{side} foot": foot for side, foot in markers.feet_of(recording).items()}
    for part, track in tracks.items():
        if track is not None:
            return Trace(f"Height of the {part}", "m", track.time_s, track.height_m)
    if not (forces := recording.all("force")):
        return None
    time_s = grid(forces[0].span_s, RATE_HZ)
    loads = (
        Signal(f.name, "analog", f.time_s, plates.vertical_n(f, recording)[:, None]) for f in forces
    )
    total_n = np.sum([resample(load, time_s)[:, 0] for load in loads], axis=0)
    return Trace("Load on the plates", "N", time_s, total_n)
