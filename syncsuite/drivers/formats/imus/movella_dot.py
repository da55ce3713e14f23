"""The CSV of a Movella (Xsens) DOT, from the phone app or the PC SDK: one sensor a file.

The column names are those of Xsens MT Manager, but the gyroscope is in deg/s and the clock in µs.
"""

import re
from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.counters import unwrap
from syncsuite.drivers.formats.imus.orientation import from_angles, from_quaternions
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.sensors import Columns, completed, header_with
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.model import GRAVITY_MPS2, Array, Kind, Recording, Signal
from syncsuite.model.counter import Counter

FORMAT = "movella_dot"
TITLE = "Movella DOT CSV"

CLOCK_BITS = 32
#: The app counts microseconds, the PC SDK tenths of a millisecond.
APP_TICK_S, SDK_TICK_S = 1e-6, 1e-4
#: At the highest rate, 120 Hz, the app's clock steps by 8333. From 4 Hz up the SDK's steps by less.
MIN_APP_STEP = 5000
#: The bits of Status that say that an axis of the accelerometer or the gyroscope was clipped.
CLIPPING_BITS = 0b111111

_UNITS: dict[Kind, str] = {"acc": "m/s^2", "gyr": "deg/s", "mag": "a.u."}
_OWN_COLUMNS = {"quatw", "eulerx", "dqw"}
_OWN_PREAMBLE = re.compile(r"device\s*tag|\bDOT\b", re.IGNORECASE)
_STATED_RATE = re.compile(r"OutputRate\W+([1-9]\d*)\s*Hz", re.IGNORECASE)


def recognises(source: Source, options: ReadOptions) -> bool:
    layout = _layout(source)
    if layout is None:
        return False
    if _is_signed(source, layout):
        return True
    is_commented = any(line.lstrip('"').startswith("//") for line in source.head[: layout.skip])
    return not is_commented and "packetcounter" not in layout.keys


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = _layout(source)
    assert layout is not None
    table = Columns.read(source, layout, options)
    time_s, counter = _times(table)
    signals = [
        table.signal(kind, time_s, columns, unit)
        for kind, unit in _UNITS.items()
        if (columns := table.axes(kind))
    ]
    if columns := table.axes("freeacc"):
        free = Signal("free_acc", "analog", time_s, table.vector("acc", columns, "m/s^2"), "m/s^2")
        signals.append(free)
        if not table.axes("acc"):
            signals += _rebuilt_acceleration(table, free)
    remedy = "Record in a mode that has Acc and Gyr, such as Rate Quantities."
    if not signals:
        raise source.error("It holds neither acceleration nor angular velocity.", remedy)
    if not table.axes("gyr"):
        source.warn(f"It has no gyroscope. {remedy}")
    elif not _is_signed(source, layout) and "gyr" not in options.units:
        source.warn("It does not name its maker. Gyr was read in deg/s, as a Movella DOT gives it.")
    _check_packets(table, signals[0])
    _check_clipping(table)
    yield Recording(source.file, FORMAT, completed(source, signals, remedy), counter=counter)


def _layout(source: Source) -> Layout | None:
    return header_with(
        source,
        "sampletimefine",
        lambda cells: len(cells) > 1 and "sampletimefine" in map(key, cells),
    )


def _is_signed(source: Source, layout: Layout) -> bool:
    """Whether the preamble, the columns or the clock's steps can only be those of a DOT."""
    at = layout.keys.index("sampletimefine")
    rows = (split(line, layout.separator) for line in source.head[layout.skip :][:20])
    ticks = [int(row[at]) for row in rows if len(row) > at and re.fullmatch(r"\d{1,12}", row[at])]
    return (
        any(map(_OWN_PREAMBLE.search, source.head[: layout.skip - 1]))
        or not _OWN_COLUMNS.isdisjoint(layout.keys)
        or (len(ticks) > 1 and bool(np.median(np.diff(ticks) % 2**CLOCK_BITS) >= MIN_APP_STEP))
    )


def _times(table: Columns) -> tuple[Array, Counter]:
    ticks = table.grid.numbers(table.grid.layout.keys.index("sampletimefine"))
    if (blank := np.isnan(ticks)).any():
        line = table.grid.frame.index[blank][0]
        raise table.source.error(f"Line {line} has no SampleTimeFine.", "Export it again.")
    ticks = unwrap(ticks, CLOCK_BITS)
    tick_s = APP_TICK_S
    if len(ticks) > 1 and np.median(np.diff(ticks)) < MIN_APP_STEP:
        table.source.warn(
            "SampleTimeFine steps too little for microseconds, and was read in 0.1 ms."
        )
        tick_s = SDK_TICK_S
    time_s = ticks * tick_s
    return time_s, Counter(time_s[0], time_s[0], 2**CLOCK_BITS * tick_s)


def _rebuilt_acceleration(table: Columns, free: Signal) -> list[Signal]:
    """The sensor turned its acceleration to the earth's frame and removed gravity. Undo both."""
    if columns := table.axes("quat", "wxyz"):
        to_earth = from_quaternions(table.grid.block(columns))
    elif columns := table.axes("euler"):
        to_earth = from_angles(table.grid.block(columns))
    else:
        return []
    table.source.warn("'acc' was rebuilt from the free acceleration, the orientation and gravity.")
    in_earth = free.values + np.array([0.0, 0.0, GRAVITY_MPS2])
    return [Signal("acc", "acc", free.time_s, np.einsum("nji,nj->ni", to_earth, in_earth))]


def _check_packets(table: Columns, signal: Signal) -> None:
    """The clock ticks evenly, so its shortest step is the period however many packets are lost."""
    source, steps_s = table.source, np.diff(signal.time_s)
    steps_s = steps_s[steps_s > 0]
    if not len(steps_s):
        return
    period_s = np.median(steps_s[steps_s < 1.5 * steps_s.min()])
    if lost := int((np.round(steps_s / period_s) - 1).sum()):
        source.warn(f"Packets were lost ({lost} of {len(signal) + lost}). They are left as gaps.")
    elif stated := _STATED_RATE.search("\n".join(source.head[: table.grid.layout.skip])):
        check_rate(source, signal, float(stated[1]))


def _check_clipping(table: Columns) -> None:
    if (column := table.find("status")) is not None:
        status = np.nan_to_num(table.grid.numbers(column)).clip(0, 2**16).astype(np.int64)
        if clipped := np.count_nonzero(status & CLIPPING_BITS):
            table.source.warn(f"The sensor reports clipping in {clipped} of {len(status)} samples.")
