"""One sensor's movement, split into the rhythm of its strides and what is new in each.

The rhythm looks different at every site, and fits every stride alike. What is new, the
innovation, is a harder landing or a sway that came late. The whole body feels that at once.
"""

from dataclasses import dataclass
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, uniform_filter1d

from syncsuite.dsp.gaps import present
from syncsuite.model import Array, Mask, Recording
from syncsuite.sync.match.trace import RATE_HZ, Trace, raw_traces

#: Over a second, the slowest walk varies the acceleration by more than this, and standing by less.
MOVING_MPS2 = 0.15
#: From a run to the slowest walk.
STRIDE_S = (0.6, 2.5)
#: The stride time is found this often, from this much movement around it.
HOP_S, RHYTHM_WINDOW_S = 0.5, 2.0
#: Two strides repeat nearly as well as one, so each second of a period counts against it.
LONGER_PER_S = 0.5
#: A misfit below this is chance, and no reason to take two strides for one.
NOISE = 0.1
#: What is left after smoothing over this long is movement, and no longer posture.
POSTURE_S = 0.1
#: A foot is a hundred times quieter in stance than in swing, and it is in stance that it feels the
#: rest of the body. So each moment is scaled to one size, before and after the rhythm is removed.
PHASE_S, STEP_S = 0.04, 0.2
#: Tissue rings for about this long, so that each sample is partly foretold by those before it.
RINGING_S = 0.12
#: Each moment is set against the same moment of these strides around it.
NEIGHBOURS = (-2, -1, 1, 2)
#: What has less than this share of the signal's size is noise or interpolation, and is not raised.
FAINT_SHARE = 1e-2
#: A gyroscope is used if it has this share of the accelerometer's samples.
MOSTLY = 0.9

_GAITS: WeakKeyDictionary[Recording, list["Gait"]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Gait:
    """An unsmoothed trace with an accelerometer, and what it shows of walking at each row."""

    trace: Trace

    @cached_property
    def known(self) -> Mask:
        return present(self.trace.vectors[0])

    @cached_property
    def shake_mps2(self) -> Array:
        """The RMS of the acceleration's quick part, over a second."""
        power = _power(self._quick[:, :3])
        return np.sqrt(np.abs(uniform_filter1d(power, round(RATE_HZ))))

    @cached_property
    def moving(self) -> Mask:
        return self.known & (self.shake_mps2 > MOVING_MPS2)

    @cached_property
    def rhythm(self) -> tuple[Array, Array]:
        """The stride time in seconds, and the correlation of one stride with the next."""
        stride_s, regularity = np.zeros((2, len(self.trace)))
        if self.moving.any():
            slow = _smooth(_whitened(self._quick[self._busy]), PHASE_S)
            stride_s[self._busy], regularity[self._busy] = _repetition(slow)
        return stride_s, regularity

    @cached_property
    def innovations(self) -> Array:
        """Shape (N, axes): white in time and across the axes, and zero at rest and in gaps."""
        innovations: Array = np.zeros(self._quick.shape, dtype="float32")  # for quicker FFTs
        if not self.moving.any():
            return innovations
        rows = np.flatnonzero(self._busy)
        stride = self.rhythm[0][rows] * RATE_HZ
        values = _levelled(self._quick[rows], PHASE_S)
        values -= _usual(values, stride)
        values = _levelled(_unforetold(_levelled(values, STEP_S)), STEP_S)
        innovations[rows] = values * self.moving[rows, None]
        return innovations

    @cached_property
    def _busy(self) -> Mask:
        """The movement with a stride to either side. The long rests of a visit need no work."""
        return maximum_filter1d(self.moving, 2 * round(STRIDE_S[1] * RATE_HZ) + 1)

    @cached_property
    def _quick(self) -> Array:
        """The axes of both sensors less their slow part, with straight lines across the gaps."""
        values = np.hstack(
            [v for v in self.trace.vectors if present(v)[self.known].mean() > MOSTLY]
        )
        if not (known := present(values)).all():
            rows = np.arange(len(values))
            values = np.column_stack([np.interp(rows, rows[known], v[known]) for v in values.T])
        return values - _smooth(values, POSTURE_S)


def gaits_of(recording: Recording) -> list[Gait]:
    """One for each part between long gaps. They are kept, as many trials are sought in a visit."""
    if recording not in _GAITS:
        acc = recording.first("acc")
        traces = raw_traces(acc, recording.first("gyr")) if acc else []
        _GAITS[recording] = [
            Gait(trace) for trace in traces if trace.acc is not None and present(trace.acc).any()
        ]
    return _GAITS[recording]


def _repetition(values: Array) -> tuple[Array, Array]:
    """At each row, the period after which the movement around it best repeats, and how well."""
    hop, window = round(HOP_S * RATE_HZ), round(RHYTHM_WINDOW_S / HOP_S) + 1
    periods = np.arange(round(STRIDE_S[0] * RATE_HZ), round(STRIDE_S[1] * RATE_HZ))
    hops, margin = -(-len(values) // hop), periods[-1]
    padded = np.pad(values.astype(np.float32), ((margin, margin + hop), (0, 0)))
    products, powers = np.empty((2, len(periods), hops))
    for k, period in enumerate(periods):
        first = margin - period // 2
        early, late = (
            padded[r : r + hops * hop].reshape(hops, -1) for r in (first, first + period)
        )
        products[k] = 2 * np.einsum("hi,hi->h", early, late)
        powers[k] = np.einsum("hi,hi->h", early, early) + np.einsum("hi,hi->h", late, late)
    r = uniform_filter1d(products, window) / np.maximum(uniform_filter1d(powers, window), 1e-9)
    misfit = (1 + NOISE - r) * (1 + LONGER_PER_S * periods[:, None] / RATE_HZ)
    best = misfit[1:-1].argmin(axis=0) + 1
    before, at, after = (r[best + step, np.arange(hops)] for step in (-1, 0, 1))
    vertex = np.clip(0.5 * (before - after) / np.minimum(before - 2 * at + after, -1e-9), -1, 1)
    period_s = (periods[best] + vertex) / RATE_HZ
    return np.repeat(period_s, hop)[: len(values)], np.repeat(at, hop)[: len(values)]


def _usual(values: Array, stride: Array) -> Array:
    """The mean of the same moment in those of the neighbouring strides that were recorded."""
    rows = np.arange(len(values)) + np.outer(NEIGHBOURS, stride)
    inside = ((rows >= 0) & (rows <= len(values) - 1))[..., None]
    total = sum(_at(values, each) * counts for each, counts in zip(rows, inside, strict=True))
    usual: Array = total / np.maximum(inside.sum(axis=0), 1)
    return usual


def _at(values: Array, rows: Array) -> Array:
    """The values between their rows, on a cubic through the four nearest."""
    before = np.floor(rows).astype(int)
    t = (rows - before)[:, None]
    a, b, c, d = (values.take(before + step, axis=0, mode="clip") for step in (-1, 0, 1, 2))
    return b + t / 2 * (c - a + t * (2 * a - 5 * b + 4 * c - d + t * (3 * (b - c) + d - a)))


def _unforetold(values: Array) -> Array:
    """The residual of a vector autoregression."""
    order = round(RINGING_S * RATE_HZ)
    past = np.hstack([np.roll(values, back, axis=0) for back in range(1, order + 1)])
    covariance = past.T @ past
    covariance += FAINT_SHARE * covariance.diagonal().mean() * np.eye(len(covariance))
    return values - past @ np.linalg.solve(covariance, past.T @ values)


def _levelled(values: Array, over_s: float) -> Array:
    """Of one size at all times and in all directions."""
    values = _whitened(values)
    return _whitened(values / np.sqrt(_smooth(_power(values), over_s) + 1e-9)[:, None])


def _whitened(values: Array) -> Array:
    """In uncorrelated axes of unit variance, which leaves nothing of the sensor's mounting."""
    variances, axes = np.linalg.eigh(values.T @ values / len(values))
    return values @ (axes / np.sqrt(variances + FAINT_SHARE**2 * variances[-1] + 1e-12))


def _smooth(values: Array, sigma_s: float) -> Array:
    smoothed: Array = gaussian_filter1d(values, sigma_s * RATE_HZ, axis=0)
    return smoothed


def _power(values: Array) -> Array:
    power: Array = np.einsum("ni,ni->n", values, values)
    return power
