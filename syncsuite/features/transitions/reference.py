"""Rises and sittings as the reference saw them, from its own evidence alone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import unit
from syncsuite.dsp.resample import interpolate
from syncsuite.dsp.rigid import best_rotation
from syncsuite.features.markers import Track, tracks_of
from syncsuite.features.results import UnsupportedError
from syncsuite.features.transitions.posture import ABOVE_HIPS_M, Posture, transitions_of
from syncsuite.features.transitions.seat import plate_transitions
from syncsuite.features.transitions.transition import ATTEMPT, RISE, SIT, Transition, Transitions
from syncsuite.model import Array, Recording, markers_at, markers_named

STORED = "stored events"
#: Markers closer than this to one line cannot show a turn about it.
MIN_WIDTH_M = 0.01
#: Markers this far above each other show the lean by the line between them.
MIN_LENGTH_M = 0.15
#: A marker's hole is filled if it is no longer than this, about half of the quickest rise.
MAX_HOLE_S = 0.3
#: This many markers show every tilt of their segment.
RIGID_MARKERS = 3

NO_ENDS = "The table gives instants. List each rise and sitting with its start and its end."


def reference_transitions(recording: Recording, cluster: Sequence[str] = ()) -> Transitions:
    """The file's own events; or else the markers, with the plates' seat times; or the plates."""
    if (stored := _stored(recording)).found:
        return stored
    felt = plate_transitions(recording)
    if segments := segments_of(recording, cluster):
        seen = transitions_of(_posture(segments))
        if seen.found or felt is None:
            return _with_seat(seen, felt) if felt else seen
    if felt is None:
        raise UnsupportedError(
            f"The reference shows no rise from a chair. It needs {RISE} and {SIT} events, markers "
            "on the pelvis, trunk or head, or a plate under the seat or the feet."
        )
    return felt


def segments_of(recording: Recording, cluster: Sequence[str] = ()) -> dict[str, list[Track]]:
    """The markers of each segment that has any, on one grid of times, the lowest segment first."""
    if not recording.first("marker"):
        return {}
    markers = {
        "pelvis": markers_at(recording, "pelvis"),
        "cluster": markers_named(recording, cluster),
        "trunk": markers_at(recording, "trunk"),
        "head": markers_at(recording, "head"),
    }
    segments = {name: tracks_of(group, recording) for name, group in markers.items()}
    time_s = next((tracks[0].time_s for tracks in segments.values() if tracks), np.empty(0))
    return {n: t for n, t in segments.items() if t and np.array_equal(t[0].time_s, time_s)}


def _stored(recording: Recording) -> Transitions:
    events = sorted(set(recording.events), key=lambda event: event.start_s)
    spans = [(e.kind, e.start_s, e.start_s if e.end_s is None else e.end_s) for e in events]
    found = tuple(
        Transition(RISE if kind == RISE else SIT, start_s, end_s)
        for kind, start_s, end_s in spans
        if kind in (RISE, SIT)
    )
    if backwards := [transition for transition in found if transition.duration_s < 0]:
        raise UnsupportedError(
            f"The {backwards[0].kind} at {backwards[0].start_s:.2f} s ends before it starts. "
            "Check its times."
        )
    attempts = tuple((start_s, end_s) for kind, start_s, end_s in spans if kind == ATTEMPT)
    timed = all(transition.duration_s > 0 for transition in found)
    return Transitions(STORED, found, attempts, untimed="" if timed else NO_ENDS)


def _posture(segments: dict[str, list[Track]]) -> Posture:
    """The height of the lowest segment, and the tilt of the first that shows one."""
    points_m = {name: _points_m(tracks) for name, tracks in segments.items()}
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


def _points_m(tracks: Sequence[Track]) -> Array:
    """Shape (N, markers, 3), with the short holes filled."""
    paths_m = (
        interpolate(t.time_s, np.c_[t.level_m, t.height_m], t.time_s, bridge_s=MAX_HOLE_S)
        for t in tracks
    )
    return np.stack(list(paths_m), axis=1)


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


def _with_seat(seen: Transitions, felt: Transitions) -> Transitions:
    def seat_s(transition: Transition) -> float | None:
        times_s = (other.seat_s for other in felt.found if other.kind == transition.kind)
        start_s, end_s = transition.span_s
        return next((t for t in times_s if t is not None and start_s <= t <= end_s), None)

    return replace(seen, found=tuple(replace(t, seat_s=seat_s(t)) for t in seen.found))
