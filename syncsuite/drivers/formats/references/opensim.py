"""OpenSim's MOT and STO files: ground forces, and whatever else a model gave."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, find_header, key
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import LOADED_N, plate_signals
from syncsuite.model import Array, Recording, Signal

FORMAT = "opensim_mot"
TITLE = "OpenSim MOT or STO"

#: No lab's plates lie this far from its origin. In millimetres, nearly all do.
MAX_COP_M = 50.0

_END = re.compile(r'\s*"?endheader\b', re.I)
_ROW_COUNT = re.compile(r"(?:nrows|datarows)\W+(\d+)", re.I)
#: As in ground_force_vx, l_ground_force_px, ground_force_2_vy and 1_ground_torque_z.
_GROUND = re.compile(r"(.*)(?:force(.*)_([vp])|(?:torque|moment)(.*)_m?)([xyz])", re.I)
_QUANTITIES = {"v": ("force", "N"), "p": ("cop", "m"), "torque": ("moment", "N m")}

#: The three columns of each quantity of one foot or plate.
Load = dict[str, list[int]]


def recognises(source: Source, options: ReadOptions) -> bool:
    return any(map(_END.match, source.head))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    end = next(number for number, line in enumerate(source.head) if _END.match(line)) + 1
    preamble = "\n".join(source.head[:end])
    if re.search(r"DataType=(?!double)", preamble, re.I):
        raise source.error(
            "Its cells hold vectors or quaternions, which are not read.",
            "Flatten the table in OpenSim, and write it again.",
        )
    layout = find_header(source.head[end:], lambda cells: [*map(key, cells[:1])] == ["time"])
    if layout is None:
        raise source.error("No column 'time' follows its header.", COPY_AGAIN)
    header = tuple(rows.trimmed(layout.header))
    grid = read_samples(source, replace(layout, header=header, skip=layout.skip + end))
    if announced := _ROW_COUNT.search(preamble):
        rows.check_count(source, grid, announced[1])
    time_s = _unrounded(rows.filled(source, grid, 0))
    loads = _loads(grid.layout)
    signals = []
    for number, load in enumerate(loads, 1):
        signals += plate_signals(number, time_s, *_ground(source, options, grid, load))
    used = {column for load in loads for columns in load.values() for column in columns}
    for column, name in enumerate(lab.unique(header)):
        if column and column not in used:
            signals.append(Signal(name, "model", time_s, grid.block([column])))
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals)), "y")


def _unrounded(time_s: Array) -> Array:
    """The file states no rate. A whole number of hertz is taken if every time fits it."""
    span_s = time_s[-1] - time_s[0]
    rate_hz = round((len(time_s) - 1) / span_s) if span_s > 0 else 0
    return lab.unrounded(time_s, rate_hz) if rate_hz else time_s


def _loads(layout: Layout) -> list[Load]:
    """Old files give both feet the same names, and then only the order tells them apart."""
    found: dict[tuple[str, int], dict[str, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    seen: Counter[str] = Counter()
    for column, cell in enumerate(layout.header):
        if match := _GROUND.fullmatch(cell.casefold()):
            owner = f"{match[1]}/{match[2] or match[4] or ''}"
            found[owner, seen[cell]][match[3] or "torque"][match[5]] = column
            seen[cell] += 1
    loads = [
        {name: [axes[a] for a in "xyz"] for name, axes in load.items() if len(axes) == 3}
        for load in found.values()
    ]
    return [load for load in loads if "v" in load]


def _ground(
    source: Source, options: ReadOptions, grid: Grid, load: Load
) -> tuple[Array, Array | None, Array | None]:
    """The force, its moment about the lab's origin, and its point of application."""
    values = {
        kind: rows.in_si(source, options, grid, load[name], kind, unit)
        for name, (kind, unit) in _QUANTITIES.items()
        if name in load
    }
    force_n, cop_m = values["force"], values.get("cop")
    if cop_m is None:
        return force_n, None, None
    distances_m = np.linalg.norm(cop_m[np.abs(force_n).max(axis=1) > LOADED_N], axis=1)
    if len(distances_m) and np.median(distances_m) > MAX_COP_M:
        raise source.error(
            "Its points of application are too far away to be in metres.",
            "Give their unit with --unit cop=mm, and that of the torques with --unit moment=...",
        )
    moment_nm = np.cross(cop_m, force_n) + values["moment"] if "moment" in values else None
    return force_n, moment_nm, cop_m
