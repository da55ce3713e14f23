"""The trunk's height and tilt, from the markers on the pelvis, the trunk or the head."""

from collections.abc import Sequence

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.rigid import best_rotation
from syncsuite.features.signals.markers import Track, bridged_markers, tracks_of
from syncsuite.features.transitions.lifts import ABOVE_HIPS_M, Posture
from syncsuite.model import Array, Recording, markers_at, markers_named

#: Markers closer than this to one line cannot show a turn about it.
MIN_WIDTH_M = 0.01
#: Markers this far above each other show the lean by the line between them.
MIN_LENGTH_M = 0.15
#: This many markers show every tilt of their segment.
RIGID_MARKERS = 3


def segments_of(recording: Recording, cluster: Sequence[str] = ()) -> dict[str, list[Track]]:
    """The markers of each segment that has any, on one grid of times, the lowest segment first."""
    if not recording.first("marker"):
        return {}
    recording = bridged_markers(recording)
    markers = {
        "pelvis": markers_at(recording, "pelvis"),
        "cluster": markers_named(recording, cluster),
        "trunk": markers_at(recording, "trunk"),
        "head": markers_at(recording, "head"),
    }
    segments = {name: tracks_of(group, recording) for name, group in markers.items()}
    time_s = next((tracks[0].time_s for tracks in segments.values() if tracks), np.empty(0))
    return {n: t for n, t in segments.items() if t and np.array_equal(t[0].time_s, time_s)}


def posture_of(segments: dict[str, list[Track]]) -> Posture:
    """The height of the lowest segment, and the tilt of the first that shows one."""
    points_m = {
        name: np.stack([np.c_[t.level_m, t.height_m] for t in tracks], axis=1)
        for name, tracks in segments.items()
    }
    lowest = next(iter(segments))
    time_s = segments[lowest][0].time_s
    height_m = _never_hidden(points_m[lowest], 1)[..., 2].mean(axis=1)
    above_m = ABOVE_HIPS_M.get(lowest, 0.0)
    # The cluster tilts as the sensor does. The Smart Button's own angle is the upper trunk's.
    for names in (["cluster"], ["trunk"], ["pelvis", "trunk"], ["pelvis"], ["head"]):
        if set(names) <= set(segments):
            group_m = np.concatenate([points_m[name] for name in names], axis=1)
            up = _up(_never_hidden(group_m, RIGID_MARKERS))
            if up is not None and present(up).any():
                source = " and ".join(dict.fromkeys([lowest, *names]))
                return Posture(f"{source} markers", time_s, height_m, up, present(up), above_m)
    upright = np.tile([0.0, 0.0, 1.0], (len(time_s), 1))
    return Posture(f"{lowest} markers", time_s, height_m, upright, np.zeros(len(time_s), bool))


def _never_hidden(points_m: Array, fewest: int) -> Array:
    """The markers that are seen whenever any is, if there are enough. A lean hides the front."""
    seen = np.isfinite(points_m[..., 2])
    always = seen[seen.any(axis=1)].all(axis=0)
    return points_m[:, always] if always.sum() >= fewest else points_m


def _up(points_m: Array) -> Array | None:
    """The lab's vertical in the markers' own axes; or, for markers in a line, that line."""
    seen = present(points_m)
    if points_m.shape[1] < 2 or not seen.any():
        return None
    centred_m = points_m - points_m.mean(axis=1, keepdims=True)
    shape_m = centred_m[seen][seen.sum() // 2]
    if np.linalg.svd(shape_m, compute_uv=False)[1] >= MIN_WIDTH_M:
        up = np.full((len(points_m), 3), np.nan)
        up[seen] = best_rotation(centred_m[seen].mT @ shape_m)[:, 2]
        return up
    line_m = points_m[:, shape_m[:, 2].argmax()] - points_m[:, shape_m[:, 2].argmin()]
    return unit(line_m) if np.nanmax(line_m[:, 2]) >= MIN_LENGTH_M else None
