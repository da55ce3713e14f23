"""The CSV export of APDM Opal sensors. Each sensor is a part.

The header is three rows, of sensors, quantities and axes. In older files it is one row of names
such as Lumbar/Acceleration/X, over a row of units.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from syncsuite.drivers.formats.imus.parts import part_names
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.sensors import Columns, header_with
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.drivers.text.numbers import is_number
from syncsuite.model import Kind, Recording

FORMAT = "apdm_csv"
TITLE = "APDM CSV"

#: The newer file states no units. These are those of the HDF5 file that it is exported from.
_QUANTITIES: dict[str, tuple[Kind, str]] = {
    "accelerometer": ("acc", "m/s^2"),
    "gyroscope": ("gyr", "rad/s"),
    "magnetometer": ("mag", "uT"),
}
_OLDER_NAMES = {
    "acceleration": "accelerometer",
    "angularvelocity": "gyroscope",
    "magneticfield": "magnetometer",
}
_STATED_RATE = re.compile(r"Sample Rate\W+([1-9]\d*)")
#: A sensor's label stands this many cells to the right of its serial number.
LABEL_OFFSET = 3


def recognises(source: Source, options: ReadOptions) -> bool:
    return bool(_sensor_row(source) or (not options.columns and _older_header(source)))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    if top := _sensor_row(source):
        return _newer(source, top, options)
    layout = _older_header(source)
    assert layout is not None
    return _older(source, layout, options)


def _newer(source: Source, top: Layout, options: ReadOptions) -> Iterator[Recording]:
    below = [split(line, top.separator) for line in source.head[top.skip : top.skip + 2]]
    if len(below) < 2 or list(map(key, below[0][:2])) != ["time", "accelerometer"]:
        raise source.error("Its second row does not begin with Time, Accelerometer.", COPY_AGAIN)
    quantities, axes = below
    width = max(len(quantities), len(axes))
    quantities += [""] * (width - len(quantities))
    layout = replace(top, header=tuple(quantities), skip=top.skip + 2)
    table = Columns.read(source, layout, options)
    time_s = table.times(0, "us")
    starts = [at for at, name in enumerate(layout.keys) if name == "accelerometer"]
    cells = dict(enumerate(top.header))
    labels = [cells.get(at + LABEL_OFFSET, "") for at in starts]
    parts = part_names(labels, [cells.get(at) or str(at) for at in starts])
    for part, start, end in zip(parts, starts, [*starts[1:], width], strict=True):
        signals = []
        for at, name in enumerate(layout.keys[start:end], start):
            if name in _QUANTITIES:
                if list(map(key, axes[at : at + 3])) != ["x", "y", "z"]:
                    raise source.error(f"The {name} of '{part}' lacks X, Y, Z.", COPY_AGAIN)
                kind, unit = _QUANTITIES[name]
                signals.append(table.signal(kind, time_s, range(at, at + 3), unit))
        yield Recording(source.file, FORMAT, tuple(signals), part=part)


def _older(source: Source, layout: Layout, options: ReadOptions) -> Iterator[Recording]:
    units = split("".join(source.head[layout.skip :][:1]), layout.separator)
    if any(map(is_number, units)):
        units = []
    table = Columns.read(source, replace(layout, skip=layout.skip + bool(units)), options)
    units += [""] * (len(layout.header) - len(units))
    time_s = table.times(0, units[0])
    stated = _STATED_RATE.search("\n".join(source.head[: layout.skip]))
    starts = [(at, *axis) for at, cell in enumerate(layout.header) if (axis := _x_axis(cell))]
    sensors: list[tuple[str, dict[str, int]]] = []
    for at, label, quantity in starts:
        if not sensors or sensors[-1][0] != label or quantity in sensors[-1][1]:
            sensors.append((label, {}))
        sensors[-1][1][quantity] = at
    parts = part_names([label for label, _ in sensors], [str(n + 1) for n in range(len(sensors))])
    for part, (_, columns) in zip(parts, sensors, strict=True):
        signals = []
        for name, at in columns.items():
            if [cell[-1:] for cell in layout.keys[at : at + 3]] != ["x", "y", "z"]:
                raise source.error(f"The {name} of '{part}' lacks X, Y, Z.", COPY_AGAIN)
            signals.append(table.signal(_QUANTITIES[name][0], time_s, range(at, at + 3), units[at]))
        if stated:
            check_rate(source, signals[0], float(stated[1]))
        yield Recording(source.file, FORMAT, tuple(signals), part=part)


def _x_axis(cell: str) -> tuple[str, str] | None:
    """The sensor's label and the quantity, in a name such as Lumbar/Angular Velocity/X."""
    match = re.fullmatch(r"(?i)(.*)/([^/]+)/x", cell)
    quantity = match and _OLDER_NAMES.get(key(match[2]))
    return (match[1], quantity) if match and quantity else None


def _older_header(source: Source) -> Layout | None:
    def accepts(cells: list[str]) -> bool:
        return any(map(_x_axis, cells)) and key(cells[0]) == "time"

    return header_with(source, "/acceleration/x", accepts)


def _sensor_row(source: Source) -> Layout | None:
    def accepts(cells: list[str]) -> bool:
        return len(cells) > LABEL_OFFSET and bool(re.fullmatch(r"(?i)format=\d+", cells[0]))

    return header_with(source, "format=", accepts)
