"""The tables that people type: the timer log, the participants, and pairs of measurements."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from syncsuite.drivers.options import NO_OPTIONS, ReadOptions
from syncsuite.drivers.source import FilePath, Source, within_memory
from syncsuite.drivers.text.dates import holds_dates, to_seconds
from syncsuite.drivers.text.grid import Grid, read_cells
from syncsuite.drivers.text.layout import Layout, find_header, guess_header, key, name_and_unit
from syncsuite.drivers.text.numbers import describe, to_numbers, unless_blank
from syncsuite.drivers.units import UNITS, to_si
from syncsuite.model import Array, InputError, LogEntry, Participant, Sex, suggest

#: From a toddler to the largest adults. A value outside is in another unit, or mistyped.
PLAUSIBLE = {"mass_kg": (8.0, 350.0), "height_m": (0.6, 2.5), "sensor_height_m": (0.25, 1.6)}
AGES_YEARS = (1.0, 120.0)

DAY_S = 86_400.0
#: Spreadsheets count days since 1900. These are the years 2000 to 2100.
SERIAL_DAYS = (36_526, 73_051)

_LOG_SPELLINGS = {"starts": "start", "starttime": "start", "ends": "end", "endtime": "end"}
_HEIGHT_M = {"": 1.0, **UNITS["marker"]}  # in any other unit, a bare height is not plausible
_MASS_KG = {"kg": 1.0, "lb": 0.45359237, "lbs": 0.45359237}
#: For each size, what people call it and the units that they give it in.
_SIZES = {
    "mass_kg": (("mass", "weight", "bodymass", "bodyweight"), _MASS_KG),
    "height_m": (("height", "bodyheight", "stature"), _HEIGHT_M),
    "sensor_height_m": (("sensorheight",), _HEIGHT_M),
}
_SIZE_SPELLINGS = {
    word + unit: size
    for size, (words, units) in _SIZES.items()
    for word in words
    for unit in ("", *units)
}
_TRAITS = {"age": ("age", "ageyears", "ageyrs", "agey"), "sex": ("sex", "gender")}
SEXES: dict[str, Sex] = {
    **dict.fromkeys(("f", "female", "w", "woman"), "female"),
    **dict.fromkeys(("m", "male", "man"), "male"),
}


@within_memory
def read_table(path: FilePath) -> pd.DataFrame:
    """Any delimited table as trimmed strings, indexed by line. See `number_column`."""
    source = _load_text(path)
    layout = guess_header(source.head)
    if layout is None:
        raise source.error("It holds no table.", "Save it as CSV, with a header row.")
    grid = read_cells(source, layout)
    table = grid.frame.set_axis(list(layout.header), axis="columns")
    table.attrs = {"file": source.file, "decimal_mark": grid.mark}
    return table


def number_column(table: pd.DataFrame, name: str) -> Array:
    """A column of `read_table`, named in any letter case, as floats; NaN where it is blank."""
    cells = text_column(table, name)
    return to_numbers(cells, table.attrs["file"], table.attrs["decimal_mark"])


def text_column(table: pd.DataFrame, name: str) -> "pd.Series[str]":
    """A column of `read_table`, named in any letter case, with or without its unit."""
    file, header = table.attrs["file"], list(table.columns)
    found = [n for n, cell in enumerate(header) if cell == name] or [
        n for n, cell in enumerate(header) if key(cell) == key(name)
    ]
    if not found:
        raise InputError(file, f"It has no column '{name}'.", suggest(name, filter(None, header)))
    if len(found) > 1:
        raise InputError(file, f"Several columns are called '{name}'.", "Rename all but one.")
    return table.iloc[:, found[0]]


@within_memory
def read_log(path: FilePath, options: ReadOptions = NO_OPTIONS) -> tuple[LogEntry, ...]:
    """The timer log: columns ``test``, ``start`` and optionally ``end``, as seconds or dates."""
    source = _load_text(path)
    spellings = _LOG_SPELLINGS | {key(theirs): ours for ours, theirs in options.columns.items()}
    grid, columns = _read_named(source, ["test", "start"], ["end"], spellings)
    tests = grid.cells(columns["test"])
    starts_s = _seconds(source, grid, columns["start"], options)
    ends_s = np.full(len(tests), np.nan)
    if "end" in columns:
        ends_s = _seconds(source, grid, columns["end"], options)
    if holds_dates(grid.cells(columns["start"])) and np.nanmax(starts_s) < DAY_S:
        starts_s, ends_s = _past_midnight(starts_s, ends_s)
    times = np.concatenate([starts_s, ends_s[~np.isnan(ends_s)]])
    if SERIAL_DAYS[0] < times.min() < times.max() < min(times.min() + 1, SERIAL_DAYS[1]):
        raise source.error(
            "Its times span less than a second, and look like a spreadsheet's count of days.",
            "Format them as yyyy-mm-dd hh:mm:ss and save the file again.",
        )
    for wrong, problem in (
        ((tests == "").to_numpy(), "names no test"),
        (np.isnan(starts_s), "has no start"),
        (ends_s < starts_s, "ends before it starts"),
    ):
        if wrong.any():
            raise source.error(f"Line {tests.index[wrong][0]} {problem}.", "Correct or remove it.")
    return tuple(
        LogEntry(test, float(start_s), unless_blank(end_s))
        for test, start_s, end_s in zip(tests, starts_s, ends_s, strict=True)
    )


@within_memory
def read_participants(path: FilePath) -> dict[str, Participant]:
    """People by name: ``participant``, and any size in `PLAUSIBLE`, age, sex and group.

    Labs code age and sex in many ways. One that is not plain stays unknown, and costs only a norm.
    """
    source = _load_text(path)
    grid, columns = _read_named(source, ["participant"], list(PLAUSIBLE), _SIZE_SPELLINGS)
    names = grid.cells(columns.pop("participant"))
    if (unnamed := names == "").any():
        raise source.error(f"Line {names.index[unnamed][0]} names no participant.", "Correct it.")
    if (again := names.duplicated()).any():
        raise source.error(f"{describe(names[again])} for the second time.", "Keep one row.")
    sizes = {size: _plausible(source, grid, column, size) for size, column in columns.items()}
    ages, sexes = _cells(grid, *_TRAITS["age"]), _cells(grid, *_TRAITS["sex"])
    groups = _cells(grid, "group")
    return {
        name: Participant(
            name,
            **{size: unless_blank(values[row]) for size, values in sizes.items()},
            age_years=_age_years(ages[row]),
            sex=SEXES.get(sexes[row].casefold()),
            group=groups[row] or None,
        )
        for row, name in enumerate(names)
    }


def participant_field(header: str) -> str:
    """What `read_participants` takes a column for.

    >>> participant_field("Weight (lb)"), participant_field("Gender")
    ('mass_kg', 'sex')
    """
    spelled = key("".join(name_and_unit(header)))
    trait = next((trait for trait, words in _TRAITS.items() if spelled in words), key(header))
    return _SIZE_SPELLINGS.get(spelled) or _SIZE_SPELLINGS.get(key(header), trait)


def _cells(grid: Grid, *names: str) -> list[str]:
    """The first of these columns that the table has, or else blanks."""
    spelled = [key("".join(name_and_unit(cell))) for cell in grid.layout.header]
    column = next((spelled.index(name) for name in names if name in spelled), None)
    return [""] * len(grid.frame) if column is None else list(grid.cells(column))


def _age_years(cell: str) -> float | None:
    if not re.fullmatch(r"\d+([.,]\d+)?", cell):
        return None
    years = float(cell.replace(",", "."))
    return years if AGES_YEARS[0] <= years <= AGES_YEARS[1] else None


def _load_text(path: FilePath) -> Source:
    source = Source.load(path)
    if not source.text:
        raise source.error("It is not a text table.", "Save it as CSV.")
    return source


def _read_named(
    source: Source, required: Sequence[str], optional: Sequence[str], spellings: Mapping[str, str]
) -> tuple[Grid, dict[str, int]]:
    """The table under the header that has the required names, and where each name is."""

    def ours(cell: str) -> str:
        with_unit = key("".join(name_and_unit(cell)))  # so "Mass (kg)" is mass_kg
        return spellings.get(with_unit) or spellings.get(key(cell), key(cell))

    def accepts(cells: list[str]) -> bool:
        return set(required) <= set(map(ours, cells))

    def header_of(sheet: Source) -> Layout | None:
        layout = guess_header(sheet.head)
        return layout if layout and accepts([*layout.header]) else find_header(sheet.head, accepts)

    sheets = [source.member(n) for n in source.members] if len(source.members) > 1 else [source]
    found = [(sheet, layout) for sheet in sheets if (layout := header_of(sheet))]
    if not found:
        raise source.error(
            f"It has no header with {' and '.join(map(repr, required))}.",
            f"Begin the table with the line: {','.join([*required, *optional])}",
        )
    if len(found) > 1:
        cause = f"{len(found)} of its sheets have a column {' and '.join(map(repr, required))}."
        raise source.error(cause, "Save the one that is meant as a file of its own.")
    sheet, layout = found[0]
    names = list(map(ours, layout.header))
    wanted = [name for name in (*required, *optional) if name in names]
    columns = {}
    for name in wanted:
        alike = [column for column, theirs in enumerate(names) if theirs == name]
        if name in PLAUSIBLE:  # height_m may stand beside the height_cm that it was computed from
            alike = [column for column in alike if layout.keys[column] == key(name)] or alike
        if len(alike) > 1:
            raise source.error(f"Several columns are called '{name}'.", "Keep one.")
        columns[name] = alike[0]
    return read_cells(sheet, layout), columns


def _past_midnight(starts_s: Array, ends_s: Array) -> tuple[Array, Array]:
    """No visit lasts half a day, so times of day that seem to are of two days."""
    latest_s = np.nanmax(starts_s)
    starts_s, ends_s = (t + DAY_S * (t < latest_s - DAY_S / 2) for t in (starts_s, ends_s))
    return starts_s, ends_s


def _seconds(source: Source, grid: Grid, column: int, options: ReadOptions) -> Array:
    cells = grid.cells(column)
    if holds_dates(cells):
        return to_seconds(cells, source.file, options.day_first)
    name, unit = name_and_unit(grid.layout.header[column])
    return grid.numbers(column) * to_si(source, options, "time", unit or "s", f"'{name}'")


def _plausible(source: Source, grid: Grid, column: int, size: str) -> Array:
    cell, (words, units) = grid.layout.header[column], _SIZES[size]
    spelled = key("".join(name_and_unit(cell)))
    unit = next((unit for unit in units for word in words if word + unit == spelled), None)
    if unit is None:
        raise source.error(
            f"The unit of column '{cell}' is unknown or not stated.",
            f"Put one of these in brackets after its name: {', '.join(filter(None, units))}.",
        )
    values = grid.numbers(column) * units[unit]
    low, high = PLAUSIBLE[size]
    if (wrong := (values < low) | (values > high)).any():
        raise source.error(
            f"{describe(grid.cells(column)[wrong])}, which is not plausible.",
            f"Give it in {unit or 'm'}, from {low / units[unit]:.3g} to {high / units[unit]:.4g}, "
            "or leave the cell empty.",
        )
    return values
