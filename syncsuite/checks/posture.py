"""Whether the person stands, and how tall, from whichever markers there are."""

from collections.abc import Sequence

import numpy as np

from syncsuite.model import Array, Landmark, Mask, Recording, Signal, markers_at

FEET: tuple[Landmark, ...] = ("heel_left", "heel_right", "toe_left", "toe_right")
#: The pelvis is at its full height in this highest share of a trial.
TOP_SHARE = 0.05
#: Walking lowers the pelvis by less than this, and sitting down by more.
MAX_DIP_M = 0.12
#: A standing pelvis is within this share of its height from above the feet. A seated one is
#: behind them by over half of it.
MAX_LEAN = 0.35
#: The lowest marker of a foot is about this far above the floor.
FOOT_MARKER_M = 0.04


def centre_m(markers: Sequence[Signal], time_s: Array) -> Array:
    """The middle of the markers at these times; NaN where one of them is hidden."""
    seen = [marker.valid.mean() for marker in markers]
    paths_m = [
        np.column_stack(
            [np.interp(time_s, m.time_s, axis, left=np.nan, right=np.nan) for axis in m.values.T]
        )
        for m, share in zip(markers, seen, strict=True)
        if share > max(seen) / 2
    ]
    return np.mean(paths_m, axis=0) if paths_m else np.full((len(time_s), 3), np.nan)


def lowered(height_m: Array) -> Mask:
    """When the pelvis is seen well below its full height in the trial, as on a seat."""
    if np.isnan(height_m).all():
        return np.zeros(len(height_m), dtype=bool)
    return np.asarray(height_m < np.nanquantile(height_m, 1 - TOP_SHARE) - MAX_DIP_M)


def standing_heights_m(recording: Recording, time_s: Array) -> dict[Landmark, float]:
    """How high the pelvis and the head are above the soles, if they are seen over the feet.

    Without markers on the feet, the plates' centres of pressure stand in for them.
    """
    up, pelvis_m = np.array(recording.up), centre_m(markers_at(recording, "pelvis"), time_s)
    if feet := [marker for landmark in FEET for marker in markers_at(recording, landmark)]:
        floor_m = np.fmin.reduce([centre_m([m], time_s) @ up for m in feet]) - FOOT_MARKER_M
        supports_m = [centre_m(feet, time_s)]
    elif supports_m := [centre_m([cop], time_s) for cop in recording.all("cop") if len(cop)]:
        floor_m = np.fmin.reduce([support_m @ up for support_m in supports_m])
    else:
        return {}
    leans_m = [np.linalg.norm(np.cross(pelvis_m - s, up), axis=1) for s in supports_m]
    lean_m = np.fmax.reduce(leans_m)
    pelvis_height_m = pelvis_m @ up - floor_m
    standing = (lean_m < MAX_LEAN * pelvis_height_m) & ~lowered(pelvis_height_m)
    heights_m: dict[Landmark, Array] = {
        "pelvis": pelvis_height_m,
        "head": centre_m(markers_at(recording, "head"), time_s) @ up - floor_m,
    }
    return {
        landmark: float(np.quantile(seen_m, 0.75))  # the knees are straight only part of the time
        for landmark, height_m in heights_m.items()
        if len(seen_m := height_m[standing & np.isfinite(height_m)])
    }
