"""What the files of a gait lab have in common: markers, plates and the way up."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from syncsuite.drivers.source import Source
from syncsuite.dsp.plates import LOADED_N, plate_signals, pushes_down
from syncsuite.model import Array, Event, Signal

X, Y, Z = range(3)
#: Heights above the floor at which markers are found, with room for a poorly levelled origin.
MARKER_HEIGHTS_M = (-0.15, 3.0)
#: Times are rounded to a millisecond at the coarsest.
ROUNDING_S = 0.00051

#: The way up shows in this many frames as well as in all.
_ENOUGH_FRAMES = 500


def marker(name: str, time_s: Array, position_m: Array) -> Signal:
    """A marker, missing where an axis is, and at the origin, where many programs hide it."""
    x, y, z = position_m.T
    position_m[((x == 0) & (y == 0) & (z == 0)) | ~np.isfinite(x + y + z)] = np.nan
    return Signal(name, "marker", time_s, position_m)


def unique(labels: Iterable[str]) -> list[str]:
    """
    >>> unique(["RKNE", "RANK", "RKNE"])
    ['RKNE', 'RANK', 'RKNE (2)']
    """
    names: dict[str, None] = {}
    copies: Counter[str] = Counter()
    for label in labels:
        name = label
        while name in names:
            copies[label] += 1
            name = f"{label} ({copies[label] + 1})"
        names[name] = None
    return list(names)


def marker_names(source: Source, labels: Sequence[str]) -> list[str]:
    """A name for each label: blanks are numbered, and repeats get (2), (3), ..."""
    labels = [label or f"point{number + 1}" for number, label in enumerate(labels)]
    if repeated := [label for label, count in Counter(labels).items() if count > 1]:
        source.warn(f"These labels occur more than once, and were numbered: {', '.join(repeated)}.")
    return unique(labels)


def in_order(events: Iterable[Event]) -> tuple[Event, ...]:
    """The events that have a time, earliest first."""
    return tuple(sorted((e for e in events if np.isfinite(e.start_s)), key=lambda e: e.start_s))


def unrounded(time_s: Array, rate_hz: float) -> Array:
    """Times that were rounded for printing, back on their grid. Other times stay as they are."""
    for origin_s in (0.0, time_s[0]):
        exact_s = origin_s + np.round((time_s - origin_s) * rate_hz) / rate_hz
        if np.abs(exact_s - time_s).max() < min(ROUNDING_S, 0.25 / rate_hz):
            return exact_s
    return time_s


def plate_axes(corners: Array) -> Array:
    """A plate's x, y and z as columns. Corner 1 lies at +x +y, 2 at -x +y, 4 at +x -y."""
    x = corners[0] - corners[1]
    z = np.cross(x, corners[0] - corners[3])
    axes = np.column_stack([x, np.cross(z, x), z])
    return axes / np.linalg.norm(axes, axis=0)


def plate(
    source: Source,
    number: int,
    time_s: Array,
    force_n: Array,
    moment_nm: Array | None,
    cop_m: Array | None,
    up: int,
) -> list[Signal]:
    """A plate's signals as the ground's push, with no centre of pressure while it is unloaded."""
    if pushes_down(force_n[:, up]):
        source.warn(f"Plate {number} reads downwards, so its forces were reversed.")
        force_n, moment_nm = -force_n, None if moment_nm is None else -moment_nm
    if cop_m is not None:
        cop_m = np.where(force_n[:, [up]] >= LOADED_N, cop_m, np.nan)
    return plate_signals(number, time_s, force_n, moment_nm, cop_m)


def direction(axis: int) -> tuple[float, float, float]:
    """An axis as `Recording.up` wants it."""
    return float(axis == X), float(axis == Y), float(axis == Z)


def loaded_axis(forces_n: Iterable[Array]) -> int | None:
    """The axis that carries the weight; None if no plate is ever loaded."""
    totals_n = np.zeros(3)
    for force_n in forces_n:
        size_n = np.abs(force_n)
        totals_n += np.nansum(size_n[size_n.max(axis=1) > LOADED_N], axis=0)
    return int(totals_n.argmax()) if totals_n.any() else None


def upright_axis(source: Source, signals: Iterable[Signal], usual: int | None) -> int:
    """Y or Z: the ``usual`` one unless the markers rule it out, or else the body's long axis."""
    tracks = [s.values[:: 1 + len(s) // _ENOUGH_FRAMES] for s in signals if s.kind == "marker"]
    tracks = [track for track in tracks if track.shape == tracks[0].shape]
    if not any(np.isfinite(track).any() for track in tracks):
        return Z if usual is None else usual
    positions_m = np.stack(tracks)
    low_m, high_m = np.nanquantile(positions_m, [0.01, 0.99], axis=(0, 1))
    floor_m, ceiling_m = MARKER_HEIGHTS_M
    possible = [a for a in (Y, Z) if floor_m < low_m[a] and high_m[a] < ceiling_m] or [Y, Z]
    if usual is not None and usual in possible:
        return usual
    up = max(possible, key=lambda axis: extent(positions_m)[axis])
    source.warn(f"It does not say which axis is up. From the markers, {'XYZ'[up]} was taken.")
    return up


def extent(positions: Array) -> Array:
    """How far (points, frames, 3) reach along each axis, in the median frame that has any."""
    spans = np.fmax.reduce(positions) - np.fmin.reduce(positions)
    spans = spans[np.isfinite(spans).all(axis=1)]
    return np.median(spans, axis=0) if len(spans) else np.zeros(3)
