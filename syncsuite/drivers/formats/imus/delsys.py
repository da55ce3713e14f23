"""The CSV exports of Delsys Trigno Discover and EMGworks. Each sensor is a part.

The cells of a row are not simultaneous: each column runs at its own rate, and slow ones end early.
Every column is given as an analog channel, among which `mapping` finds the IMU.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from syncsuite.drivers.formats.imus.parts import part_names
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sensors import Columns, header_with
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.layout import Layout, find_header, key, name_and_unit, split
from syncsuite.model import Array, Recording, Signal

FORMAT = "delsys"
TITLE = "Delsys Trigno CSV"

#: A channel may end a few radio frames, of 13.5 ms, before the stated end of the collection.
END_SLACK_S = 0.1

#: The start of a channel's key, and the unit that holds where the file states none.
_USUAL_UNITS = {"acc": "g", "gyro": "deg/s", "mag": "uT"}
_RATE = re.compile(r"(-?\d+(?:[.,]\d+)?) ?Hz", re.IGNORECASE)
_LENGTH = re.compile(r"Collection Length[^\d\n]*(\d+(?:[.,]\d+)?)", re.IGNORECASE)


@dataclass(frozen=True)
class _Channel:
    """A column, timed by the column ``clock`` or else by ``rate_hz``."""

    name: str
    column: int
    clock: int | None = None
    rate_hz: float = 0.0


_Sensors = dict[str, list[_Channel]]


def recognises(source: Source, options: ReadOptions) -> bool:
    return _is_discover(source) or _emgworks_layout(source) is not None


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout, sensors = _discover(source) if _is_discover(source) else _emgworks(source)
    table = Columns.read(source, layout, options)
    for part, channels in sensors.items():
        if signals := _signals(table, channels):
            _check_length(table, signals)
            yield Recording(source.file, FORMAT, tuple(signals), part=part)
        else:
            source.warn(f"The sensor '{part}' holds no samples.")


def _is_discover(source: Source) -> bool:
    return any("trigno discover" in line.casefold() for line in source.head[:5])


def _discover(source: Source) -> tuple[Layout, _Sensors]:
    """Rows of sensors, modes, channels and rates. A sensor is named above its first column."""
    rates = find_header(source.head, lambda cells: any(map(_RATE.fullmatch, cells)))
    rows = [split(line, rates.separator) for line in source.head[: rates.skip]] if rates else []
    rows = [row for row in rows if any(row)]
    if rates is None or len(rows) < 4 or len(rows[-4]) > len(rows[-2]):
        raise source.error("It lacks the rows of sensors, channels and rates.", COPY_AGAIN)
    labels, _, header, _ = rows[-4:]
    # An export with time columns has one more row, of sample periods.
    has_periods = any(re.search(r"\d s\b", line) for line in source.head[rates.skip :][:1])
    layout = Layout(rates.separator, tuple(header), rates.skip + has_periods)
    stated = {at: m[1] for at, cell in enumerate(rates.header) if (m := _RATE.fullmatch(cell))}
    is_clock = [name.endswith("timeseries") for name in layout.keys]

    def channel(at: int) -> _Channel:
        name = name_and_unit(header[at])[0]
        if at and is_clock[at - 1]:
            return _Channel(name, at, clock=at - 1)
        return _Channel(name, at, rate_hz=float(stated.get(at, "0").replace(",", ".")))

    starts = [at for at, label in enumerate(labels) if label]
    parts = part_names([labels[at] for at in starts], [f"column {at + 1}" for at in starts])
    return layout, {
        part: [channel(at) for at in range(start, end) if header[at] and not is_clock[at]]
        for part, start, end in zip(parts, starts, [*starts[1:], len(header)], strict=True)
    }


def _emgworks_layout(source: Source) -> Layout | None:
    def accepts(cells: list[str]) -> bool:
        return len(cells) > 1 and _is_emgworks_clock(cells[0]) and ":" in cells[1]

    return header_with(source, "[s]", accepts)


def _is_emgworks_clock(cell: str) -> bool:
    return cell.casefold().replace(" ", "").startswith("x[s]")


def _emgworks(source: Source) -> tuple[Layout, _Sensors]:
    """Each 'Avanti sensor 1: ACC.X 1' follows the X[s] that times it."""
    layout = _emgworks_layout(source)
    assert layout is not None
    sensors: _Sensors = {}
    clock = 0
    for at, cell in enumerate(layout.header):
        if _is_emgworks_clock(cell):
            clock = at
        elif cell:
            sensor, _, name = name_and_unit(cell)[0].rpartition(":")
            sensors.setdefault(sensor.strip(), []).append(_Channel(name.strip(), at, clock))
    if not any(name_and_unit(cell)[1] for cell in layout.header if not _is_emgworks_clock(cell)):
        source.warn("It states no units. The usual ones of EMGworks are g and deg/s.")
    return layout, sensors


def _signals(table: Columns, channels: list[_Channel]) -> list[Signal]:
    if untimed := [c.name for c in channels if c.clock is None and c.rate_hz <= 0]:
        table.source.warn(f"Channels without a steady rate were left out: {', '.join(untimed)}.")
    left = [channel for channel in channels if channel.name not in untimed]
    signals = []
    names = part_names([c.name for c in left], [f"column {c.column + 1}" for c in left])
    for name, channel in zip(names, left, strict=True):
        usual = next((u for start, u in _USUAL_UNITS.items() if key(name).startswith(start)), "")
        values, unit = table.grid.block([channel.column]), table.unit(channel.column, usual)
        signals.append(table.timed(Signal(name, "analog", _times(table, channel), values, unit)))
    if empty := [signal.name for signal in signals if not signal.valid.any()]:
        table.source.warn(f"Empty channels were left out: {', '.join(empty)}.")
    return [s.take(slice(np.flatnonzero(s.valid)[-1] + 1)) for s in signals if s.valid.any()]


def _times(table: Columns, channel: _Channel) -> Array:
    if channel.clock is None:
        return np.arange(len(table.grid.frame)) / channel.rate_hz
    return table.grid.numbers(channel.clock)


def _check_length(table: Columns, signals: list[Signal]) -> None:
    """The preamble states the length, so a file that was cut at the end of a row still shows it."""
    if stated := _LENGTH.search("\n".join(table.source.head[: table.grid.layout.skip])):
        length_s = float(stated[1].replace(",", "."))
        if any(signal.span_s[1] < length_s - END_SLACK_S for signal in signals):
            table.source.warn(f"It announces {length_s:g} s, but some channels end earlier.")
