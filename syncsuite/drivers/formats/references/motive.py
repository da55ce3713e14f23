"""OptiTrack Motive's CSV export of a take: markers, rigid bodies and bones."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, find_header, key, split
from syncsuite.drivers.upright import upright
from syncsuite.model import Array, Recording, Signal

FORMAT = "motive_csv"
TITLE = "OptiTrack Motive CSV"

#: Points that stand in for a rigid body's markers lie this far along its axes, as on a cluster.
ARM_M = 0.05


@dataclass(frozen=True)
class _Track:
    """The position or the rotation of one thing. Its ``kind`` is as in "rigidbodymarker"."""

    kind: str
    name: str
    quantity: str
    values: Array


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(
        rows.first_key(line) == "formatversion" and "Frame Rate" in line for line in source.head[:3]
    )


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = find_header(source.head, lambda cells: [*map(key, cells[:2])] == ["frame", "time"])
    lines = source.head[: layout.skip - 1] if layout else []
    above = [cells for line in lines if layout and any(cells := split(line, layout.separator))]
    above = [cells for cells in above if not cells[0].startswith("sep=")]
    if layout is None or len(above) < 4:
        raise source.error("It lacks the rows that name its columns.", "Export it with its header.")
    stated = dict(zip(map(key, above[0][::2]), above[0][1::2], strict=False))
    header = rows.padded(
        layout.header, max(len(rows.trimmed(c)) for c in (layout.header, above[1]))
    )
    grid = read_samples(source, replace(layout, header=tuple(header)))
    rows.check_count(source, grid, stated.get("totalexportedframes", ""))
    rate_hz = rows.rate_hz(source, options, stated.get("exportframerate", ""))
    time_s = lab.unrounded(rows.filled(source, grid, 1), rate_hz)
    tracks = _seen(source, list(_tracks(source, options, grid, above[1:], stated)))
    points = _points(source, tracks)
    names = lab.marker_names(source, [name for name, _ in points])
    signals = [
        lab.marker(n, time_s, place_m) for n, (_, place_m) in zip(names, points, strict=True)
    ]
    signals += _poses(tracks, time_s)
    if signals:
        check_rate(source, signals[0], rate_hz)
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), "y")


def _tracks(
    source: Source, options: ReadOptions, grid: Grid, above: list[list[str]], stated: dict[str, str]
) -> Iterator[_Track]:
    """Above each column stand its type, name, ID, perhaps its parent, and its quantity."""
    header = grid.layout.header
    described = list(zip(*(rows.padded(cells, len(header)) for cells in above), strict=True))
    for (kind, name, *_, quantity), group in groupby(range(2, len(header)), described.__getitem__):
        columns = _by_axis(grid.layout, list(group))
        if key(quantity) == "rotation" and len(columns) >= 3:
            yield _Track(key(kind), name, "rotation", grid.block(columns))
        elif key(quantity) == "position" and len(columns) == 3:
            unit = stated.get("lengthunits", "")
            place_m = rows.in_si(source, options, grid, columns, "marker", unit)
            yield _Track(key(kind), name, "position", place_m)
        elif key(quantity) == "position":
            raise source.error(f"The position of '{name}' is not one X, Y and Z.", COPY_AGAIN)


def _by_axis(layout: Layout, columns: list[int]) -> list[int]:
    return [column for axis in "xyzw" for column in columns if key(layout.header[column]) == axis]


def _seen(source: Source, tracks: list[_Track]) -> list[_Track]:
    """A take lists every asset of the project, and each stray reflection as a marker."""
    places = [track for track in tracks if track.quantity == "position"]
    unseen = {(t.kind, t.name) for t in places if not np.nan_to_num(t.values).any()}
    if bodies := sorted(name for kind, name in unseen if kind == "rigidbody"):
        source.warn(f"These rigid bodies were never tracked: {', '.join(bodies)}.")
    tracks = [track for track in tracks if (track.kind, track.name) not in unseen]
    labelled = [track for track in tracks if "unlabeled" not in track.name.casefold()]
    if 0 < len(labelled) < len(tracks):
        source.warn(f"Its {len(tracks) - len(labelled)} unlabelled markers were left out.")
    return labelled or tracks


def _points(source: Source, tracks: list[_Track]) -> list[tuple[str, Array]]:
    """Markers as the cameras saw them, or else as Motive fitted them; and each body's pivot."""
    places = [track for track in tracks if track.quantity == "position" and track.kind != "bone"]
    measured = {key(track.name) for track in places if track.kind == "marker"}
    places = [t for t in places if t.kind in ("marker", "rigidbody") or key(t.name) not in measured]
    lab.hide_held_positions(source, [t.values for t in places if t.kind != "marker"])
    points = [(track.name, track.values) for track in places]
    turns = {t.name: t.values for t in tracks if (t.kind, t.quantity) == ("rigidbody", "rotation")}
    for body in (track for track in places if track.kind == "rigidbody"):
        if not any(name.startswith((f"{body.name}:", f"{body.name}_")) for name, _ in points):
            points += _stand_ins(source, body, turns.get(body.name))
    return points


def _stand_ins(source: Source, body: _Track, turn: Array | None) -> list[tuple[str, Array]]:
    """Three points that turn with a rigid body that was exported without its markers."""
    if turn is None or turn.shape[1] != 4:
        source.warn(
            f"Of '{body.name}' only the pivot is a marker. For its turning to be used, export its "
            "markers, or its rotation as a quaternion."
        )
        return []
    size = np.linalg.norm(turn, axis=1, keepdims=True)
    turn = turn / np.where((size > 0) & body.values.any(axis=1, keepdims=True), size, np.nan)
    vector, scalar = turn[:, :3], turn[:, 3:]
    axes = (e + 2 * np.cross(vector, np.cross(vector, e) + scalar * e) for e in np.eye(3))
    return [(f"{body.name}:{n}", body.values + ARM_M * e) for n, e in zip("XYZ", axes, strict=True)]


def _poses(tracks: list[_Track], time_s: Array) -> Iterator[Signal]:
    """A bone's position is a model's, and may be relative to its parent."""
    poses = [track for track in tracks if track.quantity == "rotation" or track.kind == "bone"]
    names = lab.unique(f"{track.name}_{track.quantity}" for track in poses)
    for name, track in zip(names, poses, strict=True):
        unit = "m" if track.quantity == "position" else "deg" if track.values.shape[1] == 3 else ""
        yield Signal(name, "model", time_s, track.values, unit)
