"""The bytes of a C3D file: Intel's byte order, with floats.

They are made here because ezc3d's writer takes a path, which must be ASCII on Windows.
"""

import struct
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from syncsuite.exporting.aligned import UnexportableError
from syncsuite.exporting.timebase import Timebase
from syncsuite.model import Array

BLOCK_BYTES = 512
#: A parameter's dimensions and the number of blocks are bytes, and the header's counts 16 bits.
MAX_BYTE, MAX_WORD = 255, 65_535
_KEY, _INTEL, _TEXT = 0x50, 84, -1

#: Numbers are given with the axis that runs fastest last, and whole ones are stored in 16 bits.
Value = str | list[str] | int | float | NDArray[Any]
Groups = Mapping[str, Mapping[str, Value]]


def encode(
    groups: Groups, points: Sequence[Array], analogs: Sequence[Array], frames: Timebase, ratio: int
) -> list[bytes]:
    """A file of ``points`` (frames, 3) and ``analogs`` (frames x ratio,), NaN where missing.

    The parameters that describe the layout are added to ``groups``.
    """
    if len(analogs) * ratio > MAX_WORD:
        raise UnexportableError("A C3D frame cannot hold its analog samples. Give a rate.")
    first = round(frames.start_s * frames.rate_hz) + 1
    last = first + frames.count - 1

    def parameters(data_block: int) -> bytes:
        layout = _layout(len(points), len(analogs), frames, ratio, first, data_block)
        return _parameters(
            {g: {**layout.get(g, {}), **groups.get(g, {})} for g in layout | {**groups}}
        )

    data_block = 2 + len(parameters(0)) // BLOCK_BYTES
    header = struct.pack(
        "<BB5HfHHf",
        *(2, _KEY, len(points), len(analogs) * ratio, first, min(last, MAX_WORD), 0),
        *(-1.0, data_block, ratio, frames.rate_hz),
    )
    data = _frames(points, analogs, frames.count, ratio)
    # Past the header's last frame, readers go on to the end, and would take padding for frames.
    return [_padded(header), parameters(data_block), data if last >= MAX_WORD else _padded(data)]


def _layout(
    points: int, channels: int, frames: Timebase, ratio: int, first: int, data_block: int
) -> dict[str, Mapping[str, Value]]:
    last = first + frames.count - 1
    return {
        "POINT": {
            "USED": points,
            "SCALE": -1.0,
            "RATE": float(frames.rate_hz),
            "DATA_START": data_block,
            "FRAMES": min(frames.count, MAX_WORD),
            "LONG_FRAMES": float(frames.count),
        },
        "ANALOG": {
            "USED": channels,
            "RATE": _analog_rate_hz(frames.rate_hz, ratio),
            "GEN_SCALE": 1.0,
            "SCALE": np.ones(channels),
            "OFFSET": np.zeros(channels, int),
            "FORMAT": "SIGNED",
            "BITS": 16,
        },
        "TRIAL": {
            "ACTUAL_START_FIELD": np.array(divmod(first, MAX_WORD + 1)[::-1]),
            "ACTUAL_END_FIELD": np.array(divmod(last, MAX_WORD + 1)[::-1]),
        },
    }


def _analog_rate_hz(rate_hz: float, ratio: int) -> float:
    """Rounded up to single precision: ezc3d divides the two rates and rounds the result down."""
    exact_hz = float(np.float32(rate_hz)) * ratio
    stored = np.float32(exact_hz)
    return float(stored if float(stored) >= exact_hz else np.nextafter(stored, np.float32("inf")))


def _frames(points: Sequence[Array], analogs: Sequence[Array], count: int, ratio: int) -> bytes:
    """A point's fourth value is its residual, which is negative while it is hidden."""
    rows = np.zeros((count, 4 * len(points) + ratio * len(analogs)), "<f4")
    for index, point in enumerate(points):
        seen = np.isfinite(point).all(axis=1)
        rows[seen, 4 * index : 4 * index + 3] = point[seen]
        rows[~seen, 4 * index + 3] = -1.0
    for index, analog in enumerate(analogs):
        rows[:, 4 * len(points) + index :: len(analogs)] = analog.reshape(count, ratio)
    return rows.tobytes()


def _parameters(groups: Groups) -> bytes:
    entries = []
    for number, (group, parameters) in enumerate(groups.items(), 1):
        entries.append(_entry(group, -number, b""))
        for name, value in parameters.items():
            entries += [_entry(n, number, _stored(part)) for n, part in _parts(name, value)]
    section = _padded(b"".join([bytes(4), *entries, bytes(2)]))
    if (blocks := len(section) // BLOCK_BYTES) > MAX_BYTE:
        raise UnexportableError("A C3D cannot hold so many labels and events. Export it as CSV.")
    return bytes([1, _KEY, blocks, _INTEL]) + section[4:]


def _entry(name: str, group: int, body: bytes) -> bytes:
    """It says how far off the next one is, and ends with an empty description."""
    link = struct.pack("<H", len(body) + 3)
    return struct.pack("bb", len(name), group) + name.encode("ascii") + link + body + b"\0"


def _parts(name: str, value: Value) -> Iterator[tuple[str, Value]]:
    """Beyond 255 entries, a parameter continues in NAME2, NAME3, ..."""
    if isinstance(value, str | int | float) or not len(value):
        yield name, value
        return
    for number, start in enumerate(range(0, len(value), MAX_BYTE), 1):
        yield f"{name}{number if start else ''}", value[start : start + MAX_BYTE]


def _stored(value: Value) -> bytes:
    """The type, the dimensions and the values."""
    if isinstance(value, str | list):
        texts = [text.encode() for text in ([value] if isinstance(value, str) else value)]
        width = max([1, *map(len, texts)])
        shape = (width,) if isinstance(value, str) else (width, len(texts))
        kind, data = _TEXT, b"".join(text.ljust(width) for text in texts)
    else:
        numbers = np.asarray(value)
        numbers = numbers.astype("<f4" if numbers.dtype.kind == "f" else "<u2")
        kind, shape, data = numbers.itemsize, numbers.shape[::-1], numbers.tobytes()
    return struct.pack("bB", kind, len(shape)) + bytes(shape) + data


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % BLOCK_BYTES)
