"""Vicon Nexus CSV: sections of trajectories, devices, model outputs and events."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from syncsuite.drivers.events import event_named
from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_cells, read_samples
from syncsuite.drivers.text.layout import find_header, key, split
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import plate_signals
from syncsuite.model import Array, Event, InputError, Recording, Signal

FORMAT = "vicon_csv"
TITLE = "Vicon Nexus CSV"

#: A section's title is a line of words alone.
_TITLE_LINE = re.compile(rb'\n"?([A-Za-z][A-Za-z ]*)"?[,;|\t" ]*\r?(?=\n|\Z)')
_COLUMNS_LINE = re.compile(r'"?(frame\W+sub ?frame|subject\W+context\W+name\W+time)\b', re.I)
_SAMPLED = ("trajectories", "devices", "model outputs")
_PLATE_COLUMNS = {"force": "f", "moment": "m", "cop": "c"}


@dataclass(frozen=True)
class _Object:
    """A marker, a model's output or one output of a device, with its columns of a section."""

    name: str
    columns: list[int]
    grid: Grid
    units: list[str]
    time_s: Array

    def triple(self, letter: str = "") -> list[int] | None:
        """The columns X, Y, Z, or with a letter Fx, Fy, Fz."""
        found = {self.grid.layout.header[column].casefold(): column for column in self.columns}
        wanted = [letter + axis for axis in "xyz"]
        return [found[name] for name in wanted] if set(wanted) <= set(found) else None

    def in_si(self, source: Source, options: ReadOptions, kind: str, columns: list[int]) -> Array:
        return rows.in_si(source, options, self.grid, columns, kind, self.units[columns[0]])


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(_COLUMNS_LINE.match(line) for line in source.head) and any(
        line[:40].strip(',;|\t" ').casefold() in (*_SAMPLED, "events") for line in source.head
    )


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    objects: dict[str, list[_Object]] = {title: [] for title in _SAMPLED}
    events: list[Event] = []
    for title, section in _sections(source):
        try:
            if title.casefold() == "events":
                events += _events(section)
            elif title.casefold() in objects:
                objects[title.casefold()] += _objects(section, options, title)
            else:
                source.warn(f"Its section '{title}' was left out.")
        except InputError as error:
            cause = f"{error.cause} (Lines are counted from the title '{title}'.)"
            raise source.error(cause, error.remedy) from error
    markers = list(_markers(source, options, objects["trajectories"]))
    plates, others = _plates(source, options, objects["devices"])
    signals = [*markers, *_model_outputs(objects["model outputs"])]
    for number, (time_s, plate) in enumerate(plates, 1):
        force_n, moment_nm, cop_m = plate["force"], plate.get("moment"), plate.get("cop")
        signals += plate_signals(number, time_s, force_n, moment_nm, cop_m)
    signals += _analogs(others)
    names = lab.unique(signal.name for signal in signals)
    named = tuple(replace(s, name=name) for s, name in zip(signals, names, strict=True))
    yield upright(source, options, Recording(source.file, FORMAT, named, lab.in_order(events)), "z")


def _sections(source: Source) -> Iterator[tuple[str, Source]]:
    """Each section as a file of its own."""
    titles = list(_TITLE_LINE.finditer(b"\n" + source.text))
    starts = [*(title.start() for title in titles), len(source.text)]
    for title, (start, end) in zip(titles, itertools.pairwise(starts), strict=True):
        text = source.text[start:end]
        yield title[1].decode().strip(), Source(source.file, text, text, warnings=source.warnings)


def _has_rows(section: Source, skip: int) -> bool:
    return any(line.strip(',;|\t" ') for line in section.head[skip:-1])


def _objects(section: Source, options: ReadOptions, title: str) -> list[_Object]:
    """Below the title stand the rate, the objects' names, their components and the units."""
    layout = find_header(section.head, lambda c: [*map(key, c[:2])] == ["frame", "subframe"])
    if layout is None or not _has_rows(section, layout.skip + 1):
        section.warn(f"Its section '{title}' is cut off or empty, and was left out.")
        return []
    if layout.skip < 4:
        raise section.error("A section lacks its rate or its names.", COPY_AGAIN)
    layout = replace(layout, header=tuple(rows.trimmed(layout.header)))
    rate, names, units = (
        rows.padded(split(section.head[line], layout.separator), len(layout.header))
        for line in (layout.skip - 3, layout.skip - 2, layout.skip)
    )
    grid = read_samples(section, replace(layout, skip=layout.skip + 1))
    # Of a frame in which no marker was seen, Nexus may write only the number.
    unseen = grid.frame.iloc[:, 1:].isna().all(axis=1)
    grid = replace(grid, frame=grid.frame.copy())
    grid.frame.loc[unseen, 1] = 0
    frames, subframes = (rows.filled(section, grid, column) for column in (0, 1))
    samples = (frames - 1) * (subframes.max() + 1) + subframes
    time_s = samples / rows.rate_hz(section, options, rate[0])
    starts = [*(column for column, name in enumerate(names) if name), len(names)]
    return [
        _Object(names[start], list(range(start, end)), grid, units, time_s)
        for start, end in itertools.pairwise(starts)
    ]


def _events(section: Source) -> Iterator[Event]:
    wanted = ["context", "name", "time"]
    layout = find_header(section.head, lambda c: set(wanted) <= set(map(key, c)))
    if layout is None or not section.text.rstrip(b" ").endswith(b"\n"):
        section.warn("Its events may be cut off.")
    if layout is not None and _has_rows(section, layout.skip):
        grid = read_cells(section, layout)
        context, name, time = map(layout.keys.index, wanted)
        yield from map(event_named, grid.cells(name), grid.cells(context), grid.numbers(time))


def _markers(source: Source, options: ReadOptions, objects: list[_Object]) -> Iterator[Signal]:
    names = lab.marker_names(source, [one.name for one in objects])
    for name, one in zip(names, objects, strict=True):
        if columns := one.triple():
            yield lab.marker(name, one.time_s, one.in_si(source, options, "marker", columns))
        if one.columns != columns:
            source.warn("Columns of its trajectories that are not positions were left out.")


def _model_outputs(objects: list[_Object]) -> Iterator[Signal]:
    """A segment has three triples, RX ... TX ... SX ..., which become NAME_R, NAME_T, NAME_S."""
    for one in objects:
        header = one.grid.layout.header
        stems = [(re.sub("[XYZxyz]", "", header[c]), one.units[c]) for c in one.columns]
        for stem, unit in dict.fromkeys(stems):
            columns = [c for c, own in zip(one.columns, stems, strict=True) if own == (stem, unit)]
            name = f"{one.name}_{stem}" if stem else one.name
            yield Signal(name, "model", one.time_s, one.grid.block(columns), unit)


def _plates(
    source: Source, options: ReadOptions, objects: list[_Object]
) -> tuple[list[tuple[Array, dict[str, Array]]], list[_Object]]:
    """Each plate's times and its outputs by kind; and the objects that belong to no plate."""
    plates: list[tuple[Array, dict[str, Array]]] = []
    latest: dict[str, dict[str, Array]] = {}
    others = []
    for one in objects:
        device, _, output = one.name.casefold().rpartition(" - ")
        columns = one.triple(_PLATE_COLUMNS[output]) if output in _PLATE_COLUMNS else None
        # The sum of all plates would count the person twice.
        if columns and output == "force" and "combined" not in device:
            latest[device] = {}
            plates.append((one.time_s, latest[device]))
        if columns and device in latest:
            latest[device][output] = one.in_si(source, options, output, columns)
        else:
            others.append(one)
    return plates, others


def _analogs(objects: list[_Object]) -> Iterator[Signal]:
    for one in objects:
        for column in one.columns:
            name = f"{one.name}: {one.grid.layout.header[column]}"
            values = one.grid.numbers(column)[:, np.newaxis]
            yield Signal(name, "analog", one.time_s, values, one.units[column])
