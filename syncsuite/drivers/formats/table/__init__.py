"""Any delimited text: its columns by their names, and what those leave open by physics."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from syncsuite.drivers.formats.table.columns import (
    find_layout,
    group_columns,
    is_unnamed,
    listed,
    name_columns,
)
from syncsuite.drivers.formats.table.imus import imu_signals
from syncsuite.drivers.formats.table.lab import lab_signals, with_pressure
from syncsuite.drivers.formats.table.names import AXES, PLATE
from syncsuite.drivers.formats.table.reading import Block, Reading
from syncsuite.drivers.formats.table.rows import Share, share_rows
from syncsuite.drivers.formats.table.times import find_times
from syncsuite.drivers.formats.table.unnamed import nothing_known, propose_names
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout
from syncsuite.drivers.upright import upright
from syncsuite.model import Array, InputError, Recording, Signal

FORMAT = "table"
TITLE = "a plain table"

_LAB = ("marker", *PLATE)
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
    names = name_columns(source, layout.header, options)
    groups = group_columns(source, layout.header, names)
    reading = Reading(source, options, _grid(source, layout, is_known=bool(groups)))
    if not groups:
        names = propose_names(reading, names)
        groups = group_columns(source, layout.header, names)
    reading.quantities.update(group.quantity for group in groups)
    shares = share_rows(reading, names, groups)
    blocks = list(map(partial(_block, reading), shares, find_times(reading, names, shares)))
    signals = imu_signals(reading, [b for b in blocks if b.group.quantity not in _LAB])
    signals += lab_signals(reading, [b for b in blocks if b.group.quantity in _LAB])
    reading.conclude()
    _name_unread(reading)
    timed = tuple(_timed(source, signal) for signal in signals)
    recording = Recording(source.file, FORMAT, timed, inferred_units=reading.sure_units)
    yield with_pressure(source, upright(source, options, recording, "z"))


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


def _grid(source: Source, layout: Layout, *, is_known: bool) -> Grid:
    """A fault in the rows of a text that names no signal is not worth mending."""
    try:
        return read_samples(source, layout)
    except InputError as error:
        if is_known or is_unnamed(layout):
            raise
        raise nothing_known(source, layout) from error


def _block(reading: Reading, share: Share, time_s: Array | None) -> Block:
    """An axis with no column is zero."""
    group, rows = share
    values = np.zeros((len(reading.grid.frame), len(AXES)), order="F")
    for axis, column in group.columns.items():
        values[:, axis] = reading.grid.numbers(column)
    return Block(group, values[rows], time_s)


def _name_unread(reading: Reading) -> None:
    header, frame = reading.grid.layout.header, reading.grid.frame
    unused = [c for c, cell in enumerate(header) if cell and c not in reading.used]
    if unread := [header[column] for column in unused if frame[column].notna().any()]:
        reading.source.warn(f"These columns were not read: {listed(unread)}.")


def _timed(source: Source, signal: Signal) -> Signal:
    if not (untimed := np.isnan(signal.time_s)).any():
        return signal
    source.warn(f"Rows without a time were left out ({untimed.sum()} of {len(signal)}).")
    return signal.take(~untimed)
