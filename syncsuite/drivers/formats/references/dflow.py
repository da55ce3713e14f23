"""Motek D-Flow's text files: the mocap module's markers and plates, the record module's events."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from syncsuite.drivers.events import event_named
from syncsuite.drivers.formats.references import lab, rows
from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.text.grid import Grid, read_samples
from syncsuite.drivers.text.layout import Layout, split
from syncsuite.drivers.upright import upright
from syncsuite.dsp.plates import plate_signals
from syncsuite.model import Array, Event, Recording, Signal

FORMAT = "dflow"
TITLE = "Motek D-Flow text"

#: Frames arrive within a few milliseconds of their time. Beyond this, the counter is not a clock.
MAX_USUAL_DELAY_S = 0.02

_MOCAP = re.compile(r'"?timestamp\W+framenumber\W.*\.(pos|for)x', re.I)
_RECORD = re.compile(r'"?time"?[\t,;]', re.I)
#: Not a spreadsheet's #DIV/0! or #N/A.
_COMMENT = re.compile(rb'\n"?#(?![A-Z])[^\n]*')
_EVENT = re.compile(rb'\n"?# EVENT (\w+) - COUNT')
_VECTOR = re.compile(r"(.+)\.(pos|rot|for|mom|cop)([xyz])", re.I)
_PLATE = {"for": ("force", "N"), "mom": ("moment", "N m"), "cop": ("cop", "m")}
_MODEL_UNITS = {"ang": "deg", "mom": "N m", "pow": "W"}
#: The record module counts its events in its last lines.
_TAIL_BYTES = 1000


def recognises(source: Source, options: ReadOptions) -> bool:
    header = source.head[0]
    if not _RECORD.match(header):
        return bool(_MOCAP.match(header))
    lines = [*source.head, source.text[-_TAIL_BYTES:].decode("utf-8", "replace")]
    return any("# EVENT " in line for line in lines) or "LeftBeltSpeed" in header


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    separator = rows.separator_in(source.head[0])
    layout = Layout(separator, tuple(rows.trimmed(split(source.head[0], separator))), 1)
    text = _COMMENT.sub(b"\n", source.text)
    grid = read_samples(Source(source.file, text, text, warnings=source.warnings), layout)
    time_s = rows.filled(source, grid, 0)
    if _MOCAP.match(source.head[0]):
        time_s = _camera_times(source, time_s, rows.filled(source, grid, 1))
        signals = list(_mocap(source, options, grid, time_s))
    else:
        signals = [_single(grid, column, time_s) for column in range(1, len(layout.header))]
    events = tuple(_events(source, grid, time_s))
    yield upright(source, options, Recording(source.file, FORMAT, tuple(signals), events), "y")


def _camera_times(source: Source, arrivals_s: Array, frames: Array) -> Array:
    """The cameras' frames are evenly spaced, and their arrivals place them on D-Flow's clock."""
    half = len(frames) // 2
    if half and (np.diff(frames) > 0).all():
        spans_s, counts = arrivals_s[-half:] - arrivals_s[:half], frames[-half:] - frames[:half]
        elapsed_s = (frames - frames[0]) * np.median(spans_s / counts)
        time_s = elapsed_s + np.median(arrivals_s - elapsed_s)
        delays_s = np.abs(arrivals_s - time_s)
        if np.quantile(delays_s, 0.9) < MAX_USUAL_DELAY_S:
            source.warn(
                "Its frames were spaced evenly by FrameNumber, which moved TimeStamp by up to "
                f"{1000 * delays_s.max():.0f} ms."
            )
            return time_s
    source.warn("FrameNumber does not keep step with TimeStamp, so the times of arrival were used.")
    return arrivals_s


def _mocap(source: Source, options: ReadOptions, grid: Grid, time_s: Array) -> Iterator[Signal]:
    vectors = _vectors(grid.layout)
    markers, models = [], []
    for (name, quantity), columns in vectors.items():
        if quantity == "pos" and (name, "rot") not in vectors:
            markers.append((name, rows.in_si(source, options, grid, columns, "marker", "m")))
        elif quantity in ("pos", "rot"):  # a segment of the body model
            unit = "m" if quantity == "pos" else "deg"
            label = f"{name}.{quantity.title()}"
            models.append(Signal(label, "model", time_s, grid.block(columns), unit))
    # Before version 3.16.2, a hidden marker repeats its last position instead of being zero.
    lab.hide_held_positions(source, [position_m for _, position_m in markers])
    yield from (lab.marker(name, time_s, position_m) for name, position_m in markers)
    yield from models
    plates = [name for name, quantity in vectors if quantity == "for"]
    for number, name in enumerate(plates, 1):
        plate = {
            kind: rows.in_si(source, options, grid, vectors[name, quantity], kind, unit)
            for quantity, (kind, unit) in _PLATE.items()
            if (name, quantity) in vectors
        }
        force_n, moment_nm, cop_m = plate["force"], plate.get("moment"), plate.get("cop")
        yield from plate_signals(number, time_s, force_n, moment_nm, cop_m)
    used = {
        column
        for (name, quantity), columns in vectors.items()
        for column in columns
        if quantity not in _PLATE or name in plates
    }
    others = (column for column in range(2, len(grid.layout.header)) if column not in used)
    yield from (_single(grid, column, time_s) for column in others)


def _vectors(layout: Layout) -> dict[tuple[str, str], list[int]]:
    """The three columns of each name and quantity, as in LHEE.PosX or FP1.ForY."""
    found: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for column, cell in enumerate(layout.header):
        if match := _VECTOR.fullmatch(cell):
            found[match[1], match[2].casefold()][match[3].casefold()] = column
    return {name: [axes[a] for a in "xyz"] for name, axes in found.items() if len(axes) == 3}


def _single(grid: Grid, column: int, time_s: Array) -> Signal:
    name, values = grid.layout.header[column], grid.block([column])
    suffix = name.rpartition(".")[2].casefold()
    if suffix in _MODEL_UNITS:
        return Signal(name, "model", time_s, values, _MODEL_UNITS[suffix])
    return Signal(name, "analog", time_s, values, "V" if suffix == "anlg" else "")


def _events(source: Source, grid: Grid, time_s: Array) -> Iterator[Event]:
    """An event is a comment between two rows, and gets the time of the later one."""
    line, counted = 1, 0
    for match in _EVENT.finditer(source.text):
        line, counted = line + source.text.count(b"\n", counted, match.end()), match.end()
        row = min(int(grid.frame.index.searchsorted(line)), len(time_s) - 1)
        yield event_named(f"event {match[1].decode()}", "", time_s[row])
