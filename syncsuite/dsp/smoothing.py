"""Gaussian smoothing, which unlike a Butterworth filter never rings around an impact."""

import numpy as np

from syncsuite.dsp.gaps import present, runs
from syncsuite.model import Array

#: The bell is cut off this many SD from its middle, where scipy cuts it.
REACH_SD = 4


def smooth(values: Array, rate_hz: float, sigma_s: float, *, derivative: int = 0) -> Array:
    """The smoothed values or their derivative by time, each unbroken run by itself.

    >>> float(smooth(np.arange(100.0), 10.0, 0.3, derivative=1)[50].round(1))
    10.0
    """
    result = np.full(values.shape, np.nan)
    for run in runs(present(values)):
        if run.stop - run.start > derivative:
            part = values[run]
            for _ in range(derivative):
                part = np.gradient(part, 1 / rate_hz, axis=0)
            result[run] = _blurred(part, sigma_s * rate_hz)
    return result


def _blurred(values: Array, sigma: float) -> Array:
    """With mirrored ends. It equals scipy's `gaussian_filter1d`, which is slow for a wide bell."""
    reach = int(REACH_SD * sigma + 0.5)
    bell = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma) ** 2)
    rows = np.pad(np.arange(len(values)), reach, mode="symmetric")
    columns = values.reshape(len(values), -1).T
    blurred = [np.correlate(column[rows], bell / bell.sum()) for column in columns]
    return np.transpose(blurred).reshape(values.shape)
