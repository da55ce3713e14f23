"""TRC marker files, as Motion Analysis and OpenSim write them."""

from collections.abc import Iterator
from dataclasses import replace

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import read_samples
from syncsuite.drivers.text.layout import BLANKS, Layout, find_header, key, split
from syncsuite.drivers.upright import upright
from syncsuite.model import Recording

FORMAT = "trc"
TITLE = "TRC"


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(rows.first_key(line).startswith("pathfiletype") for line in source.head[:5])


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    keys = find_header(source.head, lambda cells: "datarate" in map(key, cells))
    names = find_header(source.head, lambda cells: [*map(key, cells[:2])] == ["frame", "time"])
    if keys is None or names is None or keys.skip >= names.skip:
        raise source.error("Its header lacks DataRate or the markers' names.", COPY_AGAIN)
    stated = dict(zip(keys.keys, split(source.head[keys.skip], keys.separator), strict=False))
    labels = _labels(names)
    if not labels:
        raise source.error("It names no markers.", COPY_AGAIN)
    header = ("Frame#", "Time", *(f"{label} {axis}" for label in labels for axis in "XYZ"))
    axes = split("".join(source.head[names.skip : names.skip + 1]), names.separator)
    if not "".join(axis[:1] for axis in axes).casefold().startswith("xyz"):
        raise source.error("The row X1, Y1, Z1, ... does not follow its names.", COPY_AGAIN)
    grid = read_samples(source, _widened(source, Layout(names.separator, header, names.skip + 1)))
    room = (len(grid.layout.header) - 2) // 3
    count = int(min(room, max(len(labels), rows.number(stated.get("nummarkers", "")))))
    labels = lab.marker_names(source, rows.padded(labels, count))
    if grid.frame.iloc[:, 2 + 3 * count :].notna().any(axis=None):
        source.warn("Some rows hold more points than it announces. Those were left out.")
    rows.check_count(source, grid, stated.get("numframes", ""))
    rate_hz = rows.rate_hz(source, options, stated.get("datarate", ""))
    time_s = lab.unrounded(rows.filled(source, grid, 1), rate_hz)
    unit, markers = stated.get("units", ""), []
    for number, label in enumerate(labels):
        columns = range(2 + 3 * number, 5 + 3 * number)
        position_m = rows.in_si(source, options, grid, columns, "marker", unit)
        markers.append(lab.marker(label, time_s, position_m))
    check_rate(source, markers[0], rate_hz)
    yield upright(source, options, Recording(source.file, FORMAT, tuple(markers)))


def _labels(names: Layout) -> list[str]:
    """A name stands above every third column, though some programs leave out the empty cells."""
    cells = rows.trimmed(names.header[2:])
    return list(filter(None, cells)) if any(cells[1::3] + cells[2::3]) else cells[::3]


def _widened(source: Source, layout: Layout) -> Layout:
    """Motion Analysis appends the points that it could not name to the rows that have any."""
    if layout.separator == BLANKS:
        return layout
    separator = layout.separator.encode()
    width = 1 + max(line.count(separator) for line in source.text.split(b"\n"))
    return replace(layout, header=tuple(rows.padded(layout.header, max(width, len(layout.header)))))
