"""What the files of a gait lab have in common: markers, events and plates."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from syncsuite.drivers.source import Source
from syncsuite.model import Array, Event, Signal

#: Times are rounded to a millisecond at the coarsest.
ROUNDING_S = 0.00051


def marker(name: str, time_s: Array, position_m: Array) -> Signal:
    """A marker, missing where an axis is, and at the origin, where many programs hide it."""
    x, y, z = position_m.T
    position_m[((x == 0) & (y == 0) & (z == 0)) | ~np.isfinite(x + y + z)] = np.nan
    return Signal(name, "marker", time_s, position_m)


def hide_held_positions(source: Source, positions_m: list[Array]) -> None:
    """Some programs repeat the last position of what they have lost sight of."""
    for position_m in positions_m:
        held = np.append(False, (position_m[1:] == position_m[:-1]).all(axis=1))
        if position_m[held].any():
            source.warn("A marker that repeats its last position exactly was taken as hidden.")
            position_m[held] = np.nan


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


def extent(positions: Array) -> Array:
    """How far (points, frames, 3) reach along each axis, in the median frame that has any."""
    spans = np.fmax.reduce(positions) - np.fmin.reduce(positions)
    spans = spans[np.isfinite(spans).all(axis=1)]
    return np.median(spans, axis=0) if len(spans) else np.zeros(3)
