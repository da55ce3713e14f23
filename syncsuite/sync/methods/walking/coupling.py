"""How strongly the innovations of two sensors depend on each other, at every lag."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from syncsuite.model import Array
from syncsuite.sync.match.trace import RATE_HZ
from syncsuite.sync.methods.walking.gait import Gait

#: A lag at which both move for less than this is judged as if the remainder had shown nothing.
MIN_SHARED_S = 3.0
#: A jolt reaches each axis at its own delay, so the lags are pooled over this long.
POOLED_S = 0.03
#: Lags this close belong to one peak. The quickest step takes longer.
SAME_PEAK_S = 0.3
#: What chance gives is read from the lags this close to the peak.
AROUND_S = 10.0


@dataclass(frozen=True)
class Peak:
    """The lag at which a piece of one sensor's movement is most strongly coupled to the other's.

    ``strength`` and ``rival_strength`` are in standard deviations of what chance would give.
    ``reach_s`` is how far from the peak the coupling is still half as strong.
    """

    index: int
    lag_s: float
    at_s: float
    strength: float
    reach_s: float
    rival_lag_s: float
    rival_strength: float


def strongest(devices: Sequence[Gait], other: Gait, rows: slice) -> Peak:
    """The best lag of these rows of the other in any part of the device, and the next best."""
    piece, start_s = other.innovations[rows], other.trace.time_s[rows.start]
    curves = [_coupling(device.innovations, piece) for device in devices]
    lags_s = np.concatenate(
        [
            start_s - device.trace.start_s - (np.arange(len(curve)) - (len(piece) - 1)) / RATE_HZ
            for device, curve in zip(devices, curves, strict=True)
        ]
    )
    coupling = np.concatenate(curves)
    best = int(coupling.argmax())
    index = int(np.searchsorted(np.cumsum([len(curve) for curve in curves]), best, side="right"))
    away_s = np.abs(lags_s - lags_s[best])
    chance = max(1.0, float(np.median(coupling[away_s < AROUND_S])))
    pairs = piece.shape[1] * devices[index].innovations.shape[1]
    strength = (coupling / chance - 1) * np.sqrt(pairs * np.sqrt(np.pi) * POOLED_S * RATE_HZ)
    rival = int(np.where(away_s > SAME_PEAK_S, strength, -np.inf).argmax())
    flank = (away_s <= SAME_PEAK_S) & (strength >= min(strength[best] / 2, strength[best]))
    lag_s = float(np.average(lags_s[flank], weights=strength[flank] - strength[best] / 2 + 1e-9))
    return Peak(
        index=index,
        lag_s=lag_s,
        at_s=float(start_s + len(piece) / 2 / RATE_HZ - lag_s),
        strength=float(strength[best]),
        reach_s=float(np.abs(lags_s[flank] - lag_s).max()),
        rival_lag_s=float(lags_s[rival]),
        rival_strength=float(strength[rival]),
    )


def _coupling(long: Array, short: Array) -> Array:
    """The squared cross-correlations of all pairs of axes, over what chance would give.

    At index k, the first row of ``short`` lies on row k - (len(short) - 1) of ``long``.
    """
    count = len(long) + len(short) - 1
    size = fft.next_fast_len(count, real=True)
    first, second = (
        fft.rfft(np.vstack([v.T, np.einsum("ni,ni->n", v, v)]), size) for v in (long, short[::-1])
    )
    squares = np.zeros(size)
    for axis in first[:-1]:
        products = fft.irfft(axis * second[:-1], size)
        squares += np.einsum("in,in->n", products, products)
    chance = fft.irfft(first[-1] * second[-1], size)
    least = MIN_SHARED_S * RATE_HZ * long.shape[1] * short.shape[1]
    pooled: Array = gaussian_filter1d(squares / np.maximum(chance, least), POOLED_S * RATE_HZ)
    return pooled[:count]
