"""A foot's pitch from its heel and toe markers."""

from collections.abc import Mapping

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.resample import grid, resample
from syncsuite.dsp.smoothing import smooth
from syncsuite.features.walk.gait import Gait
from syncsuite.model import Array, Landmark, Recording, Side, Stride, markers_at

RATE_HZ = 200.0
#: Smoothing before the pitch is differentiated; it keeps about 5 Hz.
SMOOTHING_S = 0.03
#: The foot lies flat somewhere between these shares of a stride, even in a fast walk.
FLAT_SHARES = (0.1, 0.45)
#: A foot that never pitches more slowly than this in that time was not seen flat.
MAX_FLAT_DEG_S = 30.0

_LANDMARKS: dict[Side, tuple[Landmark, Landmark]] = {
    "left": ("heel_left", "toe_left"),
    "right": ("heel_right", "toe_right"),
}


def marker_details(recording: Recording, gait: Gait) -> Mapping[str, Mapping[float, float]]:
    """The pitch at the gait's own contacts, in each stride whose heel and toe were both seen.

    Markers are never level with each other, so zero is the pitch of that stride's flat foot.
    """
    details: dict[str, dict[float, float]] = {}
    for side in _LANDMARKS:
        if (pitch := _pitch_deg(recording, side)) is None:
            continue
        time_s, pitch_deg = pitch
        rate_deg_s = np.abs(smooth(pitch_deg, RATE_HZ, SMOOTHING_S, derivative=1))
        for stride in (stride for stride in gait.strides if stride.side == side):
            flat_deg = _flat_deg(stride, time_s, pitch_deg, rate_deg_s)
            for name, at_s in _moments_s(stride, gait).items():
                angle_deg = np.interp(at_s, time_s, pitch_deg, np.nan, np.nan) - flat_deg
                if np.isfinite(angle_deg):
                    details.setdefault(name, {})[stride.start_s] = float(angle_deg)
    return details


def _pitch_deg(recording: Recording, side: Side) -> tuple[Array, Array] | None:
    """Times, and the elevation of the line from the heel to the toe."""
    heels, toes = (markers_at(recording, landmark) for landmark in _LANDMARKS[side])
    if not (heels and toes):
        return None
    heel, toe = (max(found, key=lambda marker: marker.valid.sum()) for found in (heels, toes))
    time_s = grid(heel.span_s, RATE_HZ)
    line_m = resample(toe, time_s) - resample(heel, time_s)
    rise_m, run_m = line_m @ recording.up, np.linalg.norm(np.cross(line_m, recording.up), axis=1)
    return time_s, np.degrees(np.arctan2(rise_m, run_m))


def _flat_deg(stride: Stride, time_s: Array, pitch_deg: Array, rate_deg_s: Array) -> float:
    """The pitch where it changes least in the stance; NaN if the foot was not seen flat."""
    window_s = stride.start_s + stride.duration_s * np.array(FLAT_SHARES)
    rows = np.arange(*np.searchsorted(time_s, window_s))
    rows = rows[present(rate_deg_s[rows]) & (rate_deg_s[rows] < MAX_FLAT_DEG_S)]
    return float(pitch_deg[rows[np.argmin(rate_deg_s[rows])]]) if len(rows) else np.nan


def _moments_s(stride: Stride, gait: Gait) -> dict[str, float]:
    lifts_s = [
        lift.start_s
        for lift in gait.lifts
        if lift.side == stride.side and stride.start_s < lift.start_s < stride.end_s
    ]
    lift = {"pitch_toe_off_deg": lifts_s[0]} if len(lifts_s) == 1 else {}
    return {"pitch_contact_deg": stride.end_s} | lift
