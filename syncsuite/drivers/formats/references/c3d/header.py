"""A C3D file's first block, and the numbers of the three processors that wrote the format."""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from syncsuite.drivers.source import COPY_AGAIN, Source

BLOCK_BYTES = 512
EXPORT_AGAIN = "Open it in the program that recorded it, or in Mokka, and save it as a new C3D."

_KEY = 0x50
_MAX_EVENTS = 18
#: Where the header keeps its events' times and their labels of four letters.
_EVENT_TIMES_BYTE, _EVENT_LABELS_BYTE = 304, 396


class Processor(IntEnum):
    INTEL = 84
    DEC = 85
    MIPS = 86

    def integers(self, data: bytes, count: int, at: int, signed: bool = True) -> NDArray[Any]:
        """16-bit integers from byte ``at`` on."""
        return np.frombuffer(data, f"{self._order}{'i' if signed else 'u'}2", count, at)

    def floats(self, data: bytes, count: int, at: int) -> NDArray[Any]:
        """32-bit floats. DEC's have their two words swapped, and an exponent larger by two."""
        if self is not Processor.DEC:
            return np.frombuffer(data, f"{self._order}f4", count, at)
        words = np.frombuffer(data, "<u4", count, at)
        return (words << 16 | words >> 16).view(np.float32) / 4

    @property
    def _order(self) -> str:
        return ">" if self is Processor.MIPS else "<"


@dataclass(frozen=True)
class Header:
    """``analogs`` counts the values of all channels in one frame. Frames count from 1."""

    processor: Processor
    parameter_start: int
    data_start: int
    points: int
    analogs: int
    samples_per_frame: int
    first_frame: int
    last_frame: int
    scale: float
    rate_hz: float
    events: list[tuple[str, float]]

    @property
    def holds_floats(self) -> bool:
        return self.scale < 0


def is_c3d(data: bytes) -> bool:
    """Whether the bytes begin with a small block number and the key, and are not text."""
    return len(data) > 1 and 0 < data[0] < ord(" ") and data[1] == _KEY and 0 in data[:24]


def read_header(source: Source) -> Header:
    """The header of a file that reaches at least to the start of its frames."""
    data = source.data
    cut_off = source.error("The C3D is cut off before its first frame.", COPY_AGAIN)
    parameter_start = (data[0] - 1) * BLOCK_BYTES
    if len(data) < parameter_start + BLOCK_BYTES:
        raise cut_off
    if data[parameter_start + 3] not in list(Processor):
        raise source.error("It begins like a C3D, but names no known processor.", COPY_AGAIN)
    processor = Processor(data[parameter_start + 3])
    words = processor.integers(data, BLOCK_BYTES // 2, 0, signed=False).tolist()
    header = Header(
        processor,
        parameter_start,
        data_start=(words[8] - 1) * BLOCK_BYTES,
        points=words[1],
        analogs=words[2],
        samples_per_frame=words[9],
        first_frame=words[3],
        last_frame=words[4],
        scale=float(processor.floats(data, 1, 12)[0]),
        rate_hz=float(processor.floats(data, 1, 20)[0]),
        events=_events(data, processor, min(words[150], _MAX_EVENTS)),
    )
    is_empty = not header.points + header.analogs
    if is_empty and b"ROTATION" in data[parameter_start : header.data_start].upper():
        raise source.error(
            "It holds only segment rotations, as markerless systems write them, and no markers.",
            "Export points on the segments, such as heels, toes and pelvis, as C3D or TRC.",
        )
    if is_empty or header.data_start <= parameter_start:
        raise source.error("Its C3D header describes no frames.", EXPORT_AGAIN)
    if len(data) <= header.data_start:
        raise cut_off
    return header


def decode(raw: bytes) -> str:
    """Text without its padding. What is not UTF-8 was written on Windows."""
    raw = raw.partition(b"\0")[0]
    try:
        return raw.decode("utf-8").strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", "replace").strip()


def _events(data: bytes, processor: Processor, count: int) -> list[tuple[str, float]]:
    labels = np.frombuffer(data, "S4", count, _EVENT_LABELS_BYTE)
    times_s = processor.floats(data, count, _EVENT_TIMES_BYTE).tolist()
    return list(zip(map(decode, labels), times_s, strict=True))
