"""Any delimited text with headers such as ``time [s]``, ``acc_x [m/s^2]`` and ``Fz [N]``."""

import re
from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.formats.table.columns import AXES, Group, assign, find_layout
from syncsuite.drivers.options import GIVE_RATE, ReadOptions
from syncsuite.drivers.sanity import RATE_TOLERANCE
from syncsuite.drivers.sensors import is_rounded
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.dates import holds_dates, to_seconds
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, name_and_unit
from syncsuite.drivers.units import to_si
from syncsuite.dsp.plates import LOADED_N, centre_of_pressure, plate_signals, pushes_down
from syncsuite.model import Array, Recording, Signal

FORMAT = "table"
TITLE = "a plain table"

_PLATE_KINDS = ("force", "moment", "cop")
#: How `export` heads a plate's or a wearable's column, and how it begins each row.
_EXPORTED_COLUMN = re.compile(r"plate\d+_(force|cop)_x \[[Nm]\]|\w+_acc_x \[m/s\^2\]")
_EXPORTED_TIME = re.compile(r"-?\d+\.\d{6},")
_JSON = re.compile(rb'[\s\[]*\{\s*"')


def recognises(source: Source, options: ReadOptions) -> bool:
    return bool(source.text) and not _JSON.match(source.text)


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = find_layout(source, options)
    if not options.columns:
        _refuse_exported_trial(source, layout)
    if len(source.members) > 1:
        source.warn(f"Only its first sheet, '{next(iter(source.members))}', was read.")
    time_column, groups = assign(source, layout, options)
    grid = read_samples(source, layout)
    time_s = _times(source, grid, time_column, options)
    values = {
        group: _values(source, grid, group, columns, options) for group, columns in groups.items()
    }
    signals = [
        Signal(group.name, group.kind, time_s, values[group], _own_unit(grid, columns[0], options))
        for group, columns in groups.items()
        if group.kind not in _PLATE_KINDS
    ]
    for number in sorted({int(group.name) for group in groups if group.kind in _PLATE_KINDS}):
        signals += _plate(source, number, time_s, values)
    if (untimed := np.isnan(time_s)).any():
        source.warn(f"Rows without a time were left out ({untimed.sum()} of {len(time_s)}).")
        signals = [signal.take(~untimed) for signal in signals]
    yield Recording(source.file, FORMAT, tuple(signals))


def _refuse_exported_trial(source: Source, layout: Layout) -> None:
    """Read as one system's table, it would keep its markers and lose the rest."""
    first_row = "".join(source.head[1:2])
    begins_so = layout.header[0] == "time [s]" and _EXPORTED_TIME.match(first_row)
    has_own_sensor = "accx" in layout.keys
    if begins_so and not has_own_sensor and any(map(_EXPORTED_COLUMN.fullmatch, layout.header)):
        raise source.error(
            "It looks like a trial that syncsuite exported, with several systems in one table.",
            "Load it with pandas, or its session with `syncsuite.read_trial`. To read one sensor, "
            "name its columns, as in --column acc_x=back_acc_x (columns in the study file).",
        )


def _times(source: Source, grid: Grid, column: int | None, options: ReadOptions) -> Array:
    if column is None:
        if options.rate_hz is None:
            raise source.error(
                "It has no time column.", f"{GIVE_RATE} Or name one with --column time=HEADER."
            )
        lines = grid.frame.index.to_numpy()
        if lines[-1] - lines[0] >= len(lines):
            return _row_numbers(source, grid) / options.rate_hz
        return np.arange(len(lines)) / options.rate_hz
    cells = grid.cells(column)
    if cells.dtype.kind == "O" and holds_dates(cells):
        time_s = to_seconds(cells, source.file, options.day_first)
    else:
        time_s = grid.numbers(column) * _factor(source, grid, "time", column, options)
    if np.isnan(time_s).all():
        raise source.error(f"Its column '{cells.name}' is empty.", f"Remove it. {GIVE_RATE}")
    if is_rounded(time_s):
        raise source.error(
            f"The times in '{cells.name}' hardly change. A spreadsheet has probably rounded them.",
            f"Use the file as it was exported, or remove that column. {GIVE_RATE}",
        )
    if options.rate_hz is not None:
        found_hz = Signal("time", "analog", time_s, time_s[:, None]).rate_hz
        if abs(found_hz / options.rate_hz - 1) > RATE_TOLERANCE:
            source.warn(f"Its times give {found_hz:.4g} Hz, and were used instead of your rate.")
    return time_s


def _row_numbers(source: Source, grid: Grid) -> Array:
    """Where time is only counted, a row of blank cells is a sample and an empty line is not."""
    is_row = np.array([bool(line.strip(b" \r")) for line in source.text.split(b"\n")])
    numbers = np.cumsum(is_row)[grid.frame.index.to_numpy() - 1]
    return (numbers - numbers[0]).astype(np.float64)


def _values(
    source: Source, grid: Grid, group: Group, columns: dict[int, int], options: ReadOptions
) -> Array:
    """A group's columns in SI units, shape (N, 3). An axis with no column is zero."""
    values = np.zeros((len(grid.frame), len(AXES)), order="F")
    for axis, column in columns.items():
        size = 1.0 if group.kind == "mag" else _factor(source, grid, group.kind, column, options)
        np.multiply(grid.numbers(column), size, out=values[:, axis])
    return values


def _factor(source: Source, grid: Grid, quantity: str, column: int, options: ReadOptions) -> float:
    name, unit = name_and_unit(grid.layout.header[column])
    return to_si(source, options, quantity, unit, f"column '{name}'")


def _own_unit(grid: Grid, column: int, options: ReadOptions) -> str:
    """The unit of a magnetometer. `Signal` gives the other kinds their SI unit."""
    return options.units.get("mag") or name_and_unit(grid.layout.header[column])[1]


def _plate(source: Source, number: int, time_s: Array, values: dict[Group, Array]) -> list[Signal]:
    force_n = values.get(Group("force", str(number)))
    moment_nm = values.get(Group("moment", str(number)))
    cop_m = values.get(Group("cop", str(number)))
    if force_n is None:
        return plate_signals(number, time_s, None, moment_nm, cop_m)
    if pushes_down(force_n[:, 2]):
        source.warn(f"Fz of plate {number} is negative, so its forces and moments were reversed.")
        force_n, moment_nm = -force_n, None if moment_nm is None else -moment_nm
    if cop_m is not None:
        cop_m[force_n[:, 2] < LOADED_N] = np.nan
    elif moment_nm is not None:
        source.warn(
            f"The centre of pressure of plate {number} was computed from its moments, "
            "taken to be about a point on its surface."
        )
        cop_m = centre_of_pressure(force_n, moment_nm)
    return plate_signals(number, time_s, force_n, moment_nm, cop_m)
