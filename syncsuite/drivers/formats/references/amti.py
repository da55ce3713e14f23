"""AMTI's text export: no header, and rows of time (optional), Fx, Fy, Fz, Mx, My, Mz."""

from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.formats.references import rows
from syncsuite.drivers.options import GIVE_RATE, ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import read_samples
from syncsuite.drivers.text.layout import Layout, split
from syncsuite.drivers.text.numbers import is_number
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import centre_of_pressure, plate_signals
from syncsuite.model import Array, Recording

FORMAT = "amti"
TITLE = "AMTI text"

#: Nothing but its numbers marks this format. A person weighs more than this, in N or in lbf,
#: and an accelerometer in g or m/s^2 does not stay above it.
PERSON = 50.0
#: Friction keeps a foot's sideways force, and a plate's size its moments in N m, below the load.
MAX_SHARE_OF_LOAD = 0.7

_COLUMNS = ("time", "Fx", "Fy", "Fz", "Mx", "My", "Mz")
_PROBES = 300
_LINE_BYTES = 200


def recognises(source: Source, options: ReadOptions) -> bool:
    cells = _cells(source.head[0][:_LINE_BYTES])
    if options.columns or len(cells) not in (6, 7) or not all(map(is_number, cells)):
        return False
    probes = _probes(source, len(cells))
    if len(cells) == 7 and not (np.diff(probes[:, 0]) > 0).all():
        return False
    values = probes[:, -6:]
    loaded = np.abs(values[np.abs(values).max(axis=1) > PERSON])
    fits = np.delete(loaded, 2, axis=1).max(axis=1) < MAX_SHARE_OF_LOAD * loaded[:, 2]
    is_counts = (values == values.round()).all()  # as the raw readings of an IMU are
    return len(loaded) > 2 and bool(fits.mean() > 0.9) and not is_counts


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    header = _COLUMNS[-len(_cells(source.head[0])) :]
    grid = read_samples(source, Layout(rows.separator_in(source.head[0]), header, 0))
    if "time" in header:
        rows.filled(source, grid, 0)
        time_s = rows.in_si(source, options, grid, [0], "time", "s")[:, 0]
    elif options.rate_hz is None:
        raise source.error("It looks like an AMTI plate's export without times.", GIVE_RATE)
    else:
        time_s = np.arange(len(grid.frame)) / options.rate_hz
    fx = header.index("Fx")
    force_n = rows.in_si(source, options, grid, range(fx, fx + 3), "force", "N")
    moment_nm = rows.in_si(source, options, grid, range(fx + 3, fx + 6), "moment", "N m")
    force_unit, moment_unit = options.units.get("force", "N"), options.units.get("moment", "N m")
    source.warn(
        f"It has no header. From its values it was taken as an AMTI plate's {', '.join(header)}, "
        f"in {force_unit} and {moment_unit}; if it is not, give --column or --unit."
    )
    source.warn("The centre of pressure takes the moments to be about the plate's surface.")
    cop_m = centre_of_pressure(force_n, moment_nm)
    signals = plate_signals(1, time_s, force_n, moment_nm, cop_m)
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), "z")


def _cells(line: str) -> list[str]:
    return rows.trimmed(split(line.strip(), rows.separator_in(line)))


def _probes(source: Source, width: int) -> Array:
    """Rows from all through the file, since the plate may be empty for most of it."""
    text = source.text
    starts = {text.find(b"\n", n * len(text) // _PROBES) + 1 for n in range(_PROBES)}
    lines = (text[start : start + _LINE_BYTES].partition(b"\n")[0] for start in sorted(starts))
    found = [[*map(rows.number, _cells(line.decode("utf-8", "replace")))] for line in lines]
    probes = np.array([row for row in found if len(row) == width]).reshape(-1, width)
    return probes[np.isfinite(probes).all(axis=1)]
