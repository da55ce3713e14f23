"""The CSV of Physics Toolbox Sensor Suite.

A row is written when any one sensor reports. The others repeat their last value, or zero.
"""

from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.options import NO_OPTIONS, ReadOptions
from syncsuite.drivers.sensors import (
    LINEAR,
    Columns,
    as_analog,
    completed,
    header_with,
)
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.dates import holds_dates, to_seconds
from syncsuite.drivers.text.layout import Layout, key
from syncsuite.model import Array, Kind, Recording, Signal

FORMAT = "physics_toolbox"
TITLE = "Physics Toolbox CSV"

DAY_S = 86_400
#: Over this many rows, a few strides, movement averages out and gravity does not...
BLOCK_ROWS = 1000
#: ...so with gravity, the mean is over this even in g, and over this share of the mean length.
MIN_GRAVITY, MIN_GRAVITY_SHARE = 0.6, 0.5
#: The share of rows that only the gyroscope changes. It is 7 % in a real file at 100 Hz.
MIN_HELD_SHARE = 0.01

#: For the start of a sensor's headers: its signal's name, and the kind and unit of its values.
_SENSORS: dict[str, tuple[str, Kind, str]] = {
    "gf": ("acc", "acc", "g"),
    "a": (LINEAR, "acc", "m/s^2"),
    "w": ("gyr", "gyr", "rad/s"),
    "b": ("mag", "mag", "uT"),
}
_LINEAR_AND_GYR = ["ax", "ay", "az", "wx", "wy", "wz"]
#: Magnitudes, which belong to a sensor and are not one.
_TOTALS = {"tgf", "gftotal", "at", "atotal", "wt", "wtotal", "bt", "btotal"}


def recognises(source: Source, options: ReadOptions) -> bool:
    layout = None if options.columns else _layout(source)
    return layout is not None and (_is_signed(layout.keys) or _has_its_rows(source, layout))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = _layout(source)
    assert layout is not None
    table = Columns.read(source, layout, options)
    time_s = _times(table)
    signals = []
    for prefix, (name, kind, unit) in _SENSORS.items():
        if columns := table.axes(prefix):
            signal = table.signal(kind, time_s, columns, unit)
            signals.append(signal if name == kind else as_analog(signal, name))
    if len(set(layout.keys) - _TOTALS - {"time", ""}) > 3:
        source.warn("Rows that only repeat a sensor's last value were left out of its signal.")
        signals = [reports for signal in signals if len(reports := _reports(signal))]
    yield Recording(source.file, FORMAT, completed(source, signals, "Record the g-Force Meter."))


def _layout(source: Source) -> Layout | None:
    def accepts(cells: list[str]) -> bool:
        keys = list(map(key, cells))
        is_pair = [name for name in keys if name not in _TOTALS][1:7] == _LINEAR_AND_GYR
        return keys[:1] == ["time"] and (_is_signed(keys) or is_pair)

    return header_with(source, "time", accepts)


def _is_signed(keys: list[str]) -> bool:
    """Any table may have ax, ay and az. Only this app has gFx, or ends with aT after them."""
    return "gfx" in keys or keys[1:] in (["ax", "ay", "az", "at"], ["ax", "ay", "az", "atotal"])


def _has_its_rows(source: Source, layout: Layout) -> bool:
    """Whether ax, ay and az lack gravity, and are held in rows where the gyroscope reports."""
    table = Columns.read(Source(source.file, source.text, b""), layout, NO_OPTIONS)
    acc, gyr = (table.grid.block(table.axes(prefix) or []) for prefix in "aw")
    acc_changes, gyr_changes = (np.diff(values, axis=0).any(axis=1) for values in (acc, gyr))
    blocks = np.array_split(np.nan_to_num(acc), 1 + len(acc) // BLOCK_ROWS)
    steady = np.median([np.linalg.norm(block.mean(axis=0)) for block in blocks])
    length = np.linalg.norm(np.nan_to_num(acc), axis=1).mean()
    has_gravity = steady > max(MIN_GRAVITY, MIN_GRAVITY_SHARE * length)
    return not has_gravity and bool((gyr_changes & ~acc_changes).sum() > MIN_HELD_SHARE * len(acc))


def _times(table: Columns) -> Array:
    """Seconds since the start or, with the app set to clock time, since the first midnight."""
    cells = table.grid.cells(0)
    if cells.dtype.kind != "O" or not holds_dates(cells):
        return table.times(0, "s")
    cells = cells.where(cells.str.contains(r"\d", na=False), "")  # a stray word is no time
    cells = cells.str.replace(r"(\d:\d\d:\d\d):(\d{3})", r"\1.\2", regex=True)
    time_s = to_seconds(cells, table.source.file, table.options.day_first)
    is_timed = np.isfinite(time_s)
    if time_s[is_timed].max() < DAY_S:
        time_s[is_timed] = np.unwrap(time_s[is_timed], period=DAY_S)
    return time_s


def _reports(signal: Signal) -> Signal:
    """The rows where a sensor's value changes. Before its first report it is zero."""
    signal = signal.take(signal.valid)
    return signal.take(np.count_nonzero(np.diff(signal.values, axis=0, prepend=0.0), axis=1) > 0)
