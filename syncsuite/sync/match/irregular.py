"""A second look at gait, at only what makes each stride differ from its neighbours.

A sensor and a force plate differ in the same way at every stride, and in steady gait that hides
how much better the right lag fits. Taking the neighbouring strides from each one removes both
that and the rhythm. What is left is an early or a hard step, which only the right lag explains.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from syncsuite.dsp.gaps import present
from syncsuite.dsp.orientation import upward
from syncsuite.model import Array, Mask
from syncsuite.sync.match.overlay import CELL_ROWS, MIN_ROWS, cells, read_rows, spread_s
from syncsuite.sync.match.peaks import Peak
from syncsuite.sync.match.trace import RATE_HZ, Trace

#: A trunk sensor, markers and plates share the landings' impacts up to here, and little above.
IMPACT_CORNER_HZ = 9.0
#: From a sprinter's stride to a very slow walker's, and at most this share of the overlap.
STRIDE_S = (0.5, 2.5)
MAX_STRIDE_SHARE = 0.6
NEIGHBOURS = (-2, -1, 1, 2)
#: Soft tissue's gain and delay change with the frequency, but hardly within a Gaussian this wide.
BAND_HZ = 0.7
#: An impact lasts about as long as a Gaussian this wide.
IMPACT_S = 0.04
#: Finding which way is up takes this much of the signal to each side.
MARGIN_S = 2.0
#: A smaller share of a band is rounding error.
MIN_UNEXPLAINED = 1e-4

_CELL_S = CELL_ROWS / RATE_HZ


@dataclass(frozen=True, eq=False)
class Irregularity:
    """The share of the reference's irregularity in each band that one lag leaves ``unexplained``.

    It is spread over ``lasts_s``, which is short if a few landings hold most of it.
    """

    unexplained: Array
    lasts_s: float

    def lead_over(self, rival: "Irregularity") -> float:
        """The log ratio of what the two leave unexplained, in standard errors.

        A band holds one independent value for each cell's length of irregularity, and the log
        ratio of two variances of n such values scatters by about 1 / sqrt(n). A band that neither
        lag explains has no say.
        """
        say = 1 - _by_band(np.minimum(self.unexplained, rival.unexplained))
        ratios = np.log(rival.unexplained / self.unexplained)
        return float(say @ ratios * np.sqrt(self.lasts_s / _CELL_S / (say @ say + 1e-30)))


def stride_rows(peak: Peak) -> float:
    """After how many rows, and what fraction of one, the reference best repeats itself."""
    known = peak.overlay.known
    acc = np.where(known[:, None], peak.reference.vectors[0], np.nan)[_extent(known)]
    shortest, longest = (round(stride_s * RATE_HZ) for stride_s in STRIDE_S)
    shifts = np.arange(shortest, min(longest, int(MAX_STRIDE_SHARE * len(acc))))
    if len(shifts) < 3:
        return shortest
    changes = (np.square(acc[shift:] - acc[:-shift]).sum(axis=1) for shift in shifts)
    misfit = np.array([c[np.isfinite(c)].mean() if np.isfinite(c).any() else 1e30 for c in changes])
    # Two strides repeat as well as one, and leave fewer to compare.
    best = int(np.argmin((misfit * shifts / (len(acc) - shifts))[1:-1])) + 1
    before, at, after = misfit[best - 1 : best + 2]
    vertex = 0.5 * (before - after) / max(before - 2 * at + after, 1e-12)
    return float(shifts[best] + np.clip(vertex, -0.5, 0.5))


def irregularity(peak: Peak, stride: float) -> Irregularity | None:
    """Of the vertical acceleration at this peak; None if hardly a stride has a neighbour."""
    rows = _extent(peak.overlay.known)
    time_s = peak.overlay.time_s[rows]
    both = np.column_stack(
        [_vertical(peak.reference, time_s), _vertical(peak.device, time_s - peak.lag_s)]
    )
    both[~(peak.overlay.known[rows] & present(both))] = np.nan
    both = _less_neighbours(both, stride)
    known = present(both)
    if known.sum() < MIN_ROWS:
        return None
    both = np.where(known[:, None], both - both[known].mean(axis=0), 0.0)
    both /= both.std(axis=0) + 1e-30
    fixed, moved = cells(both, known, IMPACT_CORNER_HZ).swapaxes(0, 1)
    gain = _by_band((fixed * moved.conj()).sum(axis=0)) / _by_band(_power(moved))
    unexplained = _power(fixed - gain * moved) / _power(fixed)
    return Irregularity(np.clip(unexplained, MIN_UNEXPLAINED, 1), spread_s(both, IMPACT_S))


def _vertical(trace: Trace, time_s: Array) -> Array:
    """The unsmoothed upward acceleration at these times."""
    raw = trace.raw or trace
    first, last = (time_s[[0, -1]] + [-MARGIN_S, MARGIN_S] - raw.start_s) * RATE_HZ
    raw = raw.take(slice(max(int(first), 0), int(last)))
    acc = raw.vectors[0]
    vertical = (acc * upward(acc, raw.gyr, RATE_HZ)).sum(axis=1, keepdims=True)
    return read_rows(vertical, (time_s - raw.start_s) * RATE_HZ)


def _less_neighbours(values: Array, stride: float) -> Array:
    """Each row less the mean of its like in the strides around, scaled as if that were exact."""
    rows = np.arange(len(values), dtype=np.float64)
    around = np.array([read_rows(values, rows + k * stride) for k in NEIGHBOURS])
    count = np.isfinite(around).sum(axis=0)
    usual = np.nansum(around, axis=0) / np.where(count > 0, count, np.nan)
    return (values - usual) * np.sqrt(count / (count + 1))


def _extent(known: Mask) -> slice:
    rows = np.flatnonzero(known)
    return slice(rows[0], rows[-1] + 1)


def _power(spectra: Array) -> Array:
    return (np.abs(spectra) ** 2).sum(axis=0) + 1e-30


def _by_band(spectrum: Array) -> Array:
    return gaussian_filter1d(spectrum, BAND_HZ * _CELL_S)
