"""Motion Analysis's ANC: the analog channels as the converter counted them."""

from collections.abc import Iterator
from dataclasses import replace

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import read_samples
from syncsuite.drivers.text.layout import find_header, key, split
from syncsuite.model import Recording, Signal

FORMAT = "cortex_anc"
TITLE = "Motion Analysis ANC"

_COUNTS = "Its values are the converter's counts, not newtons: it holds no calibration."
_EXPORT_FORCES = "For forces, export the trial from Cortex as C3D or as a .forces file."


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(key(line[:40]).startswith("filetypeanalogrc") for line in source.head[:5])


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    if (
        "force" in options.units and "/" not in options.units["force"]
    ):  # a count's size, as in N/2.05, will do
        raise source.error(_COUNTS, _EXPORT_FORCES)
    layout = find_header(source.head, lambda cells: [*map(key, cells[:1])] == ["name"])
    below = source.head[layout.skip : layout.skip + 2] if layout else []
    if layout is None or [*map(rows.first_key, below)] != ["rate", "range"]:
        raise source.error("It lacks the rows Name, Rate and Range.", COPY_AGAIN)
    header = ("Time", *rows.trimmed(layout.header[1:]))
    grid = read_samples(source, replace(layout, header=header, skip=layout.skip + 2))
    rate_hz = rows.rate_hz(source, options, rows.padded(split(below[0], layout.separator), 2)[1])
    time_s = lab.unrounded(rows.filled(source, grid, 0), rate_hz)
    signals = tuple(
        Signal(name, "analog", time_s, grid.block([column]), "counts")
        for column, name in enumerate(lab.unique(header[1:]), 1)
    )
    if signals:
        check_rate(source, signals[0], rate_hz)
    source.warn(f"{_COUNTS} {_EXPORT_FORCES}")
    yield Recording(source.file, FORMAT, signals)
