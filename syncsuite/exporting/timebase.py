"""Evenly spaced times, and any signal read at them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from syncsuite.dsp.resample import BRIDGE_S, grid, resample
from syncsuite.model import Array, Signal

#: Rates this close are one nominal rate on two clocks.
SAME_RATE = 1.02
#: `resample` filters only where the rate falls by more than this.
FILTERED_FALL = 1.25
#: A sample within this share of a step of a wanted time is that time's sample.
SAME_TIME = 1e-3
#: The kinds whose samples come unevenly, and of which a few may be lost on the way.
WORN = ("acc", "gyr", "mag")


@dataclass(frozen=True)
class Timebase:
    """``count`` times on the reference's clock."""

    start_s: float
    rate_hz: float
    count: int

    @cached_property
    def time_s(self) -> Array:
        return self.start_s + np.arange(self.count) / self.rate_hz

    def finer(self, factor: int) -> "Timebase":
        return Timebase(self.start_s, self.rate_hz * factor, self.count * factor)

    def read(self, signal: Signal) -> Array:
        """Shape (count, axes), without aliasing, and NaN in gaps. Own samples are kept exactly."""
        if (own := self._own_samples(signal)) is not None:
            return own
        bridge_s = BRIDGE_S if signal.kind in WORN else 0.0
        if SAME_RATE < signal.rate_hz / self.rate_hz <= FILTERED_FALL:
            fine_s = grid(signal.span_s, 2 * signal.rate_hz)
            values = resample(signal, fine_s, bridge_s=bridge_s)
            signal = replace(signal, time_s=fine_s, values=values)
        return resample(signal, self.time_s, bridge_s=bridge_s)

    def _own_samples(self, signal: Signal) -> Array | None:
        steps = (signal.time_s - self.start_s) * self.rate_hz
        rows = np.rint(steps).astype(np.int64)
        if (np.abs(steps - rows) > SAME_TIME).any() or (np.diff(rows) != 1).any():
            return None
        inside = (rows >= 0) & (rows < self.count)
        values = np.full((self.count, signal.values.shape[1]), np.nan)
        values[rows[inside]] = signal.values[inside]
        return values
