"""How strongly the master shakes at each instant."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import binary_opening, median_filter

from syncsuite.dsp.resample import tidy
from syncsuite.model import Array, Mask, Recording
from syncsuite.protocol.codes import SHORT_SLOTS

#: The resting value is the median over two slots, of which the pulses fill less than half.
REST_WINDOW_S = 2.0
#: So many equal samples in a row are a stalled logger, unless the sensor is so coarse that more
#: than this share of all samples repeat.
HELD_SAMPLES = 5
MAX_REPEATED_SHARE = 0.1
#: Below this the energy is rounding, in a file with few decimals or none of a sensor's noise.
MIN_NOISE_MPS2 = 0.002
#: A slower sensor has too few samples in each third of a pulse.
MIN_PULSE_RATE_HZ = 20.0


@dataclass(frozen=True, eq=False)
class Energy:
    """Each sample's vibration and its square, with the running sum of that."""

    time_s: Array
    vectors: Array
    values: Array
    running: Array
    rate_hz: float

    def mean(self, start_s: Array, end_s: Array) -> Array:
        """The mean in each window; NaN where half of its samples are missing."""
        first, last = np.searchsorted(self.time_s, start_s), np.searchsorted(self.time_s, end_s)
        enough = last - first >= np.maximum(0.5 * (end_s - start_s) * self.rate_hz, 1)
        mean = (self.running[last] - self.running[first]) / np.where(enough, last - first, np.nan)
        return mean + MIN_NOISE_MPS2**2

    def parts(self, starts_s: Array, edges_s: Sequence[float]) -> Array:
        """The mean between each two edges, which count from the start of a slot: (slots, parts)."""
        at_s = starts_s[:, None] + np.array(edges_s)
        return self.mean(at_s[:, :-1], at_s[:, 1:])

    def axes(self, starts_s: Array, edges_s: Sequence[float]) -> Array:
        """The directions that each slot shakes in: its sum of v v', scaled to a norm of 1."""
        rows = np.searchsorted(self.time_s, starts_s[:, None] + [edges_s[0], edges_s[-1]])
        sums = np.array([self.vectors[a:b].T @ self.vectors[a:b] for a, b in rows])
        return sums / (np.linalg.norm(sums, axis=(1, 2), keepdims=True) + 1e-30)

    def onset(
        self, rough_s: float, after_s: Array, level: float, floor: float, reach_s: float
    ) -> float:
        """Fold the pulses together, and find the instant that best parts quiet from buzz."""
        times_s, excess = [], []
        for start_s in rough_s + after_s:
            rows = slice(*np.searchsorted(self.time_s, [start_s - reach_s, start_s + reach_s]))
            times_s.append(self.time_s[rows] - start_s)
            excess.append(np.where(self.values[rows] > floor + (level - floor) / 6, 1.0, -1.0))
        order = np.argsort(np.concatenate(times_s))
        time_s = np.concatenate(times_s)[order]
        last_quiet = int(np.cumsum(np.concatenate(excess)[order])[:-1].argmin())
        return rough_s + float(time_s[last_quiet : last_quiet + 2].mean())


def energies(stretch: Recording) -> Iterator[Energy]:
    """Two views: the departure from rest, which sees every alias on a phone that lies still, and
    the roughness from sample to sample, which sees the fast ones on a phone that is held."""
    acc = stretch.first("acc")
    if acc is None or acc.valid.sum() < SHORT_SLOTS * MIN_PULSE_RATE_HZ:
        return
    acc = acc.take(acc.valid)
    time_s, values = tidy(acc.time_s, acc.values)
    live = ~_held(values)
    time_s, values, rate_hz = time_s[live], values[live], acc.rate_hz
    if not rate_hz >= MIN_PULSE_RATE_HZ:
        return
    width = round(REST_WINDOW_S * rate_hz) | 1
    rest = np.column_stack([median_filter(np.ascontiguousarray(axis), width) for axis in values.T])
    roughness = np.pad(np.diff(values, 2, axis=0), ((1, 1), (0, 0))) / np.sqrt(6)
    for vibration in (values - rest, roughness):
        energy = np.einsum("ni,ni->n", vibration, vibration)
        yield Energy(time_s, vibration, energy, np.r_[0.0, np.cumsum(energy)], rate_hz)


def _held(values: Array) -> Mask:
    """Where a stalled logger repeats its last sample, which is a gap in all but name."""
    same = np.r_[False, (values[1:] == values[:-1]).all(axis=1)]
    coarse = same.mean() > MAX_REPEATED_SHARE
    return np.zeros_like(same) if coarse else binary_opening(same, np.ones(HELD_SAMPLES))
