"""The CSV export of Shimmer Consensys: names such as Shimmer_952D_Gyro_X_CAL, then units.

ShimmerCapture and Shimmer's APIs spread such a name over rows: device, channel, and RAW or CAL.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sensors import Columns, completed, header_with
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.dates import holds_dates, to_seconds
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Recording, Signal

FORMAT = "shimmer"
TITLE = "Shimmer CSV"

#: The low-noise accelerometer is specified up to 2 g on each axis.
LOW_NOISE_RANGE_MPS2 = 2 * GRAVITY_MPS2

_CLOCK = re.compile(r"(.*?)(?:System_)?Timestamp\w*_CAL", re.IGNORECASE)
_INERTIAL = re.compile(r"(accel(ln|wr)?|gyro|mag)[xyz](un)?cal")
_SENSORS: dict[str, Kind] = {
    "accelln": "acc",
    "accelwr": "acc",
    "accel": "acc",
    "gyro": "gyr",
    "mag": "mag",
}
#: What Consensys calls the channels that the older programs spell out.
_SHORT_NAMES = {
    "Low Noise Accelerometer": "Accel_LN",
    "Wide Range Accelerometer": "Accel_WR",
    "Accelerometer": "Accel",
    "Gyroscope": "Gyro",
    "Magnetometer": "Mag",
    "Time Stamp": "Timestamp",
}
_FORMS = {"CAL": "CAL", "RAW": "UNCAL", "UNCAL": "UNCAL"}
_USE_WIDE = "--column acc_x=Accel_WR_X (columns in the study file)"


def recognises(source: Source, options: ReadOptions) -> bool:
    """A header of several rows is a plain table's if the user has named each axis."""
    if "acc_y" in options.columns and _stacked_layout(source):
        return False
    return _layout(source) is not None


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = _layout(source)
    assert layout is not None
    if layout.skip >= len(source.head):
        raise source.error("It has no row of units.", COPY_AGAIN)
    units = split(re.sub(r"[()]", "", source.head[layout.skip]), layout.separator)
    units += [""] * (len(layout.header) - len(units))
    table = Columns.read(source, replace(layout, skip=layout.skip + 1), options)
    devices = _devices(layout)
    if re.search("accel(wr|ln)", key(options.columns.get("acc_x", ""))):  # see `_choose`
        options.heeded.update(f"columns.acc_{axis}" for axis in "xyz")
    for device, (clock, channels) in devices.items():
        time_s = _times(table, clock, units[clock])
        signals = _inertial(table, time_s, channels, units)
        for name, at in channels.items():
            if not _INERTIAL.fullmatch(key(name)):
                values = table.grid.block([at])
                signals.append(table.timed(Signal(name, "analog", time_s, values, units[at])))
        remedy = "Enable an accelerometer in Consensys, and export it calibrated."
        part = device.rstrip("_") if len(devices) > 1 else ""
        yield Recording(source.file, FORMAT, completed(source, signals, remedy), part=part)


def _layout(source: Source) -> Layout | None:
    return header_with(source, "_cal", _has_clock) or _stacked_layout(source)


def _has_clock(cells: Sequence[str]) -> bool:
    return len(cells) > 1 and any(map(_CLOCK.fullmatch, cells))


def _stacked_layout(source: Source) -> Layout | None:
    """A header of several rows, with its names joined as Consensys writes them."""
    forms = header_with(source, "cal", lambda cells: "CAL" in cells and {*cells} <= {*_FORMS, ""})
    if forms is None or forms.skip < 2:
        return None
    above = ["", *source.head[: forms.skip - 1]][-2:]
    devices, channels = (split(line, forms.separator) for line in above)
    if sum(map(bool, devices)) < sum(map(bool, channels)):  # a title, or nothing
        devices = []
    names = []
    for device, channel, form in zip_longest(devices, channels, forms.header, fillvalue=""):
        for spelled, short in _SHORT_NAMES.items():
            channel = channel.replace(spelled, short)
        names.append(f"{device}_{channel}_{_FORMS[form]}".replace(" ", "_") if form else "")
    # The computer's time is that of a packet's arrival, so the sensor's own clock goes before it.
    names = ["" if "_System_" in n and n.replace("_System_", "_") in names else n for n in names]
    return replace(forms, header=tuple(names)) if _has_clock(names) else None


def _devices(layout: Layout) -> dict[str, tuple[int, dict[str, int]]]:
    """For the prefix of each device: the column of its clock, and those of its channels."""
    clocks = [(m[1], at) for at, cell in enumerate(layout.header) if (m := _CLOCK.fullmatch(cell))]
    devices: dict[str, tuple[int, dict[str, int]]] = {}
    for prefix, at in clocks:
        devices.setdefault(prefix, (at, {}))
    for at, cell in enumerate(layout.header):
        owners = [prefix for prefix in devices if cell.startswith(prefix)]
        if cell and owners and "timestamp" not in key(cell):
            owner = max(owners, key=len)
            devices[owner][1][cell.removeprefix(owner)] = at
    return devices


def _times(table: Columns, column: int, unit: str) -> Array:
    cells = table.grid.cells(column)
    if cells.dtype.kind == "O" and holds_dates(cells):
        table.source.warn("Its dates have no time zone, and were read as UTC.")
        return to_seconds(cells, table.source.file, table.options.day_first)
    return table.times(column, unit)


def _inertial(
    table: Columns, time_s: Array, channels: dict[str, int], units: list[str]
) -> list[Signal]:
    keys = {key(name): at for name, at in channels.items()}
    found = {}
    for sensor, kind in _SENSORS.items():
        columns = [keys[name] for axis in "xyz" if (name := f"{sensor}{axis}cal") in keys]
        if len(columns) == 3:
            found[sensor] = table.signal(kind, time_s, columns, units[columns[0]])
    if raw := [name for name in _SENSORS if f"{name}xuncal" in keys and name not in found]:
        remedy = "Export it again from Consensys with the data format Calibrated."
        if not found:
            raise table.source.error(
                "Its sensors are uncalibrated: it holds raw counts, without their scale.", remedy
            )
        table.source.warn(f"Uncalibrated sensors were left out ({', '.join(raw)}). {remedy}")
    if "accelln" in found and "accelwr" in found:
        return [*_choose(table, found.pop("accelln"), found.pop("accelwr")), *found.values()]
    return list(found.values())


def _choose(table: Columns, low_noise: Signal, wide: Signal) -> tuple[Signal, Signal]:
    """Of the two accelerometers, the one that is "acc", and the other under a name of its own."""
    if "accelwr" in key(table.options.columns.get("acc_x", "")):
        return wide, replace(low_noise, name="acc_low_noise")
    beyond = np.count_nonzero((np.abs(wide.values) > LOW_NOISE_RANGE_MPS2).any(axis=1))
    excess = f", and {beyond} samples exceed its range of 2 g" if beyond else ""
    table.source.warn(
        f"'acc' is the low-noise accelerometer{excess}. Choose the wide-range one with {_USE_WIDE}."
    )
    return low_noise, replace(wide, name="acc_wide_range")
