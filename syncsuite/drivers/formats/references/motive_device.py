"""The CSV file that OptiTrack Motive exports for each force plate or other device."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import find_header, key, split
from syncsuite.drivers.upright import upright
from syncsuite.dsp.gaps import runs
from syncsuite.dsp.plates import MIN_PEAK_N, plate_signals
from syncsuite.model import Array, Recording, Signal

FORMAT = "motive_device"
TITLE = "OptiTrack Motive plate CSV"

#: Nobody leaves a plate and is back on it within this time.
MIN_FLIGHT_S = 0.05

_CLOCKS = ("mocapframe", "mocaptime", "deviceframe")
_VECTORS = {"force": ("f", "N"), "moment": ("m", "N m"), "cop": ("c", "m")}


def recognises(source: Source, options: ReadOptions) -> bool:
    firsts = [rows.first_key(line) for line in source.head[:60]]
    return "formatversion" in firsts[:3] and "mocapframe" in firsts


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = find_header(source.head, lambda cells: (*map(key, cells[:2]),) == _CLOCKS[:2])
    if layout is None:
        raise source.error("It lacks the column 'MocapTime'.", COPY_AGAIN)
    above = (split(line, layout.separator) for line in source.head[: layout.skip - 1])
    stated = {key(cells[0]): cells[1] for cells in above if len(cells) > 1}
    grid = read_samples(source, replace(layout, header=tuple(rows.trimmed(layout.header))))
    rows.check_count(source, grid, stated.get("totalexportedframes", ""))
    multiple = rows.number(stated.get("mocapratemultiple", "1"))
    mocap_hz = rows.number(stated.get("mocaprate", stated.get("captureframerate", "")))
    rate_hz = rows.rate_hz(source, options, str(mocap_hz * multiple))
    time_s = _times(rows.filled(source, grid, 1), rate_hz)
    vectors = _vectors(grid)
    signals = _plate(source, options, grid, vectors, time_s, rate_hz) if vectors else []
    used = {column for columns in vectors.values() for column in columns}
    for column, name in enumerate(lab.unique(grid.layout.header)):
        if column not in used and key(name) not in _CLOCKS:
            signals.append(Signal(name, "analog", time_s, grid.block([column])))
    if signals:
        check_rate(source, signals[0], rate_hz)
    up = "z" if stated.get("coordinatespace", "").casefold() == "local" else "y"
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), up)


def _times(frames_s: Array, rate_hz: float) -> Array:
    """The samples of a device that is faster than the cameras may share their frame's time."""
    samples = np.arange(len(frames_s))
    firsts = np.maximum.accumulate(samples * (np.diff(frames_s, prepend=np.nan) != 0))
    return lab.unrounded(frames_s + (samples - firsts) / rate_hz, rate_hz)


def _vectors(grid: Grid) -> dict[str, list[int]]:
    """A plate's columns by kind; none if the device is no plate."""
    names = grid.layout.keys
    found = {
        kind: [names.index(letter + axis) for axis in "xyz"]
        for kind, (letter, _) in _VECTORS.items()
        if all(letter + axis in names for axis in "xyz")
    }
    return found if "force" in found else {}


def _plate(
    source: Source,
    options: ReadOptions,
    grid: Grid,
    vectors: dict[str, list[int]],
    time_s: Array,
    rate_hz: float,
) -> list[Signal]:
    values = {
        kind: rows.in_si(source, options, grid, columns, kind, _VECTORS[kind][1])
        for kind, columns in vectors.items()
    }
    if (lost := _lost(values["force"], rate_hz)).any():
        source.warn(f"{lost.sum()} rows of zeros under load were taken as lost samples.")
        values = {kind: np.where(lost[:, None], np.nan, value) for kind, value in values.items()}
    return plate_signals(1, time_s, values["force"], values.get("moment"), values.get("cop"))


def _lost(force_n: Array, rate_hz: float) -> Array:
    """Motive writes zeros for the samples that did not reach it."""
    size_n = np.abs(force_n).max(axis=1)
    is_loaded = np.pad(size_n > MIN_PEAK_N, 1, constant_values=True)
    lost = np.zeros(len(size_n), bool)
    for run in runs(size_n == 0):
        is_brief = run.stop - run.start <= MIN_FLIGHT_S * rate_hz
        lost[run] = is_brief and is_loaded[run.start] and is_loaded[run.stop + 1]
    return lost
