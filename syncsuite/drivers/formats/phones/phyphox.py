"""The export of phyphox: a zip, its folder, a workbook, or one CSV, in any of the app's dialects.

Its clock, the experiment time, stands still during a pause. The pauses are put back.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.exports import (
    beside,
    is_beside,
    is_lone,
    lone_name,
    mention_neighbours,
    stem,
)
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sensors import (
    GRAVITY,
    LINEAR,
    Columns,
    acceleration_name,
    as_analog,
    completed,
    header_with,
)
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import read_cells
from syncsuite.drivers.text.layout import Layout, key, name_and_unit
from syncsuite.drivers.units import factor
from syncsuite.model import Array, Kind, Recording, Signal

FORMAT = "phyphox"
TITLE = "a phyphox export"

#: Samples arrive for a moment after the last pause. Later ones are not of the same recording.
END_SLACK_S = 1.0
#: A pause restarts the sensors, which breaks their beat. An iPhone's steps agree within 0.02 %.
STEADY_STEPS = 0.001

_EVENTS = ("meta/time.csv", "metadata time")
_METADATA = (*_EVENTS, "meta/device.csv", "metadata device")
_SENSOR_FILES = (
    "accelerometer",
    "linear acceleration",
    "linear accelerometer",
    "gyroscope",
    "magnetometer",
    "gravity",
)
#: What a header, or else a table's name, says of the sensor. The first that it holds counts.
_ROLES = {
    "linear": LINEAR,
    "without g": LINEAR,
    "gravity": GRAVITY,
    "acc": "acc",
    "gyr": "gyr",
    "rotation": "gyr",
    "mag": "mag",
}
_KINDS: dict[str, Kind] = {"acc": "acc", LINEAR: "acc", GRAVITY: "acc", "gyr": "gyr", "mag": "mag"}
#: The app writes every number with ten or sixteen digits and an exponent.
_WHOLE_LAST_NUMBER = re.compile(rb"\d[.,](\d{9}|\d{15})E-?\d+\Z")
_AXIS = re.compile(
    r"(?:((?:linear )?acceleration|gravity|gyroscope|rotation|magnetic field) )?([xyz])"
)


def recognises(source: Source, options: ReadOptions) -> bool:
    if not is_lone(source):
        if any(name.casefold() in _METADATA for name in source.members):
            return True
        names = [name for name in source.members if "/" not in name and stem(name) in _SENSOR_FILES]
        return any(_layout(source.member(name)) for name in names)
    layout = None if options.columns else _layout(source)
    if layout is None:
        return False
    # Outside an export, a table with any other column is a plain one that shares some names.
    return is_beside(source, _EVENTS[0]) or all(
        not cell or _is_time(cell) or _axis(cell) or key(cell).startswith("absolute")
        for cell in layout.header
    )


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    if is_lone(source):
        if stem(lone_name(source)) in _SENSOR_FILES:
            mention_neighbours(source, lambda name: stem(name) in _SENSOR_FILES)
        tables, events = {lone_name(source): source}, beside(source, _EVENTS[0])
    else:
        tables = {name: source.member(name) for name in source.members if "/" not in name}
        found = (source.member(name) for name in source.members if name.casefold() in _EVENTS)
        events = next(found, None)
    signals = [s for name, table in tables.items() for s in _signals(table, name, options)]
    remedy = "Name an export that has the accelerometer, as 'Acceleration with g' does."
    if not signals:
        raise source.error("It has no rows of an inertial sensor's x, y and z.", remedy)
    signals = list(completed(source, signals, remedy))
    yield Recording(source.file, FORMAT, tuple(_with_pauses(source, signals, events)))


def _layout(source: Source) -> Layout | None:
    def accepts(cells: list[str]) -> bool:
        return bool(cells) and _is_time(cells[0]) and any(map(_axis, cells))

    return header_with(source, "x", accepts)


def _is_time(cell: str) -> bool:
    return key(cell) in ("time", "t") and "[" not in cell


def _axis(cell: str) -> tuple[str, str] | None:
    """The sensor and the axis of 'Gyroscope x (rad/s)'. On iOS, 'X (rad/s)' has only its unit."""
    name, unit = name_and_unit(cell)
    match = None if "[" in cell else _AXIS.fullmatch(name.casefold())
    if match is None:
        return None
    if match[1]:
        return match[1], match[2]
    if factor("gyr", unit) == 1:
        return "gyroscope", match[2]
    if factor("acc", unit) == 1:
        return "", match[2]
    return ("magnetic field", match[2]) if re.fullmatch(r"\S{1,2}T", unit) else None


def _signals(source: Source, name: str, options: ReadOptions) -> Iterator[Signal]:
    layout = _layout(source)
    # A sensor that the phone does not have leaves a header without rows.
    if layout is None or not any(source.head[layout.skip :]):
        if stem(name) in _SENSOR_FILES:
            source.warn(f"'{name}' has no rows of time, x, y and z, and was left out.")
        return
    table = Columns.read(_with_line_end(source), layout, options)
    sensors: dict[str, dict[str, int]] = {}
    for at, cell in enumerate(layout.header):
        if found := _axis(cell):
            sensors.setdefault(found[0], {})[found[1]] = at
    for sensor, axes in sensors.items():
        if len(axes) == 3:
            yield _signal(table, name, sensor, [axes[axis] for axis in "xyz"])
        else:
            source.warn(f"'{name}' has a sensor with fewer than three axes, which was left out.")


def _with_line_end(source: Source) -> Source:
    """iOS writes none after the last row, which is whole if its last number is."""
    if not _WHOLE_LAST_NUMBER.search(source.text[-30:]):
        return source
    *_, before, last = source.text[-1000:].split(b"\n")
    if last.count(b"E") < before.count(b"E"):
        return source
    return Source(source.file, source.text + b"\n", b"", warnings=source.warnings)


def _signal(table: Columns, name: str, sensor: str, columns: list[int]) -> Signal:
    """Where the header does not say which acceleration it is, the name does, or else the values."""
    clock = max(at for at in range(columns[0]) if _is_time(table.grid.layout.header[at]))
    kind = _KINDS[_role(sensor)] if sensor else "acc"
    signal = table.signal(kind, table.times(clock, "s"), columns)
    role = _role(sensor or stem(name))
    if not sensor and (stem(name) not in _SENSOR_FILES or _KINDS[role] != kind):
        role = LINEAR if role == LINEAR else acceleration_name(signal)
        table.source.warn(f"Its header does not name the sensor, which was taken as '{role}'.")
    return signal if role == kind else as_analog(signal, role)


def _role(words: str) -> str:
    return next((role for word, role in _ROLES.items() if word in words), "")


def _with_pauses(source: Source, signals: list[Signal], events: Source | None) -> list[Signal]:
    if events is None:
        if not any(map(_keeps_its_beat, signals)):
            source.warn(
                "phyphox stops its clock during a pause, and without meta/time.csv no pause can "
                "be seen. If the recording was paused, use the whole export."
            )
        return signals
    resumed_s, paused_s, end_s = _pauses(events)
    if max(signal.span_s[1] for signal in signals) > end_s + END_SLACK_S:
        raise source.error(
            f"Its samples go on after {end_s:.1f} s, where '{events.file}' says that it ended.",
            "Keep each export in a folder of its own, with its own meta folder.",
        )
    if min(signal.span_s[1] for signal in signals) < end_s - END_SLACK_S < np.inf:
        source.warn(f"The recording lasted {end_s:.1f} s, but some of its samples end earlier.")
    if len(resumed_s) == 1:
        return signals
    source.warn(
        f"The recording was paused ({len(resumed_s) - 1} in all, for {paused_s[-1]:.3f} s). "
        "The pauses were put back as gaps."
    )
    return [
        replace(s, time_s=s.time_s + paused_s[np.searchsorted(resumed_s[1:], s.time_s, "right")])
        for s in signals
    ]


def _keeps_its_beat(signal: Signal) -> bool:
    steps_s = np.diff(signal.time_s)
    return len(steps_s) > 1 and bool(np.ptp(steps_s) < STEADY_STEPS * steps_s.mean())


def _pauses(events: Source) -> tuple[Array, Array, float]:
    """The experiment time of each start, the time paused before it, and the time of the end."""
    names = ["event", "experimenttime", "systemtime"]
    layout = header_with(events, "event", lambda cells: list(map(key, cells[:3])) == names)
    if layout is None:
        raise events.error("It does not list the recording's starts and pauses.", COPY_AGAIN)
    grid = read_cells(events, layout)
    is_start = (grid.cells(0).str.casefold() == "start").to_numpy()
    experiment_s, system_s = grid.numbers(1), grid.numbers(2)
    if not is_start.any() or np.isnan([experiment_s, system_s]).any():
        raise events.error("It lacks a start, or the time of an event.", COPY_AGAIN)
    behind_s = (system_s - experiment_s)[is_start]
    end_s = np.inf if is_start[-1] else float(experiment_s[-1])
    return experiment_s[is_start], behind_s - behind_s[0], end_s
