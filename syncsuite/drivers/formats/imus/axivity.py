"""The binary .cwa file of Axivity AX3 and AX6 loggers: a header, then blocks of 512 bytes."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from syncsuite.drivers.options import ReadOptions
from syncsuite.drivers.source import COPY_AGAIN, Source
from syncsuite.drivers.units import to_si
from syncsuite.model import Array, Mask, Recording, Signal

FORMAT = "axivity"
TITLE = "Axivity CWA"

HEADER_BYTES = 1024
PAYLOAD_BYTES = 480
#: The sensor's rate is a few per cent off the nominal one. Blocks further apart than this
#: allows have a pause between them, or a clock that was set.
RATE_SLACK = 0.1
#: A block's time is that of a sample, to within a period or two.
TIME_SLACK_SAMPLES = 3

Blocks = NDArray[Any]

_MAGIC = b"MD\xfc\x03"  # with the length of the rest of the header
_FIELDS = {
    "magic": (0, "S2"),
    "fraction": (4, "<u2"),
    "sequence": (10, "<u4"),
    "time": (14, "<u4"),
    "scales": (18, "<u2"),
    "rate": (24, "u1"),
    "packing": (25, "u1"),
    "timed_sample": (26, "<i2"),
    "count": (28, "<u2"),
    "payload": (30, f"({PAYLOAD_BYTES},)u1"),
}
_BLOCK = np.dtype(
    {
        "names": list(_FIELDS),
        "offsets": [offset for offset, _ in _FIELDS.values()],
        "formats": [kind for _, kind in _FIELDS.values()],
        "itemsize": 512,
    }
)
_PACKED, _THREE_AXES, _SIX_AXES = 0x30, 0x32, 0x62
_SAMPLE_BYTES = {_PACKED: 4, _THREE_AXES: 6, _SIX_AXES: 12}


def recognises(source: Source, options: ReadOptions) -> bool:
    return source.data.startswith(_MAGIC)


def read(source: Source, options: ReadOptions) -> Iterator[Recording]:
    blocks = _sound_blocks(source)
    counts = _counts(source, blocks)
    time_s = _times(source, blocks)
    scales = blocks["scales"].astype(np.int64)

    def each_sample(sizes: Array) -> Array:
        return np.repeat(sizes, blocks["count"])[:, None]

    is_packed = blocks["packing"] == _PACKED
    counts_per_g = 2.0 ** (8 + np.where(is_packed, 0, scales >> 13))
    acc_mps2 = counts[:, -3:] * each_sample(
        to_si(source, options, "acc", "g", "acc") / counts_per_g
    )
    signals = [Signal("acc", "acc", time_s, acc_mps2)]
    if counts.shape[1] == 6:
        range_rad_s = (
            8000 / 2.0 ** (scales >> 10 & 7) * to_si(source, options, "gyr", "deg/s", "gyr")
        )
        gyr_rad_s = counts[:, :3] * each_sample(range_rad_s / 2**15)
        signals.append(Signal("gyr", "gyr", time_s, gyr_rad_s))
    source.warn("The logger's clock has no time zone. Its dates were read as UTC.")
    yield Recording(source.file, FORMAT, tuple(signals))


def _sound_blocks(source: Source) -> Blocks:
    """The complete blocks that hold samples and pass their checksum."""
    body = memoryview(source.data)[HEADER_BYTES:]
    number, rest = divmod(len(body), _BLOCK.itemsize)
    blocks = np.frombuffer(body, _BLOCK, number)
    words = np.frombuffer(body, "<u2", number * 256).reshape(number, 256)
    is_sound = (blocks["magic"] == b"AX") & (words.sum(axis=1, dtype=np.uint16) == 0)
    if not (is_sound & (blocks["count"] > 0)).any():
        raise source.error("It holds no complete, undamaged block of samples.", COPY_AGAIN)
    if rest:
        source.warn("The file is cut off in its last block, which was left out.")
    if damaged := number - np.count_nonzero(is_sound):
        source.warn(f"Blocks are damaged ({damaged} of {number}). They are left as gaps.")
    return blocks[is_sound & (blocks["count"] > 0)]


def _counts(source: Source, blocks: Blocks) -> NDArray[np.int16]:
    """The samples as stored, shape (N, 3) or, with the gyroscope first, (N, 6)."""
    packing = int(blocks["packing"][0])
    if packing not in _SAMPLE_BYTES or (blocks["packing"] != packing).any():
        raise source.error(
            "Its samples are not all stored in one of the ways of an AX3 or AX6.",
            "Export it as CSV from OmGui.",
        )
    capacity = PAYLOAD_BYTES // _SAMPLE_BYTES[packing]
    if (blocks["count"] > capacity).any():
        raise source.error("A block claims more samples than it can hold.", COPY_AGAIN)
    payload = np.ascontiguousarray(blocks["payload"])
    is_filled = np.arange(capacity) < blocks["count"][:, None]
    if packing != _PACKED:
        return payload.view("<i2").reshape(len(blocks), capacity, -1)[is_filled]
    # Three signed fields of 10 bits, from the lowest, and above them an exponent of 2 bits.
    words = payload.view("<u4")[is_filled]
    fields = np.column_stack([(words >> shift & 0x3FF).astype(np.int16) for shift in (0, 10, 20)])
    return ((fields ^ 0x200) - 0x200) << (words >> 30).astype(np.int16)[:, None]


def _times(source: Source, blocks: Blocks) -> Array:
    """Each block times one sample. The others are spaced evenly between, but never over a gap."""
    nominal_hz = 3200 / 2.0 ** (15 - (blocks["rate"] & 15).astype(np.int64))
    fraction_s = np.where(blocks["fraction"] >> 15, blocks["fraction"] & 0x7FFF, 0) / 2**15
    first = np.concatenate([[0], np.cumsum(blocks["count"], dtype=np.int64)])
    timed = first[:-1] + blocks["timed_sample"] + np.floor(fraction_s * nominal_hz)
    timed_s = _unix_seconds(source, blocks["time"]) + fraction_s
    breaks = np.flatnonzero(_is_break(blocks, timed, timed_s, nominal_hz)) + 1
    if len(breaks):
        source.warn(f"The blocks do not follow on from each other at {len(breaks)} places.")
    return np.concatenate(
        [
            _spread(np.arange(first[a], first[b]), timed[a:b], timed_s[a:b], nominal_hz[a])
            for a, b in pairwise([0, *breaks, len(blocks)])
        ]
    )


def _is_break(blocks: Blocks, timed: Array, timed_s: Array, nominal_hz: Array) -> Mask:
    stored, elapsed = np.diff(timed), np.diff(timed_s) * nominal_hz[1:]
    is_late = np.abs(elapsed - stored) > RATE_SLACK * np.abs(stored) + TIME_SLACK_SAMPLES
    return is_late | (np.diff(blocks["sequence"].astype(np.int64)) != 1)


def _spread(samples: NDArray[np.int64], timed: Array, timed_s: Array, nominal_hz: float) -> Array:
    """Times between the timed samples, and at their mean rate beyond the first and the last."""
    timed, rows = np.unique(timed, return_index=True)
    timed_s = timed_s[rows]
    period_s = np.ptp(timed_s) / np.ptp(timed) if len(timed) > 1 else 1 / nominal_hz
    beyond = samples - np.clip(samples, timed[0], timed[-1])
    return np.interp(samples, timed, timed_s) + beyond * period_s


def _unix_seconds(source: Source, packed: NDArray[np.uint32]) -> Array:
    """From the highest bit: years since 2000, month, day, hour, minute and second."""
    bits = packed.astype(np.int64)
    year, month, day = 2000 + (bits >> 26), bits >> 22 & 15, bits >> 17 & 31
    if ((month < 1) | (month > 12) | (day < 1)).any():
        raise source.error("A block has an impossible date.", "Set the logger's clock in OmGui.")
    months = (12 * (year - 1970) + month - 1).astype("datetime64[M]")
    days = months.astype("datetime64[D]").astype(np.int64) + day - 1
    return 86400.0 * days + 3600 * (bits >> 12 & 31) + 60 * (bits >> 6 & 63) + (bits & 63)
