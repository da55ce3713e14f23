"""Which column of a table is the time, and in what unit."""

import math
import sys
from collections.abc import Mapping, Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from syncsuite.drivers.formats.table.columns import Group
from syncsuite.drivers.formats.table.names import TIME, UNNAMED, Name
from syncsuite.drivers.formats.table.physics import Guess
from syncsuite.drivers.formats.table.reading import Reading
from syncsuite.drivers.options import GIVE_RATE
from syncsuite.drivers.sanity import PLAUSIBLE_RATE_HZ, RATE_TOLERANCE
from syncsuite.drivers.sensors import is_rounded
from syncsuite.drivers.text.dates import DayOrMonthError, holds_dates, to_seconds
from syncsuite.drivers.text.layout import key
from syncsuite.drivers.units import UNITS, factor
from syncsuite.model import Array, InputError, Mask, Signal

#: Units are a factor of 1000 apart, so only one gives a rate in here. Ticks of 10 or 32.768 kHz
#: mostly give none.
USUAL_RATE_HZ = (15.0, 1250.0)
#: Ticks and counts are whole numbers, so seconds are believed from a lower rate, and for a plate
#: up to a higher one.
MIN_RATE_IN_S_HZ, MAX_PLATE_RATE_HZ = 4.5, 5000.0
#: The years 2000 to 2040.
UNIX_S = (0.946e9, 2.21e9)
DAY_S = 86_400
#: A clock's pace is measured over this many rows, which is longer than any batch.
PACE_ROWS = 200
#: Excel and MATLAB count their dates in days.
_UNITS = ("s", "ms", "us", "ns", "days")
_UNNAMED = ("", "unnamed0")


class _Clock(NamedTuple):
    """A column that may be the time. Dates are in seconds already."""

    column: int
    name: Name
    values: Array
    is_dates: bool = False


def find_times(
    reading: Reading, names: Mapping[int, Name], shares: Sequence[tuple[Group, Mask | slice]]
) -> list[Array | None]:
    """For each signal, the times of its rows in seconds; None while they are an open question."""
    by_section: dict[range, Array | None] = {}
    sections, times_s = _sections(names, [group for group, _ in shares]), []
    for group, rows in shares:
        section = next(each for each in sections if min(group.columns.values()) in each)
        if section not in by_section:
            near = {c: name for c, name in names.items() if c in section or name.quantity != TIME}
            far = {column: Name(UNNAMED) for column in names if column not in near}
            by_section[section] = _column_times(reading, near | far, rows)
        time_s = by_section[section]
        times_s.append(_counted(reading, rows) if time_s is None else time_s[rows])
    return times_s


def _sections(names: Mapping[int, Name], groups: Sequence[Group]) -> list[range]:
    """Tables that were pasted side by side each keep their time, before or after their signals."""
    clocks = [column for column, name in names.items() if name.quantity == TIME]
    signals = [column for group in groups for column in group.columns.values()]
    runs = [list(run) for _, run in groupby(sorted(clocks + signals), clocks.__contains__)]
    if len(runs) < 4 or sum(names[column].own for column in clocks) == 1:
        return [range(sys.maxsize)]
    starts = [run[0] for run in runs[2:-1:2]]
    return [range(start, end) for start, end in pairwise([0, *starts, sys.maxsize])]


def _column_times(reading: Reading, names: Mapping[int, Name], rows: Mask | slice) -> Array | None:
    """Of every row. The rate is judged from the ``rows`` of one sensor."""
    options = reading.options
    own = {c: name for c, name in names.items() if name.quantity == TIME and name.own}
    if len(own) == 1:
        clock = _read(reading, *own.popitem())
        # Whole seconds, or a count of rows, give way to a better column beside them.
        if not (clock.is_dates or clock.name.unit or TIME in {*options.columns, *options.units}):
            clock = (
                clock if _unit(reading, clock, rows).sure else _best(reading, names, rows) or clock
            )
    elif (best := _best(reading, names, rows)) and not _gives_way_to_rate(reading, best, rows):
        clock = best
    else:
        if options.rate_hz is None:
            reading.ask("rate_hz", "It has no time column, so its rate in Hz is needed.")
        return None
    time_s = _seconds(reading, _with_fraction(reading, names, clock), rows)
    reading.used.add(clock.column)
    if time_s is not None and options.rate_hz is not None:
        found_hz = rate_of(time_s[rows])
        if abs(found_hz / options.rate_hz - 1) > RATE_TOLERANCE:
            reading.source.warn(
                f"Its times give {found_hz:.4g} Hz, and were used instead of your rate."
            )
    return time_s


def _counted(reading: Reading, rows: Mask | slice) -> Array | None:
    """Where time is only counted, a row of blank cells is a sample and an empty line is not."""
    if (rate_hz := reading.options.rate_hz) is None:
        return None
    if not isinstance(rows, slice):
        return np.arange(np.count_nonzero(rows)) / rate_hz
    lines = reading.grid.frame.index.to_numpy()
    if lines[-1] - lines[0] < len(lines):
        return np.arange(len(lines)) / rate_hz
    is_row = np.array([bool(line.strip(b" \r")) for line in reading.source.text.split(b"\n")])
    numbers = np.cumsum(is_row)[lines - 1]
    time_s: Array = (numbers - numbers[0]) / rate_hz
    return time_s


def rate_of(time_s: Array) -> float:
    return Signal(TIME, "analog", time_s, time_s[:, None]).rate_hz


def pace(values: Array) -> float:
    """The usual step from row to row, through batches and gaps; NaN if they do not advance."""
    values = values[np.isfinite(values)]
    if not (apart := min(PACE_ROWS, len(values) // 3) or len(values) - 1) > 0:
        return math.nan
    steps = values[apart:] - values[:-apart]
    return float(np.median(steps)) / apart if np.mean(steps > 0) > 0.9 else math.nan


def is_counter(values: Array) -> bool:
    """A count of samples, with or without lost ones, is no time."""
    return bool(np.mean(np.diff(values) == 1) > 0.5) if len(values) > 1 else False


def _read(reading: Reading, column: int, name: Name) -> _Clock:
    cells, file = reading.grid.cells(column), reading.source.file
    if cells.dtype.kind != "O" or not holds_dates(cells):
        return _Clock(column, name, reading.grid.numbers(column))
    try:
        time_s = to_seconds(cells, file, reading.options.day_first)
    except DayOrMonthError as error:
        time_s = to_seconds(cells, file, day_first=True)
        if name.own or (reading.options.rate_hz is None and pace(time_s) > 0):
            reading.ask("day_first", f"{error.cause} If the month does, write --month-first.")
    if (is_timed := np.isfinite(time_s)).any() and time_s[is_timed].max() < DAY_S:
        time_s[is_timed] = np.unwrap(time_s[is_timed], period=DAY_S)
    return _Clock(column, name, time_s, is_dates=True)


def _best(reading: Reading, names: Mapping[int, Name], rows: Mask | slice) -> _Clock | None:
    """Of several clocks, the steadiest is the sensor's own. The others tell of arrival."""
    clocks = []
    for column, cell in enumerate(reading.grid.layout.header):
        name = names.get(column, Name(TIME))
        if name.quantity != TIME:
            continue
        is_text = reading.grid.frame[column].dtype.kind == "O"
        if column in names or (
            holds_dates(reading.grid.cells(column)[:PACE_ROWS])
            if is_text
            else key(cell) in _UNNAMED
        ):
            try:
                clock = _read(reading, column, name)
            except InputError:  # a date without a time, or a word
                continue
            values = clock.values[rows]
            # An unnamed column of whole numbers is an index, perhaps of every other row.
            is_index = column not in names and not is_text and not np.any(values % 1 > 0)
            if pace(values) > 0 and not (is_index and values[0] < UNIX_S[0]):
                clocks.append(clock)

    def rank(clock: _Clock) -> tuple[bool, float, bool]:
        values = clock.values[rows]
        is_known = (
            clock.is_dates or factor(TIME, clock.name.unit) or _unit(reading, clock, rows).sure
        )
        unevenness = float(np.nanmedian(np.abs(np.diff(values) / pace(values) - 1)))
        return not is_known, round(unevenness, 2), not clock.is_dates

    best = min(clocks, key=rank, default=None)
    if best and len(clocks) > 1:
        reading.infer(f"the time is '{reading.grid.layout.header[best.column]}' (the steadiest)")
    return best


def _with_fraction(reading: Reading, names: Mapping[int, Name], clock: _Clock) -> _Clock:
    """Whole seconds, with the rest from a column such as ROS's `nsecs`."""
    others = [c for c, name in names.items() if name.quantity == TIME and c != clock.column]
    repeats = bool(others) and np.mean(np.diff(clock.values) == 0) > 0.5
    for column in others if repeats else ():
        size = factor(TIME, names[column].unit)
        if size and reading.grid.frame[column].dtype.kind != "O":
            fraction_s = reading.grid.numbers(column) * size
            if (fraction_s < 1).all() and (np.diff(time_s := clock.values + fraction_s) > 0).all():
                reading.used.add(column)
                return clock._replace(values=time_s, name=clock.name._replace(unit="s"))
    return clock


def _gives_way_to_rate(reading: Reading, clock: _Clock, rows: Mask | slice) -> bool:
    """The user's rate counts the rows from zero, unless a clock shows that this would be wrong."""
    if (rate_hz := reading.options.rate_hz) is None or TIME in reading.options.units:
        return False
    guess = _unit(reading, clock, rows)
    size = factor(TIME, "s" if clock.is_dates else clock.name.unit or guess.unit * guess.sure)
    if size is None or is_rounded(values := clock.values[rows]):
        return True
    astray_s = (values - values[0]) * size - np.arange(len(values)) / rate_hz
    return bool(np.fmax.reduce(np.abs(astray_s)) < 1 / rate_hz)


def _seconds(reading: Reading, clock: _Clock, rows: Mask | slice) -> Array | None:
    header, options = reading.grid.layout.header[clock.column], reading.options
    if np.isnan(clock.values).all():
        raise reading.source.error(f"Its column '{header}' is empty.", f"Remove it. {GIVE_RATE}")
    if is_rounded(clock.values[rows]):
        cause = f"The times in '{header}' hardly change, as when a spreadsheet has rounded them"
        if options.rate_hz is None:
            reading.ask("rate_hz", f"{cause}. Use the file as it was exported, or give its rate.")
        else:
            reading.source.warn(f"{cause}. Its rows were counted instead, so a gap goes unseen.")
        return None
    if clock.is_dates:
        return clock.values
    if factor(TIME, clock.name.unit) or TIME in options.units:
        return clock.values * reading.size(TIME, clock.name.unit)
    guess, values = _unit(reading, clock, rows), clock.values[rows]
    if not guess.sure and is_counter(values):
        if options.rate_hz is not None:
            return clock.values / options.rate_hz
        cause = f"Its column '{header}' counts the samples, so their rate in Hz is needed."
        reading.ask("rate_hz", cause)
        return None
    why = "the date" if _is_unix(values, guess.unit) else ""
    unit = reading.unit_for(TIME, clock.name.unit, lambda: guess, why=why)
    return clock.values * reading.size(TIME, unit) if unit else None


def _unit(reading: Reading, clock: _Clock, rows: Mask | slice) -> Guess:
    values, given_hz = clock.values[rows], reading.options.rate_hz
    rates_hz = {unit: 1 / (pace(values) * UNITS[TIME][unit]) for unit in _UNITS}
    possible = [
        u for u, hz in rates_hz.items() if PLAUSIBLE_RATE_HZ[0] <= hz <= PLAUSIBLE_RATE_HZ[1]
    ]
    if is_counter(values) and not _is_unix(values, "ms"):
        return Guess()
    for unit in possible:
        rate_hz = rates_hz[unit]
        low_hz, high_hz = USUAL_RATE_HZ
        if unit == "s":
            low_hz = MIN_RATE_IN_S_HZ
            high_hz = MAX_PLATE_RATE_HZ if "force" in reading.quantities else high_hz
        if given_hz is None:
            is_expected = low_hz <= rate_hz <= high_hz
        else:
            is_expected = abs(rate_hz / given_hz - 1) < 2 * RATE_TOLERANCE
        if is_expected or _is_unix(values, unit):
            return Guess(unit, sure=True)
    return Guess(possible[0] if possible else "")


def _is_unix(values: Array, unit: str) -> bool:
    return bool(unit) and UNIX_S[0] < np.fmin.reduce(values) * UNITS[TIME][unit] < UNIX_S[1]
