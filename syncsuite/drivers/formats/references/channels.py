"""Columns that a file describes one by one, gathered into markers and IMUs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.drivers.formats.references import lab
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import to_si
from syncsuite.drivers.upright import upright
from syncsuite.model import GRAVITY_MPS2, Array, InputError, Kind, Recording, Signal

#: With gravity, a worn sensor reads more than this for most of any recording.
MIN_MEDIAN_G = 0.7


@dataclass(frozen=True)
class Channel:
    """One column. ``point`` is the marker or IMU that it belongs to, and ``axis`` x, y or z."""

    name: str
    kind: Kind
    point: str
    axis: str
    unit: str


def gather(
    source: Source,
    options: ReadOptions,
    empty: Recording,
    channels: Sequence[Channel],
    time_s: Array,
    values: Array,
) -> Iterator[Recording]:
    """``empty`` with the signals in it. Of several IMUs, each is a part of its own."""
    imus: dict[str, list[Signal]] = defaultdict(list)
    markers: list[Signal] = []
    used: set[int] = set()
    for (kind, point), columns in _triples(channels).items():
        unit = channels[columns[0]].unit
        signal = _vector(source, options, kind, point, unit, time_s, values[:, columns])
        if signal is not None:
            (markers if kind == "marker" else imus[point]).append(signal)
            used |= set(columns)
    analogs = [
        Signal(name, "analog", time_s, values[:, [column]], channels[column].unit)
        for column, name in enumerate(lab.unique(channel.name for channel in channels))
        if column not in used
    ]
    if len(imus) <= 1:
        only = next(iter(imus.values()), [])
        yield upright(source, options, replace(empty, signals=(*only, *markers, *analogs)))
        return
    parts = {point or "imu": signals for point, signals in imus.items()}
    if markers or analogs:
        parts["markers" if markers else "other"] = [*markers, *analogs]
    for name, signals in parts.items():
        part = f"{empty.part}/{name}" if empty.part else name
        yield upright(source, options, replace(empty, signals=tuple(signals), part=part))


def _triples(channels: Sequence[Channel]) -> dict[tuple[Kind, str], list[int]]:
    """The x, y and z columns of each quantity of each point."""
    found: dict[tuple[Kind, str], list[int]] = defaultdict(list)
    for column, channel in sorted(enumerate(channels), key=lambda pair: pair[1].axis):
        if channel.kind != "analog" and channel.axis in ("x", "y", "z"):
            found[channel.kind, channel.point].append(column)
    return {
        name: columns
        for name, columns in sorted(found.items(), key=lambda item: item[1])
        if [channels[column].axis for column in columns] == ["x", "y", "z"]
        and len({channels[column].unit for column in columns}) == 1
    }


def _vector(
    source: Source,
    options: ReadOptions,
    kind: Kind,
    point: str,
    unit: str,
    time_s: Array,
    values: Array,
) -> Signal | None:
    """Three channels in SI units; None, with a warning, if they must stay as they are."""
    if kind == "mag":
        return Signal(kind, kind, time_s, values, options.units.get("mag", unit), point)
    what = f"its {kind} channels"
    try:
        values = values * to_si(source, options, kind, unit, what)
    except InputError as error:  # the file's other streams may be all that the user wants
        source.warn(f"{error.cause} They were kept as analog channels. {error.remedy}")
        return None
    if kind == "marker":
        return lab.marker(point or "point1", time_s, values)
    signal = Signal(kind, kind, time_s, values, sensor=point)
    sizes = np.linalg.norm(values[signal.valid], axis=1)
    if kind == "acc" and len(sizes) and np.median(sizes) < MIN_MEDIAN_G * GRAVITY_MPS2:
        source.warn(
            f"The acceleration of '{point or 'the sensor'}' lacks gravity, and was kept as analog "
            "channels. If it is in g, give --unit acc=g."
        )
        return None
    return signal
