"""Kistler BioWare's text export: key lines, then the columns that the user chose."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.sanity import check_rate
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import find_header, key, name_and_unit, split
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import centre_of_pressure, plate_signals
from syncsuite.model import Array, Recording, Signal

FORMAT = "kistler_bioware"
TITLE = "Kistler BioWare text"

_VECTORS = {"force": ("fx", "fy", "fz"), "moment": ("mx", "my", "mz"), "cop": ("ax", "ay")}


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(
        line.lstrip('" ').casefold().startswith("bioware version") for line in source.head[:5]
    )


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    layout = find_header(source.head, lambda cells: [*map(key, cells[:1])] == ["abstime"])
    if layout is None or layout.skip >= len(source.head):
        raise source.error("It lacks the column 'abs time'.", f"Include the time. {COPY_AGAIN}")
    header = tuple(rows.trimmed(layout.header))
    above = [split(line, layout.separator) for line in source.head[: layout.skip + 1]]
    stated = {key(cells[0].rstrip(":")): cells[1] for cells in above if len(cells) > 1}
    units = rows.padded(above[-1], len(header))
    grid = read_samples(source, replace(layout, header=header, skip=layout.skip + 1))
    rows.check_count(source, grid, stated.get("samples", ""))
    rate_hz = rows.rate_hz(source, options, stated.get("rate", ""))
    time_s = lab.unrounded(rows.filled(source, grid, 0), rate_hz)
    plates = _plates(header)
    signals = []
    for number, columns in enumerate(plates, 1):
        force_n, moment_nm, cop_m = _vectors(source, options, grid, columns, units)
        signals += plate_signals(number, time_s, force_n, moment_nm, cop_m)
    used = {0, *(column for columns in plates for column in columns.values())}
    for column, name in enumerate(lab.unique(header)):
        if column not in used:
            signals.append(Signal(name, "analog", time_s, grid.block([column]), units[column]))
    if signals:
        check_rate(source, signals[0], rate_hz)
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), "z")


def _plates(header: tuple[str, ...]) -> list[dict[str, int]]:
    """Each plate's columns by name. The second Fz is the second plate's."""
    plates: dict[int, dict[str, int]] = defaultdict(dict)
    seen: Counter[str] = Counter()
    for column, cell in enumerate(header):
        name = name_and_unit(cell)[0].casefold()  # Mx' is not Mx
        if any(name in names for names in _VECTORS.values()):
            plates[seen[name]][name] = column
            seen[name] += 1
    return [columns for columns in plates.values() if "fz" in columns or {"ax", "ay"} <= {*columns}]


def _vectors(
    source: Source, options: ReadOptions, grid: Grid, columns: dict[str, int], units: list[str]
) -> tuple[Array | None, Array | None, Array | None]:
    """One plate's force, moment and centre of pressure, as far as they were exported."""
    found = {}
    for kind, names in _VECTORS.items():
        present = [name for name in names if name in columns]
        if not present or (kind == "force" and "fz" not in present):
            continue
        if absent := [name.title() for name in names if name not in columns]:
            source.warn(f"{' and '.join(absent)} was not exported, and is given as zero.")
        found[kind] = np.zeros((len(grid.frame), 3))
        for name in present:
            at = columns[name]
            values = rows.in_si(source, options, grid, [at], kind, units[at])
            found[kind][:, [names.index(name)]] = values
    if "cop" not in found and {"mx", "my"} <= set(columns):
        source.warn("The centre of pressure takes the moments to be about the plate's surface.")
        found["cop"] = centre_of_pressure(found["force"], found["moment"])
    return found.get("force"), found.get("moment"), found.get("cop")
