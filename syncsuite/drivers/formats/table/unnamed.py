"""What columns hold where no header says so, judged by their values."""

from collections.abc import Mapping, Sequence
from itertools import groupby

import numpy as np

from syncsuite.drivers.formats.table.columns import MAP_THEM, is_unnamed, listed
from syncsuite.drivers.formats.table.names import AXES, TIME, Name
from syncsuite.drivers.formats.table.physics import acceleration_unit, swings_about_zero
from syncsuite.drivers.formats.table.reading import Reading
from syncsuite.drivers.formats.table.times import is_counter, pace
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.dates import holds_dates
from syncsuite.drivers.text.layout import Layout
from syncsuite.model import Array

#: A measurement falls on at least this share of rows. A label, a clock or a count does not.
MIN_FALLING = 0.1
#: An accelerometer's second differences are at least this share of gravity. A marker one metre
#: from the origin, or a filter's estimate of gravity, is smoother.
MIN_ROUGHNESS = 0.002
_ENOUGH_ROWS = 20_000


def propose_names(reading: Reading, known: Mapping[int, Name]) -> dict[int, Name]:
    """A time, the three columns that show gravity, and perhaps a gyroscope after them.

    It is asked about unless the table has no header, its measurements come in threes, and just
    one three is an accelerometer.
    """
    header, frame = reading.grid.layout.header, reading.grid.frame[:_ENOUGH_ROWS]
    numeric = [column for column in range(len(header)) if frame[column].dtype.kind in "fiu"]
    numbers = {column: frame[column].to_numpy(np.float64) for column in numeric}
    measured = [c for c, values in numbers.items() if c not in known and _is_measured(values)]
    runs = [[c for _, c in run] for _, run in groupby(enumerate(measured), lambda n: n[1] - n[0])]
    in_threes = all(len(run) % 3 == 0 for run in runs if len(run) >= 3)
    threes = [run[n : n + 3] for run in runs for n in range(0, len(run) - 2, 3 if in_threes else 1)]
    blocks = [np.column_stack([numbers[column] for column in three]) for three in threes]
    units = [acceleration_unit(block, None) for block in blocks]
    showing = [n for n, guess in enumerate(units) if guess.unit]
    if not is_unnamed(reading.grid.layout):  # names that we do not know are mostly of markers
        showing = [n for n in showing if units[n].unit == "m/s^2" or _is_rough(blocks[n])]
    if not showing:
        raise nothing_known(reading.source, reading.grid.layout)
    first = min(showing, key=lambda n: _length_spread(blocks[n]) if not in_threes else n)
    is_timed = any(name.quantity == TIME for name in known.values())
    names = {} if is_timed else _clock(reading, numbers)
    names |= _triple(reading, "acc", threes[first])
    after = [column + 3 for column in threes[first]]
    if after in threes and swings_about_zero(blocks[threes.index(after)]):
        names |= _triple(reading, "gyr", after)
    has_rival = any(guess.sure for guess in units[first + 1 :])
    is_sure = in_threes and not has_rival and is_accelerometer(blocks[first])
    if is_unnamed(reading.grid.layout) and is_sure:
        reading.infer(
            f"columns {threes[first][0] + 1} to {threes[first][2] + 1} are the acceleration"
        )
    else:
        opening = "It has no header." if is_unnamed(reading.grid.layout) else _unknown(header)
        ask_for(reading, "acc", f"{opening} Check the columns that are proposed here.")
    return {**known, **names}


def is_accelerometer(values: Array) -> bool:
    """Whether three columns with no name can be nothing else."""
    unit = acceleration_unit(values, None)
    if not unit.sure or unit.unit in ("mg", "mm/s^2"):  # as likely a position in mm, or a force
        return False
    return _is_rough(values)


def _is_rough(values: Array) -> bool:
    bends = np.linalg.norm(np.diff(values, n=2, axis=0), axis=1)
    bends, size = bends[np.isfinite(bends)], np.nanmedian(np.linalg.norm(values, axis=1))
    return bool(len(bends) > 0 and np.median(bends) > MIN_ROUGHNESS * size)


def ask_for(reading: Reading, quantity: str, sentence: str) -> None:
    for axis in AXES:
        reading.ask(f"columns.{quantity}_{axis}", sentence)


def propose(reading: Reading, name: str, column: int) -> None:
    """By its header if that tells it from the others, or else by its number."""
    header = reading.grid.layout.header
    is_distinct = header[column] and header.count(header[column]) == 1
    reading.columns[name] = header[column] if is_distinct else str(column + 1)


def _triple(reading: Reading, quantity: str, columns: Sequence[int]) -> dict[int, Name]:
    for axis, column in zip(AXES, columns, strict=True):
        propose(reading, f"{quantity}_{axis}", column)
    return {column: Name(quantity, axis) for axis, column in enumerate(columns)}


def _clock(reading: Reading, numbers: Mapping[int, Array]) -> dict[int, Name]:
    """The first column that advances. A later one is more likely a count of steps."""
    for column in range(len(reading.grid.layout.header)):
        if column in numbers:
            values = numbers[column]
            is_clock = pace(values) > 0 and not is_counter(values) and not _is_measured(values)
            if _is_measured(values):
                break
        else:
            cells = reading.grid.cells(column)
            is_clock = holds_dates(cells) and cells.nunique() > len(cells) / 2
        if is_clock:
            propose(reading, TIME, column)
            reading.infer(f"column {column + 1} is the time")
            return {column: Name(TIME, own=True)}
    return {}


def _is_measured(values: Array) -> bool:
    return len(values) > 1 and bool(np.mean(np.diff(values) < 0) > MIN_FALLING)


def _length_spread(values: Array) -> float:
    lengths = np.linalg.norm(values, axis=1)
    return float(np.nanstd(lengths) / np.nanmean(lengths))


def _unknown(header: Sequence[str]) -> str:
    return f"None of its columns is a known signal. They are: {listed(header)}."


def nothing_known(source: Source, layout: Layout) -> Exception:
    if is_unnamed(layout):
        return source.error(
            "It has no header, and no three of its columns show gravity.",
            "Give their numbers, as in --column time=1 --column acc_x=2 "
            "(columns in the study file).",
        )
    return source.error(
        _unknown(layout.header),
        "Use headers such as 'time [s]', 'acc_x [m/s^2]' and 'Fz [N]', "
        f"or map yours by name or number with {MAP_THEM}.",
    )
