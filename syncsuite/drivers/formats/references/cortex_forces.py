"""Motion Analysis's ``.forces``: each plate's force, centre of pressure and free moment."""

import re
from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.formats.references import rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, key, split
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import plate_signals
from syncsuite.model import Array, Recording, Signal

FORMAT = "cortex_forces"
TITLE = "Motion Analysis .forces"

#: In mm, some centre of pressure lies further than this from the lab's origin. In m, none does.
ONLY_MILLIMETRES = 10.0

_COLUMNS = ("fx", "fy", "fz", "x", "y", "z", "mz")
_KEY_LINE = re.compile(r"(\w+)\s*=\s*(\d+(?:[.,]\d+)?)")


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(line.lstrip('" ').casefold().startswith("[force data]") for line in source.head[:5])


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = _layout(source)
    above = "\n".join(source.head[: layout.skip]).casefold()
    stated = dict(_KEY_LINE.findall(above))
    grid = read_samples(source, layout)
    rows.check_count(source, grid, stated.get("numberofsamples", ""))
    rate_hz = rows.rate_hz(source, options, stated.get("samplerate", ""))
    time_s = (rows.filled(source, grid, 0) - 1) / rate_hz
    plates = _plates(source, layout)
    _require_millimetres(source, options, grid, plates)
    signals = [
        signal
        for number, columns in plates.items()
        for signal in _plate(source, options, grid, number, columns, time_s)
    ]
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), "z")


def _layout(source: Source) -> Layout:
    """Some scripts put spaces between the names, and tabs between the values."""
    for number, line in enumerate(source.head[:-1], 1):
        if rows.first_key(line) == "sample":
            header = rows.trimmed(split(line, rows.separator_in(line)))
            return Layout(rows.separator_in(source.head[number]), tuple(header), number)
    raise source.error("It lacks the row '#Sample FX1 FY1 ...'.", COPY_AGAIN)


def _plates(source: Source, layout: Layout) -> dict[int, list[int]]:
    """Each plate's columns, in the order of `_COLUMNS`."""
    names = [*map(key, layout.header)]
    numbers = [int(match[1]) for name in names if (match := re.fullmatch(r"fx(\d+)", name))]
    wanted = {number: [f"{name}{number}" for name in _COLUMNS] for number in numbers}
    if not wanted or any(name not in names for plate in wanted.values() for name in plate):
        raise source.error("It lacks one of FX, FY, FZ, X, Y, Z and MZ of a plate.", COPY_AGAIN)
    return {number: [*map(names.index, plate)] for number, plate in wanted.items()}


def _require_millimetres(
    source: Source, options: ReadOptions, grid: Grid, plates: dict[int, list[int]]
) -> None:
    """Lengths are in the unit of the lab's calibration, which the file does not name."""
    places = grid.block([column for columns in plates.values() for column in columns[3:6]])
    if "cop" not in options.units and 0 < np.abs(np.nan_to_num(places)).max() < ONLY_MILLIMETRES:
        raise source.error(
            "Its centres of pressure are too near the origin to be surely in mm.",
            'Give their unit, as in --unit cop=m --unit "moment=N m" (units in the study file).',
        )


def _plate(
    source: Source, options: ReadOptions, grid: Grid, number: int, columns: list[int], time_s: Array
) -> list[Signal]:
    """The free moment is called MZ whichever axis is up, so it stays a channel of its own."""
    force_n = rows.in_si(source, options, grid, columns[:3], "force", "N")
    cop_m = rows.in_si(source, options, grid, columns[3:6], "cop", "mm")
    free_nm = rows.in_si(source, options, grid, columns[6:], "moment", "N mm")
    free = Signal(f"plate{number}_free_moment", "analog", time_s, free_nm, "N m")
    return [*plate_signals(number, time_s, force_n, None, cop_m), free]
