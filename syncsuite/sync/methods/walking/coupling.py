"""How strongly the innovations of two sensors depend on each other, at every lag."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import fft
from scipy.ndimage import gaussian_filter1d

from syncsuite.model import Array, Rows
from syncsuite.sync.match.trace import RATE_HZ
from syncsuite.sync.methods.walking.gait import Gait

#: A lag at which both move for less than this is judged as if the remainder had shown nothing.
MIN_SHARED_S = 3.0
#: A jolt reaches each axis at its own delay, so the lags are pooled over this long.
POOLED_S = 0.05
#: Lags this close belong to one peak. The quickest step takes longer.
SAME_PEAK_S = 0.3
#: What chance gives is read from the lags this close to the peak.
AROUND_S = 10.0
#: About a step, which is what the movement varies by.
MOMENT_S = 0.5


@dataclass(frozen=True)
class Peak:
    """The lag at which a piece of one sensor's movement is most strongly coupled to the other's.

    ``strength`` is how far the coupling is beyond chance, and ``persistence`` how surely it is the
    same throughout, both in standard deviations. ``reach_s`` is how far from the peak it is still
    half as strong. The next highest peak has ``rival_share`` of its height.
    """

    lag_s: float
    at_s: float
    strength: float
    persistence: float
    reach_s: float
    rival_share: float

    def inverse(self) -> "Peak":
        """With the two sensors exchanged."""
        return replace(self, lag_s=-self.lag_s, at_s=self.at_s + self.lag_s)


def strongest(devices: Sequence[Gait], other: Gait, rows: slice) -> Peak:
    """The best lag of these rows of the other, in any part of the device."""
    piece, start_s = other.innovations[rows], other.trace.start_s + rows.start / RATE_HZ
    curves = [_coupling(device.innovations, piece) for device in devices]
    device, curve = max(zip(devices, curves, strict=True), key=lambda pair: pair[1].max())
    best = int(curve.argmax())
    offsets_s = (best - np.arange(len(curve))) / RATE_HZ
    chance = max(1.0, float(np.median(curve[np.abs(offsets_s) < AROUND_S])))
    height = max(curve[best] - chance, 1e-9)

    near = np.abs(offsets_s) <= SAME_PEAK_S
    rival = max([curve[~near].max(), *(each.max() for each in curves if each is not curve)])
    flank = near & (curve > curve[best] - height / 2)
    centre_s = np.average(offsets_s[flank], weights=curve[flank] - curve[best] + height / 2)
    ahead = best - (len(piece) - 1)
    lag_s = float(start_s - device.trace.start_s - ahead / RATE_HZ + centre_s)
    shared = _shared_power(device.innovations, piece, ahead) + 1e-9
    return Peak(
        lag_s=lag_s,
        at_s=float(start_s + np.average(np.arange(len(piece)), weights=shared) / RATE_HZ - lag_s),
        strength=_deviations(curve[best] / chance, piece.shape[1] * device.innovations.shape[1]),
        persistence=_persistence(device.innovations, piece, ahead),
        reach_s=float(np.abs(offsets_s[flank] - centre_s).max()),
        rival_share=float((rival - chance) / height),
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


def _deviations(coupling: float, pairs: int) -> float:
    """By chance the coupling is a mean of squares, whose cube root is nearly normal."""
    squares = pairs * 2 * np.sqrt(np.pi) * POOLED_S * RATE_HZ
    return float((np.cbrt(coupling) - 1) / np.sqrt(2 / (9 * squares)))


def _beside(long: Array, rows: Rows) -> Array:
    """These rows, and zeros beyond either end."""
    inside = (rows >= 0) & (rows < len(long))
    return long.take(rows, axis=0, mode="clip") * inside[..., None]


def _shared_power(long: Array, short: Array, ahead: int) -> Array:
    beside = _beside(long, np.arange(len(short)) + ahead)
    power: Array = (beside**2).sum(axis=1) * (short**2).sum(axis=1)
    return power


def _persistence(long: Array, short: Array, ahead: int) -> float:
    """How well the moments of the shared movement agree on which axis follows which, and when.

    Two walks of one person may start or turn alike, or land together a few times. That is strong
    and brief, so it also raises the spread by which this sum is judged.
    """
    near, size = round(2 * POOLED_S * RATE_HZ), round(MOMENT_S * RATE_HZ)
    count = len(short) // size
    rows = np.arange(count * size) + ahead + np.arange(-near, near + 1)[:, None]
    products = np.einsum(
        "lmni,mnj->mlij",
        _beside(long, rows).reshape(len(rows), count, size, -1),
        short[: count * size].reshape(count, size, -1),
    ).reshape(count, -1)
    agreement = np.triu(products @ products.T, 2)  # neighbours share a landing
    return float(agreement.sum() / max(np.linalg.norm(agreement), 1e-9))
