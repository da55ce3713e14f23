"""Qualisys Track Manager's TSV export: markers, or the force file of one plate."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.events import event_named
from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.drivers.text.numbers import MISSING, is_number
from syncsuite.drivers.upright import nearest, upright
from syncsuite.dsp.plates import plate_signals
from syncsuite.model import Array, Event, Recording, Signal

FORMAT = "qualisys_tsv"
TITLE = "Qualisys TSV"

_FIRST_KEY = re.compile(r'"?NO_OF_(FRAMES|SAMPLES)\b', re.I)
_CORNERS = ("posxposy", "negxposy", "negxnegy", "posxnegy")
_PLATE_COLUMNS = [f"{name}_{axis}" for name in ("Force", "Moment", "COP") for axis in "XYZ"]

#: The cells of each line above the rows, by its first cell.
Keys = dict[str, list[str]]


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(map(_FIRST_KEY.match, source.head[:5]))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    separator = rows.separator_in(next(filter(_FIRST_KEY.match, source.head)))
    above = _lines_above_rows(source, separator)
    keys = {key(cells[0]): cells[1:] for cells in above if cells}
    contents = _value(keys, "dataincluded")
    if contents.casefold() not in ("3d", "force"):
        raise source.error(
            f"It holds '{contents}' data, and only 3D and force files are read.",
            "Export the 3D data as TSV, or everything as C3D.",
        )
    is_force = contents.casefold() == "force"
    labels = lab.marker_names(source, keys.get("markernames", []))
    columns = _PLATE_COLUMNS if is_force else [f"{n} {axis}" for n in labels for axis in "XYZ"]
    grid = read_samples(source, _layout(source, separator, len(above), columns))
    rows.check_count(source, grid, _value(keys, "noofsamples" if is_force else "noofframes"))
    rate_hz = rows.rate_hz(source, options, _value(keys, "frequency"))
    time_s = _times(source, grid, rate_hz)
    first = len(grid.layout.header) - len(columns)
    triples = [range(n, n + 3) for n in range(first, len(grid.layout.header), 3)]
    if is_force:
        signals, up = _plate(source, options, keys, grid, triples, time_s)
    else:
        signals = [
            lab.marker(label, time_s, rows.in_si(source, options, grid, triple, "marker", "mm"))
            for label, triple in zip(labels, triples, strict=True)
        ]
        up = "z"
    check_rate(source, signals[0], rate_hz)
    events = lab.in_order(_events(above))
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals), events), up)


def _lines_above_rows(source: Source, separator: str) -> list[list[str]]:
    """A trial with many events has more of them than `Source.head` has lines."""
    above: list[list[str]] = []
    start = 0
    while (end := source.text.find(b"\n", start)) >= 0:
        line = source.text[start:end].decode("utf-8", "replace").rstrip("\r")
        cells = rows.trimmed(split(line, separator))
        if cells and (is_number(cells[0]) or cells[0].casefold() in MISSING):
            return above
        above.append(cells)
        start = end + 1
    raise source.error("It is cut off before its first row.", COPY_AGAIN)


def _value(keys: Keys, name: str) -> str:
    return next(iter(keys.get(name, [])), "")


def _layout(source: Source, separator: str, skip: int, columns: list[str]) -> Layout:
    """The row of names is optional, and so are the frame and the time before the values."""
    line = source.text.split(b"\n", skip + 1)[skip].decode("utf-8", "replace").rstrip("\r")
    cells = split(line, separator)
    layout = Layout(separator, tuple(columns), skip)
    if columns and len(rows.trimmed(cells)) <= len(columns) + 2 <= len(cells) <= len(columns) + 3:
        return replace(layout, header=("Frame", "Time", *columns))
    if columns and len(rows.trimmed(cells)) <= len(columns) <= len(cells):
        return layout
    raise source.error(
        f"Its rows have {len(cells)} cells, which does not fit the {len(columns)} that it names.",
        "Export it again with the TSV header, and without type information for each frame.",
    )


def _times(source: Source, grid: Grid, rate_hz: float) -> Array:
    if grid.layout.header[0] == "Frame":
        return lab.unrounded(rows.filled(source, grid, 1), rate_hz)
    source.warn("It was exported without times, so its first row was put at 0 s.")
    lines = grid.frame.index.to_numpy()  # a row in which every marker is hidden still counts
    return (lines - grid.layout.skip - 1) / rate_hz


def _events(above: list[list[str]]) -> Iterator[Event]:
    for cells in above:
        if len(cells) >= 4 and key(cells[0]) == "event":  # then its label, frame and time
            yield event_named(cells[1], "", rows.number(cells[3]))


def _plate(
    source: Source,
    options: ReadOptions,
    keys: Keys,
    grid: Grid,
    triples: list[range],
    time_s: Array,
) -> tuple[list[Signal], str]:
    """The plate's signals in the lab's frame, and the axis that is up."""
    force_n, moment_nm, cop_m = (
        rows.in_si(source, options, grid, triple, kind, unit)
        for triple, kind, unit in zip(
            triples, ("force", "moment", "cop"), ("N", "N m", "mm"), strict=True
        )
    )
    corners = [[_value(keys, f"forceplatecorner{c}{axis}") for axis in "xyz"] for c in _CORNERS]
    corners_m = np.array([[rows.number(cell) / 1000 for cell in corner] for corner in corners])
    if not np.linalg.norm(np.cross(corners_m[0] - corners_m[1], corners_m[0] - corners_m[3])) > 0:
        raise source.error("It does not say where the plate lies.", "Export the trial as C3D.")
    axes = lab.plate_axes(corners_m)
    if "local" in _value(keys, "description").casefold():
        force_n, moment_nm = force_n @ axes.T, moment_nm @ axes.T
        cop_m = cop_m @ axes.T + corners_m.mean(axis=0)
    return plate_signals(1, time_s, force_n, moment_nm, cop_m), nearest(np.abs(axes[:, 2]))
