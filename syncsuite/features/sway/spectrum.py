"""The power spectrum of a standing person's signal, and mSWAY's bands."""

import math
from dataclasses import dataclass

import numpy as np

from syncsuite.dsp.gaps import present
from syncsuite.features.results import UnsupportedError
from syncsuite.model import Array

Band = tuple[float, float]

#: From the mTEST3 manual.
LOW_BAND_HZ: Band = (0.15, 3.5)
HIGH_BAND_HZ: Band = (3.5, 15.0)
TREMOR_BAND_HZ: Band = (4.0, 7.0)
#: Windows and bins are fixed, so that a spectrum's shape depends on neither length nor rate.
WINDOW_S = 10.0
BIN_HZ = 0.05
#: One cycle at the low band's lower edge.
MIN_SPECTRUM_S = 1 / LOW_BAND_HZ[0]


@dataclass(frozen=True, eq=False)
class Spectrum:
    """The power in bins of `BIN_HZ`, on no particular scale."""

    frequency_hz: Array
    power: Array

    def within(self, band_hz: Band) -> "Spectrum":
        """The bins from the band's lower edge up to, but without, its upper edge."""
        rows = slice(*(round(edge_hz / BIN_HZ) for edge_hz in band_hz))
        return Spectrum(self.frequency_hz[rows], self.power[rows])

    def moment(self, order: int = 0) -> float:
        """The sum of the power times this power of its frequency."""
        return float(self.power @ self.frequency_hz**order)


def spectrum_of(values: Array, rate_hz: float) -> Spectrum:
    """Welch's estimate, from Hann windows that overlap by half or more and reach both ends."""
    values = bridged(values)
    if len(values) < MIN_SPECTRUM_S * rate_hz:
        raise UnsupportedError(f"A spectrum needs {MIN_SPECTRUM_S:.1f} s of standing or more.")
    size = min(round(WINDOW_S * rate_hz), len(values))
    spare = len(values) - size
    starts = np.linspace(0, spare, math.ceil(2 * spare / size) + 1).round().astype(int)
    windows = values[starts[:, None] + np.arange(size)]
    tapered = (windows - windows.mean(axis=1, keepdims=True)) * np.hanning(size + 1)[:-1]
    count = round(rate_hz / BIN_HZ)
    power = np.mean(np.abs(np.fft.rfft(tapered, count)) ** 2, axis=0)
    return Spectrum(np.arange(len(power), dtype=float) * rate_hz / count, power)


def bridged(values: Array) -> Array:
    """The (N,) values from the first to the last that is present, with lines across the gaps."""
    rows = np.flatnonzero(present(values))
    return np.interp(np.arange(rows[0], rows[-1] + 1), rows, values[rows])
