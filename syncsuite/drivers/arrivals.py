"""Putting samples that came by radio on the receiving computer's clock.

A packet can be late, but never early. So the least delayed packets show how the sensor's clock
reads on the host's, and the others say nothing.
"""

from itertools import pairwise

import numpy as np
import pandas as pd
from pandas.api.indexers import FixedForwardWindowIndexer

from syncsuite.model import Array

#: Among the packets of this long, one is nearly sure to have come without delay.
WINDOW_S = 2.0
#: A line through more windows than this is no better, and takes longer.
MAX_WINDOWS = 200
#: Over a shorter time, the radio's jitter would pass for more drift than crystals have.
MIN_DRIFT_SPAN_S = 30.0
#: Samples without a clock that stay this much later than before have had others lost between.
GAP_S = 0.05
#: They count as evenly spaced while their least delays keep within this of a straight line.
STRAIGHT_S = 0.02
#: A counted rate may be off by this fraction, which must not hide a gap.
RATE_DOUBT = 0.002
#: A busy host holds packets back for less than this.
MAX_HOLD_UP_S = 15.0
#: Samples that seem closer than this share of their period came in one burst.
MIN_STRETCH = 0.5


def by_clock(device_s: Array, host_s: Array) -> Array:
    """One unbroken run of a sensor's clock, moved and scaled to lie just before its arrivals.

    >>> by_clock(np.array([5.0, 5.5, 6.0]), np.array([100.25, 100.5, 101.25])).tolist()
    [100.0, 100.5, 101.0]
    """
    own_s = device_s - device_s[0]
    if own_s[-1] >= MIN_DRIFT_SPAN_S:
        own_s = own_s * (1 + _slope(*_least_delays(own_s, host_s)))
    return own_s + np.min(host_s - own_s)


def by_count(host_s: Array, rate_hz: float) -> Array:
    """Times for one connection's samples that have none: evenly spaced between the clear gaps."""
    counts = np.arange(len(host_s), dtype=np.float64)
    period_s = _period_s(counts, host_s, rate_hz)
    briskly_s = counts * period_s * (1 - RATE_DOUBT)
    # A delay that later samples make up for was a hold-up. One that lasts is a loss.
    ahead = FixedForwardWindowIndexer(window_size=1 + int(MAX_HOLD_UP_S / period_s))
    lasting_s = pd.Series(host_s - briskly_s).rolling(ahead, min_periods=1).min().to_numpy()
    latest_s = briskly_s + lasting_s
    gaps = np.flatnonzero(np.diff(lasting_s) > max(GAP_S, period_s / 2)) + 1
    runs = [slice(a, b) for a, b in pairwise([0, *gaps, len(host_s)])]
    return np.concatenate([_evenly(counts[run] * period_s, latest_s[run]) for run in runs])


def _period_s(counts: Array, host_s: Array, rate_hz: float) -> float:
    """The usual time from one sample to the next; a sensor may not keep to the rate it was set."""
    at_s, delay_s = _least_delays(counts / rate_hz, host_s)
    if len(at_s) < 3:
        return 1 / rate_hz
    stretch = 1 + float(np.median(np.diff(delay_s) / np.diff(at_s)))
    return max(stretch, MIN_STRETCH) / rate_hz


def _evenly(counted_s: Array, host_s: Array) -> Array:
    """A straight line; or, where unseen losses have added up, one that follows the arrivals."""
    at_s, delay_s = _least_delays(counted_s, host_s)
    slope = _slope(at_s, delay_s)
    if np.ptp(delay_s - slope * at_s) > STRAIGHT_S:
        return counted_s + np.interp(counted_s, at_s, delay_s)
    own_s = counted_s * (1 + slope)
    return own_s + np.min(host_s - own_s)


def _least_delays(own_s: Array, host_s: Array) -> tuple[Array, Array]:
    """The own time and the delay of each window's least delayed sample."""
    delay_s = host_s - own_s
    count = int(np.clip(np.ptp(own_s) / WINDOW_S, 1, len(own_s)))
    rows = [w[delay_s[w].argmin()] for w in np.array_split(np.arange(len(own_s)), count)]
    return own_s[rows], delay_s[rows]


def _slope(at_s: Array, delay_s: Array) -> float:
    """The median slope between pairs of windows, which a busy spell of the host does not move."""
    step = 1 + len(at_s) // MAX_WINDOWS
    at_s, delay_s = at_s[::step], delay_s[::step]
    a, b = np.triu_indices(len(at_s), 1)
    apart = at_s[b] - at_s[a] > WINDOW_S
    a, b = a[apart], b[apart]
    return float(np.median((delay_s[b] - delay_s[a]) / (at_s[b] - at_s[a]))) if len(a) else 0.0
