"""The Mobilise-D consortium's ``data.mat``: trials of sensor units, with reference systems."""

import io
import math
import re
import struct
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import Source
from syncsuite.drivers.units import to_si
from syncsuite.model import Array, Event, Kind, Recording, Side, Signal, Stride, suggest

FORMAT = "mobilised"
TITLE = "Mobilise-D .mat"

DEFAULT_STANDARD = "Stereophoto"
MAIN_SENSOR = "LowerBack"
#: A stride starts at a listed contact, to within rounding.
SAME_CONTACT_S = 0.005

_FIELDS: dict[Kind, tuple[str, str]] = {
    "acc": ("Acc", "g"),
    "gyr": ("Gyr", "deg/s"),
    "mag": ("Mag", "uT"),
}
_CONTACTS = {"initial_contact": "InitialContact", "final_contact": "FinalContact"}
_SIDES: dict[str, Side] = {"left": "left", "right": "right"}

_FIRST_FIELDS = re.compile(rb"data.*(TimeMeasure|\0SU\0)", re.DOTALL)
_START_BYTES = 2048
#: MATLAB's code for a variable that is compressed.
_PACKED = 15

Struct = Mapping[str, Any]


@dataclass(frozen=True)
class _TrialClock:
    """The references count seconds so that the first row lies at one sample period."""

    timestamps_s: Array
    rate_hz: float

    def __call__(self, reference_s: float) -> float:
        row = reference_s * self.rate_hz - 1
        nearest = min(max(round(row), 0), len(self.timestamps_s) - 1)
        return float(self.timestamps_s[nearest] + (row - nearest) / self.rate_hz)


def recognises(source: Source, options: ReadOptions) -> bool:
    """By the names of its first fields. Any other MATLAB file is read as arrays."""
    if source.data.startswith(b"MATLAB 7.3"):
        return b"TimeMeasure" in source.data
    is_matlab = source.data.startswith(b"MATLAB ") and b"MAT-file" in source.data[:30]
    return is_matlab and any(map(_FIRST_FIELDS.search, _variables(source.data)))


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    trials = dict(_trials(_load(source)))
    if not trials:
        raise source.error(
            "It is a MATLAB file, but holds no Mobilise-D trial (data.TimeMeasure1. ... .SU).",
            "Name the participant's data.mat, or export the signals as a plain table.",
        )
    standard = _standard(source, options, list(trials.values()))
    one_session = len({path[0] for path in trials}) == 1
    for path, trial in trials.items():
        part = "/".join(path[1:] if one_session and len(path) > 1 else path)
        yield _recording(source, options, part, trial, standard)


def _variables(data: bytes) -> Iterator[bytes]:
    """How each variable of a version 5 file begins, unpacked. They follow a header of 128 bytes."""
    at = 128
    while at + 8 < len(data):
        kind, size = struct.unpack_from("<II" if data[126:128] == b"IM" else ">II", data, at)
        start = data[at + 8 : at + 8 + min(size, _START_BYTES)]
        with suppress(zlib.error):
            yield zlib.decompressobj().decompress(start, _START_BYTES) if kind == _PACKED else start
        at += 8 + max(size, _START_BYTES * (not size))


def _load(source: Source) -> Any:
    from scipy.io import loadmat  # slow to import, and most files are not MATLAB's

    if source.data.startswith(b"MATLAB 7.3"):
        raise source.error(
            "It is a MATLAB 7.3 file, which is not read.",
            "In MATLAB, load it and run save('data.mat', 'data', '-v7').",
        )
    return loadmat(io.BytesIO(source.data), simplify_cells=True).get("data")


def _trials(node: Any, path: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Struct]]:
    if isinstance(node, dict) and "SU" in node and path:
        yield path, node
    elif isinstance(node, dict):
        for name, child in node.items():
            yield from _trials(child, (*path, name))


def _fields(node: Struct, name: str) -> Struct:
    """A nested struct. MATLAB writes an empty one as an empty array."""
    child = node.get(name)
    return child if isinstance(child, dict) else {}


def _standard(source: Source, options: ReadOptions, trials: list[Struct]) -> str:
    if options.standard is None:
        return DEFAULT_STANDARD
    known = {name.casefold(): name for trial in trials for name in _fields(trial, "Standards")}
    if options.standard.casefold() not in known:
        cause = f"It has no reference system '{options.standard}' for --standard (standard)."
        raise source.error(cause, suggest(options.standard, known.values()))
    return known[options.standard.casefold()]


def _recording(
    source: Source, options: ReadOptions, part: str, trial: Struct, standard: str
) -> Recording:
    sensors = _fields(trial, "SU")
    names = sorted((n for n in sensors if _fields(sensors, n)), key=lambda n: n != MAIN_SENSOR)
    signals = tuple(s for name in names for s in _signals(source, options, name, sensors[name]))
    if not signals:
        return Recording(source.file, FORMAT, part=part, warnings=("It has no sensor data.",))
    standards = _fields(trial, "Standards")
    if not (reference := _fields(standards, standard)):
        others = f" Choose from {', '.join(standards)} with --standard." if standards else ""
        warning = f"It has no {standard} reference.{others}"
        return Recording(source.file, FORMAT, signals, part=part, warnings=(warning,))
    clock = _TrialClock(signals[0].time_s, float(sensors[signals[0].sensor]["Fs"]["Acc"]))
    bouts = reference.get("ContinuousWalkingPeriod", [])
    bouts = [bouts] if isinstance(bouts, dict) else list(bouts)
    bouts = [bout for bout in bouts if np.isfinite(_array(bout, "End")).any()]
    rate_hz = float(reference.get("Fs", clock.rate_hz))
    events = sorted((e for bout in bouts for e in _events(bout, clock)), key=lambda e: e.start_s)
    strides = tuple(stride for bout in bouts for stride in _strides(bout, clock, rate_hz))
    return Recording(source.file, FORMAT, signals, tuple(events), strides, part)


def _signals(source: Source, options: ReadOptions, sensor: str, unit: Struct) -> Iterator[Signal]:
    time_s = _array(unit, "Timestamp")
    for kind, (field, stated) in _FIELDS.items():
        values = _array(unit, field).reshape(-1, 3)
        if not len(values):
            continue
        if len(values) != len(time_s):
            source.warn(f"{field} of {sensor} was left out: it has no timestamp for each sample.")
            continue
        size = 1.0 if kind == "mag" else to_si(source, options, kind, stated, field)
        name = kind if sensor == MAIN_SENSOR else f"{sensor}_{kind}"
        yield Signal(name, kind, time_s, values * size, stated, sensor)


def _array(node: Struct, name: str) -> Array:
    """A numeric field as a flat array, whether it was saved with no, one or many values."""
    return np.asarray(node.get(name, []), np.float64).ravel()


def _contacts(bout: Struct, name: str) -> list[tuple[float, Side | None]]:
    times_s = _array(bout, f"{name}_Event")
    labels = np.asarray(bout.get(f"{name}_LeftRight", []), object).ravel()
    sides = [_SIDES.get(str(label).strip().casefold()) for label in labels]
    if len(sides) != len(times_s):
        sides = [None] * len(times_s)
    return [(t, side) for t, side in zip(times_s, sides, strict=True) if math.isfinite(t)]


def _events(bout: Struct, clock: _TrialClock) -> Iterator[Event]:
    for kind, prefix in (("bout", ""), ("turn", "Turn_")):
        spans = zip(_array(bout, f"{prefix}Start"), _array(bout, f"{prefix}End"), strict=True)
        yield from (Event(kind, clock(a), clock(b)) for a, b in spans if math.isfinite(a + b))
    for kind, name in _CONTACTS.items():
        yield from (Event(kind, clock(t), side=side) for t, side in _contacts(bout, name))


def _strides(bout: Struct, clock: _TrialClock, rate_hz: float) -> Iterator[Stride]:
    spans = _array(bout, "Stride_InitialContacts").reshape(-1, 2)
    # INDIP gives these in samples. In seconds, none could end long after its bout.
    if (spans > 2 * _array(bout, "End")[0]).any():
        spans = spans / rate_hz
    lengths_m = _array(bout, "Stride_Length")
    if len(lengths_m) != len(spans):
        lengths_m = np.full(len(spans), np.nan)
    contacts = _contacts(bout, "InitialContact")
    for (start_s, end_s), length_m in zip(spans, lengths_m, strict=True):
        if end_s > start_s:  # false where either is NaN
            side = next((side for t, side in contacts if abs(t - start_s) < SAME_CONTACT_S), None)
            length = float(length_m) if math.isfinite(length_m) else None
            yield Stride(clock(start_s), clock(end_s), side, length)
