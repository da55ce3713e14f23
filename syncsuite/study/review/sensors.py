"""The size of a device's acceleration or turning, read from the session as it is asked for."""

from functools import cached_property, lru_cache
from pathlib import Path

import numpy as np

from syncsuite.drivers.watch import Signature, signature
from syncsuite.model import Array, Kind, Recording, Signal, Span
from syncsuite.session.parts import StoredSignal, device_signals
from syncsuite.study.review.envelope import Envelope, envelope, rows_in

#: Rows that are read together: a few minutes.
BLOCK_ROWS = 32_768


class Magnitude:
    """Of one recording. What has been read is kept, in single precision."""

    def __init__(self, stored: StoredSignal, scale: float) -> None:
        self.recording, self._stored, self._scale = stored.recording, stored, scale
        self._blocks: dict[int, Array] = {}

    def span_s(self, stretch: int) -> Span:
        time_s = self._stretch(stretch)[1]
        return float(time_s[0]), float(time_s[-1])

    def envelope(self, stretch: int, window_s: Span, column_s: float) -> Envelope:
        """On the device's own clock."""
        offset, time_s = self._stretch(stretch)
        rows = rows_in(time_s, window_s)
        first, last = offset + rows.start, offset + rows.stop
        blocks = range(first // BLOCK_ROWS, (last - 1) // BLOCK_ROWS + 1)
        values = np.concatenate([self._block(block) for block in blocks])
        return envelope(time_s[rows], values[first % BLOCK_ROWS :][: last - first], column_s)

    def _stretch(self, stretch: int) -> tuple[int, Array]:
        return self._stretches[min(stretch, len(self._stretches) - 1)]

    @cached_property
    def _stretches(self) -> list[tuple[int, Array]]:
        """Each one's first row and its times. A sample that came late is drawn where it came."""
        time_s = self._stored.times_s()
        stamps = Signal("", "analog", time_s, np.empty((len(time_s), 0)))
        if stamps.in_order:
            return [(0, time_s)]
        parts = [part.signals[0].time_s for part in Recording("", "", (stamps,)).stretches()]
        offsets = np.cumsum([0, *map(len, parts[:-1])]).tolist()
        return list(zip(offsets, map(np.maximum.accumulate, parts), strict=True))

    def _block(self, block: int) -> Array:
        if block not in self._blocks:
            values = self._stored.values(slice(block * BLOCK_ROWS, (block + 1) * BLOCK_ROWS))
            size = np.sqrt(np.einsum("ij,ij->i", values, values)) * self._scale
            self._blocks[block] = size.astype(np.float32)
        return self._blocks[block]


def magnitudes(session: Path, kind: Kind) -> dict[str, list[Magnitude]]:
    """Each device's recordings, in m/s^2 or deg/s."""
    return _magnitudes(session, signature(session), kind)


@lru_cache(maxsize=3)  # a full-size visit takes 100 MB
def _magnitudes(session: Path, version: Signature, kind: Kind) -> dict[str, list[Magnitude]]:
    scale = 180 / np.pi if kind == "gyr" else 1.0
    return {
        device: [Magnitude(signal, scale) for signal in signals]
        for device, signals in device_signals(session, kind).items()
    }
