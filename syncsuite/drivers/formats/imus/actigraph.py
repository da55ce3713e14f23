"""The raw CSV of ActiGraph's ActiLife, from the main accelerometer or the IMU of a GT9X Link.

Ten lines of preamble give the rate and the start. The header and the timestamps are optional.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime

import numpy as np
import pandas as pd

from syncsuite.drivers.options import GIVE_RATE, ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.sensors import Columns
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.dates import to_seconds
from syncsuite.drivers.text.layout import Layout, split
from syncsuite.drivers.text.numbers import is_number
from syncsuite.model import Array, Kind, Recording, Signal

FORMAT = "actigraph"
TITLE = "ActiGraph CSV"

#: Timestamps are cut to the millisecond, so that those of 30 Hz step by 33 or 34 ms.
STAMP_ROUNDING_S = 0.0011
#: A worn sensor's noise changes some axis far sooner than this. One that sleeps repeats itself.
MIN_SLEEP_S = 2.0

_SENSORS: dict[Kind, tuple[str, str]] = {
    "acc": ("accelerometer", "g"),
    "gyr": ("gyroscope", "deg/s"),
    "mag": ("magnetometer", "uT"),
}
_ACC, _GYR, _MAG = ([f"{name} {axis}" for axis in "xyz"] for name, _ in _SENSORS.values())
#: The columns of an export without a header, by their number.
_UNNAMED = {3: _ACC, 10: [*_ACC, "temperature", *_GYR, *_MAG]}
#: ActiGraph numbers the axes from the one that is vertical at the hip.
_NUMBERED = {"axis1": _ACC[1], "axis2": _ACC[0], "axis3": _ACC[2]}
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_SIGNATURE = re.compile(r"Data (Table )?File Created By ActiGraph", re.IGNORECASE)
_STATED_RATE = re.compile(r"\bat ([1-9]\d*) ?Hz")
_DATE_FORMAT = re.compile(r"date format (.*?)(?: at \d| Filter| -{3}|$)")
_STAMP = r"^(.*\S)[ T]+(\d\d?)[:.](\d\d)[:.](\d\d(?:[.,]\d+)?) ?([AP]M)?$"
_EXPORT_RAW = "Export the .gt3x file from ActiLife as raw CSV."


def recognises(source: Source, options: ReadOptions) -> bool:
    """With its columns named it is a plain table, but counts are no acceleration even then."""
    is_signed = any(map(_SIGNATURE.search, source.head[:3]))
    return is_signed and (not options.columns or _epoch(source) is not None)


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    if epoch := _epoch(source):
        cause = f"It holds activity counts in epochs of {epoch}, not acceleration."
        raise source.error(cause, _EXPORT_RAW)
    table = Columns.read(_whole_rows(source), _layout(source), options)
    if table.axes("accelerometer") is None:
        raise source.error("It lacks the columns Accelerometer X, Y and Z.", _EXPORT_RAW)
    time_s = _times(table)
    acc, *others = (
        table.signal(kind, time_s, columns, unit)
        for kind, (prefix, unit) in _SENSORS.items()
        if (columns := table.axes(prefix))
    )
    if stated_hz := _stated_rate_hz(source):
        check_rate(source, acc, stated_hz)
    yield Recording(source.file, FORMAT, _while_awake(source, acc, others))


def _title(source: Source) -> str:
    return next(filter(_SIGNATURE.search, source.head))


def _field(source: Source, name: str) -> str:
    """What follows a name in the preamble, without the empty cells that a spreadsheet adds."""
    lines = (line.strip('",;\t ') for line in source.head)
    return next((s.removeprefix(name).strip('",;\t ') for s in lines if s.startswith(name)), "")


def _epoch(source: Source) -> str | None:
    """The period that counts were summed over. That of raw samples is 00:00:00."""
    period = _field(source, "Epoch Period (hh:mm:ss)")
    return period if re.search("[1-9]", period) else None


def _stated_rate_hz(source: Source) -> float | None:
    stated = _STATED_RATE.search(_title(source))
    return float(stated[1]) if stated else None


def _whole_rows(source: Source) -> Source:
    """Trailing zeros are not written, so only the line end shows that the last value is whole."""
    text, _, rest = source.text.rpartition(b"\n")
    if not rest.strip():
        return source
    source.warn("The last row has no line end and may be cut off, so it was left out.")
    return Source(source.file, text + b"\n", b"", warnings=source.warnings)


def _layout(source: Source) -> Layout:
    """A line of dashes ends the preamble."""
    lines = source.head
    end = next((n for n, s in enumerate(lines) if re.fullmatch(r"\W*-{20}\W*", s)), len(lines))
    first = next((n for n in range(end + 1, len(lines)) if lines[n].strip(",;\t ")), None)
    if first is None:
        raise source.error("It has no rows of samples after its preamble.", COPY_AGAIN)
    separator = next((mark for mark in "\t;" if mark in lines[first]), ",")
    cells = split(lines[first].rstrip(separator), separator)
    if not is_number(cells[-1]):
        names = (_NUMBERED.get(cell.casefold(), cell) for cell in cells)
        return Layout(separator, tuple(names), first + 1)
    stamp = [] if is_number(cells[0]) else ["timestamp"]
    if (unnamed := _UNNAMED.get(len(cells) - len(stamp))) is None:
        raise source.error(
            f"It has no header, and ActiLife has no raw export with its {len(cells)} columns.",
            f"{_EXPORT_RAW} Tick the option for column headers.",
        )
    return Layout(separator, (*stamp, *unnamed), first)


def _times(table: Columns) -> Array:
    """Evenly spaced from the start, unless the timestamps show that rows were taken out."""
    source, stamps_s = table.source, _timestamps(table)
    rows = np.arange(len(table.grid.frame), dtype=np.float64)
    if stamps_s is None and table.options.rate_hz:  # from 0, as in any table that is given a rate
        return rows / table.options.rate_hz
    if (rate_hz := _stated_rate_hz(source)) is None:
        if stamps_s is None:
            raise source.error("It has neither timestamps nor a sampling rate.", GIVE_RATE)
        return stamps_s
    elapsed_s = rows / rate_hz
    if stamps_s is None:
        return _start_s(table) + elapsed_s
    even_s: Array = stamps_s[0] + elapsed_s
    return even_s if np.abs(stamps_s - even_s).max() < STAMP_ROUNDING_S else stamps_s


def _timestamps(table: Columns) -> Array | None:
    if (column := table.find("timestamp")) is None:
        return None
    stamps_s = _seconds(table, table.grid.cells(column))
    if np.isfinite(stamps_s).any() and np.count_nonzero(np.diff(stamps_s)) >= len(stamps_s) // 2:
        return stamps_s
    table.source.warn(
        "Its timestamps have lost their date or their decimals, as in a spreadsheet. The rows "
        "were timed by the rate, which holds only if none was taken out."
    )
    return None


def _start_s(table: Columns) -> float:
    start = " ".join(_field(table.source, f"Start {name}") for name in ("Date", "Time"))
    start_s = float(_seconds(table, pd.Series([start]))[0])
    if np.isnan(start_s):
        raise table.source.error(f"Its start, '{start}', is not a date and a time.", _EXPORT_RAW)
    return start_s


def _seconds(table: Columns, stamps: "pd.Series[str]") -> Array:
    """Dates with a time of day as Unix seconds, as if in UTC; NaN for anything else."""
    fields = stamps.astype(str).str.strip().str.extract(_STAMP)
    days_s = fields[0].map({day: _midnight_s(table, day) for day in fields[0].dropna().unique()})
    hours = fields[1].astype(float)
    hours = hours.where(fields[4].isna(), hours % 12 + 12 * (fields[4] == "PM"))
    seconds = fields[3].astype("string").str.replace(",", ".").astype(float)
    total_s = days_s.astype(float) + (3600 * hours + 60 * fields[2].astype(float) + seconds)
    return np.asarray(total_s, np.float64)


def _midnight_s(table: Columns, date: str) -> float:
    """Dates are written as on the computer that exported them, in a format that the title gives."""
    source, day_first = table.source, table.options.day_first
    stated = _DATE_FORMAT.search(_title(source))
    order = "".join(dict.fromkeys(re.findall("[dMy]", stated[1]))) if stated else ""
    if re.match(r"\d{4}", date):
        order = "yMd"
    elif day_first is not None:
        order = "dMy" if day_first else "Mdy"
    elif len(order) != len("dMy"):
        cells = pd.Series([f"{date} 00:00:00"], index=[4], name="Start Date")
        return float(to_seconds(cells, source.file, None)[0])
    fields = dict(zip(order, re.findall(r"\d+|[a-z]{3,}", date.casefold()), strict=False))
    try:
        month = int(fields["M"]) if fields["M"].isdigit() else _MONTHS.index(fields["M"][:3]) + 1
        year = int(fields["y"].rjust(3, "0").rjust(4, "2"))
        return datetime(year, month, int(fields["d"]), tzinfo=UTC).timestamp()
    except (KeyError, ValueError):
        raise source.error(
            f"Its date '{date}' is not in the order {'/'.join(order.lower())}.",
            "Say which comes first with --day-first or --month-first (day_first in the study "
            "file), or write it as in 2024-03-01.",
        ) from None


def _while_awake(source: Source, acc: Signal, others: list[Signal]) -> tuple[Signal, ...]:
    """In idle sleep nothing is measured. ActiLife repeats the last sample, or writes zeros."""
    runs = np.cumsum(np.r_[False, (np.diff(acc.values, axis=0) != 0).any(axis=1)])
    is_repeat = np.r_[False, np.diff(runs) == 0] & (runs > 0)  # the first has no sample before it
    is_long = np.bincount(runs)[runs] > MIN_SLEEP_S * acc.rate_hz
    asleep = (is_repeat & is_long) | ~acc.values.any(axis=1)
    if not asleep.any():
        return (acc, *others)
    source.warn(
        f"{asleep.sum()} of {len(acc)} samples are zeros or repeats, as in idle sleep, and were "
        "taken as missing. Switch idle sleep mode off to record quiet standing."
    )
    return tuple(
        replace(signal, values=np.where(asleep[:, None], np.nan, signal.values))
        for signal in (acc, *others)
    )
